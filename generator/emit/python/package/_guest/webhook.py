"""Serves a plugin as a webhook, through ASGI."""

import asyncio
import json
import logging
from base64 import b64decode
from collections.abc import (
    Awaitable,
    Callable,
    Collection,
    Mapping,
    MutableMapping,
    Sequence,
)
from inspect import isawaitable
from typing import Any, TypeAlias, TypeVar

from standardwebhooks import Webhook, WebhookVerificationError

from .._calls import Request
from .._errors import error_to_json
from .._json import encode
from .._model import OMIT
from ..errors import HandlerError, InvalidParams, InvalidPlugin, InvalidResult, Rejected
from .context import Context
from .handlers import Handler

T = TypeVar("T")
Event: TypeAlias = MutableMapping[str, Any]
Receive: TypeAlias = Callable[[], Awaitable[Event]]
Send: TypeAlias = Callable[[Event], Awaitable[None]]

_logger = logging.getLogger(__name__.rsplit(".", 2)[0])
_LEVELS = {
    "debug": logging.DEBUG,
    "info": logging.INFO,
    "warn": logging.WARNING,
    "error": logging.ERROR,
}


class WebhookApp:
    """An ASGI app that verifies each delivery, and passes it to its handler."""

    def __init__(
        self,
        handlers: Sequence[Handler],
        teardown: Callable[[], object],
        settings: Collection[str],
        secrets: Sequence[str],
        max_body_bytes: int,
    ) -> None:
        self._handlers = {handler.name: handler for handler in handlers}
        for handler in handlers:
            if self._handlers[handler.name] is not handler:
                raise InvalidPlugin(
                    f"A webhook may have one handler of {handler.name}."
                )
        self._verifiers = [_verifier(secret) for secret in secrets or [""]]
        self._teardown = teardown
        self._settings = settings
        self._max_body_bytes = max_body_bytes

    async def __call__(self, scope: Event, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            await self._live(receive, send)
        elif scope["type"] == "http":
            status, body = await self._respond(scope, receive)
            headers = [(b"content-type", b"application/json")] if body else []
            if status == 405:
                headers.append((b"allow", b"POST"))
            await send(
                {"type": "http.response.start", "status": status, "headers": headers}
            )
            await send({"type": "http.response.body", "body": body})

    async def _live(self, receive: Receive, send: Send) -> None:
        while (await receive())["type"] == "lifespan.startup":
            await send({"type": "lifespan.startup.complete"})
        if isawaitable(ending := self._teardown()):
            await ending
        await send({"type": "lifespan.shutdown.complete"})

    async def _respond(self, scope: Event, receive: Receive) -> tuple[int, bytes]:
        if scope["method"] != "POST":
            return 405, b""
        body = bytearray()
        event: Event = {"more_body": True}
        while event.get("more_body"):
            event = await receive()
            body += event.get("body", b"")
            if len(body) > self._max_body_bytes:
                return 413, b""
        headers = {
            name.decode("latin-1"): value.decode("latin-1")
            for name, value in scope["headers"]
        }
        if not any(_is_signed(each, bytes(body), headers) for each in self._verifiers):
            return 401, b""

        delivery = json.loads(body)
        handler = self._handlers.get(delivery["name"])
        if handler is None:
            _logger.error("The plugin has no handler of %s.", delivery["name"])
            return 404, b""
        try:
            return await _deliver(handler, delivery, self._settings)
        except Exception:
            _logger.exception("The handler of %s failed.", handler.name)
            return 500, b""


def _verifier(secret: str) -> Webhook:
    try:
        key = b64decode(secret.removeprefix("whsec_") + "==")
    except ValueError:
        key = b""
    if not key:
        raise InvalidPlugin(
            "A webhook needs the secret that its host signs with: whsec_ and base64."
        )
    return Webhook(key)


def _is_signed(verifier: Webhook, body: bytes, headers: dict[str, str]) -> bool:
    try:
        verifier.verify(body, headers)
    except (WebhookVerificationError, ValueError):
        return False
    return True


async def _deliver(
    handler: Handler, delivery: Mapping[str, Any], declared: Collection[str]
) -> tuple[int, bytes]:
    facts = {**delivery["context"], "hook": handler.name}
    ctx = Context(facts, _Delivery(facts.get("settings", {}), declared))
    data = delivery.get("params", OMIT)
    try:
        if handler.is_async:
            returned, value = handler.call(ctx, data)
        else:
            returned, value = await asyncio.to_thread(handler.call, ctx, data)
        result = handler.result(
            await returned if isawaitable(returned) else returned, value
        )
    except Rejected as error:
        return 422, encode({"error": error_to_json(error)}, InvalidResult)
    if result is OMIT:
        return 204, b""
    return 200, encode({"result": result}, InvalidResult)


class _Delivery:
    """A run that has no way back to the host, only the settings that came with it."""

    cancelled = False

    def __init__(
        self, settings: Mapping[str, object], declared: Collection[str]
    ) -> None:
        self._declared = declared
        self._settings = settings

    def log(self, level: str, message: str, fields: Mapping[str, object]) -> None:
        _logger.log(_LEVELS[level], "%s %s", message, fields or "")

    def ask(self, request: Request[T]) -> T:
        match request.fields:
            case {"method": "settings.get", "key": str(key)}:
                if key not in self._declared:
                    raise InvalidParams(f"The plugin declares no setting {key!r}.")
                return request.read(self._settings.get(key, OMIT))
            case {"method": "settings.list"}:
                prefix = str(request.fields.get("prefix", ""))
                return request.read(
                    {"key": key, "value": value}
                    for key, value in self._settings.items()
                    if key.startswith(prefix)
                )
        raise HandlerError(
            f"A webhook cannot use {request.fields.get('method', 'ctx.client')}. "
            "Serve the plugin over stdio, or call the host with a Client."
        )

    async def ask_async(self, request: Request[T]) -> T:
        return self.ask(request)
