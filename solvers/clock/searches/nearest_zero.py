"""Choosing, among the schedules for a period, the one with the least sum of absolute shifts.

Two schedules bracket the best one. The schedule `late` moves a register early only as far as every
schedule must, and then moves the others late as little as it can. The schedule `early` does the
reverse. If the two differ, a minimum cut finds the best schedule between them.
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
    registers = np.arange(grid.n)
    bottom, top = sets.lowest(grid.n), sets.highest(grid.n)
    if not grid.n or sets.value(least.min()) >= 0:
        return least
    # Find the shift nearest 0 in each register's set. That is `under` (at most 0) or `over`.
    zero = min(-sets.origin // sets.step, sets.span)
    under = sets.floors(registers, np.maximum(bottom, zero))[1]
    over = sets.between(np.minimum(top, zero + 1), top).lowest(grid.n)
    nearest = np.where(distances(sets, under) < distances(sets, over), under, over)

    greatest = greatest_solution(grid)
    assert greatest is not None
    late = least_solution(replace(grid, sets=sets.between(np.minimum(greatest, nearest), top)))
    early = greatest_solution(replace(grid, sets=sets.between(bottom, np.maximum(least, nearest))))
    assert late is not None and early is not None
    undecided = replace(grid, sets=sets.between(early, late)).binding()
    if (early == late).all():
        return late
    try:
        refuse_large_network(arcs_needed(undecided), FEWER_SHIFTS)
    except Unsolved as unsolved:
        warn_once(
            "nearest zero",
            "this schedule meets the period, but another may have shifts nearer zero: "
            f"{unsolved.args[1]}",
        )
        return min(late, early, key=lambda levels: schedule_cost(sets, levels))
    table = shift_costs(sets, undecided.sets.each_value(registers)[1], grid.n)
    return cheapest_by_cut(undecided, Objective(np.zeros(grid.n, np.int64), registers, table))


def shift_costs(sets: ValueSets, levels: Array, registers: int) -> Array:
    """Return a cost for each level, for a schedule with this many registers.

    The sums of these costs order schedules by their total distance from zero, and then by the
    number of registers that they move.
    """
    distance = distances(sets, levels)
    return affine(distance, registers + 1) + (distance > 0)


def schedule_cost(sets: ValueSets, levels: Array) -> int:
    return sum(shift_costs(sets, levels, len(levels)).tolist())


def distances(sets: ValueSets, levels: Array) -> Array:
    """Return each shift's distance from zero, in a unit that makes the distances whole."""
    steps = sets.origin / Fraction(sets.step)
    return abs(affine(levels, steps.denominator, steps.numerator))
