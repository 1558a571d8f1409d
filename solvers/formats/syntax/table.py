"""Reads the tables whose rows have two names and some numbers: constraints and timing tables.

A table may have titles above its header, comment rows, extra columns and decimal commas.
"""

import re
from collections.abc import Iterable, Sequence
from functools import cache, partial
from typing import NamedTuple

import numpy as np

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
from ...model.numbers.exact import Number, infinity, parse_number
from ...model.numbers.rationals import Rationals
from ...model.patterns import any_number_of
from ..bulk.row_reader import RowReader
from ..bulk.rows import ParsedRows, number_pattern, relation_pattern
from ..io.decoding import check_version_comment, on_line
from .delimited import (
    Header,
    cells_in,
    column_shows_mark,
    find_header,
    has_decimal_commas,
    normalized_heading,
    records,
    warn_of_unused,
)
from .names import QUOTED, unquote

_VISIBLE = "".join(map(chr, range(ord("!"), ord("~") + 1)))  # ASCII without space and controls
# A text in which every quote is closed on the line that opens it, so that no cell spans lines.
_ONE_RECORD_A_LINE = re.compile(any_number_of(r'[^"]*+"[^"\n]*+"') + '[^"]*+')
_SPREADSHEET_ERROR = re.compile(r"\s*#[A-Z]")  # the start of a value such as `#REF!`
# The start of a comment that is a statement: `# values:`, `# x in ` or `# x <=`.
_DECLARES = re.compile(r"[\s#]*((values|unknowns)\s*[:=]|\S+\s+in\s|\S+\s*[∈≤≥<>=])", re.IGNORECASE)


class ParsedTable(NamedTuple):
    rows: ParsedRows
    comments: list[tuple[int, str]]  # (line number, text without `#`) of comments and titles
    decimal_comma: bool  # whether some number surely has a decimal comma, as `1,5` does


def read_table(
    text: str, columns: Sequence[str], version: int = 1, sides: Sequence[int] = ()
) -> ParsedTable:
    """Read the `columns` of a table: two columns of names, and then columns of numbers.

    Other columns are named in a warning. `version` is the newest format version that the table may
    state.

    For a table of constraints, `sides` gives the relation of each column of numbers, such as
    AT_LEAST for `min`. Each number then becomes a row of its own in the result.

    Without `sides`, the numbers are a shortest and a longest delay. `ParsedRows.relations` then
    holds flags: 1 if the shortest delay is absent, plus 2 if the longest is.
    """
    header = find_header(text, columns)
    if header is None:
        first = text.lstrip()[:200].partition("\n")[0]
        raise InputError(
            f"has no header with the columns {','.join(columns)}"
            + (f"; it starts with {excerpt(first)}" if first else "; it is empty")
        )
    table = _TableReader(text, header, version, sides)
    for number, line in enumerate(text.split("\n", header.line - 1)[:-1], 1):
        table.read_title(number, line)
    for number, line, cells in records(table.reader.lines, header.delimiter):
        try:
            table.read_row(number, line, cells)
        except InputError as error:
            raise on_line(number, line, error) from None
    rows = table.rows()
    if table.unused and len(rows.lines):
        warn_of_unused(text, header, table.unused, int(rows.lines[0]))
    return ParsedTable(rows, table.comments, table.shows_mark(","))


