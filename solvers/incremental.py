"""A system that is tightened step by step, with its greatest solution kept up to date."""

from collections.abc import Hashable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from . import ordered
from .diagnosis.conflict import Diagnosis
from .kernels.descent import NO_LOG
from .kernels.gallop import gallop_down
from .kernels.jit import Kernel, worth_compiling
from .model.errors import InputError, at, excerpt
from .model.grid import Grid
from .model.numbers import Number, exact, show
from .model.rationals import Array
from .model.result import Result, Status, with_blame
from .model.solution import Solution
from .model.system import System, columns_of, number_of, system_of

_RIGHT, _LEFT, _NEXT = 0, 1, 2  # the columns of `_arcs`
_POSITION, _FIRST, _HEAD, _SAVED = 0, 1, 2, 3  # the columns of `_nodes`


class _Network(NamedTuple):
    """The constraints as linked lists by right side, which can grow, and the unknowns' state."""

    arcs: Array
    weight: Array
    nodes: Array
    points: Array
    span: int


class _Scratch(NamedTuple):
    """Kept between calls, so that a tightening that moves little allocates nothing."""

    queue: Array
    queued: Array
    lost: Array
    saved: Array


class Incremental:
    """Resumes from the last greatest solution, so that tightenings cost O(n + km) all together.

    >>> live = Incremental(System([("x", "y", 0)], values=range(10)))
    >>> live.push()
    >>> position = live.add("x", "y", -4)
    >>> live.value("x")
    5
    >>> live.tighten(position, -10)
    >>> live.feasible
    False
    >>> live.pop()
    >>> live.value("x")
    9
    """

    def __init__(self, system: System) -> None:
        self._base = system
        grid = Grid.of(columns_of(system))
        self._sets, self._m, self._wide = grid.sets, grid.m, grid.wide
        self._bounds: dict[int, Number] = {}  # as given, of added and tightened constraints
        self._undo: list[tuple[int, Number | None]] = []
        self._scopes: list[tuple[int, int, int, bool]] = []
        self._trail: list[Array] = []  # rows of (unknown, earlier position)
        self._epoch = 0

        outcome = ordered.descend(grid, NO_LOG)
        self._feasible, self._work = outcome.levels is not None, outcome.work
        first, last = grid.sets.ends(grid.n)
        position = last if outcome.levels is None else grid.sets.positions(outcome.levels)
        self._weight = grid.bound.copy()
        self._arcs = np.stack([grid.right, grid.left, np.full(grid.m, -1)], axis=1)
        self._nodes = np.stack([position, first, np.full(grid.n, -1), np.zeros_like(first)], axis=1)
        # Link the constraints of each right side, the latest first.
        order = np.argsort(grid.right, kind="stable")
        same = grid.right[order[1:]] == grid.right[order[:-1]]
        self._arcs[order[1:][same], _NEXT] = order[:-1][same]
        np.maximum.at(self._nodes[:, _HEAD], grid.right, np.arange(grid.m))
        self._scratch = _Scratch(
            np.empty(grid.n + 1, np.int64),
            np.zeros(grid.n, np.bool_),
            np.zeros(grid.n, grid.bound.dtype),
            np.empty((grid.n, 2), np.int64),
        )

    @property
    def feasible(self) -> bool:
        return self._feasible

    @property
    def work(self) -> int:
        """Constraint visits so far."""
        return self._work

    def add(self, x: Hashable, y: Hashable, bound: object) -> int:
        """Add `x - y <= bound` on unknowns of the system, and return its position."""
        left, right = number_of(self._base, x), number_of(self._base, y)
        number, e = exact(bound), self._m
        if e == len(self._arcs):
            self._arcs = np.resize(self._arcs, (2 * e + 16, 3))
            self._weight = np.resize(self._weight, 2 * e + 16)
        self._arcs[e] = right, left, self._nodes[right, _HEAD]
        self._nodes[right, _HEAD] = e
        self._m += 1
        self._impose(e, number)
        return e

    def tighten(self, position: int, bound: object) -> None:
        """Give the constraint at a position a bound that is no greater than its present one."""
        if not isinstance(position, int | np.integer) or not 0 <= position < self._m:
            raise InputError(f"there is no constraint at position {excerpt(position)}")
        with at(f"constraint {position}"):
            number, present = exact(bound), self._bound(position)
            if number > present:
                raise InputError(
                    f"{show(number)} is looser than {show(present)}; only pop can loosen a system"
                )
        self._impose(int(position), number)

    def push(self) -> None:
        """Remember the present state, for `pop`."""
        self._scopes.append((len(self._undo), len(self._trail), self._m, self._feasible))
        self._epoch += 1

    def pop(self) -> None:
        """Take back everything since the matching `push`."""
        if not self._scopes:
            raise InputError("pop without a push")
        changes, saves, m, self._feasible = self._scopes.pop()
        self._epoch += 1
        while len(self._trail) > saves:
            saved = self._trail.pop()
            self._nodes[saved[:, 0], _POSITION] = saved[:, 1]
        while len(self._undo) > changes:
            e, earlier = self._undo.pop()
            if earlier is None:
                del self._bounds[e]
            else:
                self._bounds[e] = earlier
            if e < m:
                self._weight[e] = self._on_grid(self._bound(e))
        for e in reversed(range(m, self._m)):
            self._nodes[self._arcs[e, _RIGHT], _HEAD] = self._arcs[e, _NEXT]
        self._m = m

    def value(self, name: Hashable) -> Number:
        """An unknown's value in the greatest solution, in constant time."""
        if not self._feasible:
            raise InputError("there is no solution: the system is infeasible")
        position = self._nodes[number_of(self._base, name), _POSITION]
        return self._sets.value(self._sets.points[position])

    @property
    def system(self) -> System:
        """The system as it stands, in time O(m)."""
        base = columns_of(self._base)
        right, left = (self._arcs[: self._m, side].astype(np.uint32) for side in (_RIGHT, _LEFT))
        bounds = base.bounds.changed(self._bounds)
        return system_of(replace(base, left=left, right=right, bounds=bounds, source=None))

    def result(self) -> Result:
        """The present answer, which later changes leave alone. It takes time O(n), or O(m) for
        an infeasible system."""
        if not self._feasible:
            result = Result(Status.INFEASIBLE, work=self._work)
            return with_blame(result, Diagnosis(columns_of(self.system)))
        levels = self._sets.points[self._nodes[:, _POSITION]]
        return Result(Status.FEASIBLE, Solution(self._base, levels), work=self._work)

    def _bound(self, e: int) -> Number:
        return self._bounds[e] if e in self._bounds else columns_of(self._base).bounds[e]

    def _on_grid(self, bound: Number) -> int:
        return min(max(bound // self._sets.step, -self._sets.span - 1), self._sets.span)

    def _impose(self, e: int, bound: Number) -> None:
        if self._scopes:
            self._undo.append((e, self._bounds.get(e)))
        self._bounds[e] = bound
        self._weight[e] = self._on_grid(bound)
        if not self._feasible:
            return
        size = self._work + min(self._m * len(self._sets.points), 20 * self._m)
        propagate = _propagate.pick(not self._wide and worth_compiling(size))
        network = _Network(
            self._arcs, self._weight, self._nodes, self._sets.points, self._sets.span
        )
        epoch = self._epoch if self._scopes else 0
        self._feasible, work, saves = propagate(e, network, epoch, self._scratch)
        self._work += int(work)
        if saves:
            self._trail.append(self._scratch.saved[:saves].copy())


@Kernel
def _propagate(new: int, network: _Network, epoch: int, scratch: _Scratch) -> tuple[bool, int, int]:
    """Lower what the constraint `new` forces. Returns feasibility, the visits and the saves.

    `lost[x]` is how much of the fall of `x` came from rounding into the sets since `new`. If the
    right side of `new` falls by more than that, the constraints on the way form a negative cycle.
    Each unknown's position is saved before its first fall in an epoch other than 0.
    """
    arcs, weight, nodes, points, span = network
    queue, queued, lost, saved = scratch
    n, origin = len(nodes), arcs[new, _RIGHT]
    start = points[nodes[origin, _POSITION]]
    lost[origin] = 0
    head = tail = work = saves = 0
    y, e, feasible = origin, new, True
    while feasible and (e >= 0 or head != tail):
        if e < 0:
            y, head = queue[head], head + 1 if head < n else 0
            queued[y], e = False, nodes[y, _HEAD]
            continue
        work += 1
        x, ceiling = arcs[e, _LEFT], points[nodes[y, _POSITION]] + weight[e]
        e = -1 if work == 1 else arcs[e, _NEXT]
        if points[nodes[x, _POSITION]] <= ceiling:
            continue
        if points[nodes[x, _FIRST]] > ceiling or (x == origin and ceiling + lost[y] < start):
            feasible = False
            continue
        if epoch and nodes[x, _SAVED] != epoch:
            saved[saves, 0], saved[saves, 1], nodes[x, _SAVED] = x, nodes[x, _POSITION], epoch
            saves += 1
        nodes[x, _POSITION] = gallop_down(points, nodes[x, _FIRST], nodes[x, _POSITION], ceiling)
        lost[x] = min(lost[y] + ceiling - points[nodes[x, _POSITION]], span)
        if not queued[x]:
            queued[x], queue[tail], tail = True, x, tail + 1 if tail < n else 0
    while head != tail:
        queued[queue[head]], head = False, head + 1 if head < n else 0
    return feasible, work, saves
