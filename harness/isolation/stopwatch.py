"""The clock and the memory count of one call, which stand still while the work is ours.

They are kept on a page of shared memory, where the harness can see them while the solver holds the
interpreter.
"""

import gc
import mmap
import time
from pathlib import Path
from typing import NamedTuple

import psutil

from . import memory

_LARGE = 16 * 2**20  # bytes of preparation that are worth tidying up after
_LONG_PAUSE_S = 0.005  # in less time than this, we cannot have taken much memory


class Reading(NamedTuple):
    turn: float  # counts starts and stops, so it is odd while the clock runs
    zero: float  # when the call would have started, had it never paused
    baseline: float  # the resident bytes that are not the solver's


class Dial:
    def __init__(self, path: Path) -> None:
        with open(path, "r+b") as file:
            self.cells = memoryview(mmap.mmap(file.fileno(), 24)).cast("d")
        self.stopped = 0.0  # when this process last stopped the clock

    @staticmethod
    def create(path: Path) -> "Dial":
        path.write_bytes(bytes(24))
        return Dial(path)

    def read(self) -> Reading:
        return Reading(*self.cells)


class Stopwatch:
    """`with stopwatch.paused():` may nest. Counting memory disturbs the caches and takes a tenth of
    a millisecond, so the repeats of a short call go without."""

    def __init__(self, dial: Dial, counts_memory: bool) -> None:
        self.seconds = self.cpu_seconds = 0.0
        self.growth = 0
        self._dial, self._cells, self._counts_memory = dial, dial.cells, counts_memory
        self._pauses, self._base, self._resident = 1, 0, 0

    def paused(self) -> "Stopwatch":
        return self

    def start(self) -> None:
        self._pauses -= 1
        if self._pauses:
            return
        if self._counts_memory:
            self._rebase()
        elif time.monotonic() - self._dial.stopped > _LONG_PAUSE_S:
            # The harness watches the repeats too, and must not blame them for what we just built.
            self._cells[2] = memory.resident(psutil.Process())
        self._cpu = _cpu_time()
        self._cells[1] = time.monotonic() - self.seconds
        self._cells[0] += 1
        self._since = time.perf_counter()

    def stop(self) -> None:
        now = time.perf_counter()
        self._pauses += 1
        if self._pauses > 1:
            return
        self._cells[0] += 1
        self.seconds += now - self._since
        self.cpu_seconds += _cpu_time() - self._cpu
        if self._counts_memory:
            self._resident, peak = memory.now_and_peak()
            self.growth = max(self.growth, peak - self._base)
        self._dial.stopped = time.monotonic()

    __enter__ = stop

    def __exit__(self, *_: object) -> None:
        self.start()

    def _rebase(self) -> None:
        """What the solver held before the pause is still its own, and the rest is ours."""
        first, resident = not self._base, memory.reset_peak()
        if first or abs(resident - self._resident) > _LARGE:
            gc.collect()  # or the solver's next allocations would pay for examining our tuples
            memory.release()
            resident = memory.reset_peak()
        ours = resident - self._resident
        self._base += ours
        self._cells[2] = memory.resident(psutil.Process()) if first else self._cells[2] + ours


def _cpu_time() -> float:
    """Of all threads, and of the programs that have ended."""
    import resource

    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime
