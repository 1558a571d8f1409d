"""What a pattern is, and the system that it gives for a length."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...solvers import System
from ...solvers.model.columns import Columns
from ...solvers.model.numbers.rationals import Array, Rationals
from ...solvers.model.sets.number_set import NumberSet
from ...solvers.model.sets.value_sets import ValueSets
from ...solvers.model.system import system_of
from ..draw import Draw
from ..recipe import Draft

COLUMNS = "abcd"
# A place is an index into a column, as Python writes it. It is `offset + factor * i` in layer i.
PLACES = {
    "[i]": (0, 1),
    "[i + 1]": (1, 1),
    "[i + 2]": (2, 1),
    "[-1 - i]": (-1, -1),
    "[0]": (0, 0),
    "[-1]": (-1, 0),
}
ORDERS = ("by column", "by layer", "by column, backwards", "by layer, backwards", "shuffled")
# The kinds of set. A "range" is as long as all the negative bounds together, and a "long range" has
# 2^bits steps. "windows" cuts twice that "range" into L + 1 windows. "odd" is 0 and the odd numbers
# below 2L. With "parity", every second column has those, and the others the even numbers up to 2L.
RANGES = ("range", "long range", "2 values", "8 values")
WITH_GAPS = ("windows", "odd", "parity")
SHORTEST = 3  # the least length that has every place


class Rule(NamedTuple):
    """The constraint `left - right <= constant + per_layer * i + per_length * L + per_power * P`.

    A side is a column and a place, such as "a[i + 1]". P is 2^(L - i), as `Pattern.bits` explains.
    """

    left: str
    right: str
    constant: int = 0
    per_layer: int = 0
    per_length: int = 0
    per_power: int = 0

    @property
    def repeats(self) -> bool:
        """Whether a side depends on i. If none does, the rule gives one constraint, with i = 0."""
        return "i" in self.left + self.right


@dataclass(frozen=True)
class Pattern:
    rules: tuple[Rule, ...]
    numbering: str = ORDERS[0]  # the order of the unknowns
    listing: str = ORDERS[0]  # the order of the constraints, in which each rule counts as a column
    sets: str = RANGES[0]
    padded: bool = False  # whether a ring of constraints that always hold joins all the unknowns
    bits: int = 40  # if L exceeds this, the exponent of 2^(L - i) is scaled down to start here

    @cached_property
    def sides(self) -> list[str]:
        return [side for rule in self.rules for side in (rule.left, rule.right)]

    @cached_property
    def long_columns(self) -> list[str]:
        """The columns with L unknowns, which are those that have a place that depends on i."""
        return sorted({side[0] for side in self.sides if "i" in side})

    @cached_property
    def single_columns(self) -> list[str]:
        """The other columns that the rules name. Each has one unknown."""
        return sorted({side[0] for side in self.sides} - {*self.long_columns})

    @property
    def reach(self) -> int:
        """How many layers a rule looks ahead. The layers run from 0 to `L - 1 - reach`."""
        return max(0, *(PLACES[side[1:]][0] for side in self.sides))

    def draft(self, length: int, draw: Draw) -> Draft:
        """Return the system's draft for a length. Its set is one range, with any gaps filled in."""
        return self._draft(length, self._numbers(length, draw), draw)

    def system(self, length: int, seed: int = 0) -> System:
        """Return the system for a length. The seed matters only if an order is shuffled."""
        draw = Draw(seed)
        numbers = self._numbers(length, draw)
        n, left, right, bounds, values, *_ = self._draft(length, numbers, draw)
        sets = self._sets(length, int(values[-1]), n, [numbers[x] for x in sorted(numbers)])
        left, right = left.astype(np.uint32), right.astype(np.uint32)
        return system_of(Columns(range(n), left, right, Rationals.ratio(bounds), sets))

    def _numbers(self, length: int, draw: Draw) -> dict[str, Array]:
        """Return the numbers of each column's unknowns. Unless reordered, single ones come last."""
        count = len(self.long_columns)
        grid = np.arange(count * length).reshape(count, length)
        n = grid.size + len(self.single_columns)
        number = np.argsort(_in_order(self.numbering, grid, np.arange(grid.size, n), draw))
        columns = [*number[grid], *number[grid.size :, None]]
        return dict(zip(self.long_columns + self.single_columns, columns, strict=True))

    def _draft(self, length: int, numbers: dict[str, Array], draw: Draw) -> Draft:
        layers = np.arange(length - self.reach)
        powers = 2 ** ((length - layers) * min(length, self.bits) // length)
        blocks = []  # for each rule, its left sides, right sides and bounds
        for rule in sorted(self.rules, key=lambda rule: not rule.repeats):
            i = layers if rule.repeats else layers[:1]
            bounds = rule.constant + rule.per_layer * i + rule.per_length * length
            bounds += rule.per_power * powers[i]
            blocks.append([_at(numbers, rule.left, i), _at(numbers, rule.right, i), bounds])
        table = np.concatenate(blocks, axis=1)
        repeating = sum(rule.repeats for rule in self.rules)
        grid = np.arange(repeating * len(layers)).reshape(repeating, len(layers))
        table = table[:, _in_order(self.listing, grid, np.arange(grid.size, table.shape[1]), draw)]

        n = sum(map(len, numbers.values()))
        top = self._top(length, depth=-int(np.minimum(table[2], 0).sum()))
        if self.padded:
            ring = [np.arange(n), np.arange(1, n + 1) % n, np.full(n, top)]
            table = np.concatenate([table, ring], axis=1)
        left, right, bounds = np.ascontiguousarray(table)
        return Draft(n, left, right, bounds, range(top + 1))

    def _top(self, length: int, depth: int) -> int:
        """Return the highest value. `depth` is how far all the negative bounds together reach."""
        return {
            "range": depth,
            "long range": 2**self.bits,
            "2 values": 1,
            "8 values": 7,
            "windows": (depth // length + 2) * (2 * length + 1) - 1,
            "odd": 2 * length - 1,
            "parity": 2 * length,
        }[self.sets]

    def _sets(self, length: int, top: int, n: int, columns: list[Array]) -> ValueSets:
        if self.sets in RANGES:
            return ValueSets.of(NumberSet.of_windows(np.array([0]), np.array([top])))
        if self.sets == "windows":
            width = (top + 1) // (2 * length + 1)
            low = np.arange(0, top, 2 * width)
            return ValueSets.of(NumberSet.of_windows(low, low + width - 1))
        odd, even = np.append(0, np.arange(1, 2 * length, 2)), np.arange(0, top + 1, 2)
        sets = [odd] if self.sets == "odd" else [even, odd][: len(columns)]
        which = np.zeros(n, np.int64)
        for column in columns[1::2]:
            which[column] = len(sets) - 1
        values, owner = np.concatenate(sets), np.repeat(range(len(sets)), [*map(len, sets)])
        return ValueSets.of(NumberSet.of_windows(values, values), owner, which)


def _at(numbers: dict[str, Array], side: str, layers: Array) -> Array:
    offset, factor = PLACES[side[1:]]
    return numbers[side[0]][offset + factor * layers]


def _in_order(order: str, grid: Array, rest: Array, draw: Draw) -> Array:
    """Return the items of `grid`, which has a row for each column, and then `rest`, in an order."""
    items = np.concatenate([(grid.T if "layer" in order else grid).ravel(), rest])
    if order == "shuffled":
        return items[draw.permutation(len(items))]
    return items[::-1] if "backwards" in order else items
