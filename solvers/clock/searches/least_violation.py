"""Best effort at a given period: the schedule with the least total negative setup slack.

Each endpoint gets an extra unknown, its *arrival*: the shift that its register would need to pass
every setup check there. Each setup check becomes a hard constraint between the launching register
and the arrival. One soft constraint for each endpoint then costs the time by which the arrival
exceeds the register's actual shift. The minimum cut that `minimize` uses solves this exactly.

Further hard constraints limit how badly each check may fail; see `_allowance`. Two pruning steps
shrink the problem before the cut.
"""

from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ...costs.cut import arcs_needed, cheapest_by_cut, refuse_large_network
from ...costs.lattice import least_solution, narrowed
from ...costs.objective import Objective, Soft, Unsolved
from ...model.errors import InputError, at
from ...model.numbers.exact import Number
from ...model.numbers.rationals import Array, affine, common_denominator, holding, peak
from ...model.result import Status
from ...model.sets.grid import Grid
from ...model.sets.number_set import NumberSet
from ...model.sets.value_sets import ValueSets
from ...model.sets.windows import spread
from ..model.checks import Checks, OwnShifts
from ..model.schedule import Schedule
from .fixed_shifts import with_evidence
from .nearest_zero import FEWER_SHIFTS, shift_costs

# `_without_useless_late_shifts` gives up after this many rounds. That is safe: it only saves work.
_MOST_PRUNING_ROUNDS = 30


class _Setups(NamedTuple):
    """Setup checks `s[launch] - s[capture] <= bound`, with the endpoint of each."""

    launch: Array
    capture: Array
    bound: Array
    endpoint: Array


