"""Instances that drive `naive` to about kmn work and `worklist` to about km.

A driver lowers a hub one value at a time, k times. Each time, every follower has to come down one
value too. That makes the worklist visit all the constraints among the followers, and makes naive
pass them all, for each follower, before it finds one that is violated.

The `ladder` driver is a chain listed from its far end, which a good order solves at once. The
`ratchet` driver is two equal unknowns whose sets meet only at the bottom, which no order avoids.
"""

import numpy as np

from .recipe import Draft, Recipe


def build(recipe: Recipe) -> Draft:
    n, k, values, draw = recipe.n, recipe.k, recipe.values, recipe.draw
    greatest, value_sets = np.zeros(n, np.int64), None
    if recipe.variant == "ladder":
        size = k if recipe.feasible else k + 1
        greatest[:k] = values
        x = np.arange(size - 1)
        y, b = x + 1, np.full(size - 1, -1)
    else:
        size = 2
        x, y, b = np.array([0, 1]), np.array([1, 0]), np.zeros(2, np.int64)
        odd = np.concatenate([values[: int(recipe.feasible)], values[1::2]])
        value_sets = {0: values[::2], 1: odd}

    followers = np.arange(size, n)
    hubs = np.arange(1 if recipe.variant == "ladder" else 2)
    led, leader = np.tile(followers, len(hubs)), np.repeat(hubs, len(followers))
    padding = max((recipe.m or 5 * n) - len(led) - len(x), 0)
    gap = np.diff(values).max()
    left = np.concatenate([size + draw.below(n - size, padding), led, x])
    right = np.concatenate([size + draw.below(n - size, padding), leader, y])
    bounds = np.concatenate([np.full(padding, gap), np.zeros(len(led), np.int64), b])
    return Draft(n, left, right, bounds, values, greatest, value_sets)
