"""A proof that can be checked without solving."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from .numbers.exact import Number
from .numbers.rationals import Array

CLAIMS = ("feasible", "infeasible")
KINDS = ("replay", "cycle", "rounded-cycle")
DIRECTIONS = ("greatest", "least")


@dataclass(frozen=True, eq=False)
class Certificate:
    """A proof of an answer, which `check` verifies without solving.

    Attributes:
        status: What is claimed: `"feasible"` or `"infeasible"`.
        steps: The positions in `system.constraints` that prove the claim.
        solution: For a feasible claim, the solution.
        goal: Which solution that is: `"greatest"`, the default, or `"least"`.
        kind: How the steps are read. A `"replay"`, the default, starts each unknown at its top
            value, and each step lowers the left side of its constraint as far as it must. For the
            least solution it starts at the bottom and raises the right side. A `"cycle"` lists
            constraints that add up to `0 <=` a negative number. A `"rounded-cycle"` does so once
            each bound is rounded down to a difference that its two sets can have.

    >>> from fishburn.solvers import System, check
    >>> system = System([("x", "y", -1), ("y", "x", 0)], range(100))
    >>> bool(check(system, Certificate("infeasible", [0, 1], kind="cycle")))
    True
    """

    status: str
    steps: Sequence[int] | Array
    solution: Mapping[Any, Number] | None = None
    goal: str = "greatest"
    kind: str = "replay"
