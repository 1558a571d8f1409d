"""Constraints as CSV, under `x,y,bound` or `x,y,min,max`. Comment rows may declare the sets."""

import re
from collections.abc import Iterator

from ..model.columns import Columns
from ..model.errors import about
from ..model.inputs.relations import AT_LEAST, AT_MOST
from ..model.inputs.set_text import Values
from ..model.system import System
from .dc import constraint_lines
from .io.decoding import is_ours, version_line
from .syntax.comment_rows import read_comments
from .syntax.declarations import Declarations
from .syntax.names import as_text, quote
from .syntax.set_writing import declare
from .syntax.table import find_header, read_table

VERSION = 2  # in which comment rows may hold bounds
COLUMNS = ("x", "y", "bound")

_ENDS = [("min", "max"), ("lower", "upper"), ("max",), ("min",)]


def columns_in(text: str) -> tuple[str, ...] | None:
    """The columns that hold its constraints, if it has a header with such."""
    choices = (COLUMNS, *(("x", "y", *ends) for ends in _ENDS))
    return next((columns for columns in choices if find_header(text, columns)), None)


def parse(text: str, values: Values | None = None) -> System:
    columns = columns_in(text) or COLUMNS
    sides = [AT_LEAST if name in ("min", "lower") else AT_MOST for name in columns[2:]]
    table = read_table(text, columns, VERSION, sides)
    declarations = Declarations(text, table.decimal_comma, in_rows=True)
    with about(trusted=(ours := is_ours(text))):
        read_comments(table.comments, table.rows.names, declarations, ours)
        return declarations.system(table.rows, values)


def render(columns: Columns) -> Iterator[str]:
    words = [quote(name) for name in as_text(columns.names)]
    cells = ['"' + w.replace('"', '""') + '"' if w.startswith('"') else w for w in words]
    yield ",".join(COLUMNS) + "\n"
    yield from constraint_lines(columns, cells, "{},{},{}\n".format)
    # With no comma or odd quote in it, a spreadsheet keeps a comment in one cell.
    words = [word.replace(",", r"\u002c") for word in words]
    version = 1
    for line in declare(columns, words, " "):
        version = 2 if re.search(r" [<>]= \S+(?<![\"}])$", line) else version
        yield f"# {line}\n"
    yield version_line(version)
