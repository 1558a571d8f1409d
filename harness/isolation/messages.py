"""The messages between the harness, a fork server and a worker process.

The harness sends `Launch` to a server, which forks a worker. It sends `Setup` to that worker once,
and gets `Loaded`. After that it sends lists of `Request`s, and gets a `Reply` to each request,
or a `Mishap` if our own code fails.
"""

from pathlib import Path
from typing import NamedTuple

from ...solvers import Result, System
from ...solvers.model.numbers.rationals import Array
from .limits import Limits

REPEATABLE_S = 0.06  # a timed call that takes less may be repeated, so its worker keeps the system


class Launch(NamedTuple):
    """Asks a fork server for a new worker."""

    preload: str  # the name of a built-in solver to load before forking, or ""
    working_folder: str
    forking_is_safe: bool  # if it is not, the forked process starts Python afresh


class Setup(NamedTuple):
    """The first message, which tells the worker which solver to load."""

    name: str  # for messages
    data: bytes  # the bytes and the search path of its `Parcel`
    search_path: tuple[str, ...]


class Loaded(NamedTuple):
    """The reply to `Setup`."""

    files: set[Path]  # the files that the solver names, and the user's files that it loaded
    error: str | None = None  # why the solver could not be loaded


class Call(NamedTuple):
    """What a solver is asked for."""

    system: System
    goal: str


class Request(NamedTuple):
    """A request to solve one system."""

    pickled_system: bytes  # empty, to repeat the timed call before
    goal: str
    limits: Limits
    timed: bool  # whether to measure the call's memory and its wait for a core
    may_compile: bool  # whether the clock stops while Numba compiles


class Answer(NamedTuple):
    """A result without its system, which the harness already has.

    A `Solution` refers to its system, so it travels as `levels`, the position of each unknown's
    value on the grid. The harness rebuilds the solution from those.
    """

    result: Result
    levels: Array | None


class Timing(NamedTuple):
    """The times and the work of one call."""

    seconds: float
    cpu_seconds: float | None  # None if it is not known
    encode_s: float  # the encoding time as the solver stated it, or NaN if that was no number
    stated_s: float | None  # the solving time, if the solver stated one
    work: int | None  # the solver's count of its work, if it gave one that fits in 64 bits
    queued_s: float = 0.0  # the wait for a free core, which is measured only in a run's first call

    @property
    def unhindered_s(self) -> float:
        """The seconds without the wait for a core, which only a busy machine adds.

        Several threads can wait for longer than the call took, so the processor time is a floor.
        """
        return max(self.seconds - self.queued_s, min(self.cpu_seconds or 0, self.seconds))


class Reply(NamedTuple):
    """The reply to a `Request`."""

    # The `Answer` is pickled on its own, since it may hold objects of the user's that the harness
    # cannot load. It is empty if a repeated call gave the same answer as the call before.
    answer: bytes
    timing: Timing
    growth: int  # the most resident bytes that a timed call added
    compiled: bool  # whether the clock stopped for Numba
    leaks: bool  # whether the memory that all its calls have left behind exceeds the limit


class Mishap(NamedTuple):
    """Says that our own code failed in a worker. The solver is not to blame, and gets no result."""

    cause: str
    traceback: str
    is_bug: bool  # if it is not, the machine lacked something, such as room on a disk
