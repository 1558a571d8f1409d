"""Quoting constraints and sets as they were written in their file."""

import re
from functools import lru_cache

import numpy as np

from ..formats.bulk.rows import BARE_WORD
from ..formats.syntax.grammar import has_decimal_commas, statement
from ..formats.syntax.names import without_comment
from ..formats.syntax.shapes import is_symbol
from ..formats.syntax.sums import ParsedComparison
from ..model.columns import Columns
from ..model.errors import InputError
from ..model.numbers.exact import exact
from ..model.numbers.rationals import Array
from ..model.result import Citation

_SIGNS = str.maketrans({"≤": "<=", "≥": ">=", "−": "-"})
# The most usual lines, `x - y <= -3`, `x < 0.5` and `x in {0, 2}`. `_read_as` would find nothing to
# add to them, and parsing them again takes far longer than reading them in bulk did.
_CLEAR = re.compile(
    rf"{BARE_WORD}(?: in [-{{0-9].*|(?: - {BARE_WORD})? (?:[<>]=?|=) "
    r"(?:0|-?[1-9][0-9]*|-?(?:0|[1-9][0-9]{0,24})\.[0-9]{0,24}[1-9]))"
)
_has_decimal_commas = lru_cache(maxsize=1)(has_decimal_commas)


def cite(columns: Columns, e: int) -> Citation:
    """Quote constraint `e`, with its line number if it came from a file."""
    source = columns.source
    if source is None:
        return Citation(None, columns.describe(e))
    line = int(source.lines[e])
    if source.in_rows and e not in source.emptying:
        return Citation(line, columns.describe(e))
    return cite_line(columns, line)


def cite_line(columns: Columns, line: int) -> Citation:
    """Quote a statement of a `.dc` file or a table."""
    source = columns.source
    assert source is not None and source.text is not None
    text = _lines(source.text)[line - 1]
    text = without_comment(_statement_in_row(text) if source.in_rows else text)
    return Citation(line, text, None if _CLEAR.fullmatch(text) else _read_as(text, source.text))


def _read_as(line: str, file: str) -> str | None:
    """Return how a line's comparison was read, or None if the line already makes that clear.

    For example, `plan + 1 <= review` is read as `plan - review <= -1`. `file` is the text of the
    whole file, which shows whether a comma is a decimal comma.
    """
    try:
        parsed = statement(line, "," in line and _has_decimal_commas(file))
    except InputError:
        return None
    if not isinstance(parsed, ParsedComparison):
        return None
    same = _normalised(line) == _normalised(str(parsed))
    # `check-in <= 3` is read as the difference `check - in`, which its author may not expect.
    looks_like_one_name = f"{parsed.x}-{parsed.y}" in line and not (
        is_symbol(parsed.x) and is_symbol(parsed.y or "")
    )
    return None if same and not looks_like_one_name else str(parsed)


def _normalised(text: str) -> str:
    """Drop spaces, quotes and semicolons, and write signs and a final fraction in one way."""
    text = re.sub(r'[\s";]', "", text.translate(_SIGNS)).replace("==", "=")
    return re.sub(r"(?<=[<>=-])[0-9]{1,99}[./][0-9]{1,99}$", lambda n: str(exact(n[0])), text)


def set_lines(columns: Columns, conflict: Array) -> Array:
    """Return the lines that give the conflict's unknowns their own sets, or narrow their sets."""
    source, unknowns = columns.source, np.union1d(columns.left[conflict], columns.right[conflict])
    assert source is not None
    own, bounds = source.set_lines, source.bound_lines
    narrowing = bounds.lines[np.isin(bounds.unknowns, unknowns)]
    # A line that would empty a set is held as a constraint instead, so it has narrowed nothing.
    narrowing = np.setdiff1d(narrowing, source.lines[list(source.emptying)])
    return np.concatenate([own[np.isin(own[:, 1], unknowns), 0], narrowing])


def _statement_in_row(row: str) -> str:
    """Return the statement in a table's comment row, which a spreadsheet may have quoted."""
    text = row.strip().rstrip(",;|")
    if text.startswith('"#') and text.endswith('"'):
        text = text[1:-1].replace('""', '"')
    return text.lstrip("# \t")


@lru_cache(maxsize=1)
def _lines(text: str) -> list[str]:
    return text.split("\n")
