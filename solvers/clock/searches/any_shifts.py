"""Scheduling with any real shifts (Fishburn 1990). No set of shifts can reach a shorter period.

The checks are difference constraints, so a period is feasible unless their graph has a negative
cycle. A cycle's weight is linear in the period, so we can compute the period at which the weight
reaches 0. The search raises the period to that value until no negative cycle is left, and so ends
on the exact optimum. This is Newton's method for the maximum cycle ratio.
"""

from fractions import Fraction
from functools import partial
from typing import NamedTuple

import numpy as np

from ...bellman_ford import shortest_paths
from ...model.errors import InputError
from ...model.numbers.exact import Number, plain
from ...model.numbers.rationals import Array, Rationals, affine, common_denominator, integers
from ...model.result import Status
from ..model.checks import Checks, OwnShifts
from ..model.schedule import Schedule, TimingPath

# A design's periods are multiples of its tick (see `Checks`). Its bounds are rounded down to tenths
# of a tick, so that its shifts come out in such tenths too.
_GRAINS_PER_TICK = 10
# That rounding alone can make a cycle negative. The search then tries the next tick, and answers
# infeasible after more than this many such steps in a row.
_MOST_ONE_TICK_STEPS = 1000


class _Graph(NamedTuple):
    """The constraints `s[left[e]] - s[right[e]] <= weight[e] / scale` at one period.

    The checks come first, with their own numbers. Then come two constraints for each pinned
    register, which tie it to one extra unknown that stands for time 0.
    """

    left: Array
    right: Array
    weight: Array
    scale: int


def with_any_shifts(checks: Checks, asked: Number | None, own: OwnShifts) -> Schedule:
    """Return a schedule for the period `asked`, or for the smallest period if `asked` is None."""
    pins = {}
    for register, values in checks.own_shifts(own).items():
        if values.ends[0] < values.ends[1]:
            name = checks.names[register]
            raise InputError(f"with any shifts, {name} can be pinned but not given a set")
        pins[register] = values.ends[0]
    zero_skew_period = checks.zero_skew_period()
    zeros = np.zeros(len(checks.names) + 1, np.int64)

    def cycle_at(period: Number) -> Array | None:
        left, right, weight, _ = _graph(checks, pins, period)
        return shortest_paths(right, left, weight, zeros).cycle

    def paths(cycle: Array) -> partial[list[TimingPath]]:
        return partial(checks.paths_of, cycle[cycle < len(checks.left)])

    # If the period `asked` fails, the search still runs, to tell whether any period is feasible.
    failing_cycle = None if asked is None else cycle_at(asked)
    period = checks.tick or 0
    limiting_cycle = None
    one_tick_steps = 0
    while (asked is None or failing_cycle is not None) and (cycle := cycle_at(period)) is not None:
        limiting_cycle = cycle
        longer = _next_period(checks, pins, cycle, period)
        one_tick_steps = one_tick_steps + 1 if longer == period + (checks.tick or 0) else 0
        if longer is None or one_tick_steps > _MOST_ONE_TICK_STEPS:
            return Schedule(
                Status.INFEASIBLE, asked, zero_skew_period, [], hold_only=True, _paths=paths(cycle)
            )
        period = longer
    if failing_cycle is not None:
        return Schedule(Status.INFEASIBLE, asked, zero_skew_period, [], _paths=paths(failing_cycle))

    period = period if asked is None else asked
    shifts = _shifts(_graph(checks, pins, period), zeros, bool(pins))[: len(checks.registers)]
    return Schedule(
        Status.FEASIBLE,
        period,
        zero_skew_period,
        sorted(set(shifts)),
        dict(zip(checks.registers, shifts, strict=True)),
        optimal=asked is None,
        lower_bound=period if asked is None else None,
        _paths=list if limiting_cycle is None else paths(limiting_cycle),
    )


def _graph(
    checks: Checks, pins: dict[int, Number], period: Number, exactly: bool = False
) -> _Graph:
    """Return the constraints at a period. A design's bounds are rounded down unless `exactly`."""
    bounds, unit = checks.bounds_at(period)
    if checks.tick and not exactly:
        grain = Fraction(checks.tick) / _GRAINS_PER_TICK
        bounds = affine(Rationals.ratio(bounds, unit).in_steps(grain), grain.numerator)
        unit = grain.denominator
    scale = common_denominator((unit, *(pin.denominator for pin in pins.values())))
    at_pins = integers([int(pin * scale) for pin in pins.values()])
    weight = np.concatenate([affine(bounds, scale // unit), at_pins, -at_pins])
    pinned = np.array(list(pins), np.uint32)
    origin = np.full(len(pins), len(checks.names), np.uint32)
    left = np.concatenate([checks.left, pinned, origin])
    right = np.concatenate([checks.right, origin, pinned])
    return _Graph(left, right, weight, scale)


def _next_period(
    checks: Checks, pins: dict[int, Number], cycle: Array, period: Number
) -> Number | None:
    """Return the next period at which a negative cycle may pass, or None if no period helps."""
    *_, weight, scale = _graph(checks, pins, period, exactly=True)
    slack = Fraction(sum(weight[cycle].tolist()), scale)
    slopes = checks.slope[cycle[cycle < len(checks.left)]]
    slope = Fraction(int(slopes.sum()), checks.unit)
    if slope <= 0 and (slack < 0 or not slopes.any()):
        return None
    longer = period - slack / slope if slope > 0 else period
    if checks.tick:  # round up to a whole tick, and advance by at least one
        longer = max(-(-longer // checks.tick), period // checks.tick + 1) * checks.tick
    return plain(longer)


def _shifts(graph: _Graph, zeros: Array, has_pins: bool) -> list[Number]:
    """Return shifts near 0 that satisfy a graph with no negative cycle.

    Without pins, these are the least shifts that are not negative. Pins fix time 0, so a shift may
    have to be negative, and two schedules are compared. The first moves a register early only as
    far as every schedule must, and then moves the others late as little as it can. The second does
    the reverse. The one with the smaller sum of absolute shifts is returned.
    """
    left, right, weight, scale = graph
    if not has_pins:
        return Rationals.ratio(
            -shortest_paths(right, left, weight, zeros).distance[:-1], scale
        ).tolist()
    # The unknown for time 0 gets the limit 0. The registers' limits are too high to matter.
    upper_limits = integers(
        [2 * len(zeros) * (int(abs(weight).max()) + 1)] * (len(zeros) - 1) + [0]
    )

    def early_only_if_forced(tails: Array, heads: Array) -> Array:
        greatest = shortest_paths(heads, tails, weight, upper_limits).distance
        return -shortest_paths(tails, heads, weight, -np.minimum(greatest, 0)).distance

    nearest = min(
        early_only_if_forced(right, left),
        -early_only_if_forced(left, right),
        key=lambda each: sum(abs(each).tolist()),
    )
    return Rationals.ratio(nearest[:-1], scale).tolist()
