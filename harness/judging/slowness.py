"""Telling a solver that hangs from one that is only slow.

No time limit can do that for a large system, since a correct solver may have any speed. On a small
system even trying every assignment is quick, so only there does a time-out count against a solver.
The same goes for running out of memory.
"""

import math
from dataclasses import replace

from ...solvers import System
from ...solvers.model.system import columns_of
from ..isolation.calibration import slowdown
from ..isolation.limits import Limits
from ..isolation.worker import Call, Worker
from .evidence import Fault
from .recurrence import Prober, Recurrence
from .shrinking import shrink

_QUICK_S = 0.25  # a limit for shrinking, whose result is tried again under the real limit
_SECONDS = 10  # for shrinking a system that is not small


def is_small(system: System) -> bool:
    """A solver may go through the gaps of a set step by step, so the span counts too."""
    sets = columns_of(system).sets
    few = system.n <= 50 and system.m <= 100 and sets.span <= 10_000
    return few and math.prod(sets.sizes(system.n).tolist()) <= 10_000


def for_shrinking(limits: Limits, worker: Worker) -> Limits:
    """A short time limit that this solver meets easily on a tiny system."""
    usual = worker.fixed_cost(limits) or 0
    return replace(limits, timeout=min(limits.timeout, max(_QUICK_S, 4 * usual)))


def small_stoppage(
    worker: Worker, call: Call, fault: Fault, limits: Limits
) -> tuple[Call, Recurrence] | None:
    """Find a small system on which a time-out or a memory-out happens again, if there is one."""
    history = list(worker.history)[:-1]
    if not is_small(call.system):
        quick = Prober(worker, for_shrinking(limits, worker), fault)

        def fails(system: System) -> bool:
            return quick.provoke(Call(system, call.goal), Recurrence()) is not None

        if fails(call.system):
            small = shrink(call.system, fails, _SECONDS, call.goal, enough=is_small).system
            call, history = Call(small, call.goal), []
        else:  # a new process answers at once, so the cause may be chance or the earlier calls
            call = Call(System([("x", "y", -1)], range(2)), call.goal)
    if not is_small(call.system):
        return None
    # On a busy machine the solver gets as much of a processor as its limit would give it alone.
    busy = slowdown()
    patient = replace(limits, timeout=limits.timeout * (2 * busy if busy > 1.2 else 1))
    how = Prober(worker, patient, fault).study(call, history, _SECONDS)
    return None if how is None else (call, how)
