"""Splits delimited text, such as CSV, into its header and its cells, as spreadsheets save it.

Every table is read through this module: constraints, timing tables and answers.
"""

import csv
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from ...model import limits
from ...model.errors import excerpt, listed, warn
from ...model.numbers.exact import MINUS_SIGNS, SURELY_DECIMAL
from ..io.decoding import on_line

_DELIMITERS = ",;\t| "
# The normalized headings of a column that only numbers the rows.
_ROW_NUMBERS = ("", "#", "id", "index", "no", "no.", "nr", "row", "line", "unnamed:_0")
_TITLE_LINES = 200  # The header must be among this many lines at the top.
_LINE = re.compile(r"([^\n]*)\n?")
# For each decimal mark, the start of a number that surely has it: `-1,5`, or `1.250,25`.
_SURELY_DECIMAL = {
    mark: re.compile(
        rf"^[-+{MINUS_SIGNS}]?\s*(?:{SURELY_DECIMAL % (re.escape(mark), re.escape(mark))}"
        rf"|[0-9]{{1,3}}(?:[^0-9{mark}][0-9]{{3}})+{re.escape(mark)}[0-9])"
    )
    for mark in ",."
}


class Header(NamedTuple):
    """A table's header: its line number, its delimiter, and its headings in normalized form."""

    line: int
    delimiter: str
    cells: list[str]
    wanted: list[int]  # the positions of the columns that were asked for

    @property
    def width(self) -> int:
        """The number of columns, without the blank ones that a spreadsheet may add at the end."""
        return max(i for i, cell in enumerate(self.cells) if cell) + 1


def find_header(text: str, columns: Sequence[str]) -> Header | None:
    """Return the first line that has all the headings in `columns`, or None if there is none.

    A line that starts with `#` counts only if no other line has the headings.
    """
    commented = None
    for number, line in enumerate(text[: 2**18].split("\n")[:_TITLE_LINES], 1):
        for delimiter in _DELIMITERS:
            cells = [normalized_heading(cell) for cell in cells_in(line.lstrip("#"), delimiter)]
            # Prose can hold these words too, so a header that is separated by spaces must have no
            # other headings.
            if set(columns) <= set(cells) and (delimiter != " " or len(cells) == len(columns)):
                if twice := [name for name in columns if cells.count(name) > 1]:
                    raise on_line(number, line, f"the column {twice[0]} appears twice")
                header = Header(number, delimiter, cells, [cells.index(name) for name in columns])
                if not line.startswith("#"):
                    return header
                commented = commented or header
    return commented


def warn_of_unused(text: str, header: Header, unused: list[int], first_row: int) -> None:
    """Name the columns at the positions `unused` in one warning, except one of row numbers.

    `first_row` is the number of the first line with data.
    """
    lines = text.split("\n", first_row)
    headings = cells_in(lines[header.line - 1].lstrip("#"), header.delimiter)
    sample = dict(enumerate(cells_in(lines[first_row - 1], header.delimiter)))
    named = [
        excerpt(headings[i]) if headings[i] else f"number {i + 1}"
        for i in unused
        if not (header.cells[i] in _ROW_NUMBERS and sample.get(i, "").isdigit())
    ]
    if named:
        columns = f"columns {listed(named)} are" if named[1:] else f"column {named[0]} is"
        warn(f"line {header.line}: the {columns} not read")


def records(
    numbered: Iterable[tuple[int, str]], delimiter: str
) -> Iterator[tuple[int, str, list[str]]]:
    """Yield (line number, line, cells) for each record in some numbered lines.

    A quoted cell may span lines, and the record's first line is then given.
    """
    csv.field_size_limit(max(csv.field_size_limit(), limits.LINE_LENGTH))
    taken: list[tuple[int, str]] = []  # the lines of the current record

    def feed() -> Iterator[str]:
        for item in numbered:
            taken.append(item)
            line = item[1].strip() if delimiter == " " else item[1]
            # A quote in a comment must not open a cell that takes in the following lines.
            is_comment = len(taken) == 1 and line.lstrip().startswith("#")
            yield (line.replace('"', "'") if is_comment else line) + "\n"
        if taken:
            raise on_line(*taken[0], "a quote is not closed")

    try:
        for cells in csv.reader(feed(), delimiter=delimiter, skipinitialspace=True):
            yield *taken[0], [cell.strip() for cell in cells]
            taken.clear()
    except csv.Error as error:
        raise on_line(*taken[0], error) from None


def shows_mark(numbers: Iterable[str], mark: str) -> bool:
    """Return whether one of the numbers surely has `mark`, a comma or a point, as its decimal mark.

    `1,5` and `0,500` do, but in `1,500` the comma may separate thousands.
    """
    return any(map(_SURELY_DECIMAL[mark].search, numbers))


def column_shows_mark(text: str, header: Header, columns: Sequence[int], mark: str) -> bool:
    """Return whether `shows_mark` holds for the table's cells at the positions `columns`.

    Names, notes and comments do not count, since `steps 2,3` says nothing about the numbers.
    """
    # Splitting a large table into cells is slow, so first look for such a number anywhere. If the
    # mark is the delimiter, the number's cell must be in quotes.
    start = f'"[-+{MINUS_SIGNS} 0-9.]*' if mark == header.delimiter else ""
    anywhere = rf"{start}[0-9]{re.escape(mark)}[0-9]"
    if mark not in text or not re.search(anywhere, text):
        return False
    lines = enumerate((line[1] for line in _LINE.finditer(text)), 1)
    rows = records(islice(lines, header.line, None), header.delimiter)
    data = (cells for _, line, cells in rows if not line.lstrip().startswith("#"))
    numbers = (cells[i] for cells in data for i in columns if i < len(cells))
    return shows_mark(numbers, mark)


def has_decimal_commas(shows: Callable[[str], bool], delimiter: str) -> bool:
    """Return whether a table uses decimal commas, which decides how `1,500` and `1.500` are read.

    `shows(mark)` says whether one of its numbers surely has that decimal mark. If none has either
    mark, semicolons between the cells are taken as a sign of decimal commas.
    """
    return shows(",") or (delimiter == ";" and not shows("."))


def cells_in(line: str, delimiter: str) -> list[str]:
    """Split one line into stripped cells. Return no cells if it is not valid CSV."""
    line = line.strip() if delimiter == " " else line
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return []
    return [cell.strip() for cell in cells]


def normalized_heading(cell: str) -> str:
    """Normalize a heading: `Min Delay` and `min-delay` both become `min_delay`."""
    return re.sub(r"[\s-]+", "_", cell.lower())
