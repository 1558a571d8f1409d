"""Builds systems of every size around a planted solution, for the fuzzer and for `systems()`.

The bugs that tuning brings show only at some scale: above 500 unknowns, at a span of 30,000, or
when one lowering passes 300 windows. So every size here is drawn on its own, and uniformly in its
logarithm. Each bound is the difference of two planted values plus some slack, so most systems are
feasible, and many of their constraints matter.
"""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from ..solvers import System
from ..solvers.model.columns import Columns
from ..solvers.model.numbers.exact import Number
from ..solvers.model.numbers.rationals import SAFE, Array, Rationals, affine
from ..solvers.model.sets.number_set import NumberSet
from ..solvers.model.sets.value_sets import ValueSets
from ..solvers.model.system import columns_of, system_of

# A correct solver may lower an unknown by one value at a time. So that it still finishes soon, a
# system may need only about this many visits to constraints, and fewer to go round a cycle.
_MOST_WORK, MOST_CYCLE_WORK = 10**7, 10**5
_MODEST_SPAN = 2**20
_NUDGES = (-2, -1, -1, 0, 0, 0, 1, 1, 2)
# The chances of each trait. They are rough, and only need to make every mixture common.
_NEAR_A_POWER = 0.4  # a size is a power of two plus one of the nudges
_TREE, _DEEP, _CROWDED = 0.8, 0.6, 0.3  # see `_pairs`
_REGULAR, _WIDE, _POINTS, _THIN_GAPS = 0.25, 0.4, 0.3, 0.2  # how the windows are laid out
_WHOLE_DROP, _DESCENDING = 0.3, 0.3  # planted values may reach the bottom; they fall along the tree
_VIOLATED, _BY_ONE = 0.35, 0.6  # one constraint is violated; and then by only 1
_SORTED = 0.2  # the constraints are sorted by one of their sides
_SOME = 0.6  # `_some_of` selects any items at all
_UNUSUAL = 0.15  # a system has fractions; and likewise, it lies at a limit of machine integers
_EITHER = 0.5  # a choice between two that are equally good
_NAMES = tuple(f"x{i}" for i in range(2**12))

STEPS = [Fraction(1, 10), Fraction(1, 3), Fraction(7, 100), Fraction(1, 10**12)]
# The magnitudes near which machine integers overflow, or doubles stop being exact (2^53).
INTEGER_LIMITS = [sign * 2**bits for bits in (7, 15, 31, 53, 61, 62, 63, 64) for sign in (1, -1)]
FAR_BOUNDS = [2**63, 2**63 - 1, -(2**63), -(2**64), 2**64 - 1, 2**32 - 1, -(2**32), 10**30]


class Scales(NamedTuple):
    """What decides a system: its main sizes, each as a number of bits, and a seed for the rest."""

    unknowns: int
    constraints: int  # besides those of the tree that may join all the unknowns
    windows: int  # in each set
    sets: int  # how many different sets there are
    span: int
    seed: int


class Kinds(NamedTuple):
    """What drawn systems may have. `strategies.systems` explains each field."""

    fractions: bool
    huge: bool
    own_sets: bool
    gaps: bool
    largest: int

    def allow(self, system: System) -> bool:
        """Return whether a system keeps to `largest` and `huge`."""
        is_modest = columns_of(system).sets.span <= _MODEST_SPAN
        return system.n <= self.largest and (self.huge or is_modest)


