"""Combining the repeats of a run into one outcome for each instance, goal and solver."""

from dataclasses import dataclass
from statistics import median

from ...solvers import InputError, Status
from ...solvers.model.errors import not_known
from ..store.rows import Row

Task = tuple[str, str]  # instance and goal

# The states other than "solved", worst first. The worst repeat decides an outcome's state, so a
# time-out is never averaged in as if it were a time.
UNSOLVED = ("wrong", "error", "memout", "timeout", "unknown", "unsupported", "skipped")

# The measures of time that a user can choose, each with its name in captions.
TIMES = {"wall": "wall-clock time", "cpu": "processor time"}
_SHORTEST_S = 1e-9  # no time counts as less, so that ratios and logarithms exist


@dataclass(frozen=True)
class Outcome:
    """How one solver did on one instance and goal, over all the repeats."""

    row: Row  # the row of the worst repeat, or of the first repeat if all were solved
    state: str  # "solved", or one of UNSOLVED
    runs: list[Row]  # the rows of all the repeats if the state is "solved", and otherwise empty
    measure: str = "wall"  # a key of TIMES

    @property
    def times(self) -> list[float]:
        """Each repeat's time by the chosen measure, including encoding."""
        seconds = [run.cpu_s if self.measure == "cpu" else run.total_s for run in self.runs]
        return [max(each or 0, _SHORTEST_S) for each in seconds]

    @property
    def calibrations(self) -> list[float]:
        """The calibration job's times by the same measure, for the repeats that have one."""
        column = "calibration_cpu_s" if self.measure == "cpu" else "calibration_s"
        return [seconds for run in self.runs if (seconds := getattr(run, column))]

    @property
    def solving_time(self) -> float:
        """The median wall-clock time without encoding."""
        return max(median(run.solve_s or 0 for run in self.runs), _SHORTEST_S)

    @property
    def solved(self) -> bool:
        return self.state == "solved"

    @property
    def time(self) -> float:
        """The median time, including encoding."""
        return median(self.times)


def check_measure(measure: str) -> None:
    if measure not in tuple(TIMES):
        raise not_known("measure", measure, TIMES)


def outcomes(rows: list[Row], measure: str = "wall") -> dict[Task, dict[str, Outcome]]:
    """Return the outcomes by instance and goal, and then by solver.

    Raise InputError if a solved instance lacks a time by this measure, in any of its repeats.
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


def _outcome(runs: list[Row], measure: str) -> Outcome:
    for state in UNSOLVED:
        for row in runs:
            if state in (row.check, row.status):
                return Outcome(row, state, [])
    if any(row.total_s is None or row.check != "ok" for row in runs):
        return Outcome(runs[0], Status.UNKNOWN.value, [])
    if measure == "cpu" and any(row.cpu_s is None for row in runs):
        raise _no_processor_time(runs[0])
    return Outcome(runs[0], "solved", runs, measure)


def _no_processor_time(row: Row) -> InputError:
    return InputError(
        f"the runs of {row.solver} have no processor time for a repeat on "
        f"{task_name((row.instance, row.goal))}; it is unknown for a pipe: solver, for one that "
        "keeps other processes running, and in folders of release 1.0; use the measure wall"
    )
