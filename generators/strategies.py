"""Hypothesis strategies for small systems of the kinds that break solvers.

>>> from hypothesis import given
>>> from fishburn.solvers import solve
>>> @given(systems())
... def test_agreement(system):
...     assert solve(system, "naive").solution == solve(system, "worklist").solution
"""

from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate

from hypothesis import strategies as st

from ..solvers import System
from ..solvers.model.inputs.set_text import number_set
from ..solvers.model.numbers.exact import Number

__all__ = ["chains", "margins", "ratchets", "systems", "tangles", "value_sets", "windows"]

Sets = st.SearchStrategy[Sequence[Number]]  # ascending; a range costs the same at any length

_SMALL = st.lists(st.integers(-6, 9), min_size=1, max_size=6, unique=True)
_STEPS = [Fraction(1, 10), Fraction(1, 3), Fraction(7, 100), Fraction(1, 10**12)]
_EDGES = [sign * 2**bits for bits in (7, 15, 31, 53, 61, 62, 63, 64) for sign in (1, -1)]
_FAR = [2**63, 2**63 - 1, -(2**63), -(2**64), 2**64 - 1, 2**32 - 1, -(2**32), 10**30]


def value_sets(*, fractions: bool = True, huge: bool = True) -> Sets:
    """Draw sets of values: even, uneven, fractional, or at the edges of machine integers.

    Args:
        fractions: Whether numbers may be fractions, which they may by default.
        huge: Whether numbers may lie at the edges of machine integers, which they may by default.

    Returns:
        A Hypothesis strategy for lists of numbers in ascending order.

    >>> from hypothesis import find
    >>> len(find(value_sets(), lambda drawn: True)) >= 1
    True
    """
    sizes = st.sampled_from([1, 2, 3, 4, 5, 8, 17, 130, 300])
    kinds: list[Sets] = [sizes.map(lambda k: list(range(k))), _SMALL]  # type: ignore
    if fractions:
        scaled = st.tuples(_SMALL, st.sampled_from(_STEPS))
        kinds.append(scaled.map(lambda pair: [value * pair[1] for value in pair[0]]))
        mixed = st.builds(Fraction, st.integers(-4, 6), st.integers(1, 5))
        kinds.append(st.lists(mixed, min_size=2, max_size=5, unique=True))
    if huge:
        near = st.tuples(st.sampled_from([0, *_EDGES]), st.integers(-2, 1)).map(sum)
        kinds.append(st.lists(near, min_size=2, max_size=4, unique=True))
    return st.one_of(kinds).map(sorted)


@st.composite
def tangles(draw: st.DrawFn, values: Sets | None = None, own_sets: bool = True) -> System:
    """Draw a few unknowns with any constraints between them, self-loops and parallel ones too.

    Each bound is at or just beside a difference of two values.

    Args:
        values: A strategy for the set that the unknowns share, by default `value_sets()`.
        own_sets: Whether unknowns may have sets of their own, which they may by default.

    Returns:
        A Hypothesis strategy for `System`s.

    >>> from hypothesis import find
    >>> find(tangles(), lambda drawn: True).n <= 5
    True
    """
    shared, n = draw(value_sets() if values is None else values), draw(st.integers(1, 5))
    unknown, value = st.integers(0, n - 1), _member(shared)
    rows = draw(st.lists(st.tuples(unknown, unknown, value, value, _nudges(shared)), max_size=8))
    constraints = [(x, y, (a - b if x != y else 0) + nudge) for x, y, a, b, nudge in rows]
    return _system(draw, n, constraints, shared, own_sets)


@st.composite
def margins(draw: st.DrawFn, values: Sets | None = None, own_sets: bool = True) -> System:
    """Draw constraints that a hidden solution meets exactly, or meets or misses by one step.

    Args:
        values: A strategy for the set that the unknowns share, by default `value_sets()`.
        own_sets: Whether unknowns may have sets of their own, which they may by default.

    Returns:
        A Hypothesis strategy for `System`s.

    >>> from hypothesis import find
    >>> find(margins(), lambda drawn: True).n >= 2
    True
    """
    shared = draw(value_sets() if values is None else values)
    hidden = draw(st.lists(_member(shared), min_size=2, max_size=6))
    unknown = st.integers(0, len(hidden) - 1)
    rows = draw(st.lists(st.tuples(unknown, unknown, _nudges(shared)), min_size=2, max_size=12))
    constraints = [(x, y, hidden[x] - hidden[y] + nudge) for x, y, nudge in rows if x != y]
    return _system(draw, len(hidden), constraints, shared, own_sets)


