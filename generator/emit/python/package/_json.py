"""From JSON data to typed values, and from values to JSON text."""

import json
from collections.abc import Mapping
from typing import Any

from pydantic import TypeAdapter, ValidationError
from pydantic_core import from_json

from ._errors import HookError, Issue
from ._model import FROM_JSON, OMIT, Model, json_fields, with_integers


def _as_json(value: object) -> object:
    if isinstance(value, Model):
        return json_fields(value)
    if isinstance(value, Mapping):
        return dict(value)
    raise TypeError(f"a {type(value).__name__} is not JSON")


_encoder = json.JSONEncoder(separators=(",", ":"), allow_nan=False, default=_as_json)


def encode(value: object, failure: type[HookError]) -> bytes:
    """Write a value as one line of JSON, or raise `failure`."""
    try:
        return _encoder.encode(value).encode()
    except (TypeError, ValueError, RecursionError) as error:
        raise failure(f"The value cannot be sent: {error}.") from error


def decode(text: bytes) -> Any:
    """Read JSON. pydantic's parser takes less than half the time of the standard one."""
    try:
        return from_json(text)
    except ValueError:
        # It refuses half a surrogate pair, which a host may send.
        return json.loads(text)


def given(fields: Mapping[str, object]) -> dict[str, object]:
    """Drop the fields that are `OMIT`."""
    return {key: value for key, value in fields.items() if value is not OMIT}


def omit_none(value: object) -> object:
    """Give `OMIT` for None."""
    return OMIT if value is None else value


_adapters: dict[object, TypeAdapter[Any]] = {}


def load(kind: Any, data: object, failure: type[HookError], what: str) -> Any:
    """Make a value of a type from JSON data, or raise `failure`."""
    adapter = _adapters.get(kind)
    if adapter is None:
        adapter = _adapters[kind] = TypeAdapter(kind)
    try:
        return adapter.validate_python(data, strict=True, context=FROM_JSON)
    except ValidationError:
        data = with_integers(data)
    try:
        return adapter.validate_python(data, strict=True, context=FROM_JSON)
    except ValidationError as error:
        issues = [
            Issue("".join(f"/{step}" for step in each["loc"]), each["msg"])
            for each in error.errors()
        ]
        problem = f"{issues[0].path or 'the value'}: {issues[0].message}"
        message = f"{what} does not fit its Python type ({problem})."
        raise failure(message, issues=issues) from None
