"""A conflict in a few lines that a person can follow."""

from bisect import bisect_right

import numpy as np

from .. import ordered
from ..kernels.descent import traced
from ..model.columns import Columns
from ..model.grid import Grid
from ..model.numbers import show
from ..model.rationals import Array

_SHOWN = 5  # steps at each end of a long derivation


def explain(columns: Columns, conflict: Array) -> list[str]:
    def by(e: int) -> str:
        position = int(conflict[e])
        source = columns.source
        return f"constraint {position}" if source is None else f"line {source.lines[position]}"

    part, source = columns.subsystem(conflict), columns.source
    if source is not None and int(conflict[0]) in source.emptying:
        return [f"{part.names[0]} has no value left by {by(0)}"]
    total = sum(part.bounds.tolist())
    if total < 0 and np.array_equal(np.sort(part.left), np.sort(part.right)):
        if source is not None and any(e in source.strict for e in conflict.tolist()):
            return [f"with < as <= the next possible difference, they add up to 0 <= {show(total)}"]
        return [f"{'it says' if part.m == 1 else 'added up, these say'} 0 <= {show(total)}"]

    outcome, steps = traced(ordered.descend, Grid.of(part))
    if outcome.cycle is not None:
        return [
            f"values differ by multiples of {show(part.sets.step)}, and with the bounds rounded "
            "down to such multiples, they add up to less than 0"
        ]
    return _derivation(part, steps.tolist(), [by(e) for e in range(part.m)])


def _derivation(part: Columns, steps: list[int], labels: list[str]) -> list[str]:
    sets, names, bounds = part.sets, part.names, Grid.of(part).bound.tolist()
    points, left, right = sets.points.tolist(), part.left.tolist(), part.right.tolist()
    first, top = (ends.tolist() for ends in sets.ends(part.n))

    def value(position: int) -> str:
        return show(sets.value(points[position]))

    start = right[steps[0]]
    lines = [f"{names[start]} <= {value(top[start])}, its greatest value"]
    for number, e in enumerate(steps[:-1]):
        x = left[e]
        top[x] = bisect_right(points, points[top[right[e]]] + bounds[e], first[x], top[x]) - 1
        if number < _SHOWN or number >= len(steps) - _SHOWN or len(steps) == 2 * _SHOWN + 1:
            lines.append(f"so {names[x]} <= {value(top[x])} by {labels[e]}")
        elif number == _SHOWN:
            lines.append(f"... {len(steps) - 2 * _SHOWN:,} more steps ...")
    e = steps[-1]
    x, ceiling = left[e], sets.value(points[top[right[e]]]) + part.bounds[e]
    lines.append(
        f"so {names[x]} <= {show(ceiling)} by {labels[e]}, but its least value is {value(first[x])}"
    )
    return lines
