"""Time windows, in the shapes of Sartori, Smet and Vanden Berghe's benchmark set.

Each unknown has its k values in ten windows of its own, and there are six constraints to an
unknown, around a hidden solution. Gaps are as long as windows on average.
"""

import math

import numpy as np

from ..solvers.model.numbers.rationals import Array
from .recipe import Draft, Recipe, neighbours, random_pairs

WINDOWS, DEGREE = 10, 6


def build(recipe: Recipe) -> Draft:
    n, k, draw = recipe.n, recipe.k, recipe.draw
    count = min(WINDOWS, k)
    lengths = np.tile(np.diff(np.arange(count + 1) * k // count), (n, 1))
    if recipe.values[1] > 1:  # uneven: each window of a pair lends the other some of its values
        lent = draw.below(lengths[:, : count - 1 : 2].ravel(), n * (count // 2)).reshape(n, -1)
        lengths[:, : count - 1 : 2] -= lent
        lengths[:, 1::2] += lent
    high = np.cumsum(lengths + 1 + draw.below(2 * k // count, n * count).reshape(n, count), axis=1)
    low, everyone = high - lengths + 1, np.arange(n)
    window = draw.below(count, n)
    hidden = low[everyone, window] + draw.below(lengths[everyone, window], n)

    left, right = _pairs(recipe)
    spare = np.maximum(draw.below(k, len(left)) - k // 2, 0)
    if recipe.variant == "path":
        spare[: n - 1] = 0
    bounds = hidden[left] - hidden[right] + spare
    if not recipe.feasible:
        # A chain of three that leaves its last unknown one short of its lowest value.
        chain = draw.permutation(n)[:4]
        levels = np.append(high[chain[:3], [-1, 2 * count // 3, count // 3]], low[chain[3], 0] - 1)
        left, right = np.append(left, chain[1:]), np.append(right, chain[:-1])
        bounds = np.append(bounds, np.diff(levels))
    if recipe.variant == "path":
        number, order = draw.permutation(n), draw.permutation(len(left))
        left, right, bounds = number[left[order]], number[right[order]], bounds[order]
        low, high = low[np.argsort(number)], high[np.argsort(number)]
    windows = np.arange(n + 1) * count, low.ravel(), high.ravel()
    return Draft(n, left, right, bounds, range(1), windows=windows)


def _pairs(recipe: Recipe) -> tuple[Array, Array]:
    n, draw = recipe.n, recipe.draw
    left = right = np.empty(0, np.int64)
    if recipe.variant == "path":
        left, right = np.arange(1, n), np.arange(n - 1)
    elif recipe.variant == "grid":
        left, right = neighbours(n, min(math.isqrt(n), 16))
    more, others = random_pairs(draw, n, DEGREE * n - len(left))
    if recipe.variant != "random":  # the rest join unknowns that are near, which keeps the shape
        others = (more + 1 + draw.below(min(n - 1, 32), len(more))) % n
    return np.append(left, more), np.append(right, others)
