"""Calls one solver on one system, and measures the calls. This code runs in the worker process."""

import pickle
import sys
import time
from dataclasses import replace

import numpy as np

from ...solvers.dispatch import solve_for_goal
from ...solvers.model.result import ANSWERS, without_diagnosis
from ...solvers.model.solution import Solution
from ...solvers.model.solver import Solver, SolveSettings
from ...solvers.plugins.failures import guarded
from ...solvers.plugins.protocol import SelfTimed
from .calibration import Calibration
from .messages import Answer, Reply, Request, Timing
from .stopwatch import SharedState, Stopwatch

# A call that takes less than this is repeated until the calls together take this long, since a cold
# start would otherwise decide its time. The number of calls stays within the two bounds below,
# unless the budget runs out first.
MEASURABLE_S = 0.02
FEWEST_CALLS, MOST_CALLS = 3, 100
# The wall-clock time after which repeating stops, which includes preparing a copy of the system for
# each call. It is five times as long until there have been FEWEST_CALLS calls.
_REPEAT_BUDGET_S = 0.2
_MOST_ANSWERS = 4  # a run keeps its first answer and up to three that differ, plus any failure


class Meter:
    """Calls one solver and measures the calls."""

    def __init__(self, solver: Solver, shared: SharedState) -> None:
        self._solver = guarded(solver)
        self._shared = shared
        self._calibration = Calibration()
        self._pausing: Stopwatch | None = None  # the stopwatch to pause if Numba compiles now
        self._compiled = False
        if "numba" in sys.modules:
            self._listen_to_numba()

    def measure(self, request: Request, children_bytes: int = 0) -> Reply:
        """Solve the request's system, and repeat the call if it is timed and too short.

        `children_bytes` is the memory that this process's children hold already.
        """
        first = Stopwatch(self._shared, request.timed, children_bytes)
        self._compiled = False
        self._pausing = first if request.may_compile else None
        answer, timing = self._call(request, first)
        self._pausing = None

        answers, timings = [answer], [timing]
        started = time.monotonic()
        may_repeat = request.timed and not self._compiled
        while may_repeat and answer.result.status in ANSWERS and _too_short(timings, started):
            answer, timing = self._call(request, Stopwatch(self._shared, False, children_bytes))
            timings.append(timing)
            has_room = len(answers) < _MOST_ANSWERS or answer.result.status not in ANSWERS
            if has_room and not _same_answer(answer, answers[0]):
                answers.append(answer)
        calibration = self._calibration.job_time() if request.timed else None
        return Reply(answers, timings, first.growth, self._compiled, calibration)

    def _call(self, request: Request, watch: Stopwatch) -> tuple[Answer, Timing]:
        """Call the solver once, and return its answer and the timing of the call.

        Each call unpickles its own copy of the system, so that no call gains from an index or other
        data that an earlier call attached to the system.
        """
        system = pickle.loads(request.pickled_system)
        settings = SolveSettings(request.goal == "any", threads=request.threads, stopwatch=watch)
        result = solve_for_goal(self._solver, system, request.goal, settings)

        # Remove whatever refers to the system, so that the reply does not carry the system back.
        result = without_diagnosis(result)
        levels = None
        result.real_solution = None
        if result.certificate is not None:
            result.certificate = replace(result.certificate, solution=None)
        if isinstance(result.solution, Solution) and result.solution.belongs_to(system):
            levels = result.solution.levels
            result.solution = None
        stated = result.seconds if isinstance(result, SelfTimed) else None
        timing = Timing(watch.seconds, watch.cpu_seconds, result.encode_s, stated, result.work)
        return Answer(result, levels), timing

    def _listen_to_numba(self) -> None:
        """Arrange for the stopwatch `_pausing` to stop while Numba compiles."""
        from numba.core import event

        meter = self

        class Listener(event.Listener):
            def on_start(self, event: object) -> None:
                if meter._pausing is not None:
                    meter._compiled = True
                    meter._pausing.pause()

            def on_end(self, event: object) -> None:
                if meter._pausing is not None:
                    meter._pausing.resume()

        event.register("numba:compiler_lock", Listener())


def _too_short(timings: list[Timing], started: float) -> bool:
    """Return whether the calls so far are too short to measure, and there is time for another."""
    if timings[0].seconds >= MEASURABLE_S:
        return False
    spent_s = time.monotonic() - started
    if len(timings) < FEWEST_CALLS:
        return spent_s < 5 * _REPEAT_BUDGET_S
    measured_s = sum(each.seconds for each in timings)
    return measured_s < MEASURABLE_S and len(timings) < MOST_CALLS and spent_s < _REPEAT_BUDGET_S


def _same_answer(one: Answer, other: Answer) -> bool:
    a, b = one.result, other.result
    x, y = (() if each.levels is None else each.levels for each in (one, other))
    return (a.status, a.solution) == (b.status, b.solution) and np.array_equal(x, y)
