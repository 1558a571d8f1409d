"""Changes that turn a drawn system into one that no strategy would draw, such as a renamed one.

Each change takes the arrays of a system and a source of random numbers, and returns new arrays.
"""

from dataclasses import replace
from fractions import Fraction
from random import Random

import numpy as np

from ...generators.planted import MOST_CYCLE_WORK
from ...solvers.model.columns import Columns
from ...solvers.model.numbers.exact import plain
from ...solvers.model.numbers.rationals import Rationals, affine
from ..judging.smallness import has_gaps

_AWKWARD_NAMES = ("007", "7", "NA", "a b", "é")


def reorder(columns: Columns, random: Random) -> Columns:
    """Shuffle the constraints and the unknowns."""
    shuffler = np.random.default_rng(random.getrandbits(64))
    constraints, unknowns = shuffler.permutation(columns.m), shuffler.permutation(columns.n)
    new_number = np.argsort(unknowns).astype(np.uint32)
    return Columns(
        tuple(columns.names[i] for i in unknowns.tolist()),
        new_number[columns.left[constraints]],
        new_number[columns.right[constraints]],
        columns.bounds.take(constraints),
        columns.sets.take(unknowns),
    )


def rename(columns: Columns, random: Random) -> Columns:
    """Rename the unknowns, with awkward names such as "007" and "a b" among the choices."""
    pool = [*_AWKWARD_NAMES, *(f"v{i}" for i in range(columns.n))]
    return replace(columns, names=tuple(random.sample(pool, columns.n)))


def translate(columns: Columns, random: Random) -> Columns:
    """Add a constant to every value."""
    origin = columns.sets.origin + random.choice([1, -7, 1000, -(10**6)])
    return replace(columns, sets=replace(columns.sets, origin=origin, shared=None))


def scale(columns: Columns, random: Random) -> Columns:
    """Multiply every value and bound by a constant. Whole numbers stay whole, and ranges stay."""
    sets, bounds = columns.sets, columns.bounds
    if not has_gaps(sets):
        return columns
    is_whole = sets.origin.denominator == sets.step.denominator == 1
    factor = Fraction(random.choice([2, 3, 10 if is_whole else Fraction(1, 7)]))
    numerators = affine(bounds.num, factor.numerator)
    denominators = affine(bounds.denominators(), factor.denominator)
    origin, step = plain(sets.origin * factor), plain(sets.step * factor)
    return replace(
        columns,
        bounds=Rationals.ratio(numerators, denominators),
        sets=replace(sets, origin=origin, step=step, shared=None),
    )


def mirror(columns: Columns, random: Random) -> Columns:
    """Negate every value."""
    return columns.mirrored()


def add_implied(columns: Columns, random: Random) -> Columns:
    """Add the sum of `x - y <= a` and `y - z <= b`, or else `x - y <= a + 1`."""
    if not columns.m:
        return columns
    first = random.randrange(columns.m)
    x, y = columns.left[first], columns.right[first]
    onward = np.flatnonzero(columns.left == y).tolist()
    second = random.choice([*onward, None])
    z, more = (y, 1) if second is None else (columns.right[second], columns.bounds[second])
    return replace(
        columns,
        left=np.append(columns.left, x),
        right=np.append(columns.right, z),
        bounds=columns.bounds.changed({columns.m: plain(columns.bounds[first] + more)}),
    )


def tighten(columns: Columns, random: Random) -> Columns:
    """Lower one bound a little, unless a solver could take long over a cycle that this closes."""
    if not 0 < columns.m * columns.sets.k <= MOST_CYCLE_WORK:
        return columns
    position = random.randrange(columns.m)
    bound = columns.bounds[position]
    lower = plain(bound - Fraction(1, bound.denominator))
    return replace(columns, bounds=columns.bounds.changed({position: lower}))


CHANGES = (reorder, rename, translate, scale, mirror, add_implied, tighten)
