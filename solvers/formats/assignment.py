"""Reading an assignment: what `solve` prints, JSON, or a table of names and values."""

import csv
import json
import re
from collections.abc import Collection, Iterator
from decimal import Decimal
from typing import Any

from ..model.errors import InputError, at, excerpt
from ..model.numbers.exact import Number, exact, parse_number
from .io.decoding import PathLike, label, on_line, read_text
from .syntax.names import QUOTED, unquote

_PAIR = re.compile(rf'({QUOTED}|[^"].*?)\s*(?::?=|:)\s*([^\s,;=]+(?:,[0-9]+)?)[,;]?')
_VERDICT = re.compile(r"(in)?feasible\b(?!\s*[=:,;\t]\s*[-+.0-9]).*", re.IGNORECASE)


def read_assignment(path: PathLike, names: Collection[str]) -> dict[str, Number] | None:
    """Return each name's value, or None if the file says "infeasible".

    `names` are the system's, by which a table's header is told from its rows.
    """
    with at(label(path)):
        text = read_text(path, in_lines=False)
        if text.lstrip().startswith("{"):
            return _from_json(text)
        lines = [(n, line.strip()) for n, line in enumerate(text.split("\n"), 1)]
        lines = [(n, line) for n, line in lines if line.strip(",;") and not line.startswith("#")]
        if lines and (verdict := _VERDICT.fullmatch(lines[0][1])):
            if verdict[1]:
                return None
            del lines[0]
        elif not lines:
            raise InputError("is empty")
        values: dict[str, Number] = {}
        for number, line, name, word in _pairs(lines, names):
            try:
                value = parse_number(word)
                if values.setdefault(name, value) != value:
                    raise InputError(f"{excerpt(name)} has another value on an earlier line")
            except InputError as error:
                raise on_line(number, line, error) from None
        return values


def _from_json(text: str) -> dict[str, Number] | None:
    def once_each(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(record := dict(pairs)) < len(pairs):
            raise InputError("has a name twice")
        return record

    try:
        record = json.loads(text, parse_float=Decimal, object_pairs_hook=once_each)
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
    """Yield each line's number and text, with a name and the text of its value."""
    if not lines or _PAIR.fullmatch(lines[0][1]):
        for number, line in lines:
            if not (pair := _PAIR.fullmatch(line)):
                raise on_line(number, line, "expected NAME = VALUE")
            yield number, line, unquote(pair[1]), pair[2]
        return
    delimiter = next((each for each in "\t;|," if each in lines[-1][1]), " ")
    reader = csv.reader((line for _, line in lines), delimiter=delimiter, skipinitialspace=True)
    rows = [[cell.strip() for cell in row if cell.strip()] for row in reader]
    has_header = not re.match(r"[-+−.]*[0-9]", "".join(rows[0][-1:]))
    if has_header and len(rows) == 2 and len(rows[0]) == len(rows[1]) and rows[0][-1] in names:
        yield from ((*lines[1], *pair) for pair in zip(*rows, strict=True))  # names above values
        return
    indexed = has_header and lines[0][1].startswith(delimiter) and len(rows[0]) == 2
    for (number, line), cells in list(zip(lines, rows, strict=False))[int(has_header) :]:
        if len(cells) != (3 if indexed else 2):
            raise on_line(number, line, "expected two columns: a name and its value")
        yield number, line, cells[-2], cells[-1]  # pandas puts a nameless index in front
