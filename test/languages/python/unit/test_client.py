"""Each test runs on both clients, against the live host at HOST_URL."""

import asyncio
import inspect
import json
import os

import httpx
import notes_hooks
import pytest
from notes_hooks import AsyncClient, Client, errors, models

URL = os.environ["HOST_URL"]


@pytest.fixture
def wait():
    loop = asyncio.new_event_loop()
    yield (
        lambda value: (
            loop.run_until_complete(value) if inspect.isawaitable(value) else value
        )
    )
    loop.close()


@pytest.fixture(params=[(Client, httpx.Client), (AsyncClient, httpx.AsyncClient)])
def connect(request, wait):
    client_class, http_class = request.param
    clients = []

    def make(url=URL, answer=None, **options):
        if answer:
            options["http_client"] = http_class(transport=httpx.MockTransport(answer))
        clients.append(
            client_class(url, **{"token": "member", "tenant": "acme", **options})
        )
        return clients[-1]

    yield make
    for client in clients:
        wait(client.close())


def test_every_kind_gives_a_typed_result(connect, wait):
    client = connect()
    assert wait(client.notes.echo(text="é👩\n")) == models.Text(text="é👩\n")
    assert wait(
        client.notes.echo(models.Text.from_dict({"text": "", "a": None}))
    ).model_extra == {"a": None}
    assert wait(client.notes.ping()) == "pong"
    assert wait(client.notes.mirror(None)) is None
    assert wait(client.notes.mirror({"a": [1.5]})) == {"a": [1.5]}
    assert wait(client.note.saved(text="a")) is None
    assert wait(client.note.title("a")) == "«a»"
    assert wait(client.note.draft(text=" a ")).value == "a"
    assert wait(client.note.draft(text="spam")) == notes_hooks.Cancelled(
        cancelled=True, by="helper"
    )
    assert wait(client.note.may_publish(text="a"))
    denial = wait(client.note.may_publish(text=""))
    assert (bool(denial), denial.blocked_by, denial.details) == (
        False,
        "helper",
        {"min": 1},
    )
    assert [wait(client.note.route(text=text)) for text in ("zero", "")] == [0, None]
    assert wait(client.note.tags(text="a b")) == ["a", "b"]
    assert wait(client.note.render(text="a")).text == "<p>a</p>"
    assert (
        wait(client.with_options(plugin="helper").note.export(text="a")).text
        == "helper: a"
    )


def test_options_reach_the_handler_and_stay_with_their_copy(connect, wait):
    client = connect(token=lambda: "member", tenant="globex")
    seen = wait(
        client.with_options(metadata={"a": 1}, correlation_id="c1").notes.context()
    )
    assert seen == {
        "tenant": {"id": "globex"},
        "caller": "member",
        "correlationId": "c1",
        "metadata": {"a": 1},
    }
    assert wait(client.notes.context())["metadata"] == {}


def test_hooks_can_be_listed_and_invoked_by_name(connect, wait):
    client = connect()
    assert wait(client.hooks.list("count code points"))[0].name == "notes.count"
    assert wait(client.invoke("notes.count", "abc")) == 3
    assert wait(client.hooks.apply_filter("@acme/label", "a")) == "a"
    assert wait(client.hooks.do_action("@acme/done")) is None


@pytest.mark.parametrize(
    ("options", "name", "value", "code"),
    [
        ({"token": None}, "notes.count", "", "Unauthenticated"),
        ({"tenant": None}, "notes.count", "", "TenantNotFound"),
        ({"token": "guest"}, "notes.count", "", "PermissionDenied"),
        ({}, "notes.nope", "", "UnknownHook"),
        ({}, "notes.missing", notes_hooks.OMIT, "NotImplemented"),
        ({}, "note:render", {"text": "refuse"}, "Rejected"),
        ({}, "note:render", {"text": "crash"}, "HandlerError"),
        ({}, "note:render", {"text": "garble"}, "InvalidResult"),
        ({}, "note:slow", notes_hooks.OMIT, "HandlerTimeout"),
        ({"timeout": 0.2}, "notes.wait", {"text": ""}, "Aborted"),
    ],
)
def test_a_failure_is_raised_as_the_class_of_its_code(
    connect, wait, options, name, value, code
):
    with pytest.raises(getattr(notes_hooks, code)) as caught:
        wait(connect(**options).invoke(name, value))
    assert (caught.value.code, caught.value.hook) == (code, name)


def test_every_code_has_a_class():
    codes = json.loads(os.environ["ERROR_CODES"])
    assert [getattr(notes_hooks, code).code for code in codes] == codes


def test_bad_input_is_refused_with_its_cause(connect, wait):
    client = connect()
    with pytest.raises(errors.InvalidParams) as caught:
        wait(client.notes.echo(text=1))
    assert caught.value.issues[0].path == "/text"
    with pytest.raises(errors.InvalidParams, match="cannot be sent"):
        wait(client.notes.mirror(float("nan")))
    with pytest.raises(errors.InvalidParams, match="x-tenant-id"):
        wait(connect(tenant="a\r\nb").notes.ping())
    with pytest.raises(TypeError, match="no field 'txet'"):
        wait(client.notes.echo(txet=""))


@pytest.mark.parametrize(
    ("status", "body"),
    [
        (200, '{"ok": true}'),
        (200, "<html>"),
        (502, "{}"),
        (404, '{"error": {"code": "not_found", "message": "No."}}'),
    ],
)
def test_an_answer_that_is_not_a_hosts_is_a_transport_error(
    connect, wait, status, body
):
    client = connect(answer=lambda _: httpx.Response(status, text=body))
    with pytest.raises(errors.TransportError, match=f"HTTP {status}"):
        wait(client.notes.erase(text=""))


def test_a_broken_connection_is_a_transport_error_without_the_password(connect, wait):
    def refuse(request):
        raise httpx.ConnectError("refused")

    with pytest.raises(
        errors.TransportError, match=r"from http://127\.0\.0\.1/hooks \(refused\)"
    ):
        wait(connect("http://me:secret@127.0.0.1", refuse).notes.ping())
