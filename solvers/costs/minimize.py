"""The public function `minimize`, which chooses a method and turns its answer into a `Result`."""

import math
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any, Literal

from numpy.typing import ArrayLike

from ..diagnosis.conflict import Diagnosis
from ..model import limits
from ..model.errors import not_known
from ..model.limits import positive_limit
from ..model.numbers.exact import plain
from ..model.numbers.rationals import Array
from ..model.result import Goal, Result, Status, checked_goal, with_diagnosis
from ..model.sets.grid import Grid
from ..model.solution import Solution
from ..model.system import System, columns_of
from .by_flow import cheapest_by_flow
from .cut import arcs_needed, cheapest_by_cut, refuse_large_network
from .lattice import greatest_solution, least_solution, narrowed
from .objective import Objective, Unsolved
from .progress import BestSoFar, Limit
from .user_costs import Cost, SoftRow, UserCosts, with_zero

METHODS = ("auto", "flow", "cut", "cpsat")


def minimize(
    system: System,
    cost: Mapping[Any, Cost] | ArrayLike | None = None,
    soft: Iterable[SoftRow] | None = (),
    *,
    solver: Literal["auto", "flow", "cut", "cpsat"] = "auto",
    goal: Goal = "greatest",
    timeout: float | None = None,
    threads: int = 1,
) -> Result:
    """Find the solution of least cost.

    All arithmetic is exact. A float is read as the decimal that it prints as, so 0.1 is 1/10.

    Args:
        system: The constraints that must hold, and the values that each unknown may take.
        cost: The costs of single unknowns, as a mapping or a Series by name, or as an array in the
            order of `system.unknowns`. A number is a weight: the cost is the weight times the
            unknown's value. A mapping gives the cost of each value. A function takes a value, as an
            `int` or a `Fraction`, and returns its cost. It need not be convex or monotone. By
            default no unknown has a cost.
        soft: Constraints that may be violated at a price. A row `(x, y, bound, weight)` adds
            `weight * max(0, x - y - bound)` to the cost. The weight must be at least 0. `None` for
            `x` or `y` stands for zero, unless it is an unknown. A DataFrame must have columns with
            those four names. By default there are no such constraints.
        solver: `"flow"` uses minimum-cost flows, and takes only weights, on sets of any size.
            `"cut"` computes a minimum cut in a network that grows with the number of values.
            `"cpsat"` uses CP-SAT. The default, `"auto"`, takes the quicker of the first two.
        goal: Which of several equally cheap solutions to return: `"greatest"`, the default, or
            `"least"`. `"any"` gives the greatest.
        timeout: The seconds after which to stop. A flow or a cut that has begun is finished first.
            By default there is no limit.
        threads: The threads that CP-SAT may use, 1 by default. With 0, CP-SAT chooses.

    Returns:
        A `Result`. If its `status` is `feasible`, `solution` is proved to be the best and
        `objective` is its cost. If the status is `infeasible`, `conflict` lists constraints that
        cannot hold together. With any other status, such as `unsupported` or `timeout`, there is no
        `solution`, and `message` says why. After a time-out, `best` is the cheapest solution found,
        `objective` is its cost, and no solution costs less than `lower_bound`.

    Raises:
        InputError: A name is not an unknown of the system, a cost is not a finite number, a soft
            constraint is malformed or has a negative weight, `solver` or `goal` is not known, or
            `timeout` or `threads` is out of range.

    An exception from a cost function is passed on, with a note that names the unknown and value.

    >>> system = System([("start", "end", -3)], values=[0, 2, 5, 9])
    >>> minimize(system, cost={"end": 1, "start": -1})
    Result('feasible', {'start': 2, 'end': 5}, objective=3)
    """
    columns = columns_of(system)
    if not isinstance(solver, str) or solver not in METHODS:
        raise not_known("solver", solver, METHODS)
    limit = Limit(None if timeout is None else positive_limit("timeout", timeout))
    if threads:  # 0 lets CP-SAT choose
        threads = positive_limit("threads", threads, whole=True)
    job = _Minimizing(system, UserCosts(system, cost, soft), checked_goal(goal) == "least", limit)
    try:
        levels = job.by_cpsat(threads) if solver == "cpsat" else job.by_flow_or_cut(solver)
    except Unsolved as unsolved:
        status, message = unsolved.args
        if status == Status.UNSUPPORTED:
            return Result(status, message=message)
        if (found := job.unfinished(status, message)) is not None:
            return found
        levels = None
    if levels is None:
        return with_diagnosis(Result(Status.INFEASIBLE), Diagnosis(columns))
    solution = job.solution(levels)
    total = job.costs.total(solution)
    return Result(Status.FEASIBLE, solution, objective=total, best=solution, lower_bound=total)


