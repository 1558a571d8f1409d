"""Large instances, mostly from the families, on ladders of sizes that pass 2^8, 2^15 and 2^16.

A solver climbs a ladder no further than it can be expected to finish.
"""

from collections.abc import Iterator
from itertools import count
from random import Random
from typing import Any, NamedTuple

import numpy as np

from ...generators import generate
from ...solvers import System
from ...solvers.model.system import columns_of

RUNGS = (300, 3000, 36_000, 70_000)
PATIENCE_S = 2.0  # for one answer


class Ladder(NamedTuple):
    family: str
    grows: str  # the parameters that take the rung's size
    fixed: dict[str, Any]
    own_sets: bool = False


# The first few reach the top in each of n, m, k, degree and depth, in case time allows no more.
LADDERS = (
    Ladder("stars", "n", {}),
    Ladder("two-value", "n", {"m": 1}),
    Ladder("chain", "k", {"n": 12, "spacing": "uneven"}),
    Ladder("two-register", "n", {"k": 8}),
    Ladder("worst-case", "n", {"k": 3, "m": 1, "variant": "ladder"}),
    Ladder("worst-case", "k", {"n": 4, "m": 1}, own_sets=True),
    Ladder("chain", "n", {"k": 4}),
    Ladder("random", "n", {"k": 8}),
    Ladder("chain", "nk", {"variant": "friendly"}),
    Ladder("cycle", "k", {"n": 4, "variant": "gaps", "spacing": "uneven"}),
    Ladder("random", "m", {"n": 40, "k": 300}),
    Ladder("windows", "n", {"k": 100}, own_sets=True),
    Ladder("cycle", "n", {"k": 8}),
    Ladder("grid", "n", {"k": 16}),
    Ladder("clock", "n", {"k": 6}),
)


class Rung(NamedTuple):
    ladder: int
    size: int
    seed: int
    more: dict[str, Any]

    def build(self) -> System:
        family, grows, fixed, _ = LADDERS[self.ladder]
        if family == "stars":
            return _stars(self.size)
        sizes: dict[str, Any] = dict.fromkeys(grows, self.size)
        return generate(family, seed=self.seed, **(self.more | fixed | sizes)).system


def _stars(leaves: int) -> System:
    """One hub lies above all leaves and one below them. Each leaf's value needs its own
    constraints, and each hub's needs the last leaf, so no index or count can wrap unnoticed."""
    leaf, above, below = np.arange(2, leaves + 2), np.zeros(leaves, int), np.ones(leaves, int)
    bounds = -1 - leaf % 3
    bounds[-1] = -4
    return System.from_arrays(
        leaves + 2, np.r_[leaf, below], np.r_[above, leaf], np.r_[bounds, bounds], range(10)
    )


class Sizes(NamedTuple):
    n: int = 0
    m: int = 0
    k: int = 0
    degree: int = 0

    def including(self, system: System) -> "Sizes":
        columns = columns_of(system)
        degree = max(
            int(np.bincount(side).max(initial=0)) for side in (columns.left, columns.right)
        )
        return Sizes(*map(max, self, (system.n, system.m, system.k, degree)))

    def __str__(self) -> str:
        return ", ".join(f"{name} = {size:,}" for name, size in self._asdict().items())


def rungs(random: Random, own_sets: bool) -> Iterator[Rung]:
    """Every lowest rung, then each ladder to its top. Later rounds vary all that they can."""
    ladders = [i for i, ladder in enumerate(LADDERS) if own_sets or not ladder.own_sets]
    for round_ in count():
        stretch = random.uniform(0.9, 2) if round_ else 1
        sizes = [int(size * stretch) for size in RUNGS]
        varied = [
            (
                random.randrange(2**32),
                {
                    "feasible": False if round_ % 2 else None,
                    "spacing": "uneven" if round_ % 4 > 1 else "even",
                },
            )
            for _ in LADDERS
        ]
        yield from (Rung(i, sizes[0], *varied[i]) for i in ladders)
        yield from (Rung(i, size, *varied[i]) for i in ladders for size in sizes[1:])


class Pace:
    """One solver's last time on each ladder."""

    def __init__(self) -> None:
        self._last: dict[int, tuple[int, float]] = {}

    def note(self, rung: Rung, seconds: float) -> None:
        self._last[rung.ladder] = (rung.size, seconds)

    def could_finish(self, rung: Rung, limit: float) -> bool:
        """If its time grew no faster than the size."""
        size, seconds = self._last.get(rung.ladder, (rung.size, 0))
        return rung.size < size or seconds * rung.size / size < limit

    def should_finish(self, rung: Rung, limit: float) -> bool:
        """Whether a time-out would be a surprise: on the lowest rung, or with a threefold margin
        even if its time grew as the cube of the size."""
        size, seconds = self._last.get(rung.ladder, (rung.size, 0))
        return rung.size >= size and 3 * seconds * (rung.size / size) ** 3 < limit
