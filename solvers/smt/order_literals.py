"""Order literals as a solver reads them. They make Horn clauses, so a solver that tries false first
finds the greatest solution at once."""

from collections.abc import Callable

import numpy as np

from ..model.numbers.rationals import Array
from ..model.sets.order_clauses import OrderClauses


class OrderLiterals(OrderClauses):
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
        for base, top in zip(self.base.tolist(), self.tops.tolist(), strict=True):
            low, high = 0, top
            while low < high:
                middle = (low + high) // 2
                low, high = (low, middle) if holds(base + middle) else (middle + 1, high)
            ranks.append(low)
        return self.level(np.arange(self.grid.n), np.array(ranks, np.int64))

    def _above(self, levels: Array) -> tuple[list[int], list[int]]:
        """The literals that must stay false, and those of which one must become so."""
        rank = self.rank(np.arange(self.grid.n), levels)
        literal = self.base + rank
        return (literal[rank > 0] - 1).tolist(), literal[rank < self.tops].tolist()

    def _clauses(self, forms: tuple[str, str, str, str]) -> str:
        """`forms` are those of "a implies b", "not a", "b" and "false"."""
        pairs = self.implications()
        kinds = 2 * (pairs[:, 0] == 0) + (pairs[:, 1] == 0)
        chosen = (pairs[kinds == kind] for kind in range(4))
        return "".join(
            form * len(rows) % tuple(rows[rows > 0].tolist())
            for form, rows in zip(forms, chosen, strict=True)
        )
