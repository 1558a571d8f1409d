"""Reads an assignment of values to unknowns, for `fishburn check`.

The file may be the output of `fishburn solve`, other lines such as `x = 5`, JSON, a printed Python
dictionary, or a table of names and values. It is decoded and limited as a system's file is.
"""

import ast
import json
import re
from collections.abc import Collection, Iterator
from functools import partial
from typing import Any

from ..model.errors import InputError, at, excerpt
from ..model.numbers.exact import Number, exact, parse_number
from ..model.patterns import any_number_of
from .io.decoding import PathLike, label, on_line, read_text
from .syntax import delimited
from .syntax.names import QUOTED, unquote, without_comment

Line = tuple[int, str]  # a line's number and its text
NamedValue = tuple[Line, str, str]  # a line, a name in it, and the text of that name's value

# A line with one pair: `x = 5`, `x := 5` or `start time: 1,5`. The groups are the name, perhaps
# with spaces after it, and the value.
_PAIR = re.compile(rf'({QUOTED}\s*+|[^"=][^=]*?)(?::?=|:)\s*+([^\s,;=:]++(?:,[0-9]+)?)[,;]?')
# One of several pairs on a line, such as `x = 1, ` in `x = 1, y = 2`.
_ONE_OF_SEVERAL = re.compile(rf'({QUOTED}|[^\s",;=]++)\s*+=\s*+([^\s,;=]++)[\s,;]*+')
_SEVERAL = re.compile(any_number_of(_ONE_OF_SEVERAL.pattern))
_STARTS_A_NUMBER = re.compile(r"[-+−.]*[0-9]")
# A line without content: a rule such as `-----`, a comment, a spreadsheet's `sep=,`, or the last
# line of a Series that pandas has printed.
_NO_CONTENT = re.compile(r"[-,;=\s]*+(?:#.*)?|[Ss]ep=.?|(?:Name: .*)?dtype: [A-Za-z]\w*")
# What a solver may print before its status, as in `s SATISFIABLE` or `Status: optimal`.
_STATUS_PREFIX = r"(?:s\s|status\W*|result\W*)?"
# A line that claims a solution: `feasible`, `sat` or `result: optimal`.
_FEASIBLE = re.compile(rf"{_STATUS_PREFIX}(?:feasible|sat|satisfiable|optimal)", re.IGNORECASE)
# A line that claims there is none: `unsat` or `infeasible, even over the reals`.
_INFEASIBLE = re.compile(
    rf"{_STATUS_PREFIX}(?:infeasible(?:,? (?:even )?over .*)?|unsat|unsatisfiable)", re.IGNORECASE
)
_NUMBER_TYPE = re.compile(r"Fraction|Decimal|np\.(?:u?int|float)[0-9]+")
_NAME_HEADINGS = ("name", "unknown", "variable", "var")


def read_assignment(path: PathLike, names: Collection[str]) -> dict[str, Number] | None:
    """Return each name's value, or None if the file says "infeasible".

    `names` are the system's unknowns. They help to tell a title or a header from a row.
    """
    with at(label(path)):
        text = read_text(path)
        if text.lstrip().startswith("{"):
            return _from_mapping(text)
        like_comments = tuple(name for name in names if name.startswith("#"))
        lines = [
            (number, _uncommented(line))
            for number, line in enumerate(text.split("\n"), 1)
            if line.startswith(like_comments) or not _NO_CONTENT.fullmatch(line)
        ]
        if not lines:
            raise InputError("is empty")
        if _INFEASIBLE.fullmatch(lines[0][1].strip("=")):
            if lines[1:] and not lines[1][1].startswith("conflict"):
                raise on_line(*lines[1], "nothing but a conflict may follow 'infeasible'")
            return None
        if _FEASIBLE.fullmatch(lines[0][1]):
            del lines[0]
        if any(_assigns_an_unknown(line, names) for _, line in lines):
            values = _values(list(_pairs_of_lines(lines, names)))
        else:
            values = _from_table(text, lines, names) if lines else {}
        if names and values.keys().isdisjoint(names):  # The layout was not understood.
            raise InputError("gives no value for any unknown; write lines such as x = 5")
        return values


def _uncommented(line: str) -> str:
    """Return a line without a comment that follows its value. Any other `#` is part of a name."""
    kept = without_comment(line)
    if kept.rstrip(",;]")[-1:].isdigit() and line.lstrip()[len(kept) :][:1].isspace():
        return kept
    return line.strip()


def _values(pairs: list[NamedValue], delimiter: str = "") -> dict[str, Number]:
    """Parse the values. `delimiter` is what separates the cells, if the file is a table."""
    shows_mark = partial(delimited.shows_mark, [word for _, _, word in pairs])
    decimal_comma = delimited.has_decimal_commas(shows_mark, delimiter)
    values: dict[str, Number] = {}
    for line, name, word in pairs:
        try:
            value = parse_number(word, decimal_comma)
            if values.setdefault(name, value) != value:
                raise InputError(f"{excerpt(name)} has another value on an earlier line")
        except InputError as error:
            raise on_line(*line, error) from None
    return values


def _is_row(name: str, word: str, names: Collection[str]) -> bool:
    """Return whether a name and a word are data. The lines above the first such row are titles."""
    return name in names or bool(name and _STARTS_A_NUMBER.match(word))


def _pairs_in(line: str) -> list[tuple[str, str]]:
    """Return the names and values in a line such as `x = 5` or `[x = 1, y = 2]`, if it is one."""
    if line.startswith("[") and line.endswith("]"):
        line = line[1:-1]
    found = []
    if one := _PAIR.fullmatch(line):
        found = [one.groups()]
    elif _SEVERAL.fullmatch(line):
        found = _ONE_OF_SEVERAL.findall(line)
    return [(unquote(name.rstrip()), word) for name, word in found]


