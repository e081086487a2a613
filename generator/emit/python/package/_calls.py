"""What the generated methods of a client are built on."""

from __future__ import annotations

from collections.abc import Callable, Container, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Generic, Protocol, TypeVar, cast, get_args

from typing_extensions import Self

from ._json import given, load, omit_none
from ._model import OMIT, Model, Omit, keyword_fields
from ._results import HookSummary
from .errors import InvalidResult

T = TypeVar("T")


@dataclass(frozen=True)
class Options:
    """The options of a client's calls."""

    timeout: float | None = None
    metadata: Mapping[str, object] | Model | None = None
    correlation_id: str | None = None
    plugin: str | None = None


@dataclass(frozen=True)
class Request(Generic[T]):
    """Something to ask a host, blocking or not."""

    type: str
    fields: Mapping[str, object]
    read: Callable[[Any], T]
    """Makes the caller's value from the result, which is `OMIT` if there is none."""

    options: Options = Options()
    change: Callable[[Any], object] | None = None
    """For an update: gives the next value from the current one."""


class Channel(Protocol):
    """A way to a host that blocks."""

    def ask(self, request: Request[T]) -> T: ...


class AsyncChannel(Protocol):
    """A way to a host for asyncio."""

    async def ask_async(self, request: Request[T]) -> T: ...


C = TypeVar("C")


class Returns(Generic[T]):
    """Carries a result's type, which may be a union, as a value."""


def fields_of(
    model: type[Model], values: tuple[object, ...], fields: Mapping[str, object]
) -> object:
    """Give the input of a method that takes either a value or its fields."""
    if not values:
        return keyword_fields(model, fields)
    if fields or len(values) > 1:
        raise TypeError(f"Pass one {model.__name__}, or its fields by name.")
    return values[0]


class Offer(Generic[C]):
    """The base of a `ctx`, which is told the fields of the services that it has."""

    def __init__(self, channel: C, offered: Container[str]) -> None:
        self._channel = channel
        self._offered = offered


class _Namespace(Generic[C]):
    def __init__(self, channel: C, options: Options) -> None:
        self._channel = channel
        self._options = options

    def _invocation(
        self, name: str, value: object, returns: type[Returns[T]], kind: str | None
    ) -> Request[T]:
        def read(result: object) -> T:
            (expected,) = get_args(returns)
            if expected is type(None) or result is OMIT:
                result = None
            what = f"The result of {name}"
            return cast("T", load(expected, result, InvalidResult, what))

        fields = {
            "name": name,
            "params": given(value) if type(value) is dict else value,
            "kind": omit_none(kind),
            "plugin": omit_none(self._options.plugin),
            "metadata": omit_none(self._options.metadata),
        }
        return Request("invoke", given(fields), read, self._options)

    def _listing(self, query: str | None) -> Request[list[HookSummary]]:
        return Request(
            "list",
            {"query": query} if query else {},
            lambda hooks: load(list[HookSummary], hooks, InvalidResult, "The list"),
            self._options,
        )


class Namespace(_Namespace[Channel]):
    """The hooks whose names begin alike."""

    def _invoke(
        self,
        name: str,
        value: object,
        returns: type[Returns[T]],
        kind: str | None = None,
    ) -> T:
        return self._channel.ask(self._invocation(name, value, returns, kind))


class AsyncNamespace(_Namespace[AsyncChannel]):
    """The hooks whose names begin alike."""

    async def _invoke(
        self,
        name: str,
        value: object,
        returns: type[Returns[T]],
        kind: str | None = None,
    ) -> T:
        request = self._invocation(name, value, returns, kind)
        return await self._channel.ask_async(request)


class Hooks(Namespace):
    """Discovery, and the open hooks that the catalog does not declare."""

    def list(self, query: str | None = None) -> Summaries:
        """List the hooks that this caller may use, or those that match a query."""
        return self._channel.ask(self._listing(query))

    def do_action(self, name: str, value: object = OMIT) -> None:
        """Fire an action."""
        self._invoke(name, value, Returns[None], "action")

    def apply_filter(self, name: str, value: object) -> object:
        """Pass a value through a filter."""
        return self._invoke(name, value, Returns[object], "filter")


class AsyncHooks(AsyncNamespace):
    """Discovery, and the open hooks that the catalog does not declare."""

    async def list(self, query: str | None = None) -> Summaries:
        """List the hooks that this caller may use, or those that match a query."""
        return await self._channel.ask_async(self._listing(query))

    async def do_action(self, name: str, value: object = OMIT) -> None:
        """Fire an action."""
        await self._invoke(name, value, Returns[None], "action")

    async def apply_filter(self, name: str, value: object) -> object:
        """Pass a value through a filter."""
        return await self._invoke(name, value, Returns[object], "filter")


Summaries = list[HookSummary]


class _Root(_Namespace[C]):
    def with_options(
        self,
        *,
        timeout: float | Omit | None = OMIT,
        metadata: Mapping[str, object] | Model | Omit | None = OMIT,
        correlation_id: str | Omit | None = OMIT,
        plugin: str | Omit | None = OMIT,
    ) -> Self:
        """Give a client with other options, which shares this one's connections.

        Args:
            timeout: How many seconds to wait for an answer. None waits for ever.
            metadata: Reaches every handler as `ctx.metadata`.
            correlation_id: Ties related dispatches together.
            plugin: The plugin that a task is addressed to.
        """
        changes: dict[str, Any] = given(
            {
                "timeout": timeout,
                "metadata": metadata,
                "correlation_id": correlation_id,
                "plugin": plugin,
            }
        )
        copy = object.__new__(type(self))
        _Namespace.__init__(copy, self._channel, replace(self._options, **changes))
        return copy


class Root(Namespace, _Root[Channel]):
    """What every client has besides its hooks."""

    @cached_property
    def hooks(self) -> Hooks:
        """Discovery, and the open hooks that the catalog does not declare."""
        return Hooks(self._channel, self._options)

    def invoke(self, name: str, value: object = OMIT) -> object:
        """Invoke a hook by its name in the catalog, and give plain JSON data."""
        return self._invoke(name, value, Returns[object])


class AsyncRoot(AsyncNamespace, _Root[AsyncChannel]):
    """What every client has besides its hooks."""

    @cached_property
    def hooks(self) -> AsyncHooks:
        """Discovery, and the open hooks that the catalog does not declare."""
        return AsyncHooks(self._channel, self._options)

    async def invoke(self, name: str, value: object = OMIT) -> object:
        """Invoke a hook by its name in the catalog, and give plain JSON data."""
        return await self._invoke(name, value, Returns[object])
