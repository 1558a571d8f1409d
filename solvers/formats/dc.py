"""Reads and writes `.dc`, the text format with one statement on each line."""

import re
from collections.abc import Callable, Iterator

from ..model.columns import Columns
from ..model.errors import InputError, about
from ..model.inputs.set_text import Values
from ..model.numbers.exact import show
from ..model.system import System
from .bulk.row_reader import RowReader
from .bulk.rows import BARE_NAME, BLANKS, COMMENT, number_pattern, relation_pattern
from .io.decoding import check_version_comment, on_line, version_line, written_by_fishburn
from .syntax.declarations import Declarations
from .syntax.grammar import ParsedComparison, has_decimal_commas, statement
from .syntax.names import as_text, quote
from .syntax.set_writing import declaration_lines

# A line with a sign or a word that only a statement has: `x <= 4`, `values: 0..9` or `x in {0}`.
_HAS_STATEMENT = re.compile(
    r"^[^#\n]*?(?:[<=≤≥⩽⩾≦≧∈]|(?<!-)>|\b(?:values|unknowns|in)\b)", re.IGNORECASE | re.MULTILINE
)


def looks_like(text: str) -> bool:
    """Return whether a line near the start of the text seems to be meant as a statement."""
    return bool(_HAS_STATEMENT.search(text[: 2**16]))


def parse(text: str, values: Values | None = None) -> System:
    decimal_comma = has_decimal_commas(text)
    reader = RowReader(text, _ordinary_line("," if decimal_comma else "."), columns=1)
    declarations = Declarations(text, decimal_comma, in_rows=False)
    with about(trusted=written_by_fishburn(text)):
        if reader.others is not None:
            reader.others = declarations.take_in_bulk(reader.others)
        for number, line in reader.lines:
            try:
                if (parsed := statement(line, decimal_comma)) is None:
                    check_version_comment(line.strip(), 1)
                    continue
                if isinstance(parsed, ParsedComparison) and parsed.advice:
                    declarations.warnings.add_reading(number, parsed.advice, parsed)
                if isinstance(parsed, ParsedComparison) and parsed.y is not None:
                    # A range such as `1 <= x - y <= 5` has two limits.
                    for relation, bound in parsed.limits:
                        reader.add(number, parsed.x, parsed.y, [bound], relation)
                else:
                    declarations.take(number, parsed)
            except InputError as error:
                raise on_line(number, line, error) from None
        return declarations.system(reader.rows(), values)


def _ordinary_line(decimal_mark: str) -> str:
    """Return the pattern of the lines that the scanner reads, such as `x - y <= 3`."""
    names = f"(?P<x>{BARE_NAME})", "[-−]", f"(?P<y>{BARE_NAME})"
    relation = f"(?P<relation>{relation_pattern(decimal_mark)})"
    number = f"(?P<number0>{number_pattern(decimal_mark)})"
    return BLANKS + BLANKS.join([*names, relation, number]) + COMMENT


def render(columns: Columns) -> Iterator[str]:
    """Yield the text of the `.dc` file in pieces."""
    names = [quote(name) for name in as_text(columns.names)]
    yield from (line + "\n" for line in declaration_lines(columns, names, ", "))
    yield from constraint_lines(columns, names, "{} - {} <= {}\n".format)
    yield version_line(1)


def constraint_lines(
    columns: Columns, names: list[str], line: Callable[[str, str, object], str]
) -> Iterator[str]:
    """Yield the text of the constraints, many lines at a time.

    `names` are the unknowns' names as they are to be written, and `line(x, y, bound)` formats one
    constraint.
    """
    for start in range(0, columns.m, 2**16):
        block = slice(start, start + 2**16)
        x, y = (map(names.__getitem__, a[block].tolist()) for a in (columns.left, columns.right))
        yield "".join(map(line, x, y, map(show, columns.bounds.take(block).tolist())))
