"""Solving with OR-Tools CP-SAT.

Each unknown is an integer variable that holds its level, and its set is the variable's domain. The
model maximises the sum of the variables, since the greatest solution is the only one with the
greatest sum.
"""

import math
import time
from collections.abc import Mapping
from functools import partial
from itertools import chain
from typing import Any

import numpy as np
from google.protobuf import json_format
from ortools.sat import sat_parameters_pb2
from ortools.sat.python import cp_model

from .model.errors import InputError, excerpt
from .model.interrupting import interruptibly
from .model.result import Result, Status
from .model.sets.grid import Grid
from .model.solution import Solution
from .model.solver import Solver, SolveSettings
from .model.system import System, columns_of

# Propagation alone solves these models, so CP-SAT's other techniques only cost time. Its older
# linear propagator is 7 to 50 times faster than the new one on chains and cycles, and as fast
# elsewhere. benchmarks/peers.py compares the settings.
PARAMETERS = {
    "cp_model_presolve": False,
    "new_linear_propagation": False,
    "cp_model_probing_level": 0,
    "symmetry_level": 0,
    "linearization_level": 0,
}
_FIELDS: Any = sat_parameters_pb2.SatParameters.DESCRIPTOR.fields_by_name
# A parameter whose name starts with one of these sets a limit other than the time limit.
_OTHER_LIMITS = ("stop_after_", "max_number_of_conflicts", "max_deterministic_time")


def with_options(options: Mapping[str, Any]) -> Solver:
    """Return a solver that passes the options to CP-SAT as its parameters.

    CP-SAT checks its parameters only when it is given a model, so they are tried on an empty one.
    Raises InputError if it refuses them.
    """
    solver = exact_solver(1, PARAMETERS | dict(options))
    solver.parameters.log_search_progress = False
    if solver.solve(cp_model.CpModel()) == cp_model.MODEL_INVALID:
        raise InputError(f"CP-SAT refuses its options: {solver.solution_info()}")
    return partial(solve, options=options)


def solve(
    system: System, settings: SolveSettings, options: Mapping[str, Any] | None = None
) -> Result:
    started = time.perf_counter()
    options = dict(options or {})
    grid = Grid.of(columns_of(system))
    if (grid.n + 2) * (grid.sets.span + 1) >= 2**62:
        return Result(Status.UNSUPPORTED, message="the values' sum does not fit CP-SAT's 64 bits")
    model = encode(grid.binding(), maximise=not settings.any_solution)
    encode_s = time.perf_counter() - started

    # CP-SAT compares objectives as doubles in places, and in more places without presolve. Doubles
    # are exact only up to 2^53, so presolve is switched on if the sum can be that large.
    imprecise = grid.n * grid.sets.span >= 2**53
    solver = exact_solver(settings.threads, PARAMETERS | {"cp_model_presolve": imprecise} | options)
    parameters = solver.parameters
    user_limit = encode_s + parameters.max_time_in_seconds
    deadline = started + min(user_limit, settings.timeout or math.inf)

    def run() -> Any:
        parameters.max_time_in_seconds = max(deadline - time.perf_counter(), 0)
        return search(solver, model)

    if (status := run()) == cp_model.INFEASIBLE:
        return Result(Status.INFEASIBLE, encode_s=encode_s)
    # If the options allow an optimality gap, or doubles are imprecise, OPTIMAL is no proof. The
    # loop then demands a larger sum, until CP-SAT finds that infeasible.
    gap = parameters.absolute_gap_limit or parameters.relative_gap_limit
    trusted = settings.any_solution or not (imprecise or gap)
    while status == cp_model.OPTIMAL:
        levels = np.array(list(solver.response_proto.solution), np.int64)
        if not trusted:
            larger = model.proto.constraints.add().linear
            larger.vars.extend(range(grid.n))
            larger.coeffs.extend([1] * grid.n)
            larger.domain.extend([sum(levels.tolist()) + 1, cp_model.INT_MAX])
        if trusted or (status := run()) == cp_model.INFEASIBLE:
            return Result(Status.FEASIBLE, Solution(system, levels), encode_s=encode_s)
    if status == cp_model.MODEL_INVALID:
        message = f"CP-SAT refuses the model: {solver.solution_info()[:200]}"
        return Result(Status.UNSUPPORTED, message=message, encode_s=encode_s)
    # CP-SAT does not say which limit stopped it, and its time limit may stop it well before the
    # deadline. So a stop counts as a timeout, unless another limit is set and time is still left.
    other_limit = any(name.startswith(_OTHER_LIMITS) and options[name] for name in options)
    timed_out = deadline < math.inf and (not other_limit or time.perf_counter() >= deadline)
    gave_up = Status.TIMEOUT if timed_out else Status.UNKNOWN
    return Result(gave_up, message="CP-SAT stopped without a proof", encode_s=encode_s)


