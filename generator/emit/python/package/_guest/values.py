"""`ctx.kv` and `ctx.settings`."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeVar, overload

from .._calls import AsyncChannel, Channel, Request
from .requests import Page, ask, nothing, page_reader, reader, update

T = TypeVar("T")


def _by_key(entries: Iterable[Mapping[str, Any]]) -> dict[str, object]:
    return {entry["key"]: entry["value"] for entry in entries}


class Values:
    """JSON values by key.

    Pass `as_type`, such as `int` or a model, to have a value checked and typed.
    """

    def __init__(self, channel: Channel, area: str) -> None:
        self._channel = channel
        self._area = area

    @overload
    def get(self, key: str, default: object = None) -> object: ...
    @overload
    def get(self, key: str, *, as_type: type[T]) -> T | None: ...
    @overload
    def get(self, key: str, default: T, *, as_type: type[T]) -> T: ...
    def get(
        self, key: str, default: object = None, *, as_type: object = object
    ) -> object:
        """Give a key's value, or `default` if it has none."""
        read = reader(as_type, default)
        return self._channel.ask(ask(f"{self._area}.get", read, key=key))

    def set(self, key: str, value: object) -> None:
        """Store a value. The last write wins."""
        self._channel.ask(ask(f"{self._area}.set", nothing, key=key, value=value))

    def update(
        self,
        key: str,
        change: Callable[[T], T],
        *,
        default: T,
        as_type: type[T] | None = None,
    ) -> T:
        """Store and give `change(current)`, atomically. It may be called again."""
        read = reader(as_type or object, default)
        request: Request[T] = update(self._area, change, read, key=key)
        return self._channel.ask(request)

    def delete(self, key: str) -> bool:
        """Remove a key, and say whether it had a value."""
        return self._channel.ask(ask(f"{self._area}.delete", bool, key=key))

    def list(self, prefix: str | None = None) -> dict[str, object]:
        """Give the values whose keys begin with a prefix."""
        return self._channel.ask(ask(f"{self._area}.list", _by_key, prefix=prefix))


class Kv(Values):
    """JSON values by key, of which there may be many."""

    def page(
        self,
        prefix: str | None = None,
        *,
        limit: int | None = None,
        cursor: str | None = None,
    ) -> Page[object]:
        """Give one page of the values whose keys begin with a prefix."""
        read = page_reader("key", object)
        request = ask("kv.page", read, prefix=prefix, limit=limit, cursor=cursor)
        return self._channel.ask(request)


class AsyncValues:
    """JSON values by key.

    Pass `as_type`, such as `int` or a model, to have a value checked and typed.
    """

    def __init__(self, channel: AsyncChannel, area: str) -> None:
        self._channel = channel
        self._area = area

    @overload
    async def get(self, key: str, default: object = None) -> object: ...
    @overload
    async def get(self, key: str, *, as_type: type[T]) -> T | None: ...
    @overload
    async def get(self, key: str, default: T, *, as_type: type[T]) -> T: ...
    async def get(
        self, key: str, default: object = None, *, as_type: object = object
    ) -> object:
        """Give a key's value, or `default` if it has none."""
        read = reader(as_type, default)
        return await self._channel.ask_async(ask(f"{self._area}.get", read, key=key))

    async def set(self, key: str, value: object) -> None:
        """Store a value. The last write wins."""
        await self._channel.ask_async(
            ask(f"{self._area}.set", nothing, key=key, value=value)
        )

    async def update(
        self,
        key: str,
        change: Callable[[T], T],
        *,
        default: T,
        as_type: type[T] | None = None,
    ) -> T:
        """Store and give `change(current)`, atomically. It may be called again."""
        read = reader(as_type or object, default)
        request: Request[T] = update(self._area, change, read, key=key)
        return await self._channel.ask_async(request)

    async def delete(self, key: str) -> bool:
        """Remove a key, and say whether it had a value."""
        return await self._channel.ask_async(ask(f"{self._area}.delete", bool, key=key))

    async def list(self, prefix: str | None = None) -> dict[str, object]:
        """Give the values whose keys begin with a prefix."""
        return await self._channel.ask_async(
            ask(f"{self._area}.list", _by_key, prefix=prefix)
        )


class AsyncKv(AsyncValues):
    """JSON values by key, of which there may be many."""

    async def page(
        self,
        prefix: str | None = None,
        *,
        limit: int | None = None,
        cursor: str | None = None,
    ) -> Page[object]:
        """Give one page of the values whose keys begin with a prefix."""
        read = page_reader("key", object)
        request = ask("kv.page", read, prefix=prefix, limit=limit, cursor=cursor)
        return await self._channel.ask_async(request)
