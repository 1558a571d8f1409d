"""Makes a failing system small, for as long as it keeps failing.

A fault of scale needs many unknowns or many constraints, but seldom both. So constraints are
dropped with their unknowns and also without, and idle unknowns are dropped in a step of their own.
"""

import time
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ...solvers import System, solve
from ...solvers.kernels.descent import steps_behind
from ...solvers.model.numbers.rationals import Array
from ...solvers.model.system import columns_of, system_of
from .evidence import Fault
from .rewriting import rewritings

_LARGE = 2000  # constraints and unknowns past which only deletion is tried, and not one by one
_FINEST = 32  # blocks into which a large system is cut
_MOST_VALUES = 2_000_000  # of all the unknowns together, for rewriting


class Shrunk(NamedTuple):
    system: System
    out_of_time: bool


def shrink(
    system: System,
    fails: Callable[[System], bool],
    seconds: float,
    goal: str = "greatest",
    fault: Fault | None = None,
    enough: Callable[[System], bool] = lambda _: False,
) -> Shrunk:
    """Shrink for so many seconds, or until the system is small `enough`."""
    deadline = time.monotonic() + seconds
    shrinker = _Shrinker(system, fails, lambda small: time.monotonic() > deadline or enough(small))
    with suppress(TimeoutError):
        shrinker.follow_the_proof(goal, fault)
        while True:
            shrinker.delete()
            if not shrinker.rewrite():
                return Shrunk(shrinker.system, False)
    return Shrunk(shrinker.system, not enough(shrinker.system))


class _Shrinker:
    def __init__(
        self, system: System, fails: Callable[[System], bool], stops: Callable[[System], bool]
    ) -> None:
        self.system, self._fails, self._stops = system, fails, stops

    def follow_the_proof(self, goal: str, fault: Fault | None) -> None:
        """Keep what the right answer rests on where the solver went wrong, or else anywhere. Then
        bisect for the shortest stretch, in the order in which the proof takes the constraints."""
        if self.system.m <= 8:
            return
        whole, steps = self.system, _proof(self.system, goal)
        others = np.setdiff1d(np.arange(whole.m), steps)
        order = np.concatenate([steps[np.sort(np.unique(steps, return_index=True)[1])], others])
        for wanted in (_cone(whole, goal, steps, fault), steps):
            if self._keeps(whole, np.unique(wanted)):
                order = order[np.isin(order, wanted)]
                break
        for _ in range(2):
            low, high = 0, len(order)
            while high - low > 1:
                middle = (low + high) // 2
                low, high = (
                    (low, middle) if self._keeps(whole, np.sort(order[:middle])) else (middle, high)
                )
            order = order[:high][::-1]

    def delete(self) -> None:
        """Delta debugging: drop ever smaller blocks of constraints, and then of idle unknowns."""
        self._in_blocks(lambda: self.system.m, lambda kept: self._keeps(self.system, kept))
        self._in_blocks(lambda: len(_idle(self.system)), self._keeps_idle)

    def rewrite(self) -> bool:
        n, m, k = self.system.n, self.system.m, self.system.k
        return (
            n + m <= _LARGE
            and n * k <= _MOST_VALUES
            and any(map(self._takes, rewritings(self.system)))
        )

    def _in_blocks(self, count: Callable[[], int], keeps: Callable[[Array], bool]) -> None:
        size = count()
        while size:
            start, total = 0, count()
            # Where many must stay, only the ends are tried finely: that finds a threshold.
            ends_only = total > _LARGE and size * _FINEST < total
            while start < total:
                if keeps(np.r_[:start, min(start + size, total) : total].astype(np.int64)):
                    total = count()
                else:
                    start = max(start + size, (total - size if ends_only else 0))
            size //= 2

    def _keeps(self, system: System, constraints: Array) -> bool:
        """Go on with only these constraints, if they fail without or with the idle unknowns."""
        columns = columns_of(system)
        compact = columns.subsystem(constraints)
        if compact.n and self._takes(system_of(compact)):
            return True
        worth_trying = system.n > 100 and compact.n < system.n
        return worth_trying and self._takes(
            system_of(columns.subsystem(constraints, np.arange(system.n)))
        )

    def _keeps_idle(self, kept: Array) -> bool:
        columns = columns_of(self.system).subsystem(
            np.arange(self.system.m), _idle(self.system)[kept]
        )
        return columns.n > 0 and self._takes(system_of(columns))

    def _takes(self, candidate: System) -> bool:
        if self._stops(self.system):
            raise TimeoutError
        if failed := self._fails(candidate):
            self.system = candidate
        return failed


def _idle(system: System) -> Array:
    columns, idle = columns_of(system), np.ones(system.n, np.bool_)
    idle[columns.left] = idle[columns.right] = False
    return np.flatnonzero(idle)


def _proof(system: System, goal: str) -> Array:
    proof = solve(
        system, goal="least" if goal == "least" else "greatest", certificate=True
    ).certificate
    assert proof is not None
    return np.asarray(proof.steps, np.int64)


def _cone(system: System, goal: str, steps: Array, fault: Fault | None) -> Array:
    """The steps behind the right values of the unknowns at which an answer was found wrong."""
    if fault is None or (fault.unknown is None and fault.constraint is None):
        return steps
    columns = columns_of(system).mirrored() if goal == "least" else columns_of(system)
    broken = np.array([] if fault.constraint is None else [fault.constraint], np.int64)
    needed = np.arange(system.n) == fault.unknown
    needed[columns.left[broken]] = needed[columns.right[broken]] = True
    return np.append(broken, steps_behind(columns.left, columns.right, steps, needed))
