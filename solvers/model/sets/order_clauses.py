"""A system as implications between order literals, which say "x is at most this value of its set".

`x - y <= b` says for each value `d` of `y`: if `y <= d`, then `x <= d + b`. It needs no more
implications than the smaller of the two sets has values.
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
        return int(sizes.sum() + np.minimum(sizes[grid.left], sizes[grid.right]).sum())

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
        fewer_on_left = tops[grid.left] < tops[grid.right]
        both = self._by_right(grid.only(~fewer_on_left)), self._by_left(grid.only(fewer_on_left))
        x, j, y, i = map(np.concatenate, zip(*both, strict=True))
        owner, rank = spread(np.maximum(tops - 1, 0))
        ordered = base[owner] + rank  # each implies the literal of the next value
        a = np.concatenate([np.where(i == tops[y], 0, base[y] + i), ordered])
        b = np.concatenate([np.where(j < 0, 0, base[x] + j), ordered + 1])
        return np.stack([a, b], axis=1)

    def _by_right(self, grid: Grid) -> tuple[Array, ...]:
        """Return columns x, j, y and i: if y has at most the rank i, x has at most the rank j."""
        e, i = spread(self.tops[grid.right] + 1)
        x, y = grid.left[e], grid.right[e]
        j = self.rank(x, self.level(y, i) + grid.bound[e])
        # Of the values of y that hold x to the same one, the greatest says it all.
        needed = (j < self.tops[x]) & ((i == self.tops[y]) | (j != np.roll(j, -1)))
        return x[needed], j[needed], y[needed], i[needed]

    def _by_left(self, grid: Grid) -> tuple[Array, ...]:
        """Return the same by finding, for each value of x, the greatest y that rules it out."""
        e, ruled_out = spread(self.tops[grid.left] + 1)
        x, y = grid.left[e], grid.right[e]
        i = self.rank(y, self.level(x, ruled_out) - grid.bound[e] - 1)
        needed = (i >= 0) & ((ruled_out == 0) | (i != np.roll(i, 1)))
        return x[needed], ruled_out[needed] - 1, y[needed], i[needed]
