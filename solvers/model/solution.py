"""The solution that a built-in solver returns: a read-only mapping from unknowns to values.

It holds an array of levels. Names and exact numbers are only produced when the mapping is read.
"""

from collections.abc import Hashable, ItemsView, Iterator, Mapping, ValuesView
from dataclasses import replace
from functools import cached_property
from typing import Any

from .errors import InputError
from .numbers.exact import Number
from .numbers.rationals import Array, Rationals, affine
from .sets.value_sets import ValueSets
from .system import System, columns_of, number_of


class Solution(Mapping[Any, Number]):
    """A value for each unknown of `system`. Unknown `i` has the level `levels[i]`.

    `step`, if given, replaces the step of the system's grid. A solution over the real numbers needs
    this, since its values may lie between the points of that grid.
    """

    def __init__(self, system: System, levels: Array, step: Number | None = None) -> None:
        self.system = system
        self.levels = levels
        self.step = step

    def mirrored(self, system: System) -> "Solution":
        """Return the negated values as a solution of `system`, the mirror of `self.system`."""
        sets = columns_of(system).sets
        top = sets.span if self.step is None else int(sets.span * sets.step / self.step)
        return Solution(system, affine(self.levels, -1, top), self.step)

    def belongs_to(self, system: System) -> bool:
        """Return whether `levels` are positions on the grid of `system`, for its unknowns."""
        return self.step is None and columns_of(self.system) is columns_of(system)

    @cached_property
    def _sets(self) -> ValueSets:
        sets = columns_of(self.system).sets
        return sets if self.step is None else replace(sets, step=self.step)

    def numbers(self) -> Rationals:
        """Return the values in the order of the unknowns."""
        return self._sets.values(self.levels)

    @cached_property
    def _as_dict(self) -> dict[Any, Number]:
        return dict(zip(self.system.unknowns, self.numbers().tolist(), strict=True))

    def __getitem__(self, name: Hashable) -> Number:
        try:
            return self._sets.value(self.levels[number_of(self.system, name)])
        except InputError:
            raise KeyError(name) from None

    def __iter__(self) -> Iterator[Any]:
        return iter(self.system.unknowns)

    def __len__(self) -> int:
        return len(self.levels)

    def items(self) -> ItemsView[Any, Number]:
        return self._as_dict.items()

    def values(self) -> ValuesView[Number]:
        return self._as_dict.values()

    def __repr__(self) -> str:
        return repr(self._as_dict) if len(self) <= 1000 else f"<solution of {len(self):,} unknowns>"
