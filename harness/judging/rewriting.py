"""Ways to simplify a small system: fewer unknowns, fewer values or simpler numbers.

The candidates need not have the same answer as the original. The shrinker tries them in turn, and
keeps a candidate only if the solver still fails on it.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache, partial, reduce
from itertools import pairwise, permutations
from typing import Any

import numpy as np

from ...solvers import InputError, System
from ...solvers.model.numbers.exact import Number
from ...solvers.model.numbers.rationals import integers
from ...solvers.model.sets.number_set import NumberSet
from ...solvers.model.system import columns_of

Constraints = list[tuple[Any, Any, Number]]
Sets = dict[Any, NumberSet]  # unknowns that share a set share one object

_MOST_BLOCKS = 16  # the values are cut into at most this many blocks, to try deleting each
_SHORT_PATH = 8  # with no more unknowns than this inside paths, they are removed one at a time


def rewritings(system: System) -> Iterator[System]:
    """Yield systems that are each simpler in one way, with the largest simplifications first."""
    constraints, held = list(system.constraints), columns_of(system).sets
    members = cache(held.members)
    sets = dict(zip(system.unknowns, map(members, held.every_slice(system.n)), strict=True))
    changes = (_shorter_paths, _fewer_unknowns, _coarser_grid, _fewer_values, _simpler_numbers)
    for changed in changes:
        for new_constraints, new_sets in changed(constraints, sets):
            if not new_sets or not all(len(each.low) for each in new_sets.values()):
                continue
            with suppress(InputError):  # a sum of bounds has more digits than a System allows
                candidate = System(new_constraints, value_sets=new_sets, unknowns=new_sets)  # type: ignore
                if _outline(candidate) != _outline(system):  # a deleted stretch may have been empty
                    yield candidate


def _outline(system: System) -> tuple[object, ...]:
    sets = columns_of(system).sets
    return system.constraints, sets.origin, sets.step, sets.sizes(system.n).tolist()


def _shorter_paths(constraints: Constraints, sets: Sets) -> Iterator[tuple[Constraints, Sets]]:
    """Remove every second unknown along the paths of a system, all in one step.

    One large step is cheaper than many small steps, since each crash costs a new process.
    """
    lefts, rights = (Counter(c[side] for c in constraints) for side in (0, 1))
    # An unknown inside a path is the left side of one constraint and the right side of one.
    inner = [name for name in sets if lefts[name] == rights[name] == 1]
    if len(inner) > _SHORT_PATH:
        for half in (inner[::2], inner[1::2]):
            yield reduce(_bridged, half, constraints), _without(sets, half)


def _bridged(constraints: Constraints, name: Any) -> Constraints:
    """Eliminate the unknown `name`: x - name <= a and name - y <= b become x - y <= a + b."""
    out = [(y, b) for x, y, b in constraints if x == name != y]
    return [
        (x, end, a + b)
        for x, y, a in constraints
        if x != name
        for end, b in (out if y == name else [(y, 0)])
    ]


def _without(sets: Sets, names: list[Any]) -> Sets:
    return {name: values for name, values in sets.items() if name not in names}


def _fewer_unknowns(constraints: Constraints, sets: Sets) -> Iterator[tuple[Constraints, Sets]]:
    """Delete an unknown, or eliminate it, or merge the two unknowns of a constraint."""
    for name in sets:
        rest = [c for c in constraints if name not in c[:2]]
        yield rest, _without(sets, [name])
        if len(rest) < len(bridged := _bridged(constraints, name)) <= len(constraints):
            yield bridged, _without(sets, [name])
    for i, constraint in enumerate(constraints):
        for gone, kept in permutations(constraint[:2]):
            if gone != kept:
                others = constraints[:i] + constraints[i + 1 :]
                merged = [
                    (kept if x == gone else x, kept if y == gone else y, b) for x, y, b in others
                ]
                yield merged, _without(sets, [gone])


def _coarser_grid(constraints: Constraints, sets: Sets) -> Iterator[tuple[Constraints, Sets]]:
    """Divide every value and bound by a power of two and round down, or keep only windows' ends."""
    low, high = NumberSet.joined(list(set(sets.values()))).ends
    scale = next(iter(sets.values())).scale
    for bits in (32, 16, 8, 4, 2, 1):
        if int((high - low) * scale) >> bits >= _MOST_BLOCKS:
            divided: Constraints = [(x, y, b * scale // 2**bits) for x, y, b in constraints]
            yield divided, _changed(sets, partial(_divided, bits=bits))
    if any((x.high - x.low > x.stride).any() for x in sets.values()):
        yield constraints, _changed(sets, _ends_of_windows)


def _divided(values: NumberSet, bits: int) -> NumberSet:
    return NumberSet.of_windows(values.low >> bits, values.high >> bits)


def _ends_of_windows(values: NumberSet) -> NumberSet:
    ends = np.concatenate([values.low, values.high])
    return NumberSet.of_windows(ends, ends, values.scale)


def _fewer_values(constraints: Constraints, sets: Sets) -> Iterator[tuple[Constraints, Sets]]:
    """Give all the unknowns the same set, or delete stretches of values, the longest first.

    A stretch lies between the ends of windows, or is a part of the whole span.
    """
    distinct = list(dict.fromkeys(sets.values()))
    if len(distinct) > 1:
        for shared in distinct[:_MOST_BLOCKS]:
            yield constraints, dict.fromkeys(sets, shared)
    ends = np.unique(np.concatenate([end for x in distinct for end in (x.low, x.high)])).tolist()
    stretches = {(ends[0] + a, ends[0] + z) for a, z in _blocks(ends[-1] - ends[0] + 1)}
    if all((x.low == x.high).all() for x in distinct) or len(ends) > _MOST_BLOCKS:
        stretches |= {(ends[a], ends[z]) for a, z in _blocks(len(ends))}
    for first, last in sorted(stretches, key=lambda pair: (pair[0] - pair[1], pair)):
        yield constraints, _changed(sets, partial(_without_stretch, first=first, last=last))


def _blocks(count: int) -> Iterator[tuple[int, int]]:
    """Cut `count` items into 2, 4 and more blocks. Yield each block's first and last position."""
    parts = 2
    while parts <= min(2 * count, _MOST_BLOCKS):
        edges = sorted({count * i // parts for i in range(parts + 1)})
        yield from ((start, stop - 1) for start, stop in pairwise(edges))
        parts *= 2


def _without_stretch(values: NumberSet, first: int, last: int) -> NumberSet:
    """Return a set without the numbers from `first` to `last`, which are on the set's scale."""
    stride = int(values.stride[0])
    low, high = values.low.astype(object), values.high.astype(object)
    below, above = low < first, high > last
    just_below = first - 1 - (first - 1 - low[0]) % stride
    just_above = last + 1 + (low[0] - last - 1) % stride
    new_low = np.concatenate([low[below], np.maximum(low[above], just_above)])
    new_high = np.concatenate([np.minimum(high[below], just_below), high[above]])
    strides = integers([stride] * len(new_low))
    return NumberSet(integers(new_low), integers(new_high), strides, values.scale)


def _changed(sets: Sets, change: Callable[[NumberSet], NumberSet]) -> Sets:
    once_for_each_set = cache(change)
    return {name: once_for_each_set(values) for name, values in sets.items()}


def _simpler_numbers(constraints: Constraints, sets: Sets) -> Iterator[tuple[Constraints, Sets]]:
    """Shift the values to start at 0, or replace a bound by 0, -1, 1 or its floor."""
    if low := min(values.ends[0] for values in set(sets.values())):
        yield constraints, _changed(sets, lambda values: values.mapped(1, -low))
    for i, (x, y, bound) in enumerate(constraints):
        for simpler in dict.fromkeys((0, -1, 1, bound // 1)):
            # A whole number is simpler than any fraction, and than a whole number farther from 0.
            if (1, abs(simpler)) < (bound.denominator, abs(bound)):
                yield [*constraints[:i], (x, y, simpler), *constraints[i + 1 :]], sets
