"""The checks that OpenSTA has shown so far, each as `s[x] - s[y] <= c + a * T`."""

from collections.abc import Mapping
from fractions import Fraction
from math import floor
from typing import NamedTuple

import numpy as np

from ...model.errors import InputError, shown
from ...model.numbers.exact import Number, plain
from ...model.numbers.rationals import integers
from ..checks import FIXED, Checks
from ..schedule import TimingPath
from .clocking import Clocking
from .reports import PathEnd, Pulse

_UNIT = 10**6  # slopes are in millionths, and so are constants, of a tick


class _Key(NamedTuple):
    """Of the checks that agree in all of these, only the tightest is kept."""

    left: int
    right: int
    slope: int
    endpoint: int
    setup: bool


class KnownChecks:
    def __init__(self, clocking: Clocking, tick: Number, margin: Number) -> None:
        self._clocking, self._tick, self._margin = clocking, tick, margin
        self._scale = int(_UNIT / Fraction(tick) * Fraction(tick).numerator)
        self._names = (*clocking.registers.values(), FIXED)
        self._number = {pin: i for i, pin in enumerate(clocking.registers)} | {
            "": len(self._names) - 1
        }
        self._checks: dict[_Key, tuple[int, TimingPath]] = {}  # each one's constant and path
        self._endpoints: dict[tuple[str, str], int] = {}
        self._pulses: dict[Pulse, tuple[Number, _Key]] = {}  # the period at which each was seen
        self._seen: dict[tuple[str, ...], int] = {}

    def checks(self) -> Checks:
        left, right, slope, endpoint, setup = (
            np.array(list(self._checks), np.int64).reshape(-1, 5).T
        )
        return Checks(
            self._names,
            left.astype(np.uint32),
            right.astype(np.uint32),
            integers([constant for constant, _ in self._checks.values()]),
            slope,
            self._scale,
            endpoint,
            setup > 0,
            path=[path for _, path in self._checks.values()].__getitem__,
            least=int(self._tick * self._scale),
            unit=_UNIT,
            tick=self._tick,
            noise=int(self._clocking.tick * self._scale / 500),
        )

    def learn(self, ends: list[PathEnd], period: Number, schedule: Mapping[str, Number]) -> None:
        """Take in paths that were timed with a schedule."""
        scale = self._scale
        shifts = [float(schedule.get(name, 0) * scale) for name in self._names]
        per_slope, margin = float(period * scale / _UNIT), float(self._margin)
        for end in ends:
            spare = float(end.slack) - margin
            if (slope := self._slope(end, float(period), spare < 0)) is None:
                continue
            launch = self._number[end.launch if end.from_clock in self._clocking.family else ""]
            capture = self._number[end.capture if end.to_clock in self._clocking.family else ""]
            x, y = (launch, capture) if end.side == "max" else (capture, launch)
            # Rounding down keeps a violated check violated, so that every round makes progress.
            constant = floor(
                spare * scale - slope * per_slope + shifts[x] - shifts[y] - (spare < 0)
            )
            path = end._replace(slack="", relation=str(slope))
            if abs(self._seen.setdefault(path, constant) - constant) > self._tick * scale:
                raise _refusal(end, "does not follow the period and the shifts as a check must")
            endpoint = self._endpoint(end.side, end.endpoint)
            key = _Key(x, y, slope, endpoint, end.side == "max")
            if key not in self._checks or constant < self._checks[key][0]:
                self._checks[key] = constant, self._path(end, constant)

    def learn_pulses(self, pulses: list[Pulse], period: Number) -> None:
        """Take in violated pulse widths and least periods.

        A pulse is taken to scale with the period, until it is seen unchanged at another period.
        """
        fixed = len(self._names) - 1
        for pulse in pulses:
            kind, pin, required, actual = pulse
            share = float(actual) / float(period)
            if kind == "skew" or share <= 0:
                raise InputError(
                    f"the {kind} check at {shown(pin)} is violated, and cannot be handled"
                )
            key = _Key(fixed, fixed, round(share * _UNIT), self._endpoint(kind, pin), False)
            lacking = float(required)
            seen_at, scaling = self._pulses.setdefault(pulse, (period, key))
            if seen_at != period:
                self._checks.pop(scaling, None)
                key, lacking = key._replace(slope=0), lacking - float(actual)
            constant = -floor((lacking + 1e-6) * self._scale)
            check = constant, TimingPath(pin, pin, kind, plain(Fraction(required)))
            self._checks[key] = min(self._checks.get(key, check), check)

    def _endpoint(self, side: str, pin: str) -> int:
        return self._endpoints.setdefault((side, pin), len(self._endpoints))

    def _slope(self, end: PathEnd, period: float, violated: bool) -> int | None:
        """None for a check that is not linear, and that can be passed over while it is met."""
        inside = [clock in self._clocking.family for clock in (end.from_clock, end.to_clock)]
        cause = None
        if end.borrows == "1" and any(inside):
            cause = "involves a latch or a second data path, which cannot be handled"
        elif end.relation and inside[0] != inside[1] and (end.side == "max" or float(end.relation)):
            cause = (
                f"is timed between the unrelated clocks {shown(end.from_clock)} and "
                f"{shown(end.to_clock)}; part them with set_clock_groups, or use set_max_delay"
            )
        if cause and violated:
            raise _refusal(end, cause)
        if cause or not end.relation or not all(inside):
            return None if cause else 0
        cycles = float(end.relation) / period * (1 if end.side == "max" else -1)
        return 10 * round(cycles * _UNIT / 10)  # its last digit is noise

    def _path(self, end: PathEnd, constant: int) -> TimingPath:
        names, ticks = self._clocking.registers, Fraction(constant, self._scale) // self._tick
        delay = plain(ticks * self._tick * (-1 if end.side == "max" else 1))
        return TimingPath(
            names.get(end.launch, end.start), names.get(end.capture, end.endpoint), end.role, delay
        )


def _refusal(end: PathEnd, cause: str) -> InputError:
    start, stop = shown(end.launch or end.start), shown(end.endpoint)
    return InputError(f"the {end.role} check from {start} to {stop} {cause}")
