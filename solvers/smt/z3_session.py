"""z3 in this process. It is handed text, which it reads far faster than Python can build terms."""

import re
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import Any

import z3

from ..model.errors import InputError, excerpt
from ..model.numbers.rationals import Array
from ..model.result import Result
from ..model.solver import Solver, SolveSettings
from ..model.system import System
from .climb import (
    Encoding,
    GaveUp,
    climb,
    encoding_option,
    first_line,
    milliseconds_until,
    possible_encodings,
    stopped,
    try_out,
)
from .order_literals import OrderLiterals

# What each encoding is fastest with. benchmarks/peers.py has the search.
_ORDER = {"logic": "QF_FD", "phase": "always_false"}
_ARITHMETIC = {"logic": "QF_IDL"}
# z3 takes any name for a logic, so a misspelt one is caught here.
_LOGIC = re.compile(r"ALL|QF_FD|(QF_)?(?=.)A?X?(UF)?(BV)?(FP)?(DT)?S?([IR]DL|[LN](I|R|IR)A)?")


def with_options(options: Mapping[str, Any]) -> Solver:
    """The options are `encoding`, `logic`, and the parameters of a z3 solver."""
    if not _LOGIC.fullmatch(str(logic := options.get("logic", "ALL"))):
        raise InputError(f"{excerpt(logic)} is not a logic, such as QF_IDL or QF_LIA")
    for encoding in possible_encodings(options):
        try_out(partial(solve, options={**options, "encoding": encoding}))
    return partial(solve, options=options)


def solve(
    system: System, settings: SolveSettings, options: Mapping[str, Any] | None = None
) -> Result:
    @contextmanager
    def opened(encoding: Encoding, deadline: float) -> Iterator[_Session]:
        try:
            yield _Session(encoding, deadline, options or {})
        except z3.Z3Exception as error:  # at a limit of its own, or for a bad option
            raise stopped(first_line(error)) from None

    return climb(system, settings, encoding_option(options or {}), opened)


def _solver(context: z3.Context, options: Mapping[str, Any]) -> z3.Solver:
    solver = z3.SolverFor(options["logic"], ctx=context)
    # Its handler of Ctrl-C belongs to the whole process.
    solver.set("ctrl_c", threading.current_thread() is threading.main_thread())
    for name in set(options) - {"encoding", "logic"}:
        solver.set(name, options[name])
    return solver


class _Session:
    """Has a context of its own, so that threads share nothing and memory is freed."""

    def __init__(self, encoding: Encoding, deadline: float, options: Mapping[str, Any]) -> None:
        self._encoding, self._deadline, self._context = encoding, deadline, z3.Context()
        self._own_limit = options.get("timeout")
        ordered = isinstance(encoding, OrderLiterals)
        # Only the solver for QF_FD has the parameter `phase`.
        usual = _ORDER if ordered and options.get("logic", "QF_FD") == "QF_FD" else _ARITHMETIC
        self._solver = _solver(self._context, usual | dict(options))
        self._solver.from_string(encoding.dimacs() if ordered else encoding.smtlib())

    def solution_above(self, levels: Array | None, rise: int) -> Array | None:
        encoding, solver = self._encoding, self._solver
        ordered = isinstance(encoding, OrderLiterals)
        if solver.num_scopes():
            solver.pop()
        if levels is not None and ordered:
            solver.from_string(encoding.dimacs_above(levels))
        elif levels is not None:
            held, asked = encoding.smtlib_above(levels, rise)
            solver.from_string(held)
            if asked:
                solver.push()
                solver.from_string(asked)
        if time.perf_counter() >= self._deadline:
            raise GaveUp("timeout")
        if limit := milliseconds_until(self._deadline, self._own_limit):
            solver.set("timeout", limit)
        if (verdict := solver.check()) == z3.unknown:
            late = time.perf_counter() >= self._deadline - 0.002
            raise GaveUp("timeout" if late else f"unknown ({solver.reason_unknown()})")
        if verdict == z3.unsat:
            return None
        model, context = solver.model(), self._context.ref()
        sort = z3.BoolSort(self._context) if ordered else z3.IntSort(self._context)

        def value(symbol: Any) -> Any:
            """Through the C interface, since z3's Python objects would cost more than the round."""
            constant = z3.Z3_mk_func_decl(context, symbol, 0, None, sort.ast)
            return z3.Z3_model_get_const_interp(context, model.model, constant)

        def holds(variable: int) -> bool:
            found = value(z3.Z3_mk_int_symbol(context, variable))
            return bool(found) and z3.Z3_get_bool_value(context, found) == z3.Z3_L_TRUE

        def number(name: str) -> int:
            found = value(z3.Z3_mk_string_symbol(context, name))
            return int(z3.Z3_get_numeral_string(context, found)) if found else 0

        return encoding.levels(holds) if ordered else encoding.levels(number)
