"""What the harness and a worker send each other."""

from pathlib import Path
from typing import Any, NamedTuple

from ...solvers import Result
from ...solvers.model.numbers.rationals import Array


class Setup(NamedTuple):
    """The first message. A function is looked for on the search path of its sender."""

    pickled_solver: bytes
    search_path: list[str]


class Loaded(NamedTuple):
    """The reply to `Setup`: the user's files that came in with the solver, or why it failed."""

    files: set[Path]
    error: str | None = None


class Request(NamedTuple):
    """Without a system, the last one is solved again. A `timed` call is repeated if it is short."""

    pickled_system: bytes | None
    goal: str
    threads: int
    timed: bool


class Answer(NamedTuple):
    """A result without its system, which the harness has already."""

    result: Result
    levels: Array | None


class Timing(NamedTuple):
    """The times of the call of median time. `growth` is in bytes."""

    seconds: float
    cpu_seconds: float
    encode_s: Any  # as the solver stated it
    stated_s: float | None
    calls: int
    growth: int
    calibration_s: float | None = None
    cached: bool = False  # the solver has a cache, so these are the times of calls on new systems


class Reply(NamedTuple):
    """The first answer, and those of repeated calls that differ from it."""

    answers: list[Answer]
    timing: Timing
