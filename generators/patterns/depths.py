"""Patterns that make a solver go deep, for the fuzzer and for the strategy `patterns`.

A solver may stop after a cap on its rounds, count lowerings in too few bits, or recurse along a
path. Such a fault shows only at some depth, which for these patterns is their length L.

No range here is much longer than L^2, except in the exponential shapes, which have no cycle. A
correct solver may follow a negative cycle down one value at a time, and should not be stalled.
"""

from dataclasses import replace
from random import Random
from typing import NamedTuple

from ..planted import Kinds
from .changing import Variety
from .language import Pattern, Rule
from .shapes import SHAPES

DEEPEST = 200_000
_POWER_BITS = 10

_PATH = SHAPES["path"].rules
_FROM_A_SOURCE = Rule("a[0]", "b[0]", per_length=-3)
_ROOM_FOR_LAPS = Rule("c[0]", "d[0]", per_length=-8)  # this only lengthens the range


class Depths(NamedTuple):
    """The greatest depth of each kind, among some systems."""

    rounds: int = 0  # of sweeping through the constraints in the order in which they are listed
    lowerings: int = 0  # of one unknown
    path: int = 0  # the unknowns that one change passes
    cycle: int = 0  # the constraints of a negative cycle

    def __str__(self) -> str:
        return (
            f"{self.rounds:,} rounds, {self.lowerings:,} lowerings, a path of {self.path:,}, "
            f"a negative cycle of {self.cycle:,}"
        )


# Each of these has the depth L in the kinds that it names.
PROBES = {
    SHAPES["ratchet"]: ("rounds", "lowerings"),
    Pattern(_PATH): ("path",),
    Pattern((Rule("b[0]", "a[i]", -1, per_layer=-1),), sets="long range", bits=18): ("lowerings",),
    Pattern((*_PATH, Rule("a[0]", "a[-1]"), _ROOM_FOR_LAPS)): ("cycle",),
    SHAPES["shared ratchet"]: ("rounds", "lowerings"),
    Pattern(_PATH, "by column, backwards", "by column, backwards"): ("rounds", "path"),
    # A cycle whose bounds add up to 0, and one whose bounds add up to -1.
    Pattern((*_PATH, Rule("a[0]", "a[-1]", -1, per_length=1), _FROM_A_SOURCE)): ("path",),
    Pattern((*SHAPES["negative cycle"].rules, _ROOM_FOR_LAPS)): ("cycle",),
    # With positive bounds, no constraint of the path is violated until the change reaches it.
    Pattern((Rule("a[i + 1]", "a[i]", 1), _FROM_A_SOURCE), listing="shuffled"): ("path",),
    # One unknown lowers all the others.
    Pattern((Rule("a[i]", "b[0]", -1), Rule("b[0]", "c[0]", -1)), sets="8 values"): (),
}
EXPONENTIAL = (SHAPES["exponential"], SHAPES["exponential-dfs"])


def drawn(random: Random, kinds: Kinds) -> Pattern:
    """Return a probe or a hard shape in any order, perhaps varied, or else a random pattern."""
    variety = Variety(random, kinds)
    known = [each for each in (*PROBES, *SHAPES.values()) if variety.allows(each)]
    reordered = variety.reordered(random.choice(known))
    pattern = random.choice([reordered, variety.varied(reordered), variety.drawn()])
    return replace(pattern, bits=_POWER_BITS)