def with_least_violation(
    checks: Checks, period: Number, own: OwnShifts, shifts: NumberSet, move_cost: Number
) -> Schedule:
    """Return the schedule that minimises the total violation plus `move_cost` for each move."""
    with at("shifts"):
        offered = ValueSets.of(shifts).tolist()
    sets = checks.shift_sets(shifts, own)
    # From here on, every time is a whole number of `1 / scale`.
    bound, bound_scale = checks.bounds_at(period)
    scale = common_denominator((bound_scale, sets.step.denominator))
    bound = affine(bound, scale // bound_scale)
    step = int(sets.step * scale)
    bound = holding(bound, 4 * (peak(bound) + (sets.span + 1) * step))
    limit = bound + _allowance(checks, period, scale)

    tight = np.flatnonzero(limit < sets.span * step)  # no shifts can break the other limits
    levels = holding(np.maximum(limit[tight] // step, -sets.span - 1), sets.span)
    hard = narrowed(Grid(len(checks.names), checks.left[tight], checks.right[tight], levels, sets))
    if hard is None:
        # Zero skew keeps every limit, so some register's set lacks 0 or the checks are estimates.
        limits = replace(checks, constant=limit, slope=0 * checks.slope, scale=scale)
        return with_evidence(
            Schedule(Status.INFEASIBLE, period, None, offered), limits, sets, period
        )
    try:
        every = np.flatnonzero(checks.setup & (bound < sets.span * step))
        columns = (checks.left, checks.right, bound, checks.endpoint)
        setups = _Setups(*(column[every] for column in columns))
        hard = _without_useless_late_shifts(hard, setups, step)
        setups = _avoidable(setups, hard, step)
        best, exact = _cheapest(hard, setups, step, Fraction(move_cost) * scale)
    except Unsolved as unsolved:
        raise InputError(unsolved.args[1]) from None
    schedule = dict(zip(checks.registers, sets.values(best).tolist(), strict=False))
    return Schedule(Status.FEASIBLE, period, None, offered, schedule, optimal=exact)


def _allowance(checks: Checks, period: Number, scale: int) -> Array:
    """Return by how much each check may fail, in units of `1 / scale`.

    Two kinds of endpoint may stay as bad as they are at zero skew, but get no worse: the endpoints
    of hold checks, and those that fail a check which no period can fix. Any other endpoint may
    become as bad as the worst setup check is at zero skew. As in `Checks.endpoint`, a register or
    pin is one endpoint for its setup checks and another for its hold checks.
    """
    zero = checks.baseline or checks
    slack, bound_scale = zero.bounds_at(period)
    failing = np.flatnonzero(slack < 0)
    violation = affine(slack[failing], -scale // bound_scale, checks.noise * scale // checks.scale)
    allowed = np.zeros(checks.endpoints, violation.dtype)
    np.maximum.at(allowed, zero.endpoint[failing], violation)
    unfixable = np.zeros(checks.endpoints, np.bool_)
    unfixable[zero.endpoint[failing[zero.slope[failing] <= 0]]] = True
    worst = violation[zero.setup[failing]].max(initial=0)
    allowance = allowed[checks.endpoint]
    allowance[checks.setup & ~unfixable[checks.endpoint]] = worst
    return allowance


def _without_useless_late_shifts(hard: Grid, setups: _Setups, step: int) -> Grid:
    """Remove from each set the late shifts that no best schedule uses.

    Starting from 0, delay each register until its setup checks pass or it has no later shift. Any
    shift later than the result would fix nothing more, and would be further from zero. After this
    step most registers have only one shift left.
    """
    sets, n = hard.sets, hard.n
    bottom, top = sets.lowest(n), sets.highest(n)
    zero = min(max(-(sets.origin // sets.step), 0), sets.span)
    wanted = np.clip(np.full(n, zero, top.dtype), bottom, top)
    for _ in range(_MOST_PRUNING_ROUNDS):
        late = least_solution(replace(hard, sets=sets.between(wanted, top)))
        assert late is not None
        needed = -((setups.bound - late[setups.launch].astype(setups.bound.dtype) * step) // step)
        wanted = late.astype(needed.dtype)
        np.maximum.at(wanted, setups.capture, np.where(setups.launch == setups.capture, 0, needed))
        if ((wanted := np.minimum(wanted, top).astype(top.dtype)) == late).all():
            return replace(hard, sets=sets.between(bottom, late)).binding()
    return hard


def _avoidable(setups: _Setups, hard: Grid, step: int) -> _Setups:
    """Return the setup checks whose cost depends on the schedule.

    Each endpoint has an unavoidable violation, perhaps 0, which it has under every schedule. Only
    the excess over that violation matters, so the returned bounds are loosened by it.
    """
    x, y, bound, endpoint = setups
    sets = hard.sets
    low, high = (ends(hard.n).astype(bound.dtype) * step for ends in (sets.lowest, sets.highest))
    unavoidable = np.zeros(int(endpoint.max(initial=0)) + 1, bound.dtype)
    np.maximum.at(unavoidable, endpoint, np.where(x == y, 0, low[x] - high[y]) - bound)
    bound = bound + unavoidable[endpoint]
    avoidable = (x != y) & (high[x] - low[y] > bound)
    return _Setups(x[avoidable], y[avoidable], bound[avoidable], endpoint[avoidable])


def _cheapest(hard: Grid, setups: _Setups, step: int, move_cost: Fraction) -> tuple[Array, bool]:
    """Return the levels of the cheapest schedule, and whether that schedule is sure to be optimal.

    It may not be optimal if two different registers capture at one endpoint, which can happen with
    two clocks. Each register then gets its own arrival, so the endpoint can be counted twice.
    """
    n, registers = hard.n, np.arange(hard.n)
    # There is one arrival for each endpoint and capturing register. Unknowns from `n` are arrivals.
    key, arrival = np.unique(
        setups.endpoint.astype(np.int64) * n + setups.capture, return_inverse=True
    )
    capture = key % n
    arrivals = n + np.arange(len(key))
    refuse_large_network(arcs_needed(hard, setups.launch, setups.launch), FEWER_SHIFTS)
    owner, level = hard.sets.each_value(registers)
    time = level.astype(setups.bound.dtype) * step

    # List the values that an arrival can take: a launching register's shift minus a check's bound.
    # Values up to the capturing register's earliest shift cost nothing, so that shift stands for
    # all of them.
    sizes = np.bincount(owner, minlength=n)
    first = np.cumsum(sizes) - sizes
    e, rank = spread(sizes[setups.launch])
    needed = time[first[setups.launch][e] + rank] - setups.bound[e]
    earliest = time[first[capture]]
    late = needed > earliest[arrival[e]]
    times = np.concatenate([time, earliest, needed[late]])
    owners = np.concatenate([owner, arrivals, n + arrival[e[late]]])
    all_sets = ValueSets.of(NumberSet.of_windows(times, times), owners, np.arange(n + len(key)))
    unit = int(all_sets.step)

    bound = np.concatenate([hard.bound.astype(time.dtype) * step, setups.bound]) // unit
    grid = Grid(
        n + len(key),
        np.concatenate([hard.left, setups.launch]),
        np.concatenate([hard.right, n + arrival]),
        holding(np.clip(bound, -all_sets.span - 1, all_sets.span), all_sets.span),
        all_sets,
    )
    refuse_large_network(arcs_needed(grid, arrivals, capture), FEWER_SHIFTS)

    # Distance from zero only breaks ties: `weight` exceeds any schedule's sum of `shift_cost`.
    shift_cost = shift_costs(hard.sets, level, n)
    move_cost = move_cost / unit
    weight = sum(shift_cost[first].tolist()) + sum(shift_cost[first + sizes - 1].tolist()) + 1
    table = affine((shift_cost > 0).astype(np.int64), weight * move_cost.numerator) + shift_cost
    ones = np.ones(len(key), np.int64)
    soft = Soft(arrivals, capture, 0 * ones, affine(ones, weight * move_cost.denominator))
    best = cheapest_by_cut(grid, Objective(np.zeros(grid.n, np.int64), registers, table, soft))
    levels = affine(best[:n], unit, int(all_sets.origin)) // holding(np.array(step), step)
    return levels, len(np.unique(key // n)) == len(key)