class _Minimizing:
    """One call of `minimize`. Each method returns levels, or None if the system is infeasible.

    The methods find the greatest of the cheapest solutions. For the least, they get the mirror
    image of the problem.
    """

    def __init__(self, system: System, costs: UserCosts, mirror: bool, limit: Limit) -> None:
        self._system, self.costs, self._mirror, self._limit = system, costs, mirror, limit
        self._grid = with_zero(Grid.of(columns_of(system)))
        self._progress: BestSoFar | None = None

    def by_flow_or_cut(self, solver: str) -> Array | None:
        functions = self.costs.functions
        if solver == "flow" and functions:
            raise Unsolved(Status.UNSUPPORTED, "the flow takes only weights as costs; use the cut")
        if (narrow := narrowed(self._grid)) is None:
            return None
        arcs = arcs_needed(self._as_posed(narrow), *self.costs.soft_sides())
        if solver == "cut" or functions:
            refuse_large_network(arcs, "use a coarser unit, or the flow with only weights as costs")
            grid, objective, _ = self._posed(narrow)
            return self._by_cut(grid, objective)
        grid, objective, progress = self._posed(narrow)
        may_cut = solver == "auto" and arcs <= limits.ARCS
        # We cannot foresee how often the flow must branch, so it may cost as much as the cut.
        self._limit.effort = arcs if may_cut else math.inf
        try:
            return cheapest_by_flow(grid, objective, progress, self._limit)
        except Unsolved:
            if not may_cut:
                raise
        self._limit.effort = math.inf
        return self._by_cut(grid, objective)

    def by_cpsat(self, threads: int) -> Array | None:
        """CP-SAT gets the sets without narrowing, so that it checks the other methods fully."""
        from .by_cpsat import cheapest_by_cpsat

        sizes = self._grid.sets.sizes(self._grid.n)
        if sum(int(sizes[i]) for i in self.costs.functions) > limits.TABLED:
            raise Unsolved(
                Status.UNSUPPORTED,
                f"CP-SAT needs a variable for each value of an unknown whose cost is a function, "
                f"and there are more than {limits.TABLED:,} such values",
            )
        return cheapest_by_cpsat(*self._posed(self._grid), self._limit, threads)

    def unfinished(self, status: Status, message: str) -> Result | None:
        """Return the best that is known after a method has stopped, or None if infeasible."""
        grid, progress = self._as_posed(self._grid), self._progress
        ends = [x for x in (greatest_solution(grid), least_solution(grid)) if x is not None]
        if not ends:
            return None
        if progress is None:  # the time ran out while the cost functions were called
            best = min(map(self.solution, ends), key=self.costs.total)
            return Result(status, message=message, objective=self.costs.total(best), best=best)
        for levels in ends:
            progress.offer(levels)
        best = self.solution(progress.best)
        total = self.costs.total(best)
        lower = plain(total - Fraction(int(progress.cost) - progress.lower_bound, self.costs.scale))
        return Result(status, message=message, objective=total, best=best, lower_bound=lower)

    def solution(self, levels: Any) -> Solution:
        """Return a method's levels as a solution of the user's system."""
        own = levels[: self._system.n]
        return Solution(self._system, self._grid.sets.span - own if self._mirror else own)

    def _by_cut(self, grid: Grid, objective: Objective) -> Array:
        self._limit.check()
        return cheapest_by_cut(grid, objective)

    def _as_posed(self, grid: Grid) -> Grid:
        return grid.mirrored if self._mirror else grid

    def _posed(self, grid: Grid) -> tuple[Grid, Objective, BestSoFar]:
        """Return the problem as a method gets it."""
        objective = self.costs.objective(grid.sets, self._limit)
        if self._mirror:
            grid, objective = grid.mirrored, objective.mirrored()
        self._progress = BestSoFar(grid, objective)
        return grid, objective, self._progress
