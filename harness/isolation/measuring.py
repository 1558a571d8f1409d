"""Times one solver on one instance. This code runs inside the worker process."""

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
from . import caches, memory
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
    """Calls one solver and measures the calls.

    With `may_cache`, it also tests whether the solver caches its answers; see `caches`.
    """

    def __init__(self, solver: Solver, shared: SharedState, may_cache: bool = False) -> None:
        self._may_cache = may_cache
        # The seconds of the first timed call on each instance, by the hash of its pickle.
        self._first_times: dict[int, float] = {}
        self._solver = guarded(solver)
        self._shared = shared
        self._watch: Stopwatch | None = None
        self._compiled = False  # whether Numba compiled anything during the latest call
        self._listening = False
        self._calibration = Calibration()

    def measure(self, request: Request) -> Reply:
        """Solve the request's system, and repeat the call if it is timed and too short."""
        payload, goal, timed = request.pickled_system or b"", request.goal, request.timed
        settings = SolveSettings(goal == "any", threads=request.threads)
        self._children_bytes = memory.of_children()
        answer, first = self._call(payload, goal, settings, counts_memory=timed)
        earliest_s = self._first_times.setdefault(hash(payload), first.seconds) if timed else 0
        if self._compiled and timed and answer.result.status in ANSWERS:
            # Numba compiled during the call, which distorts its timing, so the call is made again.
            answer, first = self._call(payload, goal, settings, counts_memory=True)
        answers, timings = [answer], [first]
        started = time.monotonic()
        while timed and answer.result.status in ANSWERS and _needs_another_call(timings, started):
            answer, timing = self._call(payload, goal, settings, counts_memory=False)
            timings.append(timing)
            if not _same_answer(answer, answers[0]) and (
                len(answers) < _MOST_ANSWERS or answer.result.status not in ANSWERS
            ):
                answers.append(answer)
        median = _median(timings)
        uncached = []  # the timings to report instead, if the solver has a cache
        if timed and self._may_cache and answer.result.status in ANSWERS:

            def time_variant(system: bytes) -> Timing | None:
                other, timing = self._call(system, goal, settings, counts_memory=False)
                return timing if other.result.status == answer.result.status else None

            # A long call is not repeated, so a cache can help it only if an earlier run had the
            # same instance. In that case the test is needed only if the earlier run was slower.
            if len(timings) > 1 or earliest_s > caches.FACTOR * median.seconds:
                uncached = caches.first_calls_if_cached(payload, median.seconds, time_variant)
        timing = _median(uncached or timings)._replace(
            calls=len(uncached or timings),
            growth=first.growth,
            calibration_s=self._calibration.seconds() if timed else None,
            cached=bool(uncached),
        )
        return Reply(answers, timing)

    def _call(
        self, payload: bytes, goal: str, settings: SolveSettings, counts_memory: bool
    ) -> tuple[Answer, Timing]:
        """Call the solver once, and return its answer and the timing of the call.

        Each call unpickles its own copy of the system, so that no call gains from an index or other
        data that an earlier call attached to the system.
        """
        system = pickle.loads(payload)
        watch = Stopwatch(self._shared, counts_memory, self._children_bytes)
        settings = replace(settings, stopwatch=watch)
        self._listen_to_numba()
        self._watch = watch
        self._compiled = False
        result = solve_for_goal(self._solver, system, goal, settings)
        self._watch = None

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
        timing = Timing(watch.seconds, watch.cpu_seconds, result.encode_s, stated, 1, watch.growth)
        return Answer(result, levels), timing

    def _listen_to_numba(self) -> None:
        """Arrange for the clock to pause whenever Numba compiles, be it our code or a user's."""
        if self._listening or "numba" not in sys.modules:
            return
        from numba.core import event

        meter = self

        class Listener(event.Listener):
            def on_start(self, event: object) -> None:
                meter._compiled = True
                if meter._watch is not None:
                    meter._watch.pause()

            def on_end(self, event: object) -> None:
                if meter._watch is not None:
                    meter._watch.resume()

        event.register("numba:compiler_lock", Listener())
        self._listening = True


def _median(timings: list[Timing]) -> Timing:
    """Return the timing with the median time, or the faster of the two in the middle."""
    return sorted(timings, key=lambda each: each.seconds)[(len(timings) - 1) // 2]


def _needs_another_call(timings: list[Timing], started: float) -> bool:
    if timings[0].seconds >= MEASURABLE_S and len(timings) == 1:
        return False
    budget_s = _REPEAT_BUDGET_S if len(timings) >= FEWEST_CALLS else 5 * _REPEAT_BUDGET_S
    within_budget = time.monotonic() - started < budget_s
    short = sum(each.seconds for each in timings) < MEASURABLE_S and len(timings) < MOST_CALLS
    return within_budget and (short or len(timings) < FEWEST_CALLS)


def _same_answer(one: Answer, other: Answer) -> bool:
    a, b = one.result, other.result
    x, y = (() if each.levels is None else each.levels for each in (one, other))
    return (a.status, a.solution) == (b.status, b.solution) and np.array_equal(x, y)
