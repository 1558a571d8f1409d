"""Lengths that are not negative, hidden by a random potential, over a wide range of values.

The bound of `x - y` is a length plus `p[x] - p[y]`, so the potential `p` is a solution and no cycle
is negative, though about half the bounds are. Lengths reach a hundredth of the range, and those of
the Hamiltonian `path` are 0 to 2.
"""

import numpy as np

from .recipe import Draft, Recipe, neighbours, plant, random_pairs, shuffled

WIDTH = 16  # of the grid


def build(recipe: Recipe) -> Draft:
    n, draw, reach = recipe.n, recipe.draw, int(recipe.values[-1]) // 100 + 1
    grid = recipe.variant == "grid"
    left, right = neighbours(n, min(WIDTH, n // 2)) if grid else random_pairs(draw, n, 5 * n)
    lengths, hidden = draw.below(reach, len(left)), plant(recipe, n)
    if recipe.variant == "path":
        left[: n - 1], right[: n - 1] = np.arange(1, n), np.arange(n - 1)
        lengths[: n - 1] = draw.below(reach // 10_000 + 2, n - 1)
    if not recipe.feasible:  # a cycle of -1 through four unknowns in the middle of the range
        ring = draw.permutation(n)[:4]
        hidden[ring] = recipe.values[(recipe.k - 1) // 2]
        left, right = np.append(left, np.roll(ring, -1)), np.append(right, ring)
        lengths = np.append(lengths, [0, 0, 0, -1])
    draft = Draft(n, left, right, lengths + hidden[left] - hidden[right], recipe.values)
    return shuffled(draw, draft) if recipe.variant == "path" else draft
