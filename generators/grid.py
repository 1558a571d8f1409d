"""A grid, row by row, with a constraint each way between neighbours, around a hidden solution."""

import math

import numpy as np

from .recipe import Draft, Recipe, neighbours, plant, slack


def build(recipe: Recipe) -> Draft:
    n, width = recipe.n, math.isqrt(recipe.n)
    left, right = neighbours(n, width)
    hidden, spare = plant(recipe, n), slack(recipe, len(left))
    if not recipe.feasible:
        # The border of a square in the middle is tight clockwise, but for one bound 1 too small.
        side = max(1, width // 4)
        moves = np.repeat([1, width, -1, -width], side)
        ring = (width - side) // 2 * (width + 1) + np.cumsum(moves)
        following = np.full(n, -1)
        following[ring] = np.roll(ring, -1)
        hidden[ring] = recipe.values[(recipe.k - 1) // 2]
        slots = np.flatnonzero(following[right] == left)
        spare[slots] = 0
        spare[slots[0]] = -1
    return Draft(n, left, right, hidden[left] - hidden[right] + spare, recipe.values)
