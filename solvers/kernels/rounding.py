"""Rounding a ceiling down into an unknown's set."""

from typing import Any, NamedTuple

import numpy as np

from ..model.grid import Grid
from ..model.rationals import Array
from .gallop import gallop_down
from .jit import helper


class Rounding(NamedTuple):
    """What a way of rounding does not need is empty."""

    table: Array  # the greatest level at or under each ceiling
    points: Array
    first: Array  # each unknown's lowest position in `points`
    position: Array  # and its present one


_NONE = np.empty(0, np.int64)


def prepare(grid: Grid, compiled: bool) -> tuple[Rounding, Array]:
    """The cheapest way to round down into the sets, and the levels at the top.

    An even set needs no rounding, and a shared set of modest span takes a table. Anything else is
    searched from each unknown's position. Levels take the narrowest type, because the random reads
    of a sweep are over three times faster when they stay in cache.
    """
    sets, points = grid.sets, grid.sets.points
    kind = points.dtype
    if compiled and sets.span < 2**15:
        kind = np.int8 if sets.span < 2**7 else np.int16
    if sets.windows is not None or sets.span > max(len(points), grid.m):
        first, last = sets.ends(grid.n)
        return Rounding(_NONE, points, first, last.copy()), points[last].astype(kind, copy=False)
    table = _NONE if sets.span < len(points) else np.repeat(points[:-1], points[1:] - points[:-1])
    return Rounding(table, points, _NONE, _NONE), np.full(grid.n, sets.span, kind)


@helper
def round_down(rounding: Rounding, x: Any, ceiling: Any) -> Any:
    """The greatest level of `x` at or under a ceiling that is below its present one, or -1."""
    table, points, first, position = rounding
    if len(position) == 0:
        if ceiling < 0:
            return -1
        return table[ceiling] if len(table) else ceiling
    if points[first[x]] > ceiling:
        return -1
    position[x] = gallop_down(points, first[x], position[x], ceiling)
    return points[position[x]]


@helper
def next_below(rounding: Rounding, x: int, level: Any) -> Any:
    """The level of `x` under its present one, or the present one if that is the lowest."""
    table, points, first, position = rounding
    if len(position):
        return points[max(position[x] - 1, first[x])]
    if level == 0:
        return level
    return table[level - 1] if len(table) else level - 1
