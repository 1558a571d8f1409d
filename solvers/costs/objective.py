"""A cost in whole numbers, which is the form that every method minimises.

The cost is stated in levels.
"""

from typing import NamedTuple

import numpy as np

from ..model.numbers.rationals import Array, holding, peak

_NONE = np.zeros(0, np.int64)


class Soft(NamedTuple):
    """Soft constraint `e` costs `weight[e] * max(0, level[left[e]] - level[right[e]] - bound[e])`.

    No weight is negative.
    """

    left: Array = _NONE
    right: Array = _NONE
    bound: Array = _NONE
    weight: Array = _NONE

    def only(self, positions: Array) -> "Soft":
        return Soft(*(column[positions] for column in self))

    def excess(self, levels: Array) -> Array:
        """Return by how much each difference exceeds its bound, which may be negative."""
        return levels[self.left] - levels[self.right] - self.bound


class Objective(NamedTuple):
    """A cost function. The cost of a solution is the sum of three kinds of term.

    Attributes:
        weights: Unknown `i` costs `weights[i]` times its level.
        tabled: The unknowns that also have a separate cost for each of their values.
        table: Those costs, in the order of `ValueSets.each_value(tabled)`.
        soft: The soft constraints.
    """

    weights: Array
    tabled: Array
    table: Array
    soft: Soft = Soft()

    def mirrored(self) -> "Objective":
        """Return the cost for `Grid.mirrored`. It differs from this one only by a constant."""
        soft = self.soft._replace(left=self.soft.right, right=self.soft.left)
        return Objective(-self.weights, self.tabled[::-1], self.table[::-1], soft)

    def without_tables(self, levels: Array) -> int:
        """Return what the weights and the soft constraints cost at these levels."""
        soft = products(self.soft.weight, np.maximum(self.soft.excess(levels), 0))
        return int(products(self.weights, levels).sum()) + int(soft.sum())


def products(one: Array, other: Array) -> Array:
    """Multiply two arrays item by item, in a type that can also hold the sum of the products."""
    size = (peak(one) + 1) * (peak(other) + 1) * len(one)
    return holding(one, size) * holding(other, size)


class Unsolved(Exception):
    """A method could not give an answer. `args` holds a `Status` and a message for the user."""
