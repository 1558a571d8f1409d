"""`compare`: what changed between two versions of a solver, and which changes are regressions."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby
from numbers import Real
from pathlib import Path
from typing import NamedTuple

from ...solvers import InputError
from ...solvers.formats.io.decoding import PathLike
from ...solvers.model.errors import excerpt, listed
from ..reports.outcomes import Outcome, Task, task_name
from ..reports.summary import Summary
from ..store.environment import differences
from . import changes
from .markdown import append_verdicts
from .verdicts import SLOWER, TOO_NOISY, Pair, Rules, TimeVerdict


@dataclass
class Comparison:
    """What `compare` found.

    Attributes:
        compared: How many combinations of instance, goal and solver have an old and a new result.
        regressions: A line for each regression. If there is one, `fishburn compare` exits with 1.
        notes: A line for each other change, such as a speed-up or a different machine or limit.
        overall: A line for each solver, with its new time divided by its old.
        verdicts: A `TimeVerdict` for each solver, followed by one for each of its series.
        doubts: A line for each reason why a regression may have gone unseen: a verdict of "too
            noisy to tell", a solver without any answer, or an unfinished campaign.
    """

    compared: int = 0
    regressions: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    overall: list[str] = field(default_factory=list)
    verdicts: list[TimeVerdict] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)


class _Versions(NamedTuple):
    """The outcomes of the old and of the new version of one solver."""

    old: dict[Task, Outcome]
    new: dict[Task, Outcome]
    # The instances whose times can be compared. A series has none if limits were hit on all of it.
    by_series: dict[str, list[Pair]]

    @property
    def is_cure(self) -> bool:
        """Whether the new version solves every instance, and the old one solved none of them."""
        if not self.new or self.old.keys() != self.new.keys():
            return False
        return all(now.solved and not self.old[task].solved for task, now in self.new.items())


def compare(
    old: PathLike,
    new: PathLike | None = None,
    *,
    solvers: Sequence[str] = (),
    measure: str = "wall",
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
        measure: `"wall"` for wall-clock time, or `"cpu"` for processor time, which other programs
            on the machine disturb far less.
        threshold: The least change of time that counts, in percent.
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
    if not isinstance(threshold, Real) or not 0 <= float(threshold) < math.inf:
        raise InputError(f"threshold must be a percentage of 0 or more, not {excerpt(threshold)}")
    chosen = [solvers] if isinstance(solvers, str) else list(solvers)
    before = Summary(Path(old), chosen, measure)
    if not before.rows:
        raise InputError(f"{old}: has no runs to compare with")
    found = Comparison()
    if new is None:
        after = before
        versions = _within_one_folder(before, old, chosen)
        in_turns = _took_turns(before)
        if not in_turns:
            found.notes.append("the solvers did not take turns, so the intervals are wider")
    else:
        after = Summary(Path(new), chosen, measure)
        labels = dict.fromkeys(before.solvers + after.solvers)
        versions = {label: _versions(before, label, after, label) for label in labels}
        in_turns = False
        found.notes += _differences(before, after)
    found.notes += _different_limits(versions)
    for folder, summary in {old: before, new or old: after}.items():
        if summary.unfinished:
            found.doubts.append(f"{folder}: {summary.unfinished}")

    number_of_verdicts = sum(map(_number_of_verdicts, versions.values()))
    rules = Rules(threshold / 100, in_turns, number_of_verdicts)
    for solver, each in versions.items():
        _compare_instances(found, solver, each, rules, all_were_given=new is not None)
        if each.is_cure:
            found.notes.append(f"{solver}: the old version solved nothing, so no time is compared")
        elif each.old and each.new:
            _compare_times(found, solver, each, rules)
            if in_turns:
                found.regressions += _slower_sizes(solver, each, rules)
        elif not any(outcome.solved for outcome in each.new.values()):
            found.doubts.append(f"{solver}: gave no answer")
    if markdown is not None:
        caption = f"Ratio is the new {after.time_name} divided by the old."
        caption += f" A change of under {threshold:g}% does not count."
        lists = {"Regressions": found.regressions, "Doubts": found.doubts, "Notes": found.notes}
        append_verdicts(Path(markdown), found.verdicts, caption, lists)
    return found


def _within_one_folder(
    summary: Summary, folder: PathLike, chosen: list[str]
) -> dict[str, _Versions]:
    if len(set(chosen)) < 2:
        raise InputError(
            f"{folder}: give a second folder, or name the old and then the new solver with "
            f"--solver; this folder has {listed(summary.all_solvers)}"
        )
    first, *others = summary.solvers
    return {label: _versions(summary, first, summary, label) for label in others}


def _versions(before: Summary, old_label: str, after: Summary, new_label: str) -> _Versions:
    old, new = before.by_task(old_label), after.by_task(new_label)
    by_series: dict[str, list[Pair]] = {}
    for series in after.series:
        for now in series.outcomes(new_label):
            was = old.get((now.row.instance, now.row.goal))
            if was is None:
                continue
            if changes.comparable(was, now):
                by_series.setdefault(series.name, []).append((was, now))
            elif not now.solved and {was.state, now.state} & {"timeout", "memout"}:
                by_series.setdefault(series.name, [])
    return _Versions(old, new, by_series)


def _took_turns(summary: Summary) -> bool:
    """Return whether the solvers' runs of each repeat were made one straight after another.

    That is not so if runs were made in parallel, or if a solver was added to the folder later.
    """
    repeats = [(row.instance, row.goal, row.repeat) for row in summary.rows]
    stretches = [repeat for repeat, _ in groupby(repeats)]
    return summary.record.get("jobs", 1) == 1 and len(stretches) == len(set(repeats))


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


def _different_limits(versions: dict[str, _Versions]) -> list[str]:
    """Return a line for each limit that differs between old and new, naming its solvers."""
    solvers_by_change: dict[str, list[str]] = {}
    for solver, each in versions.items():
        pairs = ((old, each.new[task]) for task, old in each.old.items() if task in each.new)
        texts = (text for old, new in pairs for text in changes.changed_limits(old, new))
        for text in dict.fromkeys(texts):
            solvers_by_change.setdefault(text, []).append(solver)
    return [f"{listed(solvers)}: {text}" for text, solvers in solvers_by_change.items()]


def _compare_instances(
    found: Comparison, solver: str, versions: _Versions, rules: Rules, all_were_given: bool
) -> None:
    """Add what changed on single instances.

    In one folder the suite may give an instance to one version only, which is then no loss.
    """
    varies = any(map(changes.work_varies, [*versions.old.values(), *versions.new.values()]))
    if varies:
        found.notes.append(f"{solver}: its work varies from call to call, and is not compared")
    for task in versions.old | versions.new:
        old, new = versions.old.get(task), versions.new.get(task)
        if new is None and not all_were_given:
            found.notes.append(f"{task_name(task)}, {solver}: was not run")
            continue
        every = [changes.changed_answer(old, new)]
        if old is not None and new is not None:
            found.compared += 1
            if changes.comparable(old, new):
                every.append(None if varies else changes.changed_work(old, new))
                every.append(changes.changed_time(old, new, rules))
        for change in filter(None, every):
            lines = found.regressions if change.is_regression else found.notes
            lines.append(f"{task_name(task)}, {solver}: {change.text}")


def _groups(versions: _Versions) -> dict[str | None, list[Pair]]:
    """Return the sets of instances that get a verdict: all of them under None, and each series."""
    every = [pair for pairs in versions.by_series.values() for pair in pairs]
    return {None: every, **versions.by_series}


def _number_of_verdicts(versions: _Versions) -> int:
    """Count the verdicts that can differ. An only series has the same verdict as the whole."""
    series = len(versions.by_series)
    return series if series == 1 else series + 1


def _compare_times(found: Comparison, solver: str, versions: _Versions, rules: Rules) -> None:
    for series, pairs in _groups(versions).items():
        verdict = rules.judge(solver, series, pairs)
        found.verdicts.append(verdict)
        if series is None:
            found.overall.append(str(verdict))
        elif len(versions.by_series) == 1:
            continue  # the only series has the same verdict as the whole
        if verdict.verdict == SLOWER:
            found.regressions.append(str(verdict))
        if verdict.verdict == TOO_NOISY:
            found.doubts.append(str(verdict))


def _slower_sizes(solver: str, versions: _Versions, rules: Rules) -> list[str]:
    """Return a line for each size that is slower, since its series' other sizes may hide that."""
    by_size: dict[str, list[Pair]] = {}
    for series, pairs in versions.by_series.items():
        sizes = {new.row.size for _, new in pairs}
        if len(sizes) > 1 and rules.judge(solver, series, pairs).verdict != SLOWER:
            for old, new in pairs:
                place = f"{series} at {new.row.axis} = {new.row.size or 0:,}"
                by_size.setdefault(place, []).append((old, new))
    stricter = replace(rules, verdicts=rules.verdicts + len(by_size))
    verdicts = (stricter.judge(solver, place, pairs) for place, pairs in by_size.items())
    return [str(each) for each in verdicts if each.verdict == SLOWER]
