"""What a solver is: a function `solve(system, settings) -> Result` for the greatest solution.

The least solution is the greatest of the mirrored system, so no solver knows about goals.
"""

from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import dataclass

from .result import Result
from .system import OffTheClock, System


@dataclass(frozen=True)
class SolveSettings:
    any_solution: bool = False  # the solver may stop at the first solution
    certificate: bool = False
    timeout: float | None = None  # seconds, for back ends that can stop themselves
    threads: int = 1
    # Work inside `with off_the_clock():` is ours and not the solver's, so no timing counts it.
    off_the_clock: OffTheClock = nullcontext


Solver = Callable[[System, SolveSettings], Result]
