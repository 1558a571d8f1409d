"""One answer from a user's solver, which is believed only once it has been judged."""

import os

from ...solvers import Result, Status, System, registry
from ...solvers.dispatch import diagnosed
from ...solvers.model.limits import ENDLESS
from ..isolation.limits import Limits
from ..isolation.worker import Worker
from .evidence import Evidence


def judged_answer(
    system: System, solver: registry.Choice, goal: str, timeout: float | None
) -> Result:
    """In a worker, so that a crash in native code is an answer too, and the limit holds."""
    with Worker(solver, os.cpu_count() or 1) as worker:
        result = worker.run(system, goal, Limits(timeout or ENDLESS, ENDLESS)).result
    if fault := Evidence(system).fault(result, goal):
        return Result(Status.ERROR, message=f"wrong answer: {fault.message}", details=fault.details)
    return diagnosed(result, system)
