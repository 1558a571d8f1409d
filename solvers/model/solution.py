"""An assignment of values, held as levels and turned into names and numbers only when read."""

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
    """`step` replaces the size of a level, for real solutions that lie between the values."""

    def __init__(self, system: System, levels: Array, step: Number | None = None) -> None:
        self.system = system
        self.levels = levels
        self.step = step

    def mirrored(self, system: System) -> "Solution":
        """The negated values, as a solution of `system`, which is the mirror of this one's."""
        sets = columns_of(system).sets
        top = sets.span if self.step is None else int(sets.span * sets.step / self.step)
        return Solution(system, affine(self.levels, -1, top), self.step)

    def belongs_to(self, system: System) -> bool:
        """Whether the levels can be read as those of `system`."""
        return self.step is None and columns_of(self.system) is columns_of(system)

    @cached_property
    def _sets(self) -> ValueSets:
        sets = columns_of(self.system).sets
        return sets if self.step is None else replace(sets, step=self.step)

    def numbers(self) -> Rationals:
        """The values in the order of the unknowns."""
        return self._sets.values(self.levels)

    @cached_property
    def _whole(self) -> dict[Any, Number]:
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
        return self._whole.items()

    def values(self) -> ValuesView[Number]:
        return self._whole.values()

    def __repr__(self) -> str:
        return repr(self._whole) if len(self) <= 1000 else f"<solution of {len(self):,} unknowns>"
