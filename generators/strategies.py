"""Hypothesis strategies for systems of the kinds that break solvers.

>>> from hypothesis import given, settings
>>> from fishburn.solvers import solve
>>> @settings(deadline=None)
... @given(systems())
... def test_agreement(system):
...     assert solve(system, "ordered").solution == solve(system, "tarjan").solution
"""

from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate
from random import Random

from hypothesis import strategies as st

from ..solvers import System
from ..solvers.model.inputs.set_text import number_set
from ..solvers.model.limits import ENDLESS, positive_limit
from ..solvers.model.numbers.exact import Number
from .patterns import depths
from .patterns.language import SHORTEST
from .planted import FAR_BOUNDS, INTEGER_LIMITS, STEPS, Kinds, Scales, build

__all__ = [
    "chains",
    "margins",
    "patterns",
    "ratchets",
    "systems",
    "tangles",
    "value_sets",
    "windows",
]

# A strategy for sets of values in ascending order. A set may be a `range`, which costs the same at
# any length.
Sets = st.SearchStrategy[Sequence[Number]]

ORDINARY_SIZE = 2100  # a little more than 2^11, so that sizes on both sides of it are drawn
_MODEST_BITS, _HUGE_BITS = 19, 61  # the scales of the largest span without `huge`, and with it
_SEED_BYTES = 6

_SMALL_SETS = st.lists(st.integers(-6, 9), min_size=1, max_size=6, unique=True)


def value_sets(*, fractions: bool = True, huge: bool = True) -> Sets:
    """Draw sets of values: even, uneven, fractional, or near the limits of machine integers.

    Args:
        fractions: Allow fractions as well as integers. The default is True.
        huge: Allow numbers near the limits of machine integers, such as 2^63. The default is True.

    Returns:
        A Hypothesis strategy for lists of numbers in ascending order.

    >>> from hypothesis import find
    >>> len(find(value_sets(), lambda drawn: True)) >= 1
    True
    """
    sizes = st.sampled_from([1, 2, 3, 4, 5, 8, 17, 130, 300])
    kinds: list[Sets] = [sizes.map(lambda k: list(range(k))), _SMALL_SETS]  # type: ignore
    if fractions:
        scaled = st.tuples(_SMALL_SETS, st.sampled_from(STEPS))
        kinds.append(scaled.map(lambda pair: [value * pair[1] for value in pair[0]]))
        mixed = st.builds(Fraction, st.integers(-4, 6), st.integers(1, 5))
        kinds.append(st.lists(mixed, min_size=2, max_size=5, unique=True))
    if huge:
        near = st.tuples(st.sampled_from([0, *INTEGER_LIMITS]), st.integers(-2, 1)).map(sum)
        kinds.append(st.lists(near, min_size=2, max_size=4, unique=True))
    return st.one_of(kinds).map(sorted)


@st.composite
def tangles(draw: st.DrawFn, values: Sets | None = None, own_sets: bool = True) -> System:
    """Draw systems of up to five unknowns, with arbitrary constraints between them.

    A constraint may have the same unknown on both sides, and several may join the same pair. Each
    bound is equal or close to a difference of two values.

    Args:
        values: A strategy for the set that the unknowns share, by default `value_sets()`.
        own_sets: Allow unknowns to have different sets. The default is True.

    Returns:
        A Hypothesis strategy for `System`s.

    >>> from hypothesis import find
    >>> find(tangles(), lambda drawn: True).n <= 5
    True
    """
    shared = draw(value_sets() if values is None else values)
    n = draw(st.integers(1, 5))
    unknown, value = st.integers(0, n - 1), _member(shared)
    rows = draw(st.lists(st.tuples(unknown, unknown, value, value, _nudges(shared)), max_size=8))
    constraints = [(x, y, (a - b if x != y else 0) + nudge) for x, y, a, b, nudge in rows]
    return _system(draw, n, constraints, shared, own_sets)


