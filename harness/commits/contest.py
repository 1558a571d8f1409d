"""Times two versions against each other, with more repeats wherever a verdict is still open."""

import math
import time
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from ...solvers.formats.io.decoding import PathLike
from ...solvers.model.limits import positive_limit
from ...solvers.model.result import GOALS
from ...solvers.registry import Choice
from ..campaigns.campaign import open_campaign, refuse_unmeasurable
from ..campaigns.runner import Job
from ..campaigns.schedule import Progress
from ..fuzzing.findings import Findings
from ..fuzzing.search import fuzz
from ..judging.case_files import saved_cases
from ..labels import scrub
from ..regressions.changes import Change, Effect
from ..regressions.comparison import checked_threshold
from ..regressions.verdicts import FIRST_REPEATS, Rules, TimeVerdict
from ..regressions.versions import Versions
from ..reports.outcomes import Task
from ..reports.summary import Summary
from ..store.record import remember_measure
from ..store.rows import read_rows
from ..suites.reading import SuiteLike, find_suite
from ..suites.suite import Suite
from .building import Builder, BuiltSolver

_OLD, _NEW = "old", "new"  # the labels of the two versions


class Ruling(NamedTuple):
    """What a contest found."""

    summary: Summary
    versions: Versions
    verdicts: list[TimeVerdict]
    changes: list[Change]
    is_cut_short: bool = False  # whether the time ran out


@dataclass(frozen=True)
class Contest:
    """The terms on which versions are tested and timed."""

    plan: Suite
    builder: Builder
    cases: PathLike | None
    seconds: float
    rules: Rules
    measure: str | None  # None for the processor time, or the wall clock where that is unknown

    @staticmethod
    def of(
        suite: SuiteLike,
        builder: Builder,
        cases: PathLike | None,
        seconds: float,
        threshold: float,
        measure: str | None,
    ) -> "Contest":
        """Check a user's arguments, before anything is built."""
        plan = find_suite(suite, {"solvers": {_NEW: builder.solver}}, {})
        refuse_unmeasurable(plan, measure)
        rules = Rules(checked_threshold(threshold), in_turns=True, verdicts=1, is_gate=True)
        if cases is not None:
            saved_cases([cases], plan.limits)  # raises InputError if they cannot be read
        # A version that has hit a limit would only cost that time again and again.
        plan = replace(plan, repeats=FIRST_REPEATS, skip_larger=True)
        return Contest(plan, builder, cases, positive_limit("seconds", seconds), rules, measure)

    @property
    def goals(self) -> Any:
        """The goals to test. Only a suite that asks for any solution excuses the other two."""
        return ["any"] if self.plan.goals == ["any"] else GOALS

    def named(self, build: BuiltSolver) -> dict[str, Choice]:
        """Return a version's solver, under the name that the user gave."""
        return {self.builder.solver.name: build.solver}

    def replay(self, build: BuiltSolver) -> Findings:
        """Try a version on the saved cases."""
        if self.cases is None:
            return Findings()
        return fuzz(self.named(build), replay=self.cases, goals=self.goals)

    def run(
        self, old: BuiltSolver | None, new: BuiltSolver, out: Path, progress: Progress | None
    ) -> Ruling:
        """Run both versions into a new result folder. Without `old`, run `new` to the end."""
        solvers = {x: build.solver for x, build in {_OLD: old, _NEW: new}.items() if build}
        plan = replace(self.plan, solvers=solvers, default_solvers=list(solvers))
        builds = dict.fromkeys(solvers, scrub(self.builder.command))
        with open_campaign(plan, out, builds=builds) as runs:
            deadline = time.monotonic() + self.seconds if old else math.inf
            repeats = plan.repeats
            jobs = runs.jobs(repeats)
            while True:
                runs.run(_across_series(jobs), progress, deadline)
                ruling = self._judge(out)
                tasks = _open_tasks(ruling)
                if not tasks or time.monotonic() > deadline:
                    return ruling._replace(is_cut_short=time.monotonic() > deadline)
                repeats *= 2
                jobs = [job for job in runs.jobs(repeats) if (job.entry.name, job.goal) in tasks]

    def _judge(self, folder: Path) -> Ruling:
        has_cpu = all(row.cpu_s is not None for row in read_rows(folder) if row.check == "ok")
        measure = self.measure or ("cpu" if has_cpu else "wall")
        summary = Summary(folder, measure=measure, strict=True)
        remember_measure(folder, measure)
        versions = Versions(summary, _OLD, summary, _NEW)
        rules = replace(self.rules, verdicts=versions.number_of_verdicts)
        verdicts, changes = versions.judge(rules)
        if summary.unfinished:
            text = f"the {self.seconds:g} s ran out before the suite was run {FIRST_REPEATS} times"
            changes.append(Change(Effect.DOUBT, text))
        return Ruling(summary, versions, verdicts, changes)


def _across_series(jobs: list[Job]) -> list[Job]:
    """Order jobs so that each repeat goes through one instance of every series.

    A process is renewed only when it meets an instance again, so this saves most of the start-ups.
    The samples of any one series still come from different processes.
    """
    places: dict[str, dict[Task, int]] = {}  # by series, the position of each task in it

    def key(job: Job) -> tuple[int, int]:
        known = places.setdefault(job.entry.series or job.entry.name, {})
        return known.setdefault((job.entry.name, job.goal), len(known)), job.repeat

    return sorted(jobs, key=key)


def _open_tasks(ruling: Ruling) -> set[Task]:
    """Return the instances and goals on which more repeats could settle a verdict."""
    doubted = {each.series for each in ruling.changes if each.effect == Effect.DOUBT}
    by_series = ruling.versions.by_series
    return {now.task for name in by_series if name in doubted for _, now in by_series[name]}
