"""Reducing an infeasible set of constraints until none of them can be dropped.

Each trial leaves out some constraints and solves the rest. If the rest is still infeasible, they
were not needed. The trials have a budget of work. When it runs out, the conflict is still
infeasible, but may not be minimal.
"""

import numpy as np

from .. import ordered
from ..kernels import adjacency
from ..kernels.descent import descend_with_proof
from ..kernels.jit import Kernel
from ..kernels.rounding import Rounding, choose_rounding, round_down
from ..model.columns import Columns
from ..model.numbers.rationals import Array
from ..model.sets.grid import Grid

# The budget for one reduction, in visits to constraints. Each trial is also charged `_TRIAL`.
EFFORT = 100_000_000
_TRIAL = 10_000
_ROTATION_VISITS = 4  # the most that one model rotation may make, for each constraint


def minimal_conflict(columns: Columns) -> tuple[Array, bool] | None:
    """Return the positions of a conflict over the sets, and whether it was shown to be minimal.

    Return None if the system is feasible.
    """
    source = columns.source
    lines_minimal = True
    if source is not None and source.emptying:  # a line that empties a set is a conflict by itself
        return np.array([min(source.emptying)]), True
    if (core := _used_by_proof(Grid.of(columns))) is None:
        return None
    if source is not None and source.text is not None:
        # An equality is two constraints on one line. Reduce by whole lines first, so that the
        # conflict does not cite a line that is not needed.
        whole = np.flatnonzero(np.isin(source.lines, source.lines[core]))
        if len(whole) > len(np.unique(source.lines[core])):
            whole, lines_minimal = drop_unneeded(columns, whole, source.lines[whole])
            if not np.isin(core, whole).all():
                core = whole[_used_by_proof(Grid.of(columns.subsystem(whole)))]
    core, minimal = drop_unneeded(columns, core, np.arange(len(core)))
    return core, minimal and lines_minimal


def drop_unneeded(columns: Columns, core: Array, group: Array) -> tuple[Array, bool]:
    """Drop groups of constraints from `core` for as long as the rest stays infeasible.

    `core` holds the positions of connected, infeasible constraints, and `group` labels each with
    its group. The constraints of a group must join the same two unknowns. Return the positions that
    are kept, and whether the reduction finished within its budget.

    If the rest is infeasible without a group, only the groups that its proof uses are kept. Trials
    alternate between the system and its mirror image, so they work down from the greatest values
    and up from the least in turn. That quickly cuts both ends off a long path.
    """
    subsystem = columns.subsystem(core)
    grids = [Grid.of(subsystem), Grid.of(subsystem.mirrored())]
    effort = EFFORT // 100 if grids[0].wide else EFFORT  # huge numbers run uncompiled
    group = np.unique(group, return_inverse=True)[1]
    kept = np.arange(len(core))  # positions in `core`
    needed = np.zeros(len(core), np.bool_)  # for each group, whether it is known to be needed
    while len(untried := _candidates(grids[0], kept, group, needed)):
        if effort <= 0:
            return core[kept], False
        grids.reverse()
        rest, grid = kept[group[kept] != group[untried[0]]], grids[0]
        outcome, steps = descend_with_proof(ordered.descend, grid.only(rest))
        effort -= outcome.work + 10 * len(core) + _TRIAL
        if outcome.levels is None:
            kept = rest[np.isin(group[rest], group[rest[steps]])]
            continue
        needed[group[untried[0]]] = True
        if len(untried) > 2:
            effort -= _ROTATION_VISITS * len(kept)
            _rotate_model(grid.only(kept), outcome.levels, group[kept], needed)
    return core[kept], True


def _used_by_proof(grid: Grid) -> Array | None:
    """Return the constraints that a proof of infeasibility uses, or None for a feasible grid."""
    outcome, steps = descend_with_proof(ordered.descend, grid)
    return np.flatnonzero(np.bincount(steps)) if outcome.levels is None else None


def _candidates(grid: Grid, kept: Array, group: Array, needed: Array) -> Array:
    """Return the kept constraints that still have to be tried.

    If the groups form a tree, only those at its leaves are tried. When every leaf is needed, so is
    every inner edge, since cutting an inner edge gives two trees that each lack a needed leaf.
    """
    one_of_each = kept[np.unique(group[kept], return_index=True)[1]]
    ends = np.concatenate([grid.left[one_of_each], grid.right[one_of_each]])
    degree, untried = np.bincount(ends, minlength=grid.n), kept[~needed[group[kept]]]
    if np.count_nonzero(degree) != len(one_of_each) + 1:  # not a tree
        return untried
    return untried[(degree[grid.left[untried]] == 1) | (degree[grid.right[untried]] == 1)]


def _rotate_model(grid: Grid, levels: Array, group: Array, needed: Array) -> None:
    """Mark further groups as `needed` without solving again, by model rotation.

    `levels` is an assignment. If it violates only one constraint, that one's
    group is needed. Lowering an unknown to satisfy that constraint often violates only the next, so
    a single trial can settle a whole cycle.
    """
    violated = np.flatnonzero(levels[grid.left] - levels[grid.right] > grid.bound)
    if len(violated) != 1:
        return
    rounding, top = choose_rounding(grid, compiled=False)
    start, leaving = adjacency.group(grid.right, grid.n)
    constraints = adjacency.Constraints(grid.left, grid.right, grid.bound)
    reached = np.zeros(grid.m, np.bool_)
    rotate = _rotate.for_job(_ROTATION_VISITS * grid.m, grid.wide)
    rotate(constraints, start, leaving, rounding, levels.astype(top.dtype), violated[0], reached)
    needed[group[reached]] = True


@Kernel
def _rotate(
    constraints: adjacency.Constraints,
    start: Array,
    leaving: Array,
    rounding: Rounding,
    levels: Array,
    e: int,
    reached: Array,
) -> None:
    """Satisfy `e`, the only violated constraint, and go on while that violates only one other.

    Each such constraint is marked in `reached`. Those with `x` on their right side are
    `leaving[start[x] : start[x + 1]]`.
    """
    left, right, bound = constraints
    visits, violated = 0, 1
    while violated == 1 and visits < _ROTATION_VISITS * len(bound):
        reached[e] = True
        x = left[e]
        level = round_down(rounding, x, levels[right[e]] + bound[e])
        if level < 0:
            return
        levels[x] = level
        violated = 0
        for other in leaving[start[x] : start[x + 1]]:
            visits += 1
            if levels[left[other]] - level > bound[other]:
                violated += 1
                e = int(other)
