"""A system as Horn clauses on order literals, which say "x is at most this value of its set".

`x - y <= b` says for each value `d` of `y`: if `y <= d`, then `x <= d + b`. A solver that tries
false first finds the greatest solution at once. Variables count from 1, but for top values.
"""

from collections.abc import Callable

import numpy as np

from ..model import limits
from ..model.grid import Grid
from ..model.rationals import Array
from ..model.windows import spread


class OrderLiterals:
    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        self._points, self._first, last = grid.points
        # Where level 0 would stand among the points, if each window reached down to it.
        self._through = np.cumsum(grid.sets.high - grid.sets.low + 1) - grid.sets.high - 1
        self._tops = last - self._first  # the rank of each unknown's top value
        self._base = 1 + np.cumsum(self._tops) - self._tops  # the variable of its lowest
        self.count = int(self._tops.sum())

    @staticmethod
    def size(grid: Grid) -> int:
        """An upper limit on the clauses."""
        if grid.sets.total > limits.VALUES:
            return grid.sets.total * limits.VALUES
        sizes = grid.sets.sizes(grid.n).astype(np.int64)
        return int(sizes.sum() + sizes[grid.right].sum())

    @property
    def variables(self) -> list[str]:
        return [f"p{i}" for i in range(1, self.count + 1)]

    def smtlib(self) -> str:
        declared = "(declare-fun p%d () Bool)\n" * self.count % tuple(range(1, self.count + 1))
        forms = (
            "(assert (=> p%d p%d))\n",
            "(assert (not p%d))\n",
            "(assert p%d)\n",
            "(assert false)\n",
        )
        return declared + self._clauses(forms)

    def dimacs(self) -> str:
        clauses = self._clauses(("-%d %d 0\n", "-%d 0\n", "%d 0\n", "1 0\n-1 0\n"))
        return f"p cnf {max(self.count, 1)} {clauses.count(chr(10))}\n{clauses}"

    def smtlib_above(self, levels: Array, rise: int) -> tuple[str, str]:
        """As for `Arithmetic`. The rise is always 1."""
        kept, risen = self._above(levels)
        held, asked = (
            "".join(f"(assert (not p{i}))\n" for i in kept),
            "".join(f" (not p{i})" for i in risen),
        )
        return f"{held}(assert (or false false{asked}))\n", ""

    def dimacs_above(self, levels: Array) -> str:
        kept, risen = self._above(levels)
        clauses = [f"-{i} 0\n" for i in kept]
        clauses += ["".join(f"-{i} " for i in risen) + "0\n"] if risen else ["1 0\n", "-1 0\n"]
        return f"p cnf {max(self.count, 1)} {len(clauses)}\n{''.join(clauses)}"

    def levels(self, holds: Callable[[int], object]) -> Array:
        """Bisects for each unknown's first true literal, since asking a model is slow."""
        ranks = []
        for base, top in zip(self._base.tolist(), self._tops.tolist(), strict=True):
            low, high = 0, top
            while low < high:
                middle = (low + high) // 2
                low, high = (low, middle) if holds(base + middle) else (middle + 1, high)
            ranks.append(low)
        return self._points[self._first + np.array(ranks, np.int64)]

    def _rank(self, unknowns: Array, ceilings: Array) -> Array:
        """Of each unknown's greatest value at or under its ceiling, or -1."""
        window, level = self._grid.sets.floors(unknowns, ceilings)
        rank = self._through[window] + level - self._first[unknowns]
        return np.where(level < 0, -1, rank).astype(np.int64)

    def _above(self, levels: Array) -> tuple[list[int], list[int]]:
        """The literals that must stay false, and those of which one must become so."""
        rank = self._rank(np.arange(self._grid.n), levels)
        literal = self._base + rank
        return (literal[rank > 0] - 1).tolist(), literal[rank < self._tops].tolist()

    def _clauses(self, forms: tuple[str, str, str, str]) -> str:
        """`forms` are those of "a implies b", "not a", "b" and "false"."""
        grid, tops, base = self._grid, self._tops, self._base
        e, i = spread(tops[grid.right] + 1)
        x, y = grid.left[e], grid.right[e]
        j = self._rank(x, self._points[self._first[y] + i] + grid.bound[e])
        at_top = i == tops[y]
        # Of the values of y that hold x to the same one, the greatest says it all.
        needed = (j < tops[x]) & (at_top | (j != np.roll(j, -1)))
        ordered = np.setdiff1d(np.arange(1, self.count + 1), base + tops - 1)
        a = np.concatenate([np.where(at_top, 0, base[y] + i)[needed], ordered])
        b = np.concatenate([np.where(j < 0, 0, base[x] + j)[needed], ordered + 1])
        pairs, kinds = np.stack([a, b], axis=1), 2 * (a == 0) + (b == 0)
        chosen = (pairs[kinds == kind] for kind in range(4))
        return "".join(
            form * len(rows) % tuple(rows[rows > 0].tolist())
            for form, rows in zip(forms, chosen, strict=True)
        )
