"""Adjacency lists of the constraints, built by counting sort."""

from typing import NamedTuple

import numpy as np

from ..model.numbers.rationals import Array
from .jit import Kernel

# What NumPy needs for each constraint in place of the kernels here, in visits by the interpreter.
_SORTING_COST, _COPYING_COST = 0.15, 0.01


class Constraints(NamedTuple):
    """The constraints as three arrays.

    Constraint `e` is `level[left[e]] - level[right[e]] <= bound[e]`.
    """

    left: Array
    right: Array
    bound: Array


class Lists(NamedTuple):
    """The constraints, grouped by the unknown on one of their sides.

    The list of unknown `i` is the slice `start[i] : start[i + 1]` of the other three arrays. A
    position in those arrays is called a slot.
    """

    start: Array
    constraint: Array  # the number of the constraint in each slot
    other: Array  # the unknown on that constraint's other side
    bound: Array


def group(keys: Array, n: int) -> tuple[Array, Array]:
    """Group the positions of `keys` by key, where every key is less than `n`.

    Returns `(start, items)`. The slice `items[start[i] : start[i + 1]]` lists, in ascending order,
    the positions at which `keys` holds `i`.
    """
    _fill.charge(_SORTING_COST * len(keys))
    if not _fill.repays():
        start = np.append(0, np.cumsum(np.bincount(keys, minlength=n)))
        return start.astype(np.uint32), np.argsort(keys, kind="stable").astype(np.uint32)
    start, items = np.zeros(n + 2, np.uint32), np.empty(len(keys), np.uint32)
    _fill.pick(True)(keys, start, items)
    return start[:-1], items


def lists_by(side: Array, other: Array, bound: Array, n: int) -> Lists:
    """Group the constraints by the unknown in `side`, which is their left or their right side.

    The lists hold their own copies of the other sides and the bounds. That saves every visit a
    dependent cache miss, since nothing has to be looked up by the constraint's number.
    """
    start, constraint = group(side, n)
    _copy.charge(_COPYING_COST * len(side))
    if bound.dtype == object or not _copy.repays():
        return Lists(start, constraint, other[constraint], bound[constraint])
    lists = Lists(start, constraint, np.empty_like(other), np.empty_like(bound))
    _copy.pick(True)(other, bound, lists)
    return lists


@Kernel
def _fill(keys: Array, start: Array, items: Array) -> None:
    # Both are views of `start`. After the running sum, `cursor[i]` is where list `i` begins.
    # Filling the list moves the cursor to its end, which is the right value for `start[i + 1]`.
    counts, cursor = start[2:], start[1:]
    for key in keys:
        counts[key] += 1
    total = 0
    for i in range(len(counts)):
        total += counts[i]
        counts[i] = total
    for position in range(len(keys)):
        key = keys[position]
        slot = cursor[key]
        items[slot], cursor[key] = position, slot + 1


@Kernel
def _copy(other: Array, bound: Array, lists: Lists) -> None:
    _, constraint, other_copy, bound_copy = lists
    for slot in range(len(constraint)):
        e = constraint[slot]
        other_copy[slot], bound_copy[slot] = other[e], bound[e]
