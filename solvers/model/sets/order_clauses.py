"""A system as implications between order literals, which say "x is at most this value of its set".

`x - y <= b` says for each value `d` of `y`: if `y <= d`, then `x <= d + b`.
"""

import numpy as np

from .. import limits
from ..numbers.rationals import Array
from .grid import Grid
from .windows import spread


class OrderClauses:
    """Literal `base[x] + i` is about the value of rank `i`. They count from 1, and the top value,
    of rank `tops[x]`, needs none."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self._points, (self._first, last, _, _) = grid.listed.low, grid.listed.ends(grid.n)
        # Where level 0 would stand among the points, if each window reached down to it.
        self._through = np.cumsum(grid.sets.high - grid.sets.low + 1) - grid.sets.high - 1
        self.tops = last - self._first
        self.base = 1 + np.cumsum(self.tops) - self.tops
        self.count = int(self.tops.sum())

    @staticmethod
    def size(grid: Grid) -> int:
        """An upper limit on the clauses."""
        if grid.sets.total > limits.VALUES:
            return grid.sets.total * limits.VALUES
        sizes = grid.sets.sizes(grid.n).astype(np.int64)
        return int(sizes.sum() + sizes[grid.right].sum())

    def level(self, unknowns: Array, ranks: Array) -> Array:
        return self._points[self._first[unknowns] + ranks]

    def rank(self, unknowns: Array, ceilings: Array) -> Array:
        """Of each unknown's greatest value at or under its ceiling, or -1."""
        window, level = self.grid.sets.floors(unknowns, ceilings)
        rank = self._through[window] + level - self._first[unknowns]
        return np.where(level < 0, -1, rank).astype(np.int64)

    def implications(self) -> Array:
        """Rows of "a implies b", in which 0 stands for true as `a` and for false as `b`."""
        grid, tops, base = self.grid, self.tops, self.base
        e, i = spread(tops[grid.right] + 1)
        x, y = grid.left[e], grid.right[e]
        j, at_top = self.rank(x, self.level(y, i) + grid.bound[e]), i == tops[y]
        # Of the values of y that hold x to the same one, the greatest says it all.
        needed = (j < tops[x]) & (at_top | (j != np.roll(j, -1)))
        ordered = np.setdiff1d(np.arange(1, self.count + 1), base + tops - 1)
        a = np.concatenate([np.where(at_top, 0, base[y] + i)[needed], ordered])
        b = np.concatenate([np.where(j < 0, 0, base[x] + j)[needed], ordered + 1])
        return np.stack([a, b], axis=1)
