"""A path on which each unknown is held under the one before, from the top value to the bottom."""

import numpy as np

from .recipe import Draft, Recipe, shuffled


def build(recipe: Recipe) -> Draft:
    n = recipe.n
    unknowns = np.arange(n)
    greatest = recipe.values[unknowns[::-1] * (recipe.k - 1) // (n - 1)]
    bounds = np.diff(greatest)
    if not recipe.feasible:
        bounds[-1] -= 1  # the conflict is the whole chain
    draft = Draft(n, unknowns[1:], unknowns[:-1], bounds, recipe.values, greatest)
    if recipe.variant == "reversed":
        return Draft(n, unknowns[:-1], unknowns[1:], bounds[::-1], recipe.values, greatest[::-1])
    return shuffled(recipe.draw, draft) if recipe.variant == "shuffled" else draft
