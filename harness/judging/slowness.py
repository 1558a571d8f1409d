"""Telling a solver that hangs from one that is only slow.

No time limit can tell them apart on a large system, since a correct solver may be arbitrarily slow.
On a small system even trying every assignment is quick, so only there does a time-out count as a
failure. The same goes for running out of memory.
"""

from dataclasses import replace

from ...solvers import System
from ..isolation.calibration import slowdown
from ..isolation.limits import Limits
from ..isolation.worker import Call, Worker
from .evidence import Fault
from .recurrence import Prober, Recurrence
from .shrinking import shrink
from .smallness import is_small

_QUICK_S = 0.25  # the time limit of a call while shrinking; the real limit then confirms the result
_SECONDS = 10  # the time for shrinking a system until it is small, and for repeating its failure


def for_shrinking(limits: Limits, worker: Worker) -> Limits:
    """Return `limits` with a short time limit, which this solver meets easily on a tiny system."""
    return replace(limits, timeout=min(limits.timeout, _QUICK_S))


def recurrence_on_small_system(
    worker: Worker, call: Call, fault: Fault, limits: Limits
) -> tuple[Call, Recurrence] | None:
    """Look for a small system on which the solver again exceeds the limit on time or memory.

    `call` is the worker's last call, which exceeded the limit. Return the call on the small system
    and how to make it fail, or None if no such system is found.
    """
    history = list(worker.history)[:-1]
    if not is_small(call.system):
        quick = Prober(worker, for_shrinking(limits, worker), fault)

        def fails(system: System) -> bool:
            return quick.reproduce(Call(system, call.goal), Recurrence()) is not None

        if fails(call.system):
            small = shrink(call.system, fails, _SECONDS, call.goal, enough=is_small).system
            call, history = Call(small, call.goal), []
        else:
            # The same call succeeds when repeated, so the cause may be chance or the earlier calls
            # and not the system. A tiny system should then show the failure too.
            call = Call(System([("x", "y", -1)], range(2)), call.goal)
    if not is_small(call.system):
        return None
    # On a busy machine, lengthen the limit so that the solver gets at least the processor time
    # that it would get on an idle machine.
    busy = slowdown()
    patient = replace(limits, timeout=limits.timeout * (2 * busy if busy > 1.2 else 1))
    how = Prober(worker, patient, fault).find_recurrence(call, history, _SECONDS)
    return None if how is None else (call, how)
