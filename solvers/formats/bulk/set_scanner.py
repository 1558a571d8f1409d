"""Compiled scanners for bounds such as `x <= 4`, for `x in {...}` lines, and for the sets in them.

Each scanner accepts only text that the slow reader would read in the same way and without a
warning.
"""

from typing import NamedTuple

import numpy as np

from ...kernels.jit import Kernel, helper
from ...model.inputs.relations import EQUAL, REVERSED
from ...model.numbers.rationals import Array, Rationals
from .numbering import numbered_names
from .scanner import OtherLines
from .tokens import (
    HASH,
    NEWLINE,
    NINE,
    QUOTE,
    SPACE,
    after_blanks,
    byte_at,
    name_at,
    number_at,
    relation_at,
)

_POINT, _COMMA, _SEMICOLON, _OPEN_SET, _CLOSE_SET, _I, _N = b".,;{}in"
_STEP = tuple(b" step ")
# Words that may be a keyword or a number and not a name, each packed into an integer.
_RESERVED = tuple(int.from_bytes(word) for word in b"values unknowns inf infinity nan".split())
_SET = -1  # stands in the column _RELATION for a line `x in {...}`
# The columns of the array `found`. For a set, the last two hold where its text starts and ends.
_LINE, _KEY, _PLACE, _RELATION, _NUMERATOR, _DENOMINATOR = range(6)


class SetLines(NamedTuple):
    """The lines `x in {...}`: for each, its line number, the name, and the text of the set."""

    lines: Array
    names: list[str]
    texts: list[str]


class Bounds(NamedTuple):
    """The bounds such as `x <= 4`: for each, its line number, name, relation and number."""

    lines: Array
    names: list[str]
    relations: Array
    numbers: Rationals


class ScannedSets(NamedTuple):
    """The sets that the scanner could read, as ranges.

    `accepted[t]` says whether text `t` was read. Range `i` belongs to the text `owner[i]`, and goes
    from `low[i]` to `low[i] + length[i]` in steps of `stride[i]`. A single number is a range of
    length 0, and only a single number may be a fraction.
    """

    accepted: Array
    owner: Array
    low: Rationals
    length: Array
    stride: Array


def scan_statements(others: OtherLines) -> tuple[SetLines, Bounds, OtherLines]:
    """Return the `x in {...}` lines, the bounds, and the lines left for the slow reader."""
    data = others.data
    found = np.empty((2 * len(others.places), 6), np.int64)
    taken = np.zeros(len(others.places), np.bool_)
    count = _scan_statements.pick(True)(
        data, others.is_letter, others.mark, others.places, found, taken
    )
    found = found[:count]
    # A set with a pasted sign is left to the slow reader, so that an error quotes it as written.
    pasted = np.flatnonzero(np.frombuffer(others.raw, np.uint8) != data)
    signs_before, signs_to_end = np.searchsorted(pasted, others.places[:, 1:].T)
    position = np.searchsorted(others.places[:, 0], found[:, _LINE])
    left = (found[:, _RELATION] == _SET) & (signs_before < signs_to_end)[position]
    taken[position[left]] = False
    found = found[~left]
    distinct, codes = numbered_names(
        data, others.is_letter, found[:, _KEY].copy(), found[:, _PLACE].copy()
    )
    names = np.array(distinct, object)[codes]
    is_set = found[:, _RELATION] == _SET
    sets, bounds = found[is_set], found[~is_set]
    texts = (
        _gather.pick(True)(data, sets[:, _NUMERATOR:].copy()).tobytes().decode().split("\n")[:-1]
    )
    limits = bounds[:, _RELATION], Rationals.ratio(bounds[:, _NUMERATOR], bounds[:, _DENOMINATOR])
    return (
        SetLines(sets[:, _LINE], names[is_set].tolist(), texts),
        Bounds(bounds[:, _LINE], names[~is_set].tolist(), *limits),
        others._replace(places=others.places[~taken]),
    )


def scan_sets(texts: list[str]) -> ScannedSets:
    """Read the texts of sets, such as `{0, 2, 5..9}`. The result says which were accepted."""
    # The padding lets the kernel look ahead for ` step ` without passing the end.
    joined = ("\n".join(texts) + "\n").encode(errors="replace") + bytes(len(_STEP))
    capacity = joined.count(b" ") + joined.count(b",") - joined.count(b", ") + len(texts)
    accepted = np.zeros(len(texts), np.bool_)
    ranges = np.empty((5, capacity), np.int64)
    count = _scan_sets.pick(True)(np.frombuffer(joined, np.uint8), accepted, ranges)
    owner, num, den, length, stride = ranges[:, :count]
    return ScannedSets(accepted, owner, Rationals.ratio(num, den), length, stride)


