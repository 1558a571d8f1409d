"""Finding a schedule for a design without listing all its paths.

Each round solves for the checks that are known, has OpenSTA time the resulting schedule, and adds
the paths that fail to the known checks. The rounds end when OpenSTA reports nothing new. The
schedule is then optimal: the known checks forbid anything better, and further checks can only
forbid more.
"""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

from ...model.errors import InputError, counted, shown
from ...model.numbers.exact import Number, show
from ...model.numbers.rationals import common_denominator
from ...model.result import Status
from ...model.sets.number_set import NumberSet
from ..model.checks import Checks, ScheduleSearch
from ..model.schedule import Failures, Schedule
from ..searches.fixed_shifts import with_shifts
from ..searches.lenient_period import lenient_zero_skew_period
from ..searches.request import ScheduleRequest
from .clocking import Clocking
from .known_checks import KnownChecks
from .process import OpenSta
from .reports import (
    Failing,
    PathEnd,
    failing_checks,
    failing_pulses,
    slacks_by_endpoint,
    summarise_failures,
    worst_paths,
)
from .responses import Responses, Shifts

_MOST_ROUNDS = 1000  # after this many, the search gives up with the status unknown
_BORROWING_NOTE = (
    "A path that borrows time through the latch of a clock gate limited the search. Its slack is "
    "not linear in the period, so a better schedule is not ruled out."
)


