"""Explaining a conflict in a few lines that a person can follow.

Every line is true of the file as it was written, although the system may hold a strict comparison
or a bound on one unknown in another form.
"""

import re
from collections.abc import Iterator

import numpy as np

from .. import ordered
from ..kernels.descent import descend_with_proof
from ..kernels.jit import Kernel
from ..kernels.rounding import Rounding, choose_rounding, level_type, round_down
from ..model.columns import Columns
from ..model.errors import shown
from ..model.numbers.exact import Number, show
from ..model.numbers.rationals import Array
from ..model.sets.grid import Grid
from ..model.source import Source

_SHOWN = 5  # how many steps are shown at each end of a long derivation


def explain_cycle(columns: Columns, constraints: Array, bound_lines: Array) -> list[str]:
    """Explain a negative cycle by adding up its inequalities, which gives, say, `0 <= -1`."""
    source = columns.source or Source(columns.left)
    lines = source.bound_lines
    written = columns.bounds.changed(source.strict).take(constraints)
    total = written.total() + lines.numbers.take(bound_lines).total()
    strict = np.isin(constraints, list(source.strict)).any() or lines.strict[bound_lines].any()
    says = "it says" if len(constraints) + len(bound_lines) == 1 else "added up, these say"
    return [f"{says} 0 {'<' if strict else '<='} {show(total)}"]


def explain_over_sets(columns: Columns, conflict: Array) -> list[str]:
    """Explain why a conflict has no solution within the sets, if no negative cycle shows it."""
    subsystem, source = columns.subsystem(conflict), columns.source
    if source is not None and int(conflict[0]) in source.emptying:
        return [f"{_name(subsystem.names[0])} has no value left by {_label(columns, conflict[0])}"]
    grid = Grid.of(subsystem)
    outcome, steps = descend_with_proof(ordered.descend, grid)
    if outcome.cycle is None:
        return _derivation(columns, conflict, grid, steps)
    # `steps` is a cycle that becomes negative once its bounds are rounded down.
    if sum(grid.bound[steps].tolist()) >= 0:
        return [
            "with each bound rounded down to a difference that the spacing of its two sets "
            "allows, they add up to less than 0"
        ]
    return [
        f"values differ by multiples of {show(subsystem.sets.step)}, and with the bounds rounded "
        "down to such multiples, they add up to less than 0"
    ]


def _derivation(columns: Columns, conflict: Array, grid: Grid, steps: Array) -> list[str]:
    """Describe how the steps lower the unknowns, until one of them has no value left.

    Each step is a position in `conflict`, and the last is the step that fails. The middle of a long
    derivation is left out.
    """
    subsystem = columns.subsystem(conflict)
    _replay.charge(len(steps), level_type(grid))
    compiled = not grid.wide and _replay.repays(level_type(grid))
    sets, left, right = subsystem.sets, grid.left, grid.right
    rounding, top = choose_rounding(grid, compiled)

    def apply(batch: Array) -> None:
        _replay.pick(compiled, level_type(grid))(left, right, grid.bound, rounding, top, batch)

    def at_most(x: int) -> str:
        return f"{_name(subsystem.names[x])} <= {show(sets.value(top[x]))}"

    def apply_and_describe(batch: Array) -> Iterator[str]:
        for i, e in enumerate(batch.tolist()):
            apply(batch[i : i + 1])
            yield f"so {at_most(int(left[e]))} by {_label(columns, int(conflict[e]))}"

    lines = [f"{at_most(int(right[steps[0]]))}, its greatest value"]
    lowerings = steps[:-1]
    if len(lowerings) > 2 * _SHOWN:
        lines += apply_and_describe(lowerings[:_SHOWN])
        apply(lowerings[_SHOWN : 1 - _SHOWN])
        lines.append(f"... {len(steps) - 2 * _SHOWN:,} more steps ...")
        lowerings = lowerings[1 - _SHOWN :]
    lines += apply_and_describe(lowerings)
    e = int(steps[-1])
    bound, strict = _as_written(columns, int(conflict[e]))
    ceiling = sets.value(top[right[e]]) + bound
    least = sets.value(sets.lowest(subsystem.n)[left[e]])
    lines.append(
        f"so {_name(subsystem.names[int(left[e])])} {'<' if strict else '<='} {show(ceiling)} by "
        f"{_label(columns, conflict[e])}, but its least value is {show(least)}"
    )
    return lines


@Kernel
def _replay(
    left: Array, right: Array, bound: Array, rounding: Rounding, top: Array, steps: Array
) -> None:
    """Apply the lowerings in `steps` to `top`, each unknown's current position on the grid."""
    for e in steps:
        x, ceiling = left[e], top[right[e]] + bound[e]
        if ceiling < top[x]:
            top[x] = round_down(rounding, x, ceiling)


def _as_written(columns: Columns, e: int) -> tuple[Number, bool]:
    """Return the bound of constraint `e` as it was written, and whether it is strict."""
    strict = {} if columns.source is None else columns.source.strict
    return (strict[e], True) if e in strict else (columns.bounds[e], False)


def _name(unknown: object) -> str:
    """Return an unknown's name, in quotes if it could be taken for a number: `"3" <= 2`."""
    text = shown(unknown)
    return f'"{text}"' if re.fullmatch(r"-?[0-9][0-9./]*", text) else text


def _label(columns: Columns, e: int) -> str:
    return f"constraint {e}" if columns.source is None else f"line {columns.source.lines[e]}"
