"""Checking the arrays that a system is made from, with no Python work for each item."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError, at, excerpt
from ..numbers.exact import infinity
from ..numbers.rationals import Array, Rationals
from ..sets.number_set import NumberSet
from ..sets.value_sets import ValueSets
from .foreign import flat_array


def unknown_numbers(place: str, given: ArrayLike, n: int) -> Array:
    with at(place):
        array = flat_array(given)
        if array.size and array.dtype.kind not in "iu":
            raise InputError(f"expected integers, got {array.dtype}")
        if array.size and (array.min() < 0 or array.max() >= n):
            e = int(np.flatnonzero((array < 0) | (array >= n))[0])
            raise InputError(f"item {e}: {array[e]} is not an unknown from 0 to {n - 1}")
    return array.astype(np.uint32)


def finite_bounds(array: Array) -> tuple[Rationals, Array]:
    """With 0 for each infinite one, and where those are."""
    signs = np.zeros(0, np.int64)
    if array.dtype.kind == "f":
        signs = np.isposinf(array) * 1 - np.isneginf(array)
    elif array.dtype.kind in "OU":
        signs, array = np.fromiter(map(infinity, array), np.int64, len(array)), array.astype(object)
    if (signs < 0).any():
        raise InputError(f"item {signs.argmin()}: no difference is at most -inf")
    if len(absent := np.flatnonzero(signs)):
        array = array.copy()
        array[absent] = 0
    return Rationals.from_array(array), absent


def sets_of_windows(n: int, windows: Any, shared: NumberSet | None) -> ValueSets:
    if not isinstance(windows, tuple | list) or len(windows) != 3:
        raise InputError(f"expected (start, low, high), got {excerpt(windows)}")
    start, low, high = map(_whole, ("start", "low", "high"), windows)
    if len(low) != len(high):
        raise InputError(f"low and high differ in length: {len(low)} and {len(high)}")
    if len(start) != n + 1 or start[0] != 0 or start[-1] != len(low):
        raise InputError(f"start needs n + 1 = {n + 1} items, from 0 to the {len(low)} windows")
    if ((counts := np.diff(start).astype(np.int64)) < 0).any():
        raise InputError(f"start falls at item {(counts < 0).argmax() + 1}")
    if (empty := low > high).any():
        raise InputError(f"window {(s := empty.argmax())} is empty: {low[s]}..{high[s]}")
    has_own = counts > 0
    which = np.cumsum(has_own) - 1
    numbers, owner = NumberSet.of_windows(low, high), np.repeat(which, counts)
    if has_own.all() and n:
        return ValueSets.of(numbers, owner, which, shared)
    if shared is None and n:
        raise InputError(f"unknown {has_own.argmin()} has none, and no values are given")
    shared, last = shared or NumberSet.range(0, 0), int(has_own.sum())
    owner, which = np.append(owner, np.full(len(shared.low), last)), np.where(has_own, which, last)
    return ValueSets.of(NumberSet.joined([numbers, shared]), owner, which, shared)


def _whole(place: str, given: ArrayLike) -> Array:
    with at(place):
        array = flat_array(given)
        if isinstance(given, list | tuple) and array.dtype.kind == "f":  # it may have lost digits
            array = np.array(given, object)
        numbers = Rationals.from_array(array)
        if numbers.den is not None:
            s = int((numbers.den != 1).argmax())
            raise InputError(f"item {s}: {array[s]} is not a whole number")
    return numbers.num
