"""Setup and hold constraints of a pipeline with feedback, at its smallest period or just under.

Delays are drawn around a hidden schedule. One loop through all the stages has no slack, which
fixes the smallest period; every other path has at least one unit.
"""

import math

import numpy as np

from .recipe import Draft, Recipe, plant

UNITS = 10  # of delay, in a step between two even shifts


def build(recipe: Recipe) -> Draft:
    n, draw = recipe.n, recipe.draw
    stages = min(n, max(4, math.isqrt(n) // 4))
    width = n // stages

    # Most registers feed a few others; one in a hundred, like an enable, feeds dozens.
    fan_out = 1 + draw.below(5, n) + (draw.below(100, n) == 0) * draw.below(min(n, 64), n)
    launch = np.repeat(np.arange(n), fan_out)
    pairs = len(launch)
    feedback = draw.below(10, pairs) == 0
    hop = np.where(feedback, -draw.below(stages, pairs), 1)
    capture = (launch + hop * width + draw.below(17, pairs) - 8) % n
    loop = np.arange(stages) * width
    launch, capture = np.concatenate([launch, loop]), np.concatenate([capture, np.roll(loop, -1)])

    shifts, hidden = recipe.values * UNITS, plant(recipe, n) * UNITS
    hidden[loop] = shifts[(recipe.k - 1) // 2]
    span = int(shifts[-1])
    period = 4 * span
    skew = hidden[capture] - hidden[launch]
    longest = period + skew
    longest[:pairs] -= 1 + draw.below(UNITS + span // 4, pairs)
    shortest = np.maximum(skew, 0) + draw.below(span // 2, len(skew))
    shortest[pairs:] = span
    period -= not recipe.feasible

    left = np.stack([launch, capture], axis=1).ravel()
    right = np.stack([capture, launch], axis=1).ravel()
    return Draft(n, left, right, np.stack([period - longest, shortest], axis=1).ravel(), shifts)
