"""Solving the system over the reals, by Bellman-Ford with Tarjan's subtree disassembly.

A negative cycle shows that the system is infeasible over any sets. Without one, there is a greatest
real solution in which no unknown exceeds the top of its set. There are then three cases:

- That solution violates a bound line, which is a line of the file such as `x >= 4`. Every smaller
  solution violates the line too, so the system is infeasible.
- Every value lies in its set. The solution is then also the greatest over the sets.
- Otherwise the question stays open for the finite sets, and the status is `unknown`.
"""

import time
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from . import ordered, scaling
from .kernels.adjacency import Constraints
from .kernels.deadline import within
from .kernels.descent import NO_LOG
from .kernels.lowering import State
from .kernels.rounding import no_rounding
from .kernels.tight_tree import scan_until_done
from .model.certificate import Certificate
from .model.columns import Columns
from .model.errors import InputError
from .model.numbers.rationals import Array, affine, common_denominator, holding, peak
from .model.result import Result, Status
from .model.sets.grid import Grid
from .model.solution import Solution
from .model.solver import SolveSettings
from .model.source import Source
from .model.system import System, columns_of, gather_sets


class ShortestPaths(NamedTuple):
    """The result of `shortest_paths`. An arc is a constraint, and its weight is the bound."""

    distance: Array  # meaningless if there is a cycle
    cycle: Array | None  # the arcs of a negative cycle, or None
    work: int  # the number of visits to arcs
    parent: Array  # the arc that last lowered each distance, or the number of arcs if none did


class Reals(NamedTuple):
    """A system over the reals, with its bounds as they were written and not rounded to the grid.

    Arc `e` says that `x[left[e]] - x[right[e]] <= weight[e]`. Weights and values are whole
    multiples of `1 / unit`, and values count from the sets' origin. The first m arcs are the
    constraints. The others are the bound lines, each as a constraint between its unknown and an
    extra unknown, number n, that stands for the origin.
    """

    left: Array
    right: Array
    weight: Array
    unit: int

    @staticmethod
    def of(columns: Columns) -> "Reals":
        sets, source = columns.sets, columns.source or Source(columns.left)
        lines = source.bound_lines
        # Undo what the reader did for the sake of the sets. A strict constraint gets its written
        # bound back. A bound line that would empty a set is also held as the constraint
        # `y - y <= -1`, which becomes the harmless `y - y <= 0`.
        bounds = columns.bounds.changed(source.strict | dict.fromkeys(source.emptying, 0))
        left, right = columns.left, columns.right
        strict = list(source.strict)  # the arcs that mean `<`
        scales = [bounds.scale(), sets.step.denominator]
        if len(lines.lines):
            scales += [lines.numbers.scale(), sets.origin.denominator]
            strict += (columns.m + np.flatnonzero(lines.strict)).tolist()
        # `< b` becomes `<= b - 1` in a unit that is n + 2 times finer. A simple cycle has at most
        # n + 1 arcs, so one of weight 0 becomes negative, while a positive one stays positive.
        unit = common_denominator(scales) * (columns.n + 2 if strict else 1)
        weight = bounds.in_steps(Fraction(1, unit))
        if len(lines.lines):
            upper = lines.signs > 0
            origin = affine(lines.signs, int(sets.origin * unit))
            weight = np.concatenate([weight, lines.numbers.in_steps(Fraction(1, unit)) - origin])
            left = np.append(left, np.where(upper, lines.unknowns, columns.n)).astype(np.uint32)
            right = np.append(right, np.where(upper, columns.n, lines.unknowns)).astype(np.uint32)
        if strict:
            weight[strict] -= 1
        return Reals(left, right, weight, unit)


def solve(system: System, settings: SolveSettings) -> Result:
    return within(settings.timeout, lambda: _solved(system, settings))


