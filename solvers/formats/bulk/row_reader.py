"""Collects the rows of a text, from the scanner and from the slow reader."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ...model.numbers.exact import Number
from ...model.numbers.rationals import Rationals
from .rows import ParsedRows, by_appearance

# The length of text, in characters, from which PyArrow is worth importing.
BULK_FROM = 150_000


class RowReader:
    """Collects the rows of a text.

    The caller parses each of `lines`, passes the rows that it finds to `add`, and then calls
    `rows`. In a large text, the scanner reads the lines that match `pattern`, and `lines` omits
    them. `scanner.scan` describes the pattern.

    `columns` is the count of numbers in a row, and the first `skip` lines are ignored. If
    `pattern` is None, the scanner is not used.
    """

    def __init__(self, text: str, pattern: str | None, columns: int, skip: int = 0) -> None:
        self._bulk = None
        self._columns = columns
        self._index: dict[str, int] = {}
        self._rows: list[tuple[int, int, int, int]] = []  # (line, x, y, relation)
        self._numbers: list[Number] = []
        self._text, self._skip = text, skip
        self.others: Any = None  # the table of the lines that the scanner left, if it ran
        if pattern is not None and len(text) >= BULK_FROM:
            from . import scanner

            self._bulk, self.others = scanner.scan(text, pattern, columns, skip)
            self._numbered_lines = scanner.numbered_lines

    @property
    def lines(self) -> Iterable[tuple[int, str]]:
        """The lines that the caller must parse, each as (line number, text)."""
        if self.others is not None:
            return self._numbered_lines(self.others)
        return enumerate(self._text.split("\n")[self._skip :], self._skip + 1)

    def add(self, line: int, x: str, y: str, numbers: Sequence[Number], relation: int = 0) -> None:
        index = self._index
        self._rows.append(
            (line, index.setdefault(x, len(index)), index.setdefault(y, len(index)), relation)
        )
        self._numbers += numbers

    def rows(self) -> ParsedRows:
        """Return the scanned and the added rows together, in the order of their lines."""
        table = np.array(self._rows, np.int64).reshape(-1, 4)
        numbers = [Rationals.of(self._numbers[i :: self._columns]) for i in range(self._columns)]
        slow = ParsedRows(list(self._index), table[:, 0], table[:, 1:3], table[:, 3], numbers)
        if self._bulk is None:
            return slow
        return _merged(self._bulk, slow) if self._rows else self._bulk


def _merged(one: ParsedRows, other: ParsedRows) -> ParsedRows:
    """Merge two sets of rows by line, and renumber the names in order of first appearance."""
    index = {name: i for i, name in enumerate(one.names)}
    number = np.array([index.setdefault(name, len(index)) for name in other.names])
    lines = np.concatenate([one.lines, other.lines])
    order = np.argsort(lines, kind="stable")
    pairs = np.concatenate([one.pairs, number[other.pairs]])[order]
    names = list(index)
    appearance = by_appearance(pairs, len(index))
    return ParsedRows(
        [names[i] for i in appearance.tolist()],
        lines[order],
        np.argsort(appearance)[pairs],
        np.concatenate([one.relations, other.relations])[order],
        [a.followed_by(b).take(order) for a, b in zip(one.numbers, other.numbers, strict=True)],
    )
