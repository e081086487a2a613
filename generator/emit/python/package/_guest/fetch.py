"""`ctx.http`: httpx clients whose requests the host checks and makes."""

from base64 import b64decode, b64encode
from collections.abc import Mapping
from typing import Any

import httpx

from .._calls import AsyncChannel, Channel, Options, Request

# The host frames each request itself, and has decompressed each response.
_FRAMING = {"connection", "content-length", "transfer-encoding"}
_NOT_SENT = {*_FRAMING, "accept-encoding", "host"}
_NOT_RECEIVED = {*_FRAMING, "content-encoding"}


def _fetch(request: httpx.Request) -> Request[httpx.Response]:
    headers = request.headers.multi_items()
    sent: dict[str, object] = {
        "url": str(request.url),
        "method": request.method,
        "headers": [each for each in headers if each[0] not in _NOT_SENT],
        "redirect": "manual",
    }
    if request.content:
        sent["body"] = b64encode(request.content).decode()
    options = Options(timeout=request.extensions.get("timeout", {}).get("read"))
    return Request("ctx", {"method": "http.fetch", "request": sent}, _response, options)


def _response(received: Mapping[str, Any]) -> httpx.Response:
    headers = [
        (name.encode("latin-1"), value.encode("latin-1"))
        for name, value in received["headers"]
        if name.lower() not in _NOT_RECEIVED
    ]
    content = b64decode(received["body"])
    return httpx.Response(received["status"], headers=headers, content=content)


class _Transport(httpx.BaseTransport):
    def __init__(self, channel: Channel) -> None:
        self._channel = channel

    def handle_request(self, request: httpx.Request) -> httpx.Response:
        request.read()
        return self._channel.ask(_fetch(request))


class _AsyncTransport(httpx.AsyncBaseTransport):
    def __init__(self, channel: AsyncChannel) -> None:
        self._channel = channel

    async def handle_async_request(self, request: httpx.Request) -> httpx.Response:
        await request.aread()
        return await self._channel.ask_async(_fetch(request))


def client_through(channel: Channel) -> httpx.Client:
    """Make a client that reaches the network only through a host."""
    return httpx.Client(
        transport=_Transport(channel),
        follow_redirects=True,
        timeout=None,
        trust_env=False,
    )


def async_client_through(channel: AsyncChannel) -> httpx.AsyncClient:
    """Make an async client that reaches the network only through a host."""
    return httpx.AsyncClient(
        transport=_AsyncTransport(channel),
        follow_redirects=True,
        timeout=None,
        trust_env=False,
    )
