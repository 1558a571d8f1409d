"""Which constraints are to blame for an infeasible system.

If no real numbers satisfy the system either, the conflict is the cycle that shows it. Otherwise it
is what remains of a proof over the sets when nothing more can be dropped.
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
from ..model.result import Citation
from ..model.sets.grid import Grid
from .citations import cite, cite_lines, set_lines
from .explanation import explain_cycle, explain_over_sets
from .reduction import minimal_conflict, reduce


class _Cycle(NamedTuple):
    constraints: Array
    bounds: Array  # positions in the source's bound lines


class Diagnosis:
    """Works each answer out when it is first asked for, so that plain solving pays nothing."""

    def __init__(self, columns: Columns) -> None:
        self._columns = columns

    @cached_property
    def _over_the_reals(self) -> tuple[str | None, _Cycle | None]:
        try:
            arcs, m = negative_cycle(self._columns), self._columns.m
        except InputError:  # the bounds have no common denominator of a workable size
            return None, None
        if arcs is None:
            return "set", None
        return "reals", _Cycle(np.sort(arcs[arcs < m]), arcs[arcs >= m] - m)

    @cached_property
    def _found(self) -> tuple[Array, bool] | None:
        columns, cycle = self._columns, self._over_the_reals[1]
        if cycle is None:
            return minimal_conflict(columns)
        conflict, source = cycle.constraints, columns.source
        if source is not None and source.emptying:  # some bound lines are held as constraints
            held = np.array(sorted(source.emptying))
            held = held[np.isin(source.lines[held], source.bound_lines.lines[cycle.bounds])]
            if len(held):
                return np.union1d(conflict, held), len(conflict) + len(held) == 1
        # The reals need all of a cycle, but a part of it may be too much for the sets already.
        tried = conflict
        if source is not None and source.text is not None:
            tried = np.flatnonzero(np.isin(source.lines, source.lines[conflict]))
        ways = [(conflict, conflict)]
        if source is not None and len(tried) > len(conflict):
            ways.append((tried, source.lines[tried]))
        return conflict, all(_needs_all(columns, *way) for way in ways)

    @property
    def conflict(self) -> tuple[int, ...] | None:
        return None if self._found is None else tuple(self._found[0].tolist())

    @property
    def minimal(self) -> bool:
        return self._found is not None and self._found[1]

    @property
    def infeasible_over(self) -> str | None:
        over = self._over_the_reals[0]
        return over if over == "reals" or self._is_infeasible else None

    @cached_property
    def _is_infeasible(self) -> bool:
        """Another solver may have said "infeasible" wrongly, and then nothing is to blame."""
        return ordered.descend(Grid.of(self._columns), NO_LOG).levels is None

    @property
    def explanation(self) -> list[str]:
        if (cycle := self._over_the_reals[1]) is not None:
            return explain_cycle(self._columns, *cycle)
        return [] if self._found is None else explain_over_sets(self._columns, self._found[0])

    def citations(self, conflict: list[int]) -> tuple[list[Citation], list[Citation]]:
        """The constraints of a conflict, and the lines of the sets or bounds that it needs."""
        columns, cycle = self._columns, self._over_the_reals[1]
        cited = list(dict.fromkeys(cite(columns, e) for e in conflict))
        if columns.source is None:
            return cited, []
        if cycle is not None and tuple(conflict) == self.conflict:
            lines = columns.source.bound_lines.lines[cycle.bounds].tolist()
        else:
            lines = set_lines(columns, np.array(conflict, np.int64))
        return cited, cite_lines(columns, {*lines} - {citation.line for citation in cited})


def _needs_all(columns: Columns, core: Array, group: Array) -> bool:
    kept, finished = reduce(columns, core, group)
    return finished and len(kept) == len(core)
