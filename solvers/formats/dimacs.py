"""Reads graphs in the DIMACS shortest-path format, `.gr`. The arc `a u v w` says `v - u <= w`."""

import re

import numpy as np

from ..model.columns import Columns
from ..model.errors import InputError, counted
from ..model.inputs.set_text import Values
from ..model.numbers.exact import parse_number
from ..model.source import Source
from ..model.system import System, gather_sets, system_of
from .bulk.row_reader import RowReader
from .bulk.rows import BLANKS, COMMENT, ParsedRows, number_pattern
from .io.decoding import on_line

MOST_NODES = 30_000_000
_DIGITS = 18  # A longer number is cut to fit 64 bits, and is then still too large for a node.
# The problem line, such as `p sp 3 5` for 3 nodes and 5 arcs.
_PROBLEM = re.compile(r"p\s+sp\s+([0-9]{1,18})\s+([0-9]{1,18})", re.IGNORECASE)
# An arc, such as `a 1 2 -7` from node 1 to node 2 with the length -7.
_ARC = re.compile(r"a\s*([0-9]+)\s+([0-9]+)(?![0-9])\s*(\S+)", re.IGNORECASE)
# Generators add a title, `t NAME`, and the number of a source node, `n 1`.
_IGNORED = re.compile(r"t\s.*|n\s+[0-9]+", re.IGNORECASE)
# The arc lines that the scanner reads.
_ORDINARY = rf"a{BLANKS}(?P<y>\d+)[ \t]+(?P<x>\d+)[ \t]+(?P<number0>{number_pattern('.')}){COMMENT}"


def looks_like(text: str) -> bool:
    """Return whether a problem line such as `p sp 3 5` is near the start of the text."""
    return bool(re.search(r"^p[ \t]+sp[ \t]+[0-9]+[ \t]+[0-9]+\s*$", text[: 2**16], re.MULTILINE))


def parse(text: str, values: Values | None = None) -> System:
    """Read a graph as a system whose unknowns are named by the nodes' numbers.

    Without `values`, the unknowns range from the sum of the negative lengths up to 0. No simple
    path is shorter than that sum, so the system is infeasible exactly if the graph has a negative
    cycle.
    """
    reader = RowReader(text, _ORDINARY, columns=1)
    problem = None
    for number, whole in reader.lines:
        line = whole.partition("#")[0].strip()
        try:
            if arc := _ARC.fullmatch(line):
                reader.add(number, arc[2], arc[1], [parse_number(arc[3])])
            elif (sizes := _PROBLEM.fullmatch(line)) and problem is None:
                problem = number, int(sizes[1]), int(sizes[2])
            elif line and line[0] not in "cC" and not _IGNORED.fullmatch(line):
                raise InputError("expected 'a FROM TO LENGTH', a comment, or one 'p sp NODES ARCS'")
        except InputError as error:
            raise on_line(number, whole, error) from None
    rows = reader.rows()
    nodes = np.array([int(name.lstrip("0")[:_DIGITS] or 0) for name in rows.names], np.int64)
    first = int(nodes.min(initial=1))  # Nodes are numbered from 1, or else from 0.
    n = _count_nodes(problem, rows, int(nodes.max(initial=0)) + 1 - first)
    if (outside := (nodes >= first + n)[rows.pairs].any(axis=1)).any():
        line = rows.lines[outside.argmax()]
        raise InputError(f"line {line}: the nodes are numbered from {first} to {first + n - 1:,}")
    lengths = rows.numbers[0]
    names = tuple(map(str, range(first, first + n)))
    if values is None and lengths.den is not None:
        raise InputError("has lengths that are not whole, so the unknowns need --values")
    if values is None:
        values = range(sum(lengths.num[lengths.num < 0].tolist()), 1)
    left, right = ((nodes - first).astype(np.uint32)[side] for side in rows.pairs.T)
    sets = gather_sets(names, values, {})
    return system_of(Columns(names, left, right, lengths, sets, Source(rows.lines)))


def _count_nodes(problem: tuple[int, int, int] | None, rows: ParsedRows, needed: int) -> int:
    """Return the number of nodes that the problem line states, or else the number `needed`."""
    if problem is None and not len(rows.lines):
        raise InputError("has no arcs, and no line 'p sp NODES ARCS'")
    line, n, m = problem or (0, needed, len(rows.lines))
    if n > MOST_NODES:
        place = f"line {line}: " if problem else ""
        raise InputError(f"{place}{n:,} nodes are more than the limit of {MOST_NODES:,}")
    if m != len(rows.lines):
        raise InputError(
            f"line {line} counts {counted(m, 'arc')}, but the file has {len(rows.lines):,}"
        )
    return n
