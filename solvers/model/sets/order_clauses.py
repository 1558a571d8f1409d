"""The order encoding: a system as implications between literals that say "x <= v".

There is a literal for each unknown `x` and each value `v` of its set but the top one. The
constraint `x - y <= b` says, for each value `d` of `y`: if `y <= d`, then `x <= d + b`. A
constraint needs no more implications than the smaller of its two sets has values.
"""

import numpy as np

from ..numbers.rationals import Array, holding
from .grid import Grid
from .windows import spread


class OrderClauses:
    """The literals and implications of a system. Literals are numbered from 1 to `count`.

    Literal `base[x] + i` says that `x` is at most its value of rank `i`. The top value, of rank
    `tops[x]`, has no literal, since `x` is always at most that. The work depends on the sizes of
    the unknowns' own sets, even if these were narrowed from a huge shared set.
    """

    def __init__(self, grid: Grid) -> None:
        self.grid, sets = grid, grid.sets
        # Imagine the values of all the windows in one list. Window `s` begins at the position
        # `_starts[s]`, and a level in that window is at `_offsets[s] + level`. The lowest value of
        # unknown `x` is at `_first[x]`.
        lengths = holding(sets.high - sets.low + 1, sets.total + sets.span)
        self._starts = np.cumsum(lengths) - lengths
        self._offsets = self._starts - sets.low
        first, _, bottom, _ = sets.ends(grid.n)
        self._first = self._offsets[first] + bottom
        self.tops = sets.sizes(grid.n).astype(np.int64) - 1
        self.base = 1 + np.cumsum(self.tops) - self.tops
        self.count = int(self.tops.sum())

    @staticmethod
    def size(grid: Grid) -> int:
        """Return an upper limit on the number of clauses."""
        sizes = holding(grid.sets.sizes(grid.n), grid.sets.k * (grid.n + grid.m))
        return int(sizes.sum() + np.minimum(sizes[grid.left], sizes[grid.right]).sum())

    def level(self, unknowns: Array, ranks: Array) -> Array:
        """Return, for each given unknown, the level of its value with the given rank."""
        place = self._first[unknowns] + ranks
        window = np.searchsorted(self._starts, place, "right") - 1
        return (place - self._offsets[window]).astype(self.grid.sets.low.dtype, copy=False)

    def rank(self, unknowns: Array, ceilings: Array) -> Array:
        """Return the rank of each unknown's greatest level that is at most its ceiling, or -1."""
        window, level = self.grid.sets.floors(unknowns, ceilings)
        rank = self._offsets[window] + level - self._first[unknowns]
        return np.where(level < 0, -1, rank).astype(np.int64)

    def implications(self) -> Array:
        """Return a row `(a, b)` for each implication "literal a implies literal b".

        An `a` of 0 stands for true, and a `b` of 0 for false.
        """
        grid, tops, base = self.grid, self.tops, self.base
        fewer_on_left = tops[grid.left] < tops[grid.right]
        both = self._by_right(grid.only(~fewer_on_left)), self._by_left(grid.only(fewer_on_left))
        x, j, y, i = map(np.concatenate, zip(*both, strict=True))
        owner, rank = spread(np.maximum(tops - 1, 0))
        ordered = base[owner] + rank  # "x <= v" implies "x <= the next value"
        a = np.concatenate([np.where(i == tops[y], 0, base[y] + i), ordered])
        b = np.concatenate([np.where(j < 0, 0, base[x] + j), ordered + 1])
        return np.stack([a, b], axis=1)

    def _by_right(self, grid: Grid) -> tuple[Array, ...]:
        """Find the implications by going through the values of each right side `y`.

        Return the arrays x, j, y and i. Each row says: if the rank of `y` is at most `i`, then the
        rank of `x` is at most `j`.
        """
        e, i = spread(self.tops[grid.right] + 1)
        x, y = grid.left[e], grid.right[e]
        j = self.rank(x, self.level(y, i) + grid.bound[e])
        # If several values of y give x the same limit, only the greatest needs an implication.
        needed = (j < self.tops[x]) & ((i == self.tops[y]) | (j != np.roll(j, -1)))
        return x[needed], j[needed], y[needed], i[needed]

    def _by_left(self, grid: Grid) -> tuple[Array, ...]:
        """Return the same arrays as `_by_right`, but go through the values of each left side `x`.

        For each value of `x`, find the greatest value of `y` that rules it out.
        """
        e, ruled_out = spread(self.tops[grid.left] + 1)
        x, y = grid.left[e], grid.right[e]
        i = self.rank(y, self.level(x, ruled_out) - grid.bound[e] - 1)
        needed = (i >= 0) & ((ruled_out == 0) | (i != np.roll(i, 1)))
        return x[needed], ruled_out[needed] - 1, y[needed], i[needed]
