"""What a family is given and what it returns, and the pieces that several families use."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..solvers.model.numbers.rationals import Array
from .draw import Draw


@dataclass(frozen=True)
class Recipe:
    n: int
    m: int | None
    variant: str
    feasible: bool
    values: Array  # ascending integers from 0
    draw: Draw

    @property
    def k(self) -> int:
        return len(self.values)


class Draft(NamedTuple):
    n: int
    left: Array
    right: Array
    bounds: Array
    values: Array | range
    greatest: Array | None = None  # if the construction fixes it, for a feasible recipe
    value_sets: dict[int, Array] | None = None
    windows: tuple[Array, Array, Array] | None = None  # in place of the values


def plant(recipe: Recipe, n: int) -> Array:
    """A hidden solution. At most a quarter of it is at the top, so that most unknowns move."""
    index = recipe.draw.below(recipe.k, n)
    if recipe.k < 4:
        index = np.minimum(index, recipe.draw.below(recipe.k, n))
    return recipe.values[index]


def slack(recipe: Recipe, size: int) -> Array:
    """How far constraints are from tight at the hidden solution: half not at all, the others by
    up to a quarter of the span."""
    reach = max(1, int(recipe.values[-1]) // 4)
    loose = recipe.draw.below(2 * reach, size) - reach + 1
    return np.maximum(loose, 0, out=loose)


def shuffled(draw: Draw, draft: Draft) -> Draft:
    """The same system with its unknowns renumbered and its constraints in a random order."""
    number, order = draw.permutation(draft.n), draw.permutation(len(draft.left))
    return draft._replace(
        left=number[draft.left[order]],
        right=number[draft.right[order]],
        bounds=draft.bounds[order],
        greatest=None if draft.greatest is None else draft.greatest[np.argsort(number)],
    )


def random_pairs(draw: Draw, n: int, m: int) -> tuple[Array, Array]:
    """Of two different unknowns each."""
    left = draw.below(n, m)
    return left, (left + 1 + draw.below(n - 1, m)) % n


def neighbours(n: int, width: int) -> tuple[Array, Array]:
    """The pairs of a grid, row by row, each way."""
    cell = np.repeat(np.arange(n), 2)
    downward = np.tile([False, True], n)
    neighbour = cell + np.where(downward, width, 1)
    inside = (neighbour < n) & (downward | (neighbour % width != 0))
    pairs = np.stack([cell[inside], neighbour[inside]], axis=1)
    return pairs.ravel(), pairs[:, ::-1].ravel()
