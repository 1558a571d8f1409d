"""Measures the time and the memory of one call of a solver.

The stopwatch publishes its state in shared memory, so that the harness can enforce the limits even
while the solver holds Python's interpreter lock.
"""

import gc
import mmap
import os
import signal
import tempfile
import time
from contextlib import suppress
from typing import IO, NamedTuple

from ...solvers.plugins.processes import adopt_orphans, descendants, has_children, threads
from . import memory

_SWITCHES, _STARTED_AT, _BASELINE = range(3)  # the position of each number in the shared memory
_SHARED_BYTES = 24  # three doubles


class Reading(NamedTuple):
    """A copy of the shared state at one moment."""

    switches: float  # the number of starts and stops so far, which is odd while the clock runs
    started_at: float  # the monotonic time at which the call would have started without its pauses
    baseline: float  # the resident bytes that do not count as the solver's


class SharedState:
    """The numbers of a `Reading` in a mapped file. The worker writes them and the harness reads."""

    def __init__(self, descriptor: int) -> None:
        self._cells = memoryview(mmap.mmap(descriptor, _SHARED_BYTES)).cast("d")

    @staticmethod
    def new_file() -> IO[bytes]:
        """Return a file for the state. It has no name, so that no solver can overwrite it."""
        file = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
        file.write(bytes(_SHARED_BYTES))  # on a full disk, a mapped hole would bring SIGBUS
        return file

    def read(self) -> Reading:
        return Reading(*self._cells)

    def publish_start(self, seconds_so_far: float, baseline: float) -> None:
        self._cells[_STARTED_AT] = time.monotonic() - seconds_so_far
        self._cells[_BASELINE] = baseline
        self._cells[_SWITCHES] += 1

    def publish_stop(self) -> None:
        self._cells[_SWITCHES] += 1


class Stopwatch:
    """Measures the call inside its `with` block.

    With `is_thorough`, it also finds the peak of the memory that the call adds to this process, and
    how long the call waits for a core. That disturbs the processor's caches, so it is done only for
    the first call of a timed run. `children_bytes` is the memory that this process's children hold
    already.
    """

    def __init__(self, shared: SharedState, is_thorough: bool, children_bytes: int) -> None:
        self.seconds = self.queued_s = 0.0
        self.growth = 0
        self._cpu_seconds = 0.0
        self._shared = shared
        self._is_thorough = is_thorough
        self._children_bytes = children_bytes
        self._misses_a_child = False
        self._resident = 0  # the bytes that this process held when the call began
        self._pauses = 1  # the depth of nested pauses; the clock runs while it is 0

    @property
    def cpu_seconds(self) -> float | None:
        """The processor time, or None if another process may have used some that we cannot count.

        The operating system gives a child's processor time only once it has ended and been awaited.
        """
        return None if self._misses_a_child else self._cpu_seconds

    def __enter__(self) -> None:
        self._misses_a_child = _may_miss_a_child()
        if self._is_thorough:
            adopt_orphans()  # or they could work for the solver unseen
            # If the solver's own allocations triggered this collection, the solver would pay for
            # examining the objects that we have made.
            gc.collect()
            memory.release()
            memory.reset_peak()
        self._resident = memory.own()
        self._queued_before = _time_queued() if self._is_thorough else 0
        self.resume()

    def __exit__(self, *_: object) -> None:
        self.pause()
        if self._is_thorough:
            self.queued_s = max(_time_queued() - self._queued_before, 0)
            self.growth = memory.peak() - self._resident
        self._misses_a_child |= _may_miss_a_child()

    def pause(self) -> None:
        now = time.perf_counter()
        self._pauses += 1
        if self._pauses == 1:
            self._shared.publish_stop()
            self.seconds += now - self._since
            self._cpu_seconds += _cpu_time() - self._cpu_since

    def resume(self) -> None:
        self._pauses -= 1
        if self._pauses == 0:
            self._cpu_since = _cpu_time()
            self._shared.publish_start(self.seconds, self._resident + self._children_bytes)
            self._since = time.perf_counter()


def _may_miss_a_child() -> bool:
    """Return whether there is a child that was not awaited, or children vanish when they end."""
    return has_children() or signal.getsignal(signal.SIGCHLD) == signal.SIG_IGN


def _cpu_time() -> float:
    """Return the processor seconds of all threads, and of the child processes that have ended."""
    import resource

    ended = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + ended.ru_utime + ended.ru_stime


def _time_queued() -> float:
    """Return the seconds that the threads of this process and its descendants waited for a core.

    Only Linux records this. Elsewhere the result is 0.
    """
    nanoseconds = 0
    for process in (*descendants(os.getpid()), os.getpid()):
        for thread in threads(process):
            with suppress(OSError):
                nanoseconds += int((thread / "schedstat").read_bytes().split()[1])
    return nanoseconds / 1e9
