"""The cheapest solution over sets with gaps, by branch and bound on the cheapest over ranges.

A branch is the solutions between a least and a greatest one. If the gaps are ignored, a flow finds
its cheapest solution, and so a bound on its cost. If that puts an unknown into a gap, the branch is
split into the solutions with that unknown below the gap, and those with it above.

Each group of unknowns has its own depth-first search, since one search over all would multiply
their branches. The searches go in step: one flow serves the newest branch of every group.

A solution's rank is one number that orders by cost, and then by how far the levels lie below the
top. The solution of least rank is the greatest of the cheapest.
"""

from dataclasses import dataclass

import numpy as np

from ..model.numbers.rationals import Array
from .groups import Groups
from .lattice import greatest_under, least_over
from .progress import Limit
from .ranges import cheapest_in_ranges

_SLIGHT = 1e-12  # the pressure on an unknown without any, so that the depth in its gap still counts
# The finished groups are dropped from the arrays once the others have only this share of them.
KEPT_SHARE = 1 / 2


@dataclass
class _Stacks:
    """The open branches of every group, oldest first.

    Attributes:
        height: The number of each group's branches.
        bounds: No solution in branch `i` of group `g` ranks before `bounds[i, g]`.
        ends: `ends[i, x]` has four levels of unknown `x` in branch `i` of its group: the least and
            the greatest, and the same in the sibling, a branch that is searched just before. If
            there is no sibling, its levels are -1.
    """

    height: Array
    bounds: Array
    ends: Array

    def push(self, groups: Groups, chosen: Array, bounds: Array, *ends: Array) -> None:
        """Give a further branch to each group in the mask `chosen`."""
        if self.height.max() == len(self.bounds):
            self.bounds = np.concatenate([self.bounds, self.bounds])
            self.ends = np.concatenate([self.ends, self.ends])
        members = chosen[groups.of_unknown]
        self.bounds[self.height[chosen], chosen] = bounds[chosen]
        self.ends[self.height[groups.of_unknown[members]], members] = np.array(ends).T[members]
        self.height += chosen

    def prune(self, ranks: Array) -> None:
        """Drop each group's newest branches as long as they cannot beat its given rank."""
        while True:
            newest = self.bounds[self.height - 1, np.arange(len(ranks))]
            if not (hopeless := (self.height > 0) & (newest >= ranks)).any():
                return
            self.height -= hopeless


