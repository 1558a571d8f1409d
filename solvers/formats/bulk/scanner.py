"""Matches a pattern against many lines at once, and turns its groups into arrays.

Lines are held in a PyArrow table with the columns `line`, their number, and `text`. The lines that
match become a table with `line` and a column for each group of the pattern.

PyArrow imports pandas whenever it converts from Python or to NumPy, which takes longer than reading
a file of middling size. So arrays cross over only through their buffers.
"""

import os
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute

from ...model.inputs.relations import SPELLINGS
from ...model.numbers.rationals import Array, Rationals, holding, integers, peak
from .rows import ParsedRows

pc: Any = pyarrow.compute  # its functions are made when it is imported
ArrowTable = ArrowColumn = Any

_BLOCK = 2**21  # the characters that one thread scans at a time
_THREADS = min(os.cpu_count() or 1, 4)
_NEWLINE = ord("\n")


class _ScannedBlock(NamedTuple):
    """What `scan` keeps of a block of lines."""

    names: ArrowColumn  # the x and the y of each row in turn
    lines: Array
    relations: Array
    numbers: list[Rationals]
    others: ArrowTable

    @staticmethod
    def of(found: ArrowTable, others: ArrowTable, columns: int) -> "_ScannedBlock":
        # A table's cells may be quoted.
        cells = {name: pc.ascii_trim(found[name], '"') for name in found.column_names[1:]}
        in_turns = from_numpy(np.arange(2 * len(found)).reshape(2, -1).T.ravel())
        names = pa.chunked_array(cells["x"].chunks + cells["y"].chunks, pa.string()).take(in_turns)
        relations = np.zeros(len(found), np.int8)
        if "relation" in cells:
            relations = relations_in(cells["relation"])
        numbers = [numbers_in(cells[f"number{i}"]) for i in range(columns)]
        not_empty = others.filter(pc.match_substring_regex(others["text"], "."))
        return _ScannedBlock(names, to_numpy(found["line"]), relations, numbers, not_empty)


def scan(text: str, pattern: str, columns: int, skip: int) -> tuple[ParsedRows, ArrowTable]:
    """Return the rows of the lines that match a pattern, and the other lines that are not empty.

    The pattern has the groups `x` and `y`, perhaps `relation`, and `number0`, `number1` and so on
    for `columns` numbers. The first `skip` lines are ignored.
    """

    def scan_block(span: slice, first_line: int) -> _ScannedBlock:
        lines = lines_of(text[span], first_line).slice(max(skip - first_line + 1, 0))
        return _ScannedBlock.of(*matching(lines, pattern), columns)

    with ThreadPoolExecutor(_THREADS) as threads:
        blocks = threads.map(scan_block, *_spans(text))
        names, lines, relations, numbers, others = zip(*blocks, strict=True)
    distinct, codes = _distinct(
        pa.chunked_array([c for each in names for c in each.chunks], pa.string())
    )
    del names
    pa.default_memory_pool().release_unused()
    joined = [Rationals.joined(column) for column in zip(*numbers, strict=True)]
    rows = ParsedRows(
        distinct, np.concatenate(lines), codes.reshape(-1, 2), np.concatenate(relations), joined
    )
    return rows, pa.concat_tables(others)


def lines_of(text: str, first: int) -> ArrowTable:
    """Return the lines of a text, numbered from `first`. Each keeps the newline at its end."""
    raw = (text if text.endswith("\n") else text + "\n").encode(errors="surrogatepass")
    ends = np.flatnonzero(np.frombuffer(raw, np.uint8) == _NEWLINE) + 1
    starts = np.append(0, ends).astype(np.int32)
    buffers = [None, pa.py_buffer(starts), pa.py_buffer(raw)]
    texts = pa.Array.from_buffers(pa.string(), len(ends), buffers)
    numbers = from_numpy(np.arange(first, first + len(ends)))
    return pa.Table.from_arrays([numbers, texts], ["line", "text"])


