"""The arithmetic encoding, built with pysmt and solved by any solver that pysmt finds.

Each call has a pysmt environment of its own, so the caller's formulas stay as they were and ours
are freed.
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
from ..model.numbers.rationals import Array
from ..model.result import Result
from ..model.solver import Solver, SolveSettings
from ..model.system import System
from ..plugins.commands import option_text
from .arithmetic import Arithmetic
from .climb import (
    Encoding,
    GaveUp,
    Misbehaved,
    climb,
    first_line,
    milliseconds_until,
    stopped,
    try_out,
)
from .pysmt_terms import differences, within

# pysmt's stack of environments, and the z3 context that it uses, belong to the whole process.
_one_at_a_time = threading.Lock()


def with_options(options: Mapping[str, Any], back_end: str = "z3") -> Solver:
    """The options are `logic`, and those of the back end."""
    found = sorted(Environment().factory.all_solvers(QF_IDL) or ())
    if back_end not in found:
        hint = "; pip install cvc5 brings it" if back_end == "cvc5" else ""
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
        try_out(solver)
    return solver


def solve(
    system: System,
    settings: SolveSettings,
    options: Mapping[str, Any] | None = None,
    back_end: str = "z3",
) -> Result:
    @contextmanager
    def opened(encoding: Encoding, deadline: float) -> Iterator[_Session]:
        assert isinstance(encoding, Arithmetic)
        with _started(back_end, options or {}, deadline) as solver:
            yield _Session(solver, encoding, deadline, (options or {}).get("timeout"))

    return climb(system, settings, "arithmetic", opened)


@contextmanager
def _started(back_end: str, options: Mapping[str, Any], deadline: float) -> Iterator[Any]:
    """Start a back end. What it raises becomes `GaveUp` or `Misbehaved`."""
    own = {key: value for key, value in options.items() if key != "logic"}
    if back_end == "z3":  # its handler of Ctrl-C belongs to the whole process
        own.setdefault("ctrl_c", threading.current_thread() is threading.main_thread())
    else:
        own = {key: option_text(value) for key, value in own.items()}
    if back_end == "cvc5" and (limit := milliseconds_until(deadline, options.get("tlimit-per"))):
        own["tlimit-per"] = str(limit)  # it takes a limit only before it starts
    solver = None
    with _one_at_a_time, Environment() as environment:
        try:
            logic = options.get("logic", QF_IDL)
            solver = environment.factory.Solver(back_end, logic, solver_options=own)
            yield solver
            return
        except SolverReturnedUnknownResultError:
            late = time.perf_counter() >= deadline - 0.002
            reason = GaveUp("timeout" if late else _why_unknown(solver))
        except (GaveUp, Misbehaved, MemoryError):
            raise
        except Exception as error:  # each back end has its own kinds
            reason = stopped(first_line(error))
        finally:
            _release(solver)
    raise reason  # outside the handler, so that no traceback keeps z3's terms alive


def _why_unknown(solver: Any) -> str:
    """pysmt raises the same empty exception for every reason, so z3 itself is asked."""
    return f"unknown ({solver.z3.reason_unknown() if hasattr(solver, 'z3') else 'no reason'})"


def _release(solver: Any) -> None:
    """Free z3's terms now. The converter refers to itself, so the garbage collector would
    otherwise free them later, perhaps while another thread is inside z3."""
    if solver is None:
        return
    if hasattr(solver, "z3"):
        for name in vars(solver.converter).keys() - {"ctx", "memoization"}:
            delattr(solver.converter, name)
    solver.exit()


class _Session:
    def __init__(self, solver: Any, encoding: Arithmetic, deadline: float, own_limit: Any) -> None:
        self._own_limit = own_limit
        self._solver, self._encoding, self._deadline = solver, encoding, deadline
        self._manager = manager = solver.environment.formula_manager
        integer, grid = solver.environment.type_manager.INT(), encoding.depths
        self._symbols = {name: manager.Symbol(name, integer) for name in encoding.variables}
        zero, *symbols = self._symbols.values()
        self._depths = [manager.Minus(symbol, zero) for symbol in symbols]
        formulas = list(differences(manager, symbols, grid.rows()))
        for depth, outline in zip(self._depths, grid.sets.outlines(grid.n), strict=True):
            formulas += within(manager, depth, *outline)
        solver.add_assertion(manager.And(formulas))
        self._pushed = False

    def solution_above(self, levels: Array | None, rise: int) -> Array | None:
        solver, manager = self._solver, self._manager
        if self._pushed:
            solver.pop()
        if levels is not None:
            step = self._encoding.above(levels, rise)
            solver.add_assertion(manager.And(self._at_most(step.held)))
            self._pushed = not step.final
            if self._pushed:
                solver.push()
            solver.add_assertion(manager.Or(self._at_most(step.risen)))
        if time.perf_counter() >= self._deadline:
            raise GaveUp("timeout")
        if hasattr(solver, "z3") and (limit := milliseconds_until(self._deadline, self._own_limit)):
            solver.z3.set("timeout", limit)
        if not solver.solve():
            return None
        symbols = self._symbols
        return self._encoding.levels(lambda name: int(solver.get_py_value(symbols[name])))

    def _at_most(self, pairs: list[tuple[int, int]]) -> list[Any]:
        return [self._manager.LE(self._depths[i], self._manager.Int(depth)) for i, depth in pairs]
