"""What a solver answers."""

from collections.abc import Mapping, Sequence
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

_OTHER_WORDS = {
    "least": "earliest asap lowest smallest min minimum minimal minimise minimize",
    "greatest": "latest alap highest largest max maximum maximal maximise maximize",
    "any": "feasible first sat some",
}


def checked_goal(goal: Any) -> Goal:
    if not isinstance(goal, str) or goal not in GOALS:
        synonyms = {word: meant for meant, words in _OTHER_WORDS.items() for word in words.split()}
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
    BEST_EFFORT = "best-effort"  # for a clock only: there is a schedule, but some check fails


ANSWERS = (Status.FEASIBLE, Status.INFEASIBLE)
_OF_SOLVERS = [status for status in Status if status != Status.BEST_EFFORT]


class Citation(NamedTuple):
    line: int | None
    constraint: str
    read_as: str | None = None  # how the line was read, where that differs from its text


class Blame(Protocol):
    """Why a system is infeasible. Each part is worked out when first asked for."""

    @property
    def conflict(self) -> tuple[int, ...] | None: ...
    @property
    def minimal(self) -> bool: ...
    @property
    def infeasible_over(self) -> str | None: ...
    @property
    def explanation(self) -> list[str]: ...
    def citations(self, conflict: list[int]) -> tuple[list[Citation], list[Citation]]: ...


class Result:
    """A solver's answer, or the reason why it has none. Your own solver may return one too.

    Args:
        status: A `Status`, or its text.
        solution: Each unknown's value, if the status is `feasible`.
        conflict: Positions in `system.constraints` that are infeasible together.
        certificate: A proof of the answer.
        work: How many times the solver looked at a constraint, if it counts that.
        encode_s: The seconds spent on preparing the system, before solving began.
        message: Why there is no answer.
        real_solution: The greatest solution over the real numbers, from `bellman-ford` alone.
        details: After a crash, the traceback, the exit status and the last output.
        objective: The cost of the solution, from `minimize` alone.

    Each argument is also an attribute.

    Raises:
        InputError: The status is not one that a solver can have.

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
    ) -> None:
        if status not in _OF_SOLVERS:
            raise not_known("status", status, _OF_SOLVERS)
        self.status = Status(status)
        self.solution = solution
        self.certificate = certificate
        self.work = work
        self.encode_s = encode_s
        self.message = message
        self.real_solution = real_solution
        self.details = details
        self.objective = objective
        self._conflict = None if conflict is None else tuple(conflict)
        self._blame: Blame | None = None

    def to_numpy(self) -> Array:
        """The solution in the order of the unknowns: int64, or exact objects if that won't do."""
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
        """Positions in `system.constraints` that are infeasible together."""
        found = self._conflict
        if found is None and self._blame is not None:
            found = self._blame.conflict
        return None if found is None else list(found)

    @property
    def minimal(self) -> bool:
        """Whether it was shown that no constraint can be dropped from the conflict."""
        return self._conflict is None and self._blame is not None and self._blame.minimal

    @property
    def infeasible_over(self) -> str | None:
        """`"reals"` if no real numbers satisfy the system, and `"set"` if some do."""
        return None if self._blame is None else self._blame.infeasible_over

    @property
    def explanation(self) -> list[str]:
        """A few lines that lead a reader from the conflict to the contradiction."""
        return [] if self._blame is None else self._blame.explanation

    def __repr__(self) -> str:
        detail = self.message if self.solution is None else self.solution
        parts = [repr(self.status.value), *([repr(detail)] if detail else [])]
        if self.objective is not None:
            parts.append(f"objective={self.objective!r}")
        return f"Result({', '.join(parts)})"


def with_blame(result: Result, blame: Blame) -> Result:
    result._blame = blame
    return result


def citations(result: Result) -> tuple[list[Citation], list[Citation]]:
    """The lines of the conflict, and those that give the sets or bounds that it needs."""
    blame = result._blame
    return ([], []) if blame is None else blame.citations(result.conflict or [])


def without_blame(result: Result) -> Result:
    """A copy with only what the solver itself stated, whose conflict is never worked out."""
    stated = copy(result)
    stated._blame = None
    return stated
