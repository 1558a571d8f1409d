"""Constraints as CSV, one a row under `x,y,bound`. Comment rows may declare the sets."""

from collections.abc import Iterator

from ..model.columns import Columns
from ..model.errors import about
from ..model.number_set import Values
from ..model.system import System
from .dc import constraint_lines
from .text.comment_rows import read_comments
from .text.declarations import Declarations, declare
from .text.decoding import VERSION_LINE, is_ours
from .text.names import as_text, quote
from .text.table import read_table

COLUMNS = ("x", "y", "bound")


def parse(text: str, values: Values | None = None) -> System:
    table = read_table(text, COLUMNS, with_relations=True)
    declarations = Declarations(table.decimal_comma)
    with about(trusted=is_ours(text)):
        read_comments(table.comments, table.rows.names, declarations)
        return declarations.system(table.rows, values, text, in_rows=True)


def render(columns: Columns) -> Iterator[str]:
    words = [quote(name) for name in as_text(columns.names)]
    cells = ['"' + w.replace('"', '""') + '"' if w.startswith('"') else w for w in words]
    yield ",".join(COLUMNS) + "\n"
    yield from constraint_lines(columns, cells, "{},{},{}\n".format)
    # With no comma or odd quote in it, a spreadsheet keeps a comment in one cell.
    words = [word.replace(",", r"\u002c") for word in words]
    yield from (f"# {line}\n" for line in declare(columns, words, " "))
    yield VERSION_LINE
