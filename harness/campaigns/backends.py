"""What runs a campaign's jobs, and the back end that runs them in threads on this machine."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from typing import NamedTuple

from ..isolation.limits import Limits
from ..isolation.parcel import Parcel
from .runner import JudgedRun, Meeting, Runner


class Backend(NamedTuple):
    submit: Callable[[Meeting], "Future[list[JudgedRun]]"]
    slots: int  # how many meetings may run at a time
    # This is called after each second in which no job finished. It may raise to stop the campaign.
    watch: Callable[[], None] = lambda: None


class Pool:
    """Lends out runners for the solvers `parcels`, each to one thread at a time."""

    def __init__(self, parcels: dict[str, Parcel], limits: Limits) -> None:
        self.parcels, self.limits = parcels, limits
        self._idle: list[Runner] = []
        self._all: list[Runner] = []
        self._lock = threading.Lock()
        self._closed = False

    @contextmanager
    def runner(self) -> Iterator[Runner]:
        with self._lock:
            if self._closed:
                raise RuntimeError("the campaign has ended")
            if self._idle:
                runner = self._idle.pop()
            else:
                runner = Runner(self.parcels, self.limits)
                self._all.append(runner)
        try:
            yield runner
        finally:
            self._idle.append(runner)

    def run(self, meeting: Meeting) -> list[JudgedRun]:
        with self.runner() as runner:
            return runner.run(meeting)

    def close(self) -> None:
        with self._lock:
            self._closed = True
        for runner in self._all:
            runner.close()


@contextmanager
def local(pool: Pool, jobs: int) -> Iterator[Backend]:
    """Yield a back end that runs `jobs` jobs at a time on this machine."""
    threads = ThreadPoolExecutor(jobs)
    try:
        yield Backend(lambda meeting: threads.submit(pool.run, meeting), jobs)
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
