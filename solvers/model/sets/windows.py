"""Turning the ranges of a `NumberSet` into sorted, disjoint windows on one grid.

Here the grid's origin and step are integers, on the scale of the `NumberSet`.
"""

import math

import numpy as np

from ..numbers.rationals import Array, affine, holding, peak
from .number_set import NumberSet, refuse_large

_WHY_SO_MANY = (
    ": a range needs one window for each value if all the values together need a finer step"
)


def grid_of(numbers: NumberSet) -> tuple[int, int]:
    """Return the origin and the step of the coarsest grid that holds all the scaled numbers."""
    origin = int(numbers.low.min())
    step = _gcd(numbers.stride[numbers.high > numbers.low], 0)
    if step != 1:
        step = _gcd(affine(numbers.low, 1, -origin), step)
    return origin, step or numbers.scale


def windows_of(
    numbers: NumberSet, owner: Array, origin: int, step: int
) -> tuple[Array, Array, Array]:
    """Return three arrays: each window's low level, its high level, and the set that owns it.

    Range `i` belongs to the set `owner[i]`. The windows are sorted by owner, and then by level. A
    range whose stride is the grid's step gives one window. A range with a longer stride gives one
    window for each value. Windows of one set that touch or overlap are merged.
    """
    span = (int(numbers.high.max()) - origin) // step
    low, high = (affine(ends, 1, -origin) for ends in (numbers.low, numbers.high))
    low, high = (
        holding(ends if step == 1 else holding(ends, max(span, 1) * step) // step, span)
        for ends in (low, high)
    )
    stride = numbers.stride
    if (coarse := (high > low) & (stride != step)).any():
        stride = np.where(coarse, holding(stride, max(step, peak(stride))) // step, 0)
        counts = np.where(coarse, (high - low) // np.maximum(stride, 1) + 1, 1)
        refuse_large(sum(counts[coarse].tolist()) + int((~coarse).sum()), span, _WHY_SO_MANY)
        parent, place = spread(counts.astype(np.int64))
        offset = stride[parent] * place
        high = np.where(coarse, low, high)[parent] + offset
        low = low[parent] + offset
        owner = owner[parent]
        low, high = holding(low, span), holding(high, span)
    low, high, owner = _merged(low, high, owner)
    refuse_large(len(low), span)
    return low, high, owner


def spread(counts: Array) -> tuple[Array, Array]:
    """Expand item `i` into `counts[i]` entries. Return each entry's item, and its index there.

    The counts `[2, 0, 3]` give `[0, 0, 2, 2, 2]` and `[0, 1, 0, 1, 2]`.
    """
    which = np.repeat(np.arange(len(counts)), counts)
    return which, np.arange(len(which)) - (np.cumsum(counts) - counts)[which]


def _gcd(numbers: Array, known: int) -> int:
    """Return the greatest common divisor of `known` and all the numbers.

    The first 64 numbers usually bring it down to 1, and then the rest need not be read.
    """
    for chunk in (numbers[:64], numbers[64:]):
        if known != 1 and len(chunk):
            known = math.gcd(known, int(np.gcd.reduce(chunk)))
    return known


def _merged(low: Array, high: Array, owner: Array) -> tuple[Array, Array, Array]:
    """Sort the windows by owner and level, and merge each owner's that touch or overlap."""
    same = owner[1:] == owner[:-1]
    if (owner[1:] < owner[:-1]).any() or (same & (low[1:] < low[:-1])).any():
        order = np.argsort(low, kind="stable")
        order = order[np.argsort(owner[order], kind="stable")]
        low, high, owner = low[order], high[order], owner[order]
        same = owner[1:] == owner[:-1]
    if (same & (high[1:] < high[:-1])).any():
        # A window lies inside an earlier one, so replace `high` by its running maximum. Adding
        # `lift` puts each owner above the owners before it, which restarts the maximum there.
        lift = affine(owner, int(high.max()) + 1)
        high = (np.maximum.accumulate(lift + high) - lift).astype(high.dtype)
    apart = ~same | (low[1:] > high[:-1] + 1)
    if apart.all():
        return low, high, owner
    opens = np.concatenate([[True], apart])
    return low[opens], high[np.append(apart, True)], owner[opens]
