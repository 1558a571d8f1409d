"""Times a fixed job, to measure how fast the machine is at the moment.

The job uses no other code of fishburn and must never change, because `compare` sets its times in
one result folder against its times in another. Half of the job runs in the interpreter, and half
reads memory at scattered addresses.
"""

import time
from functools import cache
from typing import NamedTuple

import numpy as np

_FRESH_S = 0.25  # a measurement is reused for this long


class JobTime(NamedTuple):
    """The time of four runs of the job, by the wall clock and by the processor."""

    seconds: float
    cpu_seconds: float


class Calibration:
    def __init__(self) -> None:
        self._measured_at = -np.inf

    def job_time(self) -> JobTime:
        """Return the time of the job, measuring it again unless it is fresh."""
        if time.monotonic() - self._measured_at > _FRESH_S:
            _job()  # untimed, to replace what the solver has left in the processor's caches
            started, used = time.perf_counter(), time.thread_time()
            for _ in range(4):
                _job()
            self._time = JobTime(time.perf_counter() - started, time.thread_time() - used)
            self._measured_at = time.monotonic()
        return self._time


def _job() -> None:
    total = 0
    for i in range(15_000):
        total += i * i % 7
    table, places, out = _arrays()
    for _ in range(6):
        np.take(table, places, out=out, mode="wrap")


@cache
def _arrays() -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    places = np.arange(2**16) * 40_503 % 2**18
    return np.arange(2**18, dtype=np.int32), places, np.empty(2**16, np.int32)


def slowdown() -> float:
    """Return how many times longer a computation takes at the moment because the machine is busy.

    This is the wall-clock time of a busy loop divided by its 0.1 s of processor time.
    """
    started, used = time.perf_counter(), time.thread_time()
    while time.thread_time() - used < 0.1:
        pass
    return max((time.perf_counter() - started) / 0.1, 1)
