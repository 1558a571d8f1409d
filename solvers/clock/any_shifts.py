"""Scheduling with unrestricted shifts (Fishburn 1990), the limit for every set of shifts.

A period is feasible unless some cycle of checks is negative. Each negative cycle names the period
at which it stops being so, and raising the period to that until none is left ends on the exact
optimum (Newton's method for the greatest cycle ratio).
"""

from fractions import Fraction
from functools import partial
from typing import NamedTuple

import numpy as np

from ..bellman_ford import shortest_paths
from ..model.errors import InputError
from ..model.numbers.exact import Number, plain
from ..model.numbers.rationals import Array, Rationals, affine, common_denominator, integers
from ..model.result import Status
from .checks import Checks, OwnShifts
from .schedule import Schedule, TimingPath

_FINER = 10  # a design's shifts are multiples of its tick over this
_NUDGES = 1000  # ticks that are tried for a cycle that only that rounding makes negative


class _Graph(NamedTuple):
    """The checks at a period, in units of `1 / scale`. One more unknown stands for time 0."""

    left: Array
    right: Array
    weight: Array
    scale: int


def with_any_shifts(checks: Checks, asked: Number | None, own: OwnShifts) -> Schedule:
    pins = {}
    for register, values in checks.own_shifts(own).items():
        if values.ends[0] < values.ends[1]:
            name = checks.names[register]
            raise InputError(f"with any shifts, {name} can be pinned but not given a set")
        pins[register] = values.ends[0]
    zero, tops = checks.zero_skew_period(), np.zeros(len(checks.names) + 1, np.int64)

    def cycle_at(period: Number) -> Array | None:
        left, right, weight, _ = _graph(checks, pins, period)
        return shortest_paths(right, left, weight, tops).cycle

    def paths(cycle: Array) -> partial[list[TimingPath]]:
        return partial(checks.blame, cycle[cycle < len(checks.left)])

    failing = None if asked is None else cycle_at(asked)
    period, limiting, nudges = checks.tick or 0, None, 0
    while (asked is None or failing is not None) and (cycle := cycle_at(period)) is not None:
        limiting, later = cycle, _mending_period(checks, pins, cycle, period)
        nudges = nudges + 1 if later == period + (checks.tick or 0) else 0
        if later is None or nudges > _NUDGES:
            return Schedule(Status.INFEASIBLE, asked, zero, [], hold_only=True, _paths=paths(cycle))
        period = later
    if failing is not None:
        return Schedule(Status.INFEASIBLE, asked, zero, [], _paths=paths(failing))

    period = period if asked is None else asked
    shifts = _shifts(_graph(checks, pins, period), tops, bool(pins))[: len(checks.registers)]
    return Schedule(
        Status.FEASIBLE,
        period,
        zero,
        sorted(set(shifts)),
        dict(zip(checks.registers, shifts, strict=True)),
        optimal=asked is None,
        lower_bound=period if asked is None else None,
        _paths=list if limiting is None else paths(limiting),
    )


def _graph(
    checks: Checks, pins: dict[int, Number], period: Number, exactly: bool = False
) -> _Graph:
    bounds, unit = checks.bounds_at(period)
    if checks.tick and not exactly:
        grain = Fraction(checks.tick) / _FINER
        bounds, unit = (
            affine(Rationals.ratio(bounds, unit).in_steps(grain), grain.numerator),
            grain.denominator,
        )
    scale = common_denominator((unit, *(pin.denominator for pin in pins.values())))
    at_pins = integers([int(pin * scale) for pin in pins.values()])
    weight = np.concatenate([affine(bounds, scale // unit), at_pins, -at_pins])
    pinned, origin = (
        np.array(list(pins), np.uint32),
        np.full(len(pins), len(checks.names), np.uint32),
    )
    left, right = (
        np.concatenate([checks.left, pinned, origin]),
        np.concatenate([checks.right, origin, pinned]),
    )
    return _Graph(left, right, weight, scale)


def _mending_period(
    checks: Checks, pins: dict[int, Number], cycle: Array, period: Number
) -> Number | None:
    """The next period at which a negative cycle may be negative no more."""
    *_, weight, scale = _graph(checks, pins, period, exactly=True)
    total, slopes = (
        Fraction(sum(weight[cycle].tolist()), scale),
        checks.slope[cycle[cycle < len(checks.left)]],
    )
    if (gain := Fraction(int(slopes.sum()), checks.unit)) <= 0 and (total < 0 or not slopes.any()):
        return None
    later = period - total / gain if gain > 0 else period
    return plain(
        max(-(-later // checks.tick), period // checks.tick + 1) * checks.tick
        if checks.tick
        else later
    )


def _shifts(graph: _Graph, zeros: Array, anchored: bool) -> list[Number]:
    """The least that are not negative. Where pins fix time 0, registers move one way only where
    they must and then the other as little as they can, whichever way round is nearer zero."""
    left, right, weight, scale = graph
    if not anchored:
        return Rationals.ratio(
            -shortest_paths(right, left, weight, zeros).distance[:-1], scale
        ).tolist()
    far = integers([2 * len(zeros) * (int(abs(weight).max()) + 1)] * (len(zeros) - 1) + [0])

    def leaning(tails: Array, heads: Array) -> Array:
        greatest = shortest_paths(heads, tails, weight, far).distance
        return -shortest_paths(tails, heads, weight, -np.minimum(greatest, 0)).distance

    nearest = min(
        leaning(right, left), -leaning(left, right), key=lambda each: sum(abs(each).tolist())
    )
    return Rationals.ratio(nearest[:-1], scale).tolist()
