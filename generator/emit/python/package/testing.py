"""A `ctx` for unit tests, which needs no host."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import asdict
from datetime import datetime, timezone
from typing import TYPE_CHECKING
from uuid import uuid4

from ._guest.context import Context, Tenant
from ._guest.memory import Fired, LogLine, MemoryRun
from ._model import Model
from ._plugin import Plugin
from ._services import SERVICES

if TYPE_CHECKING:
    import httpx

__all__ = ["FakeContext", "Fired", "LogLine", "create_context"]


class FakeContext(Context):
    """A `ctx` whose state is in memory. It records what the handler does."""

    _run: MemoryRun

    @property
    def logs(self) -> list[LogLine]:
        """The lines that were logged."""
        return self._run.logs

    @property
    def fired(self) -> list[Fired]:
        """The hooks that were invoked through `ctx.client`."""
        return self._run.fired

    def cancel(self) -> None:
        """Act as if the caller had cancelled."""
        self._run.cancelled = True


def create_context(
    plugin: Plugin | None = None,
    *,
    tenant: str | Tenant = "default",
    settings: Mapping[str, object] | None = None,
    metadata: Mapping[str, object] | Model | None = None,
    hook: str = "test",
    handlers: Mapping[str, Callable[..., object]] | None = None,
    http: Callable[[httpx.Request], httpx.Response] | None = None,
) -> FakeContext:
    """Make a `ctx` to call a handler with. It does not check permissions.

    Args:
        plugin: Gives the id, the version and the declared settings.
        tenant: The tenant, or its id.
        settings: What the tenant has configured.
        metadata: What the caller sent beside the input.
        hook: The value of `ctx.hook`.
        handlers: By hook name, a function from the JSON input to the caller's result.
        http: Answers the requests of `ctx.http`.
    """
    dispatch_id = str(uuid4())
    facts = {
        "hook": hook,
        "plugin": {
            "id": plugin.id if plugin else "test",
            "version": plugin.version if plugin else "0.0.0",
        },
        "tenant": asdict(Tenant(tenant) if isinstance(tenant, str) else tenant),
        "dispatchId": dispatch_id,
        "correlationId": dispatch_id,
        "idempotencyKey": dispatch_id,
        "timestamp": f"{datetime.now(timezone.utc):%Y-%m-%dT%H:%M:%S}.000Z",
        "metadata": metadata.to_dict() if isinstance(metadata, Model) else metadata,
        "services": SERVICES,
    }
    ctx = FakeContext(facts, MemoryRun(plugin, handlers or {}))
    for key, value in (settings or {}).items():
        ctx.settings.set(key, value)
    if http:
        import httpx

        ctx.http = httpx.Client(transport=httpx.MockTransport(http))
        ctx.aio.http = httpx.AsyncClient(transport=httpx.MockTransport(http))
    return ctx
