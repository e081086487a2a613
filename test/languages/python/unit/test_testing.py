import asyncio

import httpx
import pytest
from async_probe import AsyncProbe
from blog_hooks import Aborted, InvalidParams, InvalidResult, errors, models
from blog_hooks.testing import create_context
from probe import Probe
from probe_hooks import testing as probe_testing

# The same list that the behaviour suite expects of a real host.
STATE = [
    ["s:a", "s:b"],
    ["é👩\n"],
    [True, False],
    ["s:b", "s:c"],
    "??",
    ["??"],
    True,
    {"rank": 1, "seen": True},
    {"rank": 2},
    ["a", "c"],
    ["b"],
    [2, True, 2],
    ["InvalidParams", 2, 1, 2],
    [["nightly", "Europe/Paris"]],
    True,
]


def test_state_works_as_on_a_host():
    assert Probe().probe_state(probe_testing.create_context(Probe())) == STATE
    assert (
        asyncio.run(AsyncProbe().probe_state(probe_testing.create_context(Probe())))
        == STATE
    )


def test_a_blocking_call_in_an_async_handler_fails_as_on_a_host():
    async def handle(ctx):
        ctx.kv.get("key")

    with pytest.raises(RuntimeError, match=r"ctx\.aio"):
        asyncio.run(handle(create_context()))


def test_settings_have_defaults_and_are_checked():
    assert create_context(Probe()).settings.get("suffix") == "!"
    assert (
        create_context(Probe(), settings={"suffix": "?"}).settings.get("suffix") == "?"
    )
    for wrong in ({"sufix": "?"}, {"suffix": 1}):
        with pytest.raises(InvalidParams):
            create_context(Probe(), settings=wrong)


def test_stored_values_can_be_typed():
    ctx = create_context()
    posts = ctx.storage.collection("posts", as_type=models.Post)
    posts.put("p", models.Post(id="p", published_at=None))
    assert posts.query().items == {"p": models.Post(id="p", published_at=None)}
    ctx.kv.set("count", "1")
    with pytest.raises(InvalidResult, match="valid integer"):
        ctx.kv.get("count", as_type=int)


def test_an_update_keeps_the_type_of_a_default_that_is_a_model():
    ctx, default = create_context(), models.Post(id="p", views=0)

    def visit(post):
        post.views += 1
        return post

    views = [ctx.kv.update("post", visit, default=default).views for _ in range(2)]
    assert (views, default.views) == ([1, 2], 0)


def test_calls_and_logs_are_recorded():
    ctx = create_context(
        tenant="acme", handlers={"posts.get": lambda params: {"id": params["id"]}}
    )
    post = ctx.client.posts.get(id="p")
    ctx.client.posts.get(id="p", max_age=None, from_=None)
    assert ctx.client.post.before_save(post) == post
    assert ctx.client.post.may_delete(id="p", published_at="now", summary=None)
    ctx.log.warning("Careful.", tenant=ctx.tenant.id)

    assert ctx.fired == [
        ("posts.get", {"id": "p"}),
        ("posts.get", {"id": "p", "from": None}),
        ("post:beforeSave", {"id": "p"}),
        ("post:mayDelete", {"id": "p", "publishedAt": "now"}),
    ]
    assert ctx.logs == [("warn", "Careful.", {"tenant": "acme"})]


def test_what_nothing_answers_fails():
    ctx = create_context()
    with pytest.raises(errors.NotImplemented, match=r"handler of posts\.get"):
        ctx.client.posts.get(id="p")
    with pytest.raises(errors.NotImplemented, match="http="):
        ctx.http.get("http://127.0.0.1/")
    ctx.cancel()
    with pytest.raises(Aborted):
        ctx.kv.get("key")


def test_requests_can_be_answered():
    ctx = create_context(
        http=lambda request: httpx.Response(200, text=request.url.path)
    )
    assert ctx.http.get("http://127.0.0.1/a").text == "/a"
