"""`compare`: what changed between two versions of a solver, and which changes are regressions."""

import math
from collections.abc import Sequence
from itertools import groupby
from numbers import Real
from pathlib import Path

from ...solvers import InputError
from ...solvers.formats.io.decoding import PathLike
from ...solvers.model.errors import counted, excerpt, listed
from ..reports.outcomes import Outcome
from ..reports.summary import Summary
from ..store.environment import differences
from ..store.rows import Row
from .changes import changed_limits
from .findings import Comparison, enter
from .markdown import append_markdown, verdicts_as_markdown
from .verdicts import Rules
from .versions import Versions


def compare(
    old: PathLike,
    new: PathLike | None = None,
    *,
    solvers: Sequence[str] = (),
    measure: str | None = None,
    threshold: float = 5,
    markdown: PathLike | None = None,
) -> Comparison:
    """Compare two versions of a solver, and list what became worse and what else changed.

    The versions are two solvers in one result folder, or solvers of the same name in two folders.
    One folder gives the sharper answer, since its solvers took turns. These are regressions:

    - a wrong answer, a crash, or a change between feasible and infeasible;
    - an instance that has the same name but different content;
    - an instance that was solved and no longer is, unless its run was skipped, or timed out after
      an old median time that was near the limit;
    - more work, unless the solver's work varies from call to call;
    - a slow-down beyond the noise, on one instance, one size, one series or all the instances.

    docs/reports.md gives the rules for times.

    Args:
        old: The result folder to compare against, or the only folder.
        new: The result folder to judge, if there are two.
        solvers: With one folder, the label of the old version and then that of each new one. With
            two folders, the solvers to compare; by default all of them.
        measure: `"wall"` or `"cpu"` for a time, `"work"` or `"memory"`. The default is the measure
            of the folder `old`, or `"wall"`. Other programs disturb processor time far less.
        threshold: The least change of cost that counts, in percent.
        markdown: A file to append the verdicts and the regressions to, as Markdown.

    Returns:
        A `Comparison`, with these attributes.

        - `regressions`: a line of text for each regression. It is empty if nothing became worse.
        - `notes`: a line for each other change, such as a speed-up or a different machine or limit.
        - `doubts`: a line for each reason why a regression may have gone unseen.
        - `verdicts`: for each solver and each series, an object with `solver`, `series` (None for
          all of them), `ratio` (new time divided by old), the ends `low` and `high` of its
          interval, and `verdict`: "slower", "faster", "no clear change" or "too noisy to tell".
        - `overall`: a line for each solver, with its verdict over all the series.
        - `reproduction`: a sentence if two folders have the same answers and work, or else "".
        - `measure`: the cost that was compared.
        - `compared`: how many combinations of instance, goal and solver have both results.

    Raises:
        InputError: A folder is not a result folder, is damaged, or lacks one of `solvers` or the
            times of `measure`; `old` has no runs; or the threshold is negative.

    >>> from fishburn.harness import bench
    >>> old = bench("examples/small.dc", "old", solvers=["worklist", "naive"])
    >>> new = bench("examples/small.dc", "new", solvers=["worklist"])
    >>> "small.dc, naive: lost: it is not in the new run" in compare(old, new).regressions
    True
    >>> compare(old, solvers=["naive", "worklist"], measure="cpu").regressions
    ['small.dc, worklist: work changed from 4 to 11']
    """
    share = checked_threshold(threshold)
    chosen = [solvers] if isinstance(solvers, str) else list(solvers)
    before = Summary(Path(old), chosen, measure, strict=True)
    if not before.rows:
        raise InputError(f"{old}: has no runs to compare with")
    found = Comparison(measure=before.measure.key)
    if new is None:
        after = before
        versions = _within_one_folder(before, old, chosen)
        in_turns = _took_turns(before)
        if not in_turns:
            found.notes.append("the solvers did not take turns, so the intervals are wider")
    else:
        after = Summary(Path(new), chosen, before.measure.key, strict=True)
        labels = dict.fromkeys(before.solvers + after.solvers)
        versions = [Versions(before, label, after, label) for label in labels]
        in_turns = False
        found.reproduction = _reproduction(versions)
        found.notes += _differences(before, after)
    found.notes += _different_limits(versions)
    for folder, summary in {old: before, new or old: after}.items():
        if summary.unfinished:
            found.doubts.append(f"{folder}: {summary.unfinished}")

    rules = Rules(share, in_turns, sum(each.number_of_verdicts for each in versions))
    for each in versions:
        enter(found, each, *each.judge(rules))
    if markdown is not None:
        append_markdown(Path(markdown), verdicts_as_markdown(found, after.measure, threshold))
    return found


