import pytest
from blog_hooks import OMIT, Context, InvalidPlugin, Plugin, discover_plugins, handler
from blog_hooks._guest.discovery import load_plugin
from blog_hooks.testing import create_context


class Base(Plugin):
    id = "tidy"
    version = "1.0.0"


def define(**members):
    return type("Tidy", (Base,), members)


def annotated(self, context: Context, post): ...


@pytest.mark.parametrize(
    ("name", "member", "advice"),
    [
        (
            "post_befor_save",
            lambda self, ctx, post: post,
            "Did you mean post_before_save",
        ),
        ("postSaved", lambda self, _ctx, post: post, "Did you mean post_saved"),
        ("before_save", annotated, "Did you mean post_before_save"),
        ("post_savd", lambda self, c, post: post, "Did you mean post_saved"),
        (
            "_stamp",
            handler(priority=1)(lambda self, c, post: post),
            "not named after a hook",
        ),
        ("post_script", lambda self, ctx: None, "that plugins may handle"),
        ("setup", lambda self: None, "Use __init__"),
        ("capabilites", (), "Did you mean capabilities"),
        ("allowedHosts", (), "Did you mean allowed_hosts"),
    ],
)
def test_a_slip_is_refused_with_advice(name, member, advice):
    with pytest.raises(InvalidPlugin, match=advice):
        define(**{name: member})


def test_helpers_and_mixins_are_welcome():
    class Saving:
        def post_saved(self, ctx, post): ...

    class Tidy(Saving, Base):
        def trim(self, text): ...
        def _load(self, ctx): ...

    assert Tidy().manifest()["handlers"] == [{"hook": "post:saved"}]
    with pytest.raises(InvalidPlugin, match="put its class before Plugin"):
        type("Late", (Base, Saving), {})


def test_a_handler_must_take_its_arguments():
    with pytest.raises(
        InvalidPlugin, match=r"post:saved must take \(self, ctx, input\)"
    ):
        define(post_saved=lambda self, post: None)().manifest()


def test_a_plugin_needs_an_id():
    with pytest.raises(InvalidPlugin, match="needs id"):
        type("Bare", (Plugin,), {})().manifest()


def test_the_manifest_is_in_the_hosts_terms():
    options = handler(
        priority=0, timeout=0.25, error_policy="continue", dependencies=("seo",)
    )
    manifest = define(
        allowed_hosts=("api.example.com",),
        post_before_save=options(lambda self, ctx, post: post),
        synced=handler("@acme/label", kind="filter")(lambda self, ctx, label: label),
    )().manifest()
    assert manifest.pop("builtFor")["fingerprints"]["post:saved"].startswith("action:")
    assert manifest == {
        "id": "tidy",
        "version": "1.0.0",
        "allowedHosts": ["api.example.com"],
        "handlers": [
            {
                "hook": "post:beforeSave",
                "priority": 0,
                "timeout": 250,
                "dependencies": ["seo"],
                "errorPolicy": "continue",
            },
            {"hook": "@acme/label", "kind": "filter"},
        ],
    }


@pytest.mark.parametrize(
    ("method", "value", "sent"),
    [
        ("post_subtitle", "a", None),
        ("post_anything", "a", "a"),
        ("post_anything", None, None),
        ("post_may_delete", {"id": "p"}, OMIT),
    ],
)
def test_what_it_means_to_return_none(method, value, sent):
    (found,) = define(**{method: lambda self, ctx, value: None})()._handlers()
    assert found.result(*found.call(create_context(), value)) == sent


def test_a_webhook_needs_a_secret_and_one_handler_of_each_hook():
    for secret in ("", [], None, "whsec_", "whsec_!", "not base64"):
        with pytest.raises(InvalidPlugin, match="secret"):
            Base().asgi(secret=secret)
    again = handler("post:saved")(lambda self, ctx, post: None)
    with pytest.raises(InvalidPlugin, match="one handler of post:saved"):
        define(post_saved=lambda self, ctx, post: None, again=again)().asgi(
            secret="whsec_YQ=="
        )


def test_plugins_are_found_by_entry_point(tmp_path, monkeypatch):
    with pytest.raises(InvalidPlugin, match=r"entry point in blog_hooks\.plugins"):
        load_plugin(None)
    info = tmp_path / "two-1.0.dist-info"
    info.mkdir()
    (info / "METADATA").write_text("Name: two\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text(
        f"[blog_hooks.plugins]\na = {__name__}:Base\nb = {__name__}:Base\n"
    )
    monkeypatch.syspath_prepend(tmp_path)

    assert {name: plugin.id for name, plugin in discover_plugins().items()} == {
        "a": "tidy",
        "b": "tidy",
    }
    with pytest.raises(InvalidPlugin, match="Several plugins"):
        load_plugin(None)
    with pytest.raises(InvalidPlugin, match="No plugin is named c"):
        load_plugin("c")
    with pytest.raises(InvalidPlugin, match=r"is not a blog_hooks\.Plugin"):
        load_plugin("json:dumps")
    with pytest.raises(InvalidPlugin, match="No module named 'nowhere'"):
        load_plugin("nowhere:Tidy")
