"""Reads an assignment of values to unknowns, for `fishburn check`.

The file may be the output of `fishburn solve`, other lines such as `x = 5`, JSON, or a table of
names and values.
"""

import json
import re
from collections.abc import Collection, Iterator
from typing import Any

from ..model.errors import InputError, at, excerpt
from ..model.numbers.exact import Number, exact, parse_number
from .io.decoding import PathLike, label, on_line, read_text
from .syntax.delimited import cells_in
from .syntax.names import QUOTED, unquote

# The text of a value, which may have a decimal comma: `5`, `-1/3` or `1,5`.
_VALUE = r"[^\s,;=]+(?:,[0-9]+)?"
# A line with one pair: `x = 5`, `x := 5` or `start time: 5`. The groups are the name and the value.
_PAIR = re.compile(rf'({QUOTED}|[^"=][^=]*?)\s*(?::?=|:)\s*({_VALUE})[,;]?')
# One of several pairs on a line, such as `x = 1, ` in `x = 1, y = 2`.
_ONE_OF_SEVERAL = re.compile(rf'({QUOTED}|[^\s",;=]+)\s*=\s*([^\s,;=]+)[\s,;]*')
# What a solver may print before its status, as in `s SATISFIABLE` or `Status: optimal`.
_STATUS_PREFIX = r"(?:s\s|status\W*|result\W*)?"
# A line that claims a solution: `feasible`, `sat` or `result: optimal`.
_FEASIBLE = re.compile(rf"{_STATUS_PREFIX}(?:feasible|sat|satisfiable|optimal)", re.IGNORECASE)
# A line that claims there is none: `unsat` or `infeasible, even over the reals`.
_INFEASIBLE = re.compile(
    rf"{_STATUS_PREFIX}(?:infeasible(?:,? (?:even )?over .*)?|unsat|unsatisfiable)", re.IGNORECASE
)
_NAME_HEADINGS = ("name", "unknown", "variable", "var")


def read_assignment(path: PathLike, names: Collection[str]) -> dict[str, Number] | None:
    """Return each name's value, or None if the file says "infeasible".

    `names` are the system's unknowns. They help to tell a table's header from its rows.
    """
    with at(label(path)):
        text = read_text(path, in_lines=False)
        if text.lstrip().startswith("{"):
            return _from_json(text)
        lines = [(n, line.strip()) for n, line in enumerate(text.split("\n"), 1)]
        lines = [(n, line) for n, line in lines if line.strip(",;-=") and not line.startswith("#")]
        if not lines:
            raise InputError("is empty")
        if _INFEASIBLE.fullmatch(lines[0][1].strip("=")):
            if lines[1:] and not lines[1][1].startswith("conflict"):
                raise on_line(*lines[1], "nothing but a conflict may follow 'infeasible'")
            return None
        if _FEASIBLE.fullmatch(lines[0][1]):
            del lines[0]
        values: dict[str, Number] = {}
        for number, line, name, word in _pairs(lines, names):
            try:
                value = parse_number(word)
                if values.setdefault(name, value) != value:
                    raise InputError(f"{excerpt(name)} has another value on an earlier line")
            except InputError as error:
                raise on_line(number, line, error) from None
        if names and values.keys().isdisjoint(names):  # The layout was not understood.
            raise InputError("gives no value for any unknown; write lines such as x = 5")
        return values


def _from_json(text: str) -> dict[str, Number] | None:
    """Read `{"x": 5}` or `{"solution": {"x": 5}}`. Return None if the status is "infeasible"."""

    def without_duplicates(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(record := dict(pairs)) < len(pairs):
            raise InputError("has a name twice")
        return record

    try:
        # Numbers stay text, so that `exact` can refuse a huge one and name its unknown.
        record = json.loads(
            text, parse_int=str, parse_float=str, object_pairs_hook=without_duplicates
        )
    except (json.JSONDecodeError, RecursionError) as error:
        raise InputError(f"is not valid JSON: {error}") from None
    if record.get("status") == "infeasible":
        return None
    values = {}
    solution = record["solution"] if isinstance(record.get("solution"), dict) else record
    for name, value in solution.items():
        with at(f"the value of {excerpt(name)}"):
            values[name] = exact(value)
    return values


def _pairs(
    lines: list[tuple[int, str]], names: Collection[str]
) -> Iterator[tuple[int, str, str, str]]:
    """Yield (line number, line, name, text of the value) for each pair in the lines."""
    if lines and "=" not in lines[0][1] and not _PAIR.fullmatch(lines[0][1]):
        yield from _pairs_of_table(lines, names)
        return
    for number, line in lines:
        bare = line[1:-1] if line[0] + line[-1] == "[]" else line
        pairs = [pair] if (pair := _PAIR.fullmatch(bare)) else list(_ONE_OF_SEVERAL.finditer(bare))
        if not pairs or "".join(pair[0] for pair in pairs) != bare:
            raise on_line(number, line, "expected NAME = VALUE")
        yield from ((number, line, unquote(pair[1]), pair[2]) for pair in pairs)


def _pairs_of_table(
    lines: list[tuple[int, str]], names: Collection[str]
) -> Iterator[tuple[int, str, str, str]]:
    """Yield the same tuples as `_pairs`, from a table.

    The table has either a row of names above a row of values, or a row for each name. In the second
    case the header is optional.
    """
    delimiter = next((each for each in "\t;|," if each in lines[-1][1]), " ")
    rows = [cells_in(line, delimiter) or [line] for _, line in lines]
    first, headings = rows[0], [cell.lower() for cell in rows[0]]
    names_on_top = len(rows) == 2 and len(first) == len(rows[1]) and all(x in names for x in first)
    if names_on_top and (len(first) != 2 or rows[1][0] not in names):
        yield from ((*lines[1], *pair) for pair in zip(*rows, strict=True))
        return
    named = [i for i, heading in enumerate(headings) if heading in _NAME_HEADINGS]
    if named and "value" in headings:
        name_column, value_column = named[0], headings.index("value")
        width = len(first)
        header_rows = 1
    else:
        # There are two columns, or three if pandas put its index, which has no heading, first.
        width = 3 if len(first) == 3 and not first[0] else 2
        has_header = len(first) == width and first[-2] not in names
        name_column, value_column = width - 2, width - 1
        # A first row whose value starts like a number, such as `-.5`, is data.
        header_rows = int(has_header and not re.match(r"[-+−.]*[0-9]", first[-1]))
    for (number, line), cells in zip(lines[header_rows:], rows[header_rows:], strict=True):
        if len(cells) <= max(name_column, value_column) or any(cells[width:]):
            raise on_line(number, line, "expected two columns: a name and its value")
        yield number, line, cells[name_column], cells[value_column]
