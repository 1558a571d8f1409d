"""The cheapest solution as a minimum cut (Hochbaum and Naor 1994; Ishikawa 2003).

The network has a node for each statement "x <= v", where v is any value of x but its greatest.
A cut makes the statements on the source's side true, and the others false. An arc from `a` to `b`
is cut when `a` is true and `b` is false. A hard constraint therefore becomes arcs of unlimited
capacity, and a cost becomes arcs whose capacity is its price. Among the minimum cuts, the one with
the fewest true statements gives the greatest of the cheapest solutions.
"""

import numpy as np

from ..model import limits
from ..model.errors import excerpt
from ..model.numbers.rationals import Array, holding, peak
from ..model.result import Status
from ..model.sets.grid import Grid
from ..model.sets.order_clauses import OrderClauses
from ..model.sets.windows import spread
from .flow import SINK, SOURCE, source_side
from .objective import Objective, Soft, Unsolved

PricedArcs = tuple[Array, Array, Array]  # tails, heads and capacities


def arcs_needed(grid: Grid, *soft_sides: Array) -> int:
    """Return an upper limit on the number of arcs in the network, without building it.

    `soft_sides` are arrays of the left and the right unknowns of the soft constraints.
    """
    unknowns = np.concatenate([np.arange(grid.n), *soft_sides])
    sizes = holding(grid.sets.sizes(grid.n), grid.sets.k * len(unknowns))
    return OrderClauses.size(grid) + int(sizes[unknowns].sum())


def refuse_large_network(arcs: int, advice: str) -> None:
    """Raise Unsolved if `arcs` is over the limit. `advice` tells the user what to do instead."""
    if arcs > limits.ARCS:
        count = f"{arcs:,}" if arcs < 10**18 else excerpt(arcs, 20)
        reason = f"the minimum cut would need {count} arcs, and its limit is {limits.ARCS:,}"
        raise Unsolved(Status.UNSUPPORTED, f"{reason}; {advice}")


def cheapest_by_cut(grid: Grid, objective: Objective) -> Array:
    """Return the levels of the cheapest solution, or of the greatest such solution in a tie.

    The system must be feasible, and the caller must have checked the network's size with
    `refuse_large_network`.
    """
    clauses = OrderClauses(grid)
    # The statements are the literals of `clauses`, and literal `i` is node `i + 1`. In "a implies
    # b", a = 0 stands for true, which is the source, and b = 0 for false, which is the sink.
    a, b = clauses.implications().T
    hard = np.where(a == 0, SOURCE, a + 1), np.where(b == 0, SINK, b + 1)
    priced = zip(_value_arcs(clauses, objective), _soft_arcs(clauses, objective.soft), strict=True)
    tails, heads, capacities = map(np.concatenate, priced)
    true_nodes = source_side(np.append(tails, hard[0]), np.append(heads, hard[1]), capacities)
    # Each true statement about an unknown puts it one rank further below its greatest value.
    owner = spread(clauses.tops)[0][true_nodes[true_nodes != SOURCE] - 2]
    return clauses.level(np.arange(grid.n), clauses.tops - np.bincount(owner, minlength=grid.n))


def _value_arcs(clauses: OrderClauses, objective: Objective) -> PricedArcs:
    """Return the arcs for the weights and the tables of costs.

    Making "x <= v" true moves x down to v from the next greater value. The statement's price is the
    resulting change in cost. A positive price becomes an arc to the sink, which is cut if the
    statement is true. A negative price becomes an arc from the source, which is cut if it is false.
    """
    unknown, rank = spread(clauses.tops)
    weights, tabled, table, _ = objective
    size = peak(weights) * clauses.grid.sets.span + 2 * peak(table) + peak(weights)
    price = holding(np.zeros(len(unknown), np.int64), size)
    if weights.any():
        gap = clauses.level(unknown, rank + 1) - clauses.level(unknown, rank)
        price -= holding(weights, size)[unknown] * holding(gap, size)
    owner, rank = spread(clauses.tops[tabled])
    # Each unknown has one more table entry than literals, so `owner` is the offset between them.
    entry, table = np.arange(len(owner)) + owner, holding(table, size)
    price[clauses.base[tabled][owner] + rank - 1] += table[entry] - table[entry + 1]
    node = np.flatnonzero(price) + 2
    price = price[price != 0]
    return np.where(price < 0, SOURCE, node), np.where(price < 0, node, SINK), abs(price)


def _soft_arcs(clauses: OrderClauses, soft: Soft) -> PricedArcs:
    """Return the arcs for the soft constraints.

    The violation `max(0, x - y - b)` is the length of the interval of all `t` with `y <= t` and
    `x > t + b`. These two statements change only where `t` is a value of `y`, or `t + b` is a value
    of `x`. Such points divide the line into pieces. Each piece gets an arc from "y <= t" to
    "x <= t + b", whose capacity is the piece's length times the constraint's weight.
    """
    tops, span = clauses.tops, clauses.grid.sets.span
    # Clipping a bound to the span changes the cost of every solution by the same amount.
    bound = holding(np.clip(holding(soft.bound, span + peak(soft.bound)), -span - 1, span), span)
    # There is one entry for each piece: `e` is its soft constraint, and `t` is where it starts.
    (of_y, rank_y), (of_x, rank_x) = (spread(tops[side] + 1) for side in (soft.right, soft.left))
    e = np.concatenate([of_y, of_x])
    x, y, b = soft.left[e], soft.right[e], bound[e]
    t = np.concatenate(
        [
            clauses.level(soft.right[of_y], rank_y),
            clauses.level(soft.left[of_x], rank_x) - bound[of_x],
        ]
    )
    # `i` and `j` are the ranks of the greatest x <= t + b and the greatest y <= t, or -1 for none.
    i, j = clauses.rank(x, t + b), clauses.rank(y, t)
    listed_twice = (np.arange(len(e)) >= len(of_y)) & (clauses.level(y, np.maximum(j, 0)) == t)
    # An arc can be cut only if "y <= t" can be true and "x <= t + b" can be false.
    matters = (j >= 0) & (i < tops[x]) & ~listed_twice
    e, x, y, b, t, i, j = (each[matters] for each in (e, x, y, b, t, i, j))
    end = clauses.level(x, i + 1) - b
    y_at_top = j == tops[y]
    end = np.where(y_at_top, end, np.minimum(end, clauses.level(y, np.minimum(j + 1, tops[y]))))
    size = (peak(soft.weight) + 1) * (2 * span + 2)
    return (
        np.where(y_at_top, SOURCE, clauses.base[y] + j + 1),
        np.where(i < 0, SINK, clauses.base[x] + i + 1),
        holding(soft.weight, size)[e] * holding(end - t, size),
    )
