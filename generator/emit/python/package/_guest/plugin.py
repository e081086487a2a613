"""The part of `Plugin` that is the same in every catalog."""

from __future__ import annotations

import json
from collections.abc import Awaitable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, TypeAlias, TypeVar

from .._catalog import HOOKS, NAME, PROVIDES, VERSION, Capability
from .._json import encode
from ..errors import InvalidPlugin
from .declarations import CollectionOptions, Setting
from .handlers import Handler, declared_handlers

if TYPE_CHECKING:
    from .webhook import WebhookApp

T = TypeVar("T")

MaybeAwaitable: TypeAlias = T | Awaitable[T]
"""The result of a method that may be written with `def` or with `async def`."""


class BasePlugin:
    """What a plugin declares, and the ways to serve it."""

    id: str
    """Its state is stored under this, so do not change it."""

    version: str
    name: str | None = None
    description: str | None = None
    author: str | None = None
    homepage: str | None = None

    catalog: str | None = None
    """The range of catalog versions that it accepts, such as `^1.2.0`."""

    requires: ClassVar[Mapping[str, str] | None] = None
    """The plugins that it needs, each with a range of versions."""

    capabilities: ClassVar[Sequence[Capability] | None] = None

    calls: ClassVar[Sequence[str] | None] = None
    """The calls that it may make: exact names, `posts.*` or `*`."""

    allowed_hosts: ClassVar[Sequence[str] | None] = None
    """The hosts that `ctx.http` may reach."""

    settings: ClassVar[Mapping[str, Setting] | None] = None
    storage: ClassVar[Mapping[str, CollectionOptions] | None] = None

    _base: ClassVar[type]
    _declared: ClassVar[list[tuple[str, dict[str, Any]]]]

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        if BasePlugin in cls.__bases__:
            cls._base = cls
        cls._declared = declared_handlers(cls, cls._base)

    def teardown(self) -> MaybeAwaitable[None]:
        """Override this to release what the plugin holds. It runs as serving ends."""

    def manifest(self) -> dict[str, object]:
        """Give what the plugin declares, as a host reads it."""
        for key in ("id", "version"):
            if not isinstance(getattr(self, key, None), str):
                raise InvalidPlugin(f'{type(self).__name__} needs {key} = "...".')
        declared = {
            "id": self.id,
            "version": self.version,
            "name": self.name,
            "description": self.description,
            "author": self.author,
            "homepage": self.homepage,
            "catalog": self.catalog,
            "requires": self.requires,
            "capabilities": self.capabilities,
            "calls": self.calls,
            "allowedHosts": self.allowed_hosts,
            "settings": self.settings,
            "storage": self.storage,
            "handlers": [handler.options for handler in self._handlers()],
            "provides": json.loads(PROVIDES) if PROVIDES else None,
            "builtFor": {
                "name": NAME,
                "version": VERSION,
                "fingerprints": {
                    name: hook.fingerprint for name, hook in HOOKS.items()
                },
            },
        }
        stated = {key: value for key, value in declared.items() if value is not None}
        return dict(json.loads(encode(stated, InvalidPlugin)))

    def serve_stdio(self) -> None:
        """Serve the host that started this process, until it closes."""
        from .stdio import serve

        serve(self.manifest(), self._handlers(), self.teardown)

    def asgi(
        self, *, secret: str | Sequence[str], max_body_bytes: int = 16 * 2**20
    ) -> WebhookApp:
        """Make an ASGI app that serves the plugin as a webhook.

        Args:
            secret: The host's `whsec_...` secret. While you rotate it, pass both.
            max_body_bytes: A larger request is refused.
        """
        from .webhook import WebhookApp

        secrets = [secret] if isinstance(secret, str) else secret
        return WebhookApp(
            self._handlers(),
            self.teardown,
            self.settings or (),
            secrets,
            max_body_bytes,
        )

    def _handlers(self) -> list[Handler]:
        return [
            Handler(getattr(self, method), options, self._base)
            for method, options in self._declared
        ]
