"""Timing one solver on one instance, inside its worker."""

import pickle
import sys
import time
from dataclasses import replace

import numpy as np

from ...solvers.dispatch import solve_for_goal
from ...solvers.model.result import ANSWERS, without_blame
from ...solvers.model.solution import Solution
from ...solvers.model.solver import Solver, SolveSettings
from ...solvers.plugins.failures import guarded
from ...solvers.plugins.protocol import SelfTimed
from . import caches
from .calibration import Calibration
from .messages import Answer, Reply, Request, Timing
from .stopwatch import Dial, Stopwatch

# A call that takes less than this is repeated until the calls together take as long, since a cold
# start would otherwise decide its time. Preparing each copy may end the repeats sooner.
MEASURABLE_S = 0.02
MOST_CALLS, FEWEST_CALLS, _PATIENCE_S = 100, 3, 0.2


class Meter:
    def __init__(self, solver: Solver, dial: Dial, may_cache: bool = False) -> None:
        self._may_cache = may_cache
        self._first_times: dict[int, float] = {}  # by the hash of each instance
        self._solver, self._dial = guarded(solver), dial
        self._watch: Stopwatch | None = None
        self._compiled = self._listening = False
        self._calibration = Calibration()

    def measure(self, request: Request) -> Reply:
        payload, goal, repeat = request.pickled_system or b"", request.goal, request.timed
        settings = SolveSettings(goal == "any", threads=request.threads)
        answer, first = self._call(payload, goal, settings, counts_memory=True)
        earlier = self._first_times.setdefault(hash(payload), first.seconds) if repeat else 0
        if self._compiled and repeat and answer.result.status in ANSWERS:  # that was no timing
            answer, first = self._call(payload, goal, settings, counts_memory=True)
        answers, timings, started = [answer], [first], time.monotonic()
        while repeat and answer.result.status in ANSWERS and _too_short(timings, started):
            answer, timing = self._call(payload, goal, settings, counts_memory=False)
            timings.append(timing)
            if not _same(answer, answers[0]) and (
                len(answers) < 4 or answer.result.status not in ANSWERS
            ):
                answers.append(answer)
        middle, cached = _median(timings), []
        if repeat and self._may_cache and answer.result.status in ANSWERS:

            def on_disguised(system: bytes) -> Timing | None:
                other, timing = self._call(system, goal, settings, counts_memory=False)
                return timing if other.result.status == answer.result.status else None

            # A long call is made only once. A cache can then help it only if an earlier run had the
            # same instance, so we look for one only if that run was slower.
            if len(timings) > 1 or earlier > caches.FACTOR * middle.seconds:
                cached = caches.first_calls_if_cached(payload, middle.seconds, on_disguised)
        timing = _median(cached or timings)._replace(
            calls=len(cached or timings),
            growth=first.growth,
            calibration_s=self._calibration.seconds() if repeat else None,
            cached=bool(cached),
        )
        return Reply(answers, timing)

    def _call(
        self, payload: bytes, goal: str, settings: SolveSettings, counts_memory: bool
    ) -> tuple[Answer, Timing]:
        """Each call gets a system of its own, so none gains from what another left on it."""
        system, watch = pickle.loads(payload), Stopwatch(self._dial, counts_memory)
        settings = replace(settings, off_the_clock=watch.paused)
        self._listen_to_numba()
        self._watch, self._compiled = watch, False
        watch.start()
        result = solve_for_goal(self._solver, system, goal, settings)
        watch.stop()
        self._watch = None

        result, levels = without_blame(result), None
        result.real_solution = None
        if result.certificate is not None:
            result.certificate = replace(result.certificate, solution=None)
        if isinstance(result.solution, Solution) and result.solution.belongs_to(system):
            levels, result.solution = result.solution.levels, None
        stated = result.seconds if isinstance(result, SelfTimed) else None
        timing = Timing(watch.seconds, watch.cpu_seconds, result.encode_s, stated, 1, watch.growth)
        return Answer(result, levels), timing

    def _listen_to_numba(self) -> None:
        """Compiling, ours or a user's, stops the clock whenever it happens."""
        if self._listening or "numba" not in sys.modules:
            return
        from numba.core import event

        meter = self

        class Listener(event.Listener):
            def on_start(self, event: object) -> None:
                meter._compiled = True
                if meter._watch is not None:
                    meter._watch.stop()

            def on_end(self, event: object) -> None:
                if meter._watch is not None:
                    meter._watch.start()

        event.register("numba:compiler_lock", Listener())
        self._listening = True


def _median(timings: list[Timing]) -> Timing:
    return sorted(timings, key=lambda each: each.seconds)[(len(timings) - 1) // 2]


def _too_short(timings: list[Timing], started: float) -> bool:
    if timings[0].seconds >= MEASURABLE_S and len(timings) == 1:
        return False
    patient = time.monotonic() - started < _PATIENCE_S * (1 if len(timings) >= FEWEST_CALLS else 5)
    short = sum(each.seconds for each in timings) < MEASURABLE_S and len(timings) < MOST_CALLS
    return patient and (short or len(timings) < FEWEST_CALLS)


def _same(one: Answer, other: Answer) -> bool:
    a, b = one.result, other.result
    x, y = (() if each.levels is None else each.levels for each in (one, other))
    return (a.status, a.solution) == (b.status, b.solution) and np.array_equal(x, y)
