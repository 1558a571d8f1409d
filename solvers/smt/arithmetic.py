"""A system in integer difference logic: each set is two bounds and one clause a gap.

Variable `d<i>` less the variable `zero` is the depth of unknown `i`: how far it lies under the top
of the span. SMT solvers tend to give small values, so that way round takes fewer rounds.
"""

from collections.abc import Callable

from ..formats.smtlib import assertions, integer
from ..model.grid import Grid
from ..model.rationals import Array, integers


class Arithmetic:
    def __init__(self, grid: Grid) -> None:
        self._depths = Grid(grid.n, grid.right, grid.left, grid.bound, grid.sets.mirrored())
        self._names = [f"d{i}" for i in range(grid.n)]
        self._asserted: list[int | None] = [None] * grid.n

    @property
    def variables(self) -> list[str]:
        return ["zero", *self._names]

    def smtlib(self) -> str:
        return "".join(assertions(self._depths, self._names))

    def smtlib_above(self, levels: Array, rise: int) -> tuple[str, str]:
        """What holds from now on, and what is asked of this round alone."""
        depths = (self._depths.sets.span - levels).tolist()
        rows = list(zip(self._names, depths, self._asserted, strict=True))
        self._asserted = depths
        held = "".join(
            f"(assert (<= (- {x} zero) {integer(d)}))\n" for x, d, old in rows if d != old
        )
        risen = " ".join(f"(<= (- {x} zero) {integer(d - rise)})" for x, d, _ in rows)
        asked = f"(assert (or false {risen}))\n"
        return (held, asked) if rise > 1 else (held + asked, "")

    def levels(self, value_of: Callable[[str], int]) -> Array:
        top = self._depths.sets.span + value_of("zero")
        return integers([top - value_of(name) for name in self._names])
