"""The search for a hard pattern, and the simplifying of the one that it finds.

The search goes in rounds. A round starts from known shapes, random patterns or the best so far, and
varies its best patterns until that stops helping. It measures them quickly, at a few short lengths.
The winner of each round is then assessed at every doubling of the length, under the full limits.
"""

import math
from collections.abc import Callable
from itertools import count
from random import Random

import numpy as np

from ...generators.patterns.changing import Variety, simplifications
from ...generators.patterns.language import SHORTEST, Pattern
from .bounds import is_exceeded
from .gauge import Curve, Gauge

# The rounds take these lengths in turn. Short ones are quick, and long ones show slow growth.
_SHORT, _MEDIUM, _LONG = (8, 16, 32), (16, 64, 256), (16, 64, 256, 1024)
_ROUND_LENGTHS = [_MEDIUM, _LONG, _SHORT, _SHORT, _MEDIUM, _SHORT, _SHORT, (16, 128, 1024, 4096)]
_DOUBLINGS = [2**bits for bits in range(3, 15)]
_QUICK_S, _THOROUGH_S = 0.015, 0.15  # a length that takes this long is the last to be measured
_SMALL = 1000  # but an assessment goes on up to this size, to see whether the solver stalls
_STEPS_TO_A_STALL = 12
# Times are noisy. So the search goes on until a time exceeds the bound by this further factor, to
# make it likely that the campaign's new runs exceed the bound too.
_MARGIN_FOR_TIMES = 2
_WITH_GAPS_EVERY = 3  # a ratchet is slow for every solver, and would take over every round
_POPULATION, _RANDOM_STARTERS, _ORDERS_OF_A_SHAPE = 10, 60, 3
_PATIENCE, _GAIN = 150, 0.1  # a round ends after this many tries without such a gain in the score
_SLOPE_LOSS = 0.15  # a simpler pattern is kept if its exponent is at most this much lower,
_SCORE_LOSS = 0.1  # and its score is lower by at most this share
_SIMPLIFYING_S = 20


