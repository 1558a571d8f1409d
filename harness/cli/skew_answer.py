"""How `skew` prints a schedule."""

from typing import Any, NamedTuple

from ...solvers import Status
from ...solvers.clock import Schedule
from ...solvers.model.errors import shown
from ...solvers.model.numbers.exact import Number, show, to_json
from .listing import cut_short

_SHOWN = 30  # registers and paths


class Proved(NamedTuple):
    """The period of a certificate, and the file of its system if one was written."""

    period: Number
    system: str | None = None


def _gain(found: Schedule) -> Number | None:
    if found.schedule is None or found.period is None or found.zero_skew_period is None:
        return None
    gain = found.zero_skew_period - found.period
    return (
        max(gain, 0) if found.lower_bound is None else gain
    )  # a period that was asked for is no loss


def as_json(found: Schedule, proved: Proved | None) -> dict[str, Any]:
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
        answer |= {"gain": number(_gain(found)), "moved": found.moved}
    if found.clock is not None:
        answer |= {"clock": found.clock, "unit": found.unit, "rounds": found.rounds}
        answer |= {"setup_slack": number(found.setup_slack), "hold_slack": number(found.hold_slack)}
    if found.lower_bound is not None and found.period is not None:
        answer |= {
            "lower_bound": to_json(found.lower_bound),
            "gap": to_json(found.period - found.lower_bound),
        }
    if found.status == Status.INFEASIBLE:
        answer["hold_only"] = found.hold_only
    if proved is not None:
        answer["certificate_period"] = to_json(proved.period)
        answer |= {"certificate_system": proved.system} if proved.system else {}
    return answer | {
        "paths": [path._asdict() | {"delay": to_json(path.delay)} for path in found.paths]
    }


def as_text(found: Schedule, proved: Proved | None) -> list[str]:
    lines = _refusal(found) if found.schedule is None else _success(found)
    if found.paths:
        lines.append("paths to blame:" if found.schedule is None else "paths that prevent better:")
        lines += cut_short(
            [
                f"  {kind:5}  {shown(launch)} -> {shown(capture)}, "
                f"{_which_delay(kind)} {show(delay)}"
                for launch, capture, kind, delay in found.paths
            ],
            _SHOWN,
        )
    if proved is not None:
        lines.append(f"the certificate shows that period {show(proved.period)} is infeasible")
        if proved.system:
            lines.append(f"  for the checks in {proved.system}")
    return lines


def _which_delay(kind: str) -> str:
    if kind in ("pulse width", "period"):
        return "at least"
    return "shortest delay" if kind.endswith(("hold", "removal")) else "longest delay"


def _refusal(found: Schedule) -> list[str]:
    if found.status != Status.INFEASIBLE:
        return [f"{found.status}: no schedule was found, and none was ruled out"]
    if found.hold_only or found.period is None:
        kind = "hold violations" if found.clock is None else "violations"
        return [f"infeasible: there are {kind} that no period can mend"]
    return [f"infeasible at period {show(found.period)}"]


def _success(found: Schedule) -> list[str]:
    assert found.period is not None and found.schedule is not None
    unit = f" {found.unit}" if found.unit else ""
    period, bound, gain = show(found.period) + unit, found.lower_bound, _gain(found)
    if bound is None:
        lines = [f"feasible at period {period}"]
    elif found.optimal:
        lines = [f"smallest period: {period}"]
    else:
        gap = show(found.period - bound)
        lines = [f"best period found in time: {period} (none is below {show(bound)}; gap {gap})"]
    if gain is None or not found.zero_skew_period:
        lines.append(
            "zero skew violates a hold constraint" if gain is None else "zero skew needs 0"
        )
    else:
        zero, share = show(found.zero_skew_period), float(gain / found.zero_skew_period)
        change = (
            f"a {'gain' if gain >= 0 else 'loss'} of {show(abs(gain))}{unit}, or {abs(share):.1%}"
        )
        lines.append(
            f"zero skew needs {zero}{unit}" + (f": {change}" if gain or bound is not None else "")
        )
    if found.clock is not None:
        setup, hold = (
            "none" if s is None else show(s) + unit for s in (found.setup_slack, found.hold_slack)
        )
        lines.append(f"signed off by OpenSTA: worst setup slack {setup}, worst hold slack {hold}")
    lines.append(f"registers moved: {found.moved:,} of {len(found.schedule):,}")
    members: dict[Number, list[str]] = {}
    for name, shift in found.schedule.items():
        members.setdefault(shift, []).append(shown(name))
    rows = []
    for shift, names in sorted(members.items()):
        few = len(found.schedule) <= _SHOWN or len(names) <= 6
        listed = ", ".join(names) if few else f"{', '.join(names[:4])} and {len(names) - 4:,} more"
        rows.append(f"  shift {show(shift)}: {listed}")
    return [*lines, "schedule:", *cut_short(rows, _SHOWN)]
