"""Algorithm 1 of Cifuentes, Soulignac and Terlisky: Fishburn's algorithm as stated, in O(kmn).

The letters are the paper's. `d` holds the values, `s[i]` is `d[p[i]]`, and constraint `e` is
`x[left[e]] - x[right[e]] <= b[e]`. Unknown `i` has its own `d_1` at `first[i]`.
"""

from .kernels.adjacency import Constraints
from .kernels.descent import Assignment, Outcome, answer
from .kernels.jit import Kernel, worth_compiling
from .model.numbers.rationals import Array
from .model.result import Result
from .model.sets.grid import Grid
from .model.solver import SolveSettings
from .model.system import System


def solve(system: System, settings: SolveSettings) -> Result:
    return answer(descend, system, settings, by_value=True)


def descend(grid: Grid, log: Array) -> Outcome:
    compiled = not grid.wide and worth_compiling(grid.sets.k * grid.m * grid.n)
    top = Assignment.at_the_top(grid)  # lines 1-2
    constraints = Constraints(grid.left, grid.right, grid.bound)
    feasible, work, steps = _algorithm_1.pick(compiled)(constraints, top, log)
    return Outcome(top.s if feasible else None, work, steps)


@Kernel
def _algorithm_1(
    constraints: Constraints, assignment: Assignment, log: Array
) -> tuple[bool, int, int]:
    (left, right, b), (d, first, p, s) = constraints, assignment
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