def checked_threshold(percent: float) -> float:
    """Return a threshold as a share, such as 0.05 for 5. Raise InputError if it is negative."""
    if not isinstance(percent, Real) or not 0 <= float(percent) < math.inf:
        raise InputError(f"threshold must be a percentage of 0 or more, not {excerpt(percent)}")
    return percent / 100


def _within_one_folder(summary: Summary, folder: PathLike, chosen: list[str]) -> list[Versions]:
    if len(set(chosen)) < 2:
        raise InputError(
            f"{folder}: give a second folder, or name the old and then the new solver with "
            f"--solver; this folder has {listed(summary.all_solvers)}"
        )
    first, *others = summary.solvers
    return [Versions(summary, first, summary, label) for label in others]


def _took_turns(summary: Summary) -> bool:
    """Return whether the solvers' runs of each repeat were made one straight after another.

    That is not so if runs were made in parallel, or if a solver was added to the folder later.
    """
    repeats = [(row.instance, row.goal, row.repeat) for row in summary.rows]
    stretches = [repeat for repeat, _ in groupby(repeats)]
    return summary.record.get("jobs", 1) == 1 and len(stretches) == len(set(repeats))


def _reproduction(versions: list[Versions]) -> str:
    """Say that the answers and the work are the same in two campaigns, or return "" if not."""
    pairs = [(x.old[task], now) for x in versions for task, now in x.new.items() if task in x.old]
    if any(each.row.failed for pair in pairs for each in pair):
        return ""
    both = [(old.row, new.row) for old, new in pairs if old.solved and new.solved]
    if not both or any(_essentials(old) != _essentials(new) for old, new in both):
        return ""
    counting = sum(old.work is not None for old, _ in both)
    text = f"The answers were reproduced, for {counted(len(both), 'result')}"
    if counting:
        text = f"The answers and the work were reproduced, for {counted(len(both), 'result')}"
        text += f", of which {counting:,} count their work" if counting < len(both) else ""
    answered = sum(each.solved for x in versions for each in (*x.old.values(), *x.new.values()))
    once = answered - 2 * len(both)
    return f"{text}; {once:,} more got an answer in only one campaign." if once else f"{text}."


def _essentials(row: Row) -> tuple[object, ...]:
    return row.digest, row.status, row.work


def _differences(before: Summary, after: Summary) -> list[str]:
    notes = differences(before.record, after.record)
    calibrated = set()
    for side in (before, after):
        solved = (each for task in side.tasks.values() for each in task.values() if each.solved)
        calibrated |= {bool(outcome.calibrations) for outcome in solved}
    if len(calibrated) > 1:
        notes.append(
            "some runs are from an earlier release, which did not record the machine's speed by "
            "this measure, so the times may not be comparable"
        )
    return notes


def _different_limits(versions: list[Versions]) -> list[str]:
    """Return a line for each limit that differs between old and new, naming its solvers."""
    solvers_by_change: dict[str, list[str]] = {}
    for each in versions:
        if not each.old or not each.new:
            continue
        # A folder whose limits were raised keeps the runs that stayed within the lower ones.
        old, new = (max(side.values(), key=_limits_of) for side in (each.old, each.new))
        for text in changed_limits(old, new):
            solvers_by_change.setdefault(text, []).append(each.label)
    return [f"{listed(solvers)}: {text}" for text, solvers in solvers_by_change.items()]


def _limits_of(outcome: Outcome) -> tuple[float, int]:
    return outcome.row.timeout_s, outcome.row.memory_mb or 0
