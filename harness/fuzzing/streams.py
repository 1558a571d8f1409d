"""The streams of systems that a search draws, and how they share its time."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import chain, count, cycle, islice
from random import Random
from typing import NamedTuple, TypeVar

import hypothesis
from hypothesis import strategies as st

from ...generators import strategies
from ...generators.planted import Kinds, Scales, build
from ...solvers import System
from ...solvers.model.system import columns_of, system_of
from ..isolation.messages import Call
from .changes import CHANGES
from .trial import Trial

T = TypeVar("T")

LARGEST = 2**17 - 1  # the largest size that is drawn for a large system
_BATCH = 100  # how many examples Hypothesis draws with one seed
_EDGE_SYSTEMS, _EDGE_SIZE = 200, 7  # how many edge systems there are, and their largest size
_EXAMPLES_PER_LARGE_SYSTEM = 20  # applies when the number of examples is given
_EDGES_END, _ORDINARY_END = 0.1, 0.6  # the shares of the time by which these systems are done
# The ordinary streams' shares of their time. Each keeps it even if a solver is slow on another.
_TINY_SHARE, _TOY_SHARE = 0.15, 0.25
_PLANTED_SHARES = {70: 0.3, strategies.ORDINARY_SIZE: 0.3}  # by the largest size of the stream
_TOY_SIZE, _TOY_SPAN_BITS = 15, 7  # even a solver that lists every value is quick on toy systems
# The sizes of large systems, as powers of two, in the order in which they are tried. The first is
# small enough for a slow solver to finish, and the second is the largest.
_LARGE_BITS = (13, 16, 12, 15, 11, 14)
# How the time for large systems is shared. Systems with many unknowns get most, being the slowest.
_LARGE_SHARES = {"unknowns": 0.4, "degree": 0.3, "constraints": 0.2, "windows": 0.1}
_TURN_S, _MOST_IN_A_TURN = 0.1, 30  # a stream's turn takes about this long, or this many examples
_OTHER_GOAL = 0.2  # the share of systems that get a goal other than the first of the goals


class Plan(NamedTuple):
    """The arguments of `fuzz` that steer the search, with their defaults filled in."""

    seconds: float
    examples: int | None
    seed: int
    strategy: st.SearchStrategy[System] | None
    large: bool
    edges: bool
    kinds: Kinds  # its `largest` is that of the ordinary systems


@dataclass
class _Stream:
    examples: Iterator[System]
    counter: str  # the attribute of `Findings` that counts its systems
    share: float = 1
    taken: int = 0
    spent_s: float = 0.0


class Search:
    """Gives drawn systems to the solvers of a trial, until the time or the examples are used up."""

    def __init__(self, trial: Trial, plan: Plan) -> None:
        self._trial, self._plan = trial, plan
        self._random = Random(plan.seed)

    def run(self) -> float:
        """Try edge systems, ordinary ones and large ones, and return the seconds that this took.

        A failure on a smaller system is easier to understand, so those come first.
        """
        trial, plan = self._trial, self._plan
        edges = _Stream(self._planted(plan.kinds._replace(huge=True, largest=_EDGE_SIZE)), "edges")
        ordinary, large = self._ordinary_streams(), self._large_streams()
        examples, large_examples = math.inf, math.inf
        if plan.examples is not None:
            # In turns, the order does not depend on the clock, so a seed repeats its search.
            ordinary, large = [_in_turns(ordinary)], [_in_turns(large)]
            examples = plan.examples
            large_examples = int(examples / _EXAMPLES_PER_LARGE_SYSTEM)
        started = trial.clock()
        if plan.edges:
            self._share_the_time([edges], _EDGE_SYSTEMS, started + _EDGES_END * plan.seconds)
        ordinary_s = plan.seconds * (_ORDINARY_END if plan.large else 1)
        self._share_the_time(ordinary, examples, started + ordinary_s)
        if plan.large:
            self._share_the_time(large, large_examples, started + plan.seconds)
        return trial.clock() - started

    def _ordinary_streams(self) -> list[_Stream]:
        plan = self._plan
        tiny = strategies.systems(**plan.kinds._replace(largest=0)._asdict())
        drawn = _draw(tiny if plan.strategy is None else plan.strategy, plan.seed)
        if plan.examples != 0:
            # Hypothesis is slow to start, so its first batch is drawn before the clock starts.
            drawn = chain([next(drawn)], drawn)
        if plan.strategy is not None:
            return [_Stream(drawn, "systems")]
        toys = self._planted(plan.kinds._replace(largest=_TOY_SIZE), _as_toy)
        streams = [_Stream(drawn, "systems", _TINY_SHARE), _Stream(toys, "systems", _TOY_SHARE)]
        for largest, share in _PLANTED_SHARES.items():
            planted = self._planted(plan.kinds._replace(largest=largest))
            streams.append(_Stream(planted, "systems", share))
        return streams

    def _large_streams(self) -> list[_Stream]:
        """Return a stream for each size that can be large.

        A limit in a solver shows only beyond some size, and a search has time for few large
        systems. So each stream takes the sizes in a fixed order, and does not leave the largest to
        chance. It skips Hypothesis's first example, which is always the same trivial one.
        """
        kinds = self._plan.kinds._replace(largest=LARGEST)
        streams = []
        for size, share in _LARGE_SHARES.items():
            if size != "windows" or kinds.gaps:
                adjust = partial(_with_large, size, cycle(_LARGE_BITS))
                streams.append(_Stream(self._planted(kinds, adjust, skip=1), "large", share))
        return streams

    def _planted(
        self, kinds: Kinds, adjust: Callable[[Scales], Scales] = lambda x: x, skip: int = 0
    ) -> Iterator[System]:
        """Yield planted systems. Each is built only when it is needed, since it may be large."""
        drawn = _draw(strategies.scales(kinds), self._random.getrandbits(64))
        for scales in islice(drawn, skip, None):
            yield build(adjust(scales), kinds)

    def _share_the_time(self, streams: list[_Stream], examples: float, deadline: float) -> None:
        """Take up to `examples` examples, each turn from the stream furthest behind its share."""
        while examples and self._trial.active and self._trial.clock() < deadline:
            stream = min(streams, key=lambda each: each.spent_s / each.share)
            fitting = _TURN_S * stream.taken / stream.spent_s if stream.spent_s else 1
            # A turn at most doubles what has been taken, since a solver may soon prove slow.
            size = max(int(min(fitting, stream.taken, examples, _MOST_IN_A_TURN)), 1)
            started = self._trial.clock()
            calls = [call for _ in range(size) for call in self._next_calls(stream)]
            self._trial.try_drawn(calls)
            stream.spent_s += self._trial.clock() - started
            examples -= size

    def _next_calls(self, stream: _Stream) -> list[Call]:
        """Return the calls on a stream's next example. An ordinary one gets two changed forms."""
        example = next(stream.examples)
        stream.taken += 1
        changes = self._random.sample(CHANGES, 2) if stream.counter == "systems" else []
        changed = [system_of(change(columns_of(example), self._random)) for change in changes]
        findings = self._trial.findings
        setattr(findings, stream.counter, getattr(findings, stream.counter) + 1 + len(changed))
        return [self._call_on(system) for system in (example, *changed)]

    def _call_on(self, system: System) -> Call:
        goal, *others = self._trial.goals
        if others and self._random.random() < _OTHER_GOAL:
            goal = self._random.choice(others)
        if goal == "least":  # a drawn system is made to be quick to solve from the top
            system = system_of(columns_of(system).mirrored())
        return Call(system, goal)


