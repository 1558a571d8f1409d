"""A system as implications between order literals, which say "x is at most this value of its set".

`x - y <= b` says for each value `d` of `y`: if `y <= d`, then `x <= d + b`.
"""

import numpy as np

from ..numbers.rationals import Array, holding
from .grid import Grid
from .windows import spread


class OrderClauses:
    """Literal `base[x] + i` is about the value of rank `i` in the set of `x`.

    Literals count from 1. The top value, of rank `tops[x]`, needs none. The work depends on the
    sizes of the unknowns' own sets, even where those are small parts of a huge shared set.
    """

    def __init__(self, grid: Grid) -> None:
        self.grid, sets = grid, grid.sets
        # Imagine the values of all the windows in one row. `_starts` is where each window begins
        # in it, and `_through` is where level 0 would stand if the window reached down to it.
        lengths = holding(sets.high - sets.low + 1, sets.total + sets.span)
        self._starts = np.cumsum(lengths) - lengths
        self._through = self._starts - sets.low
        first, _, bottom, _ = sets.ends(grid.n)
        self._first = self._through[first] + bottom
        self.tops = sets.sizes(grid.n).astype(np.int64) - 1
        self.base = 1 + np.cumsum(self.tops) - self.tops
        self.count = int(self.tops.sum())

    @staticmethod
    def size(grid: Grid) -> int:
        """Return an upper limit on the number of clauses."""
        sizes = holding(grid.sets.sizes(grid.n), grid.sets.k * (grid.n + grid.m))
        return int(sizes.sum() + sizes[grid.right].sum())

    def level(self, unknowns: Array, ranks: Array) -> Array:
        """Return the level that has each rank in its unknown's set."""
        place = self._first[unknowns] + ranks
        window = np.searchsorted(self._starts, place, "right") - 1
        return (place - self._through[window]).astype(self.grid.sets.low.dtype, copy=False)

    def rank(self, unknowns: Array, ceilings: Array) -> Array:
        """Return the rank of each unknown's greatest value at or under its ceiling, or -1."""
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
        owner, rank = spread(np.maximum(tops - 1, 0))
        ordered = base[owner] + rank  # each implies the literal of the next value
        a = np.concatenate([np.where(at_top, 0, base[y] + i)[needed], ordered])
        b = np.concatenate([np.where(j < 0, 0, base[x] + j)[needed], ordered + 1])
        return np.stack([a, b], axis=1)
