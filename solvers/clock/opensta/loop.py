"""Finding a schedule for a design without listing its paths.

Each round solves for the checks that are known, has OpenSTA time that schedule, and learns the
paths that fail. The rounds end when OpenSTA has nothing new to show. The schedule is then optimal:
the known checks forbid anything better, and further checks can only forbid more.
"""

from collections.abc import Callable, Mapping
from fractions import Fraction

from ...model.errors import InputError, counted, shown
from ...model.numbers.exact import Number, show
from ...model.numbers.rationals import common_denominator
from ...model.result import Status
from ...model.sets.number_set import NumberSet
from ..checks import Checks, Search
from ..fixed_shifts import with_shifts
from ..lenient_period import lenient_zero_skew_period
from ..request import Request
from ..schedule import Schedule
from .clocking import Clocking
from .known_checks import KnownChecks
from .process import OpenSta
from .reports import Failing, PathEnd, failing_checks, worst_paths

_MOST_ROUNDS = 1000

Shifts = Mapping[str, Number]  # a register that is not named has the shift 0


class Loop:
    def __init__(
        self, sta: OpenSta, clocking: Clocking, request: Request, progress: Callable[[str], object]
    ) -> None:
        self._sta, self._clocking, self._request, self._progress = sta, clocking, request, progress
        tick, asked = clocking.tick, request.period
        if asked is not None and asked % tick:
            tick = Fraction(1, common_denominator((asked.denominator, tick.denominator)))
        self.known, self.rounds = KnownChecks(clocking, tick, request.margin), 0
        self._applied: Shifts = {}
        self._timed: dict[tuple[Number, frozenset[tuple[str, Number]]], Failing] = {}

    def begin(self) -> None:
        """The worst paths to every endpoint, as the design is. Giving each pin the latency that it
        is thought to have must change none of them."""
        before = worst_paths(self._sta)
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
            after = _by_endpoint(worst_paths(self._sta))
            for key, end in _by_endpoint(before).items():
                now = after.get(key, end)
                if abs(float(now.slack) - float(end.slack)) > self._clocking.tick / 10:
                    raise InputError(
                        f"the clock latency on the way to {shown(end.endpoint)} cannot be told, "
                        "so no shift can be added to it"
                    )

    def zero_skew_period(self, lenient: bool) -> Number | None:
        """Return the smallest period with no shifts. `lenient` leaves out what no period mends."""

        def search(checks: Checks) -> Schedule:
            if lenient:
                return Schedule(Status.FEASIBLE, lenient_zero_skew_period(checks), None, [], {})
            return with_shifts(checks, None, None, NumberSet.range(0, 0))

        return self._settle(search).period

    def answer(self, search: Search) -> Schedule:
        """Run the user's search until OpenSTA confirms its schedule."""
        period, own, _, best_effort, _ = self._request
        if best_effort and period is not None:
            self.failing(period, {})
        while True:
            found, rounds = self._settle(lambda checks: search(checks, period, own)), self.rounds
            if best_effort and found.period is not None:
                # What may fail depends on what zero skew fails at this very period.
                self.failing(found.period, {})
            if self.rounds == rounds:
                return found

    def failing(self, period: Number, schedule: Shifts) -> Failing:
        """Return what a schedule fails. OpenSTA times it only once, and its paths are learnt."""
        moved = {name: shift for name, shift in schedule.items() if shift}
        if (key := (period, frozenset(moved.items()))) not in self._timed:
            self._apply(period, moved)
            self._timed[key] = failing = failing_checks(self._sta, self._request.margin)
            self.known.learn(failing.ends, period, moved)
            self.known.learn_pulses(failing.pulses, period)
            self._report(
                "" if moved else "zero skew, ", period, counted(failing.number, "violation")
            )
        return self._timed[key]

    def _settle(self, search: Callable[[Checks], Schedule]) -> Schedule:
        while self.rounds < _MOST_ROUNDS:
            found, rounds = search(self.known.checks()), self.rounds
            if found.schedule is None or found.period is None:
                return found
            # If it was timed before, the search knew its worst paths and chose it all the same.
            if not self.failing(found.period, found.schedule).number or self.rounds == rounds:
                return found
        return Schedule(Status.UNKNOWN, None, None, [])

    def _apply(self, period: Number, schedule: Shifts) -> None:
        changed = {name for name, _ in schedule.items() ^ self._applied.items()}
        self._sta.read_sdc(self._clocking.sdc(period, schedule, changed))
        self._applied = schedule

    def _report(self, aim: str, period: Number, outcome: str) -> None:
        self.rounds += 1
        self._progress(
            f"round {self.rounds}: {aim}period {show(period)} {self._clocking.unit}, {outcome}"
        )


def _by_endpoint(ends: list[PathEnd]) -> dict[tuple[str, str, str], PathEnd]:
    return {(end.side, end.endpoint, end.to_clock): end for end in ends}