@st.composite
def margins(draw: st.DrawFn, values: Sets | None = None, own_sets: bool = True) -> System:
    """Draw systems in which a hidden assignment only just meets or misses each constraint.

    The margin is 0, half a step or one step. A step is 1 divided by the common denominator of the
    values.

    Args:
        values: A strategy for the set that the unknowns share, by default `value_sets()`.
        own_sets: Allow unknowns to have different sets. The default is True.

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
    """Draw chains of up to 140 unknowns that step down from the top of their set.

    A chain with at least as many unknowns as the set has values reaches the bottom, so it only just
    fits into the set, or only just fails to.

    The constraints are listed from the bottom of the chain upwards, which is the slow order for a
    sweep, or are shuffled. Some chains are closed into a cycle.

    Args:
        values: A strategy for the set that the unknowns share, by default `value_sets()`.
        own_sets: Allow unknowns to have different sets. The default is True.

    Returns:
        A Hypothesis strategy for `System`s.

    >>> from hypothesis import find
    >>> find(chains(), lambda drawn: True).m >= 1
    True
    """
    shared = draw(value_sets() if values is None else values)
    n = draw(st.integers(2, 44))
    n = n if n <= 40 else 35 * (n - 40)  # occasionally more unknowns than a machine word has bits
    heights = sorted(shared[-1 - i * len(shared) // n] for i in range(n))
    constraints = [(i, i + 1, heights[i] - heights[i + 1]) for i in range(n - 1)]
    nudged = draw(st.integers(0, n - 2))
    x, y, bound = constraints[nudged]
    constraints[nudged] = (x, y, bound + draw(_nudges(shared)))
    if draw(st.booleans()):
        constraints.append((n - 1, 0, heights[-1] - heights[0] + draw(_nudges(shared))))
    if draw(st.booleans()):
        constraints = draw(st.permutations(constraints))
    return _system(draw, n, constraints, shared, own_sets)


@st.composite
def ratchets(draw: st.DrawFn, own_sets: bool = True) -> System:
    """Draw systems of two unknowns that lower each other in turn, past many gaps in their sets.

    Either the only solution is at the bottom of the sets, or the system is infeasible.

    Args:
        own_sets: Allow unknowns to have different sets. The default is True.

    Returns:
        A Hypothesis strategy for `System`s.

    >>> from hypothesis import find
    >>> find(ratchets(), lambda drawn: True).n
    2
    """
    top = 2 * draw(st.integers(2, 20))
    feasible = draw(st.booleans())
    if own_sets and draw(st.booleans()):
        sets = {"x0": range(0, top, 2), "x1": [*([0] if feasible else []), *range(1, top, 2)]}
        return System([("x0", "x1", 0), ("x1", "x0", 0)], value_sets=sets)
    return System(
        [("x0", "x1", 1), ("x1", "x0", -1)], [*([-1] if feasible else []), *range(0, top, 2)]
    )


@st.composite
def windows(draw: st.DrawFn, own_sets: bool = True, longest: int = 6) -> System:
    """Draw systems of up to five unknowns whose sets consist of windows of integers.

    Each bound is equal or close to the difference between the ends of two windows.

    Args:
        own_sets: Allow unknowns to have different sets. The default is True.
        longest: The greatest length of a window or a gap, 6 by default. Lengths up to 3 are drawn
            even if it is smaller.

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
    *,
    fractions: bool = True,
    huge: bool = True,
    own_sets: bool = True,
    gaps: bool = True,
    largest: int = ORDINARY_SIZE,
) -> st.SearchStrategy[System]:
    """Draw systems at every scale, and tiny ones of all the kinds in this module.

    The numbers of unknowns, constraints and windows, and the span of the values, are each uniform
    in their logarithm. A set may be far too large to list, so read it with `windows_of`, or search
    `values_of` by bisection. Turn off what your solver cannot take.

    Args:
        fractions: Allow fractions as well as integers. The default is True.
        huge: Allow numbers beyond about a million, up to and past the limits of 64-bit integers.
            The default is True.
        own_sets: Allow unknowns to have different sets. The default is True.
        gaps: Allow any set. With False, each set is one range of consecutive integers. The default
            is True.
        largest: About the most unknowns, constraints and windows, 2,100 by default. `fuzz` goes up
            to 131,071. With 0, only the tiny kinds are drawn, whose sets have at most 300 values.

    Returns:
        A Hypothesis strategy for `System`s.

    Raises:
        InputError: `largest` is negative or is not a whole number.

    >>> from hypothesis import find
    >>> find(systems(huge=False), lambda drawn: True).n >= 1
    True
    """
    tiny = _tiny_systems(fractions, huge, own_sets, gaps)
    if not largest:
        return tiny
    kinds = Kinds(fractions, huge, own_sets, gaps, positive_limit("largest", largest, whole=True))
    scaled = scales(kinds).map(lambda drawn: build(drawn, kinds))
    return st.sampled_from([tiny, scaled, scaled]).flatmap(lambda kind: kind)


