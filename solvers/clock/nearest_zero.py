"""Of the schedules at a period, the one whose shifts lie nearest zero in all.

One schedule moves registers early only where it must, and then late as little as it can; another
does the reverse. The best lies between the two, and a minimum cut finds it.
"""

from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from .. import ordered
from ..kernels.descent import NO_LOG
from ..model.numbers.rationals import Array, affine
from ..model.sets.grid import Grid
from ..model.sets.order_clauses import OrderClauses
from ..model.sets.value_sets import ValueSets
from ..model.sets.windows import spread
from .timing import least_solution

_MOST_CLAUSES = 2_000_000  # past which the better of the two will do


def nearest_zero(grid: Grid, least: Array) -> Array:
    """Ties go to the schedule that moves fewer registers, and then to the later one."""
    sets, everyone = grid.sets, np.arange(grid.n)
    bottom, top = sets.lowest(grid.n), sets.highest(grid.n)
    if not grid.n or sets.value(least.min()) >= 0:
        return least
    zero = min(-sets.origin // sets.step, sets.span)
    under = sets.floors(everyone, np.maximum(bottom, zero))[1]
    over = sets.between(np.minimum(top, zero + 1), top).lowest(grid.n)
    home = np.where(distances(sets, under) < distances(sets, over), under, over)

    greatest = _greatest(grid)
    late = least_solution(replace(grid, sets=sets.between(np.minimum(greatest, home), top)))
    early = _greatest(replace(grid, sets=sets.between(bottom, np.maximum(least, home))))
    assert late is not None
    better = min(late, early, key=lambda levels: cost(sets, levels))
    undecided = replace(grid, sets=sets.between(early, late)).binding()
    if not undecided.m or OrderClauses.size(undecided) > _MOST_CLAUSES:
        return better
    return min(_by_minimum_cut(undecided, better), better, key=lambda levels: cost(sets, levels))


def cost(sets: ValueSets, levels: Array) -> tuple[int, int]:
    far = distances(sets, levels)
    return sum(far.tolist()), int(np.count_nonzero(far))


def distances(sets: ValueSets, levels: Array) -> Array:
    """From zero, in a unit that makes them whole."""
    steps = sets.origin / Fraction(sets.step)
    return abs(affine(levels, steps.denominator, steps.numerator))


def _greatest(grid: Grid) -> Array:
    levels = ordered.descend(grid, NO_LOG).levels
    assert levels is not None
    return levels.astype(grid.sets.low.dtype)


def _by_minimum_cut(grid: Grid, otherwise: Array) -> Array:
    """The true literals are closed under the implications, and each has a price."""
    from ortools.graph.python import max_flow

    clauses = OrderClauses(grid)
    unknown, rank = spread(clauses.tops)
    far = (distances(grid.sets, clauses.level(unknown, rank + up)).astype(object) for up in (0, 1))
    lower, upper = (each * (grid.n + 1) + (each > 0) for each in far)
    price, literal = lower - upper, np.arange(1, clauses.count + 1)
    if (endless := sum(abs(price)) + 1) >= 2**55:
        return otherwise
    true, false, (a, b) = 0, clauses.count + 1, clauses.implications().T
    network: Any = max_flow.SimpleMaxFlow()
    network.add_arc_with_capacity(true, false, 0)
    network.add_arcs_with_capacity(a, np.where(b == 0, false, b), np.full(len(a), endless))
    tails, heads = np.where(price < 0, true, literal), np.where(price < 0, literal, false)
    network.add_arcs_with_capacity(tails, heads, abs(price).astype(np.int64))
    if network.solve(true, false) != network.OPTIMAL:
        return otherwise
    held = np.array([each for each in network.get_source_side_min_cut() if each], np.int64)
    return clauses.level(
        np.arange(grid.n), clauses.tops - np.bincount(unknown[held - 1], minlength=grid.n)
    )
