"""Two values: the implications that a 2-SAT solver would see, and a few forced unknowns."""

import numpy as np

from .recipe import Draft, Recipe, shuffled


def build(recipe: Recipe) -> Draft:
    """A tree of implications pulls three quarters of the unknowns down from one forced root."""
    n, draw = recipe.n, recipe.draw
    low = n * 3 // 4
    greatest = np.where(np.arange(n) < low, 0, 1)
    child = np.arange(1, low)
    parent = child - 1 - draw.below(np.maximum(child // 2, 1), low - 1)

    extra = max((recipe.m or 3 * n) - low, 0)
    x, y = draw.below(n, extra), draw.below(n, extra)
    x, y = np.where(greatest[x] > greatest[y], (y, x), (x, y))
    # Unknown 0 is forced low by the last. To be infeasible, a far leaf is also forced high.
    forced = [(0, n - 1)] + ([] if recipe.feasible else [(low // 2, low - 1)])
    left = np.concatenate([child, x, [pair[0] for pair in forced]])
    right = np.concatenate([parent, y, [pair[1] for pair in forced]])
    bounds = np.concatenate([np.zeros(low - 1 + extra, np.int64), np.full(len(forced), -1)])
    return shuffled(draw, Draft(n, left, right, bounds, recipe.values, recipe.values[greatest]))
