"""Rows of two names and some numbers, which is what the large text formats hold."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...model.numbers.rationals import Array, Rationals

# The fields of a `Shape`. Any other entry is a byte that must stand there.
X, Y, RELATION, OTHER_CELL, NUMBER = -1, -2, -3, -4, -5  # a second number is NUMBER - 1


@dataclass(frozen=True, eq=False)
class Rows:
    """Names are numbered in order of first appearance."""

    names: list[str]
    lines: Array
    pairs: Array  # of shape (rows, 2)
    relations: Array  # positions in RELATIONS
    numbers: list[Rationals]  # one for each column


class Shape(NamedTuple):
    """An ordinary line. It must cover only lines that the slow reader reads in the same way."""

    fields: list[int]
    letters: str  # of a name
    decimal_mark: str
    delimiter: str | None = None  # of a table; without one, a line may end in a comment


def by_appearance(pairs: Array, n: int) -> Array:
    """The names that occur in `pairs`, in order of first appearance."""
    first = np.full(n, pairs.size)
    np.minimum.at(first, pairs.ravel(), np.arange(pairs.size))
    return np.argsort(first, kind="stable")[: np.count_nonzero(first < pairs.size)]
