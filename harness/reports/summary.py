"""The figures of a campaign, as tables of plain text that each kind of report sets its own way."""

import math
from collections import Counter
from collections.abc import Callable, Iterable
from functools import cached_property
from pathlib import Path
from statistics import fmean, geometric_mean, linear_regression, median
from typing import NamedTuple

from ...solvers.internals import counted
from ..store.record import read_record
from ..store.rows import read_rows
from .outcomes import UNSOLVED, Outcome, duration, outcomes, task_name, three_digits

Measure = Callable[[Outcome], float | None]

MEASURES: dict[str, Measure] = {"time": lambda o: o.time, "work": lambda o: o.row.work}


class Table(NamedTuple):
    title: str
    note: str
    header: list[str]
    rows: list[list[str]]


class Series(NamedTuple):
    name: str
    axis: str
    by_solver: dict[str, dict[int, list[Outcome]]]  # and by size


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
            counts = [counted(wrong, "wrong answer")] * bool(wrong) + [
                counted(crashed, "crashed run")
            ] * bool(crashed)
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

        instances = len({task[0] for task in self.tasks})
        repeats = max((row.repeat + 1 for row in self.rows), default=0)
        return (
            f"{counted(instances, 'instance')}, {counted(repeats, 'repeat')}. "
            f"Limits: {all_of('timeout_s', ' s')}, {all_of('memory_mb', ' MB')}. "
            f"Threads: {all_of('threads')}. Processor: {all_of('processor')}."
        )

    @property
    def remarks(self) -> list[str]:
        untrue = Counter(row.solver for row in self.rows if "cannot be true" in row.message)
        remarks = [
            f"{solver} stated a time that cannot be true in {counted(number, 'run')}; "
            "the measured time is used."
            for solver, number in untrue.items()
        ]
        if "ran" in self.record:
            remarks.append(
                f"Ran {counted(self.record['ran'], 'row')} and reused {self.record['reused']:,}."
            )
        return remarks

    def tables(self) -> list[Table]:
        tables = [
            self.solver_table(),
            self.family_table(),
            self.slope_table(),
            self.instance_table(),
        ]
        return [table for table in tables if table.rows]

    def of(self, solver: str) -> list[Outcome]:
        return [by[solver] for by in self.tasks.values() if solver in by]

    def solver_table(self) -> Table:
        rows, first = [], self.solvers[0] if self.solvers else ""
        winners = Counter(
            min(solved, key=lambda solver: by[solver].time)
            for by in self.tasks.values()
            if (solved := [solver for solver in by if by[solver].solved])
        )
        for solver in self.solvers:
            own = self.of(solver)
            states = Counter(outcome.state for outcome in own)
            par2 = fmean(o.time if o.solved else 2 * o.row.timeout_s for o in own)
            rows.append(
                [
                    solver,
                    f"{states['solved']}/{len(own)}",
                    str(winners[solver]),
                    duration(par2),
                    self._ratio(solver, self.tasks.values()),
                    self._ratio(solver, self.tasks.values(), solving_only=True),
                    ", ".join(f"{states[state]} {state}" for state in UNSOLVED if states[state])
                    or "-",
                ]
            )
        note = (
            "PAR-2 is the mean time with each unsolved instance counted as twice the limit. "
            f"Time is the geometric mean of the time over that of {first}, on the instances "
            "that both solved, and Solving is the same without encoding. Skipped runs follow a "
            "time-out or memory-out at the same or a smaller size."
        )
        if rows and median(o.time if o.solved else 1 for o in self.of(first)) < 3e-4:
            note += " Most of these runs are so short that fixed costs decide the ranking."
        header = ["Solver", "Solved", "Fastest", "PAR-2", "Time", "Solving", "Unsolved"]
        return Table("Solvers", note, header, rows)

    def family_table(self) -> Table:
        families: dict[str, list[dict[str, Outcome]]] = {}
        for by in self.tasks.values():
            families.setdefault(next(iter(by.values())).row.family, []).append(by)
        rows = []
        for family, tasks in families.items():
            cells = [family]
            for solver in self.solvers:
                solved = [by[solver].solved for by in tasks if solver in by]
                count = f" ({sum(solved)}/{len(solved)})" if not all(solved) else ""
                cells.append(self._ratio(solver, tasks) + count)
            rows.append(cells)
        note = (
            f"Geometric mean of the time over that of {''.join(self.solvers[:1])}, on the "
            "instances that both solved. In brackets, how many were solved, if not all."
        )
        return Table("Families", note, ["Family", *self.solvers], rows if len(rows) > 1 else [])

    def instance_table(self) -> Table:
        def cell(outcome: Outcome | None) -> str:
            if outcome is None or not outcome.solved:
                return "-" if outcome is None else outcome.state
            spread = (max(outcome.times) - min(outcome.times)) / 2 / outcome.time
            return duration(outcome.time) + f" ±{spread:.0%}" * (len(outcome.times) > 1)

        rows = []
        for task, by in self.tasks.items():
            answer = next((o.row.status for o in by.values() if o.solved), "-")
            rows.append(
                [task_name(task), answer, *(cell(by.get(solver)) for solver in self.solvers)]
            )
        note = "Median time with encoding. With repeats, ± is half their range."
        return Table("Instances", note, ["Instance", "Answer", *self.solvers], rows)

    @cached_property
    def series(self) -> list[Series]:
        """The series that have more than one size."""
        found: dict[tuple[str, str], Series] = {}
        for (_, goal), by in self.tasks.items():
            for solver, outcome in by.items():
                if (row := outcome.row).series:
                    key = (task_name((row.series, goal)), row.axis)
                    sizes = found.setdefault(key, Series(*key, {})).by_solver.setdefault(solver, {})
                    sizes.setdefault(row.size or 0, []).append(outcome)
        return [s for s in found.values() if any(len(sizes) > 1 for sizes in s.by_solver.values())]

    def slope_table(self) -> Table:
        rows = []
        for series in self.series:
            cells = [series.name, series.axis]
            for solver in self.solvers:
                sizes = series.by_solver.get(solver, {})
                slopes = (slope(points(sizes, measure)) for measure in MEASURES.values())
                cells.append(" / ".join("-" if s is None else f"{s:z.2f}" for s in slopes))
            rows.append(cells)
        note = (
            "Exponents of time / of work, by least squares on the logarithms, over the sizes that "
            "were solved. Fixed costs flatten the time of very short runs."
        )
        return Table("Scaling", note, ["Series", "In", *self.solvers], rows)

    def _ratio(
        self, solver: str, tasks: Iterable[dict[str, Outcome]], solving_only: bool = False
    ) -> str:
        ratios = []
        for by in tasks:
            own, base = by.get(solver), by.get(self.solvers[0])
            if own and base and own.solved and base.solved:
                a, b = (
                    max(median(o.solve_times), 1e-9) if solving_only else o.time
                    for o in (own, base)
                )
                ratios.append(a / b)
        return f"{three_digits(geometric_mean(ratios))}x" if ratios else "-"


def points(sizes: dict[int, list[Outcome]], measure: Measure) -> dict[int, float]:
    """The median over the seeds, at each size where all of them were solved."""
    values = {
        size: [measure(o) if o.solved else None for o in seeds] for size, seeds in sizes.items()
    }
    return {
        size: median(filter(None, seeds)) for size, seeds in sorted(values.items()) if all(seeds)
    }


def slope(curve: dict[int, float]) -> float | None:
    if len(curve) < 2:
        return None
    return linear_regression([*map(math.log, curve)], [*map(math.log, curve.values())]).slope
