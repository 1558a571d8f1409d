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

_UNIT = 10**6  # slopes are in millionths, and so are constants, of a tick


class PathEnd(NamedTuple):
    """A row of the driver's `paths`. `launch` and `capture` are clock pins that can move."""

    side: str
    role: str
    slack: str
    launch: str
    start: str
    capture: str
    endpoint: str
    from_clock: str
    to_clock: str
    relation: str
    borrows: str


class KnownChecks:
    def __init__(self, clocking: Clocking, tick: Number, margin: Number) -> None:
        self._clocking, self._tick, self._margin = clocking, tick, margin
        self._scale = int(_UNIT / Fraction(tick) * Fraction(tick).numerator)
        self._names = (*clocking.registers.values(), FIXED)
        self._number = {pin: i for i, pin in enumerate(clocking.registers)} | {
            "": len(self._names) - 1
        }
        # The tightest constant for each x, y and slope, with its path.
        self._checks: dict[tuple[int, int, int], tuple[int, TimingPath]] = {}
        self._widths: dict[tuple[str, ...], Number] = {}  # the period at which each was seen
        self._seen: dict[tuple[str, ...], int] = {}

    def checks(self) -> Checks:
        left, right, slope = np.array(list(self._checks), np.int64).reshape(-1, 3).T
        constant = [constant for constant, _ in self._checks.values()]
        paths = [path for _, path in self._checks.values()]
        sides = left.astype(np.uint32), right.astype(np.uint32)
        least = int(self._tick * self._scale)
        return Checks(
            self._names,
            *sides,
            integers(constant),
            slope,
            self._scale,
            paths.__getitem__,
            least,
            _UNIT,
            self._tick,
        )

    def learn(self, ends: list[PathEnd], period: Number, schedule: Mapping[str, Number]) -> int:
        """Take in paths that were timed with a schedule, and return how many are violated."""
        scale, violated = self._scale, 0
        shifts = [float(schedule.get(name, 0) * scale) for name in self._names]
        per_slope, margin = float(period * scale / _UNIT), float(self._margin)
        for end in ends:
            spare = float(end.slack) - margin
            violated += spare < 0
            if (slope := self._slope(end, float(period), spare < 0)) is None:
                continue
            launch = self._number[end.launch if end.from_clock in self._clocking.family else ""]
            capture = self._number[end.capture if end.to_clock in self._clocking.family else ""]
            x, y = (launch, capture) if end.side == "max" else (capture, launch)
            # Rounding down keeps a violated check violated, so that every round makes progress.
            constant = floor(
                spare * scale - slope * per_slope + shifts[x] - shifts[y] - (spare < 0)
            )
            key = end._replace(slack="", relation=str(slope))
            if abs(self._seen.setdefault(key, constant) - constant) > self._tick * scale:
                raise _refusal(end, "does not follow the period and the shifts as a check must")
            if (x, y, slope) not in self._checks or constant < self._checks[x, y, slope][0]:
                self._checks[x, y, slope] = constant, self._path(end, constant)
        return violated

    def learn_waveform(self, rows: list[list[str]], period: Number) -> None:
        """Pulse widths and least periods. One that stays as it was is on a clock that is held."""
        fixed = len(self._names) - 1
        for kind, pin, required, actual in rows:
            share = float(actual) / float(period)
            stuck = self._widths.setdefault((kind, pin, required, actual), period) != period
            if kind == "skew" or share <= 0:
                raise InputError(
                    f"the {kind} check at {shown(pin)} is violated, and cannot be handled"
                )
            slope = 0 if stuck else round(share * _UNIT)
            constant = -floor((float(required) + 1e-6) * self._scale)
            path = TimingPath(pin, pin, kind, plain(Fraction(required)))
            self._checks[fixed, fixed, slope] = min(
                self._checks.get((fixed, fixed, slope), (0, path)), (constant, path)
            )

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
