"""What a plugin declares: its settings, its collections and its handlers' options."""

import math
from collections.abc import Callable, Sequence
from typing import Literal, TypeVar

from typing_extensions import Required, TypedDict

F = TypeVar("F", bound=Callable[..., object])

OPTIONS = "__hook_handlers__"
"""The attribute of a method that lists what `handler` said of it."""


class Setting(TypedDict, total=False):
    """One of a plugin's settings, which each tenant gives a value."""

    type: Required[Literal["string", "number", "integer", "boolean"]]
    title: str
    description: str
    default: str | float | bool
    enum: Sequence[str | float | bool]
    required: bool
    secret: bool
    minimum: float
    maximum: float
    exclusiveMinimum: float
    exclusiveMaximum: float
    minLength: int
    maxLength: int
    pattern: str
    format: Literal["email", "hostname", "uri", "url", "uuid", "date", "date-time"]


class CollectionOptions(TypedDict, total=False):
    """One of a plugin's collections."""

    indexes: Sequence[str | Sequence[str]]
    unique: Sequence[str | Sequence[str]]


def handler(
    hook: str | None = None,
    *,
    priority: float | None = None,
    timeout: float | None = None,
    dependencies: Sequence[str] | None = None,
    error_policy: Literal["abort", "continue"] | None = None,
    id: str | None = None,
    exclusive: bool | None = None,
    optional: bool | None = None,
    kind: Literal["action", "filter"] | None = None,
) -> Callable[[F], F]:
    """Give a handler options. Those that are left out come from the hook.

    Args:
        hook: The hook's name in the catalog, for a method that is not named after it.
        priority: The lowest runs first.
        timeout: In seconds; 0 for none.
        dependencies: The plugins whose handlers must run before this one.
        error_policy: Whether its failure ends the dispatch.
        id: Its stable name among the plugin's handlers of the hook.
        exclusive: It expects to serve alone.
        optional: It is skipped where the host's catalog lacks the hook.
        kind: For an open hook: whether it is an action or a filter.
    """
    if hook is not None and not isinstance(hook, str):
        raise TypeError("@handler takes options, as in @handler(priority=10).")
    options = {
        "hook": hook,
        "kind": kind,
        "id": id,
        "priority": priority,
        "timeout": timeout and math.ceil(timeout * 1000),
        "dependencies": dependencies,
        "errorPolicy": error_policy,
        "exclusive": exclusive,
        "optional": optional,
    }
    stated = {key: value for key, value in options.items() if value is not None}

    def mark(method: F) -> F:
        setattr(method, OPTIONS, [stated, *getattr(method, OPTIONS, [])])
        return method

    return mark
