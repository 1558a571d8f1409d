"""Exporting a system as a pysmt formula or a CP-SAT model that the user can extend.

The variables hold values in the user's own units, which must therefore be whole numbers. The
solvers `pysmt` and `cpsat` do not use this module. They work with levels, which suits them better
and allows fractional values too.
"""

import math
import re
from collections.abc import Iterator
from itertools import chain, count, pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from .model.columns import Columns
from .model.errors import InputError, shown
from .model.sets.value_sets import ValueSets
from .model.system import System, columns_of
from .smt.pysmt_terms import differences, within

if TYPE_CHECKING:
    from ortools.sat.python.cp_model import CpModel, IntVar
    from pysmt.fnode import FNode

# A set whose step is above 1 is listed value by value if it has at most this many values. A larger
# one is written as `origin + step * index`, with a second variable for the index.
_MOST_LISTED = 1000
# SMT-LIB has its own meaning for these words, so a saved formula with a symbol of such a name would
# be refused. So would a name such as `check-sat`, `@a` or `-1`, and one with a `|` or a backslash.
_RESERVED_WORDS = (
    "_ ! as exists forall lambda let match par BINARY DECIMAL HEXADECIMAL NUMERAL STRING "
    "assert echo exit include pop push reset simplify true false not and or xor ite distinct "
    "=> = - + * / < <= > >= abs div mod divisible to_real to_int is_int Bool Int Real"
)
_RESERVED = frozenset(_RESERVED_WORDS.split())
_COMMAND = re.compile(r"(?:block|check|declare|define|find|get|reset|set)-")
_NOT_IN_A_SYMBOL = re.compile(r"^[@.]|^-(?=[0-9])|[|\\]")


def to_pysmt(system: System) -> "tuple[FNode, dict[Any, FNode]]":
    """Turn a system into a pysmt formula, to which you can add constraints of any kind.

    The formula is built in pysmt's current environment. Each unknown gets a new symbol with the
    same name. If that name is taken or reserved, a number is added: `a` becomes `a_2`. A character
    that SMT-LIB forbids becomes `_`.

    Args:
        system: The system. Its values must be whole numbers; its bounds need not be.

    Returns:
        The formula, whose models are the solutions of the system, and a mapping from each
        unknown to the integer symbol that holds its value.

    Raises:
        InputError: A value is not a whole number. The message says what to multiply by.

    >>> from pysmt.shortcuts import And, Equals, Int, Plus, get_model
    >>> formula, symbols = to_pysmt(System([("x", "y", -1)], values=[0, 2, 5]))
    >>> model = get_model(And(formula, Equals(Plus(symbols["x"], symbols["y"]), Int(5))))
    >>> model.get_py_value(symbols["x"]), model.get_py_value(symbols["y"])
    (0, 5)
    """
    from pysmt.environment import get_env

    columns, environment = columns_of(system), get_env()
    sets, manager = _whole_sets(columns), environment.formula_manager

    def new_symbol(name: str) -> Any:
        name = _NOT_IN_A_SYMBOL.sub("_", name)
        names = (f"{name}_{number}" for number in count(2))
        if name and name not in _RESERVED and not _COMMAND.match(name):
            names = chain([name], names)
        free = next(each for each in names if each not in manager.symbols)
        return manager.Symbol(free, environment.type_manager.INT())

    symbols, formulas = [new_symbol(str(name)) for name in columns.names], []
    for symbol, each in zip(symbols, sets, strict=True):
        index, origin, step, windows = symbol, each.origin, each.step, _windows(each)
        if step > 1:
            index = new_symbol(f"{symbol.symbol_name()}_steps")
            steps = manager.Times(manager.Int(step), index)
            formulas.append(manager.Equals(symbol, manager.Plus(manager.Int(origin), steps)))
        gaps = ((below[1], above[0]) for below, above in pairwise(windows))
        formulas += within(manager, index, windows[0][0], gaps, windows[-1][1])
    formulas += differences(manager, symbols, _rows(columns, sets))
    return manager.And(formulas), dict(zip(columns.names, symbols, strict=True))


