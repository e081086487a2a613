"""`ctx.storage`."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Generic, Literal, TypeAlias, TypeVar, overload

from .._calls import AsyncChannel, Channel, Request
from .requests import Page, ask, nothing, page_reader, reader, update

T = TypeVar("T")
Scalar: TypeAlias = str | float | bool | None
Where: TypeAlias = Mapping[str, Scalar | Mapping[str, str | float | Sequence[Scalar]]]
"""By field, its value, or some of `gt`, `gte`, `lt`, `lte`, `in` and `startsWith`."""
Order: TypeAlias = str | Mapping[str, Literal["asc", "desc"]]


class Collection(Generic[T]):
    """Records by id."""

    def __init__(self, channel: Channel, name: str, as_type: object) -> None:
        self._channel = channel
        self._name = name
        self._type = as_type

    def get(self, id: str) -> T | None:
        """Give a record, or None if there is none."""
        read: Callable[[object], T | None] = reader(self._type)
        return self._channel.ask(
            ask("storage.get", read, collection=self._name, key=id)
        )

    def put(self, id: str, record: T) -> None:
        """Store a record. The last write wins."""
        self._channel.ask(
            ask("storage.put", nothing, collection=self._name, key=id, value=record)
        )

    def update(self, id: str, change: Callable[[T], T], *, default: T) -> T:
        """Store and give `change(current)`, atomically. It may be called again."""
        read = reader(self._type, default)
        request: Request[T] = update(
            "storage", change, read, collection=self._name, key=id
        )
        return self._channel.ask(request)

    def delete(self, id: str) -> bool:
        """Remove a record, and say whether there was one."""
        return self._channel.ask(
            ask("storage.delete", bool, collection=self._name, key=id)
        )

    def query(
        self,
        *,
        where: Where | None = None,
        order_by: Order | None = None,
        limit: int | None = None,
        cursor: str | None = None,
    ) -> Page[T]:
        """Give one page of the records that match `where`.

        `order_by` is an indexed field, as `"seenAt"` or `{"seenAt": "desc"}`.
        """
        request = ask(
            "storage.query",
            page_reader("id", self._type),
            collection=self._name,
            where=where,
            orderBy=order_by,
            limit=limit,
            cursor=cursor,
        )
        return self._channel.ask(request)

    def count(self, *, where: Where | None = None) -> int:
        """Count the records that match `where`."""
        return self._channel.ask(
            ask("storage.count", int, collection=self._name, where=where)
        )

    def delete_many(self, *, where: Where) -> int:
        """Remove the records that match `where`, and say how many there were."""
        return self._channel.ask(
            ask("storage.deleteMany", int, collection=self._name, where=where)
        )


class Storage:
    """A plugin's collections."""

    def __init__(self, channel: Channel) -> None:
        self._channel = channel

    @overload
    def collection(self, name: str) -> Collection[object]: ...
    @overload
    def collection(self, name: str, *, as_type: type[T]) -> Collection[T]: ...
    def collection(self, name: str, *, as_type: object = object) -> Collection[Any]:
        """Give a collection. With `as_type`, its records are checked and typed."""
        return Collection(self._channel, name, as_type)


class AsyncCollection(Generic[T]):
    """Records by id."""

    def __init__(self, channel: AsyncChannel, name: str, as_type: object) -> None:
        self._channel = channel
        self._name = name
        self._type = as_type

    async def get(self, id: str) -> T | None:
        """Give a record, or None if there is none."""
        read: Callable[[object], T | None] = reader(self._type)
        return await self._channel.ask_async(
            ask("storage.get", read, collection=self._name, key=id)
        )

    async def put(self, id: str, record: T) -> None:
        """Store a record. The last write wins."""
        await self._channel.ask_async(
            ask("storage.put", nothing, collection=self._name, key=id, value=record)
        )

    async def update(self, id: str, change: Callable[[T], T], *, default: T) -> T:
        """Store and give `change(current)`, atomically. It may be called again."""
        read = reader(self._type, default)
        request: Request[T] = update(
            "storage", change, read, collection=self._name, key=id
        )
        return await self._channel.ask_async(request)

    async def delete(self, id: str) -> bool:
        """Remove a record, and say whether there was one."""
        return await self._channel.ask_async(
            ask("storage.delete", bool, collection=self._name, key=id)
        )

    async def query(
        self,
        *,
        where: Where | None = None,
        order_by: Order | None = None,
        limit: int | None = None,
        cursor: str | None = None,
    ) -> Page[T]:
        """Give one page of the records that match `where`.

        `order_by` is an indexed field, as `"seenAt"` or `{"seenAt": "desc"}`.
        """
        request = ask(
            "storage.query",
            page_reader("id", self._type),
            collection=self._name,
            where=where,
            orderBy=order_by,
            limit=limit,
            cursor=cursor,
        )
        return await self._channel.ask_async(request)

    async def count(self, *, where: Where | None = None) -> int:
        """Count the records that match `where`."""
        return await self._channel.ask_async(
            ask("storage.count", int, collection=self._name, where=where)
        )

    async def delete_many(self, *, where: Where) -> int:
        """Remove the records that match `where`, and say how many there were."""
        return await self._channel.ask_async(
            ask("storage.deleteMany", int, collection=self._name, where=where)
        )


class AsyncStorage:
    """A plugin's collections."""

    def __init__(self, channel: AsyncChannel) -> None:
        self._channel = channel

    @overload
    def collection(self, name: str) -> AsyncCollection[object]: ...
    @overload
    def collection(self, name: str, *, as_type: type[T]) -> AsyncCollection[T]: ...
    def collection(
        self, name: str, *, as_type: object = object
    ) -> AsyncCollection[Any]:
        """Give a collection. With `as_type`, its records are checked and typed."""
        return AsyncCollection(self._channel, name, as_type)