def _solved(system: System, settings: SolveSettings) -> Result:
    started = time.perf_counter()
    columns = columns_of(system)
    sets, m = columns.sets, columns.m
    if columns.source is not None and columns.source.emptying:
        # A bound line leaves some unknown no value. It is held as `y - y <= -1`, a cycle by itself.
        return _infeasible(settings, [min(columns.source.emptying)], "cycle", 0, 0.0)
    try:
        left, right, weight, unit = Reals.of(columns)
    except InputError as error:
        return Result(Status.UNSUPPORTED, message=f"bounds: {error}")
    per_level = int(sets.step * unit)  # the units in one step of the grid
    top = affine(sets.highest(columns.n), per_level)
    encode_s = time.perf_counter() - started
    distance, cycle, work, parent = shortest_paths(left[:m], right[:m], weight[:m], top)
    if cycle is not None:
        return _infeasible(settings, cycle, "cycle", work, encode_s)
    with_origin = np.append(distance, 0)
    if (broken := with_origin[left[m:]] - with_origin[right[m:]] > weight[m:]).any():
        # The proof is the chain of constraints that pushed the unknown below its bound line.
        path = [int(parent[right[m + broken.argmax()]])]
        while parent[right[path[-1]]] < m:
            path.append(int(parent[right[path[-1]]]))
        return _infeasible(settings, path[::-1], "replay", work, encode_s)

    levels = holding(distance, max(peak(distance), per_level)) // per_level
    reals = Solution(system, distance, Fraction(1, unit))
    if (affine(levels, per_level) == distance).all() and sets.contain(levels).all():
        found = Solution(system, levels.astype(sets.low.dtype))
        return Result(Status.FEASIBLE, found, work=work, encode_s=encode_s, real_solution=reals)
    message = "feasible over the reals, which leaves the finite sets undecided"
    return Result(
        Status.UNKNOWN, work=work, encode_s=encode_s, message=message, real_solution=reals
    )


def _infeasible(
    settings: SolveSettings, steps: Array | list[int], kind: str, work: int, encode_s: float
) -> Result:
    proof = Certificate("infeasible", steps, kind=kind) if settings.certificate else None
    return Result(Status.INFEASIBLE, certificate=proof, work=work, encode_s=encode_s)


def negative_cycle(columns: Columns) -> Array | None:
    """Return the arcs of a negative cycle in `Reals.of(columns)`, or None if there is none.

    The cycle may pass through bound lines, which are the arcs from m on.
    """
    left, right, weight, _ = Reals.of(columns)
    n = columns.n + 1
    if len(weight) < ordered.NUMPY_FROM:
        return shortest_paths(left, right, weight, np.zeros(n, np.int64)).cycle
    # `ordered` decides a large system without waiting for the compiler. It gets a range of values
    # that only a negative cycle can use up. If that happens before it has seen the cycle, `scaling`
    # is asked, which looks for cycles before it lowers anything.
    top = n * peak(weight) + 1
    sets = gather_sets(range(n), range(top + 1), {})
    grid = Grid(n, left, right, holding(weight, top), sets)
    outcome = ordered.descend(grid, NO_LOG)
    if outcome.levels is None and outcome.cycle is None:
        outcome = scaling.descend(grid, NO_LOG)
    return outcome.cycle


def shortest_paths(left: Array, right: Array, weight: Array, top: Array) -> ShortestPaths:
    """Find the greatest `d <= top` with `d[left[e]] - d[right[e]] <= weight[e]` for every `e`.

    The result holds `d` as its `distance`, or else a negative cycle.
    """
    n = len(top)
    # A negative level would count as running out of values, so all distances are shifted up.
    offset = peak(top) + (n + 1) * peak(weight)
    distance = holding(top, 2 * offset) + offset
    weight = holding(weight, 2 * offset)
    state = State(distance, no_rounding(), NO_LOG)
    level_type = object if distance.dtype == object else np.int64
    found = scan_until_done(Constraints(left, right, weight), state, level_type)
    return ShortestPaths(found.levels - offset, found.cycle, found.work, found.parent)
