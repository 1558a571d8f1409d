"""The integer form of a system, on which every finite-set solver works.

Every difference of two values is a multiple of the grid's step, so a bound can be rounded down to
such a multiple, and clamped to the span, without changing any answer. Whether 64 bits are enough
then depends on the values alone, and not on the bounds.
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
    """A system in levels. Constraint `e` is `level[left[e]] - level[right[e]] <= bound[e]`."""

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
        """Whether the levels are too large for int64, and are held as Python integers."""
        return self.sets.span >= SAFE

    @cached_property
    def listed(self) -> ValueSets:
        """The sets with one window for each value. Too many values raise InputError."""
        return self.sets.by_value(self.n)

    @cached_property
    def mirrored(self) -> "Grid":
        """The system with every unknown negated, so that level `p` becomes `span - p`."""
        return Grid(self.n, self.right, self.left, self.bound, self.sets.mirrored())

    def list_values(self) -> ValueSets:
        """Compute and cache `listed`, for a caller that wants the time counted as encoding."""
        return self.listed

    def rows(self) -> Iterator[tuple[int, int, int]]:
        """Yield each constraint as `(left, right, bound)`, in Python integers."""
        return zip(self.left.tolist(), self.right.tolist(), self.bound.tolist(), strict=True)

    def only(self, positions: Array) -> "Grid":
        """Return a copy with only the constraints that an index array or a mask selects."""
        left, right, bound = (each[positions] for each in (self.left, self.right, self.bound))
        return replace(self, left=left, right=right, bound=bound)

    def tightened(self) -> "Grid":
        """Return a copy with each bound rounded down to a difference that its sets' spacing allows.

        That spacing can be coarser than the grid. If `x` is even and `y` is odd, `x - y` is odd, so
        `x - y <= 4` becomes `x - y <= 3`.
        """
        sets, left, right = self.sets, self.left, self.right
        if sets.slices is None:
            return self
        spacing = np.maximum(np.gcd(sets.spacings(left), sets.spacings(right)), 1)
        lowest = sets.lowest(self.n)
        excess = (self.bound - lowest[left] + lowest[right]) % spacing
        return replace(self, bound=self.bound - excess)

    def binding(self) -> "Grid":
        """Return a copy without the constraints that every assignment satisfies.

        A bound below `-span - 1` is raised to that number, which no assignment meets either.
        """
        keep = (
            self.sets.highest(self.n)[self.left] - self.sets.lowest(self.n)[self.right] > self.bound
        )
        keep &= (self.left != self.right) | (self.bound < 0)
        bound = np.maximum(self.bound[keep], -self.sets.span - 1)
        return replace(self, left=self.left[keep], right=self.right[keep], bound=bound)