class _TableReader:
    """The state of `read_table` while it reads one table."""

    def __init__(self, text: str, header: Header, version: int, sides: Sequence[int]) -> None:
        self._header = header
        self._version = version
        self._sides = sides
        self.comments: list[tuple[int, str]] = []
        # Whether the table has columns such as `min` and `max` in place of `bound`.
        self._has_ranges = bool(sides) and header.cells[header.wanted[2]] != "bound"
        self._width = header.width
        self.unused = [i for i in range(header.width) if i not in header.wanted]
        relations = [i for i in self.unused if header.cells[i] in RELATION_HEADINGS]
        self._relation: int | None = None  # the position of a column of relations, such as `op`
        if sides and relations:
            self._relation = relations[0]
            self.unused.remove(self._relation)
        if self._has_ranges and self._relation is not None:
            raise InputError(
                f"line {header.line}: a column of relations needs bound in place of min or max"
            )
        self.shows_mark = cache(partial(column_shows_mark, text, header, header.wanted[2:]))
        self._decimal_comma = has_decimal_commas(self.shows_mark, header.delimiter)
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
            title = line.strip().rstrip(self._header.delimiter)
            if not title.startswith("#"):
                title = self._comment(cells) or title  # A spreadsheet may have quoted a comment.
            self._add_comment(number, title)
        except InputError as error:
            raise on_line(number, line, error) from None

    def read_row(self, number: int, line: str, cells: list[str]) -> None:
        """Add one record to the rows or to the comments, or skip it if it is blank or a header."""
        header = self._header
        if not any(cells):
            return
        if line.lstrip().startswith("#"):
            self._read_comment_row(number, line, cells)
            return
        if (comment := self._comment(cells)) is not None and not any(cells[1:]):
            self._add_comment(number, comment)  # A spreadsheet has put the comment in quotes.
            return
        if len(cells) < self._width or any(cells[self._width :]):
            raise InputError(
                f"expected {self._width} cells, as in the header, and found {len(cells)}"
            )
        wanted = [cells[i] for i in header.wanted]
        required = wanted[:2] if self._has_ranges else wanted
        if "" in required:
            empty_column = header.wanted[required.index("")]
            raise InputError(f"the {header.cells[empty_column]} cell is empty")
        if wanted[2][:1].isalpha() and [*map(normalized_heading, cells)] == header.cells:
            return  # The header is repeated, as happens when files are joined.
        x, y = (unquote(cell) if re.fullmatch(QUOTED, cell) else cell for cell in wanted[:2])
        if self._sides:
            numbers, relation = self._limits(wanted[2:], self._relation_in(cells))
        else:
            numbers, relation = self._delays(*wanted[2:])
        self.reader.add(number, x, y, numbers, relation)

    def _read_comment_row(self, number: int, line: str, cells: list[str]) -> None:
        """Keep a line that starts with `#` as a comment, unless it may be meant as a row."""
        is_statement = _DECLARES.match(line)
        if self._is_data(cells) and not is_statement:
            raise InputError("this may be a comment or a row: delete it, or quote the name")
        has_names = len(cells) == self._width and all(cells[i] for i in self._header.wanted[:2])
        if has_names and _SPREADSHEET_ERROR.match(line) and not is_statement:
            warn_once(
                "row", f"line {number}, {excerpt(line)}, was read as a comment and not as a row"
            )
        else:
            self._add_comment(number, line.strip().rstrip(self._header.delimiter))

    def _delays(self, shortest: str, longest: str) -> tuple[list[Number], int]:
        """Return a row's two delays, and the flags that `read_table` describes.

        A shortest delay of inf, or a longest of -inf, stands for no check.
        """
        no_shortest = infinity(shortest) > 0
        no_longest = infinity(longest) < 0
        delays = [
            0 if no_shortest else self._number(shortest),
            0 if no_longest else self._number(longest),
        ]
        return delays, no_shortest + 2 * no_longest

    def _limits(self, cells: list[str], stated: int) -> tuple[list[Number], int]:
        """Return the numbers in a row of constraints, and its relation, which it may have `stated`.

        A row of a table of ranges has a bit for each absent end in place of a relation. The scanner
        reads only rows with all their ends, and so rightly stores 0.
        """
        if not self._has_ranges:
            relation, bound = compared(stated, cells[0], self._decimal_comma)
            return [bound], relation
        ends, absent = [], 0
        for i, (side, cell) in enumerate(zip(self._sides, cells, strict=True)):
            relation, end = compared(side, cell, self._decimal_comma) if cell else (UNBOUNDED, 0)
            ends.append(end)
            if relation == UNBOUNDED:
                absent += 1 << i
        return ends, absent

    def rows(self) -> ParsedRows:
        """Return all the rows. A range is split into one row for each of its ends."""
        rows = self.reader.rows()
        if not self._has_ranges:
            return rows
        count, ends_in_a_row = len(rows.lines), len(self._sides)
        # Row `i` of the result is the end number `end[i]` of the table's row number `row[i]`.
        row, end = np.divmod(np.arange(count * ends_in_a_row), ends_in_a_row)
        is_absent = (rows.relations[row] >> end) & 1
        relations = np.where(is_absent, UNBOUNDED, np.array(self._sides)[end])
        numbers = Rationals.joined(rows.numbers).take(end * count + row)
        return ParsedRows(rows.names, rows.lines[row], rows.pairs[row], relations, [numbers])

    def _relation_in(self, cells: list[str]) -> int:
        """Return the relation that a row states, which is AT_MOST by default.

        Raise InputError if a column that is not read holds another relation's sign, such as `>=`.
        """
        for cell in (cells[i] for i in self.unused):
            is_sign = not cell[:1].isalnum()
            if is_sign and names_another_relation(cell):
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
