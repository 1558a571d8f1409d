"""The worst cases of Cherkassky, Georgiadis, Goldberg, Tarjan and Werneck (2009).

Each defeats one order of scanning. Their size `s` is the largest that n allows, and unknowns left
over are idle. The values are `0..6s`, whatever k is. An arc `u -> v` of length `w` says
`v - u <= w`. A padded variant has five times as many random arcs more, which never bind.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..solvers.model.numbers.rationals import Array
from .recipe import Draft, Recipe, random_pairs, shuffled

Arcs = list[tuple[Array | int, Array | int, Array | int]]  # tails, heads and lengths


def _bfct(s: int) -> Arcs:
    """Against a queue with subtree disassembly."""
    path, hub = np.arange(3 * s - 2), 3 * s - 2
    return [(path[:-1], path[1:], -1), (path[::3], hub, -1), (hub, hub + 1 + np.arange(s), -1)]


def _gor(s: int) -> Arcs:
    """Against Goldberg and Radzik's topological passes."""
    i, hub = np.arange(1, s), s
    path = (i - 1, i, np.where(i == 1, -3 * s, 1))
    return [path, (0, hub, -1), (i, hub, 2 * (s - i - 1)), (hub, hub + 1 + np.arange(s), -1)]


def _rd(s: int) -> Arcs:
    """Against taking the greatest fall first."""
    x, y, hub = np.arange(s), s + np.arange(s), 2 * s
    ladder: Arcs = [(x, y, -1), (y[:-1], x[1:], -1), (x[:-1], x[1:], -1)]
    return [*ladder, (y, hub, -1), (hub, hub + 1 + np.arange(s), -1)]


def _dfs(s: int) -> Arcs:
    """Against a depth-first order."""
    a, b = np.arange(s), s + np.arange(s)
    return [(a[:-1], a[1:], -1), (b[:-1], b[1:], -1), (a, b, -1), (b[:-1], a[1:], -1)]


class _Shape(NamedTuple):
    """It has `times * s + more` unknowns, and the last lies `depth(s)` under the first."""

    arcs: Callable[[int], Arcs]
    times: int
    more: int
    depth: Callable[[int], int]


_SHAPES = {
    "bfct": _Shape(_bfct, 4, -1, lambda s: 3 * s - 1),
    "gor": _Shape(_gor, 2, 1, lambda s: 2 * s + 3),
    "rd": _Shape(_rd, 3, 1, lambda s: 2 * s + 1),
    "dfs": _Shape(_dfs, 2, 0, lambda s: 2 * s - 1),
}
VARIANTS = (*_SHAPES, *(f"{name}-padded" for name in _SHAPES))


def build(recipe: Recipe) -> Draft:
    shape, times, more, depth = _SHAPES[recipe.variant.removesuffix("-padded")]
    s = (recipe.n - more) // times
    arcs = shape(s)
    if not recipe.feasible:  # a cycle of -1 back from the end of the longest path
        arcs.append((times * s + more - 1, 0, depth(s) - 1))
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
