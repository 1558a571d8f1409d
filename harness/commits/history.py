"""`history`, which finds the commits that changed a solver's cost or brought a wrong answer."""

from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import takewhile
from pathlib import Path
from typing import Any

from ...solvers import InputError
from ...solvers.formats.io.decoding import PathLike
from ...solvers.formats.io.output import ensure_writable, make_folder
from ...solvers.model.system import columns_of
from ..campaigns.schedule import Progress
from ..defaults import CONTEST_SECONDS, CONTEST_THRESHOLD
from ..isolation import require_workers
from ..judging.case_files import saved_cases
from ..labels import scrub
from ..regressions.markdown import append_markdown
from ..reports.history import history_as_markdown, report_history
from ..store.folder import new_folder, numbered_folders
from ..store.history import (
    HISTORY_FILE,
    CommitChange,
    Step,
    doubts_of,
    read_history,
    short,
    write_history,
)
from ..suites.reading import SuiteLike
from ..suites.roster import SolverLike
from ..versions.hashes import text_hash
from .building import builder_of
from .contest import Contest
from .repository import Commit, hide_from_git
from .walk import Walk


@dataclass(frozen=True)
class History:
    """What `history` found. The docstring of `history` explains each attribute."""

    changes: list[CommitChange]
    doubts: list[str]
    commits: list[Step]
    folder: Path


def history(
    suite: SuiteLike,
    solver: SolverLike,
    *,
    revisions: str,
    build: str | None = None,
    cases: PathLike | None = None,
    seconds: float = CONTEST_SECONDS,
    threshold: float = CONTEST_THRESHOLD,
    measure: str | None = None,
    out: PathLike | None = None,
    markdown: PathLike | None = None,
    progress: Progress | None = None,
) -> History:
    """Time a solver at each commit of a range, and name the commits at which something changed.

    Call it inside the solver's git repository. Each commit is timed against the one before it, as
    by `gate`, unless they build to the same code. To resume after an interruption, or to add newer
    commits to `out`, make the same call again.

    Args:
        suite, solver, build, threshold, measure: As for `gate`.
        revisions: A range `"A..B"`, which means A and the first-parent commits from there to B.
        cases: A folder of cases that `fuzz` has saved, which each commit replays.
        seconds: The most time to spend on timing two versions.
        out: The folder for the report and the runs. The default is this history's unfinished folder
            under `results/`, or else a new one there.
        markdown: A file to append the changes and the table to, as Markdown.
        progress: A function to call now and then, with the commits done, their number, and a line.

    Returns:
        An object with these attributes.

        - `changes`: each has a `commit`, a `series`, the `ratio` of the new cost to the old, a
          `message` and a `verdict`: "slower", "faster", "wrong", "unbuilt", or "lost" for an
          instance that is no longer answered. The series and the ratio may be None.
        - `doubts`: a line for each verdict that stayed open.
        - `commits`: each has its `commit`, its `subject`, and by series its `costs`.
        - `folder`: the folder that holds `report.html`.

    Raises:
        InputError: The working folder is in no repository; the range or the cases do not exist; or
            `out` holds other files or another history.

    >>> import os
    >>> os.system("git init -q && git add . && git -c user.name=A -c user.email=a commit -qm Start")
    0
    >>> past = history("examples/small.dc", "examples/my_solver.py:solve", revisions="HEAD..HEAD")
    >>> past.changes, past.commits[0].subject
    ([], 'Start')
    """
    require_workers("history")
    if markdown is not None:
        ensure_writable(markdown)
    with builder_of(solver, build) as builder:
        contest = Contest.of(suite, builder, cases, seconds, threshold, measure)
        contest = replace(contest, rules=replace(contest.rules, seeks_speed_ups=True))
        commits = builder.repository.commits(revisions)
        settings = _settings(contest)
        folder, steps = _start_or_resume(out, settings, commits)
        walk = Walk(contest, steps, folder / "runs")

        def show(_done: int, _total: int, line: str) -> None:
            """Report the progress in commits, in place of that in one commit's runs."""
            if progress is not None:
                name = short(commits[len(steps)].id)
                progress(len(steps), len(commits), f"{name} {line}".strip())

        for commit in commits[len(steps) :]:
            show(0, 0, "building")
            steps.append(walk.step(commit, show))
            write_history(folder, settings, steps)
    report_history(steps, folder)
    if markdown is not None:
        append_markdown(Path(markdown), history_as_markdown(steps))
    changes = [change for step in steps for change in step.changes]
    return History(changes, doubts_of(steps), steps, folder)


def _settings(contest: Contest) -> dict[str, Any]:
    """Return all that must stay the same for a history to be resumed."""
    cases = saved_cases([contest.cases] if contest.cases else [], contest.plan.limits)
    return {
        "suite or solver": text_hash(*contest.plan.text.splitlines()[1:]),  # without its format
        "build command": scrub(contest.builder.command),
        "set of cases": text_hash(*(columns_of(each.system).digest() for each in cases)),
        "threshold": contest.rules.threshold,
        "measure": contest.measure,
    }


def _start_or_resume(
    out: PathLike | None, settings: dict[str, Any], commits: list[Commit]
) -> tuple[Path, list[Step]]:
    """Return the folder of this history, and the steps that it holds already."""
    if out is None:
        for path in takewhile(Path.exists, numbered_folders("history")):
            with suppress(InputError):
                if len(steps := _steps_in(path, settings, commits)) < len(commits):
                    return path, steps
    elif Path(out, HISTORY_FILE).exists():
        return Path(out), _steps_in(Path(out), settings, commits)
    make_folder(folder := new_folder(out, "history"))
    write_history(folder, settings, [])
    if out is None:
        hide_from_git(folder)
    return folder, []


def _steps_in(folder: Path, settings: dict[str, Any], commits: list[Commit]) -> list[Step]:
    """Return a folder's steps. Raise InputError unless they are the first ones of this history."""
    stored, steps = read_history(folder)
    differing = [name for name, value in settings.items() if stored.get(name) != value]
    if [step.commit for step in steps] != [commit.id for commit in commits[: len(steps)]]:
        differing.append("range of commits")
    if differing:
        raise InputError(
            f"{folder}: holds a history with another {differing[0]}; choose a new --out"
        )
    return steps
