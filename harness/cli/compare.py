"""The command `compare`."""

import json
from typing import Any

from ...solvers.model.errors import counted
from ..regressions.comparison import compare
from ..regressions.findings import Comparison
from ..regressions.verdicts import TOO_NOISY
from ..reports.measures import measure_named
from .arguments import Options, add_measure, command
from .exit_codes import NO, NO_ANSWER, YES
from .listing import print_lines

_VERDICT_KEYS = ("solver", "series", "ratio", "low", "high", "verdict")


def register(commands: Any) -> None:
    add = command(commands, "compare", _compare, "results/run --solver old --solver new")
    add("old OLD", "the result folder with both versions, or the earlier of two folders")
    add("new [NEW]", "the later result folder")
    add(
        "--solver NAME",
        "with one folder, the old version and then the new one; with two folders, a solver to "
        "compare (default: all)",
        action="append",
        default=[],
    )
    add_measure(add)
    add(
        "--threshold PERCENT",
        "the least change of cost that counts (default: 5)",
        type=float,
        default=5,
    )
    add(
        "--strict",
        "exit with 3 if a verdict is too noisy to tell, a solver gave no answer at all, or a "
        "campaign is unfinished",
        action="store_true",
    )
    add("--json", "print the answer as JSON", action="store_true")
    add("--markdown FILE", "append the table of verdicts to this file, as Markdown")


def _compare(options: Options) -> int:
    """Find regressions between two solvers in one result folder, or between two folders.

    A wrong answer, an instance that is no longer solved, more work or a clear slow-down is a
    regression, and gives exit code 1. Each solver and each series gets a verdict, with the ratio of
    new time to old time and its confidence interval.
    """

    found = compare(
        options.old,
        options.new,
        solvers=options.solver,
        measure=options.measure,
        threshold=options.threshold,
        markdown=options.markdown,
    )
    print_lines(
        [json.dumps(comparison_as_json(found))] if options.json else _as_text(found, options)
    )
    if found.regressions:
        return NO
    return NO_ANSWER if options.strict and found.doubts else YES


def comparison_as_json(found: Comparison) -> dict[str, Any]:
    verdicts = [{key: getattr(each, key) for key in _VERDICT_KEYS} for each in found.verdicts]
    return vars(found) | {"verdicts": verdicts}


def comparison_lines(found: Comparison, notes: list[str]) -> list[str]:
    """Return the lines `notes`, followed by the doubts, the regressions and the verdicts."""
    verdicts = [str(each) for each in found.verdicts]
    lines = [*notes, *(f"doubt: {line}" for line in found.doubts if line not in verdicts)]
    lines += [f"REGRESSION: {line}" for line in found.regressions]
    return lines + [f"  {each}" if each.series else str(each) for each in found.verdicts]


def _as_text(found: Comparison, options: Options) -> list[str]:
    lines = comparison_lines(found, [f"note: {line}" for line in found.notes])
    lines[:0] = filter(None, [found.reproduction])
    if found.verdicts:
        lines.append(f"Each ratio is a geometric mean, of the {measure_named(found.measure).name}.")
    if any(each.verdict == TOO_NOISY and each.ratio for each in found.verdicts):
        remedy = "more repeats or --measure cpu" if found.measure == "wall" else "more repeats"
        if options.new is not None:
            remedy = "both versions in one campaign"
        lines.append(f"Some times are too noisy to tell; try {remedy}.")
    total = f"{counted(found.compared, 'result')} compared"
    total += f"; regressions: {len(found.regressions) or 'none'}"
    return [*lines, f"{total}; doubts: {len(found.doubts)}" if found.doubts else total]
