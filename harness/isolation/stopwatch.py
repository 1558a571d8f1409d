"""Measures the time and the memory of one call of a solver.

The stopwatch publishes its state in shared memory, so that the harness can enforce the limits even
while the solver holds Python's interpreter lock.
"""

import gc
import mmap
import time
from pathlib import Path
from typing import NamedTuple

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

    def __init__(self, path: Path) -> None:
        with open(path, "a+b") as file:
            file.truncate(_SHARED_BYTES)
            self._cells = memoryview(mmap.mmap(file.fileno(), _SHARED_BYTES)).cast("d")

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

    With `counts_memory`, it also finds the peak of the memory that the call adds to this process.
    That disturbs the processor's caches, so it is done only for the first call of a timed run.
    `children_bytes` is the memory that this process's children hold already.
    """

    def __init__(self, shared: SharedState, counts_memory: bool, children_bytes: int) -> None:
        self.seconds = self.cpu_seconds = 0.0
        self.growth = 0
        self._shared = shared
        self._counts_memory = counts_memory
        self._children_bytes = children_bytes
        self._resident = 0  # the bytes that this process held when the call began
        self._pauses = 1  # the depth of nested pauses; the clock runs while it is 0

    def __enter__(self) -> None:
        if self._counts_memory:
            # If the solver's own allocations triggered this collection, the solver would pay for
            # examining the objects that we have made.
            gc.collect()
            memory.release()
            memory.reset_peak()
        self._resident = memory.own()
        self.resume()

    def __exit__(self, *_: object) -> None:
        self.pause()
        if self._counts_memory:
            self.growth = memory.peak() - self._resident

    def pause(self) -> None:
        now = time.perf_counter()
        self._pauses += 1
        if self._pauses == 1:
            self._shared.publish_stop()
            self.seconds += now - self._since
            self.cpu_seconds += _cpu_time() - self._cpu_since

    def resume(self) -> None:
        self._pauses -= 1
        if self._pauses == 0:
            self._cpu_since = _cpu_time()
            self._shared.publish_start(self.seconds, self._resident + self._children_bytes)
            self._since = time.perf_counter()


def _cpu_time() -> float:
    """Return the processor seconds of all threads, and of the child processes that have ended."""
    import resource

    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime
