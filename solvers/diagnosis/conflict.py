"""Finding a conflict: some constraints of an infeasible system that cannot hold together.

If the system has no solution even over the real numbers, the conflict is a negative cycle.
Otherwise it starts as the constraints that a proof of infeasibility over the sets uses, and is
reduced until no more of them can be dropped.

A bound line is a line such as `y <= 4`, which the system holds as part of y's set. Bound lines can
lie on a negative cycle too.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from .. import ordered
from ..bellman_ford import negative_cycle
from ..kernels.descent import NO_LOG
from ..model.columns import Columns
from ..model.errors import InputError
from ..model.numbers.rationals import Array
from ..model.result import Citations
from ..model.sets.grid import Grid
from .citations import cite, cite_line, set_lines
from .explanation import explain_cycle, explain_over_sets
from .reduction import drop_unneeded, minimal_conflict


class _Cycle(NamedTuple):
    """A negative cycle."""

    constraints: Array  # positions in the system's constraints
    bounds: Array  # positions in `source.bound_lines`


class Diagnosis:
    """Why a system is infeasible. `Result` documents the properties of the same names.

    Nothing is computed until it is asked for, so a caller who only wants the status pays nothing.
    """

    def __init__(self, columns: Columns) -> None:
        self._columns = columns

    @cached_property
    def _over_the_reals(self) -> tuple[str | None, _Cycle | None]:
        """A verdict, and the negative cycle if there is one.

        The verdict is `"reals"` with a cycle, `"set"` without, and None if the search cannot run.
        """
        try:
            arcs, m = negative_cycle(self._columns), self._columns.m
        except InputError:  # the bounds have no common denominator of a workable size
            return None, None
        if arcs is None:
            return "set", None
        return "reals", _Cycle(np.sort(arcs[arcs < m]), arcs[arcs >= m] - m)

    @cached_property
    def _conflict_and_minimal(self) -> tuple[Array, bool] | None:
        """The conflict and whether it was shown to be minimal, or None for a feasible system."""
        columns, cycle = self._columns, self._over_the_reals[1]
        if cycle is None:
            return minimal_conflict(columns)
        conflict, source = cycle.constraints, columns.source
        if source is not None and source.emptying:
            # A bound line that would empty a set is held as a constraint. If the cycle passes
            # through such a line, that constraint belongs to the conflict.
            held = np.array(sorted(source.emptying))
            held = held[np.isin(source.lines[held], source.bound_lines.lines[cycle.bounds])]
            if len(held):
                return np.union1d(conflict, held), len(conflict) + len(held) == 1
        # Over the reals every constraint of the cycle is needed, but over the sets a part of it may
        # already be infeasible. Test that by dropping single constraints, and also by dropping
        # whole lines, since an equality is two constraints on one line.
        on_same_lines = conflict
        if source is not None and source.text is not None:
            on_same_lines = np.flatnonzero(np.isin(source.lines, source.lines[conflict]))
        groupings = [(conflict, conflict)]
        if source is not None and len(on_same_lines) > len(conflict):
            groupings.append((on_same_lines, source.lines[on_same_lines]))
        return conflict, all(_is_minimal(columns, *grouping) for grouping in groupings)

    @property
    def conflict(self) -> tuple[int, ...] | None:
        found = self._conflict_and_minimal
        return None if found is None else tuple(found[0].tolist())

    @property
    def minimal(self) -> bool:
        return self._conflict_and_minimal is not None and self._conflict_and_minimal[1]

    @property
    def infeasible_over(self) -> str | None:
        over = self._over_the_reals[0]
        return over if over == "reals" or self._is_infeasible else None

    @cached_property
    def _is_infeasible(self) -> bool:
        """Whether the system really is infeasible. The solver that said so may be wrong."""
        return ordered.descend(Grid.of(self._columns), NO_LOG).levels is None

    @property
    def explanation(self) -> list[str]:
        if (cycle := self._over_the_reals[1]) is not None:
            return explain_cycle(self._columns, *cycle)
        found = self._conflict_and_minimal
        return [] if found is None else explain_over_sets(self._columns, found[0])

    def citations(self, conflict: list[int]) -> tuple[Citations, Citations]:
        """Quote a conflict, in two parts.

        The first has its constraints, and the second has the lines of the sets or bounds it needs.
        """
        columns, cycle = self._columns, self._over_the_reals[1]
        source, positions = columns.source, np.array(conflict, np.int64)
        lines = positions[:0]
        if source is not None and source.text is not None:
            if cycle is not None and tuple(conflict) == self.conflict:
                lines = source.bound_lines.lines[cycle.bounds]
            else:
                lines = set_lines(columns, positions)
            lines = np.setdiff1d(lines, source.lines[positions])
            if not source.in_rows:  # The two constraints of an equality are quoted as one line.
                first_on_its_line = np.unique(source.lines[positions], return_index=True)[1]
                conflict = positions[np.sort(first_on_its_line)].tolist()
        return (
            Citations(len(conflict), (cite(columns, e) for e in conflict)),
            Citations(len(lines), (cite_line(columns, line) for line in lines.tolist())),
        )


def _is_minimal(columns: Columns, core: Array, group: Array) -> bool:
    """Return whether it can be shown that no group of constraints can be dropped from `core`."""
    kept, finished = drop_unneeded(columns, core, group)
    return finished and len(kept) == len(core)
