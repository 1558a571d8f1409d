"""Describes a case, for a person to read or as JSON."""

from typing import Any

from ...solvers import System
from ...solvers.formats import dc
from ...solvers.model.errors import counted
from ...solvers.model.system import columns_of
from .cases import Case

_SHORT = 40  # a saved system is also printed if n + m is at most this
_JSON_KEYS = ("solver", "goal", "kind", "message", "details", "shrinking", "command")
_WIDEST = 200  # a longer line of a saved system is cut off


def failure_lines(case: Case) -> list[str]:
    """Return the lines that report a case. One that is not saved gets its whole system."""
    is_saved = case.path is not None
    lines = [f"FAILED ({case.kind}) {case.solver}, for {solution_for(case.goal)}: {case.message}"]
    if len(case.before) == 1 and (earlier := _system_lines(case.before[0].system, is_saved)):
        lines += [f"  after a call for {solution_for(case.before[0].goal)} of", *earlier]
        lines.append("  it fails on")
    elif case.before:
        lines.append(f"  it fails after {counted(len(case.before), 'earlier call')}")
    lines += _system_lines(case.system, is_saved)
    lines += [f"  | {line}" for line in case.details.splitlines()]
    if case.shrinking:
        lines.append(f"  {case.shrinking}")
    if is_saved:
        lines.append(f"  replay: {case.command}")
    return lines


def case_as_json(case: Case) -> dict[str, Any]:
    return {key: getattr(case, key) for key in _JSON_KEYS} | {"path": case.path and str(case.path)}


def solution_for(goal: str) -> str:
    return "any solution" if goal == "any" else f"the {goal} solution"


def _system_lines(system: System, is_saved: bool) -> list[str]:
    """Return a system as indented lines of `.dc` text, or none if it is saved and is long."""
    if is_saved and system.n + system.m > _SHORT:
        return []
    lines = "".join(dc.render(columns_of(system))).splitlines()
    width = _WIDEST if is_saved else None
    return [f"    {line[:width]}" for line in lines if not line.startswith("#")]
