"""The clients of a host that serves HTTP."""

from __future__ import annotations

from collections.abc import Awaitable, Callable
from typing import TYPE_CHECKING

from typing_extensions import Self

from ._api import Api, AsyncApi
from ._calls import Options

if TYPE_CHECKING:
    import httpx

    from ._http import AsyncHttpChannel, HttpChannel


class Client(Api):
    """Calls a host's hooks over HTTP. Threads may share it.

    Args:
        url: Where the host's handler is mounted, without `/hooks`.
        token: A bearer token, or a function that is asked before each request.
        tenant: The tenant's id.
        timeout: How many seconds to wait for an answer. None waits for ever.
        http_client: Your own client, for proxies, headers or certificates. You close it.
    """

    _channel: HttpChannel

    def __init__(
        self,
        url: str,
        *,
        token: str | Callable[[], str | None] | None = None,
        tenant: str | None = None,
        timeout: float | None = 60,
        http_client: httpx.Client | None = None,
    ) -> None:
        # A plugin that makes no HTTP request does not pay for importing httpx.
        from ._http import HttpChannel

        super().__init__(HttpChannel(url, token, tenant, http_client), Options(timeout))

    def close(self) -> None:
        """Close the connections."""
        self._channel.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


class AsyncClient(AsyncApi):
    """Calls a host's hooks over HTTP. It takes the same arguments as `Client`."""

    _channel: AsyncHttpChannel

    def __init__(
        self,
        url: str,
        *,
        token: str | Callable[[], str | Awaitable[str | None] | None] | None = None,
        tenant: str | None = None,
        timeout: float | None = 60,
        http_client: httpx.AsyncClient | None = None,
    ) -> None:
        from ._http import AsyncHttpChannel

        channel = AsyncHttpChannel(url, token, tenant, http_client)
        super().__init__(channel, Options(timeout))

    async def close(self) -> None:
        """Close the connections."""
        await self._channel.close()

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()