def patterns(
    *, huge: bool = True, own_sets: bool = True, gaps: bool = True, longest: int = ORDINARY_SIZE
) -> st.SearchStrategy[System]:
    """Draw deep systems: long paths and cycles, ratchets, hard shapes and random patterns.

    They need many rounds, or lower one unknown many times, so a simple solver can take quadratic
    time or more on them. That is why `systems` does not draw them.

    Args:
        huge, own_sets, gaps: What the systems may have, as for `systems`. All are on by default.
        longest: The greatest depth, 2,100 by default. `fuzz` goes up to 200,000. The depth is
            uniform in its logarithm, and a system has up to four times as many unknowns.

    Returns:
        A Hypothesis strategy for `System`s.

    Raises:
        InputError: `longest` is not a positive whole number.

    >>> from hypothesis import find
    >>> find(patterns(), lambda drawn: drawn.n > 100).n <= 4 * 2100
    True
    """
    most = max(positive_limit("longest", longest, whole=True), SHORTEST)
    kinds = Kinds(False, huge, own_sets, gaps, ENDLESS)

    def from_bytes(drawn: bytes) -> System:
        pattern = depths.drawn(Random(drawn[1:]), kinds)
        return pattern.system(round(SHORTEST * (most / SHORTEST) ** (drawn[0] / 255)))

    length = 1 + _SEED_BYTES
    return st.binary(min_size=length, max_size=length).map(from_bytes).filter(kinds.allow)


def scales(kinds: Kinds) -> st.SearchStrategy[Scales]:
    """Draw the scales that `planted.build` takes.

    Each size comes from one byte, and shrinks with it. Hypothesis spreads bytes evenly, whereas it
    crowds separate integers on a few values by copying one into another.
    """
    _, huge, own_sets, gaps, largest = kinds
    sizes = range(largest.bit_length())
    # One range and one shared set are common enough to have code of their own in a solver.
    often_one = [0] * (len(sizes) // 2) + [*sizes]
    spans = [*range(_MODEST_BITS + 1), *(range(_HUGE_BITS + 1) if huge else ())]
    choices = [
        sizes,
        sizes,
        often_one if gaps else [0],
        often_one if own_sets else [0],
        sorted(spans),
    ]

    def from_bytes(drawn: bytes) -> Scales:
        bits = (each[byte * len(each) // 256] for each, byte in zip(choices, drawn, strict=False))
        return Scales(*bits, seed=int.from_bytes(drawn[len(choices) :]))  # type: ignore

    length = len(choices) + _SEED_BYTES
    return st.binary(min_size=length, max_size=length).map(from_bytes)


def _tiny_systems(
    fractions: bool, huge: bool, own_sets: bool, gaps: bool
) -> st.SearchStrategy[System]:
    if gaps:
        values = value_sets(fractions=fractions, huge=huge)
        modest_values = value_sets(fractions=fractions, huge=False)
        rare = [ratchets(own_sets), windows(own_sets)]
    else:
        values = modest_values = st.builds(
            range, st.integers(-6, 0), st.integers(1, 9) | st.just(130)
        )
        own_sets = False  # the sets that these shapes give to single unknowns have gaps
        rare = []
    shapes = [shape(values, own_sets) for shape in (tangles, margins, chains)]
    if huge:
        rare.append(_with_far_bound(margins(modest_values, own_sets)))
    every = st.sampled_from([*shapes, *shapes, *rare]).flatmap(lambda shape: shape)
    return every if fractions else every.map(_with_whole_bounds)


@st.composite
def _with_far_bound(draw: st.DrawFn, base: st.SearchStrategy[System]) -> System:
    """Draw a system from `base`, and add a constraint whose bound far exceeds the values."""
    system = draw(base)
    far = (system.unknowns[0], system.unknowns[-1], draw(st.sampled_from(FAR_BOUNDS)))
    return _with_constraints(system, [*system.constraints, far])


def _member(values: Sequence[Number]) -> st.SearchStrategy[Number]:
    if isinstance(values, list):
        return st.sampled_from(values)
    return st.integers(0, len(values) - 1).map(values.__getitem__)


def _nudges(values: Sequence[Number]) -> st.SearchStrategy[Number]:
    """Return a strategy for small changes to a bound: 0, or half a step or a step either way."""
    step = Fraction(1, number_set(values).scale)
    return st.sampled_from([0, 0, 0, 0, step, step, -step, step / 2, -step / 2])


def _system(
    draw: st.DrawFn,
    n: int,
    constraints: list[tuple[int, int, Number]],
    shared: Sequence[Number],
    own_sets: bool,
) -> System:
    """Make a system of the unknowns `x0`, `x1` and so on.

    If `own_sets` allows it, sometimes give a few unknowns small sets of their own, which may also
    hold a value just outside the shared set.
    """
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
