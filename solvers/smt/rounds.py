"""What the SMT solvers share: the choice of an encoding, and the search for the greatest solution.

An SMT solver may return any solution. So it is asked in rounds, each time for a solution above the
last. Once there is none, the last solution is proved to be the greatest.
"""

import re
import time
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager
from itertools import count
from typing import Any, Protocol

import numpy as np

from ..model.errors import InputError, not_known
from ..model.numbers.rationals import Array
from ..model.result import Result, Status
from ..model.sets.grid import Grid
from ..model.solution import Solution
from ..model.solver import SolveSettings
from ..model.system import System, columns_of
from ..plugins.child import CannotStart
from .arithmetic import Arithmetic
from .order_literals import OrderLiterals

Encoding = Arithmetic | OrderLiterals

ENCODINGS = ("auto", "order", "arithmetic")
_MOST_CLAUSES = 20_000_000  # "auto" never picks an order encoding that may be larger than this
_TRIAL_S = 10  # the time limit of `check_options`, in seconds


class GaveUp(Exception):
    """The SMT solver answered neither sat nor unsat. The message is what it said instead."""

    @property
    def status(self) -> Status:
        """TIMEOUT or MEMOUT if the message reports such a limit, and otherwise UNKNOWN."""
        # Each solver has its own words for reaching a limit.
        if re.search(
            r"out of memory|mem(ory )?out|memory (limit|exceeded)|bad_alloc", str(self), re.I
        ):
            return Status.MEMOUT
        # The name of an option, as in "unknown option --timeout=3", does not count.
        timed_out = re.search(r"\btime[d -]*(out|limit)\b(?![=:'\"])", str(self), re.I)
        return Status.TIMEOUT if timed_out else Status.UNKNOWN


class Misbehaved(Exception):
    """The SMT solver refused a command, or gave a response that no correct solver would."""


def exception_for(said: str) -> GaveUp | Misbehaved:
    """Return the exception for a solver that ended with this text in place of a verdict.

    It is GaveUp if the text reports a limit or a cancellation, and otherwise Misbehaved.
    """
    gave_up = GaveUp(said)
    if gave_up.status == Status.UNKNOWN and "cancel" not in said:
        return Misbehaved(said)
    return gave_up


def first_line(error: Exception) -> str:
    """Return the first line of the message in a library's exception.

    z3 gives its message as bytes, and may go on to list every parameter that it knows.
    """
    said = getattr(error, "value", None) or getattr(error, "message", None) or str(error)
    text = said.decode() if isinstance(said, bytes) else str(said)
    return re.sub(r"^b['\"]", "", text.replace("\\n", "\n")).strip().partition("\n")[0]


class Session(Protocol):
    """A running SMT solver that has been given the system."""

    def solution_above(self, levels: Array | None, rise: int) -> Array | None:
        """Run one round. Return the levels of a solution, or None if there is no such solution.

        If `levels` is None, any solution will do. Otherwise no unknown may be below its entry in
        `levels`, and at least one must be `rise` or more above it.
        """
        ...


# A function that opens a session. It takes the encoding, and a deadline on `time.perf_counter`.
Opener = Callable[[Encoding, float], AbstractContextManager[Session]]


def encoding_option(options: Mapping[str, Any]) -> str:
    """Return the option `encoding`, by default "auto". Raise InputError if it is unknown."""
    if (name := options.get("encoding", "auto")) not in ENCODINGS:
        raise not_known("encoding", name, ENCODINGS)
    return name


def possible_encodings(options: Mapping[str, Any]) -> tuple[str, ...]:
    """Return the encodings that a solver with these options may come to use."""
    return ENCODINGS[1:] if (name := encoding_option(options)) == "auto" else (name,)


