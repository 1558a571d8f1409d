"""The time, memory and threads that one run may use."""

from dataclasses import dataclass

from ...solvers.model.limits import positive_limit
from ...solvers.model.result import Status

MB = 2**20
AT_A_LIMIT = (Status.TIMEOUT, Status.MEMOUT)  # the statuses of a run that exceeded a limit


@dataclass(frozen=True)
class Limits:
    timeout: float = 60.0  # seconds
    memory: int = 8192  # MB beyond what the idle worker and its instance hold
    threads: int = 1

    def __post_init__(self) -> None:
        for name, given in vars(self).items():
            vars(self)[name] = positive_limit(name, given, whole=name != "timeout")


FUZZING = Limits(timeout=5, memory=2048)  # the default limits of `fuzz`
