"""Timing a netlist: the shortest and the longest path between each pair of its registers."""

from collections.abc import Mapping
from fractions import Fraction

import numpy as np

from ...kernels.adjacency import group
from ...kernels.jit import Kernel
from ...model.errors import InputError, warn
from ...model.numbers.exact import Number
from ...model.numbers.rationals import Array, Rationals, holding
from ..model.circuit import IO, Pairs
from .netlist import WIRE, Netlist

DEFAULT = "DEFAULT"  # the key whose delay applies to every gate type without a delay of its own


def register_pairs(netlist: Netlist, delays: Mapping[str, Number], io: bool) -> Pairs:
    """Return every pair of registers that a path joins, with its shortest and longest delay.

    `delays` maps gate types to their delays. If `io` is true, the inputs and outputs together count
    as one more register.

    In the graph that is searched, each register has one node where paths start and another where
    they end, and each gate has one node. No register reaches a constant or an undriven net, so
    these start no path.
    """
    if not netlist.registers:
        raise InputError("has no flip-flops, so there is no clock to schedule")
    if IO in netlist.registers:
        raise InputError(f"a register is named {IO}, which stands for the inputs and outputs")
    names = [*netlist.registers, *([IO] if io else [])]
    count = len(names)
    # The first `count` nodes launch, the next `count` capture, and the gates follow. The last node
    # stands for the undriven nets, and for the inputs too if they do not count.
    node = {net: i for i, net in enumerate(netlist.registers)}
    node |= {net: 2 * count + i for i, net in enumerate(netlist.gates)}
    size = 2 * count + len(netlist.gates) + 1
    node |= dict.fromkeys(netlist.inputs, count - 1 if io else size - 1)

    arcs = [(net, node[output]) for output, gate in netlist.gates.items() for net in gate.inputs]
    arcs += [(net, count + i) for i, nets in enumerate(netlist.registers.values()) for net in nets]
    arcs += [(net, 2 * count - 1) for net in (netlist.outputs if io else [])]
    if undriven := list(dict.fromkeys(net for net, _ in arcs if net not in node)):
        nets = (
            "1 undriven net starts"
            if len(undriven) == 1
            else f"{len(undriven)} undriven nets start"
        )
        warn(f"{nets} no path: {', '.join(undriven[:3])}" + (", ..." if len(undriven) > 3 else ""))
    tails = np.array([node.get(net, size - 1) for net, _ in arcs], np.uint32)
    heads = np.array([head for _, head in arcs], np.uint32)

    delay, scale = _node_delays(netlist, delays, count)
    _time_cones.charge(count * len(arcs))
    compiled = delay.dtype != object and _time_cones.repays()
    start, order = group(tails, size)
    heads = heads[order]
    if (unsortable := _on_or_after_loop.pick(compiled)(start, heads)).any():
        raise _loop_error(netlist, {net for net in netlist.gates if unsortable[node[net]]})

    # The number of pairs is not known in advance. Each block has room for at least 64 launches.
    blocks, launch = [], 0
    while launch < count:
        ends, times = np.empty((64 * count, 2), np.uint32), np.empty((64 * count, 2), delay.dtype)
        launch, found = _time_cones.pick(compiled)(start, heads, delay, count, launch, ends, times)
        blocks.append((ends[:found], times[:found]))
    ends, times = map(np.concatenate, zip(*blocks, strict=True))
    if not len(ends):
        warn("no path leads from one register to another, so any period will do")
    order = np.lexsort((ends[:, 1], ends[:, 0]))
    shortest, longest = (Rationals.ratio(side[order], scale) for side in times.T)
    return Pairs.of(names, ends[order], shortest, longest)


