"""OR-Tools CP-SAT, with the sets as domains. The greatest solution is the one of greatest sum."""

import time
from itertools import chain

import numpy as np
from ortools.sat.python import cp_model

from .model.grid import Grid
from .model.result import Result, Status
from .model.solution import Solution
from .model.solver import SolveSettings
from .model.system import System, columns_of


def solve(system: System, settings: SolveSettings) -> Result:
    started = time.perf_counter()
    grid = Grid.of(columns_of(system))
    if (grid.n + 2) * (grid.sets.span + 1) >= 2**62:
        return Result(Status.UNSUPPORTED, message="the values' sum does not fit CP-SAT's 64 bits")
    model = _encode(grid.binding(), maximise=not settings.any_solution)
    encode_s = time.perf_counter() - started

    solver = exact_solver(settings.threads)
    # Propagation alone solves these models, in about 0.6 of the time that it takes after presolve.
    # But CP-SAT compares objectives as doubles in places, and more so without presolve.
    imprecise = grid.n * grid.sets.span >= 2**53
    solver.parameters.cp_model_presolve = imprecise
    if settings.timeout is not None:
        solver.parameters.max_time_in_seconds = max(settings.timeout - encode_s, 0)
    status = solver.solve(model)
    if status == cp_model.OPTIMAL:
        levels = np.array(list(solver.response_proto.solution), np.int64)
        while imprecise and not settings.any_solution:  # "optimal" once no larger sum is left
            _require(model, range(grid.n), [-1] * grid.n, -sum(levels.tolist()) - 1)
            if (status := solver.solve(model)) != cp_model.OPTIMAL:
                break
            levels = np.array(list(solver.response_proto.solution), np.int64)
        if status in (cp_model.OPTIMAL, cp_model.INFEASIBLE):
            return Result(Status.FEASIBLE, Solution(system, levels), encode_s=encode_s)
    elif status == cp_model.INFEASIBLE:
        return Result(Status.INFEASIBLE, encode_s=encode_s)
    if status == cp_model.MODEL_INVALID:
        message = f"CP-SAT refuses the model: {model.validate()[:200]}"
        return Result(Status.UNSUPPORTED, message=message, encode_s=encode_s)
    gave_up = Status.UNKNOWN if settings.timeout is None else Status.TIMEOUT
    return Result(gave_up, message="CP-SAT stopped without a proof", encode_s=encode_s)


def exact_solver(threads: int) -> cp_model.CpSolver:
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = threads
    solver.parameters.absolute_gap_limit = 0
    solver.parameters.catch_sigint_signal = False  # or a later Ctrl-C kills Python outright
    return solver


def _encode(grid: Grid, maximise: bool) -> cp_model.CpModel:
    """Fill in the model's message directly, which is faster than building expressions."""
    model = cp_model.CpModel()
    for low, gaps, high in grid.sets.outlines(grid.n):
        model.proto.variables.add().domain.extend([low, *chain.from_iterable(gaps), high])
    for x, y, b in zip(grid.left.tolist(), grid.right.tolist(), grid.bound.tolist(), strict=True):
        if x == y:
            _require(model, [], [], b)
        else:
            _require(model, [x, y], [1, -1], b)
    if maximise and grid.n:
        model.proto.objective.vars.extend(range(grid.n))
        model.proto.objective.coeffs.extend([-1] * grid.n)
    return model


def _require(
    model: cp_model.CpModel, unknowns: range | list[int], signs: list[int], b: int
) -> None:
    linear = model.proto.constraints.add().linear
    linear.vars.extend(unknowns)
    linear.coeffs.extend(signs)
    linear.domain.extend([cp_model.INT_MIN, b])
