"""The integer form of a system, on which every finite-set solver works.

Every difference of two values is a multiple of the sets' step, so a bound can be rounded down to
one, and clamped to the values' span, without changing any answer. Whether 64 bits suffice then
depends on the values alone.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..columns import Columns
from ..numbers.rationals import SAFE, Array, holding
from .value_sets import ValueSets


@dataclass(frozen=True, eq=False)
class Grid:
    """Constraint `e` is `level[left[e]] - level[right[e]] <= bound[e]`."""

    n: int
    left: Array
    right: Array
    bound: Array
    sets: ValueSets

    @staticmethod
    def of(columns: Columns) -> "Grid":
        sets, bounds = columns.sets, columns.bounds
        bound = bounds.in_steps(sets.step)
        if bound.dtype == object or sets.span >= SAFE:
            bound = holding(np.clip(bound.astype(object), -sets.span - 1, sets.span), sets.span)
        return Grid(columns.n, columns.left, columns.right, bound, sets)

    @property
    def m(self) -> int:
        return len(self.left)

    @property
    def wide(self) -> bool:
        """Whether the levels need Python integers."""
        return self.sets.span >= SAFE

    @cached_property
    def listed(self) -> ValueSets:
        """The sets with every value listed. Raises InputError if there are too many."""
        return self.sets.by_value(self.n)

    def list_values(self) -> ValueSets:
        """Work out `listed` now, for a caller that times it as a part of its encoding."""
        return self.listed

    def rows(self) -> Iterator[tuple[int, int, int]]:
        """Each constraint as `(left, right, bound)`, in Python's integers."""
        return zip(self.left.tolist(), self.right.tolist(), self.bound.tolist(), strict=True)

    def only(self, positions: Array) -> "Grid":
        left, right, bound = (each[positions] for each in (self.left, self.right, self.bound))
        return replace(self, left=left, right=right, bound=bound)

    def tightened(self) -> "Grid":
        """With each bound rounded down to a difference that the spacing of its two sets allows,
        which can be coarser than the grid: evens and odds differ by an odd number."""
        sets, left, right = self.sets, self.left, self.right
        if sets.parts is None:
            return self
        spacing = np.maximum(np.gcd(sets.spacings(left), sets.spacings(right)), 1)
        lowest = sets.lowest(self.n)
        excess = (self.bound - lowest[left] + lowest[right]) % spacing
        return replace(self, bound=self.bound - excess)

    def binding(self) -> "Grid":
        """Without the constraints that every assignment satisfies, and with small bounds."""
        keep = (
            self.sets.highest(self.n)[self.left] - self.sets.lowest(self.n)[self.right] > self.bound
        )
        keep &= (self.left != self.right) | (self.bound < 0)
        bound = np.maximum(self.bound[keep], -self.sets.span - 1)
        return replace(self, left=self.left[keep], right=self.right[keep], bound=bound)
