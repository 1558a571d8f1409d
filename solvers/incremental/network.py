"""The engine of `Incremental`: a greatest solution that is kept up to date as constraints arrive.

The system is a graph with a node for each unknown, and an arc from `y` to `x` for each constraint
`x - y <= weight`. Everything is in levels. Adding or tightening a constraint can only lower the
greatest solution, so each change starts from the current solution. While a `push` is open, old
levels and weights are logged for `pop`.
"""

import heapq
from typing import NamedTuple

import numpy as np

from .. import ordered
from ..kernels.descent import NO_LOG
from ..kernels.gallop import gallop_down
from ..kernels.jit import Kernel
from ..model.numbers.exact import Number
from ..model.numbers.rationals import SAFE, Array
from ..model.sets.grid import Grid

# The columns of `arcs`. _NEXT is the next constraint with the same right side, or -1.
_RIGHT, _LEFT, _NEXT, _WEIGHT = range(4)
# The columns of `nodes`. `pop` relies on _LEVEL and _WINDOW being the first two.
#   _LEVEL, _WINDOW   the unknown's current level, and the window that holds it
#   _FIRST, _BOTTOM   the first window and the lowest level of its set
#   _HEAD             the newest constraint that has the unknown as its right side, or -1
#   _SAVED            the epoch (count of pushes and pops) when its level was last saved for `pop`
#   _FALL             how far the present change has lowered it, which is 0 between changes
#   _BASE             a level that is used to detect negative cycles; see `_propagate`
_LEVEL, _WINDOW, _FIRST, _BOTTOM, _HEAD, _SAVED, _FALL, _BASE = range(8)
# The tables use int64 only for levels of less than this absolute value.
_LEVEL_LIMIT = SAFE // 2


class _Tables(NamedTuple):
    """The arrays that `_propagate` works on. Each may be longer than the part that is in use."""

    arcs: Array  # a row for each constraint, in a linked list for each right side, newest first
    nodes: Array  # a row for each unknown
    low: Array  # the lowest level of each window
    high: Array  # the highest level of each window
    saved: Array  # rows (unknown, earlier level, earlier window) from the last `_propagate`


class _Scope(NamedTuple):
    """What `push` remembers: the sizes of the tables and of the two logs, and the status."""

    n: int
    m: int
    windows: int
    changes: int
    saves: int
    feasible: bool


class Network:
    """A system in levels, with its greatest solution."""

    def __init__(self, grid: Grid, weights: Array) -> None:
        """Solve the initial system.

        `weights` are the bounds in steps of the grid. They are passed separately because
        `grid.bound` may be clamped to the current span, which a new unknown can widen.
        """
        sets, self.n, self.m = grid.sets, grid.n, grid.m
        self._windows, self._wide = len(sets.low), sets.span >= _LEVEL_LIMIT
        self._scopes: list[_Scope] = []
        # The two logs for `pop`. A change is (constraint, earlier left side, earlier weight), and a
        # save is a copy of the rows that one `_propagate` wrote to `saved`.
        self._changes: list[tuple[int, int, int]] = []
        self._saves: list[Array] = []
        self._epoch = 0  # the number of pushes and pops so far

        outcome = ordered.descend(grid, NO_LOG)
        self.feasible, self.work = outcome.levels is not None, outcome.work
        first, _, bottom, top = sets.ends(grid.n)
        kind = object if self._wide else np.int64
        levels = (top if outcome.levels is None else outcome.levels).astype(kind)
        nodes, arcs = np.zeros((grid.n, 8), kind), np.full((grid.m, 4), -1, kind)
        nodes[:, _LEVEL], nodes[:, _WINDOW] = levels, sets.floors(np.arange(grid.n), levels)[0]
        arcs[:, _RIGHT], arcs[:, _LEFT] = grid.right, grid.left
        arcs[:, _WEIGHT] = weights if self._wide else np.clip(weights, -SAFE, SAFE)
        # Link each constraint to the one before it that has the same right side.
        order, head = np.argsort(grid.right, kind="stable"), np.full(grid.n, -1)
        same = grid.right[order[1:]] == grid.right[order[:-1]]
        arcs[order[1:][same], _NEXT] = order[:-1][same]
        np.maximum.at(head, grid.right, np.arange(grid.m))
        nodes[:, _FIRST], nodes[:, _BOTTOM], nodes[:, _HEAD] = first, bottom, head
        ends = (sets.low.astype(kind), sets.high.astype(kind))
        self._tables = _Tables(arcs, nodes, *ends, np.empty((grid.n, 3), kind))

    @property
    def levels(self) -> Array:
        return self._tables.nodes[: self.n, _LEVEL]

    def has_room_for(self, level: Number) -> bool:
        """Return whether the integer type of the tables can hold a level of this size."""
        return self._wide or abs(level) < _LEVEL_LIMIT

    def add_node(self, low: Array, high: Array) -> None:
        """Add an unknown with these windows, which may lie outside the span of the other sets."""
        first = self._windows
        self._windows += len(low)
        self.n += 1
        self._grow(nodes=self.n, saved=self.n, low=self._windows, high=self._windows)
        tables = self._tables
        tables.low[first : self._windows], tables.high[first : self._windows] = low, high
        tables.nodes[self.n - 1] = int(high[-1]), self._windows - 1, first, int(low[0]), -1, 0, 0, 0

    def add_arc(self, right: int) -> None:
        """Add the constraint `right - right <= 0`, which always holds, for `impose` to fill in."""
        self._grow(arcs=self.m + 1)
        arcs, nodes = self._tables[:2]
        arcs[self.m] = right, right, nodes[right, _HEAD], 0
        nodes[right, _HEAD], self.m = self.m, self.m + 1

    def impose(self, e: int, left: int, weight: int) -> None:
        """Give constraint `e` this left side and weight, and update the solution.

        The right side cannot change, and the constraint must not become looser.
        """
        arcs = self._tables.arcs
        if self._scopes:
            self._changes.append((e, arcs[e, _LEFT], arcs[e, _WEIGHT]))
        arcs[e, _LEFT] = left
        arcs[e, _WEIGHT] = weight if self._wide else min(max(weight, -SAFE), SAFE)
        if self.feasible:
            propagate = _propagate.for_job(self.work + self.m, self._wide)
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
        scope = self._scopes.pop()
        arcs, nodes = self._tables[:2]
        self._epoch += 1
        while len(self._saves) > scope.saves:
            saved = self._saves.pop()
            nodes[saved[:, 0].astype(np.int64), :2] = saved[:, 1:]
        while len(self._changes) > scope.changes:
            e, arcs[e, _LEFT], arcs[e, _WEIGHT] = self._changes.pop()
        for e in reversed(range(scope.m, self.m)):
            nodes[arcs[e, _RIGHT], _HEAD] = arcs[e, _NEXT]
        self.n = scope.n
        self.m = scope.m
        self._windows = scope.windows
        self.feasible = scope.feasible

    def _grow(self, **sizes: int) -> None:
        """Make sure that each named table has at least the given number of rows."""
        for name, size in sizes.items():
            if size > len(table := getattr(self._tables, name)):
                larger = np.concatenate(
                    [table, np.zeros((size + 16, *table.shape[1:]), table.dtype)]
                )
                self._tables = self._tables._replace(**{name: larger})


