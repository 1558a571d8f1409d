"""Running a user's solver once, and verifying its answer before anything relies on it."""

import os

from ...solvers import Result, Status, System, registry
from ...solvers.dispatch import diagnosed
from ...solvers.model.limits import ENDLESS
from ...solvers.model.result import ANSWERS
from ..isolation.limits import Limits
from ..isolation.messages import Call
from ..isolation.parcel import pack
from ..isolation.worker import Worker
from .evidence import Evidence


def judged_answer(
    system: System, solver: registry.Choice, goal: str, timeout: float | None
) -> Result:
    """Return the solver's result, or an `error` result if its answer is wrong.

    The solver runs in a worker process. A crash in native code therefore becomes a result too, and
    `timeout` can be enforced.
    """
    with Worker(pack(solver), os.cpu_count() or 1, preload=False) as worker:
        result = worker.run(Call(system, goal), Limits(timeout or ENDLESS, ENDLESS)).result
    if result.status in ANSWERS and (fault := Evidence(system).fault(result, goal)):
        message = f"wrong answer: {fault.message}"
        return Result(Status.ERROR, message=message, details=fault.details)
    return diagnosed(result, system)
