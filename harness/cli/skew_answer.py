"""The answer of `skew`, as text and as JSON."""

import shlex
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from ...solvers import Status
from ...solvers.clock import Schedule
from ...solvers.model.errors import counted, shown
from ...solvers.model.numbers.exact import Number, exact, show, to_json
from .arguments import Options
from .listing import cut_short
from .skew_failures import (
    CLOCK_CHECKS,
    before_and_after,
    failures_as_json,
    infeasible_advice,
    place_of,
    worst_violations,
)

_SHOWN = 30  # the most paths or shifts to list, and the most registers to name in full


class WrittenProof(NamedTuple):
    """The period that a written certificate rules out, and its system's file if there is one."""

    period: Number
    system: str | None = None


def _gain(found: Schedule, asked: bool) -> Number | None:
    """Return how much shorter the period is than that of zero skew, or None if that is unknown.

    `asked` says that the user gave the period. Such a period never counts as a loss, and its gain
    is None if a setup check still fails.
    """
    if found.schedule is None or found.period is None or found.zero_skew_period is None:
        return None
    if asked and found.failing:
        return None
    gain = found.zero_skew_period - found.period
    return max(gain, 0) if asked else gain


def as_json(found: Schedule, proved: WrittenProof | None, options: Options) -> dict[str, Any]:
    def number(value: Number | None) -> int | str | None:
        return None if value is None else to_json(value)

    answer = {
        "status": found.status.value,
        "period": number(found.period),
        "zero_skew_period": number(found.zero_skew_period),
        "optimal": found.optimal,
        "shifts": [to_json(shift) for shift in found.shifts],
    }
    if found.schedule is not None:
        answer["schedule"] = {name: to_json(shift) for name, shift in found.schedule.items()}
        answer |= {"gain": number(_gain(found, options.period is not None)), "moved": found.moved}
    if found.clock is not None:
        answer |= {"clock": found.clock, "unit": found.unit, "rounds": found.rounds}
        answer |= {"opensta_version": found.opensta_version, "notes": list(found.notes)}
        answer["estimated"] = found.estimated
        answer |= {"setup_slack": number(found.setup_slack), "hold_slack": number(found.hold_slack)}
    if found.taps is not None:
        answer |= {"buffers": found.buffers, "taps": found.taps}
    if found.lower_bound is not None and found.period is not None:
        answer |= {
            "lower_bound": to_json(found.lower_bound),
            "gap": to_json(found.period - found.lower_bound),
        }
    if found.status == Status.INFEASIBLE:
        answer["hold_only"] = found.hold_only
    answer |= failures_as_json(found)
    if proved is not None:
        answer["certificate_period"] = to_json(proved.period)
        if proved.system:
            answer["certificate_system"] = proved.system
    return answer | {
        "paths": [path._asdict() | {"delay": to_json(path.delay)} for path in found.paths]
    }


def as_text(found: Schedule, proved: WrittenProof | None, options: Options) -> list[str]:
    if found.schedule is None:
        lines = _no_schedule_lines(found, options)
    else:
        lines = _schedule_lines(found, options)
    if found.schedule is None and found.opensta_version:
        lines.append(f"timed by OpenSTA {found.opensta_version}")
    if found.paths:
        lines += _path_lines(found, options)
    if found.status in (Status.INFEASIBLE, Status.UNKNOWN):
        lines += infeasible_advice(found, options)
    if proved is not None:
        lines.append(f"the certificate shows that period {show(proved.period)} is infeasible")
        if proved.system:
            command = shlex.join(["fishburn", "check", proved.system, options.certificate])
            lines.append(f"  for the checks in {proved.system}; to verify it, run: {command}")
    return lines + [f"note: {note}" for note in found.notes]


def _path_lines(found: Schedule, options: Options) -> list[str]:
    """Return the list of the paths that prevent a better answer, and what their delays include."""
    prevented = "a schedule" if found.schedule is None else "a shorter period"
    rows = [
        f"  {kind:5}  {place_of(launch, capture, kind)}, {_delay_label(kind)} {show(delay)}"
        for launch, capture, kind, delay in found.paths
    ]
    lines = [f"paths that prevent {prevented}:", *cut_short(rows, _SHOWN)]
    if any(map(exact, (options.clock_to_q, options.setup, options.hold))):
        lines.append(
            "  (each delay has --clock-to-q added, and --setup added or --hold subtracted)"
        )
    if margin := exact(options.margin):
        lines.append(
            f"  (the margin of {show(margin)} is added to each longest delay, and subtracted "
            "from each shortest delay)"
        )
    return lines


def _delay_label(kind: str) -> str:
    """Return the words that stand before a path's delay, for this kind of check."""
    if kind in CLOCK_CHECKS:
        return "at least"
    return "shortest delay" if kind.endswith(("hold", "removal")) else "longest delay"


