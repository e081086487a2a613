"""The guest's side of the protocol: its answers, and its requests to the host."""

from __future__ import annotations

import asyncio
import itertools
import queue
import traceback
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypeAlias, TypeVar

from .._calls import Request
from .._errors import HookError, error_from_json, error_to_json
from .._json import encode
from .._model import OMIT
from ..errors import Aborted, InvalidParams, InvalidResult

T = TypeVar("T")
Message: TypeAlias = Mapping[str, Any]

_ABORTED: Message = {
    "type": "answer",
    "error": {"code": "Aborted", "message": "The handler's run was cancelled."},
}


class NoAnswerError(Aborted):
    """A request's own timeout has passed."""


class Link:
    """Writes messages, and passes the host's replies to whoever waits for them."""

    def __init__(
        self, write: Callable[[bytes], None], before_blocking: Callable[[], None]
    ) -> None:
        self._write = write
        self.before_blocking = before_blocking
        self.ids = itertools.count(1)
        self.waiting: dict[int, Callable[[Message], object]] = {}

    def send(self, type: str, id: int, fields: Message) -> None:
        message = {"hookspec": 1, "type": type, "id": id, **fields}
        self._write(
            encode(message, InvalidResult if type == "answer" else InvalidParams)
        )

    def answer(self, id: int, result: object) -> None:
        self.send("answer", id, {} if result is OMIT else {"result": result})

    def fail(self, id: int, error: BaseException) -> None:
        if isinstance(error, HookError):
            sent = error_to_json(error)
        else:
            sent = {"code": "HandlerError", "message": str(error) or repr(error)}
        if sent["code"] != "Rejected":
            sent["stack"] = "".join(traceback.format_exception(error))
        try:
            self.send("answer", id, {"error": sent})
        except InvalidResult as unsendable:
            self.fail(id, unsendable)

    def deliver(self, id: int, message: Message) -> bool:
        """Pass on a message about one of our requests, unless nobody waits for it."""
        receive = self.waiting.get(id)
        if receive:
            receive(message)
        return receive is not None


class LinkedRun:
    """One run of a handler. Its requests name it, so that the host knows the tenant."""

    def __init__(self, link: Link, id: int) -> None:
        self._link = link
        self._requests: set[int] = set()
        self.id = id
        self.cancelled = False
        self.on_cancel: Callable[[], object] | None = None

    def cancel(self) -> None:
        self.cancelled = True
        if self.on_cancel:
            self.on_cancel()
        for id in list(self._requests):
            self._link.deliver(id, _ABORTED)

    def log(self, level: str, message: str, fields: Mapping[str, object]) -> None:
        line = {"parent": self.id, "level": level, "message": str(message)}
        loggable = {key: _loggable(value) for key, value in fields.items()}
        self._link.send("log", 0, {**line, "fields": loggable} if fields else line)

    def ask(self, request: Request[T]) -> T:
        refuse_event_loop()
        self._link.before_blocking()
        inbox: queue.SimpleQueue[Message] = queue.SimpleQueue()
        with self._pending(request, inbox.put):
            while True:
                try:
                    message = inbox.get(timeout=request.options.timeout)
                except queue.Empty:
                    raise _timed_out(request) from None
                if message["type"] == "answer":
                    break
                self._update(request, message)
        return _read(request, message)

    async def ask_async(self, request: Request[T]) -> T:
        # A blocking handler may have started an event loop of its own.
        self._link.before_blocking()
        inbox: asyncio.Queue[Message] = asyncio.Queue()
        soon = asyncio.get_running_loop().call_soon_threadsafe
        with self._pending(request, lambda message: soon(inbox.put_nowait, message)):
            while True:
                try:
                    message = await asyncio.wait_for(
                        inbox.get(), request.options.timeout
                    )
                except asyncio.TimeoutError:
                    raise _timed_out(request) from None
                if message["type"] == "answer":
                    break
                self._update(request, message)
        return _read(request, message)

    @contextmanager
    def _pending(
        self, request: Request[T], receive: Callable[[Message], object]
    ) -> Iterator[None]:
        id = next(self._link.ids)
        self._link.waiting[id] = receive
        self._requests.add(id)
        try:
            if self.cancelled:
                raise error_from_json(_ABORTED["error"])
            self._link.send(request.type, id, {"parent": self.id, **request.fields})
            yield
        except BaseException:
            self._link.send("cancel", id, {})
            raise
        finally:
            self._requests.discard(id)
            del self._link.waiting[id]

    def _update(self, request: Request[T], message: Message) -> None:
        try:
            if request.change is None:
                raise InvalidParams("That request is not an update.")
            self._link.answer(message["id"], request.change(message.get("value", OMIT)))
        except BaseException as error:
            self._link.fail(message["id"], error)
            raise


def refuse_event_loop() -> None:
    """Refuse to block in an `async def`, where it would stall every other handler."""
    try:
        asyncio.get_running_loop()
    except RuntimeError:
        return
    raise RuntimeError("In an async def, use ctx.aio, as in: await ctx.aio.kv.get(key)")


def _read(request: Request[T], answer: Message) -> T:
    if "error" in answer:
        raise error_from_json(answer["error"])
    return request.read(answer.get("result", OMIT))


def _timed_out(request: Request[T]) -> HookError:
    return NoAnswerError(f"The host did not answer within {request.options.timeout} s.")


def _loggable(value: object) -> object:
    try:
        encode(value, InvalidParams)
    except InvalidParams:
        return repr(value)
    return value
