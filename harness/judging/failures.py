"""What the judge finds wrong with a call, and what it takes to make that happen again."""

from dataclasses import dataclass
from typing import NamedTuple

from ...solvers import System
from ..isolation.limits import Limits
from ..isolation.messages import Call

OVER_A_LIMIT = ("hang", "memory")  # the kinds of fault that may only mean a slow solver


class Fault(NamedTuple):
    """What is wrong with the outcome of one call."""

    kind: str  # one of those that docs/fuzzing.md lists
    message: str
    details: str = ""  # the solver's traceback, exit status and last output
    # The index of the unknown or of the constraint at which a wrong answer was caught, if any.
    unknown: int | None = None
    constraint: int | None = None


@dataclass(frozen=True)
class Scenario:
    """A call that is to be tried up to `tries` times, in a process that first makes `before`."""

    system: System
    goal: str
    limits: Limits
    before: tuple[Call, ...] = ()
    tries: int = 1


class Failure(NamedTuple):
    """A scenario with the fault that it has shown."""

    scenario: Scenario
    fault: Fault
    shrinking: str = ""  # a note on what shrinking did, with the sizes before and after
