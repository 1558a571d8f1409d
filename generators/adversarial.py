"""The `adversarial` family: worst cases for shortest-path algorithms.

The published variants are those of Cherkassky, Georgiadis, Goldberg, Tarjan and Werneck (2009).
Each is a graph that defeats one order of scanning the nodes. An arc `u -> v` of length `w`
is the constraint `v - u <= w`. A graph's size parameter `s` is the largest that n allows, and any
unknowns left over are not part of the graph. The values are `0..6s`, whatever k is.

A `-padded` variant adds five random arcs for each arc of the graph. Their length is `6s`, so no
assignment violates them.

The other variants are patterns. They keep their own order, since that is part of what is hard.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..solvers.model.numbers.rationals import Array
from .patterns.language import Rule
from .patterns.shapes import SHAPES
from .recipe import Draft, Recipe, random_pairs, shuffled

# Groups of arcs, each as (tails, heads, lengths). A single number applies to its whole group.
Arcs = list[tuple[Array | int, Array | int, Array | int]]


def _bfct(s: int) -> Arcs:
    """Return the arcs that defeat Bellman-Ford with a queue and subtree disassembly."""
    path, hub = np.arange(3 * s - 2), 3 * s - 2
    return [(path[:-1], path[1:], -1), (path[::3], hub, -1), (hub, hub + 1 + np.arange(s), -1)]


def _gor(s: int) -> Arcs:
    """Return the arcs that defeat Goldberg and Radzik's passes in topological order."""
    i, hub = np.arange(1, s), s
    path = (i - 1, i, np.where(i == 1, -3 * s, 1))
    return [path, (0, hub, -1), (i, hub, 2 * (s - i - 1)), (hub, hub + 1 + np.arange(s), -1)]


def _rd(s: int) -> Arcs:
    """Return the arcs that defeat scanning first the node whose value has dropped the most."""
    x, y, hub = np.arange(s), s + np.arange(s), 2 * s
    ladder: Arcs = [(x, y, -1), (y[:-1], x[1:], -1), (x[:-1], x[1:], -1)]
    return [*ladder, (y, hub, -1), (hub, hub + 1 + np.arange(s), -1)]


def _dfs(s: int) -> Arcs:
    """Return the arcs that defeat scanning in depth-first order."""
    a, b = np.arange(s), s + np.arange(s)
    return [(a[:-1], a[1:], -1), (b[:-1], b[1:], -1), (a, b, -1), (b[:-1], a[1:], -1)]


class _Shape(NamedTuple):
    """A graph as a function of its size parameter `s`.

    It has `nodes_per_s * s + extra_nodes` nodes. The shortest path from the first node to the last
    has the length `-depth(s)`.
    """

    arcs: Callable[[int], Arcs]
    nodes_per_s: int
    extra_nodes: int
    depth: Callable[[int], int]


_SHAPES = {
    "bfct": _Shape(_bfct, 4, -1, lambda s: 3 * s - 1),
    "gor": _Shape(_gor, 2, 1, lambda s: 2 * s + 3),
    "rd": _Shape(_rd, 3, 1, lambda s: 2 * s + 1),
    "dfs": _Shape(_dfs, 2, 0, lambda s: 2 * s - 1),
}
PUBLISHED = (*_SHAPES, *(f"{name}-padded" for name in _SHAPES))
# For each pattern, a constraint from the end of a negative path back to its start.
_CLOSING_RULES = {
    "ladder": Rule("b[0]", "b[-1]"),
    "feedback": Rule("d[0]", "a[-1]"),
    "exponential": Rule("c[0]", "a[-1]"),
    "exponential-dfs": Rule("c[0]", "a[-1]"),
}
VARIANTS = (*PUBLISHED, *_CLOSING_RULES)


def build(recipe: Recipe) -> Draft:
    return _published(recipe) if recipe.variant in PUBLISHED else _from_pattern(recipe)


def _from_pattern(recipe: Recipe) -> Draft:
    pattern = SHAPES[recipe.variant]
    if not recipe.feasible:
        pattern = replace(pattern, rules=(*pattern.rules, _CLOSING_RULES[recipe.variant]))
    length = (recipe.n - len(pattern.single_columns)) // len(pattern.long_columns)
    return pattern.draft(length, recipe.draw)._replace(n=recipe.n)


def _published(recipe: Recipe) -> Draft:
    shape = _SHAPES[recipe.variant.removesuffix("-padded")]
    s = (recipe.n - shape.extra_nodes) // shape.nodes_per_s
    arcs = shape.arcs(s)
    if not recipe.feasible:  # an arc back to the first node closes a cycle of weight -1
        last = shape.nodes_per_s * s + shape.extra_nodes - 1
        arcs.append((last, 0, shape.depth(s) - 1))
    right, left, bounds = (
        np.concatenate(each)
        for each in zip(
            *(np.broadcast_arrays(*map(np.atleast_1d, arc)) for arc in arcs), strict=True
        )
    )
    if recipe.variant.endswith("-padded"):
        heads, tails = random_pairs(recipe.draw, recipe.n, 5 * len(left))
        left, right = np.append(left, heads), np.append(right, tails)
        bounds = np.append(bounds, np.full(len(heads), 6 * s))
    return shuffled(recipe.draw, Draft(recipe.n, left, right, bounds, range(6 * s + 1)))
