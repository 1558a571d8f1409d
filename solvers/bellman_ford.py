"""The system over the reals, by Bellman-Ford with Tarjan's subtree disassembly.

A negative cycle shows that the system is infeasible over any set. Otherwise there is a greatest
real solution at or under the top values. If that breaks a bound line, so does everything under it.
If it lies in the sets it is the greatest solution; if not, the finite question stays open, and the
status says so.
"""

import time
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from .kernels.adjacency import lists_by
from .kernels.descent import NO_LOG
from .kernels.jit import worth_compiling
from .kernels.lowering import State
from .kernels.rounding import no_rounding
from .kernels.tight_tree import all_under_the_root, cycle_closed_by, scan
from .model.certificate import Certificate
from .model.columns import Columns
from .model.errors import InputError
from .model.numbers.rationals import Array, affine, common_denominator, holding, peak
from .model.result import Result, Status
from .model.solution import Solution
from .model.solver import SolveSettings
from .model.source import Source
from .model.system import System, columns_of


class Paths(NamedTuple):
    distance: Array
    cycle: Array | None  # the arcs of a negative cycle; the distances then mean nothing
    work: int
    parent: Array  # the arc that gives each its distance, or the number of arcs


class Reals(NamedTuple):
    """A system as it was written, in whole units of `1 / unit` above the sets' origin.

    Arcs from `m` on are the bound lines, as constraints against one more unknown, `n`.
    """

    left: Array
    right: Array
    weight: Array
    unit: int

    @staticmethod
    def of(columns: Columns) -> "Reals":
        sets, source = columns.sets, columns.source or Source(columns.left)
        lines = source.bound_lines
        bounds = columns.bounds.changed(source.strict | dict.fromkeys(source.emptying, 0))
        left, right, strict = columns.left, columns.right, list(source.strict)
        scales = [bounds.scale(), sets.step.denominator]
        if len(lines.lines):
            scales += [lines.numbers.scale(), sets.origin.denominator]
            strict += (columns.m + np.flatnonzero(lines.strict)).tolist()
        # Each strict bound gives up so little that no simple cycle loses a whole former unit.
        unit = common_denominator(scales) * (columns.n + 2 if strict else 1)
        weight = bounds.in_steps(Fraction(1, unit))
        if len(lines.lines):
            upper, origin = lines.signs > 0, affine(lines.signs, int(sets.origin * unit))
            weight = np.concatenate([weight, lines.numbers.in_steps(Fraction(1, unit)) - origin])
            left = np.append(left, np.where(upper, lines.unknowns, columns.n)).astype(np.uint32)
            right = np.append(right, np.where(upper, columns.n, lines.unknowns)).astype(np.uint32)
        if strict:
            weight[strict] -= 1
        return Reals(left, right, weight, unit)


def solve(system: System, settings: SolveSettings) -> Result:
    started = time.perf_counter()
    columns = columns_of(system)
    sets, m = columns.sets, columns.m
    if columns.source is not None and columns.source.emptying:
        return _infeasible(settings, [min(columns.source.emptying)], "cycle", 0, 0.0)
    try:
        left, right, weight, unit = Reals.of(columns)
    except InputError as error:
        return Result(Status.UNSUPPORTED, message=f"bounds: {error}")
    per_level = int(sets.step * unit)
    top = affine(sets.highest(columns.n), per_level)
    encode_s = time.perf_counter() - started
    distance, cycle, work, parent = shortest_paths(left[:m], right[:m], weight[:m], top)
    if cycle is not None:
        return _infeasible(settings, cycle, "cycle", work, encode_s)
    with_origin = np.append(distance, 0)
    if (broken := with_origin[left[m:]] - with_origin[right[m:]] > weight[m:]).any():
        path = [int(parent[right[m + broken.argmax()]])]
        while parent[right[path[-1]]] < m:
            path.append(int(parent[right[path[-1]]]))
        return _infeasible(settings, path[::-1], "replay", work, encode_s)

    levels = holding(distance, max(peak(distance), per_level)) // per_level
    reals = Solution(system, distance, Fraction(1, unit))
    if (affine(levels, per_level) == distance).all() and sets.allow(levels).all():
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
    """The arcs of `Reals` that no real numbers satisfy together, if there are such."""
    left, right, weight, _ = Reals.of(columns)
    return shortest_paths(left, right, weight, np.zeros(columns.n + 1, np.int64)).cycle


def shortest_paths(left: Array, right: Array, weight: Array, top: Array) -> Paths:
    """The greatest `d <= top` with `d[left[e]] - d[right[e]] <= weight[e]`, or a negative cycle."""
    n = len(top)
    lift = peak(top) + (n + 1) * peak(weight)  # `scan` needs distances that are never negative
    distance, weight = holding(top, 2 * lift) + lift, holding(weight, 2 * lift)
    compiled = distance.dtype != object and worth_compiling(n + min(n, 100) * len(weight))
    lists = lists_by(right, left, weight, n, compiled)
    state, parent = State(distance, no_rounding(), NO_LOG), np.full(n, len(weight), np.uint32)
    closing, work, _ = scan.pick(compiled)(lists, state, parent, all_under_the_root(n))
    cycle = cycle_closed_by(closing, left, right, parent) if closing >= 0 else None
    return Paths(distance - lift, cycle, len(weight) + work, parent)
