"""The requests behind `ctx`, which its blocking and its async methods share."""

from collections.abc import Callable, Mapping
from copy import deepcopy
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from .._calls import Request
from .._json import given, load, omit_none
from .._model import OMIT, Model
from ..errors import InvalidResult

T = TypeVar("T")


@dataclass(frozen=True)
class Page(Generic[T]):
    """Some of a listing."""

    items: dict[str, T]
    """The values by key, in order."""

    cursor: str | None
    """Pass it to get the next page. It is None on the last."""


def ask(method: str, read: Callable[[Any], T], **fields: object) -> Request[T]:
    """Make a request. The fields that are None are left out, except a stored value."""
    stated = {
        key: value if key in ("value", "data") else omit_none(value)
        for key, value in fields.items()
    }
    return Request("ctx", {"method": method, **given(stated)}, read)


def nothing(_result: object) -> None:
    """Read a result that says nothing."""


def reader(as_type: object, default: object = None) -> Callable[[object], Any]:
    """Read a stored value as a type, or give the default if there is none."""

    if as_type is object and isinstance(default, Model):
        as_type = type(default)

    def read(value: object) -> object:
        if value is OMIT:
            # An update may change its value in place, and may run again.
            return (
                deepcopy(default)
                if isinstance(default, Model | list | dict)
                else default
            )
        return load(as_type, value, InvalidResult, "The stored value")

    return read


def update(
    area: str,
    change: Callable[[Any], object],
    read: Callable[[object], Any],
    **place: str,
) -> Request[Any]:
    """Make the request of an atomic update."""
    fields = {"method": f"{area}.update", **place}
    return Request("ctx", fields, read, change=lambda value: change(read(value)))


def page_reader(key: str, as_type: object) -> Callable[[Mapping[str, Any]], Page[Any]]:
    """Read a page whose items have their key in the named field."""
    read = reader(as_type)
    return lambda page: Page(
        {item[key]: read(item["value"]) for item in page["items"]}, page.get("cursor")
    )
