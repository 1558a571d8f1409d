"""Cutting an infeasible set of constraints down until none can be dropped."""

from collections import defaultdict

import numpy as np

from .. import ordered
from ..kernels.descent import traced
from ..model.columns import Columns
from ..model.numbers.rationals import Array
from ..model.sets.grid import Grid

# Constraint visits that reducing a conflict may take. Each trial also counts as `_TRIAL` visits.
EFFORT = 100_000_000
_TRIAL = 10_000


def minimal_conflict(columns: Columns) -> tuple[Array, bool] | None:
    """Constraints that are infeasible over the sets, and whether none was left to drop."""
    source, by_line = columns.source, True
    if source is not None and source.emptying:
        return np.array([min(source.emptying)]), True
    if (core := _used(Grid.of(columns))) is None:
        return None
    if source is not None and source.text is not None:
        # An equality is two constraints on one line, and no whole line may be left to drop.
        whole = np.flatnonzero(np.isin(source.lines, source.lines[core]))
        if len(whole) > len(np.unique(source.lines[core])):
            whole, by_line = reduce(columns, whole, source.lines[whole])
            if not np.isin(core, whole).all():
                core = whole[_used(Grid.of(columns.subsystem(whole)))]
    core, minimal = reduce(columns, core, np.arange(len(core)))
    return core, minimal and by_line


def reduce(columns: Columns, core: Array, group: Array) -> tuple[Array, bool]:
    """Drop groups of constraints from a connected, infeasible set. Also says whether none is left
    to drop. The constraints of a group join the same two unknowns.

    When the rest stays infeasible without a group, only what its proof uses is kept. Trials
    work from the top and from the bottom in turn, which cuts both ends off a long path at once.
    """
    part = columns.subsystem(core)
    grids = [Grid.of(part), Grid.of(part.mirrored())]
    effort = EFFORT // 100 if grids[0].wide else EFFORT  # wide numbers run uncompiled
    group = np.unique(group, return_inverse=True)[1]
    kept, needed = np.arange(len(core)), np.zeros(len(core), np.bool_)
    while len(untried := _candidates(grids[0], kept, group, needed)):
        if effort <= 0:
            return core[kept], False
        grids.reverse()
        rest, grid = kept[group[kept] != group[untried[0]]], grids[0]
        outcome, steps = traced(ordered.descend, grid.only(rest))
        effort -= outcome.work + 10 * len(core) + _TRIAL
        if outcome.levels is None:
            kept = rest[np.isin(group[rest], group[rest[steps]])]
            continue
        needed[group[untried[0]]] = True
        if len(untried) > 2:
            effort -= 100 * len(kept)  # it runs in the interpreter
            _pass_the_blame(grid.only(kept), outcome.levels.tolist(), group[kept].tolist(), needed)
    return core[kept], True


def _used(grid: Grid) -> Array | None:
    """The constraints that a proof of infeasibility uses, if there is one."""
    outcome, steps = traced(ordered.descend, grid)
    return np.flatnonzero(np.bincount(steps)) if outcome.levels is None else None


def _candidates(grid: Grid, kept: Array, group: Array, needed: Array) -> Array:
    """The constraints still to try. A tree that needs all of its leaves needs all of its middle,
    since cutting the middle leaves two parts that each lack a leaf."""
    one_of_each = kept[np.unique(group[kept], return_index=True)[1]]
    ends = np.concatenate([grid.left[one_of_each], grid.right[one_of_each]])
    degree, untried = np.bincount(ends, minlength=grid.n), kept[~needed[group[kept]]]
    if np.count_nonzero(degree) != len(one_of_each) + 1:
        return untried
    return untried[(degree[grid.left[untried]] == 1) | (degree[grid.right[untried]] == 1)]


def _pass_the_blame(grid: Grid, levels: list[int], group: list[int], needed: Array) -> None:
    """Model rotation. Levels that break only one group show that it is needed. Mending that group
    often breaks only the next, so one trial can settle a whole cycle."""
    left, right, bound = grid.left.tolist(), grid.right.tolist(), grid.bound.tolist()
    leaving = defaultdict(list)
    for e, y in enumerate(right):
        leaving[y].append(e)
    suspects = range(len(bound))
    for _ in bound:
        broken = [e for e in suspects if levels[left[e]] - levels[right[e]] > bound[e]]
        if len({group[e] for e in broken}) != 1:
            return
        needed[group[e := broken[0]]] = True
        if (level := grid.sets.floor(left[e], levels[right[e]] + bound[e])) is None:
            return
        levels[left[e]], suspects = level, broken + leaving[left[e]]
