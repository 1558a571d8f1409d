"""What the scanners read: rows of two names and some numbers, and the lines of sets and bounds."""

import re
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...model.numbers.rationals import Array, Rationals

# Parts of the patterns for ordinary lines.
BLANKS = r"[ \t]*"
DIGITS = r"(?:0|[1-9][0-9]{0,24})"  # `03`, or the end of `1,000`, is left to the slow reader
BARE_NAME = r"[A-Za-z0-9_.$/]+(?:\[[0-9]*\])*"  # `x`, `7` or `core/u1.q[3]`
BARE_WORD = r"[A-Za-z_][A-Za-z0-9_.$/]*(?:\[[0-9]*\])*"  # such a name that starts with a letter
COMMENT = rf"{BLANKS}(?:#.*)?"  # the end of a line, with or without a comment


@dataclass(frozen=True, eq=False)
class ParsedRows:
    """The rows of a file, as arrays with an entry for each row."""

    names: list[str]  # the distinct names, in order of first appearance
    lines: Array  # line numbers, from 1
    pairs: Array  # x and y as positions in `names`, of shape (rows, 2)
    relations: Array  # positions in RELATIONS, or flags for absent numbers; see `read_table`
    numbers: list[Rationals]  # one entry for each column of numbers


class SetLines(NamedTuple):
    """The lines `x in {...}`: for each, its line number, the name, and the text of the set."""

    lines: Array
    names: list[str]
    texts: list[str]


class Bounds(NamedTuple):
    """The bounds such as `x <= 4`: for each, its line number, name, relation and number."""

    lines: Array
    names: list[str]
    relations: Array
    numbers: Rationals


def number_pattern(decimal_mark: str) -> str:
    """Return the pattern of an integer, a fraction or, unless the mark is "", a decimal."""
    decimals = rf"|{re.escape(decimal_mark)}[0-9]{{1,25}}" if decimal_mark else ""
    return rf"[-−]?{DIGITS}(?:/[1-9][0-9]{{0,24}}{decimals})?"


def relation_pattern(decimal_mark: str) -> str:
    """Return the pattern of a relation. With decimal commas, `x = 1,2` may list two values."""
    return "[<>]=?|[≤≥]" if decimal_mark == "," else "[<>=]=?|[≤≥]"


def by_appearance(pairs: Array, n: int) -> Array:
    """Return the numbers below `n` that occur in `pairs`, in order of first appearance."""
    first = np.full(n, pairs.size)
    np.minimum.at(first, pairs.ravel(), np.arange(pairs.size))
    return np.argsort(first, kind="stable")[: np.count_nonzero(first < pairs.size)]
