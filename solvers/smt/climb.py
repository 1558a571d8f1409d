"""What the SMT solvers share: the facts to assert, and the climb to the greatest solution.

The SMT unknown `d_i` is the depth of unknown `i`: how far its level lies under the top of the span.
SMT solvers tend to give small values, so that way round takes fewer rounds.
"""

import re
from collections.abc import Callable

import numpy as np

from ..model.grid import Grid
from ..model.rationals import Array
from ..model.result import Status

# Finds depths that satisfy the system, are at most the given ones, and differ from them.
Improve = Callable[[list[int] | None], list[int] | None]


class GaveUp(Exception):
    """The SMT solver answered neither sat nor unsat. The message is what it said instead."""

    @property
    def status(self) -> Status:
        """Each program has its own words for reaching a limit that it was given."""
        if re.search(
            r"out of memory|mem(ory )?out|memory (limit|exceeded)|bad_alloc", str(self), re.I
        ):
            return Status.MEMOUT
        late = re.search(r"\btime[d -]*(out|limit)\b(?![=:'\"])|\bcanceled", str(self), re.I)
        return Status.TIMEOUT if late else Status.UNKNOWN


def depths(grid: Grid) -> Grid:
    """The binding constraints on the depths."""
    grid = grid.binding()
    return Grid(grid.n, grid.right, grid.left, grid.bound, grid.sets.mirrored())


def climb(grid: Grid, improve: Improve, any_solution: bool) -> Array | None:
    """Ask for a solution above the last until there is none, which proves it the greatest."""
    best = improve(None)
    if best is None:
        return None
    while not any_solution and grid.n and (better := improve(best)) is not None:
        best = better
    return np.array([grid.sets.span - depth for depth in best], grid.sets.points.dtype)
