"""Large systems, to find bugs that appear only once a size passes 2^8, 2^15 or 2^16.

A *ladder* is one kind of system, usually a family, generated at increasing sizes. A *rung* is one
system of a ladder. A solver is given a larger rung only if its time on the previous rung suggests
that it could finish.
"""

from collections.abc import Iterator
from itertools import count
from random import Random
from typing import Any, NamedTuple

import numpy as np

from ...generators import generate
from ...solvers import System
from ...solvers.model.system import columns_of

RUNGS = (300, 3000, 36_000, 70_000)  # the sizes of each ladder's rungs in the first round
LARGE_TIMEOUT_S = 2.0  # the longest that a solver may take on one large system


class Ladder(NamedTuple):
    family: str  # a family of the generators, or "stars" for `_stars`
    grows: str  # the parameters that are set to the rung's size; "nk" means both n and k
    fixed: dict[str, Any]  # the other arguments of `generate`
    own_sets: bool = False  # whether the unknowns have different sets


# A short search may not get far down this list. So the first few ladders together reach the
# largest size in each of n, m, k, degree and the length of a path of constraints.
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
    ladder: int  # an index into LADDERS
    size: int
    seed: int
    options: dict[str, Any]  # the arguments of `generate` that change from round to round

    def build(self) -> System:
        family, grows, fixed, _ = LADDERS[self.ladder]
        if family == "stars":
            return _stars(self.size)
        sizes: dict[str, Any] = dict.fromkeys(grows, self.size)
        return generate(family, seed=self.seed, **(self.options | fixed | sizes)).system


def _stars(leaves: int) -> System:
    """Return a system in which one hub lies above all the leaves, and another hub below them.

    Each leaf's value depends on that leaf's own constraints. The last leaf decides the lower hub's
    value in the greatest solution, and the upper hub's value in the least. So the answer goes wrong
    if a solver's index or counter overflows.
    """
    leaf, above, below = np.arange(2, leaves + 2), np.zeros(leaves, int), np.ones(leaves, int)
    bounds = -1 - leaf % 3
    bounds[-1] = -4
    return System.from_arrays(
        leaves + 2, np.r_[leaf, below], np.r_[above, leaf], np.r_[bounds, bounds], range(10)
    )


class Sizes(NamedTuple):
    """The largest n, m, k and degree among some systems, each perhaps from a different system.

    The degree is the most constraints that have the same left side, or the same right side.
    """

    n: int = 0
    m: int = 0
    k: int = 0
    degree: int = 0

    def including(self, system: System) -> "Sizes":
        """Return these sizes, each raised to that of `system` where `system` is larger."""
        columns = columns_of(system)
        degree = max(
            int(np.bincount(side).max(initial=0)) for side in (columns.left, columns.right)
        )
        return Sizes(*map(max, self, (system.n, system.m, system.k, degree)))

    def __str__(self) -> str:
        return ", ".join(f"{name} = {size:,}" for name, size in self._asdict().items())


def rungs(random: Random, own_sets: bool) -> Iterator[Rung]:
    """Yield rungs without end, in rounds.

    A round has the smallest rung of every ladder, and then the other rungs, ladder by ladder.
    Rounds differ in their sizes, seeds and spacing, and every second round asks for infeasible
    systems. If `own_sets` is false, the ladders whose unknowns have different sets are left out.
    """
    ladders = [i for i, ladder in enumerate(LADDERS) if own_sets or not ladder.own_sets]
    for round_ in count():
        stretch = random.uniform(0.9, 2) if round_ else 1
        sizes = [int(size * stretch) for size in RUNGS]
        seeds = [random.randrange(2**32) for _ in LADDERS]
        options = {
            "feasible": False if round_ % 2 else None,
            "spacing": "uneven" if round_ % 4 > 1 else "even",
        }
        yield from (Rung(i, sizes[0], seeds[i], options) for i in ladders)
        yield from (Rung(i, size, seeds[i], options) for i in ladders for size in sizes[1:])


class Pace:
    """Predicts whether one solver will finish a rung, from its latest time on the same ladder."""

    def __init__(self) -> None:
        self._last: dict[int, tuple[int, float]] = {}  # the size and the seconds, by ladder

    def note(self, rung: Rung, seconds: float) -> None:
        self._last[rung.ladder] = (rung.size, seconds)

    def could_finish(self, rung: Rung, limit: float) -> bool:
        """Return whether the solver would meet `limit` if its time grew linearly with the size.

        A rung that is smaller than the solver's latest one on the ladder is always worth trying.
        """
        size, seconds = self._last.get(rung.ladder, (rung.size, 0))
        return rung.size < size or seconds * rung.size / size < limit
