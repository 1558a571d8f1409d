"""Ways to simplify a small system: fewer unknowns, fewer values or simpler numbers.

The candidates need not have the same answer as the original. The shrinker tries them in turn, and
keeps a candidate only if the solver still fails on it.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache, partial, reduce
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ...solvers import InputError, System
from ...solvers.model.numbers.exact import Number
from ...solvers.model.numbers.rationals import integers
from ...solvers.model.sets.number_set import NumberSet
from ...solvers.model.system import columns_of

_MOST_BLOCKS = 16  # the values are cut into at most this many blocks, to try deleting each
_SHORT_PATH = 8  # with no more unknowns than this inside paths, they are removed one at a time
_DIVISOR_BITS = (32, 16, 8, 4, 2, 1)  # the powers of two by which all numbers may be divided


class Sketch(NamedTuple):
    """A system as plain Python objects, which are easy to edit."""

    constraints: list[tuple[Any, Any, Number]]  # each `(x, y, b)` means x - y <= b
    sets: dict[Any, NumberSet]  # by unknown; those that share a set share one object

    def with_sets_changed(self, change: Callable[[NumberSet], NumberSet]) -> "Sketch":
        once_for_each_set = cache(change)
        return self._replace(sets={x: once_for_each_set(each) for x, each in self.sets.items()})

    def without(self, name: Any) -> "Sketch":
        """Delete an unknown and its constraints."""
        constraints = [(x, y, b) for x, y, b in self.constraints if name not in (x, y)]
        return Sketch(constraints, {x: values for x, values in self.sets.items() if x != name})

    def bridged(self, name: Any) -> "Sketch":
        """Eliminate an unknown: x - name <= a and name - y <= b become x - y <= a + b."""
        onward = [(y, b) for x, y, b in self.constraints if x == name != y]
        constraints = []
        for x, y, a in self.constraints:
            if x != name:
                constraints += [(x, z, a + b) for z, b in onward] if y == name else [(x, y, a)]
        return self.without(name)._replace(constraints=constraints)

    def merged(self, position: int, gone: Any, kept: Any) -> "Sketch":
        """Delete the constraint at `position`, and put the unknown `kept` in place of `gone`."""
        others = self.constraints[:position] + self.constraints[position + 1 :]
        renamed = [(kept if x == gone else x, kept if y == gone else y, b) for x, y, b in others]
        return self.without(gone)._replace(constraints=renamed)


def rewritings(system: System) -> Iterator[System]:
    """Yield systems that are each simpler in one way, with the largest simplifications first."""
    held = columns_of(system).sets
    sets = map(cache(held.members), held.every_slice(system.n))
    whole = Sketch(list(system.constraints), dict(zip(system.unknowns, sets, strict=True)))
    for simpler in (
        _shorter_paths,
        _fewer_unknowns,
        _coarser_grid,
        _fewer_values,
        _simpler_numbers,
    ):
        for sketch in simpler(whole):
            candidate = _as_system(sketch)
            # Deleting a stretch of values changes nothing if the stretch was empty.
            if candidate is not None and _outline(candidate) != _outline(system):
                yield candidate


def _as_system(sketch: Sketch) -> System | None:
    """Return the system, or None if it has no unknown, an empty set or too long a number."""
    constraints, sets = sketch
    if sets and all(len(each.low) for each in sets.values()):
        with suppress(InputError):
            return System(constraints, value_sets=sets, unknowns=sets)  # type: ignore
    return None


def _outline(system: System) -> tuple[object, ...]:
    sets = columns_of(system).sets
    return system.constraints, sets.origin, sets.step, sets.sizes(system.n).tolist()


def _shorter_paths(whole: Sketch) -> Iterator[Sketch]:
    """Remove every second unknown along the paths of a system, all in one step.

    One large step is cheaper than many small steps, since each crash costs a new process.
    """
    on_the_left = Counter(x for x, _, _ in whole.constraints)
    on_the_right = Counter(y for _, y, _ in whole.constraints)
    inside_paths = [name for name in whole.sets if on_the_left[name] == on_the_right[name] == 1]
    if len(inside_paths) > _SHORT_PATH:
        for half in (inside_paths[::2], inside_paths[1::2]):
            yield reduce(Sketch.bridged, half, whole)


def _fewer_unknowns(whole: Sketch) -> Iterator[Sketch]:
    """Delete an unknown, or eliminate it, or merge the two unknowns of a constraint."""
    for name in whole.sets:
        deleted, bridged = whole.without(name), whole.bridged(name)
        yield deleted
        if len(deleted.constraints) < len(bridged.constraints) <= len(whole.constraints):
            yield bridged
    for position, (x, y, _) in enumerate(whole.constraints):
        if x != y:
            yield whole.merged(position, gone=x, kept=y)
            yield whole.merged(position, gone=y, kept=x)


def _coarser_grid(whole: Sketch) -> Iterator[Sketch]:
    """Divide every value and bound by a power of two and round down, or keep only windows' ends."""
    sets = list(set(whole.sets.values()))
    low, high = NumberSet.joined(sets).ends
    scale = sets[0].scale  # a set holds its values times this, as whole numbers
    for bits in _DIVISOR_BITS:
        if int((high - low) * scale) >> bits >= _MOST_BLOCKS:
            divided = [(x, y, b * scale // 2**bits) for x, y, b in whole.constraints]
            yield Sketch(divided, whole.sets).with_sets_changed(partial(_divided, bits=bits))
    if any((each.high - each.low > each.stride).any() for each in sets):
        yield whole.with_sets_changed(_ends_of_windows)


def _divided(values: NumberSet, bits: int) -> NumberSet:
    return NumberSet.of_windows(values.low >> bits, values.high >> bits)


def _ends_of_windows(values: NumberSet) -> NumberSet:
    ends = np.concatenate([values.low, values.high])
    return NumberSet.of_windows(ends, ends, values.scale)


def _fewer_values(whole: Sketch) -> Iterator[Sketch]:
    """Give all the unknowns the same set, or delete a stretch of values from every set."""
    distinct = list(dict.fromkeys(whole.sets.values()))
    if len(distinct) > 1:
        for shared in distinct[:_MOST_BLOCKS]:
            yield whole._replace(sets=dict.fromkeys(whole.sets, shared))
    for first, last in _stretches(distinct):
        yield whole.with_sets_changed(partial(_without_stretch, first=first, last=last))


def _stretches(sets: list[NumberSet]) -> list[tuple[int, int]]:
    """Return the first and the last number of each stretch to delete, the longest stretch first.

    The span is cut into equal parts. Listed values, and the ends of many windows, may lie very
    unevenly in it, so those are also cut into parts that hold equally many of them.
    """
    ends = np.unique(np.concatenate([end for x in sets for end in (x.low, x.high)])).tolist()
    bottom, top = ends[0], ends[-1]
    stretches = {(bottom + first, bottom + last) for first, last in _blocks(top - bottom + 1)}
    are_listed = all((each.low == each.high).all() for each in sets)
    if are_listed or len(ends) > _MOST_BLOCKS:
        stretches |= {(ends[first], ends[last]) for first, last in _blocks(len(ends))}
    return sorted(stretches, key=lambda pair: (pair[0] - pair[1], pair))


def _blocks(count: int) -> Iterator[tuple[int, int]]:
    """Cut `count` items into 2, 4 and more blocks. Yield each block's first and last position."""
    parts = 2
    while parts <= min(2 * count, _MOST_BLOCKS):
        edges = sorted({count * i // parts for i in range(parts + 1)})
        yield from ((start, stop - 1) for start, stop in pairwise(edges))
        parts *= 2


def _without_stretch(values: NumberSet, first: int, last: int) -> NumberSet:
    """Return a set without the numbers from `first` to `last`, which are on the set's scale.

    A window that reaches below the stretch keeps that part, and likewise above it.
    """
    stride = int(values.stride[0])
    low, high = values.low.astype(object), values.high.astype(object)
    below, above = low < first, high > last
    just_below = first - 1 - (first - 1 - low[0]) % stride
    just_above = last + 1 + (low[0] - last - 1) % stride
    new_low = np.concatenate([low[below], np.maximum(low[above], just_above)])
    new_high = np.concatenate([np.minimum(high[below], just_below), high[above]])
    strides = integers([stride] * len(new_low))
    return NumberSet(integers(new_low), integers(new_high), strides, values.scale)


def _simpler_numbers(whole: Sketch) -> Iterator[Sketch]:
    """Shift the values to start at 0, or replace a bound by 0, -1, 1 or its floor."""
    if low := min(values.ends[0] for values in set(whole.sets.values())):
        yield whole.with_sets_changed(lambda values: values.mapped(1, -low))
    for position, (x, y, bound) in enumerate(whole.constraints):
        for simpler in dict.fromkeys((0, -1, 1, bound // 1)):
            # A whole number is simpler than any fraction, and than a whole number farther from 0.
            if (1, abs(simpler)) < (bound.denominator, abs(bound)):
                constraints = whole.constraints.copy()
                constraints[position] = (x, y, simpler)
                yield whole._replace(constraints=constraints)
