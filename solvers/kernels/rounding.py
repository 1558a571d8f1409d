"""Rounding a ceiling down to the greatest level that an unknown's set allows.

There are three methods, and `choose_rounding` picks one for the whole system:

- If all unknowns share one window, every level from 0 to the top is allowed, and none is rounded.
- If they share several windows, and the top level is at most m, a table gives the answer.
- Otherwise the windows are searched, downward from the window that the unknown is in.
"""

from typing import Any, NamedTuple

import numpy as np

from ..model.numbers.rationals import Array
from ..model.sets.grid import Grid
from .gallop import gallop_down
from .jit import helper

_NONE = np.empty(0, np.int64)


class Rounding(NamedTuple):
    """The arrays that rounding needs. Some are empty, depending on the method in use.

    `table` is filled only for the table, and `first`, `bottom` and `window` only for the search.
    """

    table: Array  # for each ceiling, the greatest level at or under it
    low: Array  # the lowest level of each window
    high: Array  # the highest level of each window
    first: Array  # each unknown's lowest window
    bottom: Array  # each unknown's lowest level
    window: Array  # the window that holds each unknown's present level


def no_rounding() -> Rounding:
    """Return the rounding for a set that holds every whole number from 0 up."""
    return Rounding(_NONE, _NONE, _NONE, _NONE, _NONE, _NONE)


def level_type(grid: Grid) -> type:
    """Return the narrowest integer type that holds the levels, which compiled code uses.

    Random reads are over three times faster when the array stays in the processor's cache. Levels
    beyond 64 bits get `object`, and cannot be compiled for.
    """
    span = grid.sets.span
    if span < 2**15:
        return np.int8 if span < 2**7 else np.int16
    if span < 2**31:
        return np.int32
    return object if grid.wide else np.int64


def choose_rounding(grid: Grid, compiled: bool) -> tuple[Rounding, Array]:
    """Return the cheapest rounding for the grid's sets, and each unknown's top level."""
    sets, low, high = grid.sets, grid.sets.low, grid.sets.high
    kind = level_type(grid) if compiled else low.dtype
    if sets.slices is not None or (len(low) > 1 and sets.span > grid.m):
        first, last, bottom, top = sets.ends(grid.n)
        return Rounding(_NONE, low, high, first, bottom, last.copy()), top.astype(kind)
    table = _NONE
    if len(low) > 1:
        table = np.minimum(np.arange(sets.span), np.repeat(high, np.diff(low, append=sets.span)))
    return Rounding(table, low, high, _NONE, _NONE, _NONE), np.full(grid.n, sets.span, kind)


@helper
def round_down(rounding: Rounding, x: Any, ceiling: Any) -> Any:
    """Return the greatest level of `x` at or under the ceiling, or -1 if there is none.

    The ceiling must be below the present level of `x`. The search records the window of the result,
    so the caller must then move `x` to that level.
    """
    table, low, high, first, bottom, window = rounding
    if len(window) == 0:
        if ceiling < 0:
            return -1
        return table[ceiling] if len(table) else ceiling
    if ceiling < bottom[x]:
        return -1
    if ceiling >= low[window[x]]:
        return ceiling
    window[x] = gallop_down(low, first[x], window[x], ceiling)
    return min(ceiling, high[window[x]])


@helper
def next_below(rounding: Rounding, x: int, level: Any) -> Any:
    """Return the next level of `x` below `level`, its present one, or `level` if none is lower."""
    table, low, high, _, bottom, window = rounding
    if level == (bottom[x] if len(window) else 0):
        return level
    if len(window):
        return level - 1 if level > low[window[x]] else high[window[x] - 1]
    return table[level - 1] if len(table) else level - 1
