"""Series of instances, and how a solver's cost grows with the size along a series.

The instances of a series differ only in size and seed. A solver's *fixed cost* is its time on a
tiny system. It is subtracted before an exponent is fitted, since it does not grow with the size.
"""

from collections import Counter
from dataclasses import dataclass, field, replace
from fractions import Fraction
from statistics import median
from typing import NamedTuple

from .estimates import Estimate, exponent
from .measures import WALL, Measure
from .outcomes import UNSOLVED, Outcome, Task, task_name, without_an_unused_k

FEWEST_SIZES = 4  # fitting an exponent needs this many sizes
ABOVE_FIXED_COST = 3  # a time is fitted only if it exceeds this many times the fixed cost
_COLD_START_S = 3e-4  # the fixed cost to assume if none is recorded, as in folders of format 1
_REACHED = ("solved", "wrong", "error")
_NEARLY_ALL = Fraction(5, 6)  # this share of the solvers that reach any size at all


class Point(NamedTuple):
    """One solver's cost at one size of a series."""

    size: int
    value: float  # the median of the seeds' medians
    spread: list[float]  # the seeds' medians or, if there is only one seed, its repeats
    seeds: dict[int | None, float]  # by seed, the median of its repeats
    is_marked: bool  # whether some repeat timed out


class Fit(NamedTuple):
    """An exponent of growth, with the sizes and the number of seeds that it was fitted to."""

    exponent: Estimate
    sizes: list[int]
    seeds: int
    cut_short: bool  # a larger size was not solved, so the true exponent may be higher


@dataclass(frozen=True)
class Series:
    """The outcomes of one series for one goal. An instance from a file is a series of its own."""

    stored: str  # the name in `runs.csv`
    name: str  # the name that reports show
    axis: str  # the size that varies: "n", "m" or "k"
    # The outcomes of the seeds, by solver and then by size.
    by_solver: dict[str, dict[int, list[Outcome]]] = field(default_factory=dict)

    @property
    def sizes(self) -> list[int]:
        return sorted({size for sizes in self.by_solver.values() for size in sizes})

    def outcomes(self, solver: str) -> list[Outcome]:
        return [each for seeds in self.by_solver.get(solver, {}).values() for each in seeds]

    def points(self, solver: str, measure: Measure) -> dict[int, Point]:
        """Return a point for each size at which the solver solved every seed.

        Other sizes are left out, since a median of only the solved seeds would favour the solver.
        """
        points = {}
        for size, outcomes in sorted(self.by_solver.get(solver, {}).items()):
            if all(repeats := [outcome.costs_by(measure) for outcome in outcomes]):
                medians = [median(each) for each in repeats]
                seeds = {o.row.seed: value for o, value in zip(outcomes, medians, strict=True)}
                spread = medians if len(medians) > 1 else repeats[0]
                is_marked = any(outcome.missed for outcome in outcomes)
                points[size] = Point(size, median(medians), spread, seeds, is_marked)
        return points

    def has(self, measure: Measure) -> bool:
        """Return whether some solver's cost is known here, and more than the least that counts."""
        every = (self.points(solver, measure).values() for solver in self.by_solver)
        return any(point.value > measure.least for points in every for point in points)

    def state(self, solver: str, size: int) -> str:
        """Return the worst outcome of the seeds at a size, or "-" if the solver was not run."""
        states = {outcome.state for outcome in self.by_solver.get(solver, {}).get(size, [])}
        return next((state for state in (*UNSOLVED, "solved") if state in states), "-")

    def reach(self, solver: str) -> int | None:
        """Return the largest size at which the solver solved every seed, if there is one."""
        return max(self.points(solver, WALL), default=None)

    @property
    def is_unfinished(self) -> bool:
        """Whether the series has several sizes, and some solver did not solve the largest."""
        sizes = self.sizes
        return len(sizes) > 1 and any(self.reach(each) != sizes[-1] for each in self.by_solver)

    def size_to_show(self, wanted: int | None) -> int:
        """Return the size at which the main table shows this series.

        That is the largest size up to `wanted`, or else the smallest. If no size is wanted, it is
        the largest that nearly all the solvers reach. A wrong answer or a crash counts as reaching
        a size, so that it stays in sight.
        """
        if wanted is not None:
            return max((size for size in self.sizes if size <= wanted), default=self.sizes[0])
        reached = {
            size: sum(self.state(solver, size) in _REACHED for solver in self.by_solver)
            for size in self.sizes
        }
        enough = _NEARLY_ALL * max(reached.values())
        return max(size for size, solvers in reached.items() if solvers >= enough)

    def fit(self, solver: str, measure: Measure) -> Fit | None:
        """Fit the exponent with which `measure` grows, or return None if too few sizes qualify."""
        costs = [run.fixed_s or _COLD_START_S for o in self.outcomes(solver) for run in o.runs]
        fixed = median(costs) if measure.is_time and costs else 0
        least = ABOVE_FIXED_COST * max(fixed, measure.least)
        every = self.points(solver, measure).values()
        points = [p for p in every if p.size and min(p.seeds.values()) > least]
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
    """Group outcomes into series.

    Each name is shortened by `without_an_unused_k`, unless two series would then share a name.
    """
    found: dict[tuple[str, str], Series] = {}
    for (instance, goal), by_solver in tasks.items():
        for solver, outcome in by_solver.items():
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
