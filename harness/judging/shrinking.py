"""Making a failing system smaller, for as long as the solver still fails on it.

Shrinking first narrows the system to the constraints that the right answer's certificate uses. It
then alternates between deleting blocks of constraints and trying the changes in rewriting.py.

A bug such as an overflowing index needs many unknowns or many constraints, but seldom both. So
constraints are deleted both with and without their unknowns. *Idle* unknowns, which appear in no
constraint, are then deleted in a separate step.
"""

import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...solvers import System, solve
from ...solvers.kernels.descent import steps_behind
from ...solvers.model.numbers.rationals import Array
from ...solvers.model.system import columns_of, system_of
from ..isolation.messages import Call
from .failures import Fault
from .rewriting import rewritings
from .smallness import has_gaps

# A system with n + m above _LARGE is not rewritten. While more than _LARGE constraints or idle
# unknowns are left, a pass of deletion that would have over _MOST_BLOCKS blocks tries only the
# blocks at the two ends of the list.
_LARGE = 2000
_MOST_BLOCKS = 32


class Shrunk(NamedTuple):
    system: System
    out_of_time: bool


def shrink(
    call: Call, fails: Callable[[System], bool], seconds: float, fault: Fault | None = None
) -> Shrunk:
    """Return the smallest system found for which `fails` is true, and whether time ran out.

    Shrinking starts from the system of `call`, and stops when no step helps or after `seconds`. The
    call's `fault`, if it has one, tells which constraints are likely to matter.
    """
    shrinker = _Shrinker(call.system, fails, time.monotonic() + seconds)
    try:
        shrinker.narrow_to_certificate(call.goal, fault)
        shrinker.delete()
        while shrinker.rewrite():
            shrinker.delete()
    except TimeoutError:
        return Shrunk(shrinker.system, True)
    return Shrunk(shrinker.system, False)


class _Shrinker:
    """Holds the smallest failing system so far. A step raises TimeoutError after `deadline`."""

    def __init__(self, system: System, fails: Callable[[System], bool], deadline: float) -> None:
        self.system, self._fails, self._deadline = system, fails, deadline

    def narrow_to_certificate(self, goal: str, fault: Fault | None) -> None:
        """Narrow the system to the constraints that the right answer's certificate uses.

        First try only the constraints that decide the unknowns which the solver got wrong, and
        failing that, all that the certificate uses. Then, with the constraints in the certificate's
        order, bisect for a short contiguous slice that still fails.
        """
        if self.system.m <= 8:
            return
        whole, steps = self.system, _certificate_steps(self.system, goal)
        others = np.setdiff1d(np.arange(whole.m), steps)
        # The certificate's constraints in the order of their first use, and then all the others.
        order = np.concatenate([steps[np.sort(np.unique(steps, return_index=True)[1])], others])
        for wanted in (_steps_behind_fault(whole, goal, fault, steps), steps):
            if self._try_keeping(whole, np.unique(wanted)):
                order = order[np.isin(order, wanted)]
                break
        for _ in range(2):  # trim the end of the list, then reverse it to trim the other end
            low, high = 0, len(order)
            while high - low > 1:
                middle = (low + high) // 2
                if self._try_keeping(whole, np.sort(order[:middle])):
                    high = middle
                else:
                    low = middle
            order = order[:high][::-1]

    def delete(self) -> None:
        """Delete ever smaller blocks of constraints and then of idle unknowns (delta debugging)."""
        self._delete_in_blocks(
            lambda: self.system.m, lambda kept: self._try_keeping(self.system, kept)
        )
        self._delete_in_blocks(lambda: len(_idle(self.system)), self._try_keeping_idle)

    def rewrite(self) -> bool:
        """Adopt the first rewritten system that still fails, and return whether there was one."""
        if self.system.n + self.system.m > _LARGE:
            return False
        candidates = rewritings(self.system)
        if not has_gaps(columns_of(self.system).sets):  # the solver may not support them
            candidates = (each for each in candidates if not has_gaps(columns_of(each).sets))
        return any(map(self._try, candidates))

    def _delete_in_blocks(self, count: Callable[[], int], keeps: Callable[[Array], bool]) -> None:
        """Try to delete blocks of items, and halve the block size after each pass.

        `count()` is the number of items left. `keeps(indices)` tries keeping only those items, and
        returns whether the system still failed.
        """
        size = count()
        while size:
            start, total = 0, count()
            # If many items must stay, small blocks are tried only at the two ends. That is enough
            # to find the size at which a bug begins, such as 2^16 + 1 unknowns.
            ends_only = total > _LARGE and size * _MOST_BLOCKS < total
            while start < total:
                if keeps(np.r_[:start, min(start + size, total) : total].astype(np.int64)):
                    total = count()
                else:
                    start = max(start + size, (total - size if ends_only else 0))
            size //= 2

    def _try_keeping(self, system: System, constraints: Array) -> bool:
        """Try keeping only these constraints of `system`, and return whether it still fails.

        The unknowns that become idle are deleted too. If the failure then disappears and the system
        has over 100 unknowns, a second try keeps them all.
        """
        columns = columns_of(system)
        compact = columns.subsystem(constraints)
        if compact.n and self._try(system_of(compact)):
            return True
        worth_trying = system.n > 100 and compact.n < system.n
        return worth_trying and self._try(
            system_of(columns.subsystem(constraints, np.arange(system.n)))
        )

    def _try_keeping_idle(self, kept: Array) -> bool:
        """Try keeping only the idle unknowns at the indices `kept`, and all the constraints."""
        columns = columns_of(self.system).subsystem(
            np.arange(self.system.m), _idle(self.system)[kept]
        )
        return columns.n > 0 and self._try(system_of(columns))

    def _try(self, candidate: System) -> bool:
        """Adopt `candidate` if the solver fails on it, and return whether it was adopted."""
        if time.monotonic() > self._deadline:
            raise TimeoutError
        if failed := self._fails(candidate):
            self.system = candidate
        return failed


def _idle(system: System) -> Array:
    """Return the indices of the unknowns that appear in no constraint."""
    columns, idle = columns_of(system), np.ones(system.n, np.bool_)
    idle[columns.left] = idle[columns.right] = False
    return np.flatnonzero(idle)


def _certificate_steps(system: System, goal: str) -> Array:
    """Return the steps of the right answer's certificate. Each step is a constraint's index."""
    proof = solve(
        system, goal="least" if goal == "least" else "greatest", certificate=True
    ).certificate
    assert proof is not None
    return np.asarray(proof.steps, np.int64)


def _steps_behind_fault(system: System, goal: str, fault: Fault | None, steps: Array) -> Array:
    """Return the steps that decide the right values of the unknowns that the fault points to.

    A constraint that the answer violated is included. If the fault points to no unknown and no
    constraint, all the steps are returned.
    """
    if fault is None or (fault.unknown is None and fault.constraint is None):
        return steps
    columns = columns_of(system)
    if goal == "least":
        columns = columns.mirrored()
    broken = np.array([] if fault.constraint is None else [fault.constraint], np.int64)
    needed = np.arange(columns.n) == fault.unknown
    needed[columns.left[broken]] = needed[columns.right[broken]] = True
    return np.append(broken, steps_behind(columns.left, columns.right, steps, needed))
