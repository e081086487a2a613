"""The results that are the same in every catalog."""

from typing import Annotated, Generic, Literal, TypeVar

from pydantic import Field

from ._model import Model, Nullable

T = TypeVar("T")


class Verdict(Model):
    """What a gate's handler returns to give its reason. It is true if it allows."""

    allow: bool
    reason: str | None = None
    details: Nullable[object] = None

    def __bool__(self) -> bool:
        return self.allow


class GateOutcome(Verdict):
    """What a gate's caller gets. It is true if the operation may go ahead."""

    blocked_by: Annotated[str | None, Field(alias="blockedBy")] = None
    """The plugin that denied."""


class Filtered(Model, Generic[T]):
    """The outcome of a cancellable filter that no handler cancelled."""

    cancelled: Literal[False]
    value: T


class Cancelled(Model):
    """The outcome of a filter that a handler cancelled."""

    cancelled: Literal[True]
    by: str
    """The plugin that cancelled."""


class HookSummary(Model):
    """A hook that the caller may invoke."""

    name: str
    kind: str
    description: str
    url: str | None = None
    """For a route of a plugin's own catalog: its address."""
