"""A system in integer difference logic: each set is two bounds and one clause a gap.

Variable `d<i>` less the variable `zero` is the depth of unknown `i`: how far it lies under the top
of the span. SMT solvers tend to give small values, so that way round takes fewer rounds.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..formats.smtlib import assertions, integer
from ..model.numbers.rationals import Array, holding, peak
from ..model.sets.grid import Grid


class Round(NamedTuple):
    """What one round of the search adds, as pairs of an unknown and its greatest allowed depth."""

    held: list[tuple[int, int]]  # all of these hold from now on
    risen: list[tuple[int, int]]  # at least one of these must hold
    final: bool  # whether `risen` also holds from now on, and need not be taken back


class Arithmetic:
    def __init__(self, grid: Grid) -> None:
        self.depths = Grid(grid.n, grid.right, grid.left, grid.bound, grid.sets.mirrored())
        self._names = [f"d{i}" for i in range(grid.n)]
        self._asserted: list[int | None] = [None] * grid.n

    @property
    def variables(self) -> list[str]:
        return ["zero", *self._names]

    def smtlib(self) -> str:
        return "".join(assertions(self.depths, self._names))

    def above(self, levels: Array, rise: int) -> Round:
        """Ask for a solution that is nowhere below `levels`, and somewhere `rise` above them."""
        depths = (self.depths.sets.span - levels).tolist()
        held = [(i, depth) for i, depth in enumerate(depths) if depth != self._asserted[i]]
        self._asserted = depths
        return Round(held, [(i, depth - rise) for i, depth in enumerate(depths)], rise == 1)

    def smtlib_above(self, levels: Array, rise: int) -> tuple[str, str]:
        """Return the assertions that hold from now on, and those for this round alone."""

        def at_most(unknown: int, depth: int) -> str:
            return f"(<= (- d{unknown} zero) {integer(depth)})"

        step = self.above(levels, rise)
        held = "".join(f"(assert {at_most(*pair)})\n" for pair in step.held)
        asked = f"(assert (or false {' '.join(at_most(*pair) for pair in step.risen)}))\n"
        return (held + asked, "") if step.final else (held, asked)

    def levels(self, value_of: Callable[[str], int]) -> Array:
        """Read a model. The array's type can hold the whole span, as the search needs."""
        span = self.depths.sets.span
        top = span + value_of("zero")
        levels = np.array([top - value_of(name) for name in self._names], object)
        return holding(levels, max(span, peak(levels)))
