"""Reads the ordinary lines of a large text with a compiled scanner, and leaves it the others."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ..jit import Kernel, helper
from ..model.rationals import Array, Rationals
from .rows import NUMBER, OTHER_CELL, RELATION, Rows, Shape, X, Y

_NEWLINE, _TAB, _SPACE, _QUOTE, _HASH, _MINUS, _SLASH = b'\n\t "#-/'
_ZERO, _NINE, _LESS, _EQUALS, _GREATER, _OPEN, _CLOSE = b"09<=>[]"
_SHORT = 7  # a name of up to so many bytes is its own key
# Signs pasted from a paper, each with a stand-in of the same length.
_PASTED = {"≤": b"<= ", "≥": b">= ", "−": b"  -"}


def scan(
    text: str, shape: Shape, columns: int, skip: int
) -> tuple[Rows, Iterator[tuple[int, str]]]:
    """The rows of the ordinary lines, and the other lines that hold anything, numbered."""
    raw = scanned = text.encode(errors="surrogatepass") + b"\n"
    if shape.delimiter is None and not text.isascii():
        for sign, stand_in in _PASTED.items():
            scanned = scanned.replace(sign.encode(), stand_in)
    data = np.frombuffer(scanned, np.uint8)
    letter = np.zeros(256, np.bool_)
    letter[list(shape.letters.encode())] = True

    most = min(int(np.count_nonzero(data == _NEWLINE)), len(data) // 2 + 1)
    lines, relations = np.empty(most, np.int64), np.zeros(most, np.int8)
    keys, places = np.empty(2 * most, np.int64), np.empty(2 * most, np.int64)
    numbers, others = np.empty((columns, 2, most), np.int64), np.empty((most, 3), np.int64)
    marks = (ord(shape.decimal_mark), ord(shape.delimiter or "\n"))
    found = (lines, relations, keys, places, numbers, others)
    size, rest = _scan.pick(True)(data, np.array(shape.fields), letter, marks, skip, found)

    codes, slots = np.empty(2 * size, np.uint32), 2**19
    while (spelt := _number_names.pick(True)(data, letter, keys, places, codes, slots))[-1]:
        slots *= 8
    rows = Rows(
        spelt[:-1].tobytes().decode().split("\n")[:-1],
        lines[:size],
        codes.reshape(size, 2),
        relations[:size],
        [Rationals.ratio(num[:size], den[:size]) for num, den in numbers],
    )
    blocks = (others[start : min(start + 2**16, rest)].tolist() for start in range(0, rest, 2**16))
    return rows, (
        (line, raw[start:end].decode(errors="surrogatepass"))
        for block in blocks
        for line, start, end in block
    )


@Kernel
def _scan(
    data: Array,
    fields: Array,
    letter: Array,
    marks: tuple[int, int],
    skip: int,
    found: tuple[Array, Array, Array, Array, Array, Array],
) -> tuple[int, int]:
    """Fill in `found`, and return the numbers of ordinary and of other lines."""
    lines, relations, keys, places, numbers, others = found
    mark, delimiter = marks
    table = delimiter != _NEWLINE
    size = rest = line = i = 0
    while i < len(data):
        line += 1
        start, good = i, line > skip
        for field in fields:
            if not good:
                break
            i = _after_blanks(data, i, delimiter)
            if field >= 0:
                good = _at(data, i) == field
                i += good
                continue
            quoted = table and _at(data, i) == _QUOTE
            begin = i = i + quoted
            if field in (X, Y):
                i, key = _name(data, i, letter)
                slot = 2 * size + (field == Y)
                keys[slot], places[slot], good = key, begin, i > begin
            elif field == RELATION:
                i, relations[size] = _relation(data, i)
                good = i > begin
            elif field == OTHER_CELL:
                i = _other_cell(data, i, _QUOTE if quoted else delimiter)
            else:
                i, num, den = _number(data, i, mark)
                numbers[NUMBER - field, 0, size], numbers[NUMBER - field, 1, size] = num, den
                good = den > 0
            if quoted and good:
                good = _at(data, i) == _QUOTE
                i += good
        while good and table and _at(data, i) == delimiter:
            i += 1
        i = _after_blanks(data, i, delimiter)
        good = good and (_at(data, i) == _NEWLINE or (not table and _at(data, i) == _HASH))
        while _at(data, i) != _NEWLINE:
            i += 1
        if good:
            lines[size] = line
            size += 1
        elif i > start and line > skip:
            others[rest, 0], others[rest, 1], others[rest, 2] = line, start, i
            rest += 1
        i += 1
    return size, rest


@helper
def _at(data: Array, i: int) -> int:
    return np.int64(data[np.uint64(i)])  # type: ignore[return-value]


@helper
def _after_blanks(data: Array, i: int, delimiter: int) -> int:
    while _at(data, i) == _SPACE or (_at(data, i) == _TAB and delimiter == _NEWLINE):
        i += 1
    return i


@helper
def _name(data: Array, i: int, letter: Array) -> tuple[int, int]:
    """The end of a name such as `q` or `q[3]`, and a key: exact if not negative, or else a hash."""
    start = i
    while letter[_at(data, i)]:
        i += 1
    while i > start and _at(data, i) == _OPEN:
        end = i + 1
        while _ZERO <= _at(data, end) <= _NINE:
            end += 1
        if _at(data, end) != _CLOSE:
            break
        i = end + 1
    key = 0
    for j in range(start, i):
        key = key * 257 + _at(data, j)
    return i, key if i - start <= _SHORT else key | -(2**63)


@helper
def _relation(data: Array, i: int) -> tuple[int, int]:
    """The end of a relation, and its position in RELATIONS."""
    sign = _at(data, i)
    if not _LESS <= sign <= _GREATER:
        return i, 0
    double = _at(data, i + 1) == _EQUALS
    return i + 1 + double, 2 if sign == _EQUALS else (sign == _GREATER) + (0 if double else 3)


@helper
def _other_cell(data: Array, i: int, end: int) -> int:
    """Stops early at anything that the slow reader should see."""
    while True:
        byte = _at(data, i)
        if byte in (end, _NEWLINE, _QUOTE, _HASH) or _LESS <= byte <= _GREATER or byte > 127:
            return i
        i += 1


@helper
def _number(data: Array, i: int, mark: int) -> tuple[int, int, int]:
    """The end of an integer, decimal or fraction of up to 18 digits, its numerator, and its
    denominator, which is 0 if there is no such number."""
    negative = _at(data, i) == _MINUS
    start = i + negative
    i, num = _digits(data, start, 0)
    den = 1 if i > start else 0
    if _at(data, i) == _SLASH and den:
        i, den = _digits(data, i + 1, 0)
    elif _at(data, i) == mark and den:
        point = i
        i, num = _digits(data, i + 1, num)
        for _ in range(i - point - 1):
            den *= 10
        den *= i > point + 1
    return i, -num if negative else num, den if i - start <= 18 else 0


@helper
def _digits(data: Array, i: int, total: int) -> tuple[int, int]:
    while _ZERO <= _at(data, i) <= _NINE:
        total = total * 10 + _at(data, i) - _ZERO
        i += 1
    return i, total


@Kernel
def _number_names(
    data: Array, letter: Array, keys: Array, places: Array, codes: Array, slots: int
) -> Array:
    """Number the names by first appearance, with a hash table of so many slots.

    Returns the names, each with a line end, and then a byte that is 1 if the table was too small.
    """
    table: Any = np.zeros((slots, 2), np.int64)  # key, and number from 1
    first = np.empty(slots // 2, np.int64)
    count = length = 0
    for i in range(len(codes)):
        key, place = keys[i], places[i]
        slot = (((key ^ (key >> 29)) * 0x2545F4914F6CDD1D) >> 32) & (slots - 1)
        while table[slot, 1] and not (
            table[slot, 0] == key
            and (key >= 0 or _same(data, letter, place, first[table[slot, 1] - 1]))
        ):
            slot = (slot + 1) & (slots - 1)
        if not table[slot, 1]:
            if count == len(first):
                return np.ones(1, np.uint8)
            first[count] = place
            count += 1
            length += _name(data, place, letter)[0] - place + 1
            table[slot, 0], table[slot, 1] = key, count
        codes[i] = table[slot, 1] - 1

    spelt, end = np.zeros(length + 1, np.uint8), 0
    for start in first[:count]:
        for j in range(start, _name(data, start, letter)[0]):
            spelt[end] = data[j]
            end += 1
        spelt[end] = _NEWLINE
        end += 1
    return spelt


@helper
def _same(data: Array, letter: Array, one: int, other: int) -> bool:
    size = _name(data, one, letter)[0] - one
    same = _name(data, other, letter)[0] - other == size
    for j in range(size * same):
        same &= _at(data, one + j) == _at(data, other + j)
    return same
