"""One cycle through all the unknowns, or a short negative one inside a random system."""

from dataclasses import replace

import numpy as np

from . import random
from .recipe import Draft, Recipe, shuffled


def build(recipe: Recipe) -> Draft:
    if recipe.variant == "embedded":
        return _embedded(recipe)
    n, k, values = recipe.n, recipe.k, recipe.values
    unknowns, half = np.arange(n), n // 2
    if recipe.variant == "gaps":
        # The two halves must differ by exactly 1, and no two values do.
        values = values if np.diff(values).min() > 1 else 2 * values
        greatest, bounds = None, np.zeros(n, np.int64)
        bounds[0], bounds[half] = -1, 1
    else:
        # Down from the top value and up again. A negative cycle stays shallow, to be walked down.
        depth = (k - 1) // 4 if recipe.variant == "negative" else k - 1
        height = np.maximum(half - unknowns, 0)
        height[-1] = half if n > 8 else height[-1]
        greatest = values[k - 1 - depth + height * depth // half]
        bounds = np.roll(greatest, -1) - greatest
        if not recipe.feasible:
            bounds[half - 1] -= 1
        bounds[-1] += (recipe.variant == "positive") + (
            not recipe.feasible and recipe.variant != "negative"
        )
    return shuffled(
        recipe.draw, Draft(n, np.roll(unknowns, -1), unknowns, bounds, values, greatest)
    )


def _embedded(recipe: Recipe) -> Draft:
    """Four new unknowns on a cycle of weight -1, which drags the rest of the system down."""
    size = recipe.n - 4
    host = random.build(replace(recipe, n=size, variant="sparse", feasible=True))
    ring = size + np.arange(4)
    left = np.concatenate([host.left, np.roll(ring, -1), recipe.draw.below(size, 4)])
    right = np.concatenate([host.right, ring, ring])
    bounds = np.concatenate([host.bounds, [0, 0, 0, -1], np.zeros(4, np.int64)])
    return shuffled(recipe.draw, Draft(recipe.n, left, right, bounds, recipe.values))
