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
    times: list[float]  # of every repeat, if solved
    solve_times: list[float]

    @property
    def solved(self) -> bool:
        return self.state == "solved"

    @property
    def time(self) -> float:
        return max(median(self.times), 1e-9)


def outcomes(rows: list[Row]) -> dict[Task, dict[str, Outcome]]:
    repeats: dict[Task, dict[str, list[Row]]] = {}
    for row in rows:
        repeats.setdefault((row.instance, row.goal), {}).setdefault(row.solver, []).append(row)
    return {task: {s: _outcome(runs) for s, runs in by.items()} for task, by in repeats.items()}


def task_name(task: Task) -> str:
    return task[0] if task[1] == "greatest" else f"{task[0]} ({task[1]})"


def duration(seconds: float) -> str:
    scale, unit = next(
        ((s, u) for s, u in ((1, "s"), (1e3, "ms")) if seconds * s >= 0.9995), (1e6, "µs")
    )
    return f"{three_digits(seconds * scale)} {unit}"


def three_digits(number: float) -> str:
    return f"{float(f'{number:.3g}'):,.0f}" if number >= 99.95 else f"{number:#.3g}"


def _outcome(runs: list[Row]) -> Outcome:
    for state in UNSOLVED:
        for row in runs:
            if state in (row.check, row.status):
                return Outcome(row, state, [], [])
    if any(row.total_s is None or row.check != "ok" for row in runs):
        return Outcome(runs[0], Status.UNKNOWN.value, [], [])
    return Outcome(
        runs[0], "solved", [r.total_s or 0 for r in runs], [r.solve_s or 0 for r in runs]
    )
