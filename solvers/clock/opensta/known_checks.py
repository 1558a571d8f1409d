"""The timing checks that OpenSTA has reported so far, in the form that the searches take.

Each check is `s[x] - s[y] <= constant + slope * T`, for shifts `s` and period `T`. Its constant is
the slack that it would have if the shifts and the period were all 0.
"""

from collections.abc import Container, Mapping
from fractions import Fraction
from math import floor
from typing import NamedTuple

import numpy as np

from ...model.errors import InputError, shown
from ...model.numbers.exact import Number, exact, plain
from ...model.numbers.rationals import integers
from ..model.checks import FIXED, Checks
from ..model.schedule import TimingPath
from .clocking import Clocking
from .reports import PathEnd, Pulse
from .responses import NOT_LINEAR, SLOPE_UNIT, Response, Shifts, refusal


class _Key(NamedTuple):
    """Identifies a check. Of the checks that have the same key, only the tightest is kept.

    `left` and `right` are the numbers of the registers `x` and `y`, and `slope` is in millionths.
    """

    left: int
    right: int
    slope: int
    side: str  # "max" for setup, "min" for hold, or a `Pulse.kind`
    endpoint: str


class KnownChecks:
    """A growing set of checks, each of which must keep `margin` as slack.

    Constants are stored as whole multiples of `1 / _scale`. One extra register, `FIXED`, stands for
    everything that cannot be shifted, such as the ports.
    """

    def __init__(self, clocking: Clocking, tick: Number, margin: Number) -> None:
        self._clocking, self._tick, self._margin = clocking, tick, margin
        self._scale = int(SLOPE_UNIT / Fraction(tick) * Fraction(tick).numerator)
        self._names = (*clocking.registers.values(), FIXED)
        self._fixed = len(self._names) - 1
        self._number = {name: i for i, name in enumerate(self._names[:-1])} | {None: self._fixed}
        self._checks: dict[_Key, tuple[int, TimingPath]] = {}  # each check's constant and path
        # The constant that each path had when it was first timed, to detect a nonlinear check.
        self._first_seen: dict[tuple[PathEnd, Response], int] = {}

    def checks(self) -> Checks:
        """Return the known checks as arrays for a search.

        Endpoints are numbered in order of first appearance, so learning more keeps their numbers.
        """
        number: dict[tuple[str, str], int] = {}
        rows = [
            (x, y, slope, number.setdefault((side, pin), len(number)), side == "max")
            for x, y, slope, side, pin in self._checks
        ]
        left, right, slope, endpoint, setup = np.array(rows, np.int64).reshape(-1, 5).T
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
            min_period=int(self._tick * self._scale),
            unit=SLOPE_UNIT,
            tick=self._tick,
            noise=int(self._clocking.tick * self._scale / 500),
        )

    def learn(self, paths: Mapping[PathEnd, Response], period: Number, schedule: Shifts) -> None:
        """Add a check for each path, whose slack was measured at this period and schedule.

        Raise InputError if a path's constant has changed by more than a tick since the path was
        first timed, since its slack is then not linear. This test is skipped for a propagated
        clock, and for a path that borrows time through a latch.
        """
        for end, response in paths.items():
            spare = end.slack_beyond(self._margin)
            at_zero = (
                spare - response.gain_from_period(period) - response.gain_from_shifts(schedule)
            )
            # Rounding down keeps a violated check violated, so that every round makes progress.
            constant = floor(at_zero * self._scale) - (spare < 0)
            first = self._first_seen.setdefault((end.identity, response), constant)
            drift = abs(first - constant) / self._scale
            if drift > self._clocking.tick and not (self._clocking.propagated or end.through):
                raise refusal(end, NOT_LINEAR)
            x, y = self._number[response.hurts], self._number[response.helps]
            key = _Key(x, y, response.slope, end.side, end.endpoint)
            if key not in self._checks or constant < self._checks[key][0]:
                self._checks[key] = constant, self._path(end, constant)

    def learn_pulses(self, pulses: list[Pulse], period: Number, at_half: list[Pulse]) -> None:
        """Add a check for each violated pulse width or minimum period.

        `pulses` are the violations at `period`, and `at_half` are those at half that period. The
        difference between the two gives each check's slope. No shift affects these checks.
        """
        now, halved = _shortfalls(pulses), _shortfalls(at_half)
        for kind, pin, level, required, _ in pulses:
            if kind == "skew" or (place := (kind, pin, level)) not in halved:
                raise InputError(
                    f"the {kind} check at {shown(pin)} is violated, and cannot be scheduled; "
                    "fix it in the design, or remove it with set_disable_timing"
                )
            # The slope is in millionths, and is rounded to a multiple of 10.
            slope = 10 * round((halved[place] - now[place]) / float(period / 2) * SLOPE_UNIT / 10)
            # The report has six decimals, so the true shortfall may be a little larger.
            shortfall = now[place] + 1e-6 + slope * float(period) / SLOPE_UNIT
            key = _Key(self._fixed, self._fixed, slope, kind, pin)
            check = -floor(shortfall * self._scale), TimingPath(pin, pin, kind, exact(required))
            self._checks[key] = min(self._checks.get(key, check), check)

    def absorb(self, other: "KnownChecks", built: Shifts, keep_worst: Container[str]) -> None:
        """Merge in the checks of an edited design, whose buffers produce the shifts `built`.

        Each check is first converted back to zero skew. It then replaces the known check with the
        same key, since a buffer also changes loads and slews a little. At the endpoints in
        `keep_worst`, the tighter of the two checks is kept instead.
        """
        shift = [round(built.get(name, 0) * self._scale) for name in self._names]
        for key, (constant, path) in other._checks.items():
            check = constant + shift[key.left] - shift[key.right], path
            if key.endpoint in keep_worst:
                check = min(check, self._checks.get(key, check))
            self._checks[key] = check

    def copy(self) -> "KnownChecks":
        twin = KnownChecks(self._clocking, self._tick, self._margin)
        twin.absorb(self, {}, ())
        return twin

    def _path(self, end: PathEnd, constant: int) -> TimingPath:
        """Describe a check's path for the user.

        The delay is rounded to a tick: up for setup, and down for hold. An excess of up to 1/500 of
        a tick is floating-point noise, and does not cost a whole tick.
        """
        name = self._clocking.register_at
        ticks = (
            Fraction(constant, self._scale) + Fraction(self._clocking.tick) / 500
        ) // self._tick
        delay = plain(ticks * self._tick * (-1 if end.side == "max" else 1))
        capture = name(end.capture) if end.capture else end.endpoint
        return TimingPath(name(end.launch or end.start), capture, end.role, delay)


def _shortfalls(pulses: list[Pulse]) -> dict[tuple[str, ...], float]:
    """Return by how much each check fails in its worst corner, keyed by kind, pin and level."""
    rows = sorted((float(required) - float(actual), *place) for *place, required, actual in pulses)
    return {tuple(place): shortfall for shortfall, *place in rows}
