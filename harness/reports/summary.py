"""A campaign as reports see it: its outcomes, its verdict and its conditions."""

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


class Summary:
    """Of all the solvers in a result folder, or of the `chosen` ones in their order."""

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
        """A sentence on the first series that some solver has finished at the most sizes."""
        curves = [(s, x, [*s.points(x).values()]) for s in self.series for x in self.solvers]
        series, _, longest = max(curves, key=lambda curve: len(curve[2]), default=(None, "", []))
        if series is None or len(longest) < 2:
            return ""
        low, high = longest[0].size, longest[-1].size
        ends = ((x, series.points(x)) for x in self.solvers)
        grown = [(p[high].value / p[low].value, x) for x, p in ends if low in p and high in p]
        (factor, first), *others = sorted(grown[:4], reverse=True)
        parts = [f"{first} takes {three_digits(factor)} times as long"]
        parts += [f"{solver} {three_digits(factor)} times" for factor, solver in others]
        return f"From {series.axis} = {low:,} to {high:,} on {series.name}, {listed(parts)}."

    @property
    def setting(self) -> str:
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
            + (f" Short runs were called up to {calls} times." if calls > 1 else "")
        )

    @property
    def remarks(self) -> list[str]:
        sentences = {
            UNTRUE_TIME: "{} stated a time that cannot be true in {}; the measured time is used.",
            CACHED: "{} seems to cache its answers in {}; only first calls are timed there.",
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
        return [by[solver] for by in self.tasks.values() if solver in by]

    def _agreement(self) -> str:
        """Name only the goals for which several solvers answered the same instance."""
        shared = (task for task, by in self.tasks.items() if sum(o.solved for o in by.values()) > 1)
        goals = dict.fromkeys(goal for _, goal in shared)
        matters = [
            "on feasibility",
            *(f"on the {goal} solution" for goal in goals if goal != "any"),
        ]
        return f" The solvers agree {listed(matters)}." if goals else ""

    def _disturbance(self) -> list[str]:
        jobs, cores = self.record.get("jobs", 1), self.record.get("cores") or math.inf
        if jobs != 1:
            return ["Several runs were made at a time, and may have slowed each other down."]
        loads = [row.load for row in self.rows if row.load is not None]
        if loads and median(loads) > cores:
            return [f"The machine was busy: its load was {median(loads):.1f} on {cores} cores."]
        return []
