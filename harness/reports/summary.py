"""A campaign as reports see it: its outcomes, its verdict and its conditions."""

import math
from collections import Counter
from functools import cached_property
from pathlib import Path
from statistics import median

from ...solvers.model.errors import counted
from ..store.record import read_record
from ..store.rows import CACHED, UNTRUE_TIME, read_rows
from .outcomes import Outcome, outcomes
from .series import Series, series_of


class Summary:
    def __init__(self, folder: Path) -> None:
        self.record, self.rows = read_record(folder), read_rows(folder)
        self.tasks = outcomes(self.rows)
        ran = dict.fromkeys(row.solver for row in self.rows)
        self.solvers = [solver for solver in self.record["solvers"] | ran if solver in ran]
        self.failures = [r for r in self.rows if r.failed]
        self.verified = sum(row.check == "ok" for row in self.rows)

    @property
    def verdict(self) -> str:
        wrong = sum(row.check == "wrong" for row in self.rows)
        crashed, unanswered = (
            len(self.failures) - wrong,
            len(self.rows) - len(self.failures) - self.verified,
        )
        verified = f"{counted(self.verified, 'answer')} verified"
        if self.failures:
            kinds = {"wrong answer": wrong, "crashed run": crashed}
            counts = [counted(number, kind) for kind, number in kinds.items() if number]
            culprits = ", ".join(dict.fromkeys(row.solver for row in self.failures))
            text = f"FAILED: {' and '.join(counts)}, by {culprits}. {verified}."
        elif self.verified:
            text = f"No wrong answer: {verified} against certificates."
        else:
            text = "No answers, so nothing was verified."
        if unanswered:
            text += f" {counted(unanswered, 'run')} gave no answer."
        if len(self.rows) < self.record["runs"]:
            text += f" Unfinished: {len(self.rows):,} of {self.record['runs']:,} runs are done."
        return text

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
        if "ran" in self.record:
            remarks.append(
                f"Ran {counted(self.record['ran'], 'row')} and reused {self.record['reused']:,}."
            )
        return remarks

    def of(self, solver: str) -> list[Outcome]:
        return [by[solver] for by in self.tasks.values() if solver in by]

    @cached_property
    def series(self) -> list[Series]:
        """The series that have more than one size."""
        return [series for series in series_of(self.tasks) if len(series.sizes) > 1]

    def _disturbance(self) -> list[str]:
        jobs, cores = self.record.get("jobs", 1), self.record.get("cores") or math.inf
        if jobs != 1:
            return ["Several runs were made at a time, and may have slowed each other down."]
        loads = [row.load for row in self.rows if row.load is not None]
        if loads and median(loads) > cores:
            return [f"The machine was busy: its load was {median(loads):.1f} on {cores} cores."]
        return []
