"""The commands `bench` and `report`."""

import json
from collections import Counter
from contextlib import suppress
from pathlib import Path
from typing import Any

from ...solvers import InputError
from ...solvers.model.errors import counted
from ..isolation import require_workers
from ..labels import public_name
from ..regressions.comparison import compare
from ..reports import report
from ..reports.summary import Summary
from ..reports.terminal import print_summary, reproduce_command
from ..store.record import RECORD_FILE
from .arguments import (
    Options,
    add_measure,
    add_reading,
    add_solvers,
    command,
    goal,
    positive,
    reading,
    solvers,
)
from .exit_codes import NO, NO_ANSWER, YES
from .listing import print_lines
from .progress import progress_line


def register(commands: Any) -> None:
    add = command(commands, "bench", _bench, "quick --solver worklist --solver mine.py:solve")
    add(
        "suite WHAT",
        "what to run: a shipped suite (quick, the default, or families, reference, scaling or "
        "targets), your own .toml suite, an earlier result folder, or files of systems, which "
        "may be given as folders or patterns",
        nargs="*",
    )
    add_solvers(add, "a solver to run; repeat it for several")
    add(
        "--goal",
        "the solution to ask for: greatest, least or any; repeat it for several (default: the "
        "suite's, or greatest)",
        type=goal,
        action="append",
    )
    add_reading(add)
    add(
        "--timeout S",
        "the seconds that each run may take (default: the suite's, or 60)",
        type=positive(float),
    )
    add(
        "--memory MB",
        "the megabytes that each run may add to its process (default: the suite's, or 8192)",
        type=positive(int),
    )
    add(
        "--repeats R",
        "how often each solver runs on each instance (default: the suite's, or 1)",
        type=positive(int),
    )
    add(
        "--threads T",
        "the threads for solvers that can use several (default: the suite's, or 1)",
        type=positive(int),
    )
    add(
        "--jobs J",
        "how many runs to make at a time (default: 1, or all of a cluster's threads); parallel "
        "runs disturb each other's times",
        type=positive(int),
    )
    add("--scheduler ADDRESS", "run on the Dask cluster whose scheduler has this address")
    add(
        "--out DIR",
        "the result folder (default: this command's unfinished folder under results/, or else a "
        "new one there)",
    )
    add(
        "--extend DIR",
        "add the given solvers, instances, goals or repeats to an existing result folder, and "
        "make only the runs that it lacks; a higher --timeout or --memory makes again those that "
        "hit the lower one; without DIR, the folder is that of --out",
        nargs="?",
        const="",
    )
    add_measure(add)
    add("--strict", "exit with 3 if a solver gave no answer at all", action="store_true")
    add("--json", "print the outcome as JSON", action="store_true")

    add = command(commands, "report", _report, "results/quick-1")
    add("folder DIR", "a result folder")
    add("--solver NAME", "show only these solvers, in this order; repeat for each", action="append")
    add("--out DIR", "write the reports into this folder (default: into the result folder)")
    add_measure(add)
    add(
        "--size N",
        "the size at which the main table stands (default: for each series, the largest that "
        "nearly all the solvers reach)",
        type=positive(int),
    )


def _bench(options: Options) -> int:
    """Run solvers on a suite, verify every answer and tabulate the times.

    Options replace the suite's own settings. After an interruption, the same command resumes."""

    require_workers("bench")
    from ..campaigns.campaign import bench

    passed_on = ("timeout", "memory", "repeats", "threads", "jobs", "scheduler", "measure")
    suite, out = options.suite, options.out
    if options.extend and out is None and Path(options.extend).is_dir():
        out = options.extend
    elif options.extend:  # in `--extend SUITE --out DIR`, the word after the flag is the suite
        suite = [options.extend, *suite]
    with progress_line() as progress:
        folder = bench(
            suite,
            out,
            solvers=solvers(options),
            extend=options.extend is not None,
            goals=options.goal,
            progress=progress,
            **{key: getattr(options, key) for key in passed_on},
            **reading(options),
        )
    summary = Summary(folder)
    ran = f"Made {counted(summary.record['ran'], 'run')} and reused {summary.record['reused']:,}."
    names = {public_name(each["use"]): each["use"] for each in options.solver or ()}
    if options.json:
        print_lines([json.dumps(_as_json(summary, folder, names))])
    else:
        print_summary(summary, folder, [*_reproduction(suite, folder), ran, _where(folder)], names)
    return _exit_code(summary, options.strict)


def _reproduction(suite: list[str], folder: Path) -> list[str]:
    """Say whether a campaign that repeats another has the same answers and work."""
    if len(suite) != 1 or not Path(suite[0], RECORD_FILE).is_file() or folder.samefile(suite[0]):
        return []
    with suppress(InputError):  # the other campaign may have no runs
        command = f"fishburn compare {suite[0]} {folder}"
        otherwise = f"The answers and the work were not all reproduced; see: {command}"
        found = compare(suite[0], folder, measure="wall")
        return [found.reproduction or otherwise] if found.compared else []
    return []


def _report(options: Options) -> int:
    """Write the tables and figures of a result folder again.

    It writes summary.md, tables.tex, tables/, figures/ and report.html, and runs no solver.
    """

    folder = Path(options.folder)
    solvers, measure, size = options.solver or (), options.measure, options.size
    page = report(folder, solvers=solvers, out=options.out, measure=measure, size=size)
    summary = Summary(folder, solvers, measure, size)
    print_summary(summary, folder, [_where(page.parent)], {})
    return _exit_code(summary, strict=False)


def _as_json(summary: Summary, folder: Path, names: dict[str, str]) -> dict[str, Any]:
    failures = []
    for row in summary.failures:
        failure = {key: getattr(row, key) for key in ("solver", "instance", "goal", "repeat")}
        failure["cause"] = row.cause
        failure["command"] = reproduce_command(summary, row, folder, names)
        failures.append(failure)
    states = {
        solver: Counter(outcome.state for outcome in summary.by_task(solver).values())
        for solver in summary.solvers
    }
    return {
        "folder": str(folder),
        "verdict": summary.verdict,
        "verified": summary.verified,
        "failures": failures,
        "solvers": states,
        "warnings": summary.warnings,
        "ran": summary.record["ran"],
        "reused": summary.record["reused"],
    }


def _where(folder: Path) -> str:
    return f"Results are in {folder}; open {folder / 'report.html'}"


def _exit_code(summary: Summary, strict: bool) -> int:
    if summary.failures:
        return NO
    return NO_ANSWER if not summary.verified or (strict and summary.silent) else YES
