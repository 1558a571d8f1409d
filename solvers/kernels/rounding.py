"""Rounding a ceiling down into an unknown's set."""

from typing import Any, NamedTuple

import numpy as np

from ..model.numbers.rationals import Array
from ..model.sets.grid import Grid
from .gallop import gallop_down
from .jit import helper

_NONE = np.empty(0, np.int64)


class Rounding(NamedTuple):
    """What a way of rounding does not need is empty."""

    table: Array  # the greatest level at or under each ceiling
    low: Array  # the ends of the windows
    high: Array
    first: Array  # each unknown's lowest window
    bottom: Array  # and its lowest level
    window: Array  # and its present window


def no_rounding() -> Rounding:
    """For the set of all whole numbers from 0 up."""
    return Rounding(_NONE, _NONE, _NONE, _NONE, _NONE, _NONE)


def prepare(grid: Grid, compiled: bool) -> tuple[Rounding, Array]:
    """The cheapest way to round down into the sets, and the levels at the top.

    One shared window needs no rounding, and a shared set of modest span takes a table. Anything
    else is searched from each unknown's window. Levels take the narrowest type, because random
    reads are over three times faster when they stay in cache.
    """
    sets, low, high = grid.sets, grid.sets.low, grid.sets.high
    kind = low.dtype
    if compiled and sets.span < 2**31:
        kind = np.int8 if sets.span < 2**7 else np.int16 if sets.span < 2**15 else np.int32
    if sets.parts is not None or (len(low) > 1 and sets.span > grid.m):
        first, last, bottom, top = sets.ends(grid.n)
        return Rounding(_NONE, low, high, first, bottom, last.copy()), top.astype(kind)
    table = _NONE
    if len(low) > 1:
        table = np.minimum(np.arange(sets.span), np.repeat(high, np.diff(low, append=sets.span)))
    return Rounding(table, low, high, _NONE, _NONE, _NONE), np.full(grid.n, sets.span, kind)


@helper
def round_down(rounding: Rounding, x: Any, ceiling: Any) -> Any:
    """The greatest level of `x` at or under a ceiling that is below its present one, or -1."""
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
    """The level of `x` under its present one, or the present one if that is the lowest."""
    table, low, high, _, bottom, window = rounding
    if level == (bottom[x] if len(window) else 0):
        return level
    if len(window):
        return level - 1 if level > low[window[x]] else high[window[x] - 1]
    return table[level - 1] if len(table) else level - 1
