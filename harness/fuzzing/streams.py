"""The streams of systems that a search draws, and how they share its time.

A search has three phases: edge cases, ordinary systems, and then deep and large ones. A failure on
a smaller system is easier to understand, so those come first.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import chain, count, cycle, islice
from random import Random
from typing import NamedTuple, TypeVar

import hypothesis
from hypothesis import strategies as st

from ...generators import strategies
from ...generators.planted import Kinds, Scales, build
from ...solvers import System
from ...solvers.model.limits import ENDLESS
from ...solvers.model.system import columns_of, system_of
from .changes import CHANGES
from .climbing import Climber
from .trial import Trial, call_on

T = TypeVar("T")

_BATCH = 100  # how many examples Hypothesis draws with one seed
_EDGE_SYSTEMS = 200
_EDGES_END, _ORDINARY_END = 0.1, 0.45  # the shares of the time by which these phases are over
_EXAMPLES_PER = {"deep": 5, "large": 20}  # these apply when the number of examples is given
_DEEP_SHARE = 2.5  # deep systems get this many times the time of large ones
_TURN_S = 0.1  # a stream's turn takes about this long
# The largest size that each stream draws. Even a solver that lists every value is quick on toys.
_EDGE_SIZE, _TOY_SIZE, _MIDDLE_SIZE, _LARGE_SIZE = 7, 15, 70, 2**17 - 1
_TOY_SPAN_BITS = 7


class Plan(NamedTuple):
    """The arguments of `fuzz` that steer the search, with their defaults filled in."""

    seconds: float
    examples: int | None
    seed: int
    strategy: st.SearchStrategy[System] | None
    large: bool
    deep: bool
    edges: bool
    kinds: Kinds  # its `largest` is that of the ordinary systems


@dataclass
class _Stream:
    take: Callable[[int], object]  # tries that many further examples
    share: float = 1  # of the time; it keeps this even if a solver is slow on another stream
    most_in_a_turn: int = 30
    taken: int = 0
    spent_s: float = 0.0


class Search:
    """Gives drawn systems to the solvers of a trial, until the time or the examples are used up."""

    def __init__(self, trial: Trial, plan: Plan) -> None:
        self._trial, self._plan = trial, plan
        self._random = Random(plan.seed)

    def run(self) -> float:
        """Go through the phases, and return the seconds that this took."""
        plan = self._plan
        edges = self._planted(plan.kinds._replace(huge=True, largest=_EDGE_SIZE))
        ordinary = self._ordinary_examples()
        last = {"deep": self._deep_stream(), "large": self._stream("large", self._large_examples())}
        last = {name: stream for name, stream in last.items() if getattr(plan, name)}
        started = self._trial.clock()

        def share(streams: list[_Stream], examples: float, until: float = 1) -> None:
            self._share_the_time(streams, examples, started + until * plan.seconds)

        if plan.edges:
            share([self._stream("edges", edges)], _EDGE_SYSTEMS, _EDGES_END)
        ordinary_end = _ORDINARY_END if last else 1
        if plan.examples is None:
            share([self._stream("systems", each) for each in ordinary], math.inf, ordinary_end)
            share(list(last.values()), math.inf)
        else:  # In turns, the order does not depend on the clock, so a seed repeats its search.
            in_turns = map(next, cycle(ordinary))
            share([self._stream("systems", in_turns)], plan.examples, ordinary_end)
            for name, stream in last.items():
                share([stream], int(plan.examples / _EXAMPLES_PER[name]))
        return self._trial.clock() - started

    def _ordinary_examples(self) -> list[Iterator[System]]:
        plan, kinds = self._plan, self._plan.kinds
        tiny = strategies.systems(**kinds._replace(largest=0)._asdict())
        drawn = _draw(tiny if plan.strategy is None else plan.strategy, plan.seed)
        if plan.examples != 0:
            # Hypothesis is slow to start, so its first batch is drawn before the clock starts.
            drawn = chain([next(drawn)], drawn)
        if plan.strategy is not None:
            return [drawn]
        toys = self._planted(kinds._replace(largest=_TOY_SIZE), _as_toy)
        return [
            drawn,
            toys,
            self._planted(kinds._replace(largest=_MIDDLE_SIZE)),
            self._planted(kinds),
        ]

    def _large_examples(self) -> Iterator[System]:
        """Yield systems with many constraints, unknowns or windows, in turn.

        Patterns reach such sizes too, but only these have irregular graphs and sets.
        """
        kinds = self._plan.kinds._replace(largest=_LARGE_SIZE)
        sizes = cycle(["constraints", "unknowns", *["windows"] * kinds.gaps])
        ordinary_bits, most_bits = self._plan.kinds.largest.bit_length(), _LARGE_SIZE.bit_length()

        def enlarged(scales: Scales) -> Scales:
            size, bits = next(sizes), self._random.randrange(ordinary_bits, most_bits)
            scales = scales._replace(unknowns=scales.unknowns * ordinary_bits // most_bits)
            if size == "windows":  # the span must have room for them
                scales = scales._replace(span=max(scales.span, bits + 3))
            return scales._replace(**{size: bits})

        return self._planted(kinds, enlarged)

    def _planted(
        self, kinds: Kinds, adjust: Callable[[Scales], Scales] = lambda x: x
    ) -> Iterator[System]:
        """Yield planted systems. Each is built only when it is needed, since it may be large."""
        for scales in _draw(strategies.scales(kinds), self._random.getrandbits(64)):
            yield build(adjust(scales), kinds)

    def _deep_stream(self) -> _Stream:
        plan, trial = self._plan, self._trial
        kinds = plan.kinds._replace(largest=ENDLESS) if plan.large else plan.kinds
        steps = Climber(trial, kinds, Random(plan.seed)).steps()

        return _Stream(lambda _: next(steps), _DEEP_SHARE, most_in_a_turn=1)

    def _stream(self, counter: str, examples: Iterator[System]) -> _Stream:
        """Return a stream whose systems count in the attribute `counter` of the findings."""
        trial, random = self._trial, self._random

        def take(size: int) -> None:
            calls = []
            for example in islice(examples, size):
                changes = random.sample(CHANGES, 2) if counter == "systems" else []
                changed = [system_of(change(columns_of(example), random)) for change in changes]
                calls += [call_on(x, trial.goal_for(random)) for x in (example, *changed)]
            setattr(trial.findings, counter, getattr(trial.findings, counter) + len(calls))
            trial.try_drawn(calls, stream=take)

        return _Stream(take)

    def _share_the_time(self, streams: list[_Stream], examples: float, deadline: float) -> None:
        """Take up to `examples` examples, each turn from the stream furthest behind its share."""
        while streams and examples and self._trial.active and self._trial.clock() < deadline:
            stream = min(streams, key=lambda each: each.spent_s / each.share)
            fitting = _TURN_S * stream.taken / stream.spent_s if stream.spent_s else 1
            # A turn at most doubles what has been taken, since a solver may soon prove slow.
            size = max(int(min(fitting, stream.taken, examples, stream.most_in_a_turn)), 1)
            started = self._trial.clock()
            stream.take(size)
            stream.spent_s += self._trial.clock() - started
            stream.taken += size
            examples -= size


def _as_toy(scales: Scales) -> Scales:
    return scales._replace(span=scales.span % (_TOY_SPAN_BITS + 1))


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
