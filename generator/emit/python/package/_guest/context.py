"""What a handler gets as `ctx`."""

from __future__ import annotations

from collections.abc import Container, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Protocol

from .._api import Api, AsyncApi
from .._calls import AsyncChannel, Channel, Options
from .._services import AsyncServiceCalls, ServiceCalls
from .cron import AsyncCron, Cron
from .storage import AsyncStorage, Storage
from .values import AsyncKv, AsyncValues, Kv, Values

if TYPE_CHECKING:
    import httpx


class Run(Channel, AsyncChannel, Protocol):
    """One run of a handler, through which its `ctx` reaches the host."""

    cancelled: bool

    def log(self, level: str, message: str, fields: Mapping[str, object]) -> None: ...


@dataclass(frozen=True)
class Tenant:
    """One customer of a host. Only `id` separates state."""

    id: str
    slug: str | None = None
    plan: str | None = None


@dataclass(frozen=True)
class PluginInfo:
    """The plugin that a handler belongs to."""

    id: str
    version: str


@dataclass(frozen=True)
class Caller:
    """Who invoked a hook."""

    id: str


class Log:
    """Writes to the host's log. Keyword arguments become the line's fields."""

    def __init__(self, run: Run) -> None:
        self._run = run

    def debug(self, message: str, /, **fields: object) -> None:
        self._run.log("debug", message, fields)

    def info(self, message: str, /, **fields: object) -> None:
        self._run.log("info", message, fields)

    def warning(self, message: str, /, **fields: object) -> None:
        self._run.log("warn", message, fields)

    def error(self, message: str, /, **fields: object) -> None:
        self._run.log("error", message, fields)


class Context(ServiceCalls):
    """A handler's dispatch, and its plugin's state in the dispatch's tenant.

    The methods that reach the host block. In an `async def`, use those of `ctx.aio`.
    They work only until the handler returns.
    """

    def __init__(self, facts: Mapping[str, Any], run: Run) -> None:
        super().__init__(run, facts.get("services") or ())
        self._facts = facts
        self._run = run

    @property
    def hook(self) -> str:
        """The hook's name in the catalog."""
        return str(self._facts["hook"])

    @property
    def plugin(self) -> PluginInfo:
        plugin = self._facts["plugin"]
        return PluginInfo(plugin["id"], plugin["version"])

    @property
    def tenant(self) -> Tenant:
        tenant = self._facts["tenant"]
        return Tenant(tenant["id"], tenant.get("slug"), tenant.get("plan"))

    @property
    def caller(self) -> Caller | None:
        """Who invoked the hook, or None for the host itself."""
        caller = self._facts.get("caller")
        return Caller(caller["id"]) if caller else None

    @property
    def dispatch_id(self) -> str:
        return str(self._facts["dispatchId"])

    @property
    def correlation_id(self) -> str:
        """Shared by a dispatch and all that it causes."""
        return str(self._facts["correlationId"])

    @property
    def causation_id(self) -> str | None:
        """The id of the dispatch that caused this one."""
        return self._facts.get("causationId")

    @property
    def idempotency_key(self) -> str:
        """The same for every attempt at one delivery."""
        return str(self._facts["idempotencyKey"])

    @property
    def timestamp(self) -> str:
        """An ISO time within the dispatch, the same for all its handlers."""
        return str(self._facts["timestamp"])

    @property
    def metadata(self) -> Mapping[str, object]:
        """What the caller sent beside the input. Do not base permissions on it."""
        return self._facts.get("metadata") or {}

    @property
    def trace(self) -> Mapping[str, str]:
        """The W3C Trace Context headers, if the host traces."""
        return self._facts.get("trace") or {}

    @property
    def cancelled(self) -> bool:
        """Whether the handler has timed out, or its caller has cancelled."""
        return self._run.cancelled

    @property
    def log(self) -> Log:
        """The host's log. It does not block, so an `async def` uses it too."""
        return Log(self._run)

    @property
    def settings(self) -> Values:
        """What the tenant has configured."""
        return Values(self._run, "settings")

    @property
    def kv(self) -> Kv:
        """The plugin's own working data."""
        return Kv(self._run, "kv")

    @property
    def storage(self) -> Storage:
        """The plugin's collections of records."""
        return Storage(self._run)

    @property
    def cron(self) -> Cron:
        """The plugin's schedules."""
        return Cron(self._run)

    @property
    def client(self) -> Api:
        """Invokes hooks with the plugin's permissions."""
        return Api(self._run, Options())

    @cached_property
    def http(self) -> httpx.Client:
        """Makes requests through the host, to the plugin's `allowed_hosts`."""
        from .fetch import client_through

        return client_through(self._run)

    @cached_property
    def aio(self) -> AsyncServices:
        """The same state and clients, for an `async def`."""
        return AsyncServices(self._run, self._offered)


class AsyncServices(AsyncServiceCalls):
    """The parts of `ctx` that reach the host, with methods to await."""

    def __init__(self, channel: AsyncChannel, offered: Container[str]) -> None:
        super().__init__(channel, offered)
        self.settings = AsyncValues(channel, "settings")
        self.kv = AsyncKv(channel, "kv")
        self.storage = AsyncStorage(channel)
        self.cron = AsyncCron(channel)
        self.client = AsyncApi(channel, Options())

    @cached_property
    def http(self) -> httpx.AsyncClient:
        """Makes requests through the host, to the plugin's `allowed_hosts`."""
        from .fetch import async_client_through

        return async_client_through(self._channel)
