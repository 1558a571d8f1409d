"""How each check's slack responds to the shifts and the period, confirmed by trials in OpenSTA.

A path's clock pins and clock edges suggest how its slack will change, but constraints can overrule
them. For example, no shift affects a `set_max_delay -ignore_clock_latency`. A single wrong guess
could make a claim of "optimal" or "infeasible" false.

So before a check is used, a *trial* delays its two registers by different small times and shortens
the period a little. If OpenSTA then reports the expected slack, the response is confirmed. If not,
a second trial with the same shifts at the original period separates the two effects, which gives
the true response.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping
from fractions import Fraction
from itertools import chain, count, product
from math import inf
from typing import NamedTuple

from ...model.errors import InputError, shown
from ...model.numbers.exact import Number, exact
from .clocking import Clocking
from .process import OpenSta
from .reports import PathEnd, slacks_by_endpoint, worst_paths_between

SLOPE_UNIT = 10**6  # slopes are in millionths

NOT_LINEAR = (
    "does not change in step with the period and the shifts, so it cannot be scheduled; "
    "replace it with set_max_delay or set_min_delay, or remove it with set_false_path"
)
_NOISE = 5e-6  # the rounding error of OpenSTA's floats, as a fraction of the largest time involved
_TRIAL_SHORTENING = Fraction(1, 200)  # the fraction by which a trial shortens the period
_LARGEST_MOVE = 8  # the most steps by which a trial moves a register, unless it has many neighbours

Shifts = Mapping[str, Number]  # each register's shift; a register that is left out has the shift 0


class Response(NamedTuple):
    """How a check's slack changes: it gains `s[helps] - s[hurts] + slope / SLOPE_UNIT * T`.

    `s` are the shifts, and `T` is the period. `hurts` and `helps` are register names, or None where
    no shift has an effect. For an ordinary setup check, `hurts` is the launching register, `helps`
    is the capturing register, and `slope` equals `SLOPE_UNIT`.
    """

    hurts: str | None
    helps: str | None
    slope: int

    def gain_from_shifts(self, shifts: Mapping[str, Number]) -> float:
        helps, hurts = (float(shifts.get(name or "", 0)) for name in (self.helps, self.hurts))
        return helps - hurts

    def gain_from_period(self, change: Number) -> float:
        return self.slope * float(change) / SLOPE_UNIT


def expected_response(
    end: PathEnd, clocking: Clocking, period: Number, violated: bool
) -> Response | None:
    """Return the response that the path's clock pins and clock edges suggest.

    Some checks are not linear in the shifts and the period: those between two data paths, and those
    between unrelated clocks. Return None for such a check if it passes, and raise InputError if it
    is `violated`. Also return None if the path ends at a latch and its check passes.
    """
    related = [clock in clocking.related_clocks for clock in (end.from_clock, end.to_clock)]
    cause = None
    if end.special == "data" and any(related):
        cause = "compares two data paths, which cannot be scheduled; leave out its set_data_check"
    elif end.relation and related[0] != related[1] and (end.side == "max" or float(end.relation)):
        cause = (
            f"is timed between the unrelated clocks {shown(end.from_clock)} and "
            f"{shown(end.to_clock)}; separate them with set_clock_groups, or use set_max_delay"
        )
    if cause and violated:
        raise refusal(end, cause)
    # A latch's slack stays at 0 for as long as it borrows time, so it shows no response.
    if cause or (end.special == "latch" and not violated):
        return None
    launch, capture = (
        clocking.registers.get(pin) if moves else None
        for pin, moves in zip((end.launch, end.capture), related, strict=True)
    )
    cycles = float(end.relation) / float(period) if end.relation and all(related) else 0
    slope = 10 * round(cycles * SLOPE_UNIT / 10)  # the last digit is noise, so it is rounded away
    if end.side == "max":
        return Response(launch, capture, slope)
    return Response(capture, launch, -slope)


class Responses:
    """Finds the true responses of paths by trials, and remembers them.

    `apply(period, shifts)` must set the period and the shifts in OpenSTA. If the clock is
    propagated, its registers cannot be given shifts, so a trial changes only the period.
    """

    def __init__(
        self, sta: OpenSta, clocking: Clocking, apply: Callable[[Number, Shifts], None]
    ) -> None:
        self._sta, self._clocking, self._apply = sta, clocking, apply
        self.unconfirmed = False  # whether a response was given that no trial has confirmed
        # The true response, for each path's identity and expected response.
        self._confirmed: dict[tuple[PathEnd, Response], Response] = {}

    def of(
        self, ends: list[PathEnd], period: Number, schedule: Shifts, margin: Number
    ) -> dict[PathEnd, Response]:
        """Return the true responses of paths that were timed at this period and schedule.

        A path that passes may be left out, since OpenSTA will report it again if it ever fails.
        """
        expected = {}
        for end in (end for end in ends if not end.through):
            response = expected_response(end, self._clocking, period, end.slack_beyond(margin) < 0)
            if response is not None:
                expected[end] = response
        borrowing = self._through_latches(ends, period, margin)
        new = {e: r for e, r in expected.items() if (e.identity, r) not in self._confirmed}
        if new:
            for end, true in self._run_trial(new, period, schedule, margin).items():
                self._confirmed[end.identity, new[end]] = true
        known = ((end, self._confirmed.get((end.identity, r))) for end, r in expected.items())
        return borrowing | {end: response for end, response in known if response is not None}

    def _through_latches(
        self, ends: list[PathEnd], period: Number, margin: Number
    ) -> dict[PathEnd, Response]:
        """Return the responses of failing paths that borrow time through a clock gate's latch.

        No trial can confirm these responses. Such a path exists only if the latch is open when the
        data arrives, and it ends at the latch once the data comes too late. The time available to
        the path is the sum of two relations: from the launching edge to the latch's opening edge,
        and from there to the capturing edge.
        """
        failing = [end for end in ends if end.through and end.slack_beyond(margin) < 0]
        if not failing:
            return {}
        into = worst_paths_between(self._sta, None, {end.through for end in failing})
        latches = {end.endpoint: end for end in into if end.side == "max"}
        responses = {}
        for end in failing:
            latch = latches[end.through]
            # If the check at the latch itself fails, that check is learnt in place of this path.
            if latch.slack_beyond(margin) >= 0:
                relation = str(float(end.relation or 0) + float(latch.relation or 0))
                whole = end._replace(relation=relation, from_clock=latch.from_clock)
                responses[end] = expected_response(whole, self._clocking, period, True)
        self.unconfirmed |= bool(responses)
        return responses

    def _run_trial(
        self, expected: dict[PathEnd, Response], period: Number, schedule: Shifts, margin: Number
    ) -> dict[PathEnd, Response]:
        """Test the expected responses in OpenSTA, and return the true ones.

        A path that passes is left out if the first trial does not confirm its response.
        """
        times = [abs(float(end.slack)) + abs(float(end.relation or 0)) for end in expected]
        times += [abs(float(time)) for time in (period, *schedule.values())]
        noise = _NOISE * (max(times) + float(self._clocking.largest_latency))
        moves = self._trial_moves(expected, step=exact(f"{4 * noise:.0e}"))
        moved = {name: schedule.get(name, 0) + move for name, move in moves.items()}
        change = -period * _TRIAL_SHORTENING

        def as_expected(end: PathEnd, slack: float) -> bool:
            response = expected[end]
            foreseen = response.gain_from_shifts(moves) + response.gain_from_period(change)
            return abs(slack - float(end.slack) - foreseen) <= noise

        # The first trial changes both the shifts and the period.
        self._apply(period + change, moved)
        worst = slacks_by_endpoint(self._sta)
        true = {e: r for e, r in expected.items() if as_expected(e, worst.get(e.endpoint_key, inf))}
        # A mismatch usually means only that another path has become the endpoint's worst. So time
        # the failing paths themselves.
        first = self._retime([e for e in expected if e not in true and e.slack_beyond(margin) < 0])
        true |= {end: expected[end] for end, slack in first.items() if as_expected(end, slack)}
        if unexpected := [end for end in first if end not in true]:
            # The second trial changes only the shifts. Its difference from the first trial is
            # therefore the effect of the period.
            self._apply(period, moved)
            for end, slack in self._retime(unexpected).items():
                from_shifts = slack - float(end.slack)
                from_period = first[end] - slack
                response = _response_that_fits(end, expected[end], moves, from_shifts, noise)
                if abs(from_period - response.gain_from_period(change)) > noise:
                    slope = Fraction(from_period / change).limit_denominator(40)
                    response = response._replace(slope=round(slope * SLOPE_UNIT))
                true[end] = response
        return true

    def _trial_moves(self, expected: dict[PathEnd, Response], step: Number) -> dict[str, Number]:
        """Return the time by which a trial delays each register, a positive multiple of `step`.

        The two registers of each check get different times, by greedy graph colouring. A register
        whose delay hurts a check gets a large time, so that the check tends to stay the worst at
        its endpoint.
        """
        if self._clocking.propagated:
            return {}
        neighbours, steps = defaultdict(set), {}
        for hurts, helps, _ in expected.values():
            neighbours[hurts].add(helps)
            neighbours[helps].add(hurts)
        hurting = {response.hurts for response in expected.values()}
        for name in self._clocking.registers.values():
            taken = {steps.get(other) for other in neighbours.get(name, ())}
            wanted = (*range(_LARGEST_MOVE, 0, -1),) if name in hurting else ()
            steps[name] = next(n for n in chain(wanted, count(1)) if n not in taken)
        return {name: number * step for name, number in steps.items()}

    def _retime(self, ends: list[PathEnd]) -> dict[PathEnd, float]:
        """Return the current slack of each of these paths, even if it is not its endpoint's worst.

        One query finds the paths that are still the worst. The others take a query for each start.
        """
        if not ends:
            return {}
        found = {e.identity: e for e in self._between(None, ends)}
        hidden = defaultdict(list)
        for end in ends:
            if end.identity not in found:
                hidden[end.launch or end.start].append(end)
        for start, some in hidden.items():
            found |= {e.identity: e for e in self._between(start, some)}
        for end in ends:
            if end.identity not in found:
                raise refusal(end, NOT_LINEAR)
        return {end: float(found[end.identity].slack) for end in ends}

    def _between(self, start: str | None, ends: list[PathEnd]) -> list[PathEnd]:
        return worst_paths_between(self._sta, start, {end.endpoint for end in ends})


def _response_that_fits(
    end: PathEnd, expected: Response, moves: Shifts, gained: float, noise: float
) -> Response:
    """Return the response that explains why the `moves` changed the slack by `gained`.

    The candidates are the expected response, and that response without one or both of its
    registers. Raise InputError if none of them fits.
    """
    for hurts, helps in product((expected.hurts, None), (expected.helps, None)):
        response = Response(hurts, helps, expected.slope)
        if abs(response.gain_from_shifts(moves) - gained) <= noise:
            return response
    raise refusal(end, NOT_LINEAR)


def refusal(end: PathEnd, cause: str) -> InputError:
    """Return the error for a check that cannot be scheduled. `cause` completes its sentence."""
    start, stop = shown(end.launch or end.start), shown(end.endpoint)
    role = end.role.removeprefix("data check ")
    return InputError(f"the {role} check from {start} to {stop} {cause}")
