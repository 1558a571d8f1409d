"""Reads delimited tables, such as CSV, as people and spreadsheets save them.

Tables of constraints and timing tables are both read here. A table may have titles above its
header, comment rows, extra columns and decimal commas.
"""

import csv
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ...model import limits
from ...model.errors import InputError, excerpt, warn_once
from ...model.inputs.relations import (
    AT_MOST,
    RELATION_HEADINGS,
    RELATIONS,
    UNBOUNDED,
    compared,
    names_another_relation,
    relation_of,
)
from ...model.numbers.exact import SURELY_DECIMAL, Number, infinity, parse_number
from ...model.numbers.rationals import Rationals
from ..bulk.row_reader import RowReader
from ..bulk.rows import Rows, number_pattern, relation_pattern
from ..io.decoding import check_version_comment, on_line
from .delimited import (
    Header,
    cells_in,
    find_header,
    has_decimal_commas,
    has_number,
    normalized_heading,
    records,
)
from .names import QUOTED, unquote
from .unused_columns import warn_of_unused

_VISIBLE = "".join(map(chr, range(ord("!"), ord("~") + 1)))  # ASCII without space and controls
# A text in which every quote is closed on the line that opens it, so that no cell spans lines.
_ONE_RECORD_A_LINE = re.compile(r'(?:[^"]*+"[^"\n]*+")*+[^"]*+')
# The start of a comment that is a statement: `# values:`, `# x in ` or `# x <=`.
_DECLARES = re.compile(r"[\s#]*((values|unknowns)\s*[:=]|\S+\s+in\s|\S+\s*[∈≤≥<>=])", re.IGNORECASE)


class Table(NamedTuple):
    rows: Rows
    comments: list[tuple[int, str]]  # (line number, text without `#`) of comments and titles
    decimal_comma: bool  # whether some cell surely has a decimal comma, as `1,5` does


def read_table(
    text: str, columns: Sequence[str], version: int = 1, sides: Sequence[int] = ()
) -> Table:
    """Read the `columns` of a table: two columns of names, and then columns of numbers.

    Other columns are ignored, with a warning if they look like data. `version` is the newest format
    version that the table may state.

    For a table of constraints, `sides` gives the relation of each column of numbers, such as
    AT_LEAST for `min`. Each number then becomes a row of its own in the result.

    Without `sides`, the numbers are a shortest and a longest delay. `Rows.relations` then holds
    flags: 1 if the shortest delay is absent, plus 2 if the longest is.
    """
    csv.field_size_limit(max(csv.field_size_limit(), limits.LINE_LENGTH))
    header = find_header(text, columns)
    if header is None:
        first = text.lstrip()[:200].partition("\n")[0]
        raise InputError(
            f"has no header with the columns {','.join(columns)}"
            + (f"; it starts with {excerpt(first)}" if first else "; it is empty")
        )
    table = _Reader(text, header, version, sides)
    for number, line in enumerate(text.split("\n", header.line - 1)[:-1], 1):
        table.read_title(number, line)
    for number, line, cells in records(table.reader.lines, header.delimiter):
        try:
            table.read_row(number, line, cells)
        except InputError as error:
            raise on_line(number, line, error) from None
    has_decimal_comma = has_number(text, header.delimiter, SURELY_DECIMAL % (",", ","))
    rows = table.rows()
    if table.unused:
        lines = text.split("\n")
        headings = cells_in(lines[header.line - 1].lstrip("#"), header.delimiter)
        data = (lines[number - 1] for number in np.unique(rows.lines).tolist())
        first_lines = csv.reader(data, delimiter=header.delimiter, skipinitialspace=True)
        # `data` has only the first line of each row, so a cell that spans lines may fail to parse.
        # Such a cell is probably a note, and needs no warning.
        with suppress(csv.Error):
            warn_of_unused(
                header.line, {i: headings[i] for i in table.unused}, first_lines, rows.names
            )
    return Table(rows, table.comments, has_decimal_comma)


