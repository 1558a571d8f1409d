"""Repeats brought together: one outcome for each instance, goal and solver."""

from dataclasses import dataclass
from statistics import median

from ...solvers import Status
from ..store.rows import Row

Task = tuple[str, str]  # instance and goal

# From the worst. The worst of the repeats is the outcome, so a time-out never turns into a time.
UNSOLVED = ("wrong", "error", "memout", "timeout", "unknown", "unsupported", "skipped")


@dataclass(frozen=True)
class Outcome:
    row: Row  # of the worst repeat
    state: str  # "solved", or one of UNSOLVED
    runs: list[Row]  # every repeat, if solved

    @property
    def times(self) -> list[float]:
        return [max(run.total_s or 0, 1e-9) for run in self.runs]

    @property
    def solving_time(self) -> float:
        return max(median(run.solve_s or 0 for run in self.runs), 1e-9)

    @property
    def solved(self) -> bool:
        return self.state == "solved"

    @property
    def time(self) -> float:
        return median(self.times)


def outcomes(rows: list[Row]) -> dict[Task, dict[str, Outcome]]:
    repeats: dict[Task, dict[str, list[Row]]] = {}
    for row in rows:
        repeats.setdefault((row.instance, row.goal), {}).setdefault(row.solver, []).append(row)
    return {task: {s: _outcome(runs) for s, runs in by.items()} for task, by in repeats.items()}


def task_name(task: Task) -> str:
    return task[0] if task[1] == "greatest" else f"{task[0]} ({task[1]})"


def describe_failure(row: Row) -> str:
    return f"{row.solver} on {task_name((row.instance, row.goal))}: {row.cause or row.message}"


def _outcome(runs: list[Row]) -> Outcome:
    for state in UNSOLVED:
        for row in runs:
            if state in (row.check, row.status):
                return Outcome(row, state, [])
    if any(row.total_s is None or row.check != "ok" for row in runs):
        return Outcome(runs[0], Status.UNKNOWN.value, [])
    return Outcome(runs[0], "solved", runs)
