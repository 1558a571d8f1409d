"""Constraints between random pairs of unknowns, around a hidden solution."""

import math

import numpy as np

from ..solvers import Status, System, solve
from ..solvers.model.numbers.rationals import Array
from .recipe import Draft, Recipe, plant, random_pairs, slack


def build(recipe: Recipe) -> Draft:
    n, draw = recipe.n, recipe.draw
    m = recipe.m or n * (max(5, math.isqrt(n)) if recipe.variant == "dense" else 5)
    hidden = plant(recipe, n)
    left, right = random_pairs(draw, n, m)
    spare = slack(recipe, m)
    if recipe.variant == "threshold" or not recipe.feasible:
        # A tight path from the top value to the bottom one, which leaves no room to spare.
        path = draw.permutation(n)[: min(n, m + 1, 12)]
        hidden[path] = recipe.values[np.arange(len(path))[::-1] * (recipe.k - 1) // (len(path) - 1)]
        slots = np.arange(len(path) - 1) * (m // (len(path) - 1))
        left[slots], right[slots], spare[slots] = path[1:], path[:-1], 0
        if recipe.variant != "threshold":
            spare[slots[len(slots) // 2]] = -1
    draft = Draft(n, left, right, hidden[left] - hidden[right] + spare, recipe.values)
    return _at_threshold(recipe, draft) if recipe.variant == "threshold" else draft


def _at_threshold(recipe: Recipe, draft: Draft) -> Draft:
    """Tighten constraints by 1 in a random order, up to or just past the last feasible system."""
    turn = recipe.draw.permutation(len(draft.left))
    turn[draft.bounds < 0] += len(turn)  # last, since one of these may be a conflict by itself

    def tightened(count: int) -> Array:
        return draft.bounds - (turn < count)

    feasible, infeasible = 0, 2 * len(turn)
    while infeasible - feasible > 1:
        middle = (feasible + infeasible) // 2
        system = System.from_arrays(
            draft.n, draft.left, draft.right, tightened(middle), draft.values
        )
        if solve(system).status == Status.FEASIBLE:
            feasible = middle
        else:
            infeasible = middle
    return draft._replace(bounds=tightened(feasible if recipe.feasible else infeasible))