def _with_large(size: str, all_bits: Iterator[int], scales: Scales) -> Scales:
    """Make the named size large, with the next power of two in `all_bits`.

    A system with many constraints or windows gets only an ordinary number of unknowns.
    """
    bits = next(all_bits)
    if size == "degree":  # among few unknowns, most of a hub's constraints would not matter
        return scales._replace(unknowns=bits, constraints=bits, hubs=True)
    scales = scales._replace(unknowns=scales.unknowns * min(_LARGE_BITS) // max(_LARGE_BITS))
    if size == "windows":  # the span must have room for them
        scales = scales._replace(span=max(scales.span, bits + 3))
    return scales._replace(**{size: bits})


def _as_toy(scales: Scales) -> Scales:
    return scales._replace(span=scales.span % (_TOY_SPAN_BITS + 1))


def _in_turns(streams: list[_Stream]) -> _Stream:
    return _Stream((next(stream.examples) for stream in cycle(streams)), streams[0].counter)


def _draw(strategy: st.SearchStrategy[T], seed: object) -> Iterator[T]:
    """Yield examples from a Hypothesis strategy, without end.

    Hypothesis only generates, and does not shrink. We have our own shrinker, since `bench` needs
    it too, and since it must limit the time that it spends on a solver that hangs.
    """
    batch: list[T] = []
    settings = hypothesis.settings(
        max_examples=_BATCH,
        phases=[hypothesis.Phase.generate],
        database=None,
        deadline=None,
        derandomize=False,
        suppress_health_check=list(hypothesis.HealthCheck),  # type: ignore[arg-type]
    )
    for number in count():

        @hypothesis.seed(f"{seed} {number}")
        @settings
        @hypothesis.given(strategy)
        def collect(example: T) -> None:
            batch.append(example)

        collect()
        yield from batch
        batch.clear()
