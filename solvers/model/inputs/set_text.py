"""Reading a set from a collection or from text, and writing a set as text.

The text of a set looks like `0, 2, 5` or `0..2 step 0.25`.
"""

import re
from collections.abc import Iterable, Mapping
from typing import Any, Protocol

import numpy as np

from ..errors import InputError, excerpt, warn, warn_once
from ..numbers.exact import MINUS_SIGNS, Number, NumberLike, exact, parse_number, show
from ..numbers.rationals import SAFE, Array, Rationals, integers
from ..sets.members import Members
from ..sets.number_set import NumberSet
from ..sets.value_sets import SetSlice, ValueSets
from .foreign import flat_array, is_array, refuse_sparse
from .set_readings import other_readings


class SupportsArray(Protocol):
    """An object that NumPy can convert to an array, such as a pandas Series."""

    def __array__(self) -> Array: ...


# A set as a user may give it: numbers and ranges, an array of numbers, or text such as "0..9, 20".
Values = Iterable[NumberLike | range] | SupportsArray | str | NumberSet

_RANGE = re.compile(r"(.+?)\.\.(.+?)(?:step(.+))?")
_SEPARATOR = re.compile(r" ?(\.\.|/|step|,|;) ?")  # a separator, with the spaces around it
_SIGN_GAP = re.compile(rf"(^|[,;.])([-+{MINUS_SIGNS}]) ")  # a sign with a space after it
# Patterns of common mistakes, each with its advice.
_OTHER_NOTATIONS = {
    r"[<>=≤≥∈]| in ": "this is more than a set; give each statement its own line",
    r"//|/\*": "a comment starts with #",
    r"(?<![0-9:])[0-9]{1,2}:[0-5][0-9](?![0-9])": (
        "for times of day write minutes, as in 480..1020 for 08:00 to 17:00; a range has two dots"
    ),
    r"\.\.\.|[0-9](?:-|:| to )[0-9]": "write a range with two dots, as in 0..9",
    r", ?step": "remove the comma before step",
}
_SHORTEST_RANGE = 5  # Fewer evenly spaced numbers than this are written singly, and not as a range.


def number_set(values: Values, decimal_comma: bool = False) -> NumberSet:
    """Read a set from any form that a user may give, or raise InputError.

    A collection may mix numbers and Python ranges. `decimal_comma` says that text comes from a
    file that writes decimals with a comma.
    """
    if isinstance(values, NumberSet):
        return values
    if isinstance(values, Members):
        return values.sets.members(values.sets.slice_of(0))
    if isinstance(values, str):
        return _parse(values, decimal_comma)
    if isinstance(values, range) and values:
        return _of_ranges([values])
    refuse_sparse(values)
    if is_array(values) and np.ndim(values) > 0:  # type: ignore[arg-type]
        return NumberSet.listed(Rationals.from_array(flat_array(values)))
    if (
        isinstance(values, bytes | bytearray | Mapping)
        or is_array(values)
        or not isinstance(values, Iterable)
    ):
        raise InputError(f"{excerpt(values)} is not a collection of numbers")
    items: list[Any] = list(values)
    if set(map(type, items)) == {int} and max(map(abs, items)) < SAFE:
        return NumberSet.listed(Rationals.ratio(np.array(items)))
    for item in items:
        if isinstance(item, range) and not item and len(items) > 1:
            warn(f"{item} is empty, so it adds no values; a range must not wrap around")
        if isinstance(item, tuple | list) and len(item) == 2 and {*map(type, item)} == {int}:
            window = f"range({item[0]}, {item[1] + 1})"
            raise InputError(f"{excerpt(item)} is not a number; for a window, write {window}")
    ranges = [item for item in items if isinstance(item, range) and item]
    singles = [exact(item) for item in items if not isinstance(item, range)]
    return _union(singles, [_of_ranges(ranges)] if ranges else [])


def _of_ranges(ranges: list[range]) -> NumberSet:
    """Return the union of Python ranges, none of which may be empty."""
    # Each row is (low, high, stride), with a positive stride even for a descending range.
    rows = [(*sorted((each[0], each[-1])), abs(each.step) if each[1:] else 1) for each in ranges]
    for end in (min(row[0] for row in rows), max(row[1] for row in rows)):
        exact(end)  # This raises InputError if the number has too many digits.
    low, high, stride = integers([number for row in rows for number in row]).reshape(-1, 3).T
    return NumberSet(low, high, stride, 1)


def show_set(sets: ValueSets, set_slice: SetSlice) -> list[str]:
    """Return the items of one set's text, such as `["0..8 step 2", "11"]`.

    Each long stretch of evenly spaced values is written as a range.
    """
    low, high = (ends.tolist() for ends in sets.windows(set_slice))
    origin, step = sets.origin, sets.step
    items, start = [], 0
    while start < len(low):
        end, stride = start, 1
        if low[start] == high[start] and start + 1 < len(low):
            # Windows of one value each can form a range too, if they are evenly spaced.
            stride = low[start + 1] - low[start]
            while end + 1 < len(low) and high[end + 1] == low[end + 1] == low[end] + stride:
                end += 1
            end = end if end - start + 1 >= _SHORTEST_RANGE else start
        first, last = origin + step * low[start], origin + step * high[end]
        if high[end] - low[start] >= (_SHORTEST_RANGE - 1) * stride:
            spacing = "" if step * stride == 1 else f" step {show(step * stride)}"
            items.append(f"{show(first)}..{show(last)}{spacing}")
        else:
            items += (show(first + step * i) for i in range(high[end] - low[start] + 1))
        start = end + 1
    return items


def _parse(text: str, decimal_comma: bool) -> NumberSet:
    body = " ".join(text.lower().replace("…", "..").split()).rstrip(";, ")
    if body[:1] + body[-1:] in ("{}", "[]", "()"):
        body = body[1:-1].strip()
    for pattern, advice in _OTHER_NOTATIONS.items():
        if re.search(pattern, body):
            raise InputError(f"{excerpt(text)}: {advice}")
    commas_touch_digits = re.search(r"[0-9],[0-9]", body)
    grouped = re.search(r"[0-9],0[0-9]", body)  # as in 1,000 or 1,05
    body = _SIGN_GAP.sub(r"\1\2", _SEPARATOR.sub(r"\1", body))
    semicolons = ";" in body
    if not semicolons and (grouped or (commas_touch_digits and " " in body)):
        raise InputError(
            f"{excerpt(text)} is ambiguous: a comma could separate two values or be part of one; "
            "write 0, 1.5 or 0; 1,5"
        )
    for kind, readings in other_readings(text, decimal_comma):
        warn_once(kind, f"{excerpt(text.strip())}: {readings}")
    decimal_comma = decimal_comma or (semicolons and "," in body)
    singles, ranges = [], []
    for item in filter(None, re.split("[; ]" if semicolons else "[, ]", body)):
        if ".." in item and (match := _RANGE.fullmatch(item)):
            low, high, step = (parse_number(word, decimal_comma) for word in match.groups("1"))
            ranges.append(NumberSet.range(low, high, step))
            if match[3] is None and (high - low) % 1:
                warn_once(
                    "range end",
                    f"{item} is read in steps of 1, which leave out {show(high)}, and not as an "
                    f"interval; give its step, as in '{item} step 0.25'",
                )
        else:
            singles.append(parse_number(item, decimal_comma))
    return _union(singles, ranges)


def _union(singles: list[Number], ranges: list[NumberSet]) -> NumberSet:
    sets = [*ranges, NumberSet.listed(Rationals.of(singles))] if singles or not ranges else ranges
    return NumberSet.joined(sets)
