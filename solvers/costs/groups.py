"""A problem whose unknowns fall into groups that do not depend on each other.

The arrays hold all the groups together. So one flow, and one call of NumPy, serves them all, and a
small group costs no more than its size.
"""

from typing import NamedTuple

import numpy as np

from ..model.numbers.rationals import Array
from ..model.sets.grid import Grid
from .objective import Objective, products


class Groups(NamedTuple):
    """A system and its cost, with groups that are numbered from 0 to `number - 1`.

    No constraint joins two groups, except that a soft one may name another group's unknown if that
    has only one value.
    """

    grid: Grid
    objective: Objective
    number: int
    of_unknown: Array
    of_soft: Array

    def sums(self, amounts: Array) -> Array:
        """Add up an amount for each unknown, by group. The sums must fit the amounts' type."""
        return _sums(self.of_unknown, amounts, self.number)

    def have(self, unknowns: Array) -> Array:
        """Return, for each group, whether it has one of the unknowns in a mask."""
        return np.bincount(self.of_unknown[unknowns], minlength=self.number) > 0

    def costs(self, levels: Array) -> Array:
        """Return what each group costs at these levels."""
        weights, _, _, soft = self.objective
        penalties = products(soft.weight, np.maximum(soft.excess(levels), 0))
        return self.sums(products(weights, levels)) + _sums(self.of_soft, penalties, self.number)

    def only(self, wanted: Array) -> tuple["Groups", Array, Array]:
        """Keep the groups in a mask, and the unknowns that their soft constraints name.

        Return the smaller problem, and the former numbers of its unknowns and of its groups.
        """
        soft = self.objective.soft.only(wanted[self.of_soft])
        kept = wanted[self.of_unknown]
        hard = self.grid.only(kept[self.grid.left])
        kept[soft.left] = kept[soft.right] = True
        unknowns = np.flatnonzero(kept)
        place = (np.cumsum(kept) - 1).astype(np.uint32)
        sides = place[hard.left], place[hard.right]
        grid = Grid(len(unknowns), *sides, hard.bound, hard.sets.take(unknowns))
        soft = soft._replace(left=place[soft.left], right=place[soft.right])
        objective = self.objective._replace(weights=self.objective.weights[unknowns], soft=soft)
        groups, of_unknown = np.unique(self.of_unknown[unknowns], return_inverse=True)
        of_soft = np.searchsorted(groups, self.of_soft[wanted[self.of_soft]])
        return Groups(grid, objective, len(groups), of_unknown, of_soft), unknowns, groups


def _sums(group: Array, amounts: Array, number: int) -> Array:
    """Return the sums as Python integers, so that no later arithmetic on them can overflow."""
    sums = np.zeros(number, amounts.dtype)
    np.add.at(sums, group, amounts)
    return sums.astype(object)
