"""Two values an unknown: the linear-time reduction to 2-SAT (Kohira and Takahashi).

Literal `2x` says that `x` is high and `2x + 1` that it is low. Tarjan's algorithm finds the
strongly connected components of the implications, and a literal is true if its component is
finished before its negation's. Searching from the high literals first reaches a low one only where
it is forced, so the assignment is the greatest.
"""

import time

import numpy as np

from .kernels.adjacency import group
from .kernels.jit import Kernel, worth_compiling
from .model.numbers.rationals import Array
from .model.result import Result, Status
from .model.sets.grid import Grid
from .model.solution import Solution
from .model.solver import SolveSettings
from .model.system import System, columns_of


def solve(system: System, settings: SolveSettings) -> Result:
    if system.k > 2:
        return Result(Status.UNSUPPORTED, message=f"two-sat takes 2 values, not {system.k:,}")
    started = time.perf_counter()
    grid = Grid.of(columns_of(system))
    compiled = not grid.wide and worth_compiling(20 * (grid.n + grid.m))
    low, high = grid.sets.lowest(grid.n), grid.sets.highest(grid.n)
    tails, heads = np.empty((2, 2 * grid.m), np.uint32)
    size = _implications.pick(compiled)(grid.left, grid.right, grid.bound, low, high, tails, heads)
    encode_s = time.perf_counter() - started
    if size < 0:
        return Result(Status.INFEASIBLE, work=grid.m, encode_s=encode_s)

    start, arcs = group(tails[:size], 2 * grid.n, compiled)
    component = _components.pick(compiled)(start, heads[arcs])
    work = grid.m + 2 * size
    if (component[0::2] == component[1::2]).any():
        return Result(Status.INFEASIBLE, work=work, encode_s=encode_s)
    levels = np.where(component[0::2] < component[1::2], high, low)
    return Result(Status.FEASIBLE, Solution(system, levels), work=work, encode_s=encode_s)


@Kernel
def _implications(
    left: Array, right: Array, bound: Array, low: Array, high: Array, tails: Array, heads: Array
) -> int:
    """Write the arcs and return their number, or -1 if some constraint allows nothing."""
    size = 0
    for e in range(len(bound)):
        x, y, b = left[e], right[e], bound[e]
        if low[x] - high[y] > b:
            return -1
        before = size
        if high[x] - high[y] > b:  # x is low
            tails[size], heads[size] = 2 * x, 2 * x + 1
            size += 1
        if low[x] - low[y] > b:  # y is high
            tails[size], heads[size] = 2 * y + 1, 2 * y
            size += 1
        if size == before and high[x] - low[y] > b:  # x is low or y is high
            tails[size], heads[size] = 2 * x, 2 * y
            tails[size + 1], heads[size + 1] = 2 * y + 1, 2 * x + 1
            size += 2
    return size


@Kernel
def _components(start: Array, heads: Array) -> Array:
    """Number each literal's component from 1, in the order in which they are finished."""
    size = len(start) - 1
    component, lowest = np.zeros(size, np.uint32), np.zeros(size, np.uint32)
    path, entered = np.empty(size, np.uint32), np.empty(size, np.uint32)
    cursor, unfinished = np.empty(size, np.uint32), np.empty(size, np.uint32)
    clock = finished = pending = 0
    for i in range(size):
        v = 2 * i if 2 * i < size else 2 * i - size + 1
        depth = -1
        while lowest[v] == 0 or depth >= 0:
            if lowest[v] == 0:
                clock += 1
                depth += 1
                path[depth], cursor[depth], entered[depth], lowest[v] = v, start[v], clock, clock
                unfinished[pending] = v
                pending += 1
            u = path[depth]
            if cursor[depth] < start[u + 1]:
                v = heads[cursor[depth]]
                cursor[depth] += 1
                if lowest[v] and not component[v]:
                    lowest[u] = min(lowest[u], lowest[v])
                continue
            if lowest[u] == entered[depth]:
                finished += 1
                while not component[u]:
                    pending -= 1
                    component[unfinished[pending]] = finished
            else:
                lowest[path[depth - 1]] = min(lowest[path[depth - 1]], lowest[u])
            depth -= 1
    return component
