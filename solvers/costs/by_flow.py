"""The cheapest solution by minimum-cost flows, whose work does not grow with the number of values.

One flow finds the cheapest solution if the gaps in the sets are ignored. The unknowns are then put
into groups, which that solution's tight constraints join. Each group with an unknown in a gap is
searched apart from the others. If the groups' answers break a constraint between two of them, those
are merged and searched again. Once none does, no solution can be cheaper, since the groups had
fewer constraints than the whole.

A soft constraint between two groups is taken to stay on the side of its bound where the first flow
left it. It then costs nothing, or else acts as a weight on each of its unknowns. Neither is ever
more than its true cost. It counts as broken once it changes sides.
"""

from typing import Any

import numpy as np

from ..model.numbers.rationals import Array, holding, peak
from ..model.sets.grid import Grid
from .branching import Branching
from .groups import Groups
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
    groups = _Grouping(grid, objective, levels)
    groups.merge(along_tight=True)
    unsolved = groups.whole(in_gaps)
    try:
        while unsolved.any():
            progress.at_least(groups.lower_bound)
            _offer_near(grid, objective, groups.levels, unsolved, progress, limit)
            groups.search(unsolved, progress.best, limit)
            unsolved = groups.merge(along_tight=False)
    except Unsolved:
        progress.at_least(groups.lower_bound)
        progress.offer(greatest_under(grid, groups.levels))
        progress.offer(least_over(grid, groups.levels))
        raise
    return groups.levels


def _offer_near(
    grid: Grid, objective: Objective, levels: Array, free: Array, progress: BestSoFar, limit: Limit
) -> None:
    """Offer the solutions just under and just over some levels.

    Also offer the best that each becomes if the unknowns in the mask `free` move in their windows.
    """
    sets = grid.sets
    for near in (greatest_under(grid, levels), least_over(grid, levels)):
        progress.offer(near)
        windows, _ = sets.floors(np.arange(grid.n), near)
        floors = np.where(free, np.maximum(sets.low[windows], sets.lowest(grid.n)), near)
        ceilings = np.where(free, np.minimum(sets.high[windows], sets.highest(grid.n)), near)
        progress.offer(cheapest_in_ranges(grid, objective, floors, ceilings, limit).levels)


class _Grouping:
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

        Return a mask with the members of each group that has grown.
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
        return self.whole(grown)

    def whole(self, unknowns: Array) -> Array:
        """Widen a mask of unknowns to all the members of their groups."""
        return np.isin(self._group, self._group[unknowns])

    def search(self, unsolved: Array, start: Any, limit: Limit) -> None:
        """Find the best answer of each group in the mask of unknowns, from the solution `start`."""
        groups, constants = self._apart()
        wanted = groups.have(unsolved)
        at_least = groups.sums(self._shares) - constants
        start = np.where(unsolved, start, self.levels)
        search = Branching(groups, wanted, start, at_least)
        try:
            search.run(limit)
        finally:
            self.levels = search.best
            numbers, first_members = np.unique(self._group, return_index=True)
            self._shares[first_members] += (search.lower_bounds - at_least)[numbers]

    def _apart(self) -> tuple[Groups, Array]:
        """Return the problem without the constraints between groups, and each group's constant.

        A soft constraint between groups adds its slope to the weights of its sides. What its bound
        then adds to the cost goes into the constant of its left side's group.
        """
        grid, soft, group = self._grid, self._objective.soft, self._group
        inside = group[self._soft_left] == group[self._soft_right]
        between = soft.only(~inside)
        slopes = self._slopes[~inside].astype(self._weight_type)
        weights = self._objective.weights.astype(self._weight_type)
        np.add.at(weights, between.left, slopes)
        np.subtract.at(weights, between.right, slopes)
        constants = np.zeros(grid.n, object)
        np.subtract.at(constants, between.left, products(slopes, between.bound).astype(object))
        hard = grid.only(group[grid.left] == group[grid.right])
        objective = self._objective._replace(weights=weights, soft=soft.only(inside))
        groups = Groups(
            hard, objective, int(group.max()) + 1, group, group[self._soft_left[inside]]
        )
        return groups, groups.sums(constants)
