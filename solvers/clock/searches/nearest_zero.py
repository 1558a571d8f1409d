"""Choosing, among the schedules for a period, the one with the least sum of absolute shifts.

A schedule is an array of levels, one for each register; see `model/sets/__init__.py`. A minimum cut
can find the best one, but its network grows with the number of shifts on offer. So the choice is
first narrowed, by two schedules between which a best one lies:

- `late` moves a register earlier than its ideal shift, the one nearest zero, only as far as every
  schedule must. It then makes all the shifts as small as that allows.
- `early` is its mirror image: it moves a register later only as far as every schedule must, and
  then makes all the shifts as large as that allows.

For example, if `b` must be at least 2 later than `a`, and the shifts are -5 to 5, then `late` has
a = 0 and b = 2, and `early` has a = -2 and b = 0. Often the two are equal, and no cut is needed.
"""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from ...costs.cut import arcs_needed, cheapest_by_cut, refuse_large_network
from ...costs.lattice import greatest_solution, least_solution
from ...costs.objective import Objective, Unsolved
from ...model.errors import warn_once
from ...model.numbers.rationals import Array, affine
from ...model.sets.grid import Grid
from ...model.sets.value_sets import ValueSets

FEWER_SHIFTS = "offer fewer shifts"  # the advice when a minimum cut would be too large


def nearest_zero(grid: Grid, least: Array) -> Array:
    """Return the levels of the solution nearest zero, given the levels of the least solution.

    Ties go to the schedule that moves fewer registers, and then to the one with later shifts. If
    the minimum cut would be too large, warn and return the better of `early` and `late`.
    """
    sets = grid.sets
    if not grid.n or sets.value(least.min()) >= 0:
        return least  # No shift is negative, so the smallest shifts are also the nearest to zero.
    early, late = _early_and_late(grid, least)
    if (early == late).all():
        return late
    undecided = replace(grid, sets=sets.between(early, late)).binding()
    try:
        refuse_large_network(arcs_needed(undecided), FEWER_SHIFTS)
    except Unsolved as unsolved:
        warn_once(
            "nearest zero",
            "this schedule meets the period, but another may have shifts nearer zero: "
            f"{unsolved.args[1]}",
        )
        return min(late, early, key=lambda levels: schedule_cost(sets, levels))
    registers = np.arange(grid.n)
    _, open_levels = undecided.sets.each_value(registers)
    table = shift_costs(sets, open_levels, grid.n)
    no_weights = np.zeros(grid.n, np.int64)  # the whole cost is in the table
    return cheapest_by_cut(undecided, Objective(no_weights, registers, table))


def _early_and_late(grid: Grid, least: Array) -> tuple[Array, Array]:
    """Return the two schedules between which a best one lies."""
    sets = grid.sets
    ideal = _ideal_levels(sets, grid.n)
    greatest = greatest_solution(grid)
    assert greatest is not None
    # Every schedule lies between `least` and `greatest`, which may rule out a register's ideal.
    from_ideal = sets.between(np.minimum(ideal, greatest), sets.highest(grid.n))
    up_to_ideal = sets.between(sets.lowest(grid.n), np.maximum(ideal, least))
    late = least_solution(replace(grid, sets=from_ideal))
    early = greatest_solution(replace(grid, sets=up_to_ideal))
    assert late is not None and early is not None  # `greatest` and `least` are such solutions
    return early, late


def _ideal_levels(sets: ValueSets, registers: int) -> Array:
    """Return the level of the shift nearest zero in each register's set. Of two, take the later."""
    bottom, top = sets.lowest(registers), sets.highest(registers)
    zero = min(-sets.origin // sets.step, sets.span)  # the last level whose shift is at most 0
    # Take each set's neighbours of zero. If a set lies on one side, both are its nearer end.
    _, under = sets.floors(np.arange(registers), np.maximum(bottom, zero))
    over = sets.between(np.minimum(top, zero + 1), top).lowest(registers)
    return np.where(distances(sets, under) < distances(sets, over), under, over)


def shift_costs(sets: ValueSets, levels: Array, registers: int) -> Array:
    """Return a cost for each level, for a schedule with this many registers.

    A unit of distance from zero costs `registers + 1`, and moving at all costs 1 more. So the sums
    order schedules by their total distance, and only then by the number of registers that move.
    """
    distance = distances(sets, levels)
    return affine(distance, registers + 1) + (distance > 0)


def schedule_cost(sets: ValueSets, levels: Array) -> int:
    """Return a number that is smaller for a schedule which is nearer zero."""
    return sum(shift_costs(sets, levels, len(levels)).tolist())


def distances(sets: ValueSets, levels: Array) -> Array:
    """Return each shift's distance from zero, in a unit that makes the distances whole."""
    # Counted in steps, a shift is `level + offset`. Multiply that by the offset's denominator.
    offset = sets.origin / Fraction(sets.step)
    return abs(affine(levels, offset.denominator, offset.numerator))