def build(scales: Scales, kinds: Kinds) -> System:
    """Return the system for these scales. Its span is below 2^61, as the integer form needs."""
    rng = np.random.default_rng(scales.seed)
    n = min(_size(rng, scales.unknowns), kinds.largest)
    sets = _value_sets(rng, n, scales, kinds)
    extra = min(_size(rng, scales.constraints), kinds.largest)
    left, right, longest_path = _pairs(rng, n, extra)

    drop = sets.span if rng.random() < _WHOLE_DROP else _up_to(rng, sets.span)
    if len(left) * max(longest_path, len(sets.low)) > _MOST_WORK:
        drop = min(drop, _MOST_WORK // len(left))  # no unknown can be lowered more often than this
    planted = _planted_values(rng, sets, n, drop)
    slack = _slack(rng, len(left), n, sets.span)
    if rng.random() < _VIOLATED:
        _violate_one(rng, left, right, slack, sets)
    bounds = np.clip(planted[left] - planted[right] + slack, 1 - SAFE, SAFE - 1)

    # So far each unknown's number tells its place in the tree, and the tree's constraints lead.
    number = _order(rng, n)
    left, right = number[left].astype(np.uint32), number[right].astype(np.uint32)
    order = _order(rng, len(left))
    if rng.random() < _SORTED:
        order = np.argsort(left if rng.random() < _EITHER else right, kind="stable")
    numbers, sets = _off_the_integers(rng, bounds[order], sets.take(np.argsort(number)), kinds)
    names = _NAMES[:n] if n <= len(_NAMES) else range(n)  # text would slow a large system down
    return system_of(Columns(names, left[order], right[order], numbers, sets))


def _off_the_integers(
    rng: Generator, bounds: Array, sets: ValueSets, kinds: Kinds
) -> tuple[Rationals, ValueSets]:
    """Sometimes move or stretch the numbers past machine integers, or make them fractions."""
    origin: Number = 0
    step: Number = 1
    half_steps = 2 * bounds
    if kinds.fractions and rng.random() < _UNUSUAL:
        half_steps += _some_of(rng, len(bounds))  # a bound off the grid must be rounded down
        if kinds.gaps:
            origin, step = _one_of(rng, [0, Fraction(1, 2)]), _one_of(rng, STEPS)
    if kinds.huge and rng.random() < _UNUSUAL:
        limit = _one_of(rng, INTEGER_LIMITS)
        if kinds.gaps and rng.random() < _EITHER:
            step = abs(limit) // (sets.span + 1) + 1
        else:
            origin = limit - _up_to(rng, sets.span)
    numbers = Rationals.ratio(bounds)
    if step != 1 or (half_steps % 2).any():
        numbers = Rationals.ratio(affine(half_steps, step.numerator), 2 * step.denominator)
    if kinds.huge and rng.random() < _UNUSUAL / 3:
        far = _one_of(rng, FAR_BOUNDS)
        if abs(far) > sets.span * step:  # a nearer one could close a cycle that takes long
            numbers = numbers.changed({int(rng.integers(len(bounds))): far})
    return numbers, replace(sets, origin=origin, step=step)


def _one_of(rng: Generator, numbers: Sequence[Number]) -> Number:
    return numbers[int(rng.integers(len(numbers)))]


def _size(rng: Generator, bits: int) -> int:
    """Return a number from about 2^bits to twice that. It is 1 for no bits.

    Powers of two are favoured, since that is where a type, a word or a block ends.
    """
    near_a_power, nudge, share = rng.random() < _NEAR_A_POWER, _one_of(rng, _NUDGES), rng.random()
    size = 2**bits + nudge if near_a_power and bits else 2 ** (bits + share)
    return max(int(size), 1)


def _up_to(rng: Generator, most: int) -> int:
    """Return a number from 0 to `most`, which is uniform in its logarithm."""
    return min(int((most + 2) ** rng.random()) - 1, most)


def _some_of(rng: Generator, count: int) -> Array:
    """Return a mask that selects none of `count` items, or a share that may be of any scale."""
    share = _up_to(rng, count) / count if count and rng.random() < _SOME else 0
    return rng.random(count) < share


def _order(rng: Generator, count: int) -> Array:
    """Return the numbers below `count` in ascending, descending or random order."""
    choice = rng.random()
    if choice < _EITHER:
        return rng.permutation(count)
    return np.arange(count) if choice < (1 + _EITHER) / 2 else np.arange(count)[::-1]


def _value_sets(rng: Generator, n: int, scales: Scales, kinds: Kinds) -> ValueSets:
    span = min(_size(rng, scales.span), SAFE - 1)
    windows = min(_size(rng, scales.windows), span // 3 + 1, kinds.largest)
    count = min(_size(rng, scales.sets), n, kinds.largest // windows)
    layout = _regular_windows if windows > 2 and rng.random() < _REGULAR else _random_windows
    low, high = layout(rng, count, windows, span)
    owner = np.repeat(np.arange(count), windows)
    sets = ValueSets.of(
        NumberSet.of_windows(low.ravel(), high.ravel()), owner, rng.permutation(n) % count
    )
    return replace(sets, origin=0, step=1)


def _random_windows(rng: Generator, count: int, windows: int, span: int) -> tuple[Array, Array]:
    """Return the ends of windows, a row for each set. They may be single values, or one apart."""
    spacing = 2 * np.arange(windows)  # this keeps a gap between neighbours
    ends = np.sort(rng.integers(0, span - spacing[-1] + 1, (count, 2 * windows)))
    low, high = ends[:, 0::2] + spacing, ends[:, 1::2] + spacing
    kind = rng.random()
    if kind < _POINTS and windows > 1:
        high = low.copy()
    elif kind < _POINTS + _THIN_GAPS:
        high[:, :-1] = low[:, 1:] - 2
    low[_some_of(rng, count), 0] = low[0, 0] = 0
    high[_some_of(rng, count), -1] = high[-1, -1] = span
    return low, high


def _regular_windows(rng: Generator, count: int, windows: int, span: int) -> tuple[Array, Array]:
    """Return the ends of evenly spaced windows, a row for each set. A few may be out of place."""
    period = span // windows
    low = period * np.arange(windows) + rng.integers(0, period // 2 + 1, (count, 1))
    low += _some_of(rng, low.size).reshape(low.shape) * rng.integers(0, period // 2 + 1, low.shape)
    return low, np.minimum(low + _up_to(rng, period // 2) * (rng.random() < _WIDE), span)


def _pairs(rng: Generator, n: int, extra: int) -> tuple[Array, Array, int]:
    """Return the two sides of each constraint, and roughly the length of the longest path.

    Most systems start with a tree, in which each unknown has an earlier one as its right side. The
    tree may be anything from a path to a star. Then come `extra` random constraints, which may
    crowd on a few unknowns, repeat a pair, or have the same unknown on both sides.
    """
    children = np.arange(1, n if rng.random() < _TREE else 1)
    width = 1 + _up_to(rng, n)
    offsets = rng.integers(0, np.minimum(children, width))
    is_deep = rng.random() < _DEEP
    parents = children - 1 - offsets if is_deep else offsets

    sides = []
    for tree_side in (children, parents):
        crowd = 1 + _up_to(rng, n - 1) if rng.random() < _CROWDED else n
        drawn = (rng.integers(0, n) + rng.integers(0, crowd, extra)) % n
        sides.append(np.concatenate([tree_side, drawn]))
    left, right = sides
    repeats, loops = (len(children) + np.flatnonzero(_some_of(rng, extra)) for _ in range(2))
    originals = rng.integers(0, len(left), len(repeats))
    left[repeats], right[repeats] = left[originals], right[originals]
    left[loops] = right[loops]
    return left, right, len(children) // width if is_deep else 1


def _planted_values(rng: Generator, sets: ValueSets, n: int, drop: int) -> Array:
    """Return a value for each unknown that lies up to about `drop` below the top of its set.

    The root of the tree is at its top, so that the other unknowns must come down. Some values lie
    as low as they may, and some at the low end of a window.
    """
    depth = rng.integers(0, drop + 1, n)
    if rng.random() < _DESCENDING:
        depth.sort()
    depth[_some_of(rng, n)] = drop
    depth[_some_of(rng, n)] = 0
    depth[0] = 0
    top, bottom = sets.highest(n), sets.lowest(n)
    window, values = sets.floors(np.arange(n), np.maximum(top - depth, bottom))
    at_low_end = _some_of(rng, n) & (sets.low[window] >= top - drop)
    return np.where(at_low_end, sets.low[window], values)


def _slack(rng: Generator, m: int, n: int, span: int) -> Array:
    """Return by how much the planted values meet each constraint. The tree has its own scale."""
    most_in_tree = _up_to(rng, span // n) if rng.random() < _EITHER else 0
    most_elsewhere = _up_to(rng, 2 * span)
    slack = rng.integers(0, np.where(np.arange(m) < n - 1, most_in_tree, most_elsewhere) + 1)
    slack[_some_of(rng, m)] = 0
    return slack


def _violate_one(rng: Generator, left: Array, right: Array, slack: Array, sets: ValueSets) -> None:
    """Make the planted values violate one constraint, mostly by only 1.

    That may close a negative cycle. If going round it would take too long, every constraint that
    leads back up the tree gets enough slack to prevent the cycle.
    """
    violation = 1 if rng.random() < _BY_ONE else 1 + _up_to(rng, sets.span)
    rounds = min(sets.k, sets.span // violation)
    candidates = np.arange(len(left))
    if rounds * len(left) > MOST_CYCLE_WORK:
        slack[left < right] += violation
        candidates = candidates[left > right]
    if len(candidates):
        slack[rng.choice(candidates)] = -violation
