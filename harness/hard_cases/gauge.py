"""Measures how a solver's cost grows with the length of a pattern. Every answer is judged.

The cost is divided by a *yardstick*: the claimed bound, or else the cost of another solver, or else
what an easy system of the same size costs. The size of a system is n + m + w.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from ...generators.patterns.language import Pattern, Rule
from ...generators.planted import Kinds
from ...solvers import InputError, Status, System
from ...solvers.model.result import ANSWERS
from ...solvers.model.system import columns_of
from ..fuzzing.trial import Trial
from ..isolation.limits import AT_A_LIMIT
from ..isolation.messages import Timing
from ..judging.evidence import Evidence
from ..judging.smallness import is_small
from .bounds import CONSTANT, GROWING_STEPS, Formula

_EASY = Pattern((Rule("a[i + 1]", "a[i]"),), sets="2 values")  # nothing has to be lowered
_TINY, _LARGE, _TRIES = 4, 1024, 3  # the lengths at which it is timed, and how often
_LEAST_STEP_S = 2e-9  # a solver may pass over an easy system faster than it can do anything else
_FASTEST_STEP_S = 2e-10  # no solver does a unit of work in less time
_HURRIED_S, _START_UPS = 0.25, 5  # a hurried call gets this long, and this many fixed costs
_FAR_SIZE = 2**20  # a score is the logarithm of the ratio that is to be expected at this size
_BEHIND = 0.6  # a pattern is given up once its ratio is below this share of its rival's
_NOMINAL_WORK_S, _NOMINAL_SIZE_S = 1e-8, 1e-6  # these stand in for the clock in a repeatable search


class Rate(NamedTuple):
    """What a solver's call costs on a tiny system, and for each step on an easy one."""

    fixed: float = 0
    step: float = 1

    def of(self, steps: float) -> float:
        return self.fixed + self.step * steps


class Sample(NamedTuple):
    """A pattern's measurement at one length."""

    length: int
    size: int
    ratio: float  # of the cost to the yardstick
    effort_s: float  # what it took to build, solve and judge the system, beyond the fixed cost


class Curve(NamedTuple):
    pattern: Pattern
    samples: list[Sample]
    stalled_at: int | None = None  # the length that got no answer within the limits

    @property
    def slope(self) -> float:
        """The exponent with which the ratio grows in the size, at the last samples."""
        slopes = last_slopes({sample.size: sample.ratio for sample in self.samples})
        return min(slopes[-1], median(slopes)) if slopes else 0

    @property
    def score(self) -> float:
        """A number that rewards both a high ratio and a growing one."""
        if not self.samples:
            return -math.inf
        last = self.samples[-1]
        return math.log(last.ratio) + self.slope * math.log(_FAR_SIZE / last.size)