def check_options(solver: Callable[[System, SolveSettings], Result]) -> None:
    """Raise InputError if the solver, with its options, fails even on a tiny system.

    That happens, for example, if the options switch models off or choose a logic without integers.
    Stopping at a limit that the options set does not count as failing.
    """
    tiny = System([("x", "y", -1)], [0, 2, 5])
    if (result := solver(tiny, SolveSettings(timeout=_TRIAL_S))).status == Status.ERROR:
        raise InputError(f"the solver refuses its options: {result.message}")


def milliseconds_until(deadline: float, user_limit: object = None) -> int | None:
    """Return the time limit for one round in milliseconds, or None for no limit.

    It is the time left until the deadline, or the limit in the user's options if that is less. A
    limit that does not fit a signed 32-bit integer counts as none.
    """
    limits = [max(deadline - time.perf_counter(), 0) * 1000 + 1]
    if isinstance(user_limit, int) and user_limit > 0:
        limits.append(user_limit)
    return int(min(limits)) if min(limits) < 2**31 else None


def solve_in_rounds(
    system: System, settings: SolveSettings, encoding: str, opener: Opener, size_ratio: float = 16
) -> Result:
    """Encode the system, open a session, and ask for higher solutions until there is none.

    `encoding` is one of ENCODINGS. "auto" picks the order encoding if that is at most `size_ratio`
    times as large as the arithmetic one. If the settings accept any solution, one round is enough.
    """
    started = time.perf_counter()
    grid = Grid.of(columns_of(system)).binding()
    if encoding == "auto":
        encoding = _chosen_encoding(grid, size_ratio)
    elif encoding == "order" and OrderLiterals.size(grid) > 5 * _MOST_CLAUSES:
        message = "the order encoding of this system may need over 10^8 clauses"
        return Result(Status.UNSUPPORTED, message=message)
    deadline = started + (settings.timeout or np.inf)
    try:
        encode = OrderLiterals if encoding == "order" else Arithmetic
        with opener(encode(grid), deadline) as session:
            encode_s = time.perf_counter() - started
            best = session.solution_above(None, 1)
            if best is not None and grid.n and not settings.any_solution:
                max_rise = grid.sets.span if encoding == "arithmetic" else 1
                best = _greatest(session, best, max_rise)
    except GaveUp as reason:
        return Result(reason.status, message=f"the solver gave up: {reason}")
    except TimeoutError:
        return Result(Status.TIMEOUT, message="the solver said nothing before the timeout")
    except (Misbehaved, CannotStart) as error:
        return Result(Status.ERROR, message=str(error))
    if best is None:
        return Result(Status.INFEASIBLE, encode_s=encode_s)
    return Result(Status.FEASIBLE, Solution(system, best), encode_s=encode_s)


def _greatest(session: Session, best: Array, max_rise: int) -> Array:
    """Improve on the solution `best` until it is the greatest, and return its levels.

    Left to itself, a solver may gain only one level in each round. So after the first four rounds,
    each success doubles the rise that is demanded, up to `max_rise`. Each refusal halves the rise
    for good. The number of rounds then grows with the logarithm of the span, and not with the span.
    """
    rise = 1
    for round_ in count():
        if (better := session.solution_above(best, rise)) is not None:
            if (better < best).any() or (better < best + rise).all():
                raise Misbehaved("the solver said sat, but its values break an assertion")
            best = better
            rise = min(2 * rise, max(max_rise, 1)) if round_ >= 3 else 1
        elif rise > 1:
            rise = max_rise = rise // 2
        else:
            break
    return best


def _chosen_encoding(grid: Grid, size_ratio: float) -> str:
    """Return the encoding that "auto" stands for, judging by size alone.

    The order encoding needs no search, but has up to k(n + m) clauses. The arithmetic encoding is
    counted as one assertion for each unknown, each gap in a set, and each constraint.
    """
    first, last, *_ = grid.sets.ends(grid.n)
    assertions = grid.m + int((last - first + 1).sum())
    fits = OrderLiterals.size(grid) <= min(size_ratio * assertions, _MOST_CLAUSES)
    return "order" if fits else "arithmetic"
