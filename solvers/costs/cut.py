"""The cheapest solution as a minimum cut (Hochbaum and Naor 1994; Ishikawa 2003).

The network has a node for each statement "x is at most this value of its set". The statements on
the source's side of the cut are the true ones. An arc from `a` to `b` is cut when `a` is true and
`b` is false, so a hard constraint becomes arcs of unlimited capacity, and a cost becomes arcs whose
capacity is its price. The cut with the fewest true statements gives the greatest of the best
solutions.
"""

from dataclasses import replace

import numpy as np

from .. import ordered
from ..kernels.descent import NO_LOG
from ..model import limits
from ..model.errors import excerpt
from ..model.numbers.rationals import Array, holding, peak
from ..model.result import Status
from ..model.sets.grid import Grid
from ..model.sets.order_clauses import OrderClauses
from ..model.sets.windows import spread
from .flow import SINK, SOURCE, source_side
from .objective import Objective, Soft, Unsolved

Arcs = tuple[Array, Array, Array]  # tails, heads and capacities


def greatest_solution(grid: Grid) -> Array | None:
    levels = ordered.descend(grid, NO_LOG).levels
    return None if levels is None else levels.astype(grid.sets.low.dtype)


def least_solution(grid: Grid) -> Array | None:
    mirror = Grid(grid.n, grid.right, grid.left, grid.bound, grid.sets.mirrored())
    depths = greatest_solution(mirror)
    return None if depths is None else grid.sets.span - depths


def narrowed(grid: Grid) -> Grid | None:
    """Cut each set to what lies between the least and the greatest solution, if there are any."""
    if (greatest := greatest_solution(grid)) is None or (least := least_solution(grid)) is None:
        return None
    return replace(grid, sets=grid.sets.between(least, greatest)).binding()


def arcs_needed(grid: Grid, *soft_sides: Array) -> int:
    """Return an upper limit on the size of the network, without building it.

    `soft_sides` are the left and the right unknowns of the soft constraints.
    """
    unknowns = np.concatenate([np.arange(grid.n), *soft_sides])
    sizes = holding(grid.sets.sizes(grid.n), grid.sets.k * len(unknowns))
    return OrderClauses.size(grid) + int(sizes[unknowns].sum())


def refuse_large_network(arcs: int, advice: str) -> None:
    if arcs > limits.ARCS:
        count = f"{arcs:,}" if arcs < 10**18 else excerpt(arcs, 20)
        reason = f"the minimum cut would need {count} arcs, and its limit is {limits.ARCS:,}"
        raise Unsolved(Status.UNSUPPORTED, f"{reason}; {advice}")


def cheapest_by_cut(grid: Grid, objective: Objective) -> Array:
    """Return the levels of the greatest of the cheapest solutions of a feasible grid.

    The caller has checked the size with `refuse_large_network`.
    """
    clauses = OrderClauses(grid)
    # Literal `i` is node `i + 1`. In an implication, 0 is true on the left and false on the right.
    a, b = clauses.implications().T
    hard = np.where(a == 0, SOURCE, a + 1), np.where(b == 0, SINK, b + 1)
    priced = zip(_value_arcs(clauses, objective), _soft_arcs(clauses, objective.soft), strict=True)
    tails, heads, capacities = map(np.concatenate, priced)
    true = source_side(np.append(tails, hard[0]), np.append(heads, hard[1]), capacities)
    owner = spread(clauses.tops)[0][true[true != SOURCE] - 2]
    return clauses.level(np.arange(grid.n), clauses.tops - np.bincount(owner, minlength=grid.n))


def _value_arcs(clauses: OrderClauses, objective: Objective) -> Arcs:
    """Making "x <= v" true takes x from the next value down to v, which changes its cost."""
    unknown, rank = spread(clauses.tops)
    weights, tabled, table, _ = objective
    size = peak(weights) * clauses.grid.sets.span + 2 * peak(table) + peak(weights)
    price = holding(np.zeros(len(unknown), np.int64), size)
    if weights.any():
        gap = clauses.level(unknown, rank + 1) - clauses.level(unknown, rank)
        price -= holding(weights, size)[unknown] * holding(gap, size)
    owner, rank = spread(clauses.tops[tabled])
    # The table has one more entry for each unknown than there are literals.
    entry, table = np.arange(len(owner)) + owner, holding(table, size)
    price[clauses.base[tabled][owner] + rank - 1] += table[entry] - table[entry + 1]
    node, price = np.flatnonzero(price) + 2, price[price != 0]
    return np.where(price < 0, SOURCE, node), np.where(price < 0, node, SINK), abs(price)


def _soft_arcs(clauses: OrderClauses, soft: Soft) -> Arcs:
    """`max(0, x - y - b)` is the length of the stretch of all `t` with `y <= t` and `x > t + b`.

    The two statements change only where `t` is a value of `y`, or `t + b` a value of `x`. Each
    piece between two such points gets an arc from "y <= t" to "x <= t + b".
    """
    tops, span = clauses.tops, clauses.grid.sets.span
    # A bound beyond the span changes the cost of every solution by the same amount.
    bound = holding(np.clip(holding(soft.bound, span + peak(soft.bound)), -span - 1, span), span)
    (of_y, rank_y), (of_x, rank_x) = (spread(tops[side] + 1) for side in (soft.right, soft.left))
    e = np.concatenate([of_y, of_x])
    x, y, b = soft.left[e], soft.right[e], bound[e]
    t = np.concatenate(
        [
            clauses.level(soft.right[of_y], rank_y),
            clauses.level(soft.left[of_x], rank_x) - bound[of_x],
        ]
    )
    i, j = clauses.rank(x, t + b), clauses.rank(y, t)
    listed_twice = (np.arange(len(e)) >= len(of_y)) & (clauses.level(y, np.maximum(j, 0)) == t)
    matters = (j >= 0) & (i < tops[x]) & ~listed_twice
    e, x, y, b, t, i, j = (each[matters] for each in (e, x, y, b, t, i, j))
    end, y_at_top = clauses.level(x, i + 1) - b, j == tops[y]
    end = np.where(y_at_top, end, np.minimum(end, clauses.level(y, np.minimum(j + 1, tops[y]))))
    size = (peak(soft.weight) + 1) * (2 * span + 2)
    return (
        np.where(y_at_top, SOURCE, clauses.base[y] + j + 1),
        np.where(i < 0, SINK, clauses.base[x] + i + 1),
        holding(soft.weight, size)[e] * holding(end - t, size),
    )