def to_cpsat(system: System) -> "tuple[CpModel, dict[Any, IntVar]]":
    """Turn a system into a CP-SAT model, to which you can add constraints and an objective.

    Args:
        system: The system. Its values must be whole numbers; its bounds need not be.

    Returns:
        A `CpModel` with no objective, whose solutions are those of the system, and a mapping from
        each unknown to the integer variable that holds its value.

    Raises:
        InputError: The values are too large for CP-SAT's 64 bits, or a value is not a whole
            number. In the second case the message says what to multiply by.

    >>> from ortools.sat.python import cp_model
    >>> model, variables = to_cpsat(System([("x", "y", -1)], values=[0, 2, 5]))
    >>> _ = model.add(variables["x"] + variables["y"] == 5)
    >>> solver = cp_model.CpSolver()
    >>> solver.solve(model) == cp_model.OPTIMAL, solver.value(variables["y"])
    (True, 5)
    """
    from ortools.sat.python import cp_model

    columns, model, variables = columns_of(system), cp_model.CpModel(), []
    sets = _whole_sets(columns)
    for name, each in zip(columns.names, sets, strict=True):
        if max(map(abs, _ends(each))) >= 2**61:
            raise InputError(f"the values of {shown(name)} are too large for CP-SAT's 64 bits")
        domain = cp_model.Domain.from_intervals(_windows(each))
        if each.step == 1:
            variables.append(model.new_int_var_from_domain(domain, str(name)))
            continue
        variables.append(model.new_int_var(*_ends(each), str(name)))
        index = model.new_int_var_from_domain(domain, f"{name}_steps")
        model.add(variables[-1] == int(each.origin) + int(each.step) * index)
    for x, y, bound in _rows(columns, sets):
        model.add(variables[x] - variables[y] <= bound)
    if reason := model.validate():
        raise InputError(f"the values are too large for CP-SAT's 64 bits: {reason[:200]}")
    return model, dict(zip(columns.names, variables, strict=True))


def _whole_sets(columns: Columns) -> list[ValueSets]:
    """Return each unknown's set in its exported form. Raise InputError if a value is not whole."""
    slices = columns.sets.every_slice(columns.n)
    distinct = {set_slice: columns.sets.alone(set_slice) for set_slice in dict.fromkeys(slices)}
    # Each value is the origin plus a whole number of steps, so only those two need to be whole.
    scales = {
        set_slice: math.lcm(each.origin.denominator, each.step.denominator)
        for set_slice, each in distinct.items()
    }
    for name, set_slice in zip(columns.names, slices, strict=True):
        if scales[set_slice] > 1:
            raise InputError(
                f"{shown(name)} has values that are not whole numbers; "
                f"multiply all the values and bounds by {math.lcm(*scales.values())}"
            )
    exported = {set_slice: _in_own_units(each) for set_slice, each in distinct.items()}
    return [exported[set_slice] for set_slice in slices]


def _in_own_units(value_set: ValueSets) -> ValueSets:
    """Return the set with origin 0 and step 1, so that its levels are the values themselves.

    A large set whose step is above 1 is returned unchanged, since each value would need a window.
    """
    if value_set.step > 1 and value_set.total > _MOST_LISTED:
        return value_set
    listed = value_set if value_set.step == 1 else value_set.by_value(0)
    return ValueSets(
        0, 1, value_set.values(listed.low).num, value_set.values(listed.high).num, value_set.span
    )


def _windows(value_set: ValueSets) -> list[list[int]]:
    return np.stack([value_set.low, value_set.high], axis=1).tolist()


def _ends(value_set: ValueSets) -> tuple[int, int]:
    """Return the least and the greatest value of a set."""
    return int(value_set.value(value_set.low[0])), int(value_set.value(value_set.high[-1]))


def _rows(columns: Columns, sets: list[ValueSets]) -> Iterator[tuple[int, int, int]]:
    """Yield `(x, y, bound)` for each constraint that some values would violate.

    The bound is rounded down to a whole number. To keep it small, a bound that no values can meet
    is raised to just below the least possible difference.
    """
    ends = [_ends(each) for each in sets]
    sides = (columns.left.tolist(), columns.right.tolist(), columns.bounds.tolist())
    for x, y, bound in zip(*sides, strict=True):
        least, most = (0, 0) if x == y else (ends[x][0] - ends[y][1], ends[x][1] - ends[y][0])
        if bound < most:
            yield x, y, max(math.floor(bound), least - 1)