def _node_delays(netlist: Netlist, delays: Mapping[str, Number], count: int) -> tuple[Array, int]:
    """Return each node's delay, scaled to a whole number, and the scale factor."""
    types = list(dict.fromkeys(gate.type for gate in netlist.gates.values()))
    if unused := sorted(set(delays) - {DEFAULT, *types}):
        warn(f"no gate has the type {', '.join(unused)}; its types are {', '.join(types)}")
    given = Rationals.of([0 if t == WIRE else delays.get(t, delays.get(DEFAULT, 1)) for t in types])
    scale = given.scale()
    by_type = dict(zip(types, given.in_steps(Fraction(1, scale)).tolist(), strict=True))
    column = [0] * (2 * count) + [by_type[gate.type] for gate in netlist.gates.values()] + [0]
    return holding(np.array(column, object), sum(column)), scale


def _loop_error(netlist: Netlist, unsortable: set[str]) -> InputError:
    """Return an error that lists the nets of one combinational loop.

    `unsortable` holds the gates on or after a loop. Each has an input that is also in the set, so
    following such inputs backwards must come to a loop.
    """
    net = next(net for net in netlist.gates if net in unsortable)
    seen = {}
    while net not in seen:
        seen[net] = len(seen)
        net = next(each for each in netlist.gates[net].inputs if each in unsortable)
    loop = [net, *list(seen)[seen[net] :][::-1]]
    shown = loop if len(loop) <= 9 else [*loop[:6], f"... {len(loop) - 7:,} more", net]
    return InputError(f"line {netlist.driven_at[net]}: a combinational loop: {' -> '.join(shown)}")


@Kernel
def _on_or_after_loop(start: Array, heads: Array) -> Array:
    """Return a mask of the nodes that a topological sort never reaches.

    These are the nodes on a loop or downstream of one. The successors of node `v` are
    `heads[start[v] : start[v + 1]]`.
    """
    size = len(start) - 1
    waiting, ready, count = np.zeros(size, np.int64), np.empty(size, np.uint32), 0
    for head in heads:
        waiting[head] += 1
    for v in range(size):
        if waiting[v] == 0:
            ready[count] = v
            count += 1
    while count:
        count -= 1
        v = ready[count]
        for slot in range(start[v], start[v + 1]):
            waiting[heads[slot]] -= 1
            if waiting[heads[slot]] == 0:
                ready[count] = heads[slot]
                count += 1
    return waiting > 0


@Kernel
def _time_cones(
    start: Array, heads: Array, delay: Array, count: int, first: int, ends: Array, times: Array
) -> tuple[int, int]:
    """Time the fan-out cone of each launching node, starting with node `first`.

    Each pair fills a row of `ends` with its launching and capturing register, and a row of `times`
    with its shortest and longest delay. Stop when the next cone's pairs might not fit. Return the
    next launching node to time, and the number of rows that were filled.
    """
    waiting, stack = np.zeros(len(delay), np.int32), np.empty(len(delay), np.uint32)
    early, late = delay.copy(), delay.copy()
    infinite = delay.sum()  # no path is longer
    found = 0
    for launch in range(first, count):
        if found + count > len(ends):
            return launch, found
        stack[0], depth = launch, 1
        while depth:  # count each node's inputs within the cone
            depth -= 1
            v = stack[depth]
            for slot in range(start[v], start[v + 1]):
                w = heads[slot]
                waiting[w] += 1
                if waiting[w] == 1:
                    early[w], late[w], stack[depth] = infinite, 0, w
                    depth += 1
        stack[0], depth = launch, 1
        while depth:  # visit the cone in topological order
            depth -= 1
            v = stack[depth]
            if count <= v < 2 * count:
                ends[found, 0], ends[found, 1] = launch, v - count
                times[found, 0], times[found, 1] = early[v], late[v]
                found += 1
            for slot in range(start[v], start[v + 1]):
                w = heads[slot]
                early[w] = min(early[w], early[v] + delay[w])
                late[w] = max(late[w], late[v] + delay[w])
                waiting[w] -= 1
                if waiting[w] == 0:
                    stack[depth] = w
                    depth += 1
    return count, found
