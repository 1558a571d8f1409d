"""The commands `gate` and `history`."""

import json
import signal
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from typing import Any

from ...solvers import InputError
from ..defaults import CONTEST_SECONDS, CONTEST_THRESHOLD, FUZZ_FEATURES, GATE_FUZZ_SECONDS
from ..isolation import require_workers
from ..judging.case_text import case_as_json, failure_lines
from ..reports.history import TOTALS, change_lines, headline, total_lines
from ..reports.measures import MEASURES
from ..store.history import WRONG
from .arguments import Arguments, Options, add_solvers, add_without, command, positive, solvers
from .compare import comparison_as_json, comparison_lines
from .exit_codes import NO, NO_ANSWER, YES
from .fuzz import no_hypothesis_files
from .listing import cut_short, print_lines
from .progress import progress_line

_SHARED = ("build", "cases", "seconds", "threshold", "measure", "out", "markdown")
_NOTES_SHOWN = 8


def register(commands: Any) -> None:
    example = 'suite.toml --solver mine.so:solve --build "make"'
    add = command(commands, "gate", _gate, f"{example} --base main")
    _add_shared(add, "a new one under results/")
    add("--base REVISION", "the old version (default: HEAD, the latest commit)", default="HEAD")
    add(
        "--accept SERIES",
        "let a slow-down on this series pass, or with `all` on any; repeat it for several. The "
        "trailer `Accept-Slower: SERIES` in a commit since the base does the same",
        action="append",
        default=[],
    )
    add(
        "--fuzz-seconds S",
        f"how long to fuzz the new version, with 0 for not at all (default: {GATE_FUZZ_SECONDS})",
        type=float,
        default=GATE_FUZZ_SECONDS,
    )
    add_without(add, FUZZ_FEATURES)

    add = command(commands, "history", _history, f"{example} --revisions v1..main")
    _add_shared(add, "this command's unfinished folder under results/, or else a new one there")
    add("--revisions A..B", "A, and the first-parent commits from there to B", required=True)


def _add_shared(add: Arguments, default_folder: str) -> None:
    add("suite WHAT", "the instances to time: a suite or files, as for bench", nargs="*")
    add_solvers(add, "the solver, with paths relative to each checkout")
    add(
        "--build COMMAND",
        "a shell command that builds a checkout, with the folder of fishburn.h in "
        "$FISHBURN_INCLUDE (default: none, as for Python)",
    )
    add("--cases DIR", "a folder of cases that fuzz has saved, to replay")
    add(
        "--seconds S",
        f"the most time to spend on timing two versions (default: {CONTEST_SECONDS})",
        type=positive(float),
        default=CONTEST_SECONDS,
    )
    add(
        "--threshold PERCENT",
        "a series is slower if its interval lies above this, and passes once its interval lies "
        f"below twice this (default: {CONTEST_THRESHOLD})",
        type=float,
        default=CONTEST_THRESHOLD,
    )
    add(
        "--measure",
        "the cost to compare (default: cpu, or wall for a solver whose processor time is unknown)",
        choices=MEASURES,
    )
    add("--out DIR", f"the result folder (default: {default_folder})")
    add("--markdown FILE", "append the answer to this file, as Markdown")
    add("--json", "print the answer as JSON", action="store_true")


def _gate(options: Options) -> int:
    """Decide whether the working tree's solver is right, and no slower than an older commit's.

    It builds both versions from git, replays the saved cases, fuzzes the new version, and times the
    two until each verdict is clear. The exit code is 0 for a pass, 1 for a wrong answer or a
    regression, and 3 if a verdict stayed open."""

    require_workers("gate")
    from ..commits.gate import gate

    own = {key: getattr(options, key) for key in ("base", "accept", "fuzz_seconds", "without")}
    with _shared_arguments(options) as shared:
        found = gate(**shared, **own)
    if options.json:
        more = {"passed": found.passed, "cases": list(map(case_as_json, found.cases))}
        more["folder"] = found.folder and str(found.folder)
        print_lines([json.dumps(comparison_as_json(found) | more)])
    else:
        lines = [line for case in found.cases for line in failure_lines(case)]
        notes = cut_short([f"note: {line}" for line in found.notes], _NOTES_SHOWN)
        lines = lines or comparison_lines(found, notes)
        where = [f"Results are in {found.folder}"] if found.folder else []
        print_lines([*found.steps, *lines, *found.advice, *where, found.headline])
    if found.regressions:
        return NO
    return YES if found.passed else NO_ANSWER


def _history(options: Options) -> int:
    """Time a solver over a range of commits, and name each commit that changed something.

    After an interruption, the same command resumes. The exit code is 1 if a commit gave a wrong
    answer, and 3 if a verdict stayed open or no commit could be built."""

    require_workers("history")
    from ..commits.history import history

    with _shared_arguments(options) as shared:
        found = history(**shared, revisions=options.revisions)
    if options.json:
        print_lines([json.dumps(asdict(found), default=str)])
    else:
        lines = [
            x
            for change in change_lines(found.commits)
            for x in change.replace("\n", "\n  ").split("\n")
        ]
        lines += [f"doubt: {line}" for line in found.doubts]
        if totals := total_lines(found.commits):
            lines += [f"{TOTALS}:", *cut_short([f"  {line}" for line in totals], _NOTES_SHOWN)]
        where = f"Results are in {found.folder}; open {found.folder / 'report.html'}"
        print_lines([*lines, headline(found.commits), where])
    if any(change.verdict == WRONG for change in found.changes):
        return NO
    return NO_ANSWER if found.doubts or not any(step.code for step in found.commits) else YES


@contextmanager
def _shared_arguments(options: Options) -> Iterator[dict[str, Any]]:
    """Yield the arguments that both functions take.

    Meanwhile SIGTERM, with which CI cancels a job, removes the checkouts as Ctrl-C does.
    """
    if options.solver is None:
        raise InputError("name your solver with --solver, such as mine.so:solve")
    given = {key: getattr(options, key) for key in _SHARED}
    usual = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with no_hypothesis_files(), progress_line() as progress:
            yield given | {"suite": options.suite, "solver": solvers(options), "progress": progress}
    finally:
        signal.signal(signal.SIGTERM, usual)
