"""What a search for the cheapest solution has found so far, and when it must stop."""

import math
import time

import numpy as np

from ..model.numbers.rationals import Array
from ..model.result import Status
from ..model.sets.grid import Grid
from .objective import Objective, Unsolved, products


class Limit:
    """A limit on time, and perhaps one on effort, which is counted in the arcs of a minimum cut."""

    def __init__(self, seconds: float | None) -> None:
        self.deadline = time.perf_counter() + (seconds or math.inf)
        self.effort = math.inf

    def check(self, effort: float = 0) -> None:
        """Raise Unsolved if the time is over, or if the next step's effort cannot be afforded."""
        if time.perf_counter() > self.deadline:
            raise Unsolved(Status.TIMEOUT, "the time ran out before a solution was proved the best")
        self.effort -= effort
        if self.effort < 0:
            raise Unsolved(Status.UNKNOWN, "a minimum cut is quicker")


class BestSoFar:
    """The cheapest solution seen, and a cost that no solution is below.

    At first that bound gives every term its least cost, as if there were no constraints.
    """

    def __init__(self, grid: Grid, objective: Objective) -> None:
        self._grid, self._objective = grid, objective
        self.best: Array | None = None
        self.cost: float = math.inf
        weights, tabled, table, _ = objective
        ends = np.where(weights > 0, grid.sets.lowest(grid.n), grid.sets.highest(grid.n))
        self.lower_bound = int(products(weights, ends).sum())
        if len(tabled):
            sizes = grid.sets.sizes(grid.n)[tabled].astype(np.int64)
            self.lower_bound += sum(np.minimum.reduceat(table, np.cumsum(sizes) - sizes).tolist())

    def offer(self, levels: Array) -> int:
        """Keep a solution if it is the cheapest so far, and return its cost."""
        _, tabled, table, _ = self._objective
        cost = self._objective.without_tables(levels)
        if len(tabled):
            owner, listed = self._grid.sets.each_value(tabled)
            cost += sum(table[listed == levels[tabled][owner]].tolist())
        if cost < self.cost:
            self.best, self.cost = levels, cost
        return cost

    def at_least(self, cost: int) -> None:
        self.lower_bound = max(self.lower_bound, cost)
