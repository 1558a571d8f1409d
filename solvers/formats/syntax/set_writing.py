"""Writes the lines that declare a system's unknowns and their sets, for `.dc` and CSV files."""

from collections import Counter
from collections.abc import Iterator
from functools import cache
from itertools import compress, starmap
from typing import NamedTuple

import numpy as np

from ...model.columns import Columns
from ...model.inputs.set_text import show_set
from ...model.numbers.exact import show
from ...model.sets.value_sets import ValueSets
from ..bulk.rows import by_appearance

_FEW_WINDOWS = 9  # A set with more windows than this is long.
# Past this many windows, a set is first put on its own grid, where evenly spaced values become a
# single window.
_MANY_WINDOWS = 1001
_NAMES_IN_A_LINE = 1000


class _Slice(NamedTuple):
    """One set in `ValueSets`: its first and last window, and its lowest and highest level."""

    first: int
    last: int
    bottom: int
    top: int

    @property
    def windows(self) -> int:
        return self.last - self.first + 1

    def is_cut_from(self, other: "_Slice") -> bool:
        """Return whether this set is `other` without some values at its ends."""
        same_windows = other.first <= self.first and self.last <= other.last
        return same_windows and other.bottom <= self.bottom and self.top <= other.top


def declaration_lines(columns: Columns, names: list[str], separator: str) -> Iterator[str]:
    """Yield the `values:` line, any `unknowns:` lines, and the unknowns' own sets and bounds.

    `names` are already quoted where they need it, and `separator` goes between the items of a list.
    The lines have no line ends. A long set that is cut from the shared set is written as bounds.
    """
    sets = columns.sets

    @cache
    def set_text(each: _Slice) -> str:
        if each.windows <= _MANY_WINDOWS:
            return separator.join(show_set(sets, each))
        alone = sets.alone(each)
        return separator.join(show_set(alone, alone.slice_of(0)))

    slices = [] if sets.slices is None else [*starmap(_Slice, sets.every_slice(columns.n))]
    shared = _choose_shared_set(sets, slices)
    yield f"values: {set_text(shared)}"
    # List the unknowns only if the constraints do not name them all in the right order.
    pairs = np.stack([columns.left, columns.right], axis=1)
    if not np.array_equal(by_appearance(pairs, columns.n), np.arange(columns.n)):
        for start in range(0, columns.n, _NAMES_IN_A_LINE):
            yield f"unknowns: {separator.join(names[start : start + _NAMES_IN_A_LINE])}"
    for name, own in zip(names, slices, strict=False):
        if own.windows > _FEW_WINDOWS and own.is_cut_from(shared):
            if own.bottom > shared.bottom:
                yield f"{name} >= {show(sets.value(own.bottom))}"
            if own.top < shared.top:
                yield f"{name} <= {show(sets.value(own.top))}"
        elif set_text(own) != set_text(shared):
            yield f"{name} in {{{set_text(own)}}}"


def _choose_shared_set(sets: ValueSets, slices: list[_Slice]) -> _Slice:
    """Return the set for the `values:` line, given the unknowns' own sets if they have any.

    It is the set from which most of the long sets were cut, or else the most common set.
    """
    if sets.slices is None:
        return _Slice(*sets.slice_of(0))
    if not slices:  # There are no unknowns, so any window will do.
        return _Slice(0, 0, int(sets.low[0]), int(sets.high[0]))
    long_sets = [each for each in slices if each.windows > _FEW_WINDOWS]
    if not long_sets:
        return Counter(slices).most_common(1)[0][0]
    # A block is a run of windows that ascend with gaps between them. Sets that were cut from the
    # same set lie in the same block.
    starts_a_block = sets.low[1:] <= sets.high[:-1] + 1
    block_of_window = np.append(0, np.cumsum(starts_a_block))
    blocks = block_of_window[[each.first for each in long_sets]]
    most_used = np.bincount(blocks).argmax()
    firsts, lasts, bottoms, tops = zip(*compress(long_sets, blocks == most_used), strict=True)
    return _Slice(min(firsts), max(lasts), min(bottoms), max(tops))
