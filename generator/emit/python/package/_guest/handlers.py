"""Finds a plugin's handlers among its methods, and calls them with JSON data."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterable, Mapping
from difflib import get_close_matches
from typing import Any, get_type_hints

from .._catalog import HOOKS
from .._json import load
from .._model import OMIT, Model, json_fields
from ..errors import InvalidParams, InvalidPlugin
from .context import Context
from .declarations import OPTIONS
from .hook import Hook

_HOOK_OF_METHOD = {hook.method: name for name, hook in HOOKS.items() if hook.method}


class Handler:
    """One method of one plugin, as the handler of one hook."""

    def __init__(
        self, method: Callable[..., object], options: Mapping[str, Any], base: type
    ) -> None:
        self.options = options
        self.name: str = options["hook"]
        self.is_async = inspect.iscoroutinefunction(method)
        self._method = method
        is_filter = options.get("kind") == "filter"
        self._hook = HOOKS.get(
            self.name, Hook("", none="keep" if is_filter else "ignored")
        )

        self._input_type: object = object
        if self._hook.method:
            hints = get_type_hints(
                getattr(base, self._hook.method), include_extras=True
            )
            inputs = [hints[name] for name in hints if name not in ("ctx", "return")]
            self._input_type = inputs[0] if inputs else OMIT
        expected = ["ctx"] if self._input_type is OMIT else ["ctx", "input"]
        try:
            inspect.signature(method).bind(*expected)
        except TypeError:
            raise InvalidPlugin(
                f"The handler of {self.name} must take (self, {', '.join(expected)})."
            ) from None

    def call(self, ctx: Context, data: object) -> tuple[object, object]:
        """Call the method. Give what it returns, perhaps awaitable, and its input."""
        if self._input_type is OMIT:
            return self._method(ctx), OMIT
        what = f"The input of {self.name}"
        value = load(
            self._input_type, None if data is OMIT else data, InvalidParams, what
        )
        return self._method(ctx, value), OMIT if data is OMIT else value

    def result(self, returned: object, value: Any) -> object:
        """Give the result to send, or `OMIT`, from the two parts of a call."""
        hook = self._hook
        if hook.none == "ignored":
            return OMIT
        if returned is not None or hook.none == "null":
            return returned
        if hook.none == "nothing" or value is OMIT:
            return OMIT
        # The handler may have changed its input in place.
        if hook.value is None:
            return value
        fields = json_fields(value) if isinstance(value, Model) else value
        return fields.get(hook.value, OMIT)


def declared_handlers(plugin: type, base: type) -> list[tuple[str, dict[str, Any]]]:
    """List each handler's method and options. Refuse what looks like a slip."""
    inherited = [name for name in dir(base) if not name.startswith("_")]
    members: dict[str, object] = {}
    for owner in reversed(plugin.__mro__):
        if owner not in base.__mro__:
            members |= vars(owner)

    found = []
    for name, member in members.items():
        where = f"{plugin.__name__}.{name}"
        if (
            name in _HOOK_OF_METHOD
            and inspect.getattr_static(plugin, name) is not member
        ):
            raise InvalidPlugin(f"{where} is hidden: put its class before Plugin.")
        stated = getattr(getattr(plugin, name, None), OPTIONS, None)
        if stated is None and name not in _HOOK_OF_METHOD:
            if not name.startswith("_") and name not in inherited:
                _check_other_member(where, name, member, inherited)
            continue
        for options in stated or [{}]:
            hook = options.get("hook", _HOOK_OF_METHOD.get(name))
            if hook is None:
                raise InvalidPlugin(_not_a_hook(where, name))
            found.append((name, {**options, "hook": hook}))
    return found


def _check_other_member(
    where: str, name: str, member: object, inherited: Iterable[str]
) -> None:
    if inspect.isfunction(member) and (
        _takes_context(member) or get_close_matches(name, _HOOK_OF_METHOD, 1, 0.9)
    ):
        raise InvalidPlugin(_not_a_hook(where, name))
    if name == "setup":
        raise InvalidPlugin(f"Nothing would call {where}. Use __init__ instead.")
    declarations = [each for each in inherited if each not in _HOOK_OF_METHOD]
    if close := get_close_matches(name, declarations, 1, 0.88):
        raise InvalidPlugin(
            f"{where} is not something that a plugin declares. "
            f"Did you mean {close[0]}? If not, begin its name with an underscore."
        )


def _takes_context(method: Callable[..., object]) -> bool:
    return any(
        first.name.lstrip("_") == "ctx" or first.annotation in (Context, "Context")
        for first in list(inspect.signature(method).parameters.values())[1:2]
    )


def _not_a_hook(where: str, name: str) -> str:
    close = get_close_matches(name, _HOOK_OF_METHOD, 1)
    return (
        f"{where} is not named after a hook that plugins may handle. "
        + (f"Did you mean {close[0]}? " if close else "")
        + "If it is a helper, begin its name with an underscore."
    )
