"""Systems that are each simpler than a small one in one way."""

from collections import Counter
from collections.abc import Iterator
from functools import reduce
from itertools import permutations
from typing import Any

from ...solvers import InputError, System
from ...solvers.model.numbers.exact import Number

Constraints = list[tuple[Any, Any, Number]]
Sets = dict[Any, list[Number]]


def rewritings(system: System) -> Iterator[System]:
    """The greatest gains come first."""
    constraints = list(system.constraints)
    sets = {name: list(system.values_of(name)) for name in system.unknowns}
    for changed in (_shorter_paths, _fewer_unknowns, _fewer_values, _plainer_numbers):
        for new_constraints, new_sets in changed(constraints, sets):
            if new_sets and all(new_sets.values()):
                try:
                    yield System(new_constraints, value_sets=new_sets, unknowns=new_sets)
                except InputError:  # a sum of bounds went past the limit on digits
                    continue


def _shorter_paths(constraints: Constraints, sets: Sets) -> Iterator[tuple[Constraints, Sets]]:
    """Bridge half of a long path at once, since each crash on the way costs a new process."""
    lefts, rights = (Counter(c[side] for c in constraints) for side in (0, 1))
    inner = [name for name in sets if lefts[name] == rights[name] == 1]
    for half in (inner[::2], inner[1::2]) if len(inner) > 8 else ():
        yield reduce(_bridged, half, constraints), _without(sets, half)


def _bridged(constraints: Constraints, name: Any) -> Constraints:
    """Without an unknown: x - name <= a and name - y <= b give x - y <= a + b."""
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


def _fewer_values(constraints: Constraints, sets: Sets) -> Iterator[tuple[Constraints, Sets]]:
    distinct = {tuple(values) for values in sets.values()}
    if len(distinct) > 1:
        for values in sorted(distinct):
            yield constraints, {name: list(values) for name in sets}
    every = sorted({value for values in distinct for value in values})
    size = len(every) // 2
    while size:
        for start in range(0, len(every), size):
            gone = set(every[start : start + size])
            yield (
                constraints,
                {x: [v for v in values if v not in gone] for x, values in sets.items()},
            )
        size //= 2


def _plainer_numbers(constraints: Constraints, sets: Sets) -> Iterator[tuple[Constraints, Sets]]:
    if low := min(min(values) for values in sets.values()):
        yield constraints, {name: [v - low for v in values] for name, values in sets.items()}
    for i, (x, y, bound) in enumerate(constraints):
        for plainer in dict.fromkeys((0, -1, 1, bound // 1)):
            if (1, abs(plainer)) < (bound.denominator, abs(bound)):
                yield [*constraints[:i], (x, y, plainer), *constraints[i + 1 :]], sets
