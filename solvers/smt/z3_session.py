"""The solver `smt`: z3, called in this process.

z3 is given the system as text, which it parses far faster than Python can build its terms.
"""

import re
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import Any

import z3

from ..model.errors import InputError, excerpt
from ..model.interrupting import interruptibly
from ..model.numbers.rationals import Array
from ..model.result import Result
from ..model.solver import Solver, SolveSettings
from ..model.system import System
from .order_literals import OrderLiterals
from .rounds import (
    Encoding,
    GaveUp,
    check_options,
    encoding_option,
    exception_for,
    first_line,
    milliseconds_until,
    possible_encodings,
    solve_in_rounds,
)

# The fastest settings for each encoding. benchmarks/peers.py compares the alternatives.
_ORDER_DEFAULTS = {"logic": "QF_FD", "phase": "always_false"}
_ARITHMETIC_DEFAULTS = {"logic": "QF_IDL"}
# z3 accepts any name for a logic, so this pattern has to catch a misspelt one.
_LOGIC = re.compile(r"ALL|QF_FD|(QF_)?(?=.)A?X?(UF)?(BV)?(FP)?(DT)?S?([IR]DL|[LN](I|R|IR)A)?")


def with_options(options: Mapping[str, Any]) -> Solver:
    """Return a solver with these options: `encoding`, `logic`, and any parameter of a z3 solver.

    Raises InputError if an option is refused.
    """
    if not _LOGIC.fullmatch(str(logic := options.get("logic", "ALL"))):
        raise InputError(f"{excerpt(logic)} is not a logic, such as QF_IDL or QF_LIA")
    for encoding in possible_encodings(options):
        check_options(partial(solve, options={**options, "encoding": encoding}))
    return partial(solve, options=options)


def solve(
    system: System, settings: SolveSettings, options: Mapping[str, Any] | None = None
) -> Result:
    @contextmanager
    def opened(encoding: Encoding, deadline: float) -> Iterator[_Z3Session]:
        try:
            yield _Z3Session(encoding, deadline, options or {})
        except z3.Z3Exception as error:  # z3 reached a limit, or refused an option
            raise exception_for(first_line(error)) from None

    return solve_in_rounds(system, settings, encoding_option(options or {}), opened)


def _solver(context: z3.Context, options: Mapping[str, Any]) -> z3.Solver:
    solver = z3.SolverFor(options["logic"], ctx=context)
    solver.set("ctrl_c", False)  # z3's own handler would turn Ctrl-C into the verdict "unknown".
    for name in set(options) - {"encoding", "logic"}:
        solver.set(name, options[name])
    return solver


class _Z3Session:
    """A `Session` with its own z3 context, so that threads share nothing and memory is freed."""

    def __init__(self, encoding: Encoding, deadline: float, options: Mapping[str, Any]) -> None:
        self._encoding, self._deadline = encoding, deadline
        self._context = z3.Context()
        self._user_limit = options.get("timeout")
        is_order = isinstance(encoding, OrderLiterals)
        # Only the solver for QF_FD has the parameter `phase`.
        has_phase = is_order and options.get("logic", "QF_FD") == "QF_FD"
        defaults = _ORDER_DEFAULTS if has_phase else _ARITHMETIC_DEFAULTS
        self._solver = _solver(self._context, defaults | dict(options))
        self._solver.from_string(encoding.dimacs() if is_order else encoding.smtlib())

    def solution_above(self, levels: Array | None, rise: int) -> Array | None:
        encoding, solver = self._encoding, self._solver
        is_order = isinstance(encoding, OrderLiterals)
        if solver.num_scopes():  # take back the last round's temporary assertion
            solver.pop()
        if levels is not None and is_order:
            solver.from_string(encoding.dimacs_above(levels))
        elif levels is not None:
            permanent, temporary = encoding.smtlib_above(levels, rise)
            solver.from_string(permanent)
            if temporary:
                solver.push()
                solver.from_string(temporary)
        if time.perf_counter() >= self._deadline:
            raise GaveUp("timeout")
        if limit := milliseconds_until(self._deadline, self._user_limit):
            solver.set("timeout", limit)
        if (verdict := interruptibly(solver.check, solver.interrupt)) == z3.unknown:
            timed_out = time.perf_counter() >= self._deadline - 0.002  # with 2 ms of tolerance
            raise GaveUp("timeout" if timed_out else f"unknown ({solver.reason_unknown()})")
        if verdict == z3.unsat:
            return None
        model, context = solver.model(), self._context.ref()
        sort = z3.BoolSort(self._context) if is_order else z3.IntSort(self._context)

        def value(symbol: Any) -> Any:
            """Return a symbol's value in the model, or a null pointer if it has none.

            This uses z3's C interface, since its Python objects would cost more than the round.
            """
            constant = z3.Z3_mk_func_decl(context, symbol, 0, None, sort.ast)
            return z3.Z3_model_get_const_interp(context, model.model, constant)

        def holds(variable: int) -> bool:
            found = value(z3.Z3_mk_int_symbol(context, variable))
            return bool(found) and z3.Z3_get_bool_value(context, found) == z3.Z3_L_TRUE

        def number(name: str) -> int:
            found = value(z3.Z3_mk_string_symbol(context, name))
            return int(z3.Z3_get_numeral_string(context, found)) if found else 0

        return encoding.levels(holds) if is_order else encoding.levels(number)
