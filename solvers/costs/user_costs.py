"""The costs and soft constraints that a user gives: checked, scaled to a grid, and added up."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cache
from typing import Any

import numpy as np

from ..model.errors import InputError, at, excerpt
from ..model.inputs.foreign import cells_of, rows_of
from ..model.numbers.exact import Number, exact, infinity, plain, show, upper_bound
from ..model.numbers.rationals import Array, common_denominator, integers
from ..model.result import Status
from ..model.sets.value_sets import ValueSets
from ..model.solution import Solution
from ..model.system import System, number_of
from .objective import Objective, Soft, Unsolved

_ROW = "(x, y, bound, weight)"


class UserCosts:
    """`weights` and `functions` are by the unknown's number, and so are the two sides in `soft`."""

    def __init__(
        self, system: System, cost: Mapping[Any, Any] | None, soft: Iterable[Sequence[Any]]
    ) -> None:
        if cost is not None and not isinstance(cost, Mapping):
            raise InputError(
                f"cost: {excerpt(cost)} is not a mapping from unknowns to numbers or functions"
            )
        self._system = system
        self.weights: dict[int, Number] = {}
        self.functions: dict[int, Callable[[Number], Any]] = {}
        remembering = {}  # a function that many unknowns share is called once for each value
        for name, given in (cost or {}).items():
            with at(f"cost[{excerpt(name)}]"):
                i = number_of(system, name)
                if callable(given):
                    self.functions[i] = remembering.setdefault(id(given), cache(given))
                elif isinstance(given, Mapping):
                    raise InputError("a table of costs goes in a function: lambda v: table[v]")
                else:
                    self.weights[i] = exact(given)
        with at("soft"):
            rows = rows_of(soft, _ROW)
        self.soft: list[tuple[int, int, Number, Number]] = []
        for position, row in enumerate(rows):
            try:
                self._add_soft(*cells_of(row, 4, _ROW))
            except InputError as error:
                raise InputError(f"soft constraint {position}, {excerpt(row)}: {error}") from None

    def _add_soft(self, x: Any, y: Any, bound: Any, weight: Any) -> None:
        sides = number_of(self._system, x), number_of(self._system, y)
        if (weight := exact(weight)) < 0:
            raise InputError(f"the weight {show(weight)} is negative")
        if (bound := upper_bound(bound)) is not None and weight:
            self.soft.append((*sides, bound, weight))

    def total(self, solution: Solution) -> Number:
        """Add up the cost of a solution from the numbers as they were given."""
        value = solution.numbers().tolist()
        return plain(
            sum(weight * value[i] for i, weight in self.weights.items())
            + sum(self._cost_of(i, value[i]) for i in self.functions)
            + sum(w * max(0, value[x] - value[y] - bound) for x, y, bound, w in self.soft)
        )

    def soft_sides(self, step: Number) -> tuple[Array, Array]:
        """Return the left and the right unknowns of the soft constraints in `objective`."""
        rows = self._soft_in_levels(step)
        return integers([row[0] for row in rows]), integers([row[1] for row in rows])

    def _soft_in_levels(self, step: Number) -> list[tuple[int, int, int, Number]]:
        return [each for row in self.soft for each in _on_grid(*row, step)]

    def objective(self, sets: ValueSets) -> Objective:
        """Scale the costs to whole numbers. Each function is called for every value of its set."""
        tabled = np.array(list(self.functions), np.int64)
        owners, levels = sets.each_value(tabled)
        pairs = zip(tabled[owners].tolist(), sets.values(levels).tolist(), strict=True)
        table = [self._cost_of(i, value) for i, value in pairs]
        weights, soft = (
            [w * sets.step for w in self.weights.values()],
            self._soft_in_levels(sets.step),
        )
        prices = [row[3] for row in soft]
        try:
            scale = common_denominator(each.denominator for each in (*table, *weights, *prices))
        except InputError as error:
            raise Unsolved(Status.UNSUPPORTED, f"in the costs, {error}") from None

        def whole(numbers: list[Number]) -> Array:
            return integers([int(number * scale) for number in numbers])

        every_weight = np.zeros(self._system.n, whole(weights).dtype)
        every_weight[list(self.weights)] = whole(weights)
        left, right, bound = (integers([int(row[i]) for row in soft]) for i in range(3))
        return Objective(
            every_weight, tabled, whole(table), Soft(left, right, bound, whole(prices))
        )

    def _cost_of(self, i: int, value: Number) -> Number:
        def place() -> str:
            return f"cost[{excerpt(self._system.unknowns[i])}] at the value {show(value)}"

        try:
            given = self.functions[i](value)
        except Exception as error:
            error.add_note(f"This came from {place()}.")
            raise
        if type(given) is int or isinstance(given, bool | np.bool_):
            return int(given)
        with at(place()):
            if infinity(given) > 0:
                raise InputError(
                    "a cost must be finite; to forbid a value, leave it out of the set"
                )
            return exact(given)


def _on_grid(
    x: int, y: int, bound: Number, weight: Number, step: Number
) -> Iterator[tuple[int, int, int, Number]]:
    """A bound between two levels costs the same as a weighted mix of the bounds at both."""
    below = math.floor(in_levels := Fraction(bound) / step)
    share = in_levels - below
    yield x, y, below, weight * step * (1 - share)
    if share:
        yield x, y, below + 1, weight * step * share
