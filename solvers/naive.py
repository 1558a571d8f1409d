"""Algorithm 1 of Cifuentes, Soulignac and Terlisky: Fishburn's algorithm as stated, in O(kmn).

After every lowering, it searches for a violated constraint from the first constraint on.

The letters and the line numbers are the paper's. `d` lists the values of the sets in ascending
order, and unknown `i` has the value `s[i] = d[p[i]]`. Constraint `e` is
`x[left[e]] - x[right[e]] <= b[e]`. Each unknown may have its own set, so the paper's lowest value
`d_1` is `d[first[i]]` for unknown `i`.
"""

from functools import partial

from .kernels.adjacency import Constraints
from .kernels.descent import Assignment, Descended, may_be_stopped, run_published, solve_by_descent
from .kernels.jit import Kernel
from .model.numbers.rationals import Array
from .model.result import Result
from .model.sets.grid import Grid
from .model.solver import SolveSettings
from .model.system import System


def solve(system: System, settings: SolveSettings) -> Result:
    return solve_by_descent(descend, system, settings, by_value=True)


def descend(grid: Grid, log: Array) -> Descended:
    most_visits = grid.sets.k * grid.m * grid.n
    algorithm = _algorithm_1.for_job(most_visits, grid.wide)
    top = Assignment.at_the_top(grid)  # lines 1-2
    bound = grid.bound.copy() if may_be_stopped(most_visits) else grid.bound
    constraints = Constraints(grid.left, grid.right, bound)
    run = partial(algorithm, constraints, top, log)
    feasible, work, steps = run_published(run, most_visits, bound, fatal_bound=grid.sets.span)
    return Descended(top.s if feasible else None, work, steps)


@Kernel
def _algorithm_1(
    constraints: Constraints, assignment: Assignment, log: Array
) -> tuple[bool, int, int]:
    """Return whether the system is feasible, the number of visits and the number of lowerings.

    If it is feasible, the greatest solution is left in `assignment.s`.
    """
    left, right, b = constraints
    d, first, p, s = assignment
    work = steps = 0
    while True:
        e = -1
        for candidate in range(len(b)):  # line 3
            if s[left[candidate]] - s[right[candidate]] > b[candidate]:
                e = candidate
                break
        if e < 0:
            return True, work + len(b), steps  # line 7
        work += e + 1
        if steps < len(log):
            log[steps] = e
        steps += 1

        i, j = left[e], right[e]
        if d[first[i]] - s[j] > b[e]:  # line 4
            return False, work, steps  # line 5
        while d[p[i]] - s[j] > b[e]:  # line 6
            p[i] -= 1
        s[i] = d[p[i]]
