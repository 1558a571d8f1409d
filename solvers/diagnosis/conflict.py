"""Which constraints are to blame for an infeasible system."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from .. import ordered
from ..bellman_ford import has_negative_cycle
from ..kernels.descent import traced
from ..model.columns import Columns
from ..model.errors import InputError
from ..model.grid import Grid
from ..model.rationals import Array
from .explanation import explain

# Constraint visits that reducing a conflict may take. Each trial also counts as `_TRIAL` visits.
EFFORT = 100_000_000
_TRIAL = 10_000


class Diagnosis:
    """Works each answer out when it is first asked for, so that plain solving pays nothing."""

    def __init__(self, columns: Columns) -> None:
        self._columns = columns

    @cached_property
    def _reduced(self) -> tuple[Array, bool] | None:
        core, _ = _core(Grid.of(self._columns))
        if core is None:
            return None
        source, by_line = self._columns.source, True
        if source is not None and source.text is not None:
            # An equality is two constraints on one line, and no whole line may be left to drop.
            whole = np.flatnonzero(np.isin(source.lines, source.lines[core]))
            if len(whole) > len(np.unique(source.lines[core])):
                core, by_line = reduce(self._columns, whole, source.lines[whole])
        core, minimal = reduce(self._columns, core, np.arange(len(core)))
        return core, minimal and by_line

    @property
    def conflict(self) -> tuple[int, ...] | None:
        return None if self._reduced is None else tuple(self._reduced[0].tolist())

    @property
    def minimal(self) -> bool:
        return self._reduced is not None and self._reduced[1]

    @property
    def infeasible_over(self) -> str | None:
        return self._over

    @cached_property
    def _over(self) -> str | None:
        if self._reduced is None:
            return None
        try:
            return "reals" if has_negative_cycle(self._columns) else "set"
        except InputError:  # the bounds have no common denominator of a workable size
            return None

    @property
    def explanation(self) -> list[str]:
        return [] if self._reduced is None else explain(self._columns, self._reduced[0])


def reduce(columns: Columns, core: Array, group: Array) -> tuple[Array, bool]:
    """Drop groups of constraints from an infeasible set. Also says whether none is left to drop.

    When the rest stays infeasible without a group, only what its proof uses is kept. Trials
    work from the top and from the bottom in turn, which cuts both ends off a long path at once.
    """
    part = columns.subsystem(core)
    grids = [Grid.of(part), Grid.of(part.mirrored())]
    effort = EFFORT // 100 if grids[0].wide else EFFORT  # wide numbers run uncompiled
    kept, needed = np.arange(len(core)), np.zeros(len(core), np.bool_)
    while len(untried := _candidates(grids[0], kept, needed)):
        if effort <= 0:
            return core[kept], False
        grids.reverse()
        rest, grid = kept[group[kept] != group[untried[0]]], grids[0]
        smaller, work = _core(
            replace(grid, left=grid.left[rest], right=grid.right[rest], bound=grid.bound[rest])
        )
        effort -= work + 10 * len(core) + _TRIAL
        if smaller is None:
            needed[group == group[untried[0]]] = True
        else:
            kept = rest[np.isin(group[rest], group[rest[smaller]])]
    return core[kept], True


def _core(grid: Grid) -> tuple[Array | None, int]:
    """The constraints that a proof of infeasibility uses, if there is one, and the work done."""
    outcome, steps = traced(ordered.descend, grid)
    return np.unique(steps) if outcome.levels is None else None, outcome.work


def _candidates(grid: Grid, kept: Array, needed: Array) -> Array:
    """The constraints still to try. A path that needs both of its ends needs all of its middle."""
    left, right = grid.left[kept], grid.right[kept]
    as_left, as_right = (np.bincount(side, minlength=grid.n) for side in (left, right))
    ends = (as_right[left] == 0) | (as_left[right] == 0)
    is_path = as_left.max() == 1 == as_right.max() and np.count_nonzero(as_left + as_right) == (
        len(kept) + 1
    )
    return kept[~needed[kept] & (ends if is_path else True)]
