"""The greatest solution on the integer grid, kept up to date as the system grows and shrinks."""

from typing import NamedTuple

import numpy as np

from .. import ordered
from ..kernels.descent import NO_LOG
from ..kernels.gallop import gallop_down
from ..kernels.jit import Kernel, worth_compiling
from ..model.numbers.exact import Number
from ..model.numbers.rationals import SAFE, Array
from ..model.sets.grid import Grid

_RIGHT, _LEFT, _NEXT, _WEIGHT = range(4)  # the columns of `arcs`
# The columns of `nodes`. A lowering changes the first two, and `_propagate` explains the rest.
_LEVEL, _WINDOW, _FIRST, _BOTTOM, _HEAD, _SAVED, _QUEUED, _BASE = range(8)
_REACH = SAFE // 2  # of levels in 64 bits, on either side of 0


class _Tables(NamedTuple):
    """All have room to grow. The constraints are linked lists by right side, the latest first."""

    arcs: Array
    nodes: Array
    low: Array
    high: Array
    queue: Array
    saved: Array  # rows of an unknown, and its earlier level and window


class _Scope(NamedTuple):
    n: int
    m: int
    windows: int
    changes: int
    saves: int
    feasible: bool


class Network:
    def __init__(self, grid: Grid, weights: Array) -> None:
        """The weights are the grid's bounds, not clamped to a span that new unknowns may widen."""
        sets, self.n, self.m = grid.sets, grid.n, grid.m
        self._windows, self._wide = len(sets.low), sets.span >= _REACH
        self._scopes: list[_Scope] = []
        self._changes: list[tuple[int, int, int]] = []  # a constraint, its earlier left and weight
        self._saves: list[Array] = []
        self._epoch = 0

        outcome = ordered.descend(grid, NO_LOG)
        self.feasible, self.work = outcome.levels is not None, outcome.work
        first, _, bottom, top = sets.ends(grid.n)
        kind = object if self._wide else np.int64
        levels = (top if outcome.levels is None else outcome.levels).astype(kind)
        nodes, arcs = np.zeros((grid.n, 8), kind), np.full((grid.m, 4), -1, kind)
        nodes[:, _LEVEL], nodes[:, _WINDOW] = levels, sets.floors(np.arange(grid.n), levels)[0]
        arcs[:, _RIGHT], arcs[:, _LEFT], arcs[:, _WEIGHT] = (
            grid.right,
            grid.left,
            weights if self._wide else np.clip(weights, -SAFE, SAFE),
        )
        order, head = np.argsort(grid.right, kind="stable"), np.full(grid.n, -1)
        same = grid.right[order[1:]] == grid.right[order[:-1]]
        arcs[order[1:][same], _NEXT] = order[:-1][same]
        np.maximum.at(head, grid.right, np.arange(grid.m))
        nodes[:, _FIRST], nodes[:, _BOTTOM], nodes[:, _HEAD] = first, bottom, head
        ends = (sets.low.astype(kind), sets.high.astype(kind))
        self._tables = _Tables(
            arcs, nodes, *ends, np.empty(grid.n + 1, np.int64), np.empty((grid.n, 3), kind)
        )

    @property
    def levels(self) -> Array:
        return self._tables.nodes[: self.n, _LEVEL]

    def has_room_for(self, level: Number) -> bool:
        return self._wide or abs(level) < _REACH

    def add_node(self, low: Array, high: Array) -> None:
        """An unknown with these windows, which may lie outside the span of the others."""
        first, self._windows, self.n = self._windows, self._windows + len(low), self.n + 1
        self._grow(
            nodes=self.n, queue=self.n + 1, saved=self.n, low=self._windows, high=self._windows
        )
        tables = self._tables
        tables.low[first : self._windows], tables.high[first : self._windows] = low, high
        tables.nodes[self.n - 1] = int(high[-1]), self._windows - 1, first, int(low[0]), -1, 0, 0, 0

    def add_arc(self, right: int) -> None:
        """It is an idle loop until `impose` gives it a left side and a weight."""
        self._grow(arcs=self.m + 1)
        arcs, nodes = self._tables[:2]
        arcs[self.m] = right, right, nodes[right, _HEAD], 0
        nodes[right, _HEAD], self.m = self.m, self.m + 1

    def impose(self, e: int, left: int, weight: int) -> None:
        arcs = self._tables.arcs
        if self._scopes:
            self._changes.append((e, arcs[e, _LEFT], arcs[e, _WEIGHT]))
        arcs[e, _LEFT], arcs[e, _WEIGHT] = (
            left,
            weight if self._wide else min(max(weight, -SAFE), SAFE),
        )
        if self.feasible:
            propagate = _propagate.pick(not self._wide and worth_compiling(self.work + 20 * self.m))
            self.feasible, work, saves = propagate(
                e, self._tables, (self._epoch if self._scopes else 0)
            )
            self.work += int(work)
            if saves:
                self._saves.append(self._tables.saved[:saves].copy())

    def push(self) -> None:
        sizes = (self.n, self.m, self._windows, len(self._changes), len(self._saves))
        self._scopes.append(_Scope(*sizes, self.feasible))
        self._epoch += 1

    def pop(self) -> None:
        scope, (arcs, nodes, *_) = self._scopes.pop(), self._tables
        self._epoch += 1
        while len(self._saves) > scope.saves:
            saved = self._saves.pop()
            nodes[saved[:, 0].astype(np.int64), :2] = saved[:, 1:]
        while len(self._changes) > scope.changes:
            e, arcs[e, _LEFT], arcs[e, _WEIGHT] = self._changes.pop()
        for e in reversed(range(scope.m, self.m)):
            nodes[arcs[e, _RIGHT], _HEAD] = arcs[e, _NEXT]
        self.n, self.m, self._windows, *_, self.feasible = scope

    def _grow(self, **sizes: int) -> None:
        for name, size in sizes.items():
            if size > len(table := getattr(self._tables, name)):
                larger = np.concatenate(
                    [table, np.zeros((size + 16, *table.shape[1:]), table.dtype)]
                )
                self._tables = self._tables._replace(**{name: larger})


