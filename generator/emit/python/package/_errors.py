"""The base of every error. `errors.py` has a subclass for each code."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, NamedTuple


class Issue(NamedTuple):
    """One thing that is wrong with a value."""

    path: str
    """A JSON Pointer to the field. It is empty for the value as a whole."""

    message: str


class HookError(Exception):
    """A hook's failure. Each error code has a subclass of the same name."""

    code: str = "HandlerError"
    _classes: ClassVar[dict[str, type[HookError]]] = {}

    def __init_subclass__(cls) -> None:
        if "code" in vars(cls):
            cls._classes.setdefault(cls.code, cls)

    def __init__(
        self,
        message: str,
        *,
        reason: str | None = None,
        data: object = None,
        issues: Sequence[Issue] = (),
        hook: str | None = None,
    ) -> None:
        super().__init__(message)
        self.message = message
        self.reason = reason
        """For `Rejected`: which of the hook's declared errors it is."""
        self.data = data
        """What goes with that reason."""
        self.issues = list(issues)
        """The fields at fault, for `InvalidParams` and `InvalidResult`."""
        self.hook = hook
        """The hook whose call failed."""


def is_known(code: str) -> bool:
    """Say whether an error code is one of a host's."""
    return code in HookError._classes


def error_from_json(sent: Mapping[str, Any], hook: str | None = None) -> HookError:
    """Read a host's error. A code that is newer than this package is a `HookError`."""
    error = HookError._classes.get(sent["code"], HookError)(
        sent["message"],
        reason=sent.get("reason"),
        data=sent.get("data"),
        issues=[
            Issue(each["path"], each["message"]) for each in sent.get("issues", ())
        ],
        hook=sent.get("hook", hook),
    )
    error.code = sent["code"]
    return error


def error_to_json(error: HookError) -> dict[str, object]:
    """Write an error for a host."""
    fields = {
        "code": error.code,
        "message": str(error.message),
        "issues": [issue._asdict() for issue in error.issues] or None,
        "hook": error.hook,
        "reason": error.reason,
        "data": error.data,
    }
    return {key: value for key, value in fields.items() if value is not None}
