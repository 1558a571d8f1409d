"""Constraints as CSV, one a row under `x,y,bound`. Comment rows may declare the sets."""

import re
from collections.abc import Iterator

from ..model.columns import Columns
from ..model.number_set import Values
from ..model.system import System
from .dc import constraint_lines
from .text.declarations import Declarations, declare
from .text.decoding import VERSION_LINE
from .text.names import NAME, as_text, quote
from .text.table import read_table

COLUMNS = ("x", "y", "bound")

# Stricter than in a `.dc` file, since any other comment is only a comment.
_DECLARATION = re.compile(rf"values:\s*[-{{0-9].*|unknowns:\s*\S.*|{NAME} in \{{[-0-9].*\}}", re.I)


def parse(text: str, values: Values | None = None) -> System:
    declarations = Declarations()

    def on_comment(line: int, comment: str) -> None:
        if _DECLARATION.fullmatch(comment):
            declarations.read(line, comment)

    return declarations.system(read_table(text, COLUMNS, on_comment), values, None)


def render(columns: Columns) -> Iterator[str]:
    words = [quote(name) for name in as_text(columns.names)]
    cells = ['"' + w.replace('"', '""') + '"' if w.startswith('"') else w for w in words]
    yield ",".join(COLUMNS) + "\n"
    yield from constraint_lines(columns, cells, "{},{},{}\n".format)
    # With no comma or odd quote in it, a spreadsheet keeps a comment in one cell.
    words = [word.replace(",", r"\u002c") for word in words]
    yield from (f"# {line}\n" for line in declare(columns, words, " "))
    yield VERSION_LINE
