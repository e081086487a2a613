"""An exception for each error code."""

from ._errors import HookError


class InvalidParams(HookError):
    """The input does not fit the hook's schema."""

    code = "InvalidParams"


class TenantNotFound(HookError):
    """The request names no tenant, or one that does not exist."""

    code = "TenantNotFound"


class Unauthenticated(HookError):
    """The request carries no valid credentials."""

    code = "Unauthenticated"


class PermissionDenied(HookError):
    """The caller lacks a capability, an allowlist entry or the tenant."""

    code = "PermissionDenied"


class UnknownHook(HookError):
    """The catalog has no hook of that name."""

    code = "UnknownHook"


class Rejected(HookError):
    """A handler refused on purpose. The message is its reason."""

    code = "Rejected"


class Aborted(HookError):
    """The caller cancelled or timed out, or the host is closed."""

    code = "Aborted"


class LimitExceeded(HookError):
    """A limit on size, nesting, rate or nested dispatches was passed."""

    code = "LimitExceeded"


class HandlerError(HookError):
    """A handler failed."""

    code = "HandlerError"


class InvalidResult(HookError):
    """A handler returned something that does not fit the hook's schema."""

    code = "InvalidResult"


class NotImplemented(HookError):
    """The hook has no handler."""

    code = "NotImplemented"


class TargetNotAvailable(HookError):
    """Nothing has claimed the target, or the addressed plugin is not enabled."""

    code = "TargetNotAvailable"


class NoProvider(HookError):
    """No provider is selected, and the host has no handler of its own."""

    code = "NoProvider"


class PluginUnavailable(HookError):
    """A plugin that handles the gate should be running, and is not."""

    code = "PluginUnavailable"


class TargetTimeout(HookError):
    """The handler that claimed the target did not answer in time."""

    code = "TargetTimeout"


class HandlerTimeout(HookError):
    """A handler did not finish in time."""

    code = "HandlerTimeout"


class InvalidPlugin(HookError):
    """A plugin or handler was refused at registration."""

    code = "InvalidPlugin"


class TransportError(HookError):
    """The client could not reach the host, or could not read its answer."""

    code = "TransportError"
