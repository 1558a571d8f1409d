"""The costs and soft constraints as a user gives them to `minimize`.

This module checks them, converts them to an `Objective` in whole numbers, and adds up the cost of
a solution. The objective has one unknown more than the system. It is the last, and stands for zero
in deadlines.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np

from ..model.errors import InputError, at, excerpt
from ..model.inputs.foreign import cells_of, flat_array, has_items, is_array, items_of, rows_of
from ..model.numbers.exact import Number, NumberLike, exact, plain, show, upper_bound
from ..model.numbers.rationals import Array, common_denominator, integers
from ..model.result import Status
from ..model.sets.grid import Grid
from ..model.sets.value_sets import SetSlices, ValueSets
from ..model.solution import Solution
from ..model.system import System, columns_of, number_of
from .cost_functions import CostFunction, cost_function
from .objective import Objective, Soft, Unsolved
from .progress import Limit

# The cost of one unknown: a weight, or a function or a mapping from its value to a cost.
Cost = NumberLike | Callable[[Any], NumberLike] | Mapping[Any, NumberLike]
# A soft constraint `(x, y, bound, weight)`, as a tuple, a list or a row of an array.
SoftRow = tuple[Hashable, Hashable, NumberLike, NumberLike] | Iterable[Hashable]

_COLUMNS = ["x", "y", "bound", "weight"]
_ROW = "(x, y, bound, weight)"


class UserCosts:
    """A user's costs, checked, with each unknown given by its position in `system.unknowns`.

    Attributes:
        weights: The weight of each unknown whose cost is a number.
        functions: The function of each unknown whose cost is a function or a mapping.
        soft: Rows `(x, y, bound, weight)`, without those of weight 0 or with an infinite bound.
        soft_in_levels: The same constraints as rows with whole bounds, in levels.
        scale: By what `objective` has multiplied the costs.
    """

    def __init__(self, system: System, cost: Any, soft: Any) -> None:
        self._system, self._zero = system, system.n
        self.weights: dict[int, Number] = {}
        self.functions: dict[int, CostFunction] = {}
        self.scale = 1
        with at("cost"):
            items = list(_cost_items(system, cost))
        shared: dict[int, CostFunction] = {}  # by the identity of the user's function or mapping
        for name, given in items:
            try:
                i = number_of(system, name)
                if type(given) is int or not (callable(given) or has_items(given)):
                    self.weights[i] = exact(given)
                    continue
                if id(given) not in shared:
                    shared[id(given)] = cost_function(given)
                self.functions[i] = shared[id(given)]
            except InputError as error:
                raise InputError(f"cost[{excerpt(name)}]: {error}") from None
        with at("soft"):
            rows = _soft_rows(soft)
        self.soft: list[tuple[int, int, Number, Number]] = []
        for position, row in enumerate(rows):
            try:
                self._add_soft(*cells_of(row, len(_COLUMNS), _ROW))
            except InputError as error:
                raise InputError(f"soft constraint {position}, {excerpt(row)}: {error}") from None
        self.soft_in_levels = list(self._with_whole_bounds(columns_of(system).sets))

    def _add_soft(self, x: Any, y: Any, bound: Any, weight: Any) -> None:
        if x is None and y is None and None not in self._system.unknowns:
            raise InputError("it names no unknown")
        sides = self._side(x), self._side(y)
        if (weight := exact(weight)) < 0:
            raise InputError(f"the weight {show(weight)} is negative")
        if (bound := upper_bound(bound)) is not None and weight:
            self.soft.append((*sides, bound, weight))

    def _side(self, name: Any) -> int:
        try:
            return number_of(self._system, name)
        except InputError:
            if name is None:
                return self._zero
            raise

    def _with_whole_bounds(self, sets: ValueSets) -> Iterator[tuple[int, int, int, Number]]:
        """Convert each soft constraint to levels, as one or two rows with whole bounds.

        A bound between two levels costs the same as a weighted mix of those two. For example, with
        a step of 1, the bound 2.25 at weight 4 becomes 2 at weight 3, and 3 at weight 1.
        """
        for x, y, bound, weight in self.soft:
            # The unknown for zero stands at level 0, whose value is the origin.
            shifted = bound + sets.origin * ((x == self._zero) - (y == self._zero))
            below, rest = divmod(shifted, sets.step)
            yield x, y, int(below), weight * (sets.step - rest)
            if rest:
                yield x, y, int(below) + 1, weight * rest

    def total(self, solution: Solution) -> Number:
        """Return the cost of a solution in the user's own units, from the unscaled numbers."""
        value = [*solution.numbers().tolist(), 0]
        return plain(
            sum(weight * value[i] for i, weight in self.weights.items())
            + sum(self._cost_of(i, value[i]) for i in self.functions)
            + sum(w * max(0, value[x] - value[y] - bound) for x, y, bound, w in self.soft)
        )

    def soft_sides(self) -> tuple[Array, Array]:
        """Return the left and the right unknowns of the soft constraints that `objective` makes."""
        left, right = ([row[side] for row in self.soft_in_levels] for side in (0, 1))
        return np.array(left, np.int64), np.array(right, np.int64)

    def objective(self, sets: ValueSets, limit: Limit) -> Objective:
        """Return the costs scaled to whole numbers, for the sets of `with_zero`'s grid.

        This calls each unknown's cost function for every value that `sets` gives the unknown.
        """
        tabled = np.array(list(self.functions), np.int64)
        owners, levels = sets.each_value(tabled)
        table = []
        for i, value in zip(tabled[owners].tolist(), sets.values(levels).tolist(), strict=True):
            limit.check()
            table.append(self._cost_of(i, value))
        weights = [w * sets.step for w in self.weights.values()]
        prices = [row[3] for row in self.soft_in_levels]
        try:
            self.scale = common_denominator(x.denominator for x in (*table, *weights, *prices))
        except InputError as error:
            raise Unsolved(Status.UNSUPPORTED, f"in the costs, {error}") from None

        def whole(numbers: list[Number]) -> Array:
            return integers([int(number * self.scale) for number in numbers])

        given_weights = whole(weights)
        every_weight = np.zeros(self._zero + 1, given_weights.dtype)
        every_weight[list(self.weights)] = given_weights
        bounds = integers([row[2] for row in self.soft_in_levels])
        soft = Soft(*self.soft_sides(), bounds, whole(prices))
        return Objective(every_weight, tabled, whole(table), soft)

    def _cost_of(self, i: int, value: Number) -> Number:
        try:
            return self.functions[i](value)
        except Exception as error:
            place = f"cost[{excerpt(self._system.unknowns[i])}] at the value {show(value)}"
            if isinstance(error, InputError):
                raise InputError(f"{place}: {error}") from None
            error.add_note(f"This came from {place}.")
            raise