def exact_solver(threads: int, parameters: Mapping[str, Any]) -> cp_model.CpSolver:
    """Return a CP-SAT solver that allows no optimality gap, unless the parameters set one."""
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = threads
    solver.parameters.absolute_gap_limit = 0
    solver.parameters.catch_sigint_signal = False  # if True, a later Ctrl-C kills Python outright
    for name, value in parameters.items():
        _set(solver.parameters, name, value)
    return solver


def search(solver: cp_model.CpSolver, model: cp_model.CpModel) -> Any:
    """Solve a model in such a way that Ctrl-C stops the search, and return CP-SAT's status."""
    return interruptibly(lambda: solver.solve(model), solver.stop_search)


def _set(parameters: Any, name: str, value: Any) -> None:
    """Set one of CP-SAT's parameters. Raise InputError if the name or the value is wrong."""
    if (field := _FIELDS.get(name)) is None:
        raise InputError(f"CP-SAT has no parameter {excerpt(name)}")
    try:
        if field.is_repeated:
            parameters.merge_text_format(_list_as_text(name, value))
        else:
            # The value of an enumeration may be given by name, such as "FIXED_SEARCH".
            members = getattr(getattr(parameters, name), "__members__", {})
            setattr(parameters, name, members.get(value, value) if members else value)
    except (TypeError, json_format.ParseError):
        raise InputError(f"CP-SAT's parameter {name} cannot be {excerpt(value)}") from None


def _list_as_text(name: str, value: Any) -> str:
    """Return a list parameter in protobuf's text format.

    The value may be a list, a single item, or a string of names with commas between them.
    """
    if isinstance(value, str):
        value = [word.strip() for word in value.split(",")]
    items = list(value) if isinstance(value, list | tuple) else [value]
    return str(json_format.ParseDict({name: items}, sat_parameters_pb2.SatParameters()))


def encode(grid: Grid, maximise: bool) -> cp_model.CpModel:
    """Return a model whose variable `i` is the level of unknown `i`.

    The grid must come from `Grid.binding`, which keeps a constraint `x - x <= b` only if it can
    never hold. The model is written as text, because CP-SAT parses that in half the time that it
    takes to fill in the protobuf message from Python.
    """
    domains = (
        f"variables{{domain:{[low, *chain.from_iterable(gaps), high]}}}"
        for low, gaps, high in grid.sets.outlines(grid.n)
    )
    least = -grid.sets.span - 1  # a lower limit that every difference of two levels meets
    # CP-SAT refuses a variable that appears twice in a constraint, so `x - x <= b` is left out.
    distinct = grid.left != grid.right
    rows = np.stack([grid.left, grid.right, grid.bound], axis=1)[distinct]
    row = f"constraints{{linear{{vars:[%d,%d] coeffs:[1,-1] domain:[{least},%d]}}}}"
    parts = [*domains, row * len(rows) % tuple(rows.ravel().tolist())]
    if not distinct.all():
        parts.append("constraints{bool_or{}}")  # an empty clause, which can never hold
    if maximise and grid.n:  # CP-SAT minimises, so the objective is the negated sum
        parts.append(f"objective{{vars:{list(range(grid.n))} coeffs:{[-1] * grid.n}}}")
    model = cp_model.CpModel()
    if not model.proto.parse_text_format("".join(parts)):
        raise RuntimeError("CP-SAT cannot parse its model")
    return model
