"""Reads the ordinary lines of a large text with a compiled scanner, and leaves it the others."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...kernels.jit import Kernel, helper
from ...model.inputs.relations import EQUAL
from ...model.numbers.rationals import Array, Rationals
from .numbering import numbered_names
from .rows import NUMBER, OTHER_CELL, RELATION, Rows, Shape, X, Y
from .tokens import (
    GREATER,
    HASH,
    LESS,
    NEWLINE,
    QUOTE,
    after_blanks,
    byte_at,
    name_at,
    number_at,
    relation_at,
)

# Signs pasted from a paper, each with a stand-in of the same length.
_PASTED = {"≤": b"<= ", "≥": b">= ", "−": b"  -"}
_COMMA = ord(",")


class OtherLines(NamedTuple):
    """`places` has a row for each: its number, and where it starts and ends in the bytes."""

    raw: bytes
    data: Array  # the same, with stand-ins for pasted signs
    letter: Array  # whether each byte can be in a name
    mark: int
    places: Array

    def numbered(self) -> Iterator[tuple[int, str]]:
        for block in range(0, len(self.places), 2**16):
            for line, start, end in self.places[block : block + 2**16].tolist():
                yield line, self.raw[start:end].decode(errors="surrogatepass")


def scan(text: str, shape: Shape, columns: int, skip: int) -> tuple[Rows, OtherLines]:
    """The rows of the ordinary lines, and the other lines that hold anything."""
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

    names, codes = numbered_names(data, letter, keys[: 2 * size], places)
    rows = Rows(
        names,
        lines[:size],
        codes.reshape(size, 2),
        relations[:size],
        [Rationals.ratio(num[:size], den[:size]) for num, den in numbers],
    )
    return rows, OtherLines(raw, data, letter, marks[0], others[:rest].copy())


@Kernel
def _filled_lines(data: Array) -> int:
    count = 0
    for i in range(len(data) - 1):
        count += (byte_at(data, i) != NEWLINE) & (byte_at(data, i + 1) == NEWLINE)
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
    table = delimiter != NEWLINE
    size = rest = line = i = 0
    while i < len(data):
        line += 1
        start, good = i, line > skip
        for field in fields:
            if not good:
                break
            i = after_blanks(data, i, delimiter)
            if field >= 0:
                good = byte_at(data, i) == field
                i += good
                continue
            quoted = table and byte_at(data, i) == QUOTE
            begin = i = i + quoted
            if field in (X, Y):
                i, key = name_at(data, i, letter)
                slot = 2 * size + (field == Y)
                keys[slot], places[slot], good = key, begin, i > begin
            elif field == RELATION:
                i, relations[size] = relation_at(data, i)
                # With decimal commas, `x - y = 1,2` may list two values.
                good = i > begin and (table or mark != _COMMA or relations[size] != EQUAL)
            elif field == OTHER_CELL:
                i = _other_cell(data, i, QUOTE if quoted else delimiter)
            else:
                i, num, den = number_at(data, i, mark)
                numbers[NUMBER - field, 0, size], numbers[NUMBER - field, 1, size] = num, den
                good = den > 0
            if quoted and good:
                good = byte_at(data, i) == QUOTE
                i += good
        while good and table and byte_at(data, i) == delimiter:
            i += 1
        i = after_blanks(data, i, delimiter)
        good = good and (byte_at(data, i) == NEWLINE or (not table and byte_at(data, i) == HASH))
        while byte_at(data, i) != NEWLINE:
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
def _other_cell(data: Array, i: int, end: int) -> int:
    """Stops early at anything that the slow reader should see."""
    while True:
        byte = byte_at(data, i)
        if byte in (end, NEWLINE, QUOTE, HASH) or LESS <= byte <= GREATER or byte > 127:
            return i
        i += 1
