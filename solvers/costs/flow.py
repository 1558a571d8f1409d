"""A minimum cut for capacities of any size, on top of OR-Tools' maximum flow in 64 bits."""

from typing import Any

import numpy as np

from ..model.numbers.rationals import SAFE, Array, holding, peak

SOURCE, SINK = 0, 1


def source_side(tails: Array, heads: Array, capacities: Array) -> Array:
    """Return the nodes on the source's side of the minimum cut that has the fewest such nodes.

    The first `len(capacities)` arcs have those capacities, and the other arcs are unlimited. Some
    cut must be free of unlimited arcs.

    Capacities that are too large for 64 bits are handled by scaling. A phase drops their lowest
    bits and finds a maximum flow for what is left. The flow that is still missing is then at most
    one dropped unit for each arc, so the next phase can keep more bits. The last phase
    keeps all of them, and is exact.
    """
    limited = len(capacities)
    # This exceeds the maximum flow, so it serves as the capacity of an unlimited arc.
    enough = int(holding(capacities, peak(capacities) * limited).sum()) + 1
    unlimited = holding(np.ones(len(tails) - limited, np.int64), enough) * enough
    room = np.concatenate([holding(capacities, enough), unlimited])
    if enough >= SAFE:  # later phases must be able to send flow back
        tails, heads = np.concatenate([tails, heads]), np.concatenate([heads, tails])
        room = np.concatenate([room, np.zeros_like(room)])
    while enough >= SAFE:
        unit = enough // SAFE + 1
        network = _solved(tails, heads, np.minimum(room, enough) // unit)
        flow = network.flows(np.arange(len(room))).astype(object) * unit
        room = room - flow + np.roll(flow, len(room) // 2)
        enough = unit * len(room) + 1
    network = _solved(tails, heads, np.minimum(room, enough))
    return np.array(network.get_source_side_min_cut(), np.int64)


def _solved(tails: Array, heads: Array, capacities: Array) -> Any:
    from ortools.graph.python import max_flow

    network: Any = max_flow.SimpleMaxFlow()
    network.add_arcs_with_capacity(tails, heads, capacities.astype(np.int64, copy=False))
    network.add_arc_with_capacity(SOURCE, SINK, 0)  # so that both nodes exist
    if (status := network.solve(SOURCE, SINK)) != network.OPTIMAL:
        raise RuntimeError(f"OR-Tools' maximum flow ended with {status}")
    return network
