"""Combining the repeats of a run into one outcome for each instance, goal and solver."""

import re
from dataclasses import dataclass
from statistics import median

from ...solvers import InputError, Status
from ..store.rows import Row
from .measures import WALL, Measure

Task = tuple[str, str]  # instance and goal

# The states other than "solved", worst first. The worst repeat decides an outcome's state.
UNSOLVED = ("wrong", "error", "memout", "timeout", "unknown", "unsupported", "skipped")


@dataclass(frozen=True)
class Outcome:
    """How one solver did on one instance and goal, over all the repeats."""

    row: Row  # the row of the worst repeat, or of the first repeat if all were solved
    state: str  # "solved", or one of UNSOLVED
    runs: list[Row]  # the rows of the solved repeats if the state is "solved", and otherwise empty
    measure: Measure = WALL
    missed: int = 0  # the repeats that timed out or were then skipped, which are fewer than half

    @property
    def task(self) -> Task:
        return self.row.instance, self.row.goal

    @property
    def costs(self) -> list[float]:
        """Each repeat's cost by the chosen measure. A time includes encoding."""
        return self.costs_by(self.measure)

    def costs_by(self, measure: Measure) -> list[float]:
        """Return the cost of each repeat, or [] unless every solved one has it.

        A missed repeat has the time limit as its time, which does not reach the median.
        """
        costs = [cost for run in self.runs if (cost := measure.of(run)) is not None]
        if len(costs) < len(self.runs):
            return []
        return costs + [self.row.timeout_s] * (self.missed if measure.is_time else 0)

    @property
    def calibrations(self) -> list[float]:
        """The calibration job's times by the same measure, for the repeats that have one."""
        column = self.measure.calibration
        return [seconds for run in self.runs if (seconds := getattr(run, column, None))]

    def solving_times(self) -> list[float]:
        """Return each repeat's wall-clock time without encoding."""
        return [max(run.solve_s or 0, WALL.least) for run in self.runs]

    @property
    def work_varies(self) -> bool:
        """Whether the same code has done different amounts of work on this instance."""
        counts = {run.work for run in self.runs}
        return len(counts) > 1 or any(run.work_varies for run in self.runs)

    @property
    def solved(self) -> bool:
        return self.state == "solved"

    @property
    def cost(self) -> float:
        """The median of the costs."""
        return median(self.costs)


def outcomes(rows: list[Row], measure: Measure, strict: bool) -> dict[Task, dict[str, Outcome]]:
    """Return the outcomes by instance and goal, and then by solver.

    Unless `strict`, an instance counts as solved if most of its repeats were, and the others only
    timed out. Raise InputError if the measure is a time, and a solved repeat lacks it.
    """
    repeats: dict[Task, dict[str, list[Row]]] = {}
    for row in rows:
        repeats.setdefault((row.instance, row.goal), {}).setdefault(row.solver, []).append(row)
    return {
        task: {solver: _outcome(runs, measure, strict) for solver, runs in by_solver.items()}
        for task, by_solver in repeats.items()
    }


def task_name(task: Task) -> str:
    """Return the instance's name, with the goal in brackets unless the goal is the greatest."""
    return task[0] if task[1] == "greatest" else f"{task[0]} ({task[1]})"


def run_name(row: Row) -> str:
    """Return the name under which a run's instance and goal are shown."""
    return task_name((without_an_unused_k(row.instance, [row]), row.goal))


def without_an_unused_k(name: str, rows: list[Row]) -> str:
    """Remove a part such as "-k8" from a generated name if none of `rows` really has that k.

    A generator may ignore the k that it is given, and the name would then mislead. The stored name
    keeps it, since that is how two result folders are matched.
    """
    real = {str(row.k) for row in rows if row.k and row.series}
    return re.sub(r"-k(\d+)\b", lambda k: k[0] if not real or k[1] in real else "", name)


def describe_failure(row: Row) -> str:
    return f"{row.solver} on {run_name(row)}: {row.cause or row.message}"


def _outcome(every: list[Row], measure: Measure, strict: bool) -> Outcome:
    runs = [row for row in every if row.failed or row.status not in ("timeout", "skipped")]
    if strict or 2 * len(runs) <= len(every):
        runs = every
    for state in UNSOLVED:
        for row in runs:
            if state in (row.check, row.status):
                return Outcome(row, state, [])
    if any(row.total_s is None or row.check != "ok" for row in runs):
        return Outcome(runs[0], Status.UNKNOWN.value, [])
    if measure.is_time and any(measure.of(row) is None for row in runs):
        raise InputError(
            f"the runs of {runs[0].solver} have no {measure.name} for a repeat on "
            f"{run_name(runs[0])}; it is unknown for {measure.unknown_for}; use the measure wall"
        )
    return Outcome(runs[0], "solved", runs, measure, missed=len(every) - len(runs))
