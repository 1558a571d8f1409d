"""The greatest and the least solution of a system, and those between given levels.

The solutions form a lattice: the larger values of two solutions are a solution again, and so are
the smaller values. So there is one greatest solution under any ceilings, if there is any.
"""

from dataclasses import replace

from .. import ordered
from ..kernels.descent import NO_LOG
from ..model.numbers.rationals import Array
from ..model.sets.grid import Grid


def greatest_solution(grid: Grid) -> Array | None:
    """Return the levels of the greatest solution, or None if the system is infeasible."""
    levels = ordered.descend(grid, NO_LOG).levels
    return None if levels is None else levels.astype(grid.sets.low.dtype)


def least_solution(grid: Grid) -> Array | None:
    """Return the levels of the least solution, or None if the system is infeasible."""
    mirror = Grid(grid.n, grid.right, grid.left, grid.bound, grid.sets.mirrored())
    mirrored_levels = greatest_solution(mirror)
    return None if mirrored_levels is None else grid.sets.span - mirrored_levels


def narrowed(grid: Grid) -> Grid | None:
    """Restrict each set to the values between the least and the greatest solution.

    Also drop the constraints that can then no longer be violated. Return None if the system is
    infeasible.
    """
    if (greatest := greatest_solution(grid)) is None or (least := least_solution(grid)) is None:
        return None
    return replace(grid, sets=grid.sets.between(least, greatest)).binding()
