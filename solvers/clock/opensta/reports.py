"""Reading the worst paths and the failing checks from OpenSTA, for whatever schedule it has set."""

import math
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from ...model.numbers.exact import Number, plain
from ..model.schedule import Failures, Violation
from .clocking import Clocking
from .process import OpenSta


class PathEnd(NamedTuple):
    """The worst path to an endpoint, as `fishburn::paths` in driver/paths.tcl reports it.

    Every field is text, and is empty where it does not apply.

    Attributes:
        side: "max" for setup and similar checks, or "min" for hold and similar checks.
        role: OpenSTA's name for the check, such as "setup" or "recovery".
        slack: The slack, in the design's time unit.
        launch: The clock pin that launches the path, if that pin can be shifted.
        start: The pin or port at which the path starts, if there is no `launch`.
        capture: The clock pin that captures the path, if that pin can be shifted.
        endpoint: The pin or port at which the path ends.
        from_clock: The launching clock.
        to_clock: The capturing clock.
        relation: The time from the launching to the capturing clock edge. It is empty if the check
            does not depend on clock edges, as under set_max_delay.
        special: "latch" for a path to a latch, or "data" for a check between two data paths.
        through: The data pin of a latch through which the path borrows time.
    """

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
    special: str
    through: str

    @property
    def endpoint_key(self) -> tuple[str, ...]:
        """The side, the endpoint and the capturing clock, as in `slacks_by_endpoint`."""
        return self.side, self.endpoint, self.to_clock

    @property
    def identity(self) -> "PathEnd":
        """The path without its times, by which it is recognised under another schedule."""
        return self._replace(slack="", relation=self.relation and "clocked")

    def slack_beyond(self, margin: Number) -> float:
        """Return the slack minus the margin.

        No margin is subtracted for a path to a latch, whose slack is 0 whenever it borrows time.
        """
        return float(self.slack) - (0 if self.special == "latch" else float(margin))


class Pulse(NamedTuple):
    """A violated check of the clock waveform at a pin.

    `kind` is "pulse width", "period" or "skew". `level` tells a high pulse from a low one.
    `required` and `actual` are the two times that the check compares.
    """

    kind: str
    pin: str
    level: str
    required: str
    actual: str

    @property
    def slack(self) -> float:
        """The slack, kept negative even if the two times are equal in the report's six decimals."""
        return min(float(self.actual) - float(self.required), -1e-9)


class Failing(NamedTuple):
    """The paths whose slack is below the margin, and the violated checks of the clock waveform."""

    ends: list[PathEnd]
    pulses: list[Pulse]

    @property
    def number(self) -> int:
        return len(self.ends) + len(self.pulses)


def worst_paths(sta: OpenSta, below: float = math.inf) -> list[PathEnd]:
    """Return the worst setup and hold paths to each endpoint, if their slack is under `below`."""
    ends = (PathEnd(*row) for row in sta.ask("fishburn::paths", below))
    return sorted(ends, key=lambda end: (end.side, end.endpoint, end.to_clock))


def worst_paths_between(sta: OpenSta, start: str | None, endpoints: set[str]) -> list[PathEnd]:
    """Return the worst paths to these endpoints from `start`, or from anywhere if it is None."""
    rows = sta.ask("fishburn::paths_between", start or "", *endpoints)
    return [PathEnd(*row) for row in rows]


def slacks_by_endpoint(sta: OpenSta) -> dict[tuple[str, ...], float]:
    """Return the worst slack for each `PathEnd.endpoint_key`.

    This is much quicker than `worst_paths`.
    """
    rows = sorted((float(slack), *place) for slack, *place in sta.ask("fishburn::slacks"))
    return {tuple(place): slack for slack, *place in reversed(rows)}


def failing_pulses(sta: OpenSta) -> list[Pulse]:
    return sorted(Pulse(*row) for row in sta.ask("fishburn::waveform_violations"))


def failing_checks(sta: OpenSta, margin: Number) -> Failing:
    ends = [end for end in worst_paths(sta, float(margin)) if end.slack_beyond(margin) < 0]
    return Failing(ends, failing_pulses(sta))


def endpoint_slacks(sta: OpenSta) -> list[list[float]]:
    """Return two lists: every endpoint's worst setup slack, and its worst hold slack."""
    worst: dict[str, dict[str, float]] = {"max": {}, "min": {}}
    for (side, endpoint, _), slack in slacks_by_endpoint(sta).items():
        worst[side][endpoint] = min(slack, worst[side].get(endpoint, slack))
    return [list(each.values()) for each in worst.values()]


def exact_slack(slack: float, clocking: Clocking) -> Number:
    """Round a slack to a thousandth of a tick. A negative slack stays negative, however small."""
    grain = Fraction(clocking.tick) / 1000
    steps = round(slack / grain)
    return plain((min(steps, -1) if slack < 0 else steps) * grain)


def summarise_failures(failing: Failing, clocking: Clocking, margin: Number) -> Failures:
    """Keep the worst violation of each side at each endpoint, and total the setup slacks."""
    worst: dict[tuple[str, str], Violation] = {}
    for end in sorted(failing.ends, key=lambda end: float(end.slack)):
        slack = exact_slack(end.slack_beyond(margin), clocking)
        launch = clocking.register_at(end.launch or end.start)
        worst.setdefault((end.side, end.endpoint), Violation(launch, end.endpoint, end.role, slack))
    setup = [each for (side, _), each in worst.items() if side == "max"]
    others = [each for (side, _), each in worst.items() if side != "max"]
    by_pin = {pulse[:2]: pulse for pulse in sorted(failing.pulses, key=lambda each: -each.slack)}
    for pulse in by_pin.values():
        others.append(
            Violation(pulse.pin, pulse.pin, pulse.kind, exact_slack(pulse.slack, clocking))
        )
    for each in (setup, others):
        each.sort(key=lambda violation: (violation.slack, violation.endpoint))
    total = plain(sum(each.slack for each in setup))
    least = setup[0].slack if setup else 0
    return Failures(total, least, len(setup), len(others), partial(list, setup + others))
