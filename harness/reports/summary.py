"""The data of a campaign that all its reports share, and the sentences that sum it up."""

import math
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from statistics import median

from ...solvers import InputError
from ...solvers.model.errors import at, counted, listed, not_known
from ...solvers.plugins.naming import Name
from ..store.record import read_record
from ..store.rows import CACHED, UNTRUE_TIME, read_rows
from .measures import MEMORY, WALL, WORK, Measure, measure_named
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
    Its costs are by `measure`, or else by the folder's own, and its main table stands at `size` if
    that is given. With `strict`, an instance on which any repeat timed out is not solved.

    Attributes:
        record: The contents of `environment.json`.
        all_solvers: The labels of all the solvers that have a row.
        solvers: The labels of the solvers that are covered. Ratios are relative to the first.
        rows: The rows of `runs.csv` for these solvers.
        tasks: The outcomes, by instance and goal and then by solver.
        series: The same outcomes, grouped into series.
        failures: The rows with a wrong answer or a crash.
        verified: How many answers were verified as right.
        measure: The `Measure` by which the solvers are compared.
        measures: That and the others that have a table and a figure, with the leading one first.
        uncounted: The solvers that solved something, but have no cost by `measure`.
        bounds: The proved bounds on the solvers' work.
        theorem: Sentences that set the work beside those bounds, if the campaign is about them.
    """

    def __init__(
        self,
        folder: Path,
        chosen: Sequence[str] = (),
        measure: str | None = None,
        size: int | None = None,
        strict: bool = False,
    ) -> None:
        self.record, self._every_row = read_record(folder), read_rows(folder)
        measure = self.record.get("measure") if measure is None else measure
        self.measure, self.size = measure_named(WALL.key if measure is None else measure), size
        ran = dict.fromkeys(row.solver for row in self._every_row)
        self.all_solvers = [solver for solver in self.record["solvers"] | ran if solver in ran]
        groups = self.record.get("variants", {})
        chosen = [
            x for name in chosen for x in ([name] if name in ran else groups.get(name, [name]))
        ]
        self.solvers = list(dict.fromkeys(chosen)) or self.all_solvers
        self.rows = [row for row in self._every_row if row.solver in self.solvers]
        with at(str(folder)):
            for solver in chosen:
                if solver not in ran:
                    raise not_known("solver", solver, self.all_solvers)
            self.tasks = outcomes(self.rows, self.measure, strict)
            solving = self._that_solve()
            self.uncounted = [
                x for x in solving if not any(o.costs for o in self.by_task(x).values())
            ]
            if self.uncounted and self.uncounted == solving:
                raise InputError(
                    f"no {self.measure.name} was recorded for {listed(self.uncounted)}; the runs "
                    "are kept, so choose another --measure, such as wall"
                )
            self.series = series_of(self.tasks)
        self.bounds = Theorem({solver: self.name_of(solver) for solver in self.solvers})
        self.theorem = self.bounds.sentences(self.series)
        self.measures = self._measures(leads_with_work=measure is None and bool(self.theorem))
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
        """A sentence on how the solvers' costs grow along one series, or "" if none has two sizes.

        The sentence uses the series in which some solver solved the most sizes, and the first such
        series if there is a tie. It compares the smallest and the largest of those sizes.
        """
        measure = self.measures[0]
        curves = [
            (series, list(series.points(solver, measure)))
            for series in self.series
            for solver in self.solvers
        ]
        series, sizes = max(curves, key=lambda curve: len(curve[1]), default=(None, []))
        if series is None or len(sizes) < 2:
            return ""
        low, high = sizes[0], sizes[-1]
        factors = []
        for solver in self.solvers:
            points = series.points(solver, measure)
            if low in points and high in points and points[low].value > measure.least:
                factors.append((points[high].value / points[low].value, solver))
        if not factors:
            return ""
        (largest, steepest), *others = sorted(factors[:_MOST_IN_GROWTH], reverse=True)
        parts = [f"the {measure.noun} of {steepest} grows {three_digits(largest)}-fold"]
        parts += [f"that of {solver} {three_digits(factor)}-fold" for factor, solver in others]
        sizes_text = f"{series.axis} goes from {low:,} to {high:,}"
        return f"As {sizes_text} on {series.name}, {listed(parts)}."

    @property
    def setting(self) -> str:
        """Sentences on the size of the campaign, its limits and its processor."""

        def all_of(column: str) -> str:
            values = dict.fromkeys(filter(None, (getattr(row, column) for row in self.rows)))
            return ", ".join(map(str, values)) or "none"

        # A folder whose limits were raised keeps the rows that stayed within the lower ones.
        timeout = max((row.timeout_s for row in self.rows), default=0)
        memory = max((row.memory_mb or 0 for row in self.rows), default=0)
        calls = max((row.calls or 1 for row in self.rows), default=1)
        instances = len({task[0] for task in self.tasks})
        repeats = max((row.repeat + 1 for row in self.rows), default=0)
        return (
            f"{counted(instances, 'instance')}, {counted(repeats, 'repeat')}. "
            f"Limits: {timeout:g} s, {memory} MB. "
            f"Threads: {all_of('threads')}. Processor: {all_of('processor')}."
            + (f" A short run's time is the median of up to {calls} calls." if calls > 1 else "")
        )

    @property
    def variants(self) -> dict[str, dict[str, dict[str, str]]]:
        """For each solver that has `vary`, the options of its variants, by their labels."""
        groups = self.record.get("variants", {})
        chosen = {x: {y: each[y] for y in each if y in self.solvers} for x, each in groups.items()}
        return {name: variants for name, variants in chosen.items() if variants}

    @property
    def time_limit(self) -> str:
        """A sentence on the highest time limit of any run."""
        return f"The time limit is {max((row.timeout_s for row in self.rows), default=0):g} s."

    @property
    def seeds(self) -> str:
        """How many seeds the sizes have, such as "3 seeds" or "1 to 3 seeds"."""
        sizes = (each for series in self.series for each in series.by_solver.values())
        counts = [len(seeds) for each in sizes for seeds in each.values()] or [1]
        most = counted(max(counts), "seed")
        return most if min(counts) == max(counts) else f"{min(counts)} to {most}"

    @property
    def remarks(self) -> list[str]:
        """The warnings, and a sentence on any solvers that the summary leaves out."""
        left_out = [solver for solver in self.all_solvers if solver not in self.solvers]
        remarks = self.warnings_for(self.measures[0])
        if self.measures[0] == WALL and self._disturbance():
            remarks[-1] += " Processor times suffer less from that."
        return remarks + ([f"This report leaves out {listed(left_out)}."] if left_out else [])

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

    def warnings_for(self, measure: Measure) -> list[str]:
        """Return sentences on whatever may have distorted the costs by a measure."""
        if measure != MEMORY:
            return self.warnings if measure.is_time else []
        programs = [x for x in self.solvers if self.is_program(x)]
        sampled = "is only sampled every 20 ms, so a short run shows too little"
        return [f"The memory of {listed(programs)} {sampled}."] if programs else []

    def is_program(self, solver: str) -> bool:
        return bool(Name.parse(self.name_of(solver)).command)

    def name_of(self, solver: str) -> str:
        """Return what followed `--solver` for the solver with this label."""
        return self.arguments_of(solver)[1]

    def arguments_of(self, solver: str) -> list[str]:
        """Return the command-line arguments that select the solver with this label."""
        return self.record.get("arguments", {}).get(solver, ["--solver", solver])

    def by_task(self, solver: str) -> dict[Task, Outcome]:
        """Return the outcomes of one solver, by instance and goal."""
        return {task: each[solver] for task, each in self.tasks.items() if solver in each}

    def _that_solve(self) -> list[str]:
        return [x for x in self.solvers if any(each.solved for each in self.by_task(x).values())]

    def _measures(self, leads_with_work: bool) -> list[Measure]:
        def is_known(measure: Measure) -> bool:
            return any(series.has(measure) for series in self.series)

        counting = {row.solver for row in self.rows if row.work is not None}
        first = [WORK] if leads_with_work and counting >= set(self._that_solve()) else []
        time = self.measure if self.measure.is_time else WALL
        return list(dict.fromkeys([*first, self.measure, time, *filter(is_known, (WORK, MEMORY))]))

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
        return [f"The machine was busy: {sign}."]
