"""Serves a plugin to the host that started this process."""

from __future__ import annotations

import asyncio
import os
import signal
import sys
import threading
from collections.abc import Awaitable, Callable, Iterator, Mapping, Sequence
from functools import partial
from inspect import isawaitable
from io import TextIOWrapper
from typing import BinaryIO

from .._json import decode
from .._model import OMIT
from ..errors import InvalidParams, InvalidResult
from .context import Context
from .handlers import Handler
from .link import Link, LinkedRun, Message
from .reading import Job, Reader


def serve(
    manifest: Mapping[str, object],
    handlers: Sequence[Handler],
    teardown: Callable[[], object],
) -> None:
    """Answer the host until it closes, and then run the teardown."""
    if sys.stdin.isatty():
        sys.exit("This is a plugin. A host starts it with processPlugin.")
    if threading.current_thread() is threading.main_thread():
        # Ctrl-C reaches the host too, which finishes its work before it closes us.
        signal.signal(signal.SIGINT, signal.SIG_IGN)
    _Server(manifest, handlers, *_take_over_stdio()).run(teardown)


def _take_over_stdio() -> tuple[BinaryIO, int]:
    """Keep both streams for the protocol. Prints go to stderr, even a child's."""
    source, sink = os.dup(0), os.dup(1)
    with open(os.devnull, "rb") as empty:
        os.dup2(empty.fileno(), 0)
    os.dup2(2, 1)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, TextIOWrapper):
            stream.reconfigure(
                encoding="utf-8", errors="backslashreplace", line_buffering=True
            )
    # An earlier print may have left a line unfinished.
    os.write(sink, b"\n")
    return os.fdopen(source, "rb"), sink


class _Server:
    def __init__(
        self,
        manifest: Mapping[str, object],
        handlers: Sequence[Handler],
        source: BinaryIO,
        sink: int,
    ) -> None:
        self._manifest = manifest
        self._handlers = handlers
        self._source = source
        self._sink = sink
        self._writing = threading.Lock()
        self._reader = Reader()
        self._link = Link(self._write, self._reader.before_blocking)
        self._runs: dict[int, LinkedRun] = {}
        self._loop = asyncio.new_event_loop()
        threading.Thread(target=self._loop.run_forever, daemon=True).start()

    def run(self, teardown: Callable[[], object]) -> None:
        self._reader.run(self._jobs())
        for run in list(self._runs.values()):
            run.cancel()
        if isawaitable(ending := teardown()):
            asyncio.run_coroutine_threadsafe(_awaited(ending), self._loop).result()

    def _write(self, message: bytes) -> None:
        line = message + b"\n"
        with self._writing:
            try:
                while line:
                    line = line[os.write(self._sink, line) :]
            except ConnectionError:
                # The host has gone, and the end of the input will say so.
                return

    def _jobs(self) -> Iterator[tuple[int, Job]]:
        """Act on each message. Yield the runs of blocking handlers."""
        link = self._link
        for line in self._source:
            message = decode(line)
            id = message["id"]
            match message["type"]:
                case "handle":
                    key = message["key"]
                    run = self._runs[id] = LinkedRun(link, id)
                    job = partial(self._handle, self._handlers[key], run, message)
                    if self._handlers[key].is_async:
                        self._loop.call_soon_threadsafe(job)
                    else:
                        yield key, job
                case "answer":
                    link.deliver(id, message)
                case "update":
                    if not link.deliver(message["request"], message):
                        link.fail(id, InvalidParams("That update has ended."))
                case "cancel":
                    if cancelled := self._runs.get(id):
                        cancelled.cancel()
                case "manifest":
                    # The host's check for a stuck program, which a blocked loop is.
                    self._loop.call_soon_threadsafe(self._send_manifest, id)
                case "close":
                    return
                case other:
                    link.fail(id, InvalidParams(f"A plugin takes no {other} request."))

    def _send_manifest(self, id: int) -> None:
        try:
            self._link.answer(id, self._manifest)
        except InvalidResult as error:
            self._link.fail(id, error)

    def _handle(self, handler: Handler, run: LinkedRun, message: Message) -> None:
        try:
            ctx = Context(message["context"], run)
            returned, value = handler.call(ctx, message.get("input", OMIT))
            if isawaitable(returned):
                rest = self._finish(handler, run, returned, value)
                asyncio.run_coroutine_threadsafe(rest, self._loop)
                return
            self._link.answer(run.id, handler.result(returned, value))
        except BaseException as error:  # noqa: BLE001 - the host is told of it
            self._link.fail(run.id, error)
        del self._runs[run.id]

    async def _finish(
        self, handler: Handler, run: LinkedRun, rest: Awaitable[object], value: object
    ) -> None:
        if task := asyncio.current_task():
            run.on_cancel = partial(self._loop.call_soon_threadsafe, task.cancel)
            if run.cancelled:
                run.on_cancel()
        try:
            self._link.answer(run.id, handler.result(await rest, value))
        except BaseException as error:  # noqa: BLE001 - the host is told of it
            self._link.fail(run.id, error)
        del self._runs[run.id]


async def _awaited(result: Awaitable[object]) -> None:
    await result
