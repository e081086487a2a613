"""`ctx.http`: httpx clients whose requests the host checks and makes."""

from base64 import b64decode, b64encode
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import httpx

from .._calls import AsyncChannel, Channel, Options, Request
from ..errors import Aborted, TransportError
from .link import NoAnswerError

# The host frames each request itself, and decompresses these codings.
_FRAMING = {"connection", "content-length", "transfer-encoding"}
_NOT_SENT = {*_FRAMING, "accept-encoding", "host"}
_DECODED = {"gzip", "x-gzip", "deflate", "br"}

_CONNECT_FAULTS = ("ECONNREFUSED", "ENOTFOUND", "EAI_AGAIN", "UNREACH", "CERT", "SSL")


# Each failure is both httpx's error and the host's, so code can catch either.
class _ConnectError(TransportError, httpx.ConnectError):
    pass


class _ReadError(TransportError, httpx.ReadError):
    pass


class _ReadTimeoutError(Aborted, httpx.ReadTimeout):
    pass


@contextmanager
def _httpx_errors() -> Iterator[None]:
    try:
        yield
    except NoAnswerError as error:
        raise _ReadTimeoutError(error.message) from None
    except TransportError as error:
        cause = error.message.rpartition(" failed: ")[2]
        never_connected = any(each in cause for each in _CONNECT_FAULTS)
        kind = _ConnectError if never_connected else _ReadError
        raise kind(error.message) from None


def _fetch(request: httpx.Request) -> Request[httpx.Response]:
    headers = [
        (name.decode("latin-1").lower(), value.decode("latin-1"))
        for name, value in request.headers.raw
    ]
    sent: dict[str, object] = {
        # httpx has made an Authorization header of any user and password.
        "url": str(request.url.copy_with(userinfo=b"")),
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
        if not _is_outdated(name.lower(), value.lower())
    ]
    return httpx.Response(
        received["status"],
        headers=headers,
        content=b64decode(received["body"]),
        extensions={"reason_phrase": received.get("statusText", "").encode()},
    )


def _is_outdated(name: str, value: str) -> bool:
    if name == "content-encoding":
        return all(coding.strip() in _DECODED for coding in value.split(","))
    return name in _FRAMING


class _Transport(httpx.BaseTransport):
    def __init__(self, channel: Channel) -> None:
        self._channel = channel

    def handle_request(self, request: httpx.Request) -> httpx.Response:
        request.read()
        with _httpx_errors():
            return self._channel.ask(_fetch(request))


class _AsyncTransport(httpx.AsyncBaseTransport):
    def __init__(self, channel: AsyncChannel) -> None:
        self._channel = channel

    async def handle_async_request(self, request: httpx.Request) -> httpx.Response:
        await request.aread()
        with _httpx_errors():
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
