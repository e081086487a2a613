"""Typed clients, models and plugins for one catalog of hooks."""

from typing import TYPE_CHECKING

from . import errors, models
from ._client import AsyncClient, Client
from ._errors import HookError, Issue
from ._lazy import lazy_attributes
from ._model import OMIT, Model, Omit
from ._results import Cancelled, Filtered, GateOutcome, Verdict
from .errors import (
    Aborted,
    HandlerError,
    HandlerTimeout,
    InvalidParams,
    InvalidPlugin,
    InvalidResult,
    LimitExceeded,
    NoProvider,
    PermissionDenied,
    PluginUnavailable,
    Rejected,
    TargetNotAvailable,
    TargetTimeout,
    TenantNotFound,
    TransportError,
    Unauthenticated,
    UnknownHook,
)

# This is not in __all__, where `import *` would hide the built-in of that name.
from .errors import NotImplemented as NotImplemented

if TYPE_CHECKING:
    from ._guest.context import Context, Tenant
    from ._guest.declarations import Setting, handler
    from ._guest.discovery import discover_plugins
    from ._plugin import Plugin
else:
    __getattr__, __dir__ = lazy_attributes(
        __name__,
        {
            "Context": "._guest.context",
            "Plugin": "._plugin",
            "Setting": "._guest.declarations",
            "Tenant": "._guest.context",
            "discover_plugins": "._guest.discovery",
            "handler": "._guest.declarations",
        },
    )

__all__ = [
    "OMIT",
    "Aborted",
    "AsyncClient",
    "Cancelled",
    "Client",
    "Context",
    "Filtered",
    "GateOutcome",
    "HandlerError",
    "HandlerTimeout",
    "HookError",
    "InvalidParams",
    "InvalidPlugin",
    "InvalidResult",
    "Issue",
    "LimitExceeded",
    "Model",
    "NoProvider",
    "Omit",
    "PermissionDenied",
    "Plugin",
    "PluginUnavailable",
    "Rejected",
    "Setting",
    "TargetNotAvailable",
    "TargetTimeout",
    "Tenant",
    "TenantNotFound",
    "TransportError",
    "Unauthenticated",
    "UnknownHook",
    "Verdict",
    "discover_plugins",
    "errors",
    "handler",
    "models",
]
