"""The linear-time reduction to 2-SAT for sets of at most two values (Kohira and Takahashi).

Literal `2x` says that unknown `x` takes its higher value, and literal `2x + 1` that it takes its
lower value. Each constraint becomes at most two implications between literals. Tarjan's algorithm
finds the strongly connected components of the implication graph, and a literal is true if its
component is finished before that of its negation.

The search starts from all the "high" literals first. It then reaches a "low" literal only where
that is forced, so the solution is the greatest.
"""

import time

import numpy as np

from .kernels.adjacency import group
from .kernels.jit import Kernel
from .model.numbers.rationals import Array
from .model.result import Result, Status
from .model.sets.grid import Grid
from .model.solution import Solution
from .model.solver import SolveSettings
from .model.system import System, columns_of

_TYPICAL_VISITS = 20  # what the interpreter needs for each unknown and constraint


def solve(system: System, settings: SolveSettings) -> Result:
    if system.k > 2:
        message = f"two-sat takes sets of at most 2 values, but the largest has {system.k:,}"
        return Result(Status.UNSUPPORTED, message=message)
    started = time.perf_counter()
    grid = Grid.of(columns_of(system))
    _components.charge(_TYPICAL_VISITS * (grid.n + grid.m))
    compiled = not grid.wide and _components.repays()
    low, high = grid.sets.lowest(grid.n), grid.sets.highest(grid.n)
    tails, heads = np.empty((2, 2 * grid.m), np.uint32)
    size = _implications.pick(compiled)(grid.left, grid.right, grid.bound, low, high, tails, heads)
    encode_s = time.perf_counter() - started
    if size < 0:
        return Result(Status.INFEASIBLE, work=grid.m, encode_s=encode_s)

    start, arcs = group(tails[:size], 2 * grid.n)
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
    """Write each implication as an arc from `tails[i]` to `heads[i]`, and return their number.

    Returns -1 if some constraint fails for every choice of its two values.
    """
    size = 0
    for e in range(len(bound)):
        x, y, b = left[e], right[e], bound[e]
        if low[x] - high[y] > b:
            return -1
        before = size
        if high[x] - high[y] > b:  # x must be low
            tails[size], heads[size] = 2 * x, 2 * x + 1
            size += 1
        if low[x] - low[y] > b:  # y must be high
            tails[size], heads[size] = 2 * y + 1, 2 * y
            size += 1
        if size == before and high[x] - low[y] > b:  # x must be low, or y high
            tails[size], heads[size] = 2 * x, 2 * y
            tails[size + 1], heads[size + 1] = 2 * y + 1, 2 * x + 1
            size += 2
    return size


@Kernel
def _components(start: Array, heads: Array) -> Array:
    """Return each literal's strongly connected component, numbered from 1 in order of finishing.

    The arcs from literal `v` lead to `heads[start[v] : start[v + 1]]`. This is Tarjan's algorithm,
    with an explicit stack in place of recursion.
    """
    size = len(start) - 1
    component = np.zeros(size, np.uint32)  # 0 until the literal's component is finished
    low_link = np.zeros(size, np.uint32)  # 0 until the search reaches the literal
    # For each depth of the search: the literal, the time it was entered, and its next arc.
    path, entered = np.empty(size, np.uint32), np.empty(size, np.uint32)
    cursor = np.empty(size, np.uint32)
    unfinished = np.empty(size, np.uint32)  # a stack of `pending` literals without a component
    clock = finished = pending = 0
    for i in range(size):
        v = 2 * i if 2 * i < size else 2 * i - size + 1  # the high literals, then the low ones
        depth = -1
        while low_link[v] == 0 or depth >= 0:
            if low_link[v] == 0:
                clock += 1
                depth += 1
                path[depth], cursor[depth] = v, start[v]
                entered[depth] = low_link[v] = clock
                unfinished[pending] = v
                pending += 1
            u = path[depth]
            if cursor[depth] < start[u + 1]:
                v = heads[cursor[depth]]
                cursor[depth] += 1
                if low_link[v] and not component[v]:
                    low_link[u] = min(low_link[u], low_link[v])
                continue
            if low_link[u] == entered[depth]:
                finished += 1
                while not component[u]:
                    pending -= 1
                    component[unfinished[pending]] = finished
            else:
                low_link[path[depth - 1]] = min(low_link[path[depth - 1]], low_link[u])
            depth -= 1
    return component
