"""The solver `pysmt`: the arithmetic encoding, solved by any back end that pysmt finds.

Each call has a pysmt environment of its own. The caller's formulas therefore stay as they were, and
ours are freed afterwards.
"""

import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import Any

from pysmt.environment import Environment
from pysmt.exceptions import SolverReturnedUnknownResultError
from pysmt.logics import PYSMT_LOGICS, QF_IDL

from ..model.errors import InputError, excerpt
from ..model.interrupting import interruptibly
from ..model.numbers.rationals import Array
from ..model.result import Result
from ..model.solver import Solver, SolveSettings
from ..model.system import System
from ..plugins.commands import option_text
from .arithmetic import Arithmetic
from .pysmt_terms import differences, within
from .rounds import (
    Encoding,
    GaveUp,
    Misbehaved,
    check_options,
    exception_for,
    first_line,
    milliseconds_until,
    solve_in_rounds,
)

# pysmt's stack of environments, and the z3 context that it uses, are shared by the whole process.
# So only one thread at a time may solve through pysmt.
_one_at_a_time = threading.Lock()


def with_options(options: Mapping[str, Any], back_end: str = "z3") -> Solver:
    """Return a solver that uses this back end. The options are `logic` and the back end's own.

    Raises InputError if pysmt does not find the back end, or if an option is refused.
    """
    found = sorted(Environment().factory.all_solvers(QF_IDL) or ())
    if back_end not in found:
        hint = "; to install it, run pip install cvc5" if back_end == "cvc5" else ""
        raise InputError(
            f"pysmt finds no solver {excerpt(back_end)}; it finds {', '.join(found)}{hint}"
        )
    if "logic" in options and not any(
        logic.name == options["logic"] and logic.theory.integer_arithmetic for logic in PYSMT_LOGICS
    ):
        raise InputError(
            f"pysmt knows no logic {excerpt(options['logic'])} with integers, such as QF_LIA"
        )
    solver = partial(solve, options=options, back_end=back_end)
    if options:
        check_options(solver)
    return solver


def solve(
    system: System,
    settings: SolveSettings,
    options: Mapping[str, Any] | None = None,
    back_end: str = "z3",
) -> Result:
    @contextmanager
    def opened(encoding: Encoding, deadline: float) -> Iterator[_PysmtSession]:
        assert isinstance(encoding, Arithmetic)
        with _started(back_end, options or {}, deadline) as solver:
            yield _PysmtSession(solver, encoding, deadline, (options or {}).get("timeout"))

    return solve_in_rounds(system, settings, "arithmetic", opened)


@contextmanager
def _started(back_end: str, options: Mapping[str, Any], deadline: float) -> Iterator[Any]:
    """Start a back end, yield its pysmt solver, and free that afterwards.

    Any exception but MemoryError that is raised meanwhile becomes `GaveUp` or `Misbehaved`.
    """
    passed_on = {key: value for key, value in options.items() if key != "logic"}
    if back_end == "z3":
        passed_on.setdefault("ctrl_c", False)  # z3's own handler would make the verdict "unknown".
    else:
        passed_on = {key: option_text(value) for key, value in passed_on.items()}
    if back_end == "cvc5" and (limit := milliseconds_until(deadline, options.get("tlimit-per"))):
        passed_on["tlimit-per"] = str(limit)  # cvc5 accepts a limit only before it starts
    solver = None
    with _one_at_a_time, Environment() as environment:
        try:
            logic = options.get("logic", QF_IDL)
            solver = environment.factory.Solver(back_end, logic, solver_options=passed_on)
            yield solver
            return
        except SolverReturnedUnknownResultError:
            timed_out = time.perf_counter() >= deadline - 0.002  # with 2 ms of tolerance
            reason = GaveUp("timeout" if timed_out else _why_unknown(solver))
        except (GaveUp, Misbehaved, MemoryError):
            raise
        except Exception as error:  # each back end has its own classes of exception
            reason = exception_for(first_line(error))
        finally:
            _release(solver)
    raise reason  # outside the `except` blocks, so that no traceback keeps z3's terms alive


def _why_unknown(solver: Any) -> str:
    """Return the verdict "unknown" with its reason, if the back end is z3.

    pysmt raises the same empty exception whatever the reason, so z3 has to be asked directly.
    """
    return f"unknown ({solver.z3.reason_unknown() if hasattr(solver, 'z3') else 'no reason'})"


def _release(solver: Any) -> None:
    """Close the solver, and free z3's terms at once.

    pysmt's converter refers to itself, so the terms would otherwise wait for the garbage collector,
    which might free them while another thread is inside z3.
    """
    if solver is None:
        return
    if hasattr(solver, "z3"):
        for name in vars(solver.converter).keys() - {"ctx", "memoization"}:
            delattr(solver.converter, name)
    solver.exit()


class _PysmtSession:
    """A `Session` with a pysmt solver. `user_limit` is the option `timeout`, in milliseconds."""

    def __init__(self, solver: Any, encoding: Arithmetic, deadline: float, user_limit: Any) -> None:
        self._user_limit = user_limit
        self._solver, self._encoding, self._deadline = solver, encoding, deadline
        self._manager = manager = solver.environment.formula_manager
        integer = solver.environment.type_manager.INT()
        grid = encoding.depths
        self._symbols = {name: manager.Symbol(name, integer) for name in encoding.variables}
        zero, *symbols = self._symbols.values()
        self._depths = [manager.Minus(symbol, zero) for symbol in symbols]
        formulas = list(differences(manager, symbols, grid.rows()))
        for depth, outline in zip(self._depths, grid.sets.outlines(grid.n), strict=True):
            formulas += within(manager, depth, *outline)
        solver.add_assertion(manager.And(formulas))
        self._pushed = False  # whether the last round left an assertion to take back

    def solution_above(self, levels: Array | None, rise: int) -> Array | None:
        solver, manager = self._solver, self._manager
        if self._pushed:
            solver.pop()
        if levels is not None:
            added = self._encoding.above(levels, rise)
            solver.add_assertion(manager.And(self._at_most(added.all_of)))
            self._pushed = not added.permanent
            if self._pushed:
                solver.push()
            solver.add_assertion(manager.Or(self._at_most(added.any_of)))
        if time.perf_counter() >= self._deadline:
            raise GaveUp("timeout")
        if not self._is_satisfiable():
            return None
        symbols = self._symbols
        return self._encoding.levels(lambda name: int(solver.get_py_value(symbols[name])))

    def _is_satisfiable(self) -> bool:
        solver = self._solver
        if not hasattr(solver, "z3"):
            return solver.solve()
        if limit := milliseconds_until(self._deadline, self._user_limit):
            solver.z3.set("timeout", limit)
        return interruptibly(solver.solve, solver.z3.interrupt)

    def _at_most(self, pairs: list[tuple[int, int]]) -> list[Any]:
        return [self._manager.LE(self._depths[i], self._manager.Int(depth)) for i, depth in pairs]