@Kernel
def _scan_statements(
    data: Array, is_letter: Array, mark: int, places: Array, found: Array, taken: Array
) -> int:
    """Write a row of `found` for each bound and each set, and return the number of rows.

    `places` lists the lines, as in `OtherLines`, and `taken` is set for each line that was read. A
    line such as `1 <= x <= 5` gives two rows.
    """
    count = 0
    for row in range(len(places)):
        before, i = count, after_blanks(data, places[row, 1], NEWLINE)
        end, num, den = number_at(data, i, mark)
        sign = after_blanks(data, end, NEWLINE)
        after, relation = relation_at(data, sign)
        second = after_blanks(data, after, NEWLINE)
        # The line starts with a bound, as `5 <= x` does. The name must not start like a number.
        if den > 0 and after > sign and byte_at(data, second) > NINE:
            found[count, _RELATION:], count, i = (REVERSED[relation], num, den), count + 1, second
        place, (end, key) = i, name_at(data, i, is_letter)
        matches = end > i and not _is_reserved(data, i, end)
        i = after_blanks(data, end, NEWLINE)
        after, relation = relation_at(data, i)
        if after > i:
            i, num, den = number_at(data, after_blanks(data, after, NEWLINE), mark)
            found[count, _RELATION:], count = (relation, num, den), count + 1
            # With decimal commas, `x = 1,2` may list two values.
            matches = matches and den > 0 and not (relation == EQUAL and mark == _COMMA)
        elif (
            count == before
            and i > end
            and (byte_at(data, i), byte_at(data, min(i + 1, len(data) - 1))) == (_I, _N)
        ):
            # The line is `x in ...`. The set's text omits trailing spaces, commas and semicolons.
            matches = matches and byte_at(data, i + 2) in (SPACE, _OPEN_SET)
            start = stop = i = after_blanks(data, i + 2, NEWLINE)
            while SPACE <= byte_at(data, i) < 127 and byte_at(data, i) not in (HASH, QUOTE):
                i += 1
                if byte_at(data, i - 1) not in (SPACE, _COMMA, _SEMICOLON):
                    stop = i
            found[count, _RELATION:], count = (_SET, start, stop), count + 1
        i = after_blanks(data, i, NEWLINE)
        taken[row] = matches and count > before and byte_at(data, i) in (NEWLINE, HASH)
        for each in range(before, count):
            found[each, :_RELATION] = places[row, 0], key, place
        count = count if taken[row] else before
    return count


@helper
def _is_reserved(data: Array, start: int, end: int) -> bool:
    """Return whether the name `data[start:end]` is in `_RESERVED`, in upper or lower case."""
    key = 0
    for i in range(start, min(end, start + 8)):
        key = key * 256 + (byte_at(data, i) | 32)
    return end - start <= 8 and key in _RESERVED


@Kernel
def _gather(data: Array, spans: Array) -> Array:
    """Return the bytes of all the (start, end) spans in one array, with a newline after each."""
    text, at = np.full((spans[:, 1] - spans[:, 0] + 1).sum(), NEWLINE, np.uint8), 0
    for row in range(len(spans)):
        for i in range(spans[row, 0], spans[row, 1]):
            text[at], at = data[i], at + 1
        at += 1
    return text


@Kernel
def _scan_sets(data: Array, accepted: Array, ranges: Array) -> int:
    """Read one set from each line of `data` into `ranges`, and return the number of ranges.

    A set is accepted if its items are `a`, `a..b` or `a..b step c`, with the same separator
    throughout: a comma, a space, or a comma and a space, which is coded as `_COMMA + SPACE`. Each
    column of `ranges` holds the set's index, the numerator and denominator of the lowest value, the
    length and the stride.
    """
    count = i = 0
    for owner in range(len(accepted)):
        before, braced = count, byte_at(data, i) == _OPEN_SET
        i, separator, matches, after_range = i + braced, 0, True, False
        while matches:
            start = i
            i, num, den = number_at(data, i, _POINT)
            high, stride = num, 1
            is_range = den == 1 and byte_at(data, i) == _POINT == byte_at(data, i + 1)
            if is_range:
                i, high, den = number_at(data, i + 2, _POINT)
                stepped = den == 1
                for j in range(len(_STEP)):
                    stepped = stepped and byte_at(data, i + j) == _STEP[j]
                if stepped:
                    i, stride, den = number_at(data, i + len(_STEP), _POINT)
                    matches = matches and (
                        byte_at(data, i) != _COMMA or byte_at(data, i + 1) == SPACE
                    )
                matches = matches and den == 1 and high >= num and stride > 0
            # A number after a range needs `, `, since `0..86,400` or `0..86 400` may be one range.
            matches = (
                matches and den > 0 and (is_range or not after_range or separator == _COMMA + SPACE)
            )
            # `1,500` may be one number.
            if count == before + 1 and separator == _COMMA and i - start == 3:
                matches = False
            if not matches:
                break
            ranges[:, count] = owner, num, den, (high - num) // stride * stride, stride
            count, after_range, mark = count + 1, is_range, byte_at(data, i)
            if mark not in (_COMMA, SPACE):
                break
            i += 1
            if mark == _COMMA and byte_at(data, i) == SPACE:
                i, mark = i + 1, _COMMA + SPACE
            matches, separator = separator in (0, mark), mark
        closed = braced and byte_at(data, i) == _CLOSE_SET
        accepted[owner] = matches and closed == braced and byte_at(data, i + closed) == NEWLINE
        count = count if accepted[owner] else before
        while byte_at(data, i) != NEWLINE:
            i += 1
        i += 1
    return count
