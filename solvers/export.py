"""A system as a pysmt formula or a CP-SAT model, in the user's own units, for them to extend.

The solvers `pysmt` and `cpsat` do not use this. They work on the integer grid, which suits them
better and takes fractions too.
"""

import math
from collections.abc import Iterator
from itertools import count, pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

from .model.columns import Columns
from .model.errors import InputError, shown
from .model.sets.number_set import NumberSet
from .model.system import System, columns_of
from .smt.pysmt_terms import differences, within

if TYPE_CHECKING:
    from ortools.sat.python.cp_model import CpModel, IntVar
    from pysmt.fnode import FNode

_LISTED = 1000  # values up to which a set with a step is listed, and needs no second variable
# SMT-LIB has a meaning for these, so a formula with such a symbol could not be saved.
_RESERVED = {
    "_",
    "true",
    "false",
    "not",
    "and",
    "or",
    "xor",
    "ite",
    "distinct",
    "abs",
    "div",
    "mod",
}


class _WholeSet(NamedTuple):
    """The numbers `origin + step * i`, for each `i` in one of the ascending `windows`."""

    origin: int
    step: int
    windows: list[tuple[int, int]]

    @property
    def ends(self) -> tuple[int, int]:
        low, high = self.windows[0][0], self.windows[-1][1]
        return self.origin + self.step * low, self.origin + self.step * high


def to_pysmt(system: System) -> "tuple[FNode, dict[Any, FNode]]":
    """Turn a system into a pysmt formula, to which you can add constraints of any kind.

    The formula is built in pysmt's current environment. Each symbol is new. It has its unknown's
    name, with a number after it if the environment has that name already.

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
        names = (f"{name}_{number}" if number > 1 or not name else name for number in count(1))
        free = next(each for each in names if each not in manager.symbols and each not in _RESERVED)
        return manager.Symbol(free, environment.type_manager.INT())

    symbols, formulas = [new_symbol(str(name)) for name in columns.names], []
    for symbol, (origin, step, windows) in zip(symbols, sets, strict=True):
        index = symbol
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
        InputError: A value is not a whole number, and the message says what to multiply by; or
            the values are too large for CP-SAT's 64 bits.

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
        if max(map(abs, each.ends)) >= 2**61:
            raise InputError(f"the values of {shown(name)} are too large for CP-SAT's 64 bits")
        domain = cp_model.Domain.from_intervals([list(window) for window in each.windows])
        if each.step == 1:
            variables.append(model.new_int_var_from_domain(domain, str(name)))
            continue
        variables.append(model.new_int_var(*each.ends, str(name)))
        index = model.new_int_var_from_domain(domain, f"{name}_steps")
        model.add(variables[-1] == each.origin + each.step * index)
    for x, y, bound in _rows(columns, sets):
        model.add(variables[x] - variables[y] <= bound)
    if reason := model.validate():
        raise InputError(f"the values are too large for CP-SAT's 64 bits: {reason[:200]}")
    return model, dict(zip(columns.names, variables, strict=True))


def _whole_sets(columns: Columns) -> list[_WholeSet]:
    """Return each unknown's set, or refuse the system if a value is not whole."""
    parts = columns.sets.every_part(columns.n)
    members = {part: columns.sets.members(part) for part in dict.fromkeys(parts)}
    # The two lowest values of a set's own grid fix the denominators of all its values.
    lowest = {part: (numbers.number(0), numbers.number(1)) for part, numbers in members.items()}
    factor = math.lcm(*(value.denominator for pair in lowest.values() for value in pair))
    for name, part in zip(columns.names, parts, strict=True) if factor > 1 else ():
        if any(value.denominator > 1 for value in lowest[part]):
            raise InputError(
                f"{shown(name)} has values that are not whole numbers; "
                f"multiply all the values and bounds by {factor}"
            )
    whole = {part: _whole_set(numbers) for part, numbers in members.items()}
    return [whole[part] for part in parts]


def _whole_set(numbers: NumberSet) -> _WholeSet:
    origin, step = int(numbers.number(0)), int(numbers.number(1) - numbers.number(0))
    windows = list(zip(numbers.windows.low.tolist(), numbers.windows.high.tolist(), strict=True))
    if step <= 1:
        return _WholeSet(0, 1, [(origin + low, origin + high) for low, high in windows])
    if numbers.count <= _LISTED:
        return _WholeSet(0, 1, [(int(value), int(value)) for value in numbers.tolist()])
    return _WholeSet(origin, step, windows)


def _rows(columns: Columns, sets: list[_WholeSet]) -> Iterator[tuple[int, int, int]]:
    """Yield the constraints that can be violated, each with a whole bound of modest size."""
    ends = [each.ends for each in sets]
    sides = (columns.left.tolist(), columns.right.tolist(), columns.bounds.tolist())
    for x, y, bound in zip(*sides, strict=True):
        least, most = (0, 0) if x == y else (ends[x][0] - ends[y][1], ends[x][1] - ends[y][0])
        if bound < most:
            yield x, y, max(math.floor(bound), least - 1)
