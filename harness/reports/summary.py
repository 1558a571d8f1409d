"""The data of a campaign that all its reports share, and the sentences that sum it up."""

import math
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from statistics import median

from ...solvers.model.errors import at, counted, listed, not_known
from ..store.record import read_record
from ..store.rows import CACHED, UNTRUE_TIME, read_rows
from .measures import WALL, measure_named
from .number_text import three_digits
from .outcomes import Outcome, Task, outcomes
from .series import series_of
from .theorem import Theorem

_MOST_IN_GROWTH = 4  # the sentence on growth names at most this many solvers, to stay short
# The machine counts as busy if the calibration job's wall-clock time exceeds its processor time by
# this factor, since the job then spent the difference waiting for a processor.
_BUSY = 1.2


class Summary:
    """The results in a result folder, arranged for the reports.

    A summary covers the `chosen` solvers in the given order, or all the solvers if none are chosen.
    Its times are by `measure`, and its main table stands at `size` if that is given.

    Attributes:
        record: The contents of `environment.json`.
        all_solvers: The labels of all the solvers that have a row.
        solvers: The labels of the solvers that are covered. Ratios are relative to the first.
        rows: The rows of `runs.csv` for these solvers.
        tasks: The outcomes, by instance and goal and then by solver.
        series: The same outcomes, grouped into series.
        failures: The rows with a wrong answer or a crash.
        verified: How many answers were verified as right.
        measure: The `Measure` of the costs.
        bounds: The proved bounds on the solvers' work.
        theorem: Sentences that set the work beside those bounds, if the campaign is about them.
    """

    def __init__(
        self,
        folder: Path,
        chosen: Sequence[str] = (),
        measure: str = "wall",
        size: int | None = None,
    ) -> None:
        self.measure, self.size = measure_named(measure), size
        self.record, self._every_row = read_record(folder), read_rows(folder)
        ran = dict.fromkeys(row.solver for row in self._every_row)
        self.all_solvers = [solver for solver in self.record["solvers"] | ran if solver in ran]
        self.solvers = list(dict.fromkeys(chosen)) or self.all_solvers
        self.rows = [row for row in self._every_row if row.solver in self.solvers]
        with at(str(folder)):
            for solver in chosen:
                if solver not in ran:
                    raise not_known("solver", solver, self.all_solvers)
            self.tasks = outcomes(self.rows, self.measure)
            self.series = series_of(self.tasks)
        self.bounds = Theorem(self.record, self.solvers)
        self.theorem = self.bounds.sentences(self.series)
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
        return f"{text} {self.unfinished}".strip()

    @property
    def unfinished(self) -> str:
        """A sentence on how many runs are done, or "" if all of them are."""
        done, planned = len(self._every_row), self.record["runs"]
        return f"Unfinished: {done:,} of {planned:,} runs are done." if done < planned else ""

    @property
    def silent(self) -> list[str]:
        """The solvers that gave no verified answer at all."""
        answered = {row.solver for row in self.rows if row.check == "ok"}
        return [solver for solver in self.solvers if solver not in answered]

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
        """The warnings, and a sentence on any solvers that the summary leaves out."""
        left_out = [solver for solver in self.all_solvers if solver not in self.solvers]
        return self.warnings + ([f"This report leaves out {listed(left_out)}."] if left_out else [])

    @property
    def warnings(self) -> list[str]:
        """Sentences on whatever may have distorted the times."""
        return self.doubtful_times + self._disturbance()

    @property
    def doubtful_times(self) -> list[str]:
        """Sentences on the solvers whose stated times or repeated calls were not used."""
        sentences = {
            UNTRUE_TIME: "{} reported a time that cannot be true in {}; the measured time is used.",
            CACHED: "{} seems to cache its answers in {}; only its first calls are timed.",
        }
        notes = Counter((row.solver, note) for row in self.rows for note in row.time_note.split())
        return [
            sentences[note].format(solver, counted(number, "run"))
            for (solver, note), number in notes.items()
            if note in sentences
        ]

    def by_task(self, solver: str) -> dict[Task, Outcome]:
        """Return the outcomes of one solver, by instance and goal."""
        return {task: each[solver] for task, each in self.tasks.items() if solver in each}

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
        calibrated = [row for row in self.rows if row.calibration_cpu_s]
        waited = sum(row.calibration_s or 0 for row in calibrated)
        computed = sum(row.calibration_cpu_s or 0 for row in calibrated)
        if loads and median(loads) > cores:
            sign = f"its load was {median(loads):.1f} on {cores} cores"
        elif waited > _BUSY * computed:
            sign = f"a fixed job took {waited / computed:.1f} times its processor time"
        else:
            return []
        advice = " Processor times suffer less from that." if self.measure == WALL else ""
        return [f"The machine was busy: {sign}.{advice}"]
