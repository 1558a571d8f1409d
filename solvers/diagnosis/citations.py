"""Constraints and sets quoted as their file has them."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..formats.text.names import without_comment
from ..model.columns import Columns
from ..model.rationals import Array


class Citation(NamedTuple):
    line: int | None
    constraint: str


def cite(columns: Columns, e: int) -> Citation:
    """A constraint as it was written, with its line if it came from a file."""
    source = columns.source
    if source is None:
        return Citation(None, columns.describe(e))
    line = int(source.lines[e])
    return Citation(line, columns.describe(e) if source.text is None else _quote(source.text, line))


def cite_sets(columns: Columns, conflict: Array) -> list[Citation]:
    """The lines that give the conflict's unknowns sets of their own."""
    source = columns.source
    if source is None or source.text is None:
        return []
    unknowns = np.union1d(columns.left[conflict], columns.right[conflict]).tolist()
    lines = {line for x in unknowns for line in source.set_lines.get(x, ())}
    lines -= set(source.lines[conflict].tolist())
    return [Citation(line, _quote(source.text, line)) for line in sorted(lines)]


def _quote(text: str, line: int) -> str:
    return without_comment(_lines(text)[line - 1])


@lru_cache(maxsize=1)
def _lines(text: str) -> list[str]:
    return text.split("\n")
