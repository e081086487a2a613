"""Decides which thread reads the host's messages, and which runs a blocking handler."""

import threading
import time
from collections.abc import Callable, Iterator

Job = Callable[[], None]

_PATIENCE = 0.002
"""How many seconds a job may keep the reading thread."""


class Reader:
    """Runs jobs as they arrive, so that none waits long for another.

    Waking a second thread costs more than a quick handler does, so the thread that
    reads a job also runs it. If the job waits for the host or takes long, a new thread
    takes over the reading. A job whose last run was slow gets its own thread at once.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._running: Job | None = None
        self._thread: int | None = None
        self._slow: set[int] = set()
        self._wake = threading.Event()
        self._ended = False
        self._jobs: Iterator[tuple[int, Job]] = iter(())

    def run(self, jobs: Iterator[tuple[int, Job]]) -> None:
        """Run jobs, each given with its handler's key, and return when no more come."""
        self._jobs = jobs
        _start(self._read)
        while not self._ended:
            self._wake.wait()
            self._wake.clear()
            job = self._running
            time.sleep(_PATIENCE)
            self._take_over_from(job)
            if self._running:
                self._wake.set()

    def before_blocking(self) -> None:
        """Keep the reading going while this thread waits for the host."""
        if self._thread == threading.get_ident():
            self._take_over_from(self._running)

    def _take_over_from(self, job: Job | None) -> None:
        with self._lock:
            if job is None or job is not self._running:
                return
            self._running = self._thread = None
        _start(self._read)

    def _read(self) -> None:
        self._thread = threading.get_ident()
        try:
            for key, job in self._jobs:
                if key in self._slow:
                    _start(self._timed, key, job)
                    continue
                self._running = job
                if not self._wake.is_set():
                    self._wake.set()
                self._timed(key, job)
                with self._lock:
                    if self._running is not job:
                        return
                    self._running = None
        except BaseException:
            self._end()
            raise
        self._end()

    def _end(self) -> None:
        self._ended = True
        self._wake.set()

    def _timed(self, key: int, job: Job) -> None:
        start = time.perf_counter()
        job()
        if time.perf_counter() - start > _PATIENCE / 2:
            self._slow.add(key)
        else:
            self._slow.discard(key)


def _start(work: Callable[..., None], *arguments: object) -> None:
    # A pool with a limit could deadlock, since a handler may wait for a nested one.
    threading.Thread(target=work, args=arguments, daemon=True).start()