@Kernel
def _propagate(new: int, tables: _Tables, epoch: int) -> tuple[bool, int, int]:
    """Lower what the constraint `new` forces. Returns feasibility, the visits and the saves.

    Any negative cycle passes through the origin, the right side of `new`. An unknown's base is the
    level that the origin had when the fall left it, less what rounding has added to the fall since.
    A ceiling for the origin that is under the base has come round a negative cycle.

    Each unknown is saved before its first fall in an epoch other than 0.
    """
    arcs, nodes, low, high, queue, saved = tables
    n, origin = len(queue) - 1, arcs[new, _RIGHT]
    nodes[origin, _BASE], floor = nodes[origin, _LEVEL], nodes[origin, _BOTTOM]
    head = tail = work = saves = 0
    y, e, feasible = origin, new, True
    while feasible and (e >= 0 or head != tail):
        if e < 0:
            y, head = queue[head], head + 1 if head < n else 0
            nodes[y, _QUEUED], e = 0, nodes[y, _HEAD]
            continue
        work += 1
        x, ceiling = arcs[e, _LEFT], nodes[y, _LEVEL] + arcs[e, _WEIGHT]
        e = -1 if work == 1 else arcs[e, _NEXT]
        if nodes[x, _LEVEL] <= ceiling:
            continue
        if ceiling < nodes[x, _BOTTOM] or (x == origin and ceiling < nodes[y, _BASE]):
            feasible = False
            continue
        if epoch and nodes[x, _SAVED] != epoch:
            saved[saves, 0], saved[saves, 1], saved[saves, 2] = (
                x,
                nodes[x, _LEVEL],
                nodes[x, _WINDOW],
            )
            nodes[x, _SAVED], saves = epoch, saves + 1
        if ceiling < low[nodes[x, _WINDOW]]:
            nodes[x, _WINDOW] = gallop_down(low, nodes[x, _FIRST], nodes[x, _WINDOW], ceiling)
        level = nodes[x, _LEVEL] = min(ceiling, high[nodes[x, _WINDOW]])
        nodes[x, _BASE] = level if x == origin else max(nodes[y, _BASE] - ceiling + level, floor)
        if not nodes[x, _QUEUED]:
            nodes[x, _QUEUED], queue[tail], tail = 1, x, tail + 1 if tail < n else 0
    while head != tail:
        nodes[queue[head], _QUEUED], head = 0, head + 1 if head < n else 0
    return feasible, work, saves
