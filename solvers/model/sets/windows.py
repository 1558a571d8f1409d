"""Turning ranges into windows: sorted, disjoint stretches of levels on one grid of integers."""

import math

import numpy as np

from ..numbers.rationals import Array, affine, holding, peak
from .number_set import NumberSet, refuse_large

_COARSE = ": a range that is coarser than the other values is held value by value"


def grid_of(numbers: NumberSet) -> tuple[int, int]:
    """Return the origin and the step of the coarsest grid that holds all the scaled numbers."""
    origin = int(numbers.low.min())
    step = _divisor(numbers.stride[numbers.high > numbers.low], 0)
    if step != 1:
        step = _divisor(affine(numbers.low, 1, -origin), step)
    return origin, step or numbers.scale


def windows_of(
    numbers: NumberSet, owner: Array, origin: int, step: int
) -> tuple[Array, Array, Array]:
    """Return the low and the high level of each window, and its owner, in order of owner.

    Range `i` belongs to the set `owner[i]`. A range whose stride is the grid's step is one window.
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
        refuse_large(sum(counts[coarse].tolist()) + int((~coarse).sum()), span, _COARSE)
        run, place = spread(counts.astype(np.int64))
        offset = stride[run] * place
        low, high, owner = low[run] + offset, np.where(coarse, low, high)[run] + offset, owner[run]
        low, high = holding(low, span), holding(high, span)
    low, high, owner = _merged(low, high, owner)
    refuse_large(len(low), span)
    return low, high, owner


def spread(counts: Array) -> tuple[Array, Array]:
    """Each position repeated `counts` times, and beside it 0, 1, 2 and so on."""
    which = np.repeat(np.arange(len(counts)), counts)
    return which, np.arange(len(which)) - (np.cumsum(counts) - counts)[which]


def _divisor(numbers: Array, known: int) -> int:
    """A few of them mostly show that it is 1."""
    for part in (numbers[:64], numbers[64:]):
        if known != 1 and len(part):
            known = math.gcd(known, int(np.gcd.reduce(part)))
    return known


def _merged(low: Array, high: Array, owner: Array) -> tuple[Array, Array, Array]:
    same = owner[1:] == owner[:-1]
    if (owner[1:] < owner[:-1]).any() or (same & (low[1:] < low[:-1])).any():
        order = np.argsort(low, kind="stable")
        order = order[np.argsort(owner[order], kind="stable")]
        low, high, owner = low[order], high[order], owner[order]
        same = owner[1:] == owner[:-1]
    if (same & (high[1:] < high[:-1])).any():  # one lies inside another
        lift = affine(owner, int(high.max()) + 1)
        high = (np.maximum.accumulate(lift + high) - lift).astype(high.dtype)
    apart = ~same | (low[1:] > high[:-1] + 1)
    if apart.all():
        return low, high, owner
    opens = np.concatenate([[True], apart])
    return low[opens], high[np.append(apart, True)], owner[opens]
