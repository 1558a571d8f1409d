"""The cheapest solution by minimum-cost flows, whose work does not grow with the number of values.

One flow finds the cheapest solution if the gaps in the sets are ignored. The unknowns are then put
into groups, which that solution's tight constraints join. Each group with an unknown in a gap is
searched apart from the others, since one search over all would multiply their branches. If the
groups' answers break a constraint between two of them, those are merged and searched again. Once
none does, no solution can be cheaper, since the groups had fewer constraints than the whole.

A soft constraint between two groups is taken to stay on the side of its bound where the first flow
left it. It then costs nothing, or else acts as a weight on each of its unknowns. Neither is ever
more than its true cost. It counts as broken once it changes sides.
"""

from typing import Any

import numpy as np

from ..model.numbers.rationals import Array, holding, peak
from ..model.sets.grid import Grid
from .branching import Branching
from .lattice import greatest_under, least_over
from .objective import Objective, Unsolved, products
from .progress import BestSoFar, Limit
from .ranges import cheapest_in_ranges


def cheapest_by_flow(grid: Grid, objective: Objective, progress: BestSoFar, limit: Limit) -> Array:
    """Return the greatest of the cheapest solutions. The grid must be narrowed.

    Raise Unsolved if the numbers are too large or the limit is hit. `progress` then has the best
    solution found, and a lower bound.
    """
    least, greatest = grid.sets.lowest(grid.n), grid.sets.highest(grid.n)
    levels = cheapest_in_ranges(grid, objective, least, greatest, limit).levels
    in_gaps = ~grid.sets.contain(levels)
    if not in_gaps.any():
        return levels
    groups = _Groups(grid, objective, levels)
    groups.merge(along_tight=True)
    unsolved = in_gaps
    try:
        while unsolved.any():
            progress.at_least(groups.lower_bound)
            _offer_near(grid, objective, groups.levels, progress, limit)
            for members in groups.containing(unsolved):
                groups.search(members, progress.best, limit)
            unsolved = groups.merge(along_tight=False)
    except Unsolved:
        progress.at_least(groups.lower_bound)
        progress.offer(greatest_under(grid, groups.levels))
        progress.offer(least_over(grid, groups.levels))
        raise
    return groups.levels


def _offer_near(
    grid: Grid, objective: Objective, levels: Array, progress: BestSoFar, limit: Limit
) -> None:
    """Offer the solutions just under and just over some levels, and the best in their windows."""
    sets = grid.sets
    for near in (greatest_under(grid, levels), least_over(grid, levels)):
        progress.offer(near)
        windows, _ = sets.floors(np.arange(grid.n), near)
        floors = np.maximum(sets.low[windows], sets.lowest(grid.n))
        ceilings = np.minimum(sets.high[windows], sets.highest(grid.n))
        progress.offer(cheapest_in_ranges(grid, objective, floors, ceilings, limit).levels)


class _Groups:
    """The groups of unknowns, with `levels`, the latest answer of each group for its own members.

    An unknown with only one value joins no groups. Its soft constraints belong to their other side.
    """

    def __init__(self, grid: Grid, objective: Objective, levels: Array) -> None:
        self._grid, self._objective, self.levels = grid, objective, levels.copy()
        self._group = np.arange(grid.n)
        self._fixed = grid.sets.sizes(grid.n) == 1
        soft = objective.soft
        # The two unknowns whose group each soft constraint is in. They are equal if one is fixed.
        self._soft_left = np.where(self._fixed[soft.left], soft.right, soft.left)
        self._soft_right = np.where(self._fixed[soft.right], self._soft_left, soft.right)
        # The shares of a group's members add up to a cost that no answer of the group is below.
        self._shares = products(objective.weights, levels).astype(object)
        # The weight of each soft constraint that is violated at first, and 0 for any other.
        self._slopes = np.where(soft.excess(levels) > 0, soft.weight, 0)
        most = peak(objective.weights) + peak(soft.weight) * len(soft.weight)
        self._weight_type = holding(self._slopes, most).dtype  # it holds any sum of weights
        on_the_left = products(self._slopes, levels[soft.left] - soft.bound)
        on_the_right = products(self._slopes, -levels[soft.right])
        np.add.at(self._shares, self._soft_left, on_the_left.astype(object))
        np.add.at(self._shares, self._soft_right, on_the_right.astype(object))

    @property
    def lower_bound(self) -> int:
        return int(self._shares.sum())

    def merge(self, along_tight: bool) -> Array:
        """Merge groups along the broken constraints, and perhaps also along the tight ones.

        Return a mask with some members of each group that has grown.
        """
        from scipy.sparse import coo_array, csgraph

        grid, soft, levels = self._grid, self._objective.soft, self.levels
        least_excess = 0 if along_tight else 1
        hard = levels[grid.left] - levels[grid.right] - grid.bound >= least_excess
        priced = soft.excess(levels) * np.where(self._slopes > 0, -1, 1) >= least_excess
        one = self._group[np.concatenate([grid.left[hard], self._soft_left[priced]])]
        other = self._group[np.concatenate([grid.right[hard], self._soft_right[priced]])]
        links = coo_array((np.ones(len(one)), (one, other)), (grid.n, grid.n))
        grown = np.isin(self._group, one[one != other])
        self._group = csgraph.connected_components(links, directed=False)[1][self._group]
        return grown

    def containing(self, unknowns: Array) -> list[Array]:
        """Return the members of each group with an unknown in the mask, smallest group first."""
        order = np.argsort(self._group, kind="stable")
        order = order[np.isin(self._group[order], self._group[unknowns])]
        return sorted(np.split(order, np.flatnonzero(np.diff(self._group[order])) + 1), key=len)

    def search(self, members: Array, start: Any, limit: Limit) -> None:
        """Find a group's best answer, starting from its part of the solution `start`."""
        grid, objective = self._grid, self._objective
        inside = self._group == self._group[members[0]]
        hard = grid.only(inside[grid.left] & inside[grid.right])
        has_left, has_right = inside[self._soft_left], inside[self._soft_right]
        soft = objective.soft.only(has_left & has_right)
        # A soft constraint with only one side in the group adds its slope to that side's weight.
        weights = np.where(inside, objective.weights, 0).astype(self._weight_type)
        slopes = self._slopes * (has_left.astype(int) - has_right)
        np.add.at(
            weights,
            np.where(has_left, self._soft_left, self._soft_right),
            slopes.astype(self._weight_type),
        )
        constant = -int(products(np.maximum(slopes, 0), objective.soft.bound).sum())
        # The group's own problem also has the fixed unknowns of its soft constraints.
        own = np.unique(np.concatenate([members, soft.left, soft.right]))

        def renumbered(unknowns: Array) -> Array:
            return np.searchsorted(own, unknowns).astype(np.uint32)

        sides = renumbered(hard.left), renumbered(hard.right)
        part = Grid(len(own), *sides, hard.bound, grid.sets.take(own))
        soft = soft._replace(left=renumbered(soft.left), right=renumbered(soft.right))
        costs = objective._replace(weights=weights[own], soft=soft)
        search = Branching(part, costs, start[own], int(self._shares[members].sum()) - constant)
        try:
            search.run(limit)
        finally:
            self.levels[own] = search.best
            self._shares[members] = 0
            self._shares[members[0]] = search.lower_bound + constant
