"""Asks OpenSTA only for the paths that a schedule violates, until it has none.

The schedule is then confirmed. It is also optimal, since a part of the checks rules out less.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from fractions import Fraction
from math import floor

from ...model.errors import InputError, at, counted, shown, warn
from ...model.numbers.exact import Number, plain, show
from ...model.numbers.rationals import common_denominator
from ...model.result import Status
from ...model.sets.number_set import NumberSet
from ..checks import Checks, OwnShifts
from ..fixed_shifts import with_shifts
from ..schedule import Schedule
from .clocking import Clocking
from .design import Design, loaded
from .known_checks import KnownChecks, PathEnd
from .process import OpenSta

Search = Callable[[Checks, Number | None, OwnShifts], Schedule]

_WARNINGS = 5  # of OpenSTA's, that are passed on
_MOST_ROUNDS = 1000


def signed_off(
    design: Design, search: Search, asked: Number | None, own: OwnShifts, margin: Number
) -> Schedule:
    if asked == 0:
        raise InputError("period: a clock cannot have the period 0")
    with at(design.name):
        with loaded(design) as sta:
            clocking = Clocking(sta, design._clock)
            _pass_on(sta.warnings)
            loop = _Loop(sta, clocking, asked, margin, design._progress)
            loop.known.checks().own_shifts(own)  # a misspelt name fails before any timing
            loop.begin()
            no_shifts = NumberSet.range(0, 0)
            zero = loop.settle(
                lambda checks: with_shifts(checks, None, None, no_shifts), "zero skew, "
            )
            found = loop.settle(lambda checks: search(checks, asked, own), "")
        facts = {"unit": clocking.unit, "clock": clocking.clock.name, "rounds": loop.rounds}
        found = replace(found, zero_skew_period=zero.period, **facts)
        if found.schedule is None or found.period is None:
            return found
        sdc = clocking.sdc(found.period, found.schedule)
        design._progress("signing off")
        setup, hold = (min(each, default=None) for each in slacks(design, sdc)[0])
        for kind, worst in (("setup", setup), ("hold", hold)):
            if worst is not None and worst < margin - (clocking.tick / 1000 if margin else 0):
                raise RuntimeError(f"OpenSTA finds a {kind} slack of {worst} with the finished SDC")
    grain = Fraction(clocking.tick) / 1000
    setup, hold = (
        None if each is None else plain(floor(each / grain) * grain) for each in (setup, hold)
    )
    return replace(found, setup_slack=setup, hold_slack=hold, _sdc=sdc)


def slacks(design: Design, *sdc: str) -> list[list[list[float]]]:
    """In a new OpenSTA, after the design's constraints and each SDC: every endpoint's worst setup
    slack, and hold slack."""
    with loaded(design) as sta:
        found = []
        for text in sdc:
            sta.read_sdc(text)
            found.append([[*map(float, row)] for row in sta.ask("fishburn::slacks")])
    return found


class _Loop:
    def __init__(
        self,
        sta: OpenSta,
        clocking: Clocking,
        asked: Number | None,
        margin: Number,
        progress: Callable[[str], object],
    ) -> None:
        self._sta, self._clocking, self._margin, self._progress = sta, clocking, margin, progress
        tick = clocking.tick
        if asked is not None and asked % tick:
            tick = Fraction(1, common_denominator((asked.denominator, tick.denominator)))
        self.known, self.rounds = KnownChecks(clocking, tick, margin), 0
        self._applied: Mapping[str, Number] = {}
        self._confirmed: tuple[Number, Mapping[str, Number]] | None = None

    def begin(self) -> None:
        """The worst paths to every endpoint, as the design is. Giving each pin the latency that it
        is thought to have must change none of them."""
        before = self._paths()
        if not any(
            end.from_clock in self._clocking.family or end.to_clock in self._clocking.family
            for end in before
        ):
            raise InputError(
                f"OpenSTA finds no timed path on the clock {shown(self._clocking.clock.name)}"
            )
        period = self._clocking.clock.period
        self.known.learn(before, period, {})
        self._report("", period, f"{counted(len(before), 'worst path')} read")
        self._sta.read_sdc(self._clocking.sdc(period, {}))
        if self._clocking.has_pin_latencies:
            after = _by_endpoint(self._paths())
            for key, end in _by_endpoint(before).items():
                now = after.get(key, end)
                if abs(float(now.slack) - float(end.slack)) > self._clocking.tick / 10:
                    raise InputError(
                        f"the clock latency on the way to {shown(end.endpoint)} cannot be told, "
                        "so no shift can be added to it"
                    )

    def settle(self, search: Callable[[Checks], Schedule], aim: str) -> Schedule:
        while self.rounds < _MOST_ROUNDS:
            found = search(self.known.checks())
            if (
                found.schedule is None
                or found.period is None
                or self._confirmed == (found.period, found.schedule)
            ):
                return found
            if not self._violations(found.period, found.schedule, aim):
                self._confirmed = found.period, found.schedule
                return found
        return Schedule(Status.UNKNOWN, None, None, [])

    def _violations(self, period: Number, schedule: Mapping[str, Number], aim: str) -> int:
        changed = [name for name, shift in schedule.items() if shift != self._applied.get(name, 0)]
        self._sta.read_sdc(self._clocking.sdc(period, schedule, changed))
        self._applied = schedule
        ends = self._paths("-slack_max", float(self._margin))
        violated = self.known.learn(ends, period, schedule)
        if not violated:
            rows = self._sta.ask("fishburn::waveform_violations")
            self.known.learn_waveform(rows, period)
            violated = len(rows)
        self._report(aim, period, counted(violated, "violation"))
        return violated

    def _paths(self, *options: object) -> list[PathEnd]:
        return [PathEnd(*row) for row in self._sta.ask("fishburn::paths", *options)]

    def _report(self, aim: str, period: Number, outcome: str) -> None:
        self.rounds += 1
        self._progress(
            f"round {self.rounds}: {aim}period {show(period)} {self._clocking.unit}, {outcome}"
        )


def _by_endpoint(ends: list[PathEnd]) -> dict[tuple[str, str, str], PathEnd]:
    return {(end.side, end.endpoint, end.to_clock): end for end in ends}


def _pass_on(warnings: list[str]) -> None:
    """One about a port or a pin that is not found means that a constraint is not in force."""
    worth_saying = [each for each in dict.fromkeys(warnings) if "Creating black box" not in each]
    worth_saying.sort(key=lambda each: "not found" not in each)
    for warning in worth_saying[:_WARNINGS]:
        warn(f"OpenSTA: {warning}")
    if len(worth_saying) > _WARNINGS:
        warn(f"OpenSTA gave {counted(len(worth_saying) - _WARNINGS, 'more warning')}")