def matching(
    lines: ArrowTable, pattern: str, unless: str | None = None
) -> tuple[ArrowTable, ArrowTable]:
    """Return the groups of the lines that match a pattern as a whole, and the other lines.

    A line in which the pattern `unless` is found counts as one of the others.
    """
    groups = pc.extract_regex(lines["text"], rf"^(?:{pattern})\n$")
    matches = pc.is_valid(groups)
    if unless is not None:
        matches = pc.and_not(matches, pc.match_substring_regex(lines["text"], unless))
    names = [field.name for field in groups.type]
    found = pa.Table.from_arrays([lines["line"], *groups.flatten()], ["line", *names])
    return found.filter(matches), lines.filter(pc.invert(matches))


def numbered_lines(lines: ArrowTable) -> Iterator[tuple[int, str]]:
    """Yield (line number, text) for each line, without its newline."""
    for batch in lines.to_batches():
        texts = batch["text"].view(pa.binary()).to_pylist()
        for number, raw in zip(to_numpy(batch["line"]).tolist(), texts, strict=True):
            yield number, raw[:-1].decode(errors="surrogatepass")


def relations_in(column: ArrowColumn) -> Array:
    spellings, codes = _distinct(column)
    return np.array([SPELLINGS[word] for word in spellings], np.int8)[codes]


def numbers_in(column: ArrowColumn) -> Rationals:
    """Return the numbers in a column of texts that match `number_pattern`."""
    try:
        return Rationals.ratio(to_numpy(pc.cast(column, pa.int64())))
    except pa.ArrowInvalid:
        plain = pc.replace_substring(column, "−", "-")
    parts = pc.extract_regex(plain, r"^(?P<whole>-?\d+)(?:[.,](?P<decimals>\d+)|/(?P<below>\d+))?$")
    _, decimals, below = parts.flatten()
    digits = pc.replace_substring_regex(plain, r"[.,]|/\d+", "")
    places = to_numpy(pc.binary_length(decimals))
    powers = 10 ** holding(places, 10 ** peak(places))
    # A number has decimals or a denominator, and the other factor here is 1.
    return Rationals.ratio(_integers(digits), powers * _integers(pc.ascii_lpad(below, 1, "1")))


def to_numpy(column: ArrowColumn) -> Array:
    """Return a column of integers as a NumPy array of its own."""
    chunks = column.chunks if isinstance(column, pa.ChunkedArray) else [column]
    empty = np.empty(0, str(column.type))
    return np.concatenate([empty, *(np.from_dlpack(chunk) for chunk in chunks if len(chunk))])


def from_numpy(array: Array) -> ArrowColumn:
    buffers = [None, pa.py_buffer(np.ascontiguousarray(array, np.int64))]
    return pa.Array.from_buffers(pa.int64(), len(array), buffers)


def _spans(text: str) -> tuple[list[slice], list[int]]:
    """Cut a text into one or more blocks of whole lines. Return their spans and first lines."""
    spans, first_lines = [], []
    start, line = 0, 1
    while start < len(text) or not spans:
        end = text.find("\n", start + _BLOCK) + 1 or len(text)
        spans.append(slice(start, end))
        first_lines.append(line)
        line += text.count("\n", start, end)
        start = end
    return spans, first_lines


def _integers(column: ArrowColumn) -> Array:
    try:
        return to_numpy(pc.cast(column, pa.int64()))
    except pa.ArrowInvalid:  # a number does not fit into 64 bits
        return integers([int(text) for text in column.to_pylist()])


def _distinct(column: ArrowColumn) -> tuple[list[str], Array]:
    """Return the distinct texts of a chunked column, and each cell's position among them."""
    chunks = column.dictionary_encode().chunks  # they all share one dictionary
    codes = pa.chunked_array([chunk.indices for chunk in chunks], pa.int32())
    return chunks[-1].dictionary.to_pylist() if chunks else [], to_numpy(codes)