class Gauge:
    """Measures the first solver of a trial. A second solver, if there is one, is the yardstick.

    With `is_repeatable`, the clock plays no part in a search by work, short of a time-out.
    """

    def __init__(
        self,
        trial: Trial,
        measure: str | None,
        bound: Formula | None,
        kinds: Kinds,
        is_repeatable: bool,
    ) -> None:
        self.trial, self.bound, self.kinds = trial, bound, kinds
        self._solvers = list(trial.workers)
        tiny, large = self._easy_calls(_TINY), self._easy_calls(_LARGE)
        self.measure = _measure_for(measure, tiny)
        self._is_repeatable = is_repeatable and self.measure == "work"
        self._fixed_s = sum(min(x.seconds for x in calls) for calls in tiny.values() if calls)
        self.rates = [self._rate(tiny[each], large[each]) for each in self._solvers]

    @property
    def has_failed(self) -> bool:
        return bool(self.trial.findings.cases)

    def curve(
        self,
        pattern: Pattern,
        lengths: Sequence[int],
        effort_s: float = math.inf,
        rival: Curve | None = None,
        hurried: bool = True,
        least_size: int = 0,
    ) -> Curve:
        """Measure a pattern at ascending lengths, for as long as that is worth it.

        It stops once a length has taken `effort_s` and reached `least_size`. A pattern that falls
        behind its `rival`, or whose system does not grow, gets no samples at all.
        """
        samples: list[Sample] = []
        to_match = {each.length: each.ratio for each in rival.samples} if rival else {}
        for length in lengths:
            sample = self._sample(pattern, length, hurried)
            if not isinstance(sample, Sample):
                return Curve(pattern, samples, length if sample in AT_A_LIMIT else None)
            has_grown = not samples or sample.size > samples[-1].size
            if sample.ratio < _BEHIND * to_match.get(length, 0) or not has_grown:
                return Curve(pattern, [])
            samples.append(sample)
            if sample.effort_s > effort_s and sample.size >= least_size:
                break
        return Curve(pattern, samples)

    def allows(self, system: System) -> bool:
        """Return whether this size and span are allowed, and a bound could be exceeded in time."""
        most_steps = self.trial.limits.timeout / _FASTEST_STEP_S / CONSTANT
        if self.bound and self.bound.of(*dimensions(system)) > most_steps:
            return False
        return self.kinds.allow(system)

    def cost(self, timing: Timing) -> float | None:
        return {"work": timing.work, "cpu": timing.cpu_seconds, "wall": timing.seconds}[
            self.measure
        ]

    def _sample(self, pattern: Pattern, length: int, hurried: bool) -> Sample | Status | None:
        """Return a sample. If there is none, return the first solver's status, or None."""
        started = self.trial.clock()
        system = pattern.system(length)
        if not self.allows(system):
            return None
        evidence, costs = Evidence(system), []
        for solver in self._solvers[: 1 if self.bound else None]:
            answer = self._call(solver, evidence, hurried)
            if not isinstance(answer, Timing) or (cost := self.cost(answer)) is None:
                return answer if isinstance(answer, Status) and not costs else None
            costs.append(cost)
        n, m, k, w = dimensions(system)
        size = n + m + w
        effort_s = self.trial.clock() - started - self._fixed_s
        if self._is_repeatable:
            effort_s = _NOMINAL_WORK_S * sum(costs) + _NOMINAL_SIZE_S * size
        # A cost below that of an easy system, as after an early "infeasible", tells nothing.
        own, *other = (max(x, rate.of(size)) for x, rate in zip(costs, self.rates, strict=False))
        steps = self.bound.of(n, m, k, w) if self.bound else size
        yardstick = other[0] if other else self.rates[0].of(steps)
        return Sample(length, size, own / yardstick, effort_s)

    def _call(self, solver: str, evidence: Evidence, hurried: bool) -> Timing | Status | None:
        """Return a right answer's timing, or the status of no answer, or None after a fault."""
        if self.has_failed:
            return None
        limits = self.trial.limits
        if hurried and not is_small(evidence.system):
            seconds = min(_HURRIED_S + _START_UPS * self._fixed_s, limits.timeout)
            limits = replace(limits, timeout=seconds)
        (run,) = self.trial.ask(solver, [(evidence, self.trial.goals[0], limits)])
        if self.has_failed:
            return None
        return run.timing if run.result.status in ANSWERS else run.result.status

    def _easy_calls(self, length: int) -> dict[str, list[Timing]]:
        """Return, by solver, the timings of the calls that it answers on an easy system."""
        evidence = Evidence(_EASY.system(length))
        calls = {x: [self._call(x, evidence, False) for _ in range(_TRIES)] for x in self._solvers}
        return {x: [each for each in calls[x] if isinstance(each, Timing)] for x in calls}

    def _rate(self, tiny: list[Timing], large: list[Timing]) -> Rate:
        if self.measure == "work":
            return Rate()
        fixed, more = (
            min((self.cost(x) or 0 for x in calls), default=0) for calls in (tiny, large)
        )
        return Rate(fixed, max((more - fixed) / (2 * _LARGE), _LEAST_STEP_S))


def last_slopes(ratios: dict[int, float]) -> list[float]:
    """Return the exponent of each of the last steps, given ratios by ascending size.

    Their median is the measure of growth, since one jump may be only a threshold in the solver. A
    ratio that merely recovers from a lucky size does not count as growing.
    """
    slopes, record = [], 0.0
    for (size, a), (larger, b) in pairwise(ratios.items()):
        record = max(record, a)
        slopes.append(math.log(min(b / a, max(b / record, 1)), larger / size))
    return slopes[-GROWING_STEPS:]


def dimensions(system: System) -> tuple[int, int, int, int]:
    """Return n, m, k and w. Unknowns with the same set share its windows."""
    return system.n, system.m, system.k, len(columns_of(system).sets.low)


def _measure_for(wanted: str | None, calls: dict[str, list[Timing]]) -> str:
    """Return the measure to use, given some calls of each solver."""
    without_work = [x for x, each in calls.items() if any(call.work is None for call in each)]
    if wanted == "work" and without_work:
        raise InputError(f"solver {without_work[0]} counts no work; use the measure cpu")
    if wanted != "cpu" and not without_work:
        return "work"
    has_cpu = all(call.cpu_seconds is not None for each in calls.values() for call in each)
    return "cpu" if has_cpu else "wall"
