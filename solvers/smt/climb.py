"""What the SMT solvers share: the choice of an encoding, and the climb to the greatest solution."""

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
from .arithmetic import Arithmetic
from .order_literals import OrderLiterals

Encoding = Arithmetic | OrderLiterals

ENCODINGS = ("auto", "order", "arithmetic")
_MOST_CLAUSES = 20_000_000
_TRIAL_S = 10


class GaveUp(Exception):
    """The SMT solver answered neither sat nor unsat. The message is what it said instead."""

    @property
    def status(self) -> Status:
        """Each program has its own words for reaching a limit that it was given."""
        if re.search(
            r"out of memory|mem(ory )?out|memory (limit|exceeded)|bad_alloc", str(self), re.I
        ):
            return Status.MEMOUT
        late = re.search(r"\btime[d -]*(out|limit)\b(?![=:'\"])", str(self), re.I)
        return Status.TIMEOUT if late else Status.UNKNOWN


class Misbehaved(Exception):
    """The SMT solver refused a command, or said what no solver may."""


def stopped(said: str) -> GaveUp | Misbehaved:
    """Return the exception for a solver that ended with these words in place of a verdict."""
    limit = GaveUp(said)
    return Misbehaved(said) if limit.status == Status.UNKNOWN and "cancel" not in said else limit


def first_line(error: Exception) -> str:
    """The start of a library's error. z3's holds bytes, and goes on to list every parameter."""
    said = getattr(error, "value", None) or getattr(error, "message", None) or str(error)
    text = said.decode() if isinstance(said, bytes) else str(said)
    return re.sub(r"^b['\"]", "", text.replace("\\n", "\n")).strip().partition("\n")[0]


class Session(Protocol):
    """A solver that has been told the system."""

    def solution_above(self, levels: Array | None, rise: int) -> Array | None:
        """One that is nowhere below these levels, and somewhere `rise` above them, if any is."""
        ...


# Takes the encoding and the deadline, on the clock of `time.perf_counter`.
Opener = Callable[[Encoding, float], AbstractContextManager[Session]]


def encoding_option(options: Mapping[str, Any]) -> str:
    if (name := options.get("encoding", "auto")) not in ENCODINGS:
        raise not_known("encoding", name, ENCODINGS)
    return name


def possible_encodings(options: Mapping[str, Any]) -> tuple[str, ...]:
    return ENCODINGS[1:] if (name := encoding_option(options)) == "auto" else (name,)


def try_out(solver: Callable[[System, SolveSettings], Result]) -> None:
    """Refuse options under which a solver fails even on a tiny system, as it does without models
    or in a logic without integers. Stopping at a limit that the options set is no failure."""
    tiny = System([("x", "y", -1)], [0, 2, 5])
    if (result := solver(tiny, SolveSettings(timeout=_TRIAL_S))).status == Status.ERROR:
        raise InputError(f"the solver refuses its options: {result.message}")


def milliseconds_until(deadline: float, own_limit: object = None) -> int | None:
    """Return the time limit for one round: what is left, or the user's option if that is less."""
    limits = [max(deadline - time.perf_counter(), 0) * 1000 + 1]
    if isinstance(own_limit, int) and own_limit > 0:
        limits.append(own_limit)
    return int(min(limits)) if min(limits) < 2**31 else None


def climb(
    system: System, settings: SolveSettings, encoding: str, opener: Opener, times_larger: float = 16
) -> Result:
    """Ask for a solution above the last until there is none, which proves it the greatest.

    Order literals are worth an encoding that is up to `times_larger`.
    """
    started = time.perf_counter()
    grid = Grid.of(columns_of(system)).binding()
    if encoding == "auto":
        encoding = _chosen_encoding(grid, times_larger)
    elif encoding == "order" and OrderLiterals.size(grid) > 5 * _MOST_CLAUSES:
        return Result(Status.UNSUPPORTED, message="order literals would take over 10^8 clauses")
    deadline = started + (settings.timeout or np.inf)
    try:
        with opener(
            (OrderLiterals if encoding == "order" else Arithmetic)(grid), deadline
        ) as session:
            encode_s = time.perf_counter() - started
            best = session.solution_above(None, 1)
            if best is not None and grid.n and not settings.any_solution:
                best = _greatest(session, best, grid.sets.span if encoding == "arithmetic" else 1)
    except GaveUp as reason:
        return Result(reason.status, message=f"the solver said {reason}")
    except TimeoutError:
        return Result(Status.TIMEOUT, message="the solver said nothing before the timeout")
    except (Misbehaved, OSError) as error:
        return Result(Status.ERROR, message=str(error))
    if best is None:
        return Result(Status.INFEASIBLE, encode_s=encode_s)
    return Result(Status.FEASIBLE, Solution(system, best), encode_s=encode_s)


def _greatest(session: Session, best: Array, longest: int) -> Array:
    """A solver may rise one level a round. So after a few rounds, the rise that is asked for
    doubles until it is refused, which bounds the rounds by the logarithm of the span."""
    rise = 1
    for round_ in count():
        if (better := session.solution_above(best, rise)) is not None:
            if (better < best).any() or (better < best + rise).all():
                raise Misbehaved("sat, with values that break an assertion")
            best, rise = better, min(2 * rise, max(longest, 1)) if round_ >= 3 else 1
        elif rise > 1:
            rise = longest = rise // 2
        else:
            break
    return best


def _chosen_encoding(grid: Grid, times_larger: float) -> str:
    """The rule of "auto", which looks at sizes alone. Order literals need no search, but number up
    to k(n + m) clauses. Arithmetic takes one assertion for each unknown, gap and constraint."""
    first, last, *_ = grid.sets.ends(grid.n)
    assertions = grid.m + int((last - first + 1).sum())
    fits = OrderLiterals.size(grid) <= min(times_larger * assertions, _MOST_CLAUSES)
    return "order" if fits else "arithmetic"
