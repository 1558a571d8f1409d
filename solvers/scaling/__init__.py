"""Goldberg's scaling method, whose work does not grow with k beyond its logarithm.

The system is a graph with an arc from `y` to `x` for each constraint `x - y <= b`.

1. `components` finds its strong components. Lowerings never return to an earlier component, so only
   the *inner* constraints, which lie within one, need the next step.
2. `potentials` finds a negative cycle, or else a number for each unknown that satisfies all the
   inner constraints, whatever the sets are. That takes O(sqrt(n) m log s) visits, for a span of s.
3. `settling` takes the components in order, and lowers their unknowns by Dijkstra's method, which
   the potentials make right. On ranges that scans each unknown once. With gaps, a further round may
   follow each time that an unknown falls through one.

Only the last step lowers unknowns, so its log is a certificate like that of any other descent.
"""

import math
from collections.abc import Generator

import numpy as np

from ..kernels.adjacency import Lists, lists_by
from ..kernels.deadline import check_time
from ..kernels.descent import Descended, solve_by_descent
from ..kernels.lowering import OVER_BUDGET, SETTLED, State
from ..kernels.rounding import choose_rounding, level_type
from ..model.numbers.rationals import Array
from ..model.result import Result
from ..model.sets.grid import Grid
from ..model.solver import SolveSettings
from ..model.system import System
from .components import strong_components
from .potentials import NegativeCycle, find_potentials
from .settling import Layout, settle


def solve(system: System, settings: SolveSettings) -> Result:
    return solve_by_descent(descend, system, settings)


def descend(grid: Grid, log: Array) -> Descended:
    rounding, levels = choose_rounding(grid, compiled=False)
    state = State(levels, rounding, log)
    scaling = Scaling(grid, levels)
    state, ending, steps = scaling.take_turn(state, 0, math.inf)
    solution = state.levels if ending == SETTLED else None
    return Descended(solution, scaling.visits, steps, scaling.cycle)


class Scaling:
    """The method, in turns. Between two turns, another method may lower the same unknowns.

    `levels` are the unknowns' levels at the start, which no solution lies above.
    """

    def __init__(self, grid: Grid, levels: Array) -> None:
        self.visits = 0
        self.cycle: Array | None = None  # the constraints of a negative cycle, once one is found
        self._grid = grid
        self._layout: Layout | None = None
        self._preparing = self._prepare(levels.astype(grid.sets.low.dtype))

    def take_turn(self, state: State, steps: int, budget: float) -> tuple[State, int, int]:
        """Go on for about `budget` visits. `steps` is the number of lowerings so far.

        Return the new state, the ending, and the new total of lowerings. The ending is SETTLED,
        RAN_OUT, OVER_BUDGET, or 0 if there is a negative cycle.
        """
        limit = self.visits + budget
        try:
            while self._layout is None:
                if self.visits >= limit:
                    return state, OVER_BUDGET, steps
                check_time()
                self.visits += next(self._preparing, 0)
        except NegativeCycle as found:
            self.cycle = found.constraints
            return state, 0, steps
        # A step of the heap costs up to log n, and a turn should take time in line with its budget.
        budget /= self._grid.n.bit_length() or 1
        kind = object if self._layout.potential.dtype == object else level_type(self._grid)
        state, ending, visits, steps = settle(self._layout, state, kind, steps, budget)
        self.visits += visits
        return state, ending, steps

    def _prepare(self, levels: Array) -> Generator[int, None, None]:
        """Find the components and the potentials, and yield the visits of each piece of that."""
        grid = self._grid
        # The other constraints would hold even with their right side at level 0.
        live = np.flatnonzero(grid.bound < levels[grid.left]).astype(np.uint32)
        everyone = np.arange(grid.n)
        every_arc = _lists_of(grid, live)._replace(bound=np.zeros(len(live), np.int64))
        order, component, visits = strong_components(
            every_arc, np.zeros(grid.n, np.int64), everyone
        )
        is_inner = component[grid.left[live]] == component[grid.right[live]]
        inner, outer = _lists_of(grid, live[is_inner]), _lists_of(grid, live[~is_inner])
        yield grid.m + visits + 2 * len(live)
        potential = yield from find_potentials(inner, levels)
        self._layout = Layout(inner, outer, order[::-1].copy(), component, potential)


def _lists_of(grid: Grid, constraints: Array) -> Lists:
    """Return the given constraints, grouped by their right side."""
    some = grid.only(constraints)
    lists = lists_by(some.right, some.left, some.bound, grid.n)
    return lists._replace(constraint=constraints[lists.constraint])
