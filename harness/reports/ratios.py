"""One solver's costs divided by another's: their mean, and the instances at the two extremes."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from statistics import fmean, median
from typing import NamedTuple

from .estimates import Estimate, margin, ratio_within
from .measures import WALL
from .outcomes import Outcome, run_name
from .series import Series
from .summary import Summary

_NOISE_OF_A_MEDIAN = math.sqrt(math.pi / 2)  # relative to that of a mean, for normal noise

Match = tuple[str, str]  # the label of a solver, and that of the solver to divide its costs by


class Average(NamedTuple):
    """A geometric mean in which each series has the same weight."""

    ratio: Estimate  # its interval holds the noise, and not the differences among the series
    by_series: list[float]


class Extreme(NamedTuple):
    """The ratio on one instance. If a solver timed out, it is only a bound, as `sign` says."""

    ratio: float
    sign: str  # "", "over " or "under "
    own: Outcome
    base: Outcome

    @property
    def instance(self) -> str:
        return run_name(self.own.row)


def pairs(series: Series, match: Match) -> list[tuple[Outcome, Outcome]]:
    """Return the two solvers' outcomes on each instance that both were given."""
    bases = {outcome.task: outcome for outcome in series.outcomes(match[1])}
    return [(own, bases[own.task]) for own in series.outcomes(match[0]) if own.task in bases]


def at_its_largest(series: Series, match: Match) -> Series:
    """Return the part of a series with the largest size that both solvers reached, if any."""
    size = min(series.reach(solver) or 0 for solver in match)
    parts = {x: {size: series.by_solver.get(x, {}).get(size, [])} for x in match}
    return replace(series, by_solver=parts)


def average(
    every: Iterable[Series],
    matches: Sequence[Match],
    costs: Callable[[Outcome], list[float]] = lambda outcome: outcome.costs,
) -> Average | None:
    """Return the mean ratio on the instances where both solvers have a cost, or None.

    The series are what the user chose to run, and no random sample. So the interval comes from the
    scatter within each of them. The goals of one series count together.
    """
    by_series: dict[tuple[str, str], dict[int | None, list[tuple[list[float], ...]]]] = {}
    for series in every:
        for own, base in (pair for match in matches for pair in pairs(series, match)):
            if costs(own) and costs(base):
                seeds = by_series.setdefault((series.stored, series.axis), {})
                seeds.setdefault(own.row.seed, []).append((costs(own), costs(base)))
    if not by_series:
        return None
    means, samples = zip(*(_logarithms(list(x.values())) for x in by_series.values()), strict=True)
    noise = margin(samples) if min(map(len, samples)) > 1 else math.inf
    return Average(ratio_within(fmean(means), noise), [math.exp(mean) for mean in means])


def _logarithms(seeds: list[list[tuple[list[float], ...]]]) -> tuple[float, list[float]]:
    """Return the logarithm of a series' ratio, and independent samples that show its noise.

    Each seed has a list of pairs of costs. A sample is a seed or, if there is only one, a repeat.
    """
    by_seed = [fmean(math.log(median(a) / median(b)) for a, b in costs) for costs in seeds]
    if len(seeds) > 1:
        return fmean(by_seed), by_seed
    repeats = range(min(len(side) for pair in seeds[0] for side in pair))
    by_repeat = [fmean(math.log(a[i] / b[i]) for a, b in seeds[0]) for i in repeats]
    return by_seed[0], [_NOISE_OF_A_MEDIAN * each for each in by_repeat]


def extremes(summary: Summary, solver: str) -> list[Extreme]:
    """Return a solver's ratio to the first solver on each instance, in ascending order."""
    found = []
    for series in summary.series:
        for own, base in pairs(series, (solver, summary.solvers[0])):
            if own.costs and base.costs:
                found.append(Extreme(own.cost / base.cost, "", own, base))
            elif summary.measure.is_time and own.state == "timeout" and base.solved:
                found.append(Extreme(_to_the_limit(own, base), "over ", own, base))
            elif summary.measure.is_time and base.state == "timeout" and own.solved:
                found.append(Extreme(1 / _to_the_limit(base, own), "under ", own, base))
    return sorted(found, key=lambda each: each.ratio)


def _to_the_limit(late: Outcome, solved: Outcome) -> float:
    return late.row.timeout_s / median(solved.costs_by(WALL))
