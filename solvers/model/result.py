"""The `Result` that a solver returns, with its statuses and the goals that can be asked for."""

from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from enum import StrEnum
from typing import Any, Literal, NamedTuple, Protocol, get_args

import numpy as np

from .certificate import Certificate
from .errors import InputError, not_known
from .numbers.exact import Number
from .numbers.rationals import Array
from .solution import Solution

Goal = Literal["greatest", "least", "any"]
GOALS: tuple[Goal, ...] = get_args(Goal)

# Words that a user may try in place of each goal. They are refused, with the goal as a suggestion.
_GOAL_SYNONYMS = {
    "least": "earliest asap lowest smallest min minimum minimal minimise minimize",
    "greatest": "latest alap highest largest max maximum maximal maximise maximize",
    "any": "feasible first sat some",
}


def checked_goal(goal: Any) -> Goal:
    """Return the goal, or raise InputError if it is not one of `GOALS`."""
    if not isinstance(goal, str) or goal not in GOALS:
        synonyms = {
            word: meant for meant, words in _GOAL_SYNONYMS.items() for word in words.split()
        }
        raise not_known("goal", goal, GOALS, synonyms)
    return goal


class Status(StrEnum):
    """How a run ended. Each member equals its own text, such as `"feasible"`.

    `feasible` and `infeasible` are answers. `unknown` means that the solver gave up, `unsupported`
    that it does not take such a system, and `error` that it crashed. `timeout` and `memout` mean
    that it hit a limit, and `skipped` that a campaign left the run out. `best-effort` is a clock
    schedule that still fails some check.

    >>> Status.FEASIBLE == "feasible"
    True
    """

    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    UNKNOWN = "unknown"  # the solver gave up
    UNSUPPORTED = "unsupported"  # the solver cannot take this instance
    TIMEOUT = "timeout"
    MEMOUT = "memout"
    ERROR = "error"  # the solver crashed
    SKIPPED = "skipped"  # a campaign left the run out, after a smaller one hit a limit
    BEST_EFFORT = "best-effort"  # a clock schedule was found, but some timing check still fails


ANSWERS = (Status.FEASIBLE, Status.INFEASIBLE)
_SOLVER_STATUSES = [status for status in Status if status != Status.BEST_EFFORT]


class Citation(NamedTuple):
    """A constraint or a line of a file, as it is quoted in the report of a conflict."""

    line: int | None  # None if the system does not come from a file
    constraint: str  # the text to quote
    read_as: str | None = None  # how the line was read, if that differs from its text


class Citations(NamedTuple):
    """Some citations, each of which is made only when it is taken, since a conflict may be long."""

    total: int = 0
    items: Iterable[Citation] = ()  # These can be gone through only once.


class Explainer(Protocol):
    """The reasons why a system is infeasible, each computed when it is first asked for.

    `diagnosis.conflict.Diagnosis` implements this. It runs solvers, so `model` cannot import it.
    """

    @property
    def conflict(self) -> tuple[int, ...] | None: ...
    @property
    def minimal(self) -> bool: ...
    @property
    def infeasible_over(self) -> str | None: ...
    @property
    def explanation(self) -> list[str]: ...
    def citations(self, conflict: list[int]) -> tuple[Citations, Citations]: ...


