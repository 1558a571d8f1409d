"""Builds a system from the rows and the declarations of a `.dc` or CSV file.

A declaration is any statement other than a constraint on two unknowns: `values: 0..9`,
`unknowns: a, b`, `x in {0, 2}`, or a bound such as `x <= 4`.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, count
from typing import Any

import numpy as np

from ...model.columns import Columns
from ...model.errors import InputError, about, excerpt
from ...model.inputs.relations import ABOVE, AT_LEAST, AT_MOST, BELOW, EQUAL, UNBOUNDED
from ...model.inputs.set_text import Values, number_set
from ...model.numbers.exact import Number
from ...model.numbers.rationals import Array, Rationals
from ...model.sets.number_set import NumberSet
from ...model.source import BoundLines, Source
from ...model.system import System, gather_sets, system_of
from ..bulk.rows import Bounds, ParsedRows, SetLines
from ..io.decoding import written_by_fishburn
from .grammar import OwnSet, SharedSet, Statement, Unknowns
from .line_warnings import LineWarnings
from .own_sets import narrowed, sets_of

# Sets are told apart by their text. This stands for `--values`, since no set in a file has it.
_NOT_FROM_THE_FILE = "\n"


class Declarations:
    """Collects a file's declarations, and combines them with its rows into a system.

    `text` is the whole file. `in_rows` is true for a table, and false for a `.dc` file.
    """

    def __init__(self, text: str, decimal_comma: bool, in_rows: bool) -> None:
        self.decimal_comma = decimal_comma
        self.warnings = LineWarnings(text, decimal_comma)
        self._text = text
        self._in_rows = in_rows
        self._ours = written_by_fishburn(text)
        self._listed = _new_index()  # the names under `unknowns:`, with their positions
        # Some `unknowns:` lines may be meant as a sentence or a count, such as `unknowns: 12`. This
        # maps the number of each such line to the names that were read from it.
        self._doubtful_lists: dict[int, list[str]] = {}
        self._values: tuple[int, str, NumberSet] | None = None  # (line, text, set) of `values:`
        self._own: list[tuple[int, str, str]] = []  # (line, name, text of its set)
        self._bounds: list[tuple[int, str, int, Number]] = []  # (line, name, relation, number)
        self._scanned_sets: list[SetLines] = []
        self._scanned_bounds: list[Bounds] = []

    def take(self, line: int, parsed: Statement) -> None:
        """Record one declaration. A `ParsedComparison` must be a bound on a single unknown."""
        if isinstance(parsed, Unknowns):
            _indices(parsed.names, self._listed)
            if not parsed.is_plain:
                self._doubtful_lists[line] = parsed.names
        elif isinstance(parsed, SharedSet):
            if self._values is not None and self._values[1] != parsed.text:
                raise InputError(f"values are given another set on line {self._values[0]}")
            with about(f"line {line}"):
                self._values = self._values or (
                    line,
                    parsed.text,
                    number_set(parsed.text, self.decimal_comma),
                )
        elif isinstance(parsed, OwnSet):
            self._own.append((line, parsed.name, parsed.text))
        else:
            self._bounds += [(line, parsed.x, *limit) for limit in parsed.limits]

    def take_in_bulk(self, lines: Any) -> Any:
        """Scan the sets and bounds in a scanner's table of lines. Return the lines left unread."""
        from ..bulk.set_scanner import scan_statements

        own, self._scanned_bounds, lines = scan_statements(
            lines, "," if self.decimal_comma else "."
        )
        self._scanned_sets = [own]
        return lines

    def system(self, rows: ParsedRows, values: Values | None) -> System:
        """Build the system, and warn of the lines that may not have been read as they were meant.

        `values`, if given, replaces the file's `values:` line.
        """
        own, bounds = self._in_order()
        system = self._system(rows, values, own, bounds)
        # Map each name to the line of its first set, or else to the line of its first bound.
        declared: dict[str, int] = {}
        for each in (bounds, own):
            declared |= zip(each.names[::-1], each.lines[::-1].tolist(), strict=True)
        if not self._in_rows:
            self.warnings.check_names(rows, declared, self._listed, self._ours)
            if not self._ours:
                self.warnings.check_bounds(bounds.lines, chain(rows.names, declared, self._listed))
        elif not self._ours:
            self.warnings.check_cells(rows)
        if not self._ours:
            self.warnings.check_case(rows, declared, self._listed)
            used = {*rows.names, *declared} if self._doubtful_lists else set()
            for line, names in self._doubtful_lists.items():
                if new := ", ".join(name for name in names if name not in used):
                    self.warnings.add(
                        line, f"was read as a list that adds the unknowns {excerpt(new)}"
                    )
        self.warnings.report()
        return system

    def _system(
        self, rows: ParsedRows, values: Values | None, own: SetLines, bounds: Bounds
    ) -> System:
        text, in_rows = self._text, self._in_rows
        names, pairs, index = rows.names, rows.pairs, _new_index(self._listed)
        if own.names or bounds.names or index:
            pairs = _indices(rows.names, index).astype(np.uint32)[pairs]
        owners, bounded = _indices(own.names, index), _indices(bounds.names, index)
        names = list(index) or names
        if not names and self._values is None:
            raise InputError("holds no constraints and no unknowns")
        # `shared` is the text and the set of the unknowns that have no set of their own.
        shared = self._values and self._values[1:]
        if values is not None:
            shared = (_NOT_FROM_THE_FILE, number_set(values))
        if shared is None and len(lacking := np.setdiff1d(np.arange(len(names)), owners)):
            raise InputError(
                f"no values are given for {excerpt(names[lacking[0]])}: pass --values"
                + ("" if in_rows else ", or add a line such as 'values: 0..9'")
            )
        if own.names:
            sets = sets_of(own, owners, len(names), shared, self.decimal_comma)
        else:
            sets = gather_sets(names, shared and shared[1], {})
        # A bound on one unknown narrows that unknown's set.
        row, flip, numbers = _as_upper_bounds(bounds.lines, bounds.relations, bounds.numbers)
        unknowns = bounded[row]
        strictly = bounds.relations[row] >= BELOW
        bound_lines = BoundLines(bounds.lines[row], unknowns, 1 - 2 * flip, numbers, strictly)
        declared = sets
        sets, emptying = narrowed(declared, bound_lines, len(names))

        lines, relations, numbers = rows.lines, rows.relations, rows.numbers[0]
        # A bound that would leave x no value becomes the impossible constraint `x - x <= -1`.
        if emptying:
            lines = np.concatenate([lines, list(emptying)])
            pairs = np.concatenate([pairs, [(x, x) for x in emptying.values()]])
            relations = np.concatenate([relations, [AT_MOST] * len(emptying)])
            numbers = numbers.followed_by(Rationals.of([-1] * len(emptying)))
        strict: dict[int, Number] = {}
        # Turn every relation into `<=`. AT_MOST is 0, so `any` finds the other relations.
        if emptying or relations.any():
            row, flip, numbers = _as_upper_bounds(lines, relations, numbers)
            lines, pairs = lines[row], np.where(flip[:, None], pairs[row, ::-1], pairs[row])
            strict = {e: numbers[e] for e in np.flatnonzero(relations[row] >= BELOW).tolist()}
            # `< b` becomes `<=` the greatest multiple of the grid's step that is less than b.
            numbers = numbers.changed(
                {e: (-(-b // sets.step) - 1) * sets.step for e, b in strict.items()}
            )
        emptied = frozenset(np.searchsorted(lines, list(emptying)).tolist())
        left, right = (pairs[:, side].astype(np.uint32) for side in (0, 1))
        set_lines = np.stack([own.lines, owners], axis=1)
        values_line = self._values[0] if self._values and values is None else None
        source = Source(
            lines, text, in_rows, set_lines, bound_lines, strict, emptied, declared, values_line
        )
        return system_of(Columns(tuple(names), left, right, numbers, sets, source))

    def _in_order(self) -> tuple[SetLines, Bounds]:
        """Return all the sets and all the bounds, scanned or not, in the order of their lines."""
        lines, names, texts = _columns(self._own, 3)
        own = SetLines(np.array(lines, np.int64), names, texts)
        lines, names, relations, numbers = _columns(self._bounds, 4)
        lines, relations = (np.array(each, np.int64) for each in (lines, relations))
        bounds = Bounds(lines, names, relations, Rationals.of(numbers))
        for scanned in self._scanned_sets:
            own = SetLines(*_merged(own, scanned))
        for scanned in self._scanned_bounds:
            bounds = Bounds(*_merged(bounds, scanned))
        return own, bounds


def _columns(rows: list[Any], width: int) -> list[list[Any]]:
    """Transpose rows of `width` items each into `width` lists."""
    return [[row[i] for row in rows] for i in range(width)]


def _merged(one: tuple[Any, ...], other: tuple[Any, ...]) -> Iterator[Any]:
    """Yield the columns of two tables merged by line number, which is the first column of each."""
    order = np.argsort(np.concatenate([one[0], other[0]]), kind="stable")
    for a, b in zip(one, other, strict=True):
        if isinstance(a, list):
            yield list(map((a + b).__getitem__, order.tolist()))
        else:
            yield (
                a.followed_by(b).take(order) if isinstance(a, Rationals) else np.append(a, b)[order]
            )


def _new_index(start: dict[str, int] | None = None) -> dict[str, int]:
    """Return a mapping from names to positions, which gives an unknown name the next position."""
    index: defaultdict[str, int] = defaultdict(None, start or {})
    index.default_factory = count(len(index)).__next__
    return index


def _indices(names: list[str], index: dict[str, int]) -> Array:
    """Return the position of each name in `index`, where a new name is added at the end."""
    return np.fromiter(map(index.__getitem__, names), np.int64, len(names))


def _as_upper_bounds(
    lines: Array, relations: Array, numbers: Rationals
) -> tuple[Array, Array, Rationals]:
    """Turn comparisons into upper bounds, in the order of their lines.

    Return three arrays with an entry for each upper bound: the index of its comparison, whether
    both sides were negated, and its number. For example, `d >= 3` becomes `-d <= -3`. An equality
    gives two upper bounds, and a comparison with infinity gives none.
    """
    row = np.repeat(
        np.arange(len(lines)), np.where(relations == UNBOUNDED, 0, 1 + (relations == EQUAL))
    )
    row = row[np.argsort(lines[row], kind="stable")]
    flip = np.isin(relations[row], (AT_LEAST, ABOVE)) | (np.diff(row, prepend=-1) == 0)
    numbers = numbers.take(row)
    return row, flip, replace(numbers, num=np.where(flip, -numbers.num, numbers.num))