class Breeder:
    """Searches until `seconds` or `examples` are used up, or more cannot change the verdict.

    `show` is called with the seconds used, the patterns tried and the best curve so far.
    """

    def __init__(
        self,
        gauge: Gauge,
        seed: int,
        seconds: float,
        examples: float,
        show: Callable[[float, int, Curve | None], object],
    ) -> None:
        self._gauge, self._random, self._show = gauge, Random(seed), show
        self._seconds, self._examples = seconds, examples
        self._started = gauge.trial.clock()
        self._best: Curve | None = None
        # With a bound, the search goes on after a stall. Assessing one takes long, so that is done
        # only once for each kind of set.
        self._stalled_on: set[str] = set()
        self.tried = 0

    def search(self) -> Curve | None:
        """Return the simplified best pattern, or None if the solver failed or never answered."""
        for number in count():
            if (winner := self._round(number)) is not None:
                assessed = self._assessed(winner)
                self._best = max(assessed, self._best or assessed, key=self._rank)
            if self._is_over() or (self._best and self._is_conclusive(self._best)):
                break
        if self._best is None or not (self._best.samples or self._best.stalled_at):
            return None
        simplest = self._simplified(self._best)
        return None if self._gauge.has_failed else simplest

    def _is_over(self) -> bool:
        used_s = self._gauge.trial.clock() - self._started
        self._show(used_s, self.tried, self._best)
        return self._gauge.has_failed or used_s >= self._seconds or self.tried >= self._examples

    def _is_conclusive(self, curve: Curve) -> bool:
        exceeds, stalls, _ = self._rank(curve)
        return exceeds if self._gauge.bound else stalls

    def _rank(self, curve: Curve) -> tuple[bool, bool, float]:
        margin = 1 if self._gauge.measure == "work" else _MARGIN_FOR_TIMES
        sizes, ratios = [x.size for x in curve.samples], [x.ratio / margin for x in curve.samples]
        exceeds = self._gauge.bound is not None and is_exceeded(sizes, ratios)
        return exceeds, curve.stalled_at is not None, curve.score

    def _round(self, number: int) -> Pattern | None:
        """Run one round, and return its best pattern, or the first on which the solver stalls."""
        kinds, random = self._gauge.kinds, self._random
        with_gaps = kinds.gaps and number % _WITH_GAPS_EVERY == 1
        variety = Variety(random, kinds._replace(gaps=with_gaps))
        lengths = _ROUND_LENGTHS[number % len(_ROUND_LENGTHS)]
        starters = self._starters(number, variety)
        population: dict[float, Curve] = {}  # by rounded score, which keeps it varied
        record, tries_left = -math.inf, _PATIENCE
        while (starters or (population and tries_left)) and not self._is_over():
            parent = None
            if not starters:
                parent = population[max(random.choices(list(population), k=2))]
                tries_left -= 1
            pattern = variety.varied(parent.pattern) if parent else starters.pop()
            curve = self._gauge.curve(pattern, lengths, _QUICK_S, rival=parent)
            self.tried += 1
            if curve.stalled_at and pattern.sets not in self._stalled_on:
                return pattern
            if curve.samples:
                population[round(curve.score, 1)] = curve
                population = dict(sorted(population.items())[-_POPULATION:])
            if curve.score > record + _GAIN:
                record, tries_left = curve.score, _PATIENCE
        return population[max(population)].pattern if population else None

    def _starters(self, number: int, variety: Variety) -> list[Pattern]:
        known = variety.known()
        reordered = [variety.reordered(x) for x in known for _ in range(_ORDERS_OF_A_SHAPE)]
        if number <= 1:  # one round without gaps, and one with them
            return reordered + known
        drawn = [variety.drawn() for _ in range(_RANDOM_STARTERS)]
        one_shape = [variety.reordered(x) for x in [self._random.choice(known)] * _POPULATION]
        choices = [drawn, drawn, one_shape, one_shape, reordered]
        if self._best is not None and not self._best.stalled_at:
            choices.append([self._best.pattern])
        return self._random.choice(choices)

    def _assessed(self, pattern: Pattern) -> Curve:
        gauge = self._gauge
        curve = gauge.curve(pattern, _DOUBLINGS, _THOROUGH_S, hurried=False, least_size=_SMALL)
        if curve.stalled_at and gauge.bound:  # only the lengths just below can refute the bound
            self._stalled_on.add(pattern.sets)
            *below, _ = lengths_up_to_a_stall(curve.stalled_at)
            finer = gauge.curve(pattern, below, hurried=False)
            return finer._replace(stalled_at=finer.stalled_at or curve.stalled_at)
        return curve

    def _simplified(self, best: Curve) -> Curve:
        """Simplify a pattern for as long as it stays about as hard, and assess it again."""
        gauge, pattern = self._gauge, best.pattern
        longest = best.stalled_at or best.samples[-1].length
        lengths = sorted({max(longest // share, SHORTEST) for share in (16, 4, 1)})
        target = gauge.curve(pattern, lengths)
        deadline = gauge.trial.clock() + _SIMPLIFYING_S
        refused: set[Pattern] = set()
        while gauge.trial.clock() < deadline:
            simpler = next((x for x in simplifications(pattern) if x not in refused), None)
            if simpler is None:
                break
            if _is_as_hard(gauge.curve(simpler, lengths), target):
                pattern = simpler
            else:
                refused.add(simpler)
        again = best if pattern == best.pattern else self._assessed(pattern)
        keeps_its_verdict = self._is_conclusive(again) or not self._is_conclusive(best)
        return again if keeps_its_verdict and _is_as_hard(again, best) else best


def _is_as_hard(curve: Curve, other: Curve) -> bool:
    if curve.stalled_at or other.stalled_at:
        return curve.stalled_at is not None
    least_score = other.score - _SCORE_LOSS * (abs(other.score) + 1)
    return curve.slope > other.slope - _SLOPE_LOSS and curve.score > least_score


def lengths_up_to_a_stall(length: int) -> list[int]:
    """Return lengths in even ratios. Doubling would give too few before a solver stalls."""
    return sorted({round(each) for each in np.geomspace(SHORTEST, length, _STEPS_TO_A_STALL)})
