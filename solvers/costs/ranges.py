"""The cheapest solution when each set is one range, as the dual of a minimum-cost flow.

Constraint `x - y <= b` is an arc from `y` to `x` of cost `b`. Its capacity is its weight if it is
soft, and unlimited otherwise. The ends of the ranges are constraints against a further node, zero.
The unknowns' weights are the supplies. In an optimal flow, an arc below its capacity says
`x - y <= b`, and an arc with flow says `x - y >= b`. Exactly the cheapest solutions meet all those
constraints, so the greatest solution of that system is the greatest of the cheapest.
"""

from typing import NamedTuple

import numpy as np

from ..model.numbers.rationals import SAFE, Array, holding, integers
from ..model.result import Status
from ..model.sets.grid import Grid
from ..model.sets.value_sets import SetSlices, ValueSets
from .flow import cheapest_flow
from .lattice import greatest_solution
from .objective import Objective, Unsolved
from .progress import Limit

# A flow takes about as long as a minimum cut with this many arcs, and so many more for each arc.
_EFFORT, _EFFORT_PER_ARC = 1000, 5
_TOO_LARGE = "the values span too many steps for the 64 bits of the minimum-cost flow"


class Cheapest(NamedTuple):
    levels: Array
    pressure: Array  # each unknown's share of the flow, a sign of what moving it a level costs


def cheapest_in_ranges(
    grid: Grid, objective: Objective, floors: Array, ceilings: Array, limit: Limit
) -> Cheapest:
    """Return the greatest of the cheapest solutions, if every level between the two were allowed.

    There must be such a solution. Raise Unsolved if the numbers are too large or the limit is hit.
    """
    n, weights, soft = grid.n, objective.weights, objective.soft
    limit.check(_EFFORT + _EFFORT_PER_ARC * (n + grid.m + len(soft.left)))
    unlimited = 2 * (sum(map(abs, weights.tolist())) + sum(soft.weight.tolist())) + 2
    weights, all_unlimited = holding(weights, unlimited), integers([unlimited]).repeat
    if grid.wide or (grid.sets.span + 1) * (n + 2) >= SAFE:
        raise Unsolved(Status.UNSUPPORTED, _TOO_LARGE)
    left = np.concatenate([grid.left, soft.left])
    right = np.concatenate([grid.right, soft.right])
    bound = np.concatenate([grid.bound, soft.bound])
    capacity = np.concatenate([all_unlimited(grid.m), soft.weight])
    # A constraint that cannot be violated needs no arc. A soft bound that cannot be met is raised
    # to the least difference, which changes every solution's cost by the same amount.
    binding = np.flatnonzero((bound < ceilings[left] - floors[right]) & (left != right))
    left, right, capacity = left[binding], right[binding], capacity[binding]
    bound = np.maximum(bound[binding], floors[left] - ceilings[right]).astype(np.int64)

    # The costs are taken relative to the floors, which keeps them small. Node `n` is zero.
    unknowns, zero = np.arange(n), np.full(n, n)
    flow = cheapest_flow(
        tails=np.concatenate([right, zero, unknowns]),
        heads=np.concatenate([left, unknowns, zero]),
        capacities=np.concatenate([capacity, all_unlimited(2 * n)]),
        costs=np.concatenate([bound - floors[left] + floors[right], ceilings - floors, zero * 0]),
        supplies=np.append(weights, -weights.sum()),
    )
    flow, to_ceiling, to_floor = np.split(flow, [len(left), len(left) + n])
    holds = (flow < capacity) | (binding < grid.m)
    tight = flow > 0
    bottom = np.where(to_ceiling > 0, ceilings, floors)
    top = np.where(to_floor > 0, floors, ceilings)
    one_window = np.zeros(n, np.int64)
    slices = SetSlices(one_window, one_window, bottom, top)
    span = grid.sets.span
    optimal = Grid(
        n,
        np.concatenate([left[holds], right[tight]]).astype(np.uint32),
        np.concatenate([right[holds], left[tight]]).astype(np.uint32),
        np.concatenate([bound[holds], -bound[tight]]),
        ValueSets(0, 1, np.array([0]), np.array([span]), span, slices),
    )
    if (levels := greatest_solution(optimal)) is None:
        raise RuntimeError("OR-Tools' minimum-cost flow is not optimal")
    shares = [(each / unlimited).astype(float) for each in (flow, abs(weights))]
    pressure = np.bincount(left, shares[0], n) + np.bincount(right, shares[0], n) + shares[1]
    return Cheapest(levels, pressure)