def _assigns_an_unknown(line: str, names: Collection[str]) -> bool:
    """Return whether a line shows that the file has pairs such as `x = 5`, and is not a table."""
    if "=" in line and line.partition("=")[0].strip() in names:
        return True
    return any(name in names for name, _ in _pairs_in(line))


def _pairs_of_lines(lines: list[Line], names: Collection[str]) -> Iterator[NamedValue]:
    in_titles = True
    for line in lines:
        text = line[1]
        pairs = _pairs_in(text)
        if "=" in text or any(_is_row(*pair, names) for pair in pairs):
            in_titles = False
        elif in_titles and re.split(r"[\s:,;]", text)[0] not in names:
            continue
        if not pairs:
            raise on_line(*line, "expected NAME = VALUE")
        yield from ((line, *pair) for pair in pairs)


def _from_table(text: str, lines: list[Line], names: Collection[str]) -> dict[str, Number]:
    """Read a table with a row for each name, or with a row of names above a row of values."""
    headers = (delimited.find_header(text, (each, "value")) for each in _NAME_HEADINGS)
    if header := next(filter(None, headers), None):
        delimiter = header.delimiter
        pairs = _pairs_under(header, text, [line for line in lines if line[0] > header.line])
    else:
        delimiter = next((each for each in "\t;|," if each in lines[-1][1]), " ")
        pairs = _pairs_without_header(lines, delimiter, names)
    return _values(list(pairs), delimiter)


def _pairs_under(header: delimited.Header, text: str, lines: list[Line]) -> Iterator[NamedValue]:
    """Yield the pairs in the lines under a header such as `name,value`."""
    name_column, value_column = header.wanted
    for number, line, cells in delimited.records(lines, header.delimiter):
        if len(cells) <= max(header.wanted) or any(cells[header.width :]):
            raise on_line(number, line, f"expected {header.width} cells, as in the header")
        yield (number, line), cells[name_column], cells[value_column]
    unused = [i for i in range(header.width) if i not in header.wanted]
    if lines:
        delimited.warn_of_unused(text, header, unused, lines[0][0])


def _pairs_without_header(
    lines: list[Line], delimiter: str, names: Collection[str]
) -> Iterator[NamedValue]:
    """Yield the pairs of a table whose headings, if it has any, are not the usual ones."""
    rows = [((n, line), cells) for n, line, cells in delimited.records(lines, delimiter)]
    if rows[1:] and rows[0][1][:1] == [""] and len(rows[0][1]) > 2:
        # pandas puts its index first, with no heading.
        rows = [(line, cells[1:]) for line, cells in rows]
    if rows[0][1] == ["0", "1"] and "0" not in names and rows[1:]:  # pandas's default headings
        del rows[0]
    last_line, last = rows[-1]
    above = rows[-2][1] if rows[1:] else []
    names_on_top = len(above) == len(last) and all(cell in names for cell in above)
    if names_on_top and (len(last) != 2 or last[0] not in names):
        yield from ((last_line, *pair) for pair in zip(above, last, strict=True))
        return
    in_titles = True
    for line, cells in rows:
        name, word, *rest = [*cells, "", ""]
        if in_titles and not _is_row(name, word, names):
            continue
        in_titles = False
        if not word or any(rest):
            raise on_line(*line, "expected two columns: a name and its value")
        yield line, name, word


def _from_mapping(text: str) -> dict[str, Number] | None:
    """Read `{"x": 5}` or `{"solution": {"x": 5}}`. Return None if the status is "infeasible"."""
    try:
        # Numbers stay text, so that `exact` can refuse a huge one and name its unknown.
        record = json.loads(text, parse_int=str, parse_float=str, object_pairs_hook=_mapping)
    except (json.JSONDecodeError, RecursionError) as error:
        if (record := _printed_by_python(text)) is None:
            raise InputError(f"is not valid JSON: {error}") from None
    if record.get("status") == "infeasible":
        return None
    values = {}
    solution = record["solution"] if isinstance(record.get("solution"), dict) else record
    for name, value in solution.items():
        with at(f"the value of {excerpt(name)}"):
            values[name] = exact(value)
    return values


def _mapping(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(record := dict(pairs)) < len(pairs):
        raise InputError("has a name twice")
    return record


def _printed_by_python(text: str) -> dict[str, Any] | None:
    """Read a dictionary such as `{'x': 5, 7: Fraction(1, 2)}`, or return None. Nothing is run."""
    try:
        tree = ast.parse(text.strip(), mode="eval").body
        if not isinstance(tree, ast.Dict) or None in tree.keys:
            return None
        names = [str(ast.literal_eval(key)) for key in tree.keys if key]
        lines = text.strip().encode().split(b"\n")
        words = [_printed_number(value, lines) for value in tree.values]
    except (SyntaxError, ValueError, TypeError, RecursionError, MemoryError):
        return None
    return _mapping(list(zip(names, words, strict=True)))


def _printed_number(node: ast.expr, lines: list[bytes]) -> str:
    """Return the text of a number that Python printed: `-5`, `Fraction(1, 2)` or `np.int64(5)`."""
    if isinstance(node, ast.Call) and _NUMBER_TYPE.fullmatch(ast.unparse(node.func)):
        return "/".join(_printed_number(each, lines) for each in node.args)
    if isinstance(node, ast.Dict):
        raise ValueError("only JSON may be nested")
    if isinstance(value := ast.literal_eval(node), float):  # It may have lost some of its digits.
        return lines[node.lineno - 1][node.col_offset : node.end_col_offset].decode()
    return str(value)
