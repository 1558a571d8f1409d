"""The data of a campaign that all its reports share, and the sentences that sum it up."""

import math
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from statistics import median

from ...solvers.model.errors import counted, listed, not_known
from ..store.record import read_record
from ..store.rows import CACHED, UNTRUE_TIME, read_rows
from .number_text import three_digits
from .outcomes import Outcome, outcomes
from .series import series_of

_MOST_IN_GROWTH = 4  # the sentence on growth names at most this many solvers, to stay short


class Summary:
    """The results in a result folder, arranged for the reports.

    A summary covers the `chosen` solvers in the given order, or all the solvers if none are chosen.

    Attributes:
        record: The contents of `environment.json`.
        solvers: The labels of the solvers that are covered. Ratios are relative to the first.
        rows: The rows of `runs.csv` for these solvers.
        tasks: The outcomes, by instance and goal and then by solver.
        series: The same outcomes, grouped into series.
        failures: The rows with a wrong answer or a crash.
        verified: How many answers were verified as right.
    """

    def __init__(self, folder: Path, chosen: Sequence[str] = ()) -> None:
        self.record, self._every_row = read_record(folder), read_rows(folder)
        ran = dict.fromkeys(row.solver for row in self._every_row)
        self._ran = [solver for solver in self.record["solvers"] | ran if solver in ran]
        for solver in chosen:
            if solver not in ran:
                raise not_known("solver", solver, self._ran)
        self.solvers = list(dict.fromkeys(chosen)) or self._ran
        self.rows = [row for row in self._every_row if row.solver in self.solvers]
        self.tasks = outcomes(self.rows)
        self.series = series_of(self.tasks)
        self.failures = [row for row in self.rows if row.failed]
        self.verified = sum(row.check == "ok" for row in self.rows)

    @property
    def verdict(self) -> str:
        """The headline, which says whether every answer was right and how many runs gave none."""
        wrong = sum(row.check == "wrong" for row in self.rows)
        crashed = len(self.failures) - wrong
        verified = f"{counted(self.verified, 'answer')} verified"
        if self.failures:
            kinds = {"wrong answer": wrong, "crashed run": crashed}
            counts = [counted(number, kind) for kind, number in kinds.items() if number]
            culprits = ", ".join(dict.fromkeys(row.solver for row in self.failures))
            text = f"FAILED: {' and '.join(counts)}, by {culprits}. {verified}."
        elif self.verified:
            text = f"No wrong answer: {verified} against certificates.{self._agreement()}"
        else:
            text = "No answers, so nothing was verified."
        if unanswered := [row.status for row in self.rows if not row.failed and row.check != "ok"]:
            why = ", ".join(f"{number:,} {word}" for word, number in Counter(unanswered).items())
            text += f" {counted(len(unanswered), 'run')} gave no answer: {why}."
        if (done := len(self._every_row)) < self.record["runs"]:
            text += f" Unfinished: {done:,} of {self.record['runs']:,} runs are done."
        return text

    @property
    def growth(self) -> str:
        """A sentence on how the solvers' times grow along one series, or "" if none has two sizes.

        The sentence uses the series in which some solver solved the most sizes, and the first such
        series if there is a tie. It compares the smallest and the largest of those sizes.
        """
        curves = [
            (series, list(series.points(solver)))
            for series in self.series
            for solver in self.solvers
        ]
        series, sizes = max(curves, key=lambda curve: len(curve[1]), default=(None, []))
        if series is None or len(sizes) < 2:
            return ""
        low, high = sizes[0], sizes[-1]
        factors = []
        for solver in self.solvers:
            points = series.points(solver)
            if low in points and high in points:
                factors.append((points[high].value / points[low].value, solver))
        (largest, steepest), *others = sorted(factors[:_MOST_IN_GROWTH], reverse=True)
        parts = [f"the time of {steepest} grows {three_digits(largest)}-fold"]
        parts += [f"that of {solver} {three_digits(factor)}-fold" for factor, solver in others]
        sizes_text = f"{series.axis} goes from {low:,} to {high:,}"
        return f"As {sizes_text} on {series.name}, {listed(parts)}."

    @property
    def setting(self) -> str:
        """Sentences on the size of the campaign, its limits and its processor."""

        def all_of(column: str, unit: str = "") -> str:
            values = dict.fromkeys(filter(None, (getattr(row, column) for row in self.rows)))
            return ", ".join(f"{v:g}{unit}" if unit else str(v) for v in values) or "none"

        calls = max((row.calls or 1 for row in self.rows), default=1)
        instances = len({task[0] for task in self.tasks})
        repeats = max((row.repeat + 1 for row in self.rows), default=0)
        return (
            f"{counted(instances, 'instance')}, {counted(repeats, 'repeat')}. "
            f"Limits: {all_of('timeout_s', ' s')}, {all_of('memory_mb', ' MB')}. "
            f"Threads: {all_of('threads')}. Processor: {all_of('processor')}."
            + (f" A short run's time is the median of up to {calls} calls." if calls > 1 else "")
        )

    @property
    def remarks(self) -> list[str]:
        """Warnings about the times, and a sentence on any solvers that the summary leaves out."""
        sentences = {
            UNTRUE_TIME: "{} reported a time that cannot be true in {}; the measured time is used.",
            CACHED: "{} seems to cache its answers in {}; only its first calls are timed.",
        }
        notes = Counter((row.solver, note) for row in self.rows for note in row.time_note.split())
        remarks = [
            sentences[note].format(solver, counted(number, "run"))
            for (solver, note), number in notes.items()
            if note in sentences
        ]
        remarks += self._disturbance()
        if left_out := [solver for solver in self._ran if solver not in self.solvers]:
            remarks.append(f"This report leaves out {listed(left_out)}.")
        return remarks

    def of(self, solver: str) -> list[Outcome]:
        """Return all the outcomes of one solver."""
        return [by_solver[solver] for by_solver in self.tasks.values() if solver in by_solver]

    def _agreement(self) -> str:
        """Return a sentence on what the solvers agree on, or "" if no two solved the same instance.

        The sentence names only the goals for which several solvers solved the same instance.
        """
        shared = (
            task
            for task, by_solver in self.tasks.items()
            if sum(outcome.solved for outcome in by_solver.values()) > 1
        )
        goals = dict.fromkeys(goal for _, goal in shared)
        topics = [
            "on feasibility",
            *(f"on the {goal} solution" for goal in goals if goal != "any"),
        ]
        return f" The solvers agree {listed(topics)}." if goals else ""

    def _disturbance(self) -> list[str]:
        """Return a warning if parallel runs or a busy machine may have distorted the times."""
        jobs, cores = self.record.get("jobs", 1), self.record.get("cores") or math.inf
        if jobs != 1:
            return ["Several runs were made in parallel, and may have slowed each other down."]
        loads = [row.load for row in self.rows if row.load is not None]
        if loads and median(loads) > cores:
            return [f"The machine was busy: its load was {median(loads):.1f} on {cores} cores."]
        return []
