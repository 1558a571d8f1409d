"""What a file said that its system holds in another form, so that answers are true of the file."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from .numbers.exact import Number
from .numbers.rationals import Array, Rationals
from .sets.value_sets import ValueSets

_NONE = np.empty(0, np.int64)


class BoundLines(NamedTuple):
    """Lines such as `y <= 4`, which a system holds in its sets. Bound `i` says that
    `signs[i] * unknowns[i] <= numbers[i]`, or `<` if it is strict. An equality is two."""

    lines: Array = _NONE
    unknowns: Array = _NONE
    signs: Array = _NONE
    numbers: Rationals = Rationals.ratio(_NONE)
    strict: Array = _NONE > 0


@dataclass(frozen=True, eq=False)
class Source:
    lines: Array  # the line of each constraint, from 1
    text: str | None = None  # the whole file
    in_rows: bool = True  # its constraints are rows of a table, which are no use to quote
    set_lines: Array = field(default_factory=lambda: _NONE.reshape(0, 2))  # (line, unknown)
    bound_lines: BoundLines = field(default_factory=BoundLines)
    # `x - y < b` is held as `<=` the next difference that the values allow. Over the reals that
    # is another constraint, so `b` is kept here by position.
    strict: dict[int, Number] = field(default_factory=dict)
    # A line such as `y <= -1` that leaves y no value is held as `y - y <= -1` at these positions.
    emptying: frozenset[int] = frozenset()
    declared: ValueSets | None = None  # the sets before the bound lines narrowed them
    values_line: int | None = None  # the line of the set that the unknowns share

    def mirrored(self) -> "Source":
        return replace(self, bound_lines=self.bound_lines._replace(signs=-self.bound_lines.signs))
