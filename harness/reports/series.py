"""Instances that differ only in size and seed, and how a solver's cost grows along them."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from statistics import median
from typing import NamedTuple

from ..store.rows import Row
from .estimates import Estimate, exponent
from .outcomes import UNSOLVED, Outcome, Task, task_name

MEASURES: dict[str, Callable[[Outcome], list[float]]] = {  # each gives a figure for each repeat
    "time": lambda outcome: outcome.times,
    "work": lambda outcome: [run.work for run in outcome.runs if run.work],
}
FEWEST_SIZES = 4  # for a fit
ABOVE_FIXED_COST = 3  # a time is fitted only if it is this many times the solver's fixed cost
_COLD_START_S = 3e-4  # the fixed cost in a folder of format 1, which recorded none


class Point(NamedTuple):
    """`value` is the median over the seeds of each seed's median.

    `spread` holds the seeds' medians or, for a single seed, its repeats.
    """

    size: int
    value: float
    spread: list[float]
    seeds: dict[int | None, float]


class Fit(NamedTuple):
    """`cut_short` says that the solver failed at a larger size, so the exponent may flatter it."""

    exponent: Estimate
    sizes: list[int]
    seeds: int
    cut_short: bool


@dataclass(frozen=True)
class Series:
    """`stored` is its name in `runs.csv`. An instance from a file is a series of its own."""

    stored: str
    name: str
    axis: str
    by_solver: dict[str, dict[int, list[Outcome]]] = field(default_factory=dict)  # and by size

    @property
    def sizes(self) -> list[int]:
        return sorted({size for sizes in self.by_solver.values() for size in sizes})

    def outcomes(self, solver: str) -> list[Outcome]:
        return [each for seeds in self.by_solver.get(solver, {}).values() for each in seeds]

    def points(self, solver: str, measure: str = "time") -> dict[int, Point]:
        """Return the sizes at which every seed was solved. The others would flatter the solver."""
        points = {}
        for size, outcomes in sorted(self.by_solver.get(solver, {}).items()):
            if all(repeats := [MEASURES[measure](outcome) for outcome in outcomes]):
                medians = [median(each) for each in repeats]
                seeds = {o.row.seed: value for o, value in zip(outcomes, medians, strict=True)}
                spread = medians if len(medians) > 1 else repeats[0]
                points[size] = Point(size, median(medians), spread, seeds)
        return points

    def state(self, solver: str, size: int) -> str:
        """Return the worst outcome of the seeds at a size, or "-" if the solver was not run."""
        states = {outcome.state for outcome in self.by_solver.get(solver, {}).get(size, [])}
        return next((state for state in (*UNSOLVED, "solved") if state in states), "-")

    def fit(self, solver: str, measure: str) -> Fit | None:
        costs = [run.fixed_s or _COLD_START_S for o in self.outcomes(solver) for run in o.runs]
        fixed = median(costs) if measure == "time" and costs else 0
        every = self.points(solver, measure).values()
        points = [p for p in every if p.size and min(p.seeds.values()) > ABOVE_FIXED_COST * fixed]
        if len(points) < FEWEST_SIZES:
            return None
        sizes = [point.size for point in points]
        curves = [
            [point.seeds[seed] - fixed for point in points]
            for seed in points[0].seeds
            if all(seed in point.seeds for point in points)
        ]
        larger = (self.state(solver, size) for size in self.sizes if size > sizes[-1])
        cut_short = any(state in UNSOLVED for state in larger)
        return Fit(exponent(sizes, curves), sizes, len(curves), cut_short) if curves else None


def series_of(tasks: dict[Task, dict[str, Outcome]]) -> list[Series]:
    found: dict[tuple[str, str], Series] = {}
    for (instance, goal), by in tasks.items():
        for solver, outcome in by.items():
            row = outcome.row
            stored, axis = (row.series, row.axis) if row.series else (instance, "n")
            name = task_name((stored, goal))
            series = found.setdefault((name, axis), Series(stored, name, axis))
            size = (row.size if row.series else row.n) or 0
            series.by_solver.setdefault(solver, {}).setdefault(size, []).append(outcome)
    names = [
        without_an_unused_k(s.name, [o.row for solver in s.by_solver for o in s.outcomes(solver)])
        for s in found.values()
    ]
    counts = Counter(names)
    return [
        replace(series, name=name) if counts[name] == 1 else series
        for series, name in zip(found.values(), names, strict=True)
    ]


def without_an_unused_k(name: str, rows: list[Row]) -> str:
    """A generator may ignore the k that it is given, and its name would then mislead."""
    real = {str(row.k) for row in rows if row.k and row.series}
    return re.sub(r"-k(\d+)\b", lambda k: k[0] if not real or k[1] in real else "", name)
