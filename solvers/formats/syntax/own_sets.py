"""Builds the unknowns' sets from a file's `x in {...}` lines and its bounds, such as `x <= 4`."""

from itertools import groupby

import numpy as np

from ...model.errors import InputError, about, shown
from ...model.inputs.set_text import number_set
from ...model.numbers.rationals import Array, common_denominator, holding, peak
from ...model.sets.number_set import NumberSet, refuse_large
from ...model.sets.value_sets import ValueSets
from ...model.source import BoundLines
from ..bulk import row_reader
from ..bulk.rows import SetLines
from ..io.decoding import on_line

_SLOWER_TO_PARSE = 8  # the slow reader needs this many times as long for a set as for constraints


def sets_of(
    own: SetLines,
    unknowns: Array,
    n: int,
    shared: tuple[str, NumberSet] | None,
    decimal_comma: bool,
) -> ValueSets:
    """Return the sets of all `n` unknowns.

    `unknowns[i]` is the unknown of line `i` of `own`. `shared` is the text and the set for the
    unknowns that have no such line. Each distinct text is parsed and stored only once.
    """
    others = shared if len(np.unique(unknowns)) < n else None
    # A text's code is its position among the distinct texts. The shared set, if used, has code 0.
    code_of_text = dict.fromkeys([others[0], *own.texts] if others else own.texts, 0)
    texts = list(code_of_text)
    code_of_text.update(zip(texts, range(len(texts)), strict=True))
    codes = np.fromiter(map(code_of_text.__getitem__, own.texts), np.int64, len(own.texts))
    # An unknown may be given a set several times, but only with the same text.
    first = np.full(n, len(codes))
    np.minimum.at(first, unknowns, np.arange(len(codes)))
    if (conflicting := codes != codes[first[unknowns]]).any():
        i = int(conflicting.argmax())
        cause = (
            f"{shown(own.names[i])} is given another set on line {own.lines[first[unknowns[i]]]}"
        )
        raise _on_its_line(own, i, cause)
    which = np.zeros(n, np.int64)
    which[unknowns] = codes

    slow = np.arange(len(texts))
    scanned, scanned_owners = [], slow[:0]
    if sum(map(len, texts)) >= row_reader.BULK_FROM // _SLOWER_TO_PARSE and not decimal_comma:
        from ..bulk.set_scanner import scan_sets

        # The shared set is parsed already, so the scanner gets an empty text for it.
        ranges, scanned_owners = scan_sets(["", *texts[1:]] if others else texts)
        scanned = [ranges] if len(scanned_owners) else []
        slow = np.flatnonzero(np.bincount(scanned_owners, minlength=len(texts)) == 0)
    used_codes, first_use = np.unique(codes, return_index=True)
    sets = []
    size = 0
    for code in slow.tolist():
        if others and code == 0:
            sets.append(others[1])
            continue
        i = int(first_use[code - used_codes[0]])
        try:
            with about(f"line {own.lines[i]}"):
                sets.append(number_set(texts[code], decimal_comma))
            refuse_large(size := size + len(sets[-1].low))
        except InputError as error:
            raise _on_its_line(own, i, error) from None
    owners = np.repeat(slow, [len(each.low) for each in sets])
    owners = np.concatenate([owners, scanned_owners])
    return ValueSets.of(NumberSet.joined(sets + scanned), owners, which, shared and shared[1])


def narrowed(sets: ValueSets, bounds: BoundLines, n: int) -> tuple[ValueSets, dict[int, int]]:
    """Apply the bounds to the sets. Return the narrowed sets, and the bounds that were left out.

    A bound is left out if it would leave its unknown no value. The second result maps the line of
    each such bound to the unknown.
    """
    if not len(bounds.lines):
        return sets, {}
    most = _bounds_as_levels(sets, bounds)
    upper = bounds.signs > 0
    ceiling, floor = sets.highest(n).copy(), sets.lowest(n).copy()
    np.minimum.at(ceiling, bounds.unknowns[upper], most[upper])
    np.maximum.at(floor, bounds.unknowns[~upper], -most[~upper])

    # If an unknown's bounds together leave it no value, apply them again line by line, and skip
    # each line that would empty the set.
    emptying = {}
    empty = sets.floors(np.arange(n), ceiling)[1] < floor
    ceiling[empty], floor[empty] = sets.highest(n)[empty], sets.lowest(n)[empty]
    suspects = np.flatnonzero(empty[bounds.unknowns]).tolist()
    for line, group in groupby(suspects, bounds.lines.tolist().__getitem__):
        sides = list(group)
        x = int(bounds.unknowns[sides[0]])
        high = min([int(ceiling[x]), *(int(most[i]) for i in sides if upper[i])])
        low = max([int(floor[x]), *(-int(most[i]) for i in sides if not upper[i])])
        if (level := sets.floor(x, high)) is None or level < low:
            emptying[line] = x
        else:
            floor[x], ceiling[x] = low, high

    return sets.between(floor, ceiling), emptying


def _bounds_as_levels(sets: ValueSets, bounds: BoundLines) -> Array:
    """Return the array `most` for which bound `i` says `signs[i] * level <= most[i]`.

    A bound far outside the grid is clipped, which does not change the levels that it allows.
    """
    scale = common_denominator((sets.origin.denominator, sets.step.denominator))
    origin, step = int(sets.origin * scale), int(sets.step * scale)
    # `size` exceeds every intermediate result, and so decides whether 64 bits are enough.
    size = (
        (bounds.numbers.peak + abs(origin) + step + 1)
        * scale
        * (peak(bounds.numbers.denominators()) + 1)
    )
    num, den, signs = (
        holding(a, size) for a in (bounds.numbers.num, bounds.numbers.denominators(), bounds.signs)
    )
    most = (num * scale - signs * origin * den - bounds.strict.astype(np.int64)) // (den * step)
    return holding(
        np.clip(holding(most, max(size, sets.span)), -sets.span - 1, sets.span), sets.span
    )


def _on_its_line(own: SetLines, i: int, cause: object) -> InputError:
    """Return an error that cites line `i` of `own`."""
    return on_line(int(own.lines[i]), f"{own.names[i]} in {own.texts[i]}", cause)