def with_zero(grid: Grid) -> Grid:
    """Return the grid with a further unknown, which can only stand at level 0."""
    sets = grid.sets
    window = np.argmin(sets.low)
    ends = zip(sets.ends(grid.n), (window, window, 0, 0), strict=True)
    slices = SetSlices(*(np.append(column, end) for column, end in ends))
    return replace(grid, n=grid.n + 1, sets=replace(sets, slices=slices))


def _cost_items(system: System, cost: Any) -> Iterable[tuple[Any, Any]]:
    """Return the pairs of an unknown and its cost, from a mapping, a Series or an array."""
    if cost is None or has_items(cost):
        return () if cost is None else items_of(cost)
    if not is_array(cost) and not isinstance(cost, list | tuple):
        raise InputError(f"{excerpt(cost)} is not a mapping from unknowns to their costs")
    costs = flat_array(cost) if is_array(cost) else cost
    if len(costs) != system.n:
        raise InputError(f"has {len(costs):,} items, but the system has {system.n:,} unknowns")
    return zip(system.unknowns, costs, strict=True)


def _soft_rows(soft: Any) -> Iterable[Any]:
    """Return the rows of the soft constraints. In a DataFrame, a missing name becomes None."""
    if not hasattr(soft, "columns"):
        if isinstance(soft, tuple) and len(soft) == len(_COLUMNS) and isinstance(soft[-1], Real):
            raise InputError(f"{excerpt(soft)} is a single row; put it into a list")
        return () if soft is None else rows_of(soft, _ROW)
    if missing := [name for name in _COLUMNS if name not in list(soft.columns)]:
        raise InputError(f"the table has no column {missing[0]}; it needs {', '.join(_COLUMNS)}")
    sides = []
    for column in (soft["x"], soft["y"]):
        # Whole numbers beside a missing cell have become floats, which this undoes.
        names = column.convert_dtypes().astype(object)
        sides.append(names.where(column.notna(), None).tolist())
    return zip(*sides, flat_array(soft["bound"]), flat_array(soft["weight"]), strict=True)
