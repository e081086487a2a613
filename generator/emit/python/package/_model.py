"""The base of every model. What passes through one unchanged comes out unchanged."""

from __future__ import annotations

import enum
from collections.abc import Callable, Mapping
from difflib import get_close_matches
from functools import cache
from typing import TYPE_CHECKING, Annotated, Any, Final, NamedTuple, TypeAlias, TypeVar

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    SerializationInfo,
    ValidationError,
    ValidationInfo,
    WrapValidator,
    model_serializer,
    model_validator,
)
from typing_extensions import Self

T = TypeVar("T")


class Omit(enum.Enum):
    """The type of `OMIT`, which leaves out an argument for which None means null."""

    OMIT = enum.auto()

    def __repr__(self) -> str:
        return "OMIT"


OMIT: Final = Omit.OMIT

FROM_JSON: Final = object()
"""The validation context for data whose keys are the catalog's, never Python's."""

_NULLABLE: Final = object()


def _same_type(value: object, validate: Callable[[object], object]) -> object:
    if type(validate(value)) is not type(value):
        raise ValueError("a boolean is not a number")
    return value


def _as_tuple(value: object) -> object:
    return tuple(value) if isinstance(value, list) else value


Nullable: TypeAlias = Annotated[T | None, _NULLABLE]
"""An optional field that may also be null. It is absent until it is set."""

Exact: TypeAlias = Annotated[T, WrapValidator(_same_type)]
"""A literal that does not take True for 1, as pydantic would."""

FromList: TypeAlias = Annotated[T, BeforeValidator(_as_tuple)]
"""A tuple, which JSON carries as a list."""


class Model(BaseModel):
    """A JSON object. It keeps undeclared fields, which are in `model_extra`.

    An absent field reads as None, and `del` makes a field absent. Assigning None does
    too, unless the field may be null.
    """

    model_config = ConfigDict(
        extra="allow",
        populate_by_name=True,
        protected_namespaces=(),
        serialize_by_alias=True,
        strict=True,
    )

    @classmethod
    def from_dict(cls, data: Mapping[str, object]) -> Self:
        """Make a model from JSON data, whose keys are the catalog's."""
        try:
            return cls.model_validate(dict(data), context=FROM_JSON)
        except ValidationError:
            whole = with_integers(dict(data))
        return cls.model_validate(whole, context=FROM_JSON)

    def to_dict(self) -> dict[str, object]:
        """Give the JSON data that a host would receive."""
        return {key: _plain(value) for key, value in json_fields(self).items()}

    # A type checker would take these for leave to pass or assign any field.
    if not TYPE_CHECKING:
        # pydantic would also run a custom __init__ on JSON data, with its extra fields.
        def __new__(cls, /, **fields: object) -> Self:
            for name in fields:
                if not (
                    name in cls.__pydantic_fields__
                    or name in _layout(cls).renamed.values()
                ):
                    raise TypeError(_no_field(cls, name, "use from_dict"))
            return object.__new__(cls)

        def __setattr__(self, name: str, value: object) -> None:
            if not (
                name in self.__pydantic_fields__
                or name in self.model_extra
                or hasattr(type(self), name)
                or name.startswith("_")
            ):
                advice = "put it in model_extra"
                raise AttributeError(_no_field(type(self), name, advice))
            super().__setattr__(name, value)

    def __delattr__(self, name: str) -> None:
        field = type(self).model_fields.get(name)
        if field is None:
            super().__delattr__(name)
        elif field.is_required():
            raise AttributeError(f"{type(self).__name__}.{name} is required")
        else:
            self.__dict__[name] = None
            self.model_fields_set.discard(name)

    @model_validator(mode="wrap")
    @classmethod
    def _lose_nothing(
        cls, data: Any, validate: Callable[[object], Self], info: ValidationInfo
    ) -> Self:
        """Read JSON data so that all of it can be written again."""
        if info.context is not FROM_JSON or type(data) is not dict:
            return validate(data)
        layout = _layout(cls)
        # Such a null would be dropped. In a union, the data belongs to another member.
        for key in layout.never_null:
            if data.get(key, OMIT) is None:
                raise ValueError(f"{key} may not be null")
        renamed = layout.renamed
        if renamed.keys().isdisjoint(data):
            return validate(data)
        # An undeclared `post_id` stays apart from the declared `postId`.
        model = validate({key: data[key] for key in data if key not in renamed})
        lookalikes = {key: data[key] for key in data if key in renamed}
        model.__pydantic_extra__ = {**(model.model_extra or {}), **lookalikes}
        return model

    # With a return type, pydantic would give that in place of the model's JSON Schema.
    @model_serializer(mode="wrap")
    def _leave_out_absent(  # type: ignore[no-untyped-def]
        self, dump: Callable[[object], dict[str, object]], info: SerializationInfo
    ):
        """Keep `model_dump` from writing null for a field that is absent."""
        present = json_fields(self)
        renamed = _layout(type(self)).renamed if info.by_alias is False else {}
        return {
            key: value
            for key, value in dump(self).items()
            if key in present or renamed.get(key) in present
        }


def _no_field(model: type[Model], name: str, advice: str) -> str:
    close = get_close_matches(name, model.model_fields, 1)
    return (
        f"{model.__name__} has no field {name!r}. "
        + (f"Did you mean {close[0]}? " if close else "")
        + f"To add an undeclared field, {advice}."
    )


class _Layout(NamedTuple):
    renamed: dict[str, str]
    """The key in JSON of each attribute that has another name."""

    required: frozenset[str]
    nullable: frozenset[str]

    never_null: tuple[str, ...]
    """The keys in JSON of the fields for which None means absent."""


@cache
def _layout(model: type[Model]) -> _Layout:
    model.model_rebuild()
    fields = model.model_fields.items()
    renamed = {name: field.alias for name, field in fields if field.alias is not None}
    required = frozenset(name for name, field in fields if field.is_required())
    nullable = frozenset(name for name, field in fields if _NULLABLE in field.metadata)
    others = (name for name, _ in fields if name not in required | nullable)
    never_null = tuple(renamed.get(name, name) for name in others)
    return _Layout(renamed, required, nullable, never_null)


def json_fields(model: Model) -> dict[str, object]:
    """Give the fields that a model has, by their keys in JSON."""
    renamed, required, nullable, _ = _layout(type(model))
    fields = {
        renamed.get(name, name): value
        for name, value in model.__dict__.items()
        if value is not None
        or name in required
        or (name in nullable and name in model.__pydantic_fields_set__)
    }
    extra = model.__pydantic_extra__
    return fields | extra if extra else fields


def keyword_fields(
    model: type[Model], arguments: Mapping[str, object]
) -> dict[str, object]:
    """Give the JSON fields that some keyword arguments stand for."""
    renamed, required, nullable, _ = _layout(model)
    for name in arguments.keys() - model.model_fields.keys():
        raise TypeError(_no_field(model, name, "pass a model from from_dict"))
    return {
        renamed.get(name, name): value
        for name, value in arguments.items()
        if value is not None or name in required or name in nullable
    }


def with_integers(data: object) -> object:
    """In JSON, 1.0 and 1e+21 are integers. Python reads them as floats."""
    if isinstance(data, dict):
        return {key: with_integers(item) for key, item in data.items()}
    if isinstance(data, list):
        return [with_integers(item) for item in data]
    return int(data) if isinstance(data, float) and data.is_integer() else data


def _plain(value: object) -> object:
    if isinstance(value, Model):
        return value.to_dict()
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return value
