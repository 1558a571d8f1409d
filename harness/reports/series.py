"""Instances that differ only in size and seed, and how a solver's cost grows along them."""

from collections.abc import Callable
from statistics import geometric_mean, median
from typing import NamedTuple

from .estimates import Estimate, exponent
from .outcomes import Outcome, Task, task_name

Measure = Callable[[Outcome], list[float]]  # of each repeat

MEASURES: dict[str, Measure] = {
    "time": lambda outcome: outcome.times,
    "work": lambda outcome: [run.work for run in outcome.runs if run.work],
}

ABOVE_FIXED_COST = 3  # times over, for a size to count toward the slope of time
_COLD_START_S = 3e-4  # the fixed cost in a folder of format 1, which recorded none


class Point(NamedTuple):
    """The geometric mean over the seeds of their medians. `spread` holds those medians, or for a
    single seed its repeats."""

    size: int
    value: float
    spread: list[float]
    seeds: list[float]


class Series(NamedTuple):
    name: str
    axis: str
    by_solver: dict[str, dict[int, list[Outcome]]]  # and by size

    @property
    def sizes(self) -> list[int]:
        return sorted({size for sizes in self.by_solver.values() for size in sizes})

    def points(self, solver: str, measure: str) -> list[Point]:
        """At the sizes where every seed was solved, since the others would flatter it."""
        points = []
        for size, outcomes in sorted(self.by_solver.get(solver, {}).items()):
            if all(repeats := [MEASURES[measure](outcome) for outcome in outcomes]):
                seeds = [median(each) for each in repeats]
                spread = seeds if len(seeds) > 1 else repeats[0]
                points.append(Point(size, geometric_mean(seeds), spread, seeds))
        return points

    def fixed_cost(self, solver: str, measure: str) -> float:
        every = self.by_solver.get(solver, {}).values()
        costs = [run.fixed_s or _COLD_START_S for seeds in every for o in seeds for run in o.runs]
        return median(costs) if measure == "time" and costs else 0

    def fitted(self, solver: str, measure: str) -> list[Point]:
        least = ABOVE_FIXED_COST * self.fixed_cost(solver, measure)
        return [point for point in self.points(solver, measure) if min(point.seeds) > least]

    def slope(self, solver: str, measure: str) -> Estimate | None:
        fixed, points = self.fixed_cost(solver, measure), self.fitted(solver, measure)
        return exponent([(p.size, value - fixed) for p in points if p.size for value in p.seeds])


def series_of(tasks: dict[Task, dict[str, Outcome]]) -> list[Series]:
    found: dict[tuple[str, str], Series] = {}
    for (_, goal), by in tasks.items():
        for solver, outcome in by.items():
            if (row := outcome.row).series:
                key = (task_name((row.series, goal)), row.axis)
                sizes = found.setdefault(key, Series(*key, {})).by_solver.setdefault(solver, {})
                sizes.setdefault(row.size or 0, []).append(outcome)
    return list(found.values())
