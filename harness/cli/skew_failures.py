"""The part of `skew`'s answer that reports failing checks, at zero skew and with best effort."""

from collections.abc import Sequence
from typing import Any

from ...solvers.clock import Schedule
from ...solvers.model.errors import counted, shown
from ...solvers.model.numbers.exact import Number, exact, show, to_json
from .arguments import Options
from .listing import cut_short

CLOCK_CHECKS = ("pulse width", "period")  # these concern one pin, and have no path
_SHOWN = 5  # the most setup violations to list, and separately the most of other kinds


def failures_as_json(found: Schedule) -> dict[str, Any]:
    """Return the JSON keys on failing checks. A key is left out if its figure is not set."""
    answer: dict[str, Any] = {}
    for prefix in ("", "zero_skew_"):
        if getattr(found, f"{prefix}tns") is not None:
            for key in (f"{prefix}tns", f"{prefix}wns", f"{prefix}failing"):
                answer[key] = to_json(getattr(found, key))
            answer[f"{prefix}violations"] = [
                each._asdict() | {"slack": to_json(each.slack)}
                for each in getattr(found, f"{prefix}violations")
            ]
    return answer


def before_and_after(found: Schedule, options: Options) -> list[str]:
    """Return a table that compares zero skew with the schedule, at the schedule's period."""
    unit = f" ({found.unit})" if found.unit else ""
    before, after = found.zero_skew_failing or 0, found.failing or 0
    rows: list[tuple[str, Number, Number]] = [
        (f"worst negative setup slack{unit}", found.zero_skew_wns or 0, found.wns or 0),
        (f"total negative setup slack{unit}", found.zero_skew_tns or 0, found.tns or 0),
        ("endpoints that fail setup", before, after),
    ]
    others = len(found.zero_skew_violations) - before, len(found.violations) - after
    if any(others):
        rows.append(("endpoints that fail other checks", *others))
    cells = [("", "zero skew", "scheduled"), *((name, show(a), show(b)) for name, a, b in rows)]
    name, first, second = (max(map(len, column)) for column in zip(*cells, strict=True))
    lines = [f"  {x:{name}}  {a:>{first}}  {b:>{second}}" for x, a, b in cells]
    if margin := exact(options.margin):
        lines.append(
            f"  The margin of {show(margin)} is subtracted from the slacks in this table "
            "and from the slack of each failing check."
        )
    return lines


def worst_violations(
    violations: Sequence[tuple[str, str, str, Number]], setup_count: int
) -> list[str]:
    """Return lines for the worst setup violations, and then for the worst of the other kinds.

    The first `setup_count` entries of `violations` are the setup violations.
    """
    lines = []
    for group in (violations[:setup_count], violations[setup_count:]):
        rows = [
            f"  {kind:5}  {place_of(launch, endpoint, kind)}, slack {show(slack)}"
            for launch, endpoint, kind, slack in group
        ]
        lines += cut_short(rows, _SHOWN)
    return lines


def place_of(launch: str, end: str, kind: str) -> str:
    """Return the two ends of a check's path, or the pin of a check that has no path."""
    return shown(end) if kind in CLOCK_CHECKS else f"{shown(launch)} -> {shown(end)}"


def infeasible_advice(found: Schedule, options: Options) -> list[str]:
    """Return lines that say what fails at zero skew, and how to get a schedule anyway."""
    if options.best_effort:
        return []
    lines = []
    failing = found.zero_skew_violations
    if failing:
        when = "that a longer period would not fix" if found.period is None else "at this period"
        lines.append(f"zero skew fails {counted(len(failing), 'check')} {when}:")
        lines += worst_violations(failing, found.zero_skew_failing or 0)
    needs_shifts = (options.domains or options.any_shifts) and options.period is not None
    advice = "To let checks fail and get a schedule, add --best-effort"
    if needs_shifts or (options.shifts is not None and 0 not in found.shifts):
        advice += ", with --shifts that include 0"
    if options.pin and not options.buffer:
        advice += ". A schedule is guaranteed only if every --pin set includes 0"
    return [*lines, advice + "."]