@st.composite
def chains(draw: st.DrawFn, values: Sets | None = None, own_sets: bool = True) -> System:
    """Draw long chains that just fit into their set, or just do not.

    They are listed backwards or shuffled, and some are closed into a cycle.

    Args:
        values: A strategy for the set that the unknowns share, by default `value_sets()`.
        own_sets: Whether unknowns may have sets of their own, which they may by default.

    Returns:
        A Hypothesis strategy for `System`s.

    >>> from hypothesis import find
    >>> find(chains(), lambda drawn: True).m >= 1
    True
    """
    shared, n = draw(value_sets() if values is None else values), draw(st.integers(2, 44))
    n = n if n <= 40 else 35 * (n - 40)  # now and then past the width of a machine word
    heights = sorted(shared[-1 - i * len(shared) // n] for i in range(n))
    constraints = [(i, i + 1, heights[i] - heights[i + 1]) for i in range(n - 1)]
    x, y, bound = constraints[spot := draw(st.integers(0, n - 2))]
    constraints[spot] = (x, y, bound + draw(_nudges(shared)))
    if draw(st.booleans()):
        constraints.append((n - 1, 0, heights[-1] - heights[0] + draw(_nudges(shared))))
    if draw(st.booleans()):
        constraints = draw(st.permutations(constraints))
    return _system(draw, n, constraints, shared, own_sets)


@st.composite
def ratchets(draw: st.DrawFn, own_sets: bool = True) -> System:
    """Draw two unknowns that lower each other in turn through many gaps.

    They meet at the bottom, or the system is infeasible.

    Args:
        own_sets: Whether unknowns may have sets of their own, which they may by default.

    Returns:
        A Hypothesis strategy for `System`s.

    >>> from hypothesis import find
    >>> find(ratchets(), lambda drawn: True).n
    2
    """
    top, meet = 2 * draw(st.integers(2, 20)), draw(st.booleans())
    if own_sets and draw(st.booleans()):
        sets = {"x0": range(0, top, 2), "x1": [*([0] if meet else []), *range(1, top, 2)]}
        return System([("x0", "x1", 0), ("x1", "x0", 0)], value_sets=sets)
    return System([("x0", "x1", 1), ("x1", "x0", -1)], [*([-1] if meet else []), *range(0, top, 2)])


@st.composite
def windows(draw: st.DrawFn, own_sets: bool = True, longest: int = 6) -> System:
    """Draw a few unknowns on windows, with bounds at or beside the differences of their ends.

    Args:
        own_sets: Whether unknowns may have sets of their own, which they may by default.
        longest: The greatest length of a window or a gap, 6 by default.

    Returns:
        A Hypothesis strategy for `System`s.

    >>> from hypothesis import find
    >>> find(windows(), lambda drawn: True).n <= 5
    True
    """
    length = st.integers(1, 3) | st.integers(1, longest)
    n = draw(st.integers(1, 5))
    ends = [
        list(accumulate(draw(st.lists(length, min_size=2, max_size=8))))
        for _ in range(n if own_sets else 1)
    ]
    sets = [[range(*pair) for pair in zip(each[::2], each[1::2], strict=False)] for each in ends]
    unknown, constraints = st.integers(0, n - 1), []
    for x, y in draw(st.lists(st.tuples(unknown, unknown), max_size=8)):
        a, b = (draw(st.sampled_from(ends[i % len(ends)])) for i in (x, y))
        constraints.append((f"x{x}", f"x{y}", (a - b if x != y else 0) + draw(st.integers(-1, 1))))
    own = {f"x{i}": sets[i % len(sets)] for i in range(n)}
    return System(constraints, value_sets=own, unknowns=own)


def systems(
    *, fractions: bool = True, huge: bool = True, own_sets: bool = True
) -> st.SearchStrategy[System]:
    """Draw systems of all the kinds in this module. Switch off what your solver does not take.

    Args:
        fractions: Whether numbers may be fractions, which they may by default.
        huge: Whether numbers may lie at the edges of machine integers, which they may by default.
        own_sets: Whether unknowns may have sets of their own, which they may by default.

    Returns:
        A Hypothesis strategy for `System`s.

    >>> from hypothesis import find
    >>> find(systems(huge=False), lambda drawn: True).n >= 1
    True
    """
    values = value_sets(fractions=fractions, huge=huge)
    shapes = [shape(values, own_sets) for shape in (tangles, margins, chains)]
    rare = [ratchets(own_sets), windows(own_sets)]
    if huge:
        rare.append(_with_far_bound(margins(value_sets(fractions=fractions, huge=False), own_sets)))
    every = st.sampled_from([*shapes, *shapes, *rare]).flatmap(lambda shape: shape)
    return every if fractions else every.map(_with_whole_bounds)


@st.composite
def _with_far_bound(draw: st.DrawFn, base: st.SearchStrategy[System]) -> System:
    """One more constraint, whose bound is far beyond the values."""
    system = draw(base)
    far = (system.unknowns[0], system.unknowns[-1], draw(st.sampled_from(_FAR)))
    return _with_constraints(system, [*system.constraints, far])


def _member(values: Sequence[Number]) -> st.SearchStrategy[Number]:
    if isinstance(values, list):
        return st.sampled_from(values)
    return st.integers(0, len(values) - 1).map(values.__getitem__)


def _nudges(values: Sequence[Number]) -> st.SearchStrategy[Number]:
    step = Fraction(1, number_set(values).scale)
    return st.sampled_from([0, 0, 0, 0, step, step, -step, step / 2, -step / 2])


def _system(
    draw: st.DrawFn,
    n: int,
    constraints: list[tuple[int, int, Number]],
    shared: Sequence[Number],
    own_sets: bool,
) -> System:
    own = {}
    if own_sets and draw(st.integers(0, 2)) == 2:
        outside = [shared[0] - 1, shared[-1] + 1]
        subset = st.lists(_member(shared) | st.sampled_from(outside), min_size=1, max_size=4)
        own = dict(draw(st.lists(st.tuples(st.integers(0, n - 1), subset), max_size=3)))
    return System(
        [(f"x{x}", f"x{y}", bound) for x, y, bound in constraints],
        shared,
        {f"x{x}": values for x, values in own.items()},
        unknowns=[f"x{i}" for i in range(n)],
    )


def _with_whole_bounds(system: System) -> System:
    return _with_constraints(system, [(x, y, bound // 1) for x, y, bound in system.constraints])


def _with_constraints(system: System, constraints: list[tuple[str, str, Number]]) -> System:
    sets = {name: system.values_of(name) for name in system.unknowns}
    return System(constraints, value_sets=sets, unknowns=system.unknowns)
