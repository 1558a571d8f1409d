"""The lines that give unknowns and their sets, which `.dc` and CSV files share."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import groupby

import numpy as np

from ...model.columns import Columns
from ...model.errors import InputError, about, excerpt, shown
from ...model.number_set import NumberSet, Values, number_set, refuse_large, show_set
from ...model.numbers import Number
from ...model.rationals import Array, Rationals
from ...model.relations import ABOVE, AT_LEAST, AT_MOST, BELOW, EQUAL
from ...model.source import BoundLines, Source
from ...model.system import System, gather_sets, system_of
from ...model.value_sets import ValueSets
from .grammar import Comparison, OwnSet, SharedSet, Statement, Unknowns
from .rows import Rows, by_appearance


class Declarations:
    """Collects what a file says besides its rows, and makes the system out of both."""

    def __init__(self, decimal_comma: bool = False) -> None:
        self.listed: dict[str, int] = {}  # the names under `unknowns:`, with their lines
        self.decimal_comma = decimal_comma
        self._values: tuple[int, NumberSet] | None = None
        self._own: dict[str, tuple[int, NumberSet]] = {}
        self._bounds: list[tuple[int, Comparison]] = []
        self._sets: dict[str, NumberSet] = {}
        self._size = 0

    def take(self, line: int, said: Statement) -> None:
        if isinstance(said, Unknowns):
            self.listed |= dict.fromkeys(said.names, line)
        elif isinstance(said, SharedSet):
            self._values = self._set_once("values are", self._values, line, said.text)
        elif isinstance(said, OwnSet):
            earlier = self._own.get(said.name)
            self._own[said.name] = self._set_once(
                f"{shown(said.name)} is", earlier, line, said.text
            )
        else:
            self._bounds.append((line, said))

    def system(self, rows: Rows, values: Values | None, text: str, in_rows: bool) -> System:
        names, pairs = rows.names, rows.pairs
        index: dict[str, int] = {}
        others = [*self._own, *(said.x for _, said in self._bounds)]
        if others or self.listed:
            names = list(dict.fromkeys([*self.listed, *rows.names, *others]))
            index = {name: i for i, name in enumerate(names)}
            pairs = np.array([index[name] for name in rows.names], np.int64)[pairs]
        shared = self._values[1] if values is None and self._values else values
        if not names and self._values is None:
            raise InputError("holds no constraints and no unknowns")
        if shared is None and len(self._own) < len(names):
            name = next(name for name in names if name not in self._own)
            raise InputError(
                f"no values are given for {excerpt(name)}: pass --values"
                + ("" if in_rows else ", or add a line such as 'values: 0..9'")
            )
        sets = gather_sets(names, shared, {index[x]: each for x, (_, each) in self._own.items()})
        set_lines = np.array([(line, index[x]) for x, (line, _) in self._own.items()], np.int64)
        bound_lines = self._bound_lines(index)
        sets, emptying = _narrowed(sets, bound_lines, len(names))

        lines, relations, bounds = rows.lines, rows.relations, rows.numbers[0]
        if emptying:
            lines = np.concatenate([lines, list(emptying)])
            pairs = np.concatenate([pairs, [(x, x) for x in emptying.values()]])
            relations = np.concatenate([relations, [AT_MOST] * len(emptying)])
            bounds = bounds.followed_by(Rationals.of([-1] * len(emptying)))
        strict: dict[int, Number] = {}
        if emptying or relations.any():
            row, flip, bounds = _one_sided(lines, relations, bounds)
            lines, pairs = lines[row], np.where(flip[:, None], pairs[row, ::-1], pairs[row])
            strict = {e: bounds[e] for e in np.flatnonzero(relations[row] >= BELOW).tolist()}
            # The greatest multiple of the step that is under the bound.
            bounds = bounds.changed(
                {e: (-(-b // sets.step) - 1) * sets.step for e, b in strict.items()}
            )
        emptied = frozenset(np.searchsorted(lines, list(emptying)).tolist())
        left, right = (pairs[:, side].astype(np.uint32) for side in (0, 1))
        source = Source(
            lines, text, in_rows, set_lines.reshape(-1, 2), bound_lines, strict, emptied
        )
        return system_of(Columns(tuple(names), left, right, bounds, sets, source))

    def _set_once(
        self, subject: str, earlier: tuple[int, NumberSet] | None, line: int, text: str
    ) -> tuple[int, NumberSet]:
        if text not in self._sets:
            with about(f"line {line}"):
                self._sets[text] = number_set(text, self.decimal_comma)
            self._size += len(self._sets[text])
            refuse_large(self._size, 0)
        if earlier is not None and earlier[1] is not self._sets[text]:
            raise InputError(f"{subject} given another set on line {earlier[0]}")
        return earlier or (line, self._sets[text])

    def _bound_lines(self, index: dict[str, int]) -> BoundLines:
        table = [(line, index[said.x], said.relation) for line, said in self._bounds]
        lines, unknowns, relations = np.array(table, np.int64).reshape(-1, 3).T
        numbers = Rationals.of([said.number for _, said in self._bounds])
        row, flip, numbers = _one_sided(lines, relations, numbers)
        return BoundLines(lines[row], unknowns[row], 1 - 2 * flip, numbers, relations[row] >= BELOW)


def _one_sided(
    lines: Array, relations: Array, numbers: Rationals
) -> tuple[Array, Array, Rationals]:
    """Comparisons as upper bounds, in the order of their lines. For each: its row, whether the
    row was negated, and its number. An equality gives two."""
    row = np.repeat(np.arange(len(lines)), 1 + (relations == EQUAL))
    row = row[np.argsort(lines[row], kind="stable")]
    flip = np.isin(relations[row], (AT_LEAST, ABOVE)) | (np.diff(row, prepend=-1) == 0)
    numbers = numbers.take(row)
    return row, flip, replace(numbers, num=np.where(flip, -numbers.num, numbers.num))


def _narrowed(sets: ValueSets, bounds: BoundLines, n: int) -> tuple[ValueSets, dict[int, int]]:
    """The sets after their bound lines, and by line the unknowns that would have no value left."""
    if not len(bounds.lines):
        return sets, {}
    first, last = (end.copy() for end in sets.ends(n))
    emptying = {}
    for line, group in groupby(range(len(bounds.lines)), bounds.lines.tolist().__getitem__):
        sides = list(group)
        x = int(bounds.unknowns[sides[0]])
        low, high = first[x], last[x] + 1
        for i in sides:
            upper = bounds.signs[i] > 0
            level = Fraction(bounds.numbers[i] * int(bounds.signs[i]) - sets.origin) / sets.step
            search = bisect_left if upper == bounds.strict[i] else bisect_right
            place = search(sets.points, level, low, high, key=int)
            low, high = (low, place) if upper else (place, high)
        if low < high:
            first[x], last[x] = low, high - 1
        else:
            emptying[line] = x
    return replace(sets, windows=(first, last)), emptying


def declare(columns: Columns, words: list[str], separator: str) -> Iterator[str]:
    """The lines that, with the constraints, make the same system. `words` are the quoted names."""
    sets = columns.sets

    def listing(window: tuple[int, int]) -> str:
        return separator.join(show_set(sets.members(window)))

    windows = list(zip(*(end.tolist() for end in sets.windows or ()), strict=True))
    shared = Counter(windows).most_common(1)[0][0] if windows else (0, len(sets.points) - 1)
    listings = {window: listing(window) for window in {shared, *windows}}
    yield f"values: {listings[shared]}"
    pairs = np.stack([columns.left, columns.right], axis=1)
    if not np.array_equal(by_appearance(pairs, columns.n), np.arange(columns.n)):
        for start in range(0, columns.n, 1000):
            yield f"unknowns: {separator.join(words[start : start + 1000])}"
    for word, window in zip(words, windows, strict=False):
        if listings[window] != listings[shared]:
            yield f"{word} in {{{listings[window]}}}"
