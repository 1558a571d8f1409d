"""The lines that give unknowns and their sets, which `.dc` and CSV files share."""

import re
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ...model import limits
from ...model.columns import Columns, Source
from ...model.errors import InputError, excerpt
from ...model.number_set import NumberSet, Values, number_set, refuse_large, show_set
from ...model.numbers import Number
from ...model.rationals import Rationals
from ...model.system import System, gather_sets, system_of
from ...model.value_sets import ValueSets
from .names import NAME, unquote
from .rows import RELATIONS, Rows, by_appearance

_KEYWORD = re.compile(
    r"(values|unknowns)\s*(?::|=(?=\s*+(?:[{\[]|.*(?:,|\.\.|[0-9] +[-0-9]))))(.*)", re.IGNORECASE
)
_MEMBERSHIP = re.compile(rf"({NAME})(?:\s+in(?![^\s{{\[(])|\s*∈)(.*)", re.IGNORECASE)
_LISTED = re.compile(rf"({NAME})(?:[\s,;]++|$)")
_AT_MOST, _AT_LEAST, _EQUAL, _BELOW, _ABOVE = range(len(RELATIONS))


class Declarations:
    """Collects what a file says besides its rows, and makes the system out of both."""

    def __init__(self) -> None:
        self._values: tuple[int, NumberSet] | None = None
        self._unknowns: list[str] = []
        self._own: dict[str, tuple[int, NumberSet]] = {}
        self._narrowings: list[tuple[int, str, int, Number]] = []
        self._sets: dict[str, NumberSet] = {}
        self._size = 0

    def read(self, line: int, text: str) -> bool:
        """Take a `values:`, `unknowns:` or `x in {...}` line. False if it is none of them."""
        if match := _KEYWORD.fullmatch(text):
            if match[1].lower() == "unknowns":
                self._unknowns += _name_list(match[2])
            else:
                self._values = self._set_once("values are", self._values, line, match[2])
        elif match := _MEMBERSHIP.fullmatch(text):
            name = unquote(match[1])
            self._own[name] = self._set_once(f"{name} is", self._own.get(name), line, match[2])
        return match is not None

    def narrow(self, line: int, name: str, relation: int, number: Number) -> None:
        self._narrowings.append((line, name, relation, number))

    def system(self, rows: Rows, values: Values | None, text: str | None) -> System:
        names, pairs = rows.names, rows.pairs
        index: dict[str, int] = {}
        others = [*self._own, *(narrowing[1] for narrowing in self._narrowings)]
        if others or self._unknowns:
            names = list(dict.fromkeys([*self._unknowns, *rows.names, *others]))
            index = {name: i for i, name in enumerate(names)}
            pairs = np.array([index[name] for name in rows.names], np.int64)[pairs]
        shared = self._values[1] if values is None and self._values else values
        if not names and self._values is None:
            raise InputError("holds no constraints and no unknowns")
        if shared is None and len(self._own) < len(names):
            name = next(name for name in names if name not in self._own)
            raise InputError(
                f"no values are given for {excerpt(name)}: pass --values"
                + (", or add a line such as 'values: 0..9'" if text is not None else "")
            )
        sets = gather_sets(names, shared, {index[x]: each for x, (_, each) in self._own.items()})
        set_lines = {index[name]: [line] for name, (line, _) in self._own.items()}
        for line, name, _, _ in self._narrowings:
            set_lines.setdefault(index[name], []).append(line)

        sets, emptying = self._narrowed(sets, index)
        lines, relations, bounds = rows.lines, rows.relations, rows.numbers[0]
        if emptying:
            lines = np.concatenate([lines, list(emptying)])
            pairs = np.concatenate([pairs, [(x, x) for x in emptying.values()]])
            relations = np.concatenate([relations, [_AT_MOST] * len(emptying)])
            bounds = bounds.followed_by(Rationals.of([-1] * len(emptying)))
        strict: dict[int, Number] = {}
        if emptying or relations.any():
            row = np.repeat(np.arange(len(lines)), 1 + (relations == _EQUAL))
            row = row[np.argsort(lines[row], kind="stable")]
            lines, relations, bounds = lines[row], relations[row], bounds.take(row)
            flip = np.isin(relations, (_AT_LEAST, _ABOVE)) | (np.diff(row, prepend=-1) == 0)
            pairs = np.where(flip[:, None], pairs[row, ::-1], pairs[row])
            bounds = replace(bounds, num=np.where(flip, -bounds.num, bounds.num))
            strict = {e: bounds[e] for e in np.flatnonzero(relations >= _BELOW).tolist()}
            # The greatest multiple of the step that is under the bound.
            bounds = bounds.changed(
                {e: (-(-b // sets.step) - 1) * sets.step for e, b in strict.items()}
            )
        emptied = frozenset(np.searchsorted(lines, list(emptying)).tolist())
        left, right = (pairs[:, side].astype(np.uint32) for side in (0, 1))
        source = Source(lines, text, set_lines, strict, emptied)
        return system_of(Columns(tuple(names), left, right, bounds, sets, source))

    def _set_once(
        self, subject: str, earlier: tuple[int, NumberSet] | None, line: int, text: str
    ) -> tuple[int, NumberSet]:
        if (text := text.strip()) not in self._sets:
            self._sets[text] = number_set(text)
            self._size += len(self._sets[text])
            refuse_large(self._size, 0)
        if earlier is not None and earlier[1] is not self._sets[text]:
            raise InputError(f"{subject} given another set on line {earlier[0]}")
        return earlier or (line, self._sets[text])

    def _narrowed(self, sets: ValueSets, index: dict[str, int]) -> tuple[ValueSets, dict[int, int]]:
        """The sets after lines such as `y <= 4`, and by line the unknowns left with no value."""
        if not self._narrowings:
            return sets, {}
        first, last = (end.copy() for end in sets.ends(len(index)))
        emptying = {}
        for line, name, relation, number in self._narrowings:
            x = index[name]
            level, low, high = Fraction(number - sets.origin) / sets.step, first[x], last[x] + 1
            under = bisect_left(sets.points, level, low, high, key=int)
            through = bisect_right(sets.points, level, low, high, key=int)
            low, high = (
                (low, through), (under, high), (under, through), (low, under), (through, high)
            )[relation]  # fmt: skip
            if low < high:
                first[x], last[x] = low, high - 1
            else:
                emptying[line] = x
        return replace(sets, windows=(first, last)), emptying


def declare(columns: Columns, words: list[str], separator: str) -> Iterator[str]:
    """The lines that, with the constraints, make the same system. `words` are the quoted names."""
    sets = columns.sets

    def listing(window: tuple[int, int]) -> str:
        items = show_set(sets.members(window))
        if sum(map(len, items)) + 2 * len(items) > limits.LINE_LENGTH - 1000:
            raise InputError("a set is too long for one line; write .npz")
        return separator.join(items)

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


def _name_list(text: str) -> list[str]:
    text, names, position = text.strip(), [], 0
    if text.startswith("{") and text.endswith("}"):
        text = text[1:-1].strip()
    while position < len(text):
        if not (match := _LISTED.match(text, position)):
            raise InputError(f"cannot read a name at {excerpt(text[position:])}; put it in quotes")
        names.append(unquote(match[1]))
        position = match.end()
    return names
