"""Delimited tables as people and spreadsheets save them."""

import csv
import re
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from ...model import limits
from ...model.errors import InputError, excerpt
from ...model.numbers import Number, parse_number
from .decoding import check_version_comment, on_line
from .names import QUOTED, unquote
from .row_reader import RowReader
from .rows import NUMBER, OTHER_CELL, Rows, Shape, X, Y

_DELIMITERS = ",;\t| "
_TITLE_LINES = 200
_GROUPED_BY_POINT = re.compile(r"[-−+]?[1-9][0-9]{0,2}\.[0-9]{3}")
_ONE_RECORD_A_LINE = re.compile(r'(?:[^"]*+"[^"\n]*+")*+[^"]*+')
_OTHER_RELATIONS = {">=", ">", "<", "=", "==", "≥", "!="}


class Header(NamedTuple):
    line: int
    delimiter: str
    cells: list[str]
    wanted: list[int]  # where the two name columns and then the number columns are


def find_header(text: str, columns: Sequence[str]) -> Header | None:
    """The first line with the columns. One behind a `#` counts only if there is no other."""
    commented = None
    for number, line in enumerate(text[: 2**18].split("\n")[:_TITLE_LINES], 1):
        for delimiter in _DELIMITERS:
            cells = [_heading(cell) for cell in _cells(line.lstrip("#"), delimiter)]
            # Prose can hold the headings too, so a header parted by spaces has no others.
            if set(columns) <= set(cells) and (delimiter != " " or len(cells) == len(columns)):
                if twice := [name for name in columns if cells.count(name) > 1]:
                    raise on_line(number, line, f"the column {twice[0]} appears twice")
                header = Header(number, delimiter, cells, [cells.index(name) for name in columns])
                if not line.startswith("#"):
                    return header
                commented = commented or header
    return commented


def read_table(
    text: str, columns: Sequence[str], on_comment: Callable[[int, str], object] | None = None
) -> Rows:
    """Read two columns of names and then columns of numbers. Other columns are passed over."""
    csv.field_size_limit(max(csv.field_size_limit(), limits.LINE_LENGTH))
    header = find_header(text, columns)
    if header is None:
        first = text.lstrip()[:200].partition("\n")[0]
        raise InputError(
            f"has no header with the columns {','.join(columns)}"
            + (f"; it starts with {excerpt(first)}" if first else "; it is empty")
        )
    table = _Table(text, header, on_comment)
    for number, line in enumerate(text.split("\n", header.line - 1)[:-1], 1):
        table.title(number, line)
    for number, line, cells in table.records():
        try:
            table.row(number, line, cells)
        except InputError as error:
            raise on_line(number, line, error) from None
    return table.reader.rows()


