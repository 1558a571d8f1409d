"""The cheapest solution by CP-SAT.

This method shares no search and no encoding with the others, so each can check the other. The model
has one variable for each unknown's level.
"""

import math
import time

import numpy as np
from ortools.sat.python import cp_model

from ..cpsat import encode, exact_solver, search
from ..model.numbers.rationals import Array
from ..model.result import Status
from ..model.sets.grid import Grid
from .objective import Objective, Unsolved
from .progress import BestSoFar, Limit

# One term of a linear sum: a variable, its coefficient, and the variable's greatest value.
Summand = tuple[cp_model.IntVar, int, int]

_EXACT_IN_DOUBLES = 2**53  # CP-SAT sometimes compares sums as doubles
_TOO_LARGE = "the costs do not fit CP-SAT's 64 bits once they are scaled to whole numbers"
# The full linear relaxation gives the bounds that prove a plan with long windows to be the best.
# Without the other two settings, CP-SAT can move a bound across a long range one level at a time,
# and meanwhile neither frees memory nor looks at its time limit.
_PARAMETERS = {
    "linearization_level": 2,
    "new_linear_propagation": False,
    "binary_search_num_conflicts": 100,
}


def cheapest_by_cpsat(
    grid: Grid, objective: Objective, progress: BestSoFar, limit: Limit, threads: int
) -> Array | None:
    """Return the levels of the cheapest solution, or None if the system is infeasible.

    Among equally cheap solutions, return the greatest. Raise Unsolved if the numbers are too large
    for CP-SAT, or if it stops without a proof. `progress` then has what it found.
    """
    if (grid.n + 4) * (grid.sets.span + 1) >= 2**62:
        raise Unsolved(Status.UNSUPPORTED, "the values' sum does not fit CP-SAT's 64 bits")
    model = encode(grid.binding(), maximise=False)
    levels = [model.get_int_var_from_proto_index(i) for i in range(grid.n)]
    tops = grid.sets.highest(grid.n).tolist()
    cost = [
        *zip(levels, objective.weights.tolist(), tops, strict=True),
        *_table_terms(model, levels, grid, objective, limit),
        *_soft_terms(model, levels, grid, objective),
    ]
    # First minimise the cost, and then maximise the sum of the levels at that cost. The cheapest
    # solutions form a lattice, so the one with the greatest sum is greatest in every unknown.
    search = _CpSatSearch(model, limit, threads)
    try:
        if not search.minimise_and_fix(cost):
            return None
    finally:
        if search.found is not None:
            progress.at_least(
                progress.offer(np.array(search.found[: grid.n], np.int64)) - search.gap
            )
    search.minimise_and_fix([(level, -1, top) for level, top in zip(levels, tops, strict=True)])
    return np.array(search.found, np.int64)[: grid.n]


def _table_terms(
    model: cp_model.CpModel,
    levels: list[cp_model.IntVar],
    grid: Grid,
    objective: Objective,
    limit: Limit,
) -> list[Summand]:
    """Return the cost terms of the unknowns that have a table of costs.

    Each value of such an unknown gets a Boolean, and exactly one of the unknown's Booleans is true.
    """
    owners, values = grid.sets.each_value(objective.tabled)
    starts = np.searchsorted(owners, np.arange(len(objective.tabled) + 1)).tolist()
    terms = []
    for i, start, stop in zip(objective.tabled.tolist(), starts, starts[1:], strict=False):
        limit.check()
        chosen = [model.new_bool_var("") for _ in range(start, stop)]
        model.add_exactly_one(chosen)
        model.add(
            levels[i] == cp_model.LinearExpr.weighted_sum(chosen, values[start:stop].tolist())
        )
        costs = objective.table[start:stop].tolist()
        least = min(costs)
        terms += [(each, cost - least, 1) for each, cost in zip(chosen, costs, strict=True)]
    return terms


def _soft_terms(
    model: cp_model.CpModel, levels: list[cp_model.IntVar], grid: Grid, objective: Objective
) -> list[Summand]:
    """Return the cost terms of the soft constraints.

    Each soft constraint that can be violated gets a variable for the amount of its violation.
    """
    lowest, highest = grid.sets.lowest(grid.n).tolist(), grid.sets.highest(grid.n).tolist()
    terms = []
    for x, y, bound, weight in zip(*(column.tolist() for column in objective.soft), strict=True):
        # A bound below the least possible difference only adds the same cost to every solution.
        bound = max(bound, lowest[x] - highest[y])
        if x != y and (most := highest[x] - lowest[y] - bound) > 0:
            excess = model.new_int_var(0, most, "")
            model.add(levels[x] - levels[y] - excess <= bound)
            terms.append((excess, weight, most))
    return terms


class _CpSatSearch:
    """Minimises sums in a model, one after another.

    Attributes:
        found: The values of all the model's variables in the latest solution, or None.
        gap: By how much the latest sum may still exceed its minimum in that solution.
    """

    def __init__(self, model: cp_model.CpModel, limit: Limit, threads: int) -> None:
        self._model, self._limit, self._threads = model, limit, threads
        self.found: list[int] | None = None
        self.gap = 0

    def minimise_and_fix(self, terms: list[Summand]) -> bool:
        """Minimise a sum, and constrain the model to keep it there. Return False if infeasible."""
        model = self._model
        terms = [(variable, factor, top) for variable, factor, top in terms if factor and top]
        if (size := sum(abs(factor) * top for _, factor, top in terms)) >= 2**61:
            raise Unsolved(Status.UNSUPPORTED, _TOO_LARGE)
        total = cp_model.LinearExpr.weighted_sum([t[0] for t in terms], [t[1] for t in terms])
        model.minimize(total)
        for i, value in enumerate(self.found or ()):
            model.add_hint(model.get_int_var_from_proto_index(i), value)
        trial = model
        while (least := self._least_sum(trial, terms, size)) is not None:
            model.add(total <= least)
            # If doubles are not exact for the sum, prove that no solution has a smaller one.
            if size < _EXACT_IN_DOUBLES:
                break
            trial = model.clone()
            trial.add(total < least)
        self.gap = 0
        return self.found is not None

    def _least_sum(self, model: cp_model.CpModel, terms: list[Summand], size: int) -> int | None:
        """Return the sum in the solution that CP-SAT calls optimal, or None if there is none."""
        self._limit.check()
        solver = exact_solver(self._threads, _PARAMETERS)
        solver.parameters.max_time_in_seconds = max(self._limit.deadline - time.perf_counter(), 0)
        status = search(solver, model)
        if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            self.found = found = list(solver.response_proto.solution)
            total = sum(found[variable.index] * factor for variable, factor, _ in terms)
            bound = math.floor(solver.best_objective_bound) if size < _EXACT_IN_DOUBLES else -size
            self.gap = total - bound
            if status == cp_model.OPTIMAL:
                return total
        if status == cp_model.INFEASIBLE:
            return None
        if status == cp_model.MODEL_INVALID:
            reason = f"CP-SAT refuses the model: {solver.solution_info()[:200]}"
            raise Unsolved(Status.UNSUPPORTED, reason)
        gave_up = Status.TIMEOUT if self._limit.deadline < math.inf else Status.UNKNOWN
        raise Unsolved(gave_up, "CP-SAT stopped before it had proved a solution to be the best")
