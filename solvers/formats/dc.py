"""The text format, `.dc`."""

import re
from collections.abc import Callable, Iterator
from string import ascii_letters, digits

from ..model.columns import Columns
from ..model.errors import InputError
from ..model.number_set import Values
from ..model.numbers import MINUS_SIGNS, parse_number, show
from ..model.system import System
from .text.declarations import Declarations, declare
from .text.decoding import VERSION_LINE, check_version_comment, on_line
from .text.names import NAME, as_text, quote, unquote, without_comment
from .text.row_reader import RowReader
from .text.rows import NUMBER, RELATION, RELATIONS, Shape, X, Y

_SPELLINGS = {
    "≤": "<=",
    "⩽": "<=",
    "≦": "<=",
    "=<": "<=",
    "≥": ">=",
    "⩾": ">=",
    "≧": ">=",
    "==": "=",
}
_RELATION = r"<\s*=|>\s*=|=<|==|[≤⩽≦≥⩾≧=<>]"
_CONSTRAINT = re.compile(rf"({NAME})\s*+(?:[-{MINUS_SIGNS}]\s*+({NAME})\s*+)?({_RELATION})(.*)")

_ORDINARY = Shape([X, ord("-"), Y, RELATION, NUMBER], ascii_letters + digits + "_.$/", ".")


def parse(text: str, values: Values | None = None) -> System:
    reader, declarations = RowReader(text, _ORDINARY, 1), Declarations()
    for number, line in reader.lines:
        try:
            _statement(number, line.strip(), reader, declarations)
        except InputError as error:
            raise on_line(number, line, error) from None
    return declarations.system(reader.rows(), values, text)


def render(columns: Columns) -> Iterator[str]:
    words = [quote(name) for name in as_text(columns.names)]
    yield from (line + "\n" for line in declare(columns, words, ", "))
    yield from constraint_lines(columns, words, "{} - {} <= {}\n".format)
    yield VERSION_LINE


def constraint_lines(
    columns: Columns, words: list[str], line: Callable[[str, str, object], str]
) -> Iterator[str]:
    for start in range(0, columns.m, 2**16):
        block = slice(start, start + 2**16)
        x, y = (map(words.__getitem__, a[block].tolist()) for a in (columns.left, columns.right))
        yield "".join(map(line, x, y, map(show, columns.bounds.take(block).tolist())))


def _statement(number: int, line: str, reader: RowReader, declarations: Declarations) -> None:
    if line.startswith("#"):
        check_version_comment(line)
        return
    line = without_comment(line).rstrip(";, \t")
    if not line or declarations.read(number, line):
        return
    if not (match := _CONSTRAINT.fullmatch(line)):
        raise InputError(_why_not(line))
    x, y, spelling, rest = match.groups()
    spelling = "".join(spelling.split())
    relation = RELATIONS.index(_SPELLINGS.get(spelling, spelling))
    try:
        bound = parse_number(rest.strip())
    except InputError as error:
        hint = "; write a constraint as x - y <= 3" if "not a number" in str(error) else ""
        raise InputError(f"{error}{hint}") from None
    if y is None:
        declarations.narrow(number, unquote(x), relation, bound)
    else:
        reader.add(number, unquote(x), unquote(y), [bound], relation)


def _why_not(line: str) -> str:
    left = re.split(_RELATION, line[:1000])[0]
    if "!=" in line or "≠" in line:
        return "a disequality is not a difference constraint"
    if left == line[:1000]:
        return "expected 'x - y <= b', 'values: ...', 'unknowns: ...' or 'x in {...}'"
    if "+" in left:
        return "a sum is not a difference constraint"
    if "*" in left:
        return "a difference constraint has no coefficients"
    return "expected 'x - y' or 'x' on the left; a name with spaces or signs needs double quotes"
