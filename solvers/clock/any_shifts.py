"""Scheduling with unrestricted shifts (Fishburn 1990), the limit for every set of shifts.

A period is feasible unless some cycle of constraints is negative. Each negative cycle names the
period at which it stops being so, and raising the period to that until none is left ends on the
exact optimum (Newton's method for the greatest cycle ratio).
"""

from fractions import Fraction
from functools import partial

import numpy as np

from ..bellman_ford import Paths, shortest_paths
from ..model.errors import InputError
from ..model.numbers import Number, plain
from ..model.rationals import Rationals, affine, common_denominator, integers
from ..model.result import Status
from .circuit import Circuit, Pairs
from .schedule import Schedule, blame, zero_skew_period
from .timing import OwnShifts, bounds_at, checked_period, own_shifts, sides, with_margin


def schedule_any(
    circuit: Circuit,
    period: object = None,
    *,
    register_shifts: OwnShifts = None,
    margin: object = 0,
) -> Schedule:
    """As `schedule_shifts`, with any real shifts. `register_shifts` can only pin registers.

    >>> schedule_any(Circuit([("a", "b", 4, 7), ("b", "a", 1, 2)])).period
    Fraction(9, 2)
    """
    pairs = with_margin(circuit, margin)
    pins = {}
    for register, own in own_shifts(pairs, register_shifts).items():
        if own.count > 1:
            raise InputError(
                f"with any shifts, {pairs.names[register]} can be pinned but not given a set"
            )
        pins[register] = own.tolist()[0]
    asked = None if period is None else checked_period(period)
    zero, m = zero_skew_period(pairs), 2 * len(pairs.launch)

    trial, limiting = asked or 0, None
    while True:
        (distance, cycle, *_), weight, scale = _try(pairs, pins, trial)
        if cycle is None:
            break
        on_paths = cycle[cycle < m]
        limiting = (
            partial(blame, pairs, on_paths) if asked is None or limiting is None else limiting
        )
        setups = int(np.count_nonzero(on_paths % 2 == 0))
        if not setups:
            paths = partial(blame, pairs, on_paths)
            return Schedule(Status.INFEASIBLE, asked, zero, [], hold_only=True, _paths=paths)
        trial = plain(trial + Fraction(-sum(weight.take(cycle).tolist()), scale * setups))
    if asked is not None and limiting is not None:
        return Schedule(Status.INFEASIBLE, asked, zero, [], _paths=limiting)

    shifts = Rationals.ratio(distance[-1] * bool(pins) - distance[:-1], scale).tolist()
    return Schedule(
        Status.FEASIBLE,
        trial,
        zero,
        sorted(set(shifts)),
        dict(zip(pairs.names, shifts, strict=True)),
        optimal=asked is None,
        lower_bound=trial if asked is None else None,
        _paths=limiting or list,
    )


def _try(pairs: Pairs, pins: dict[int, Number], period: Number) -> tuple[Paths, Rationals, int]:
    """Solve for the negated shifts, so as to get the least. One more unknown stands for time 0."""
    bounds, unit = bounds_at(pairs, period)
    scale = common_denominator((unit, *(pin.denominator for pin in pins.values())))
    at_pins = integers([int(pin * scale) for pin in pins.values()])
    weight = np.concatenate([affine(bounds, scale // unit), at_pins, -at_pins])
    n, (left, right) = len(pairs.names), sides(pairs)
    pinned, origin = np.array(list(pins), np.uint32), np.full(len(pins), n, np.uint32)
    left, right = np.concatenate([left, pinned, origin]), np.concatenate([right, origin, pinned])
    paths = shortest_paths(right, left, weight, np.zeros(n + 1, np.int64))
    return paths, Rationals.ratio(weight), scale
