"""The public function `minimize`, which chooses a method and turns its answer into a `Result`."""

from collections.abc import Iterable, Mapping
from typing import Any, Literal

import numpy as np

from ..diagnosis.conflict import Diagnosis
from ..model import limits
from ..model.errors import not_known
from ..model.limits import positive_limit
from ..model.numbers.rationals import Array
from ..model.result import Result, Status, with_diagnosis
from ..model.sets.grid import Grid
from ..model.solution import Solution
from ..model.solver import SolveSettings
from ..model.system import System, columns_of
from .cut import arcs_needed, cheapest_by_cut, refuse_large_network
from .lattice import narrowed
from .objective import Unsolved
from .user_costs import Cost, SoftRow, UserCosts

_METHODS = ("auto", "cut", "cpsat")


def minimize(
    system: System,
    cost: Mapping[Any, Cost] | None = None,
    soft: Iterable[SoftRow] = (),
    *,
    solver: Literal["auto", "cut", "cpsat"] = "auto",
    timeout: float | None = None,
    threads: int = 1,
) -> Result:
    """Find the solution of least cost. If several cost the same, return the greatest of them.

    All arithmetic is exact. A float is read as the decimal that it prints as, so 0.1 is 1/10.

    Args:
        system: The constraints that must hold, and the values that each unknown may take.
        cost: The costs of single unknowns, by name. A number is a weight: the cost is the weight
            times the unknown's value. A function takes a value, as an `int` or a `Fraction`, and
            returns its cost. It need not be convex or monotone. By default no unknown has a cost.
        soft: Constraints that may be violated at a price. A row `(x, y, bound, weight)` adds
            `weight * max(0, x - y - bound)` to the cost. The weight must be at least 0. By default
            there are none.
        solver: `"cut"` computes a minimum cut in a network that grows with the number of values.
            `"cpsat"` uses CP-SAT. The default, `"auto"`, uses the cut, but switches to CP-SAT if
            the network would be too large and `cost` has no functions.
        timeout: The seconds that CP-SAT may take. By default there is no limit. The cut ignores it.
        threads: The threads that CP-SAT may use, 1 by default. With 0, CP-SAT chooses.

    Returns:
        A `Result`. If its `status` is `feasible`, `solution` is proved to be the best and
        `objective` is its cost. If the status is `infeasible`, `conflict` lists constraints that
        cannot hold together. With any other status, such as `unsupported` or `timeout`, there is no
        solution, and `message` says why.

    Raises:
        InputError: A name is not an unknown of the system, a cost is not a finite number, a soft
            constraint is malformed or has a negative weight, `solver` is not known, or `timeout` or
            `threads` is out of range.

    An exception from a cost function is passed on, with a note that names the unknown and value.

    >>> system = System([("start", "end", -3)], values=[0, 2, 5, 9])
    >>> minimize(system, cost={"end": 1, "start": -1})
    Result('feasible', {'start': 2, 'end': 5}, objective=3)
    """
    columns = columns_of(system)
    if not isinstance(solver, str) or solver not in _METHODS:
        raise not_known("solver", solver, _METHODS)
    timeout = None if timeout is None else positive_limit("timeout", timeout)
    if threads:  # 0 lets CP-SAT choose
        threads = positive_limit("threads", threads, whole=True)
    costs = UserCosts(system, cost, soft)
    settings = SolveSettings(timeout=timeout, threads=threads)
    try:
        levels = _cheapest(Grid.of(columns), costs, solver, settings)
    except Unsolved as unsolved:
        return Result(unsolved.args[0], message=unsolved.args[1])
    if levels is None:
        return with_diagnosis(Result(Status.INFEASIBLE), Diagnosis(columns))
    solution = Solution(system, levels)
    return Result(Status.FEASIBLE, solution, objective=costs.total(solution))


def _cheapest(grid: Grid, costs: UserCosts, solver: str, settings: SolveSettings) -> Array | None:
    """Return the cheapest solution as positions on the grid, or None if there is no solution."""
    if solver == "cpsat":  # skip the narrowing, so that CP-SAT checks the cut independently
        return _by_cpsat(grid, costs, settings)
    if (narrow := narrowed(grid)) is None:
        return None
    arcs = arcs_needed(narrow, *costs.soft_sides(grid.sets.step))
    if solver == "auto" and arcs > limits.ARCS and not costs.functions:
        return _by_cpsat(narrow, costs, settings)
    refuse_large_network(
        arcs, "use a coarser unit, or use solver='cpsat' with only weights as costs"
    )
    return cheapest_by_cut(narrow, costs.objective(narrow.sets))


def _by_cpsat(grid: Grid, costs: UserCosts, settings: SolveSettings) -> Array | None:
    from .by_cpsat import cheapest_by_cpsat

    listed = sum(grid.sets.sizes(grid.n)[np.array(list(costs.functions), np.int64)].tolist())
    if listed > limits.TABLED:
        raise Unsolved(
            Status.UNSUPPORTED,
            f"CP-SAT needs a variable for each value of an unknown whose cost is a function, "
            f"and there are more than {limits.TABLED:,} such values",
        )
    return cheapest_by_cpsat(grid, costs.objective(grid.sets), settings)
