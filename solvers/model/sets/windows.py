"""Evenly spaced runs of integers, and the windows that they make on their common grid."""

import math
from typing import NamedTuple

import numpy as np

from .. import limits
from ..errors import InputError, excerpt
from ..numbers.rationals import Array, affine, holding, peak


class Runs(NamedTuple):
    """Run `i` is `low[i], low[i] + stride[i], ..., high[i]`, and belongs to the set `owner[i]`.
    Runs may overlap, and come in any order. Every set from 0 up has one."""

    low: Array
    high: Array
    stride: Array
    owner: Array


class Windows(NamedTuple):
    """Set `j` is `origin + step * level`, for the levels in `low[s]..high[s]` and `s` in
    `range(start[j], start[j + 1])`. A set's windows ascend, and have gaps between them."""

    origin: int
    step: int  # 0 if there is only one number
    start: Array
    low: Array
    high: Array


def windows_of(runs: Runs) -> Windows:
    """A run whose stride is the grid's step is one window. A coarser one is held value by value."""
    low, high, stride, owner = runs
    origin = int(low.min())
    span = int(high.max()) - origin
    low, high = (holding(affine(ends, 1, -origin), span) for ends in (low, high))
    long = high > low
    step = _divisor(low, _divisor(stride[long], 0))
    if step > 1:
        low, high = (holding(ends // step, span // step) for ends in (low, high))
    if (coarse := long & (stride != step)).any():
        stride = np.where(coarse, holding(stride, max(step, peak(stride))) // step, 0)
        counts = np.where(coarse, (high - low) // np.maximum(stride, 1) + 1, 1)
        refuse_large(sum(counts[coarse].tolist()) + int((~coarse).sum()), span // step, coarse=True)
        run, place = spread(counts.astype(np.int64))
        offset = stride[run] * place
        low, high, owner = low[run] + offset, np.where(coarse, low, high)[run] + offset, owner[run]
        low, high = holding(low, span // step), holding(high, span // step)
    low, high, owner = _merged(low, high, owner)
    refuse_large(len(low), span // (step or 1))
    start = np.flatnonzero(np.concatenate([[True], owner[1:] != owner[:-1], [True]]))
    return Windows(origin, step, start, low, high)


def spread(counts: Array) -> tuple[Array, Array]:
    """Each position repeated `counts` times, and beside it 0, 1, 2 and so on."""
    which = np.repeat(np.arange(len(counts)), counts)
    return which, np.arange(len(which)) - (np.cumsum(counts) - counts)[which]


def refuse_large(count: int, largest: int, coarse: bool = False) -> None:
    if count > limits.WINDOWS:
        why = ": a range that is coarser than the other values is held value by value" * coarse
        raise InputError(
            f"{excerpt(count)} windows are more than the limit of {limits.WINDOWS:,}{why}"
        )
    if count * largest.bit_length() > limits.VALUE_BITS:
        raise InputError(
            f"{count:,} windows of {largest.bit_length():,} bits on their common denominator "
            f"need more than the limit of {limits.VALUE_BITS // 2**23} MB"
        )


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
