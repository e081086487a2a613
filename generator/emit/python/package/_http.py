"""The HTTP transport."""

from collections.abc import Awaitable, Callable
from typing import Any, TypeVar

import httpx

from ._calls import Request
from ._errors import HookError, error_from_json, is_known
from ._json import encode
from ._model import OMIT
from .errors import Aborted, InvalidParams, TransportError

T = TypeVar("T")


class _Endpoint:
    def __init__(self, url: str, tenant: str | None) -> None:
        if not url.lower().startswith(("http://", "https://")):
            raise ValueError("The host's URL must begin with http:// or https://.")
        self._url = httpx.URL(f"{url.rstrip('/')}/hooks")
        self._shown = self._url.copy_with(username=None, password=None)
        self._tenant = tenant

    def _arguments(self, request: Request[T], token: str | None) -> dict[str, Any]:
        is_call = request.type == "invoke"
        headers = {
            "authorization": f"Bearer {token}" if token else None,
            "content-type": "application/json" if is_call else None,
            "x-correlation-id": request.options.correlation_id,
            "x-tenant-id": self._tenant,
        }
        for name, value in headers.items():
            if value is not None and not (value.isascii() and value.isprintable()):
                raise InvalidParams(f"The {name} header must be printable ASCII.")
        return {
            "method": "POST" if is_call else "GET",
            "url": f"{self._url}/invoke" if is_call else self._url,
            "params": {"q": q} if (q := request.fields.get("query")) else None,
            "headers": {
                name: text for name, text in headers.items() if text is not None
            },
            "content": encode(request.fields, InvalidParams) if is_call else None,
            "timeout": request.options.timeout,
        }

    def _result(self, request: Request[T], response: httpx.Response) -> T:
        key = "result" if request.type == "invoke" else "hooks"
        try:
            reply = response.json()
        except ValueError:
            reply = None
        match reply:
            # A proxy may answer 200 with JSON of its own, which is not "no result".
            case dict() if response.is_success and (key in reply or not reply):
                return request.read(reply.get(key, OMIT))
            case {"error": {"code": str(), "message": str()} as error} if is_known(
                error["code"]
            ):
                raise error_from_json(error, _hook_of(request))
        raise self._no_answer(request, f"HTTP {response.status_code}")

    def _failure(self, request: Request[T], error: httpx.RequestError) -> HookError:
        if isinstance(error, httpx.ReadTimeout):
            message = f"The host did not answer within {request.options.timeout} s."
            return Aborted(message, hook=_hook_of(request))
        return self._no_answer(request, str(error) or type(error).__name__)

    def _no_answer(self, request: Request[T], cause: str) -> HookError:
        message = f"No valid answer from {self._shown} ({cause})."
        return TransportError(message, hook=_hook_of(request))


def _hook_of(request: Request[T]) -> str | None:
    return str(request.fields["name"]) if request.type == "invoke" else None


class HttpChannel(_Endpoint):
    """Asks a host over HTTP, and blocks."""

    def __init__(
        self,
        url: str,
        token: str | Callable[[], str | None] | None,
        tenant: str | None,
        client: httpx.Client | None,
    ) -> None:
        super().__init__(url, tenant)
        self._token = token
        self._owns_client = client is None
        self._client = client or httpx.Client()

    def ask(self, request: Request[T]) -> T:
        token = self._token() if callable(self._token) else self._token
        try:
            response = self._client.request(**self._arguments(request, token))
        except httpx.RequestError as error:
            raise self._failure(request, error) from error
        return self._result(request, response)

    def close(self) -> None:
        if self._owns_client:
            self._client.close()


class AsyncHttpChannel(_Endpoint):
    """Asks a host over HTTP, without blocking."""

    def __init__(
        self,
        url: str,
        token: str | Callable[[], str | Awaitable[str | None] | None] | None,
        tenant: str | None,
        client: httpx.AsyncClient | None,
    ) -> None:
        super().__init__(url, tenant)
        self._token = token
        self._owns_client = client is None
        self._client = client or httpx.AsyncClient()

    async def ask_async(self, request: Request[T]) -> T:
        token = self._token() if callable(self._token) else self._token
        if isinstance(token, Awaitable):
            token = await token
        try:
            response = await self._client.request(**self._arguments(request, token))
        except httpx.RequestError as error:
            raise self._failure(request, error) from error
        return self._result(request, response)

    async def close(self) -> None:
        if self._owns_client:
            await self._client.aclose()