def _no_schedule_lines(found: Schedule, options: Options) -> list[str]:
    if options.buffer:
        return ["unknown: no buffer edit that was tried passes every check, but another edit might"]
    if found.status != Status.INFEASIBLE:
        return [f"{found.status}: no schedule was found, and none was ruled out"]
    if options.best_effort:
        return [
            "infeasible: with the shifts of --pin, a check fails by more than best effort allows",
            "Add 0 to the sets of the registers in these paths, or leave out their --pin.",
        ]
    if found.hold_only or found.period is None:
        kind = "hold violations" if found.clock is None else "violations"
        return [f"infeasible: there are {kind} that no period can fix"]
    return [f"infeasible at period {show(found.period)}"]


def _schedule_lines(found: Schedule, options: Options) -> list[str]:
    assert found.schedule is not None
    asked = options.period is not None
    lines = _headlines(found, asked)
    if options.domains and not asked:
        lines[0] += " (for this --step; see the note)"
    if not (asked and options.best_effort):
        lines.append(_against_zero_skew(found, asked))
    if found.zero_skew_violations or found.violations:
        lines += before_and_after(found, options)
    if found.clock is not None:
        setup, hold = (
            "none" if slack is None else _time(found, slack)
            for slack in (found.setup_slack, found.hold_slack)
        )
        verdict = "signed off by" if found.status == Status.FEASIBLE else "timed by"
        if found.estimated:
            verdict = "estimated with"
        slacks = f"worst setup slack {setup}, worst hold slack {hold}"
        lines.append(f"{verdict} OpenSTA {found.opensta_version}: {slacks}")
    if found.violations:
        lines += ["still failing:", *worst_violations(found.violations, found.failing or 0)]
    if found.violations and not found.failing:
        lines.append(
            "Best effort does not try to fix these checks. Without --best-effort, skew fixes them "
            "or says that it cannot."
        )
    lines.append(f"registers moved: {found.moved:,} of {len(found.schedule):,}")
    shifts, taps = found.schedule, found.taps
    if taps is None:
        return [*lines, "schedule:", *_by_shift(shifts, lambda shift: f"shift {show(shift)}")]

    def tap_heading(tap: Number) -> str:
        delays = [shift for name, shift in shifts.items() if taps[name] == tap]
        low, high = min(delays), max(delays)
        delay = _time(found, high) if low == high else f"{show(low)} to {_time(found, high)}"
        return f"behind {counted(int(tap), 'buffer')} ({delay})" if tap else "not moved"

    lines.append(f"buffers added: {found.buffers:,}")
    return [*lines, "schedule:", *_by_shift(taps, tap_heading)]


def _by_shift(shifts: Mapping[str, Number], heading: Callable[[Number], str]) -> list[str]:
    """Return a line for each shift, with its heading and the registers that have it."""
    members: dict[Number, list[str]] = {}
    for name, shift in shifts.items():
        members.setdefault(shift, []).append(shown(name))
    rows = []
    for shift, names in sorted(members.items()):
        few = len(shifts) <= _SHOWN or len(names) <= 6
        listed = ", ".join(names) if few else f"{', '.join(names[:4])} and {len(names) - 4:,} more"
        rows.append(f"  {heading(shift)}: {listed}")
    return cut_short(rows, _SHOWN)


def _time(found: Schedule, time: Number) -> str:
    return f"{show(time)} {found.unit}" if found.unit else show(time)


def _headlines(found: Schedule, asked: bool) -> list[str]:
    """Return the first lines of an answer that has a schedule: its period and its verdict."""
    assert found.period is not None
    period, bound = _time(found, found.period), found.lower_bound
    failing = counted(len(found.violations), "check")
    failing += " still fails" if len(found.violations) == 1 else " still fail"
    if asked and found.violations:
        return [f"best effort at period {period}: {failing}"]
    if asked:
        return [f"feasible at period {period}"]
    if found.optimal:
        line = f"smallest period: {period}"
    elif bound is None:
        line = f"best period found: {period} (a smaller one is not ruled out)"
    else:
        gap = show(found.period - bound)
        line = f"best period before the timeout: {period} (lower bound {show(bound)}, gap {gap})"
    return [line, f"this is best effort: {failing}"] if found.violations else [line]


def _against_zero_skew(found: Schedule, asked: bool) -> str:
    gain, zero = _gain(found, asked), found.zero_skew_period
    if gain is None or zero is None:
        kind = "a hold constraint" if found.clock is None else "a check that no period can fix"
        return f"zero skew violates {kind}"
    line = f"zero skew needs {_time(found, zero)}"
    if not zero or (asked and not gain):
        return line
    change = "gain" if gain >= 0 else "loss"
    return f"{line}: a {change} of {_time(found, abs(gain))}, or {float(abs(gain) / zero):.1%}"
