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
    """A claim, and the positions in `system.constraints` that prove it.

    A `"replay"` starts each unknown at its top value, and each step lowers its constraint's left
    side as far as it must; for the goal `"least"` it starts at the bottom and raises the right
    side. A `"cycle"` lists constraints whose sum is `0 <=` a negative number, and a
    `"rounded-cycle"` does once each bound is rounded down to the spacing of its two sets.
    """

    status: str
    steps: Sequence[int] | Array
    solution: Mapping[Any, Number] | None = None
    goal: str = "greatest"
    kind: str = "replay"
