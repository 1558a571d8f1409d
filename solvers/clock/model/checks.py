"""Timing checks in the form that every search works on: `s[x] - s[y] <= c + a * T`.

Here `s` holds the shifts and `T` is the period. We call `c` the check's constant and `a` its slope.
In a circuit, the slope is 1 for a setup check and 0 for a hold check. In a synthesised design,
multicycle paths, falling edges and fixed delays give other slopes, including negative ones.
"""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any, cast

import numpy as np

from ...model.columns import Columns
from ...model.errors import InputError, at, excerpt
from ...model.inputs.set_text import Values, number_set
from ...model.numbers.exact import Number, NumberLike, plain
from ...model.numbers.rationals import Array, Rationals, affine, common_denominator
from ...model.sets.number_set import NumberSet
from ...model.sets.value_sets import ValueSets
from ...model.system import System, system_of
from .circuit import Circuit, Pairs, duration, pairs_of
from .schedule import Schedule, TimingPath

# Maps a register's name, or a pattern of names, to a set of shifts or to a single shift.
OwnShifts = Mapping[str, Values | NumberLike] | None

# The last unknown of a design's checks. Its shift is always 0, and it stands for everything that
# cannot be shifted, such as the ports.
FIXED = "<fixed>"


@dataclass(frozen=True, eq=False)
class Checks:
    """The timing checks of a circuit or a design, as arrays with one entry for each check.

    Check `e` is `s[left[e]] - s[right[e]] <= constant[e] / scale + slope[e] / unit * T`.

    Attributes:
        names: The unknowns' names: the registers and, in a design, `FIXED`.
        endpoint: The number of the endpoint at which each check's path ends. A pin or register has
            one number for its setup checks and another for its hold checks.
        setup: Whether each check is a setup check.
        path: A function that returns the path of the check with a given number.
        min_period: A lower bound on the period, in units of `1 / scale`.
        tick: None for a circuit. For a design, every period is a multiple of `tick`, and
            `scale * tick` is a multiple of `unit`.
        noise: How far two constants may differ and still stand for the same time.
        baseline: None unless these checks are estimates, as they are while buffers are chosen. It
            then holds the true checks of zero skew, with the same endpoint numbers.
    """

    names: tuple[str, ...]
    left: Array
    right: Array
    constant: Array
    slope: Array
    scale: int
    endpoint: Array
    setup: Array
    path: Callable[[int], TimingPath]
    min_period: int = 0
    unit: int = 1
    tick: Number | None = None
    noise: int = 0
    baseline: "Checks | None" = None

    @property
    def of_a_design(self) -> bool:
        """Whether OpenSTA reported these checks. They then include the unknown `FIXED`."""
        return self.tick is not None

    @property
    def registers(self) -> tuple[str, ...]:
        """The names without `FIXED`."""
        return self.names[:-1] if self.of_a_design else self.names

    @property
    def endpoints(self) -> int:
        """The length of an array that is indexed by endpoint number."""
        return int(self.endpoint.max(initial=0)) + 1

    def bounds_at(self, period: Number) -> tuple[Array, int]:
        """Return each check's bound at a period, scaled to whole numbers, and the scale factor.

        A check's bound is also its slack at zero skew.
        """
        per_slope = Fraction(period) / self.unit
        scale = common_denominator((self.scale, per_slope.denominator))
        constant = affine(self.constant, scale // self.scale)
        from_period = affine(self.slope, int(per_slope * scale))
        return constant + from_period, scale

    def system_at(self, sets: ValueSets, period: Number) -> System:
        bounds = Rationals.ratio(*self.bounds_at(period))
        return system_of(Columns(self.names, self.left, self.right, bounds, sets))

    def paths_of(self, checks: Iterable[int]) -> list[TimingPath]:
        return [self.path(int(e)) for e in checks]

    def zero_skew_period(self) -> Number | None:
        """Return the smallest period at which zero skew passes every check, if there is one."""
        period = self.period_without_shifts()
        return period if self.bounds_at(period)[0].min(initial=0) >= 0 else None

    def period_without_shifts(self) -> Number:
        """Return the smallest period at which zero skew passes every check with a positive slope.

        The result is never below `min_period / scale`. Other checks, such as hold checks, may still
        fail.
        """
        period = Fraction(self.min_period, self.scale)
        for slope in np.unique(self.slope).tolist() if self.of_a_design else (1,):
            if slope > 0 and len(needed := self.constant[self.slope == slope]):
                period = max(period, Fraction(-int(needed.min()) * self.unit, self.scale * slope))
        return plain(-(-period // self.tick) * self.tick if self.tick else period)

    def own_shifts(self, register_shifts: OwnShifts) -> dict[int, NumberSet]:
        """Return the set of each register that has its own, keyed by the register's number.

        A single number becomes a set of one shift, which pins the register. `FIXED` is pinned to 0.
        A key that is not a register's name is a pattern, in which `*` and `?` are wildcards. A name
        wins over a pattern, and a later pattern wins over an earlier one.
        """
        if register_shifts is not None and not isinstance(register_shifts, Mapping):
            raise InputError(
                f"register_shifts: {excerpt(register_shifts)} is not a mapping from registers "
                "to shifts"
            )
        names = self.registers
        own: dict[int, NumberSet] = {}
        index = {name: i for i, name in enumerate(names)} if register_shifts else {}
        for name, values in sorted(
            (register_shifts or {}).items(), key=lambda item: item[0] in index
        ):
            pattern = re.compile(re.escape(str(name)).replace(r"\*", ".*").replace(r"\?", "."))
            chosen = (
                [index[name]]
                if name in index
                else [i for x, i in index.items() if pattern.fullmatch(x)]
            )
            if not chosen:
                known = ", ".join(names[:5]) + (", ..." if len(names) > 5 else "")
                raise InputError(f"there is no register {excerpt(name)}; the circuit has {known}")
            as_set = cast(Values, values if isinstance(values, Iterable) else [values])
            with at(f"the shifts of {name}"):
                own |= dict.fromkeys(chosen, number_set(as_set))
        return own | ({len(names): NumberSet.range(0, 0)} if self.of_a_design else {})

    def shift_sets(self, shifts: Values, register_shifts: OwnShifts) -> ValueSets:
        """Return every unknown's set: its own if it has one, and `shifts` otherwise."""
        own = self.own_shifts(register_shifts)
        with at("shifts"):
            return ValueSets.build(len(self.names), number_set(shifts), own)


# A search takes the checks, a period, and the registers' own shifts. The period None asks for the
# smallest one. The period has the type `Any` because some searches take only a number, and some
# only None.
ScheduleSearch = Callable[[Checks, Any, OwnShifts], Schedule]


def checks_of(circuit: Circuit, margin: NumberLike) -> Checks:
    """Return a circuit's checks, each tightened by `margin`.

    Pair `i`, from register `u` to register `v`, gives two checks:

        check 2i, setup:     s[u] - s[v] <= T - longest
        check 2i + 1, hold:  s[v] - s[u] <= shortest

    A check that a timing table leaves out keeps its number, and becomes `0 <= 0`.
    """
    required_slack = duration("margin", margin)
    pairs = pairs_of(circuit).padded(-required_slack, required_slack)
    left = _interleaved(pairs.launch, pairs.capture)
    right = _interleaved(pairs.capture, pairs.launch)
    constant = _interleaved(-pairs.longest, pairs.shortest)
    slope = np.zeros(len(left), np.int64)
    slope[::2] = 1
    # A pair's two checks add up to `T >= longest - shortest`, which bounds the period from below.
    spread = pairs.longest - pairs.shortest
    if pairs.absent is not None:
        spread = spread[~pairs.absent.any(axis=1)]
        absent = pairs.absent[:, ::-1].ravel()
        right[absent], constant[absent], slope[absent] = left[absent], 0, 0
    endpoint = _interleaved(2 * pairs.capture, 2 * pairs.capture + 1)
    return Checks(
        pairs.names,
        left,
        right,
        constant,
        slope,
        pairs.scale,
        endpoint,
        setup=endpoint & 1 == 0,
        path=partial(_path, pairs),
        min_period=int(spread.max(initial=0)),
    )


def circuit_system(
    circuit: Circuit,
    shifts: Values,
    period: NumberLike,
    *,
    register_shifts: OwnShifts = None,
    margin: NumberLike = 0,
) -> System:
    """Return the system whose solutions are the schedules of a circuit at a period.

    Args:
        circuit: The circuit.
        shifts: The shifts that a register may take, which become the system's values.
        period: The period, in the unit of the delays.
        register_shifts: Other sets for particular registers, as in `schedule_shifts`. By default
            every register takes its shift from `shifts`.
        margin: The slack that every check must have to spare, 0 by default.

    Returns:
        A `System` whose unknowns are the registers. Its constraints `2i` and `2i + 1` are the setup
        and the hold constraint of `circuit.pairs[i]`.

    Raises:
        InputError: The period or the margin is negative, a set cannot be read, or a key of
            `register_shifts` matches no register.

    >>> circuit_system(Circuit([("a", "b", 2, 7)]), [0, 1], period=6).constraints
    (('a', 'b', -1), ('b', 'a', 2))
    """
    checks = checks_of(circuit, margin)
    return checks.system_at(checks.shift_sets(shifts, register_shifts), duration("period", period))


def _interleaved(setup: Array, hold: Array) -> Array:
    """Return `[setup[0], hold[0], setup[1], hold[1], ...]`."""
    return np.stack([setup, hold], axis=1).ravel()


def _path(pairs: Pairs, check: int) -> TimingPath:
    i, is_hold = divmod(check, 2)
    delays = pairs.shortest if is_hold else pairs.longest
    delay = plain(Fraction(int(delays[i]), pairs.scale))
    launch, capture = pairs.names[pairs.launch[i]], pairs.names[pairs.capture[i]]
    return TimingPath(launch, capture, "hold" if is_hold else "setup", delay)
