"""Reads and writes constraints as CSV, under the header `x,y,bound` or `x,y,min,max`.

Comment rows may declare the sets, in the grammar of `.dc` files.
"""

import re
from collections.abc import Iterator

from ..model.columns import Columns
from ..model.errors import about
from ..model.inputs.relations import AT_LEAST, AT_MOST
from ..model.inputs.set_text import Values
from ..model.system import System
from .dc import constraint_lines
from .io.decoding import version_line, written_by_fishburn
from .syntax.comment_rows import read_comments
from .syntax.declarations import Declarations
from .syntax.delimited import find_header
from .syntax.names import as_text, quote
from .syntax.set_writing import declaration_lines
from .syntax.table import read_table

VERSION = 2  # Version 2 allows bounds such as `# y <= 4` in comment rows.
COLUMNS = ("x", "y", "bound")

# The columns that may stand in place of `bound`, in order of preference.
_RANGE_COLUMNS = [("min", "max"), ("lower", "upper"), ("max",), ("min",)]


def columns_in(text: str) -> tuple[str, ...] | None:
    """Return the headings of the columns that hold constraints, or None if no header has them."""
    choices = (COLUMNS, *(("x", "y", *ends) for ends in _RANGE_COLUMNS))
    return next((columns for columns in choices if find_header(text, columns)), None)


def parse(text: str, values: Values | None = None) -> System:
    columns = columns_in(text) or COLUMNS
    sides = [AT_LEAST if name in ("min", "lower") else AT_MOST for name in columns[2:]]
    table = read_table(text, columns, VERSION, sides)
    declarations = Declarations(text, table.decimal_comma, in_rows=True)
    ours = written_by_fishburn(text)
    with about(trusted=ours):
        read_comments(table.comments, table.rows.names, declarations, ours)
        return declarations.system(table.rows, values)


def render(columns: Columns) -> Iterator[str]:
    """Yield the text of the CSV file in pieces, marked with the lowest version that can hold it."""
    names = [quote(name) for name in as_text(columns.names)]
    # A name that needs quotes is a JSON string, which CSV must quote a second time.
    cells = ['"' + w.replace('"', '""') + '"' if w.startswith('"') else w for w in names]
    yield ",".join(COLUMNS) + "\n"
    yield from constraint_lines(columns, cells, "{},{},{}\n".format)
    # A spreadsheet keeps a comment in one cell only if the comment has no comma and no unmatched
    # quote. So commas in names are escaped, and spaces separate the items.
    names = [word.replace(",", r"\u002c") for word in names]
    version = 1
    for line in declaration_lines(columns, names, " "):
        if re.search(r" [<>]= \S+(?<![\"}])$", line):  # a bound, such as `y <= 4`
            version = 2
        yield f"# {line}\n"
    yield version_line(version)
