"""A queue with Tarjan's subtree disassembly, the strongest general method known for the reals.

`kernels.tight_tree` holds the algorithm. Finite sets need one change: an unknown that was rounded
down across a gap in its set lies strictly below the constraint's ceiling, so it becomes a
child of the root.

This solver uses the same adjacency lists, rounding and narrow integer types as `ordered`. A
comparison of the two therefore measures the order of the lowerings, and not those details.
"""

from .kernels.adjacency import Constraints
from .kernels.descent import Descended, solve_by_descent
from .kernels.lowering import SETTLED, State
from .kernels.rounding import choose_rounding, level_type
from .kernels.tight_tree import scan_until_done
from .model.numbers.rationals import Array
from .model.result import Result
from .model.sets.grid import Grid
from .model.solver import SolveSettings
from .model.system import System


def solve(system: System, settings: SolveSettings) -> Result:
    return solve_by_descent(descend, system, settings)


def descend(grid: Grid, log: Array) -> Descended:
    rounding, levels = choose_rounding(grid, compiled=True)
    constraints = Constraints(grid.left, grid.right, grid.bound)
    found = scan_until_done(constraints, State(levels, rounding, log), level_type(grid))
    solution = found.levels if found.ending == SETTLED else None
    return Descended(solution, found.work, found.steps, found.cycle)