class Branching:
    """The searches of some groups. Its attributes are valid even after `run` has raised.

    Attributes:
        best: The best levels found for the groups that are searched, and `start` for the others.
        lower_bounds: For each group, a cost that none of its solutions is below.
    """

    def __init__(self, groups: Groups, wanted: Array, start: Array, at_least: Array) -> None:
        """The grid must be narrowed, and `start` must solve each group in the mask `wanted`."""
        grid = groups.grid
        self.best, self.lower_bounds = start.copy(), at_least.copy()
        # `_groups` shrinks. The two arrays say which unknowns and groups it still has.
        self._groups = groups
        self._unknowns, self._numbers = np.arange(grid.n), np.arange(groups.number)
        self._ranks_per_cost = grid.n * grid.sets.span + 1
        self._best_ranks = self._ranks(groups.costs(start), start)
        least, greatest = grid.sets.lowest(grid.n), grid.sets.highest(grid.n)
        ends = np.array([least, greatest, *np.full((2, grid.n), -1)]).T
        bounds = self._ranks(at_least, greatest)
        self._open = _Stacks(wanted.astype(np.int64), bounds[None], ends[None])
        self._prune(wanted)

    def run(self, limit: Limit) -> None:
        """Search until `best` is proved to be the best. Raise Unsolved if the limit is hit."""
        drop_at = self._groups.grid.n
        while (searching := self._open.height > 0).any():
            if (size := np.count_nonzero(searching[self._groups.of_unknown])) <= drop_at:
                self._keep_only(searching)
                drop_at = KEPT_SHARE * size
            searching = self._open.height > 0
            self._split(searching, limit)
            self._prune(searching)

    def _split(self, searching: Array, limit: Limit) -> None:
        """Replace each group's newest branch by its parts, with the likelier part on top."""
        groups, grid, group = self._groups, self._groups.grid, self._groups.of_unknown
        least, greatest = self._without_dominated(searching)
        levels, pressure = cheapest_in_ranges(grid, groups.objective, least, greatest, limit)
        self._open.height -= searching
        bounds = self._ranks(groups.costs(levels), levels)
        if not (promising := searching & (bounds < self._best_ranks)).any():
            return
        windows, below = grid.sets.floors(np.arange(grid.n), levels)
        if not len(in_gaps := np.flatnonzero((below < levels) & promising[group])):
            self._offer(levels)  # a group that is not promising will not take it
            return
        self._offer(greatest_under(grid, levels))
        self._offer(least_over(grid, levels))
        # Split each group at the unknown that should cost most to move out of its gap, either way.
        down = (levels - below)[in_gaps]
        up = grid.sets.low[windows[in_gaps] + 1] - levels[in_gaps]
        price = pressure[in_gaps] + _SLIGHT
        dearest_first = np.argsort(-(price * down) * (price * up), kind="stable")
        chosen = dearest_first[np.unique(group[in_gaps[dearest_first]], return_index=True)[1]]
        at_chosen, down_first = np.zeros((2, grid.n), np.bool_)
        at_chosen[in_gaps[chosen]] = True
        down_first[in_gaps[chosen]] = down[chosen] < up[chosen]
        lower = least, greatest_under(grid, np.where(at_chosen, levels, greatest))
        upper = least_over(grid, np.where(at_chosen, levels, least)), greatest
        first, second = np.where(groups.have(down_first)[group], (lower, upper), (upper, lower))
        split = groups.have(at_chosen)
        self._open.push(groups, split, bounds, *second, *first)
        self._open.push(groups, split, bounds, *first, *np.full_like(first, -1))

    def _without_dominated(self, searching: Array) -> tuple[Array, Array]:
        """Return the least and the greatest solution of the newest branches that need a search.

        Let `z` be the best solution of the lower sibling, and `s` any solution of the upper one.
        The cost is submodular: `max(s, z)` and `min(s, z)` together cost no more than `s` and `z`.
        Since `min(s, z)` lies in the lower sibling, it is no better than `z`, and so `max(s, z)` is
        no worse than `s`. The same holds with upper and lower exchanged.

        We know `z` only if the best solution so far lies in the sibling. A group that has finished
        is held at its best solution.
        """
        groups, group, best = self._groups, self._groups.of_unknown, self.best[self._unknowns]
        newest = self._open.ends[self._open.height[group] - 1, np.arange(len(best))]
        least, greatest, sibling_least, sibling_greatest = np.where(
            searching[group], newest.T, best
        )
        in_sibling = ~groups.have((best < sibling_least) | (best > sibling_greatest))
        above = groups.have(best > greatest)
        return (
            np.where((in_sibling & ~above)[group], np.maximum(least, best), least),
            np.where((in_sibling & above)[group], np.minimum(greatest, best), greatest),
        )

    def _prune(self, searched: Array) -> None:
        """Drop the branches that cannot win, and update the lower bounds of the searched groups."""
        self._open.prune(self._best_ranks)
        # A part's bound is never below that of the whole, so the oldest branch has the least.
        oldest = np.minimum(self._open.bounds[0], self._best_ranks)
        ranks = np.where(self._open.height > 0, oldest, self._best_ranks)
        self.lower_bounds[self._numbers[searched]] = ranks[searched] // self._ranks_per_cost

    def _keep_only(self, wanted: Array) -> None:
        self._groups, unknowns, groups = self._groups.only(wanted)
        self._unknowns, self._numbers = self._unknowns[unknowns], self._numbers[groups]
        self._best_ranks = self._best_ranks[groups]
        old = self._open
        self._open = _Stacks(old.height[groups], old.bounds[:, groups], old.ends[:, unknowns])

    def _offer(self, levels: Array) -> None:
        """Keep each group's part of the levels, if that is its best solution so far."""
        ranks = self._ranks(self._groups.costs(levels), levels)
        better = (ranks < self._best_ranks)[self._groups.of_unknown]
        self.best[self._unknowns[better]] = levels[better]
        self._best_ranks = np.minimum(ranks, self._best_ranks)

    def _ranks(self, costs: Array, levels: Array) -> Array:
        depths = self._groups.sums(self._groups.grid.sets.span - levels)
        return costs * self._ranks_per_cost + depths
