"""A stand-in for the host, for unit tests."""

from __future__ import annotations

import json
import operator
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple, TypeVar

from .. import errors
from .._calls import Request
from .._catalog import HOOKS
from .._json import encode, load
from .._model import OMIT
from .link import refuse_event_loop
from .plugin import BasePlugin

T = TypeVar("T")
Fields = Mapping[str, Any]

_SETTING_TYPES = {"string": str, "number": float, "integer": int, "boolean": bool}
_COMPARISONS: Mapping[str, Callable[[Any, Any], bool]] = {
    "gt": operator.gt,
    "gte": operator.ge,
    "lt": operator.lt,
    "lte": operator.le,
    "startsWith": str.startswith,
}


class LogLine(NamedTuple):
    """One line of `ctx.log`."""

    level: str
    message: str
    fields: Mapping[str, object]


class Fired(NamedTuple):
    """One invocation through `ctx.client`, with its input as JSON data."""

    name: str
    input: object


class MemoryRun:
    """Answers a handler's requests as a host would, from memory."""

    def __init__(
        self, plugin: BasePlugin | None, handlers: Mapping[str, Callable[..., object]]
    ) -> None:
        self.cancelled = False
        self.logs: list[LogLine] = []
        self.fired: list[Fired] = []
        self._id = plugin.id if plugin else "test"
        self._settings = plugin.settings if plugin else None
        self._storage = (plugin.storage if plugin else None) or {}
        self._handlers = handlers
        self._tables: defaultdict[tuple[str, str], dict[str, Any]] = defaultdict(dict)
        self._schedules: dict[str, Fields] = {}

    def log(self, level: str, message: str, fields: Mapping[str, object]) -> None:
        self.logs.append(LogLine(level, message, fields))

    async def ask_async(self, request: Request[T]) -> T:
        return self._answer(request)

    def ask(self, request: Request[T]) -> T:
        refuse_event_loop()
        return self._answer(request)

    def _answer(self, request: Request[T]) -> T:
        if self.cancelled:
            raise errors.Aborted("The handler's run was cancelled.")
        fields = _copy(request.fields)
        area, _, verb = fields.get("method", request.type).partition(".")
        match area:
            case "invoke":
                result = self._invoke(fields)
            case "list":
                result = [
                    {"name": name, "kind": hook.kind, "description": ""}
                    for name, hook in HOOKS.items()
                ]
            case "cron":
                result = self._cron(verb, fields)
            case "http":
                raise errors.NotImplemented(
                    "Pass http= to create_context to answer this."
                )
            case _:
                result = self._state(area, verb, fields, request.change)
        return request.read(_copy(result))

    def _invoke(self, fields: Fields) -> object:
        name, data = fields["name"], fields.get("params")
        hook = HOOKS.get(name)
        kind = hook.kind if hook else fields.get("kind")
        self.fired.append(Fired(name, data))
        if name in self._handlers:
            return self._handlers[name](data)
        if kind == "filter":
            value = fields["params"][hook.value] if hook and hook.value else data
            is_wrapped = hook and hook.cancellable
            return {"cancelled": False, "value": value} if is_wrapped else value
        unhandled = {
            "action": OMIT,
            "first": OMIT,
            "collect": [],
            "gate": {"allow": True},
        }
        if kind in unhandled:
            return unhandled[kind]
        if hook is None:
            raise errors.UnknownHook(f"The catalog has no hook {name}.", hook=name)
        message = f"Pass a handler of {name} to create_context."
        raise errors.NotImplemented(message, hook=name)

    def _cron(self, verb: str, fields: Fields) -> object:
        if verb == "list":
            return list(self._schedules.values())
        if verb == "cancel":
            return self._schedules.pop(fields["name"], None) is not None
        defaults = {
            "plugin": self._id,
            "hook": "cron",
            "timezone": "UTC",
            "paused": False,
        }
        stated = {key: value for key, value in fields.items() if key != "method"}
        self._schedules[fields["name"]] = defaults | stated
        return OMIT

    def _state(
        self,
        area: str,
        verb: str,
        fields: Fields,
        change: Callable[[object], object] | None,
    ) -> object:
        stored = self._tables[area, fields.get("collection", "")]
        declared = self._settings if area == "settings" else None
        defaults = {
            key: setting["default"]
            for key, setting in (declared or {}).items()
            if "default" in setting
        }
        values = defaults | stored
        if verb == "deleteMany":
            keys = [key for key in stored if _matches(stored[key], fields["where"])]
            return len([stored.pop(key) for key in keys])
        if "key" not in fields:
            return _listing(verb, values, fields)

        key = fields["key"]
        if verb == "delete":
            return stored.pop(key, OMIT) is not OMIT
        if declared is not None and key not in declared:
            raise errors.InvalidParams(f"The plugin declares no setting {key!r}.")
        current = values.get(key, OMIT)
        if verb == "get":
            return current
        value = _copy(change(_copy(current))) if change else fields["value"]
        if declared is not None:
            expected = _SETTING_TYPES[declared[key]["type"]]
            load(expected, value, errors.InvalidParams, f"The setting {key!r}")
        options = self._storage.get(fields.get("collection", ""), {})
        for index in options.get("unique", ()):
            others = [record for id, record in stored.items() if id != key]
            _refuse_duplicate(index, value, others)
        stored[key] = value
        return value


