"""The greatest and the least solution of a system, and those between given levels.

The solutions form a lattice: the larger values of two solutions are a solution again, and so are
the smaller values. So there is one greatest solution under any ceilings, if there is any.
"""

from dataclasses import replace

import numpy as np

from .. import ordered, tarjan
from ..kernels.descent import NO_LOG
from ..model.numbers.rationals import Array
from ..model.sets.grid import Grid
from ..model.sets.value_sets import SetSlices


def greatest_solution(grid: Grid) -> Array | None:
    """Return the levels of the greatest solution, or None if the system is infeasible."""
    # On a small system the two are equally fast, and `tarjan` takes a tenth as long to compile.
    solver = tarjan if ordered.is_small(grid) else ordered
    levels = solver.descend(grid, NO_LOG).levels
    return None if levels is None else levels.astype(grid.sets.low.dtype)


def least_solution(grid: Grid) -> Array | None:
    """Return the levels of the least solution, or None if the system is infeasible."""
    mirrored_levels = greatest_solution(grid.mirrored)
    return None if mirrored_levels is None else grid.sets.span - mirrored_levels


def narrowed(grid: Grid) -> Grid | None:
    """Restrict each set to the values between the least and the greatest solution.

    Also drop the constraints that can then no longer be violated. Return None if the system is
    infeasible.
    """
    if (greatest := greatest_solution(grid)) is None or (least := least_solution(grid)) is None:
        return None
    return replace(grid, sets=grid.sets.between(least, greatest)).binding()


def greatest_under(grid: Grid, ceilings: Array) -> Array:
    """Return the greatest solution that is nowhere above the ceilings. There must be one."""
    first, _, bottom, _ = grid.sets.ends(grid.n)
    last, top = grid.sets.floors(np.arange(grid.n), ceilings)
    sets = replace(grid.sets, slices=SetSlices(first, last, bottom, top))
    levels = greatest_solution(replace(grid, sets=sets))
    assert levels is not None
    return levels


def least_over(grid: Grid, floors: Array) -> Array:
    """Return the least solution that is nowhere below the floors. There must be one."""
    return grid.sets.span - greatest_under(grid.mirrored, grid.sets.span - floors)
