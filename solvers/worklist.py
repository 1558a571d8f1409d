"""Algorithm 2 of Cifuentes, Soulignac and Terlisky: Fishburn's algorithm in O(n + km).

The code stays as published, because it is the baseline for timings and the oracle that `ordered` is
tested against. The letters are the paper's, as explained in `naive`. The worklist `U` holds the
unknowns that must be lowered, and is a first-in-first-out queue here.

Line 6 of the paper has a typo: `U` must start with the unknowns that have a constraint which `s`
does *not* satisfy.
"""

from functools import partial

import numpy as np

from .kernels.adjacency import Constraints, Lists, lists_by
from .kernels.descent import Assignment, Descended, run_published, solve_by_descent
from .kernels.jit import Kernel
from .model.numbers.rationals import Array
from .model.result import Result
from .model.sets.grid import Grid
from .model.solver import SolveSettings
from .model.system import System


def solve(system: System, settings: SolveSettings) -> Result:
    return solve_by_descent(descend, system, settings, by_value=True)


def descend(grid: Grid, log: Array) -> Descended:
    most_visits = grid.n + grid.sets.k * grid.m
    algorithm = _algorithm_2.for_job(most_visits, grid.wide)
    top = Assignment.at_the_top(grid)  # lines 1-2
    plus = lists_by(grid.left, grid.right, grid.bound, grid.n)  # lines 3-4
    minus = lists_by(grid.right, grid.left, grid.bound, grid.n)  # line 5
    constraints = Constraints(grid.left, grid.right, grid.bound)
    run = partial(algorithm, constraints, plus, minus, top, log)
    feasible, work, steps = run_published(
        run, most_visits, plus.bound, fatal_bound=-grid.sets.span - 1
    )
    work += 2 * grid.m  # building each of the two lists visits every constraint
    return Descended(top.s if feasible else None, work, steps)


@Kernel
def _algorithm_2(
    constraints: Constraints, plus: Lists, minus: Lists, assignment: Assignment, log: Array
) -> tuple[bool, int, int]:
    """Return whether the system is feasible, the number of visits and the number of lowerings.

    If it is feasible, the greatest solution is left in `assignment.s`. `plus` lists the constraints
    by their left side, and `minus` by their right side.
    """
    left, right, b = constraints
    d, first, p, s = assignment
    plus_start, plus_e, plus_j, plus_b = plus
    minus_start, _, minus_j, minus_b = minus
    n = len(s)
    u, in_u = np.empty(n + 1, np.uint32), np.zeros(n, np.bool_)  # `u` is a ring buffer
    head = tail = steps = 0

    work = len(b)
    for e in range(len(b)):  # line 6
        if s[left[e]] - s[right[e]] > b[e]:
            in_u[left[e]] = True
    for i in range(n):
        if in_u[i]:
            u[tail] = i
            tail += 1

    while head != tail:  # line 7
        i = u[head]  # line 8
        head = head + 1 if head < n else 0
        in_u[i] = False

        # Lines 9 and 11 need only the constraint that puts the lowest ceiling on `i`.
        ceiling, tightest = s[i], plus_start[i]
        for slot in range(plus_start[i], plus_start[i + 1]):
            work += 1
            if s[plus_j[slot]] + plus_b[slot] < ceiling:
                ceiling, tightest = s[plus_j[slot]] + plus_b[slot], slot
        if steps < len(log):
            log[steps] = plus_e[tightest]
        steps += 1

        if d[first[i]] > ceiling:  # line 9
            return False, work, steps  # line 10
        while d[p[i]] > ceiling:  # line 11
            p[i] -= 1
        s[i] = d[p[i]]

        for slot in range(minus_start[i], minus_start[i + 1]):  # line 12
            work += 1
            j = minus_j[slot]
            if s[j] - s[i] > minus_b[slot] and not in_u[j]:
                u[tail] = j  # line 13
                tail = tail + 1 if tail < n else 0
                in_u[j] = True
    return True, work, steps  # line 14
