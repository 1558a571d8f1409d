"""The cheapest solution over sets with gaps, by branch and bound on the cheapest over ranges.

A branch is the solutions between a least and a greatest one. If the gaps are ignored, a flow finds
its cheapest solution, and so a bound on its cost. If that puts an unknown into a gap, the branch is
split into the solutions with that unknown below the gap, and those with it above.

Solutions are ranked by their cost, and then by the negated sum of their levels. The first in that
order is the greatest of the cheapest.
"""

from typing import NamedTuple

import numpy as np

from ..model.numbers.rationals import Array
from ..model.sets.grid import Grid
from .lattice import greatest_under, least_over
from .objective import Objective
from .progress import Limit
from .ranges import cheapest_in_ranges

Rank = tuple[int, int]

_SLIGHT = 1e-12  # the pressure on an unknown without any, so that the depth in its gap still counts


class _Branch(NamedTuple):
    least: Array
    greatest: Array
    bound: Rank  # no solution in the branch ranks before this
    sibling: tuple[Array, Array] | None  # the least and greatest solution of a branch taken earlier


class Branching:
    """A depth-first search. `best` and `lower_bound` are valid even after `run` has raised."""

    def __init__(self, grid: Grid, objective: Objective, start: Array, at_least: int) -> None:
        """The grid must be narrowed. `start` is a solution, and none costs under `at_least`."""
        self._grid, self._objective = grid, objective
        self.best, self._best_rank = start, self._rank(start)
        least, greatest = grid.sets.lowest(grid.n), grid.sets.highest(grid.n)
        self._open = [_Branch(least, greatest, (at_least, -sum(greatest.tolist())), None)]

    @property
    def lower_bound(self) -> int:
        return min([self._best_rank, *(branch.bound for branch in self._open)])[0]

    def run(self, limit: Limit) -> None:
        """Search until `best` is proved to be the best. Raise Unsolved if the limit is hit."""
        while self._open:
            # The branch stays open until its parts are known, so that it counts in `lower_bound`.
            parts = self._split(self._open[-1], limit)
            self._open[-1:] = parts

    def _split(self, branch: _Branch, limit: Limit) -> list[_Branch]:
        """Return the parts of a branch that may hold a better solution, with the likelier last."""
        if branch.bound >= self._best_rank:
            return []
        grid = self._grid
        least, greatest = self._without_dominated(branch)
        levels, pressure = cheapest_in_ranges(grid, self._objective, least, greatest, limit)
        if (bound := self._rank(levels)) >= self._best_rank:
            return []
        windows, below = grid.sets.floors(np.arange(grid.n), levels)
        if not len(in_gaps := np.flatnonzero(below < levels)):
            self._offer(levels)
            return []
        self._offer(greatest_under(grid, levels))
        self._offer(least_over(grid, levels))
        # Split at the unknown that should cost most to move out of its gap, either way.
        down = (levels - below)[in_gaps]
        up = grid.sets.low[windows[in_gaps] + 1] - levels[in_gaps]
        price = pressure[in_gaps] + _SLIGHT
        chosen = np.argmax((price * down) * (price * up))
        at_chosen = np.arange(grid.n) == in_gaps[chosen]
        lower = least, greatest_under(grid, np.where(at_chosen, levels, greatest))
        upper = least_over(grid, np.where(at_chosen, levels, least)), greatest
        first, second = (lower, upper) if down[chosen] < up[chosen] else (upper, lower)
        return [_Branch(*second, bound, sibling=first), _Branch(*first, bound, sibling=None)]

    def _without_dominated(self, branch: _Branch) -> tuple[Array, Array]:
        """Return the least and the greatest solution of the branch that still need to be searched.

        Let `z` be the best solution of the lower sibling, and `s` any solution of the upper one.
        The cost is submodular: `max(s, z)` and `min(s, z)` together cost no more than `s` and `z`.
        Since `min(s, z)` lies in the lower sibling, it is no better than `z`, and so `max(s, z)` is
        no worse than `s`. The same holds with upper and lower exchanged.
        """
        least, greatest, _, sibling = branch
        if sibling is None or (self.best < sibling[0]).any() or (self.best > sibling[1]).any():
            return least, greatest
        if (self.best <= greatest).all():
            return np.maximum(least, self.best), greatest
        return least, np.minimum(greatest, self.best)

    def _offer(self, levels: Array) -> None:
        if (rank := self._rank(levels)) < self._best_rank:
            self.best, self._best_rank = levels, rank

    def _rank(self, levels: Array) -> Rank:
        return self._objective.without_tables(levels), -sum(levels.tolist())
