"""Minimum cuts and cheapest flows for capacities of any size, on OR-Tools' flows in 64 bits."""

from typing import Any

import numpy as np

from ..model.numbers.rationals import SAFE, Array, holding, peak
from ..model.result import Status
from .objective import Unsolved

SOURCE, SINK = 0, 1


def source_side(tails: Array, heads: Array, capacities: Array) -> Array:
    """Return the nodes on the source's side of a minimum cut, choosing the smallest such side.

    The first `len(capacities)` arcs have those capacities, and the other arcs are unlimited. There
    must be a cut that crosses no unlimited arc.

    Capacities that are too large for 64 bits are handled by scaling, in phases. A phase rounds the
    remaining capacities down to multiples of a large unit, and finds a maximum flow for those. The
    flow that is still missing is then at most one unit for each arc, so the next phase can use a
    smaller unit. The last phase does not round, and is exact.
    """
    limited = len(capacities)
    # This exceeds the maximum flow, so it serves as the capacity of an unlimited arc.
    flow_limit = int(holding(capacities, peak(capacities) * limited).sum()) + 1
    unlimited = holding(np.ones(len(tails) - limited, np.int64), flow_limit) * flow_limit
    residual = np.concatenate([holding(capacities, flow_limit), unlimited])
    if flow_limit >= SAFE:  # add reverse arcs, so that a later phase can send flow back
        tails, heads = np.concatenate([tails, heads]), np.concatenate([heads, tails])
        residual = np.concatenate([residual, np.zeros_like(residual)])
    while flow_limit >= SAFE:
        unit = flow_limit // SAFE + 1
        network = _maximum_flow(tails, heads, np.minimum(residual, flow_limit) // unit)
        flow = network.flows(np.arange(len(residual))).astype(object) * unit
        residual = residual - flow + np.roll(flow, len(residual) // 2)
        flow_limit = unit * len(residual) + 1
    network = _maximum_flow(tails, heads, np.minimum(residual, flow_limit))
    return np.array(network.get_source_side_min_cut(), np.int64)


def _maximum_flow(tails: Array, heads: Array, capacities: Array) -> Any:
    """Find a maximum flow from SOURCE to SINK, and return OR-Tools' solved network."""
    from ortools.graph.python import max_flow

    network: Any = max_flow.SimpleMaxFlow()
    network.add_arcs_with_capacity(tails, heads, capacities.astype(np.int64, copy=False))
    network.add_arc_with_capacity(SOURCE, SINK, 0)  # so that both nodes exist
    if (status := network.solve(SOURCE, SINK)) != network.OPTIMAL:
        raise RuntimeError(f"OR-Tools' maximum flow ended with {status}")
    return network


def cheapest_flow(
    tails: Array, heads: Array, capacities: Array, costs: Array, supplies: Array
) -> Array:
    """Return the flow on each arc in a flow of least cost, or raise Unsolved for too large costs.

    Every node needs arcs to and from the last one that can carry twice all the supplies.

    Large capacities are scaled in phases, as for a cut. Rounding them and the supplies to a unit
    moves the best flow by at most a few units for each arc and node. So the next phase needs to
    change no arc's flow by more, and can use a smaller unit.
    """
    arcs, reach = len(tails), peak(capacities)
    largest = SAFE // (2 * arcs)  # the largest capacity for which no sum overflows
    if reach <= largest:
        return _cheapest_flow(tails, heads, capacities, costs, supplies)
    both_ways = np.concatenate([tails, heads]), np.concatenate([heads, tails])
    flow, unit = np.zeros(arcs, object), 0
    while unit != 1:
        unit = reach // largest + 1
        unmet = supplies.astype(object)
        np.subtract.at(unmet, tails, flow)
        np.add.at(unmet, heads, flow)
        rounded = unmet // unit
        rounded[-1] -= rounded.sum()
        room = np.minimum(np.concatenate([capacities - flow, flow]), reach) // unit
        change = _cheapest_flow(*both_ways, room, np.concatenate([costs, -costs]), rounded)
        flow += (change[:arcs] - change[arcs:]).astype(object) * unit
        reach = 4 * (arcs + len(supplies)) * unit
    return flow


def _cheapest_flow(
    tails: Array, heads: Array, capacities: Array, costs: Array, supplies: Array
) -> Array:
    from ortools.graph.python import min_cost_flow

    network: Any = min_cost_flow.SimpleMinCostFlow()
    ends = tails.astype(np.int32), heads.astype(np.int32)
    arcs = network.add_arcs_with_capacity_and_unit_cost(*ends, capacities.astype(np.int64), costs)
    network.set_nodes_supplies(np.arange(len(supplies), dtype=np.int32), supplies.astype(np.int64))
    if (status := network.solve()) != network.OPTIMAL:
        raise Unsolved(Status.UNSUPPORTED, f"OR-Tools' flow in 64 bits ended with {status.name}")
    return network.flows(arcs)
