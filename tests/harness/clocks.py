"""Lets a solver in a worker move that worker's clock, so that no test waits for a real limit."""

import inspect
import math
import time

from fishburn.harness.isolation import stopwatch

_now = [0.0]


def hang(wait=time.sleep):
    """Never return, and make the harness see at once that any time limit has passed."""
    frame = inspect.currentframe()
    while "watch" not in frame.f_locals:  # the stopwatch of `Meter._call`
        frame = frame.f_back
    frame.f_locals["watch"]._shared._cells[stopwatch._STARTED_AT] = -math.inf
    wait(3600)


def spend(seconds):
    """Move the clock on. After the first use, which the warm-up makes, nothing else moves it."""
    time.perf_counter = lambda: _now[0]
    stopwatch._time_queued = lambda: 0
    _now[0] += seconds
