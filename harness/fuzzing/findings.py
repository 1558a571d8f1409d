"""`Findings`, the result of `fuzz`."""

from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...generators.patterns.depths import Depths
from ...solvers import System
from ...solvers.model.system import columns_of
from ..judging.cases import Case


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
        columns, degree = columns_of(system), 0
        if columns.m > self.degree:
            degree = max(int(np.bincount(side).max()) for side in (columns.left, columns.right))
        return Sizes(*map(max, self, (system.n, system.m, system.k, degree)))

    def __str__(self) -> str:
        return ", ".join(f"{name} = {size:,}" for name, size in self._asdict().items())


@dataclass
class Findings:
    """What `fuzz` found, and how much it tried.

    Attributes:
        cases: The failures. A search finds at most one for each solver, and a replay at most one
            for each solver and saved case.
        systems: How many systems were drawn, given or replayed. A drawn system counts three times,
            since it is also tried in two changed forms.
        edges: How many tiny systems with values up to the limits of machine numbers came first.
        large: How many large systems were tried.
        seconds: How long the search took, without start-up, first calls, compiling or shrinking.
        answered: By solver, how many calls gave an answer, whether right or wrong.
        unsupported: By solver, how many calls ended as `unsupported`.
        unknown: By solver, how many calls ended as `unknown`, which means that it gave up.
        too_slow: By solver, how many calls exceeded the limit on time or memory without counting
            as a failure, or were skipped because they probably would have.
        too_slow_for: By solver, the smallest system that `too_slow` counts, if there is one.
        largest: By solver, the largest `n`, `m`, `k` and `degree` that it answered.
        cautions: By solver, sentences that say why a pass may hide a fault. They report a system on
            which it is far slower than `ordered`, a search that tried few systems, a leak, a
            time-out on a small system that did not recur, or a saved case that is still unsettled.
        deep: How many deep systems were tried.
        deepest: By solver, the greatest `rounds`, `lowerings`, `path` and `cycle` that it answered.
        far_slower: By solver, a system that it did not finish in 1,000 times the time of `ordered`.
    """

    cases: list[Case] = field(default_factory=list)
    systems: int = 0
    seconds: float = 0.0
    answered: Counter[str] = field(default_factory=Counter)
    large: int = 0
    unsupported: Counter[str] = field(default_factory=Counter)
    too_slow: Counter[str] = field(default_factory=Counter)
    largest: dict[str, Sizes] = field(default_factory=dict)
    edges: int = 0
    too_slow_for: dict[str, System] = field(default_factory=dict, repr=False)
    unknown: Counter[str] = field(default_factory=Counter)
    cautions: dict[str, list[str]] = field(default_factory=dict)
    deep: int = 0
    deepest: dict[str, Depths] = field(default_factory=dict)
    far_slower: dict[str, System] = field(default_factory=dict, repr=False)

    @property
    def passed(self) -> bool:
        """Whether no solver failed and every solver gave at least one answer."""
        return not self.cases and all(self.answered[solver] for solver in self.largest)

    @property
    def tried(self) -> int:
        """How many systems of all kinds were tried."""
        return self.systems + self.edges + self.deep + self.large

    def note_depth(self, solver: str, kinds: tuple[str, ...], depth: int) -> None:
        """Record that a solver has answered a system with this depth in these `Depths`."""
        deepest = self.deepest[solver]
        self.deepest[solver] = deepest._replace(
            **{x: max(getattr(deepest, x), depth) for x in kinds}
        )

    def caution(self, solver: str, sentence: str) -> None:
        """Add a caution, unless the solver has it already."""
        cautions = self.cautions.setdefault(solver, [])
        if sentence not in cautions:
            cautions.append(sentence)