class Loop:
    """The rounds of solving and timing, on one OpenSTA that has the design loaded.

    `known` holds the checks learnt so far, and `rounds` counts the schedules that were timed.
    """

    def __init__(
        self,
        sta: OpenSta,
        clocking: Clocking,
        request: ScheduleRequest,
        progress: Callable[[str], object],
    ) -> None:
        self._sta, self._clocking, self._request, self._progress = sta, clocking, request, progress
        tick, asked = clocking.tick, request.period
        if asked == 0:
            raise InputError("period: a clock cannot have the period 0")
        if asked is not None and asked % tick:  # refine the tick, so that it divides the period
            tick = Fraction(1, common_denominator((asked.denominator, tick.denominator)))
        self.known = KnownChecks(clocking, tick, request.margin)
        self.rounds = 0
        self._responses = Responses(sta, clocking, self._apply)
        self._applied: Shifts = {}  # the shifts that are currently set in OpenSTA
        # The result of `failing` for each period and schedule that has been timed.
        self._timed: dict[tuple[Number, frozenset[tuple[str, Number]]], Failing] = {}

    def begin(self) -> None:
        """Learn the worst path to each endpoint, in the design as it was loaded.

        Paths whose slack is two periods or more are left out, until a schedule makes them fail.
        """
        clocking, period = self._clocking, self._clocking.clock.period
        paths = worst_paths(self._sta)
        if not any({end.from_clock, end.to_clock} & {*clocking.related_clocks} for end in paths):
            raise InputError(
                f"OpenSTA finds no timed path on the clock {shown(clocking.clock.name)}; "
                "check that the constraints create it on the right port"
            )
        self._sta.read_sdc(clocking.sdc(period, {}))
        if clocking.has_pin_latencies:
            self._check_latencies(paths)
        self._learn([end for end in paths if float(end.slack) < 2 * period], period, {})
        self._report("", period, f"{counted(len(paths), 'worst path')} read")

    def _check_latencies(self, paths: list[PathEnd]) -> None:
        """Raise InputError if our SDC with no shifts has changed any slack since `paths` was timed.

        That SDC sets on each register's pin the latency that we worked out from the constraints. A
        changed slack means that we worked it out wrongly.
        """
        before = {
            end.endpoint_key: float(end.slack)
            for end in sorted(paths, key=lambda e: -float(e.slack))
        }
        for place, slack in slacks_by_endpoint(self._sta).items():
            if abs(slack - before.get(place, slack)) > self._clocking.tick / 10:
                raise InputError(
                    f"the clock latency on the way to {shown(place[1])} cannot be determined, so "
                    "no shift can be added to it; set that latency on the registers' own clock pins"
                )

    def zero_skew_period(self, lenient: bool) -> Number | None:
        """Return the smallest period that passes with no shifts, or None if none is found.

        With `lenient`, the failing checks that a longer period does not help are left out.
        """

        def search(checks: Checks) -> Schedule:
            if lenient:
                return Schedule(Status.FEASIBLE, lenient_zero_skew_period(checks), None, [], {})
            return with_shifts(checks, None, None, NumberSet.range(0, 0))

        return self._search_until_confirmed(search).period

    def answer(self, search: ScheduleSearch) -> Schedule:
        """Run the user's search until OpenSTA confirms its schedule."""
        period, own = self._request.period, self._request.own
        best_effort = self._request.best_effort
        # Best effort excuses some of the checks that fail at zero skew, so those must be learnt.
        if best_effort and period is not None:
            self.failing(period, {})
        while True:
            found = self._search_until_confirmed(lambda checks: search(checks, period, own))
            rounds = self.rounds
            if best_effort and found.period is not None:
                # The excused checks depend on the period. So time zero skew at the period found,
                # and search again unless that had been timed before.
                self.failing(found.period, {})
            if self.rounds == rounds:
                break
        ends = []
        if found.period is not None and found.schedule is not None:
            ends = self.failing(found.period, found.schedule).ends
        # Latches can void the claim of "optimal" or "infeasible". Paths through a failing latch
        # were not learnt, and no trial could confirm the paths that borrow time through a latch.
        if not self._responses.unconfirmed and not any(end.special == "latch" for end in ends):
            return found
        if found.status == Status.INFEASIBLE:
            return Schedule(Status.UNKNOWN, period, None, found.shifts, notes=[_BORROWING_NOTE])
        return replace(found, optimal=False, lower_bound=None, notes=[_BORROWING_NOTE], _proof=None)

    def failing(self, period: Number, schedule: Shifts) -> Failing:
        """Return the checks that fail under a schedule, and add them to the known checks.

        The result is cached, so OpenSTA times each period and schedule only once.
        """
        moved = {name: shift for name, shift in schedule.items() if shift}
        if (key := (period, frozenset(moved.items()))) not in self._timed:
            self._apply(period, moved)
            self._timed[key] = failing = failing_checks(self._sta, self._request.margin)
            self._learn(failing.ends, period, moved)
            if failing.pulses:
                self._apply(Fraction(period) / 2, moved)
                self.known.learn_pulses(failing.pulses, period, failing_pulses(self._sta))
            self._report(
                "" if moved else "tried with all shifts 0, ",
                period,
                counted(failing.number, "violation"),
            )
        return self._timed[key]

    def failures(self, period: Number, schedule: Shifts) -> Failures:
        """Return the result of `failing` as totals, with one violation for each endpoint."""
        return summarise_failures(
            self.failing(period, schedule), self._clocking, self._request.margin
        )

    def zero_skew_failures(self, period: Number | None) -> Failures | None:
        """Return the checks that fail with no shifts at `period`.

        If `period` is None, return the failing checks that a longer period does not help.
        """
        period = period or self.zero_skew_period(lenient=True)
        return None if period is None else self.failures(period, {})

    def _learn(self, ends: list[PathEnd], period: Number, schedule: Shifts) -> None:
        paths = self._responses.of(ends, period, schedule, self._request.margin)
        self.known.learn(paths, period, schedule)

    def _search_until_confirmed(self, search: Callable[[Checks], Schedule]) -> Schedule:
        """Alternate searching and timing, until there is no schedule or nothing new to learn."""
        while self.rounds < _MOST_ROUNDS:
            found = search(self.known.checks())
            rounds = self.rounds
            if found.schedule is None or found.period is None:
                return found
            # Stop if the schedule passes. Also stop if it was timed in an earlier round: the search
            # then knew its failing paths and still chose it, as best effort may.
            if not self.failing(found.period, found.schedule).number or self.rounds == rounds:
                return found
        return Schedule(Status.UNKNOWN, None, None, [])

    def _apply(self, period: Number, schedule: Shifts) -> None:
        """Set the period and the shifts in OpenSTA, sending only the shifts that have changed."""
        changed = {name for name, _ in schedule.items() ^ self._applied.items()}
        self._sta.read_sdc(self._clocking.sdc(period, schedule, changed))
        self._applied = schedule

    def _report(self, prefix: str, period: Number, outcome: str) -> None:
        """Count one round, and report it to the `progress` function."""
        self.rounds += 1
        self._progress(
            f"round {self.rounds}: {prefix}period {show(period)} {self._clocking.unit}, {outcome}"
        )
