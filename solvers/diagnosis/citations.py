"""Constraints and sets quoted as their file has them."""

import re
from collections.abc import Iterable
from functools import lru_cache

import numpy as np

from ..formats.syntax.grammar import has_decimal_commas, statement
from ..formats.syntax.names import without_comment
from ..formats.syntax.shapes import is_symbol
from ..formats.syntax.sums import Comparison
from ..model.columns import Columns
from ..model.errors import InputError
from ..model.numbers.exact import exact
from ..model.numbers.rationals import Array
from ..model.result import Citation

_SIGNS = str.maketrans({"≤": "<=", "≥": ">=", "−": "-"})
_has_decimal_commas = lru_cache(maxsize=1)(has_decimal_commas)


def cite(columns: Columns, e: int) -> Citation:
    """A constraint as it was written, with its line if it came from a file."""
    source = columns.source
    if source is None:
        return Citation(None, columns.describe(e))
    line = int(source.lines[e])
    if source.in_rows and e not in source.emptying:
        return Citation(line, columns.describe(e))
    return cite_lines(columns, [line])[0]


def cite_lines(columns: Columns, lines: Iterable[int]) -> list[Citation]:
    source = columns.source
    if source is None or source.text is None:
        return []
    texts = {line: _lines(source.text)[line - 1] for line in sorted(lines)}
    if source.in_rows:  # then statements are in comment rows, which a spreadsheet may have quoted
        texts = {line: _statement_in_row(text) for line, text in texts.items()}
    quoted = {line: without_comment(text) for line, text in texts.items()}
    return [Citation(line, text, _reading(text, source.text)) for line, text in quoted.items()]


def _reading(line: str, file: str) -> str | None:
    """Return a comparison in its simplest form, unless that is what the line says anyway."""
    try:
        said = statement(line, "," in line and _has_decimal_commas(file))
    except InputError:
        return None
    if not isinstance(said, Comparison):
        return None
    same = _spelling(line) == _spelling(str(said))
    hidden = f"{said.x}-{said.y}" in line and not (is_symbol(said.x) and is_symbol(said.y or ""))
    return None if same and not hidden else str(said)


def _spelling(text: str) -> str:
    """The text without spaces or quotes, with one spelling for each sign and each fraction."""
    text = re.sub(r'[\s";]', "", text.translate(_SIGNS)).replace("==", "=")
    return re.sub(r"(?<=[<>=-])[0-9]{1,99}[./][0-9]{1,99}$", lambda n: str(exact(n[0])), text)


def set_lines(columns: Columns, conflict: Array) -> list[int]:
    """The lines that give the conflict's unknowns sets of their own, or narrow them."""
    source, unknowns = columns.source, np.union1d(columns.left[conflict], columns.right[conflict])
    assert source is not None
    own, bounds = source.set_lines, source.bound_lines
    narrowing = bounds.lines[np.isin(bounds.unknowns, unknowns)]
    # A line that would empty a set is a conflict of its own, and has narrowed nothing.
    narrowing = np.setdiff1d(narrowing, source.lines[list(source.emptying)])
    return [*own[np.isin(own[:, 1], unknowns), 0].tolist(), *narrowing.tolist()]


def _statement_in_row(row: str) -> str:
    text = row.strip().rstrip(",;|")
    if text.startswith('"#') and text.endswith('"'):
        text = text[1:-1].replace('""', '"')
    return text.lstrip("# \t")


@lru_cache(maxsize=1)
def _lines(text: str) -> list[str]:
    return text.split("\n")
