"""Adjacency lists by counting sort."""

from typing import NamedTuple

import numpy as np

from ..model.numbers.rationals import Array
from .jit import Kernel


class Constraints(NamedTuple):
    """Constraint `e` is `level[left[e]] - level[right[e]] <= bound[e]`."""

    left: Array
    right: Array
    bound: Array


class Lists(NamedTuple):
    """The list of unknown `i` is the slots `start[i] : start[i + 1]` of the other three."""

    start: Array
    constraint: Array
    other: Array
    bound: Array


def group(keys: Array, n: int, compiled: bool) -> tuple[Array, Array]:
    """`items[start[i] : start[i + 1]]` are the positions at which `keys` holds `i`, in order."""
    start, items = np.zeros(n + 2, np.uint32), np.empty(len(keys), np.uint32)
    _fill.pick(compiled)(keys, start, items)
    return start[:-1], items


def lists_by(side: Array, other: Array, bound: Array, n: int, compiled: bool) -> Lists:
    """The constraints grouped by one side. Each list holds its own copy of the other sides and the
    bounds, which takes a dependent cache miss out of every visit."""
    start, constraint = group(side, n, compiled)
    lists = Lists(start, constraint, np.empty_like(other), np.empty_like(bound))
    _copy.pick(compiled)(other, bound, lists)
    return lists


@Kernel
def _fill(keys: Array, start: Array, items: Array) -> None:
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