class Result:
    """A solver's answer, or the reason why there is none.

    `solve` and `minimize` return a `Result`, and your own solver may return one too. Each argument
    is also an attribute. All but `status` are optional, and default to None, 0 or empty text. An
    infeasible result from `solve` also has `minimal`, `infeasible_over` and `explanation`.

    Args:
        status: A `Status`, or its text.
        solution: A mapping from each unknown to its value, if the status is `feasible`.
        conflict: The positions in `system.constraints` of constraints that cannot hold together.
        certificate: A proof of the answer.
        work: How many times the solver looked at a constraint, if it counts that.
        encode_s: The seconds spent on preparing the system, before solving began.
        message: Why there is no answer.
        real_solution: The greatest or least solution over the real numbers. Only `bellman-ford`
            gives it.
        details: The traceback, the exit status and the last output of a solver that crashed.
        objective: The cost of `best`. Only `minimize` gives this and the next two.
        best: The cheapest solution that was found. After a time-out, it is not proved the cheapest.
        lower_bound: A cost that no solution is below.

    Raises:
        InputError: The status is not known, or is `best-effort`, which is only for clock schedules.

    >>> Result("feasible", {"x": 2}).solution["x"]
    2
    """

    def __init__(
        self,
        status: Status | str,
        solution: Mapping[Any, Number] | None = None,
        *,
        conflict: Sequence[int] | None = None,
        certificate: Certificate | None = None,
        work: int | None = None,
        encode_s: float = 0.0,
        message: str = "",
        real_solution: Mapping[Any, Number] | None = None,
        details: str = "",
        objective: Number | None = None,
        best: Mapping[Any, Number] | None = None,
        lower_bound: Number | None = None,
    ) -> None:
        if status not in _SOLVER_STATUSES:
            raise not_known("status", status, _SOLVER_STATUSES)
        self.status = Status(status)
        self.solution = solution
        self.certificate = certificate
        self.work = work
        self.encode_s = encode_s
        self.message = message
        self.real_solution = real_solution
        self.details = details
        self.objective = objective
        self.best = best
        self.lower_bound = lower_bound
        self._conflict = None if conflict is None else tuple(conflict)
        self._diagnosis: Explainer | None = None

    def to_numpy(self) -> Array:
        """Return the values of the solution as an array.

        Returns:
            The values in the order of `solution`, which for a built-in solver is the order of
            `system.unknowns`. The type is int64 if all are whole numbers that fit safely. Otherwise
            it is `object`, and the items are exact `int`s and `Fraction`s.

        Raises:
            InputError: The result has no solution.

        >>> from fishburn.solvers import System, solve
        >>> solve(System([("x", "y", -1)], values=[0, 2, 5])).to_numpy()
        array([2, 5])
        """
        if self.solution is None:
            raise InputError(f"there is no solution: the status is {self.status}")
        if isinstance(self.solution, Solution):
            numbers = self.solution.numbers()
            return numbers.num if numbers.den is None else np.array(numbers.tolist(), object)
        values = list(self.solution.values())
        small = all(isinstance(value, int) and abs(value) < 2**63 for value in values)
        return np.array(values, np.int64 if small else object)

    @property
    def conflict(self) -> list[int] | None:
        """The positions in `system.constraints` of constraints that cannot all hold, or None."""
        found = self._conflict
        if found is None and self._diagnosis is not None:
            found = self._diagnosis.conflict
        return None if found is None else list(found)

    @property
    def minimal(self) -> bool:
        """Whether every constraint of the conflict was shown to be needed for it."""
        return self._conflict is None and self._diagnosis is not None and self._diagnosis.minimal

    @property
    def infeasible_over(self) -> str | None:
        """`"reals"` if not even real numbers satisfy the system, and `"set"` if they could.

        It is None if the system is not infeasible, or if this could not be worked out.
        """
        return None if self._diagnosis is None else self._diagnosis.infeasible_over

    @property
    def explanation(self) -> list[str]:
        """A few lines that lead a reader from the conflict to the contradiction."""
        return [] if self._diagnosis is None else self._diagnosis.explanation

    def __repr__(self) -> str:
        detail = self.message if self.solution is None else self.solution
        parts = [repr(self.status.value)]
        if detail:
            parts.append(repr(detail))
        if self.objective is not None:
            parts.append(f"objective={self.objective!r}")
        return f"Result({', '.join(parts)})"


def with_diagnosis(result: Result, diagnosis: Explainer) -> Result:
    """Attach a diagnosis, which supplies the conflict and its explanation. Return the result."""
    result._diagnosis = diagnosis
    return result


def citations(result: Result) -> tuple[Citations, Citations]:
    """Return the citations of the conflict, and those of the sets and bounds that it relies on."""
    if result._diagnosis is None:
        return Citations(), Citations()
    return result._diagnosis.citations(result.conflict or [])


def without_diagnosis(result: Result) -> Result:
    """Return a copy without the diagnosis. Its only conflict is one that the solver itself gave."""
    stated = copy(result)
    stated._diagnosis = None
    return stated
