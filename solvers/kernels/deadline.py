"""The time limit of our own solvers. Long loops look at it whenever they return to Python."""

import math
import time
from collections.abc import Callable
from contextvars import ContextVar

from ..model.result import Result, Status

_deadline = ContextVar("deadline", default=math.inf)


class OutOfTime(Exception):
    """Ends the solve that `within` has started."""


def within(seconds: float | None, solve: Callable[[], Result]) -> Result:
    """Return the result of `solve`, or a time-out if it is still at work after `seconds`."""
    if seconds is None:
        return solve()
    token = _deadline.set(time.monotonic() + seconds)
    try:
        return solve()
    except OutOfTime:
        return Result(Status.TIMEOUT, message=f"no answer in {seconds:g} s")
    finally:
        _deadline.reset(token)


def seconds_left() -> float:
    return _deadline.get() - time.monotonic()


def check_time() -> None:
    if seconds_left() <= 0:
        raise OutOfTime
