"""Listing every line of a system that an assignment violates, and by how much."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from ..model.columns import Columns
from ..model.errors import shown
from ..model.numbers.exact import Number, show
from ..model.numbers.rationals import Rationals, holding, peak
from ..model.result import Citation
from ..model.sets.value_sets import ValueSets
from .citations import cite, cite_line


class Breach(NamedTuple):
    """One way in which an assignment fails to be a solution.

    Attributes:
        citation: The violated line or constraint, or None if there is none to quote.
        excess: How far the assignment is from satisfying it. This is 0 if the two sides of a strict
            comparison are equal, and None if a name is missing or is not an unknown.
        cause: The values involved or what is wrong with them, as text for the user.
    """

    citation: Citation | None
    excess: Number | None
    cause: str


def violations(columns: Columns, given: Mapping[str, Number]) -> list[Breach]:
    """Check an assignment against the lines as they were written, and list what it violates.

    `given` maps `str(name)` to a value. The list is in line order, after any entries with no line.
    """
    names = [str(name) for name in columns.names]
    found = [Breach(None, None, f"{shown(x)} has no value") for x in names if x not in given]
    foreign = given.keys() - names
    found += [Breach(None, None, f"{shown(x)} is not an unknown") for x in given if x in foreign]
    values = [given.get(name) for name in names]
    found += _violated_constraints(columns, values)
    found += _violated_bound_lines(columns, values)
    found += _values_outside_sets(columns, values)
    return sorted(found, key=_line_number)


def _line_number(violation: Breach) -> int:
    """Return the number of the violated line, or 0 if there is none."""
    return 0 if violation.citation is None else violation.citation.line or 0


def _violated_constraints(columns: Columns, values: list[Number | None]) -> Iterator[Breach]:
    source, bounds = columns.source, columns.bounds
    strict, emptying = ({}, ()) if source is None else (source.strict, source.emptying)
    # Compare all the constraints at once, as fractions: x = a/p, y = b/q and the bound is c/r.
    # `size` is an upper limit on the products. Missing values count as 0 and are skipped below.
    numbers = Rationals.of([value or 0 for value in values])
    size = 4 * (numbers.peak + 1) * (bounds.peak + 1) * (peak(bounds.denominators()) + 1)
    size *= (peak(numbers.denominators()) + 1) ** 2
    num, den = (holding(each, size) for each in (numbers.num, numbers.denominators()))
    (a, p), (b, q) = ((num[side], den[side]) for side in (columns.left, columns.right))
    c, r = (holding(each, size) for each in (bounds.num, bounds.denominators()))
    over = (a * q - b * p) * r > c * p * q  # a/p - b/q > c/r
    # A strict bound is held as a tighter `<=` bound. So `over` marks all of its violations, but
    # perhaps more, and each is checked again against the bound as it was written.
    for e in np.flatnonzero(over).tolist():
        x, y = int(columns.left[e]), int(columns.right[e])
        if e in emptying or (left := values[x]) is None or (right := values[y]) is None:
            continue
        if (excess := left - right - strict.get(e, bounds[e])) >= 0:
            both = f"{_equation(columns, x, left)}, {_equation(columns, y, right)}"
            yield Breach(cite(columns, e), excess, both)


def _violated_bound_lines(columns: Columns, values: list[Number | None]) -> Iterator[Breach]:
    """Yield the violations of lines that bound a single unknown, such as `y <= 4`."""
    if columns.source is None:
        return
    bounds = columns.source.bound_lines
    sides = (bounds.lines, bounds.unknowns, bounds.signs, bounds.numbers, bounds.strict)
    for line, x, sign, bound, strict in zip(*(each.tolist() for each in sides), strict=True):
        if (value := values[x]) is None:
            continue
        if (excess := sign * value - bound) > 0 or (strict and excess == 0):
            yield Breach(cite_line(columns, line), excess, _equation(columns, x, value))


def _values_outside_sets(columns: Columns, values: list[Number | None]) -> Iterator[Breach]:
    """Yield a violation for each value outside its set, with the distance to the set."""
    source = columns.source
    # Use the sets as they were declared, since the lines that narrow them are checked separately.
    sets = columns.sets if source is None or source.declared is None else source.declared
    own = {} if source is None else {x: line for line, x in source.set_lines.tolist()}
    mirror = sets.mirrored()
    for x, value in enumerate(values):
        if value is None or (below := _at_most(sets, x, value)) == value:
            continue
        above = _at_most(mirror, x, -value)
        nearest = [each for each in (below, None if above is None else -above) if each is not None]
        line = None if source is None else own.get(x, source.values_line)
        cause = f"{_equation(columns, x, value)} is not in its set"
        citation = cite_line(columns, line) if line else None
        yield Breach(citation, min(abs(each - value) for each in nearest), cause)


def _at_most(sets: ValueSets, x: int, value: Number) -> Number | None:
    """Return the greatest value of unknown `x` that is at most `value`, or None."""
    level = sets.floor(x, (value - sets.origin) // sets.step)
    return None if level is None else sets.value(level)


def _equation(columns: Columns, x: int, value: Number) -> str:
    return f"{shown(columns.names[x])} = {show(value)}"
