"""Reads the ordinary lines of a large text with a compiled scanner, and leaves it the others."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ...kernels.jit import Kernel, helper
from ...model.rationals import Array, Rationals
from .rows import NUMBER, OTHER_CELL, RELATION, Rows, Shape, X, Y

_NEWLINE, _TAB, _SPACE, _QUOTE, _HASH, _MINUS, _SLASH = b'\n\t "#-/'
_ZERO, _NINE, _LESS, _EQUALS, _GREATER, _OPEN, _CLOSE = b"09<=>[]"
_SHORT = 9  # a name of up to so many letters, of seven bits each, is its own key
# Signs pasted from a paper, each with a stand-in of the same length.
_PASTED = {"≤": b"<= ", "≥": b">= ", "−": b"  -"}


def scan(
    text: str, shape: Shape, columns: int, skip: int
) -> tuple[Rows, Iterator[tuple[int, str]]]:
    """The rows of the ordinary lines, and the other lines that hold anything, numbered."""
    raw = scanned = (text if text.endswith("\n") else text + "\n").encode(errors="surrogatepass")
    if shape.delimiter is None and not text.isascii():
        for sign, stand_in in _PASTED.items():
            scanned = scanned.replace(sign.encode(), stand_in)
    data = np.frombuffer(scanned, np.uint8)
    letter = np.zeros(256, np.bool_)
    letter[list(shape.letters.encode())] = True

    most = _filled_lines.pick(True)(data) + 1
    lines, relations = np.empty(most, np.int64), np.zeros(most, np.int8)
    keys, places = np.empty(2 * most, np.int64), np.empty(2 * most, np.int64)
    numbers, others = np.empty((columns, 2, most), np.int64), np.empty((most, 3), np.int64)
    marks = (ord(shape.decimal_mark), ord(shape.delimiter or "\n"))
    found = (lines, relations, keys, places, numbers, others)
    size, rest = _scan.pick(True)(data, np.array(shape.fields), letter, marks, skip, found)

    names, codes = _numbered(data, letter, keys[: 2 * size], places)
    rows = Rows(
        names,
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


def _numbered(data: Array, letter: Array, keys: Array, places: Array) -> tuple[list[str], Array]:
    """The distinct names in order of first appearance, and each occurrence's number."""
    codes, slots, count = np.empty(len(keys), np.uint32), 2**16, -1
    first = np.empty(len(keys), np.int64)
    while count < 0:
        slots *= 8
        count = _number_keys.pick(True)(keys, np.zeros((slots, 2), np.int64), codes, first)
    spelt, starts = _spell.pick(True)(data, letter, places[first[:count]])
    if _all_spelt.pick(True)(data, letter, keys, places, codes, spelt, starts):
        return spelt.tobytes().decode().split("\n")[:-1], codes
    every = _spell.pick(True)(data, letter, places[: len(keys)])[0].tobytes().decode().split("\n")
    index: dict[str, int] = {}  # two long names have one hash
    codes[:] = [index.setdefault(name, len(index)) for name in every[:-1]]
    return list(index), codes


@Kernel
def _filled_lines(data: Array) -> int:
    count = 0
    for i in range(len(data) - 1):
        count += (_at(data, i) != _NEWLINE) & (_at(data, i + 1) == _NEWLINE)
    return count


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
def _at(data: Array, i: Any) -> int:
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
    key, base = 0, 128 if i - start <= _SHORT else 0x100000001B3
    for j in range(start, i):
        key = key * base + _at(data, j)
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
def _number_keys(keys: Array, table: Array, codes: Array, first: Array) -> int:
    """Returns how many keys are distinct, or -1 if the hash table is too small for them.

    A row of the table holds a key and its number from 1.
    """
    count, mask = 0, len(table) - 1
    for i in range(len(keys)):
        key = keys[i]
        slot = (((key ^ (key >> 29)) * 0x2545F4914F6CDD1D) >> 32) & mask
        while table[slot, 1] and table[slot, 0] != key:
            slot = (slot + 1) & mask
        if not table[slot, 1]:
            if 2 * count > mask:
                return -1
            first[count] = i
            count += 1
            table[slot, 0], table[slot, 1] = key, count
        codes[i] = table[slot, 1] - 1
    return count


@Kernel
def _spell(data: Array, letter: Array, places: Array) -> tuple[Array, Array]:
    """The names at some places, each with a line end, and where each starts."""
    starts: Any = np.zeros(len(places) + 1, np.int64)
    for i in range(len(places)):
        starts[i + 1] = starts[i] + _name(data, places[i], letter)[0] - places[i] + 1
    spelt = np.full(starts[-1], _NEWLINE, np.uint8)
    for i in range(len(places)):
        for j in range(starts[i + 1] - starts[i] - 1):
            spelt[starts[i] + j] = data[places[i] + j]
    return spelt, starts


@Kernel
def _all_spelt(
    data: Array,
    letter: Array,
    keys: Array,
    places: Array,
    codes: Array,
    spelt: Array,
    starts: Array,
) -> bool:
    """Whether each hashed name is really the name of its number."""
    for i in range(len(keys)):
        if keys[i] < 0:
            start, size = starts[codes[i]], _name(data, places[i], letter)[0] - places[i]
            if starts[codes[i] + 1] - start - 1 != size:
                return False
            for j in range(size):
                if _at(spelt, start + j) != _at(data, places[i] + j):
                    return False
    return True