class _Reader:
    """The state of `read_table` while it reads one table."""

    def __init__(self, text: str, header: Header, version: int, sides: Sequence[int]) -> None:
        self._header = header
        self._version = version
        self._sides = sides
        self.comments: list[tuple[int, str]] = []
        # Whether the table has columns such as `min` and `max` in place of `bound`.
        self._has_ranges = bool(sides) and header.cells[header.wanted[2]] != "bound"
        others = [i for i in range(len(header.cells)) if i not in header.wanted]
        # The position of the column of relations, such as `op`, or None.
        self._relation = next(
            (i for i in others if sides and header.cells[i] in RELATION_HEADINGS), None
        )
        if self._has_ranges and self._relation is not None:
            raise InputError(
                f"line {header.line}: a column of relations needs bound in place of min or max"
            )
        self.unused = [i for i in others if i != self._relation]
        self._width = max(i for i, cell in enumerate(header.cells) if cell) + 1
        self._decimal_comma = has_decimal_commas(text, header.delimiter)
        # The scanner reads line by line, so it cannot be used if a cell may span lines.
        unbalanced = '"' in text and not _ONE_RECORD_A_LINE.fullmatch(text)
        pattern = None if unbalanced else self._ordinary_row()
        self.reader = RowReader(text, pattern, len(header.wanted) - 2, header.line)

    def read_title(self, number: int, line: str) -> None:
        """Keep a line above the header as a comment. Raise InputError if it looks like a row."""
        cells = cells_in(line, self._header.delimiter)
        try:
            if self._is_data(cells) and not line.lstrip().startswith("#"):
                raise InputError(
                    f"this row is above the header, which is on line {self._header.line}"
                )
            whole = line.strip().rstrip(self._header.delimiter)
            self._add_comment(
                number, whole if whole.startswith("#") else self._comment(cells) or whole
            )
        except InputError as error:
            raise on_line(number, line, error) from None

    def read_row(self, number: int, line: str, cells: list[str]) -> None:
        """Add one record to the rows or to the comments, or skip it if it is blank or a header."""
        header = self._header
        if not any(cells):
            return
        if line.lstrip().startswith("#"):
            if self._is_data(cells) and not re.match(_DECLARES, line):
                raise InputError("this may be a comment or a row: delete it, or quote the name")
            looks_like_row = len(cells) == self._width and all(cells[i] for i in header.wanted[:2])
            # A spreadsheet's error value, such as `#REF!`, makes a row look like a comment.
            if looks_like_row and re.match(r"\s*#[A-Z]", line) and not _DECLARES.match(line):
                warn_once(
                    "row", f"line {number}, {excerpt(line)}, was read as a comment and not as a row"
                )
                return
            self._add_comment(number, line.strip().rstrip(header.delimiter))
            return
        if (comment := self._comment(cells)) is not None and not any(cells[1:]):
            self._add_comment(number, comment)
            return
        if len(cells) < self._width or any(cells[self._width :]):
            raise InputError(
                f"expected {self._width} cells, as in the header, and found {len(cells)}"
            )
        wanted = [cells[i] for i in header.wanted]
        if not all(wanted[:2] if self._has_ranges else wanted):
            raise InputError(f"the {header.cells[header.wanted[wanted.index('')]]} cell is empty")
        if wanted[2][:1].isalpha() and [*map(normalized_heading, cells)] == header.cells:
            return  # The header is repeated, as happens when files are joined.
        x, y = (unquote(cell) if re.fullmatch(QUOTED, cell) else cell for cell in wanted[:2])
        if not self._sides:
            # A shortest delay of inf, or a longest of -inf, stands for no check.
            absent = [
                infinity(cell) == sign for cell, sign in zip(wanted[2:], (1, -1), strict=True)
            ]
            delays = [
                0 if is_absent else self._number(cell)
                for cell, is_absent in zip(wanted[2:], absent, strict=True)
            ]
            self.reader.add(number, x, y, delays, absent[0] + 2 * absent[1])
            return
        # AT_MOST is 0, so `side or stated` lets a column of relations override only that default.
        stated = self._relation_in(cells)
        limits = [
            compared(side or stated, cell, self._decimal_comma) if cell else (UNBOUNDED, 0)
            for side, cell in zip(self._sides, wanted[2:], strict=True)
        ]
        # In a table of ranges, the row stores a bit for each absent end in place of a relation. The
        # scanner reads only rows with all their ends, and so rightly stores 0.
        absent = sum((relation == UNBOUNDED) << i for i, (relation, _) in enumerate(limits))
        self.reader.add(
            number,
            x,
            y,
            [bound for _, bound in limits],
            absent if self._has_ranges else limits[0][0],
        )

    def rows(self) -> Rows:
        """Return all the rows. A range is split into one row for each of its ends."""
        rows = self.reader.rows()
        if not self._has_ranges:
            return rows
        row, end = np.divmod(np.arange(len(rows.lines) * len(self._sides)), len(self._sides))
        relations = np.where(rows.relations[row] >> end & 1, UNBOUNDED, np.array(self._sides)[end])
        numbers = Rationals.joined(rows.numbers).take(end * len(rows.lines) + row)
        return Rows(rows.names, rows.lines[row], rows.pairs[row], relations, [numbers])

    def _relation_in(self, cells: list[str]) -> int:
        """Return the relation that a row states, which is AT_MOST by default.

        Raise InputError if a column that is not read holds another relation's sign, such as `>=`.
        """
        for cell in (cells[i] for i in self.unused if i < len(cells)):
            if not cell[:1].isalnum() and names_another_relation(cell):
                raise InputError(
                    f"the row would be read as <=; if {excerpt(cell)} is the relation, "
                    "give its column the heading op"
                )
        if self._relation is None or not cells[self._relation]:
            return AT_MOST
        if (relation := relation_of(cells[self._relation])) is None:
            raise InputError(
                f"{excerpt(cells[self._relation])} is not one of {', '.join(RELATIONS)}"
            )
        return relation

    def _number(self, cell: str) -> Number:
        return parse_number(cell, self._decimal_comma)

    def _is_data(self, cells: list[str]) -> bool:
        """Return whether the cells have a number in each column of numbers."""
        try:
            return bool([self._number(cells[i]) for i in self._header.wanted[2:]])
        except (IndexError, InputError):
            return False

    def _comment(self, cells: list[str]) -> str | None:
        """Return the cells joined into one comment if the first starts with `#`, or else None."""
        if not cells or not cells[0].startswith("#"):
            return None
        return self._header.delimiter.join(cells).rstrip(self._header.delimiter)

    def _add_comment(self, number: int, comment: str) -> None:
        check_version_comment(comment, self._version)
        self.comments.append((number, comment.lstrip("# \t").rstrip()))

    def _ordinary_row(self) -> str | None:
        """Return the pattern of the rows for the scanner, or None if spaces separate the cells."""
        delimiter = self._header.delimiter
        if delimiter == " ":
            return None
        mark = "," if self._decimal_comma else "."
        name = _one_of(c for c in _VISIBLE if c not in delimiter + '"#') + "+"
        number = number_pattern("" if mark == delimiter else mark)
        contents = {"x": name, "y": name, "number0": number, "number1": number}
        # The slow reader should see a comment or a relation in a cell that is not read.
        harmless = [c for c in _VISIBLE + " \t" if c not in '"#<=>']
        unquoted = _one_of(c for c in harmless if c != delimiter)
        cells = [f'(?:{unquoted}*| *"{_one_of(harmless)}*" *)'] * self._width
        wanted = dict(zip(self._header.wanted, contents, strict=False))
        if self._relation is not None:
            wanted[self._relation], contents["relation"] = "relation", relation_pattern(".")
        for position, group in wanted.items():
            cells[position] = f' *(?P<{group}>{contents[group]}|"(?:{contents[group]})") *'
        return _one_of(delimiter).join(cells) + _one_of(delimiter) + "*"


def _one_of(characters: Iterable[str]) -> str:
    """Return the pattern that matches any one of some ASCII characters."""
    return "[" + "".join(f"\\x{ord(c):02x}" for c in characters) + "]"