class _Table:
    def __init__(
        self, text: str, header: Header, on_comment: Callable[[int, str], object] | None
    ) -> None:
        self._header, self._on_comment = header, on_comment
        self._width = max(i for i, cell in enumerate(header.cells) if cell) + 1
        self._decimal_comma = _has_decimal_commas(text, header.delimiter)
        unbalanced = '"' in text and not _ONE_RECORD_A_LINE.fullmatch(text)
        shape = None if unbalanced else self._ordinary()
        self.reader = RowReader(text, shape, len(header.wanted) - 2, header.line)

    def title(self, number: int, line: str) -> None:
        cells = _cells(line, self._header.delimiter)
        try:
            if self._is_data(cells) and not line.lstrip().startswith("#"):
                raise InputError(f"this row is above the header, on line {self._header.line}")
            if (comment := self._comment(cells)) is not None:
                self._pass_on(number, comment)
        except InputError as error:
            raise on_line(number, line, error) from None

    def records(self) -> Iterator[tuple[int, str, list[str]]]:
        """Each record with its first line. A quoted cell may span lines."""
        delimiter, lines = self._header.delimiter, iter(self.reader.lines)
        taken: list[tuple[int, str]] = []

        def feed() -> Iterator[str]:
            for item in lines:
                taken.append(item)
                line = item[1].strip() if delimiter == " " else item[1]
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

    def row(self, number: int, line: str, cells: list[str]) -> None:
        header = self._header
        if not any(cells):
            return
        if line.lstrip().startswith("#"):
            if self._is_data(cells) and not re.match(r"\s*#\s*(values|unknowns):|.* in \{", line):
                raise InputError("this may be a comment or a row: delete it, or quote the name")
            self._pass_on(number, line.strip().rstrip(header.delimiter))
            return
        if (comment := self._comment(cells)) is not None and not any(cells[1:]):
            self._pass_on(number, comment)
            return
        if len(cells) < self._width or any(cells[self._width :]):
            raise InputError(
                f"expected {self._width} cells, as in the header, and found {len(cells)}"
            )
        wanted = [cells[i] for i in header.wanted]
        if not all(wanted):
            raise InputError(f"the {header.cells[header.wanted[wanted.index('')]]} cell is empty")
        if wanted[2][0].isalpha() and [*map(_heading, cells)] == header.cells:
            return  # the header again, as where files were joined
        if len(cells) > len(wanted) and (
            other := _OTHER_RELATIONS.intersection(cells).difference(wanted)
        ):
            raise InputError(f"a row cannot have the relation {other.pop()}; use a .dc file")
        x, y = (unquote(cell) if re.fullmatch(QUOTED, cell) else cell for cell in wanted[:2])
        self.reader.add(number, x, y, [self._number(cell) for cell in wanted[2:]])

    def _number(self, cell: str) -> Number:
        if self._decimal_comma and _GROUPED_BY_POINT.fullmatch(cell):
            whole, decimal = cell.replace(".", ""), cell.replace(".", ",")
            raise InputError(
                f"{excerpt(cell)} is ambiguous in this file: write {whole} or {decimal}"
            )
        return parse_number(cell, self._decimal_comma)

    def _is_data(self, cells: list[str]) -> bool:
        try:
            return bool([self._number(cells[i]) for i in self._header.wanted[2:]])
        except (IndexError, InputError):
            return False

    def _comment(self, cells: list[str]) -> str | None:
        if not cells or not cells[0].startswith("#"):
            return None
        return self._header.delimiter.join(cells).rstrip(self._header.delimiter)

    def _pass_on(self, number: int, comment: str) -> None:
        check_version_comment(comment)
        if self._on_comment is not None:
            self._on_comment(number, comment[1:].strip())

    def _ordinary(self) -> Shape | None:
        delimiter = self._header.delimiter
        if delimiter == " ":
            return None
        fields = [OTHER_CELL, ord(delimiter)] * self._width
        for position, field in zip(self._header.wanted, (X, Y, NUMBER, NUMBER - 1), strict=False):
            fields[2 * position] = field
        letters = "".join(c for c in map(chr, range(33, 127)) if c not in delimiter + '"#')
        mark = "," if self._decimal_comma else "."
        return Shape(fields[:-1], letters, "\0" if mark == delimiter else mark, delimiter)


def _has_decimal_commas(text: str, delimiter: str) -> bool:
    """`1,500` and `1.500` are read by what else the file shows. Semicolons suggest commas."""
    edge = '"' if delimiter == "," else rf'["{re.escape(delimiter)}\n ]'

    def has(number: str) -> bool:
        return bool(re.search(rf"{edge}[-−]?(?:{number})(?:{edge}|$)", text))

    sure = "(?:0|[0-9]{4,}+)%s[0-9]+|[0-9]++%s(?:[0-9]{1,2}|[0-9]{4,})"  # not a group of thousands
    if delimiter == ";":
        return ("," in text and has("[0-9]++,[0-9]+")) or not (
            "." in text and has(sure % (r"\.", r"\."))
        )
    return ('"' if delimiter == "," else ",") in text and has(sure % (",", ","))


def _cells(line: str, delimiter: str) -> list[str]:
    line = line.strip() if delimiter == " " else line
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return []
    return [cell.strip() for cell in cells]


def _heading(cell: str) -> str:
    return re.sub(r"[\s-]+", "_", cell.lower())