@Kernel
def _propagate(new: int, tables: _Tables, epoch: int) -> tuple[bool, int, int]:
    """Lower every unknown that the added or tightened constraint `new` forces down.

    Return whether the system is still feasible, the number of constraints visited, and the number
    of rows written to `saved`. An unknown is saved before it is first lowered in each epoch. An
    `epoch` of 0 means that no `push` is open, and then nothing is saved.

    The unknown that has fallen furthest is scanned first, as in Dijkstra's method. The old solution
    satisfied every other constraint, so none makes its left side fall further than its right side.
    An unknown is therefore scanned once, unless some unknown falls through a gap.

    Going round a negative cycle until a set runs out could take very long, so such cycles are
    detected. The system was feasible before, so any negative cycle passes through `origin`, the
    right side of `new`. Every lowering ends a path of constraints that starts at `origin`. An
    unknown's _BASE is its level minus the weight of that path: the level that `origin` had at the
    start of the path, less the extra distance that rounding to the sets has added. It is not
    allowed below the lowest level of `origin`. If a constraint from `y` back to `origin` gives a
    ceiling below the _BASE of `y`, then it closes a negative cycle or leaves `origin` no value.
    """
    arcs, nodes, low, high, saved = tables
    origin = arcs[new, _RIGHT]
    nodes[origin, _BASE], floor = nodes[origin, _LEVEL], nodes[origin, _BOTTOM]
    work = saves = 0
    y, e, feasible = origin, new, True
    fallen = [origin]
    heap = [(floor, origin) for _ in range(0)]  # this tells Numba what it will hold
    while feasible and (e >= 0 or len(heap)):
        if e < 0:  # The constraints of `y` are done, so take the next unknown.
            negated_fall, y = heapq.heappop(heap)
            e = nodes[y, _HEAD] if nodes[y, _FALL] == -negated_fall else -1
            continue
        work += 1
        x = arcs[e, _LEFT]
        ceiling = nodes[y, _LEVEL] + arcs[e, _WEIGHT]
        e = -1 if work == 1 else arcs[e, _NEXT]  # At the start, only `new` can be violated.
        if nodes[x, _LEVEL] <= ceiling:
            continue
        if ceiling < nodes[x, _BOTTOM] or (x == origin and ceiling < nodes[y, _BASE]):
            feasible = False
            continue
        if epoch and nodes[x, _SAVED] != epoch:
            saved[saves, 0] = x
            saved[saves, 1] = nodes[x, _LEVEL]
            saved[saves, 2] = nodes[x, _WINDOW]
            saves += 1
            nodes[x, _SAVED] = epoch
        if ceiling < low[nodes[x, _WINDOW]]:
            nodes[x, _WINDOW] = gallop_down(low, nodes[x, _FIRST], nodes[x, _WINDOW], ceiling)
        level = min(ceiling, high[nodes[x, _WINDOW]])
        if not nodes[x, _FALL]:
            fallen.append(x)
        nodes[x, _FALL] += nodes[x, _LEVEL] - level
        nodes[x, _LEVEL] = level
        nodes[x, _BASE] = level if x == origin else max(nodes[y, _BASE] - ceiling + level, floor)
        heapq.heappush(heap, (-nodes[x, _FALL], x))
    for x in fallen:
        nodes[x, _FALL] = 0
    return feasible, work, saves
