"""What every solver is asked. A solver is a function `solve(system, request) -> Result`."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Request:
    """Solvers look for the greatest solution; the least is the greatest of the mirrored system."""

    any_solution: bool = False  # the solver may stop at the first solution
    certificate: bool = False
    timeout: float | None = None  # seconds, for back ends that can stop themselves
    threads: int = 1
