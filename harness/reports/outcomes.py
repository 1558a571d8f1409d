"""Combining the repeats of a run into one outcome for each instance, goal and solver."""

from dataclasses import dataclass
from statistics import median

from ...solvers import InputError, Status
from ..store.rows import Row
from .measures import WALL, Measure

Task = tuple[str, str]  # instance and goal

# The states other than "solved", worst first. The worst repeat decides an outcome's state, so a
# time-out is never averaged in as if it were a time.
UNSOLVED = ("wrong", "error", "memout", "timeout", "unknown", "unsupported", "skipped")


@dataclass(frozen=True)
class Outcome:
    """How one solver did on one instance and goal, over all the repeats."""

    row: Row  # the row of the worst repeat, or of the first repeat if all were solved
    state: str  # "solved", or one of UNSOLVED
    runs: list[Row]  # the rows of all the repeats if the state is "solved", and otherwise empty
    measure: Measure = WALL

    @property
    def task(self) -> Task:
        return self.row.instance, self.row.goal

    @property
    def costs(self) -> list[float]:
        """Each repeat's cost by the chosen measure. A time includes encoding."""
        return self.costs_by(self.measure)

    def costs_by(self, measure: Measure) -> list[float]:
        """Return the cost of each repeat for which it is known."""
        return [cost for run in self.runs if (cost := measure.of(run)) is not None]

    @property
    def calibrations(self) -> list[float]:
        """The calibration job's times by the same measure, for the repeats that have one."""
        column = self.measure.calibration
        return [seconds for run in self.runs if (seconds := getattr(run, column, None))]

    @property
    def solving_time(self) -> float:
        """The median wall-clock time without encoding."""
        return max(median(run.solve_s or 0 for run in self.runs), WALL.least)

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


def outcomes(rows: list[Row], measure: Measure = WALL) -> dict[Task, dict[str, Outcome]]:
    """Return the outcomes by instance and goal, and then by solver.

    Raise InputError if a solved instance lacks a cost by this measure, in any of its repeats.
    """
    repeats: dict[Task, dict[str, list[Row]]] = {}
    for row in rows:
        repeats.setdefault((row.instance, row.goal), {}).setdefault(row.solver, []).append(row)
    return {
        task: {solver: _outcome(runs, measure) for solver, runs in by_solver.items()}
        for task, by_solver in repeats.items()
    }


def task_name(task: Task) -> str:
    """Return the instance's name, with the goal in brackets unless the goal is the greatest."""
    return task[0] if task[1] == "greatest" else f"{task[0]} ({task[1]})"


def describe_failure(row: Row) -> str:
    return f"{row.solver} on {task_name((row.instance, row.goal))}: {row.cause or row.message}"


def _outcome(runs: list[Row], measure: Measure) -> Outcome:
    for state in UNSOLVED:
        for row in runs:
            if state in (row.check, row.status):
                return Outcome(row, state, [])
    if any(row.total_s is None or row.check != "ok" for row in runs):
        return Outcome(runs[0], Status.UNKNOWN.value, [])
    if any(measure.of(row) is None for row in runs):
        raise InputError(
            f"the runs of {runs[0].solver} have no {measure.name} for a repeat on "
            f"{task_name((runs[0].instance, runs[0].goal))}; it is unknown for "
            f"{measure.unknown_for}; use the measure wall"
        )
    return Outcome(runs[0], "solved", runs, measure)
