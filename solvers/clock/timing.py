"""Setup and hold constraints of a circuit, in whole ticks.

Pair `i`, from `u` to `v`, gives constraint `2i`, `s[u] - s[v] <= T - longest` (setup), and
constraint `2i + 1`, `s[v] - s[u] <= shortest` (hold). A tick divides every delay and every
difference of shifts, so the period that a schedule needs is a whole number of ticks.
"""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from .. import ordered
from ..kernels.descent import NO_LOG
from ..model.columns import Columns
from ..model.errors import InputError, at, excerpt
from ..model.grid import Grid
from ..model.number_set import NumberSet
from ..model.numbers import Number, plain
from ..model.rationals import Array, Rationals, affine, common_denominator, holding, peak
from ..model.set_text import Values, number_set
from ..model.system import System, system_of
from ..model.value_sets import ValueSets
from .circuit import Circuit, Pairs, duration, pairs_of

OwnShifts = Mapping[str, Any] | None  # for each register a set, or one number


def circuit_system(
    circuit: Circuit,
    shifts: Values,
    period: object,
    *,
    register_shifts: OwnShifts = None,
    margin: object = 0,
) -> System:
    """The system whose solutions are the schedules at a period.

    Constraints `2i` and `2i + 1` are the setup and the hold constraint of `circuit.pairs[i]`.
    """
    pairs = with_margin(circuit, margin)
    return system_at(pairs, shift_sets(pairs, shifts, register_shifts), checked_period(period))


def with_margin(circuit: Circuit, margin: object) -> Pairs:
    spare = duration("margin", margin)
    return pairs_of(circuit).padded(-spare, spare)


def checked_period(period: object) -> Number:
    return duration("period", period)


def own_shifts(pairs: Pairs, register_shifts: OwnShifts) -> dict[int, NumberSet]:
    """Each register's own set, by its number. A single number pins the register."""
    if register_shifts is not None and not isinstance(register_shifts, Mapping):
        raise InputError(
            f"register_shifts: {excerpt(register_shifts)} is not a mapping from register to shifts"
        )
    index = {name: i for i, name in enumerate(pairs.names)} if register_shifts else {}
    own = {}
    for name, values in (register_shifts or {}).items():
        if name not in index:
            known = ", ".join(pairs.names[:5]) + ", ..." * (len(pairs.names) > 5)
            raise InputError(f"there is no register {excerpt(name)}; the circuit has {known}")
        with at(f"the shifts of {name}"):
            own[index[name]] = number_set(values if isinstance(values, Iterable) else [values])
    return own


def shift_sets(pairs: Pairs, shifts: Values, register_shifts: OwnShifts) -> ValueSets:
    own = own_shifts(pairs, register_shifts)
    with at("shifts"):
        return ValueSets.build(len(pairs.names), number_set(shifts), own)


def interleaved(setup: Array, hold: Array) -> Array:
    return np.stack([setup, hold], axis=1).ravel()


def sides(pairs: Pairs) -> tuple[Array, Array]:
    """The left and the right sides of the constraints."""
    return interleaved(pairs.launch, pairs.capture), interleaved(pairs.capture, pairs.launch)


def bounds_at(pairs: Pairs, period: Number) -> tuple[Array, int]:
    """The bounds of the constraints times a common denominator, and that."""
    scale = common_denominator((pairs.scale, period.denominator))
    factor = scale // pairs.scale
    setup = affine(pairs.longest, -factor, int(period * scale))
    return interleaved(setup, affine(pairs.shortest, factor)), scale


def system_at(pairs: Pairs, sets: ValueSets, period: Number) -> System:
    bounds = Rationals.ratio(*bounds_at(pairs, period))
    return system_of(Columns(pairs.names, *sides(pairs), bounds, sets))


class Timing:
    """Solves a circuit at many periods, for shifts on the grid of `sets`."""

    def __init__(self, pairs: Pairs, sets: ValueSets) -> None:
        self.pairs, self.sets = pairs, sets
        self.ticks = common_denominator((pairs.scale, sets.step.denominator))  # in a unit of time
        self._step = int(sets.step * self.ticks)
        factor, reach = self.ticks // pairs.scale, sets.span * self._step
        size = 4 * ((peak(pairs.longest) + peak(pairs.shortest) + 1) * factor + reach + self._step)
        shortest, longest = (holding(a, size) * factor for a in (pairs.shortest, pairs.longest))
        # No schedule needs less than the floor, and none needs more than the ceiling.
        self.floor = max(
            int(longest.max(initial=0)) - reach, int((longest - shortest).max(initial=0))
        )
        self.ceiling = max(int(longest.max(initial=0)) + reach, self.floor)

        # Most constraints hold whatever the shifts, at every period from the floor up.
        setup, hold = longest + reach > self.floor, shortest < reach
        self._longest = longest[setup]
        self._left = np.concatenate([pairs.launch[setup], pairs.capture[hold]])
        self._right = np.concatenate([pairs.capture[setup], pairs.launch[hold]])
        self._hold_bound = shortest[hold] // self._step

    def time(self, ticks: int) -> Number:
        return plain(Fraction(ticks, self.ticks))

    def least(self, sets: ValueSets, period: int) -> Array | None:
        """The least schedule at a period, if there is one. `sets` lie on the grid of the first."""
        if period < self.floor:
            return None
        setup_bound = (min(period, self.ceiling) - self._longest) // self._step
        bound = np.concatenate([setup_bound, self._hold_bound])
        if bound.dtype == object:
            bound = holding(np.clip(bound, -sets.span - 1, sets.span), sets.span)
        grid = Grid(len(self.pairs.names), self._right, self._left, bound, sets.mirrored())
        depths = ordered.descend(grid, NO_LOG).levels
        return None if depths is None else sets.span - depths.astype(sets.low.dtype)

    def needed(self, levels: Array) -> int:
        """The smallest period at which a schedule meets every setup constraint."""
        count = len(self._longest)
        skew = (levels[self._left[:count]] - levels[self._right[:count]]).astype(
            self._longest.dtype
        )
        return int((self._longest + skew * self._step).max(initial=self.floor))

    def fastest(self, sets: ValueSets, under: int | None = None) -> tuple[int, Array] | None:
        """The smallest period, up to `under`, with its least schedule. Bisection over the ticks,
        which jumps to what each schedule found really needs."""
        levels = self.least(sets, self.ceiling if under is None else under)
        if levels is None:
            return None
        low, high = self.floor - 1, self.needed(levels)
        while high - low > 1:
            middle = (low + high) // 2
            if (found := self.least(sets, middle)) is None:
                low = middle
            else:
                levels, high = found, self.needed(found)
        return high, levels