def _refuse_duplicate(
    index: str | Sequence[str], record: object, others: list[object]
) -> None:
    names = [index] if isinstance(index, str) else index
    own = [_rank(record, name) for name in names]
    taken = ([_rank(other, name) for name in names] for other in others)
    if all(kind > 1 for kind, _ in own) and own in taken:
        message = f"The unique index on {', '.join(names)} has this value already."
        raise errors.InvalidParams(message)


def _matches(record: object, where: Fields) -> bool:
    return all(
        _passes(_rank(record, field), name, operand)
        for field, wanted in where.items()
        for name, operand in (
            wanted if isinstance(wanted, dict) else {"in": [wanted]}
        ).items()
    )


def _passes(found: tuple[int, Any], name: str, operand: Any) -> bool:
    if name == "in":
        return any(found == _rank({name: each}, name) for each in operand)
    if name not in _COMPARISONS or not isinstance(operand, str | int | float):
        raise errors.InvalidParams(f"In storage, where cannot take {name} {operand!r}.")
    is_comparable = found[0] == _rank({name: operand}, name)[0]
    return is_comparable and _COMPARISONS[name](found[1], operand)


def _listing(verb: str, values: Fields, fields: Fields) -> object:
    keys = [
        key
        for key in sorted(values)
        if key.startswith(fields.get("prefix", ""))
        and _matches(values[key], fields.get("where", {}))
    ]
    if verb == "count":
        return len(keys)
    order = fields.get("orderBy", {})
    for name, direction in (
        {order: "asc"} if isinstance(order, str) else order
    ).items():
        ranks = {key: _rank(values[key], name) for key in keys}
        keys.sort(key=ranks.__getitem__)
        if direction == "desc":
            keys.reverse()
    items = [{"key": key, "id": key, "value": values[key]} for key in keys]
    if verb == "list":
        return items
    # The cursor lists the keys already given, so a test may delete as it pages.
    seen = json.loads(fields.get("cursor", "[]"))
    rest = [item for item in items if item["key"] not in seen]
    page = rest[: fields.get("limit", 100)]
    if len(page) == len(rest):
        return {"items": page}
    return {"items": page, "cursor": json.dumps(seen + [item["key"] for item in page])}


def _rank(record: object, name: str) -> tuple[int, Any]:
    """Give the place of a record's field in the order that every store sorts by."""
    value = record.get(name, OMIT) if isinstance(record, dict) else OMIT
    match value:
        case None:
            return 1, 0
        case bool():
            return 2, value
        case int() | float():
            return 3, value
        case str():
            return 4, value
    return 0, 0


def _copy(value: object) -> Any:
    return value if value is OMIT else json.loads(encode(value, errors.InvalidParams))
