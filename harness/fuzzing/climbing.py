"""The deep systems of a search: patterns that are tried at ever greater lengths.

A correct solver may take quadratic time on a pattern, and one time-out would cost more than all the
shorter lengths together. So each solver *climbs* a pattern only while its times so far suggest that
the next length is quick enough.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import chain, zip_longest
from random import Random

from ...generators.patterns import depths
from ...generators.patterns.changing import Variety
from ...generators.patterns.language import Pattern
from ...generators.planted import Kinds
from ...solvers import System
from ...solvers.model.result import ANSWERS
from ..judging.evidence import Evidence
from .trial import Trial, call_on

# The last two pass the limit of 16 bits, and the depth at which a recursion in C overflows.
_LENGTHS = [*(25_000 >> halvings for halvings in range(11, -1, -1)), 70_000, depths.DEEPEST]
_TO_THE_DEEPEST = 4  # the probes of the first group, which alone get the last length
_EXPONENTIAL_LENGTH = 48
_QUICK_ENOUGH_S = 0.7  # a solver gets the next length if it is expected to take at most this long
_MOST_WORK_TO_JUDGE = 3_000_000  # a climb ends once the right answer has taken this much work


class Climber:
    """Gives deep systems to the solvers of a trial."""

    def __init__(self, trial: Trial, kinds: Kinds, random: Random) -> None:
        self._trial, self._kinds, self._random = trial, kinds, random
        self._allowance_s = min(_QUICK_ENOUGH_S, trial.deep_limit_s / 2)

    def steps(self) -> Iterator[System]:
        """Try one system at each step, and yield it. The probes come first, in two groups."""
        variety, random = Variety(self._random, self._kinds), self._random
        probes = list(filter(variety.allows, depths.PROBES))
        first = [self._climb(each, [_EXPONENTIAL_LENGTH]) for each in depths.EXPONENTIAL]
        first += [self._climb(each, _LENGTHS) for each in probes[:_TO_THE_DEEPEST]]
        second = [self._climb(each, _LENGTHS[:-1]) for each in probes[_TO_THE_DEEPEST:]]
        for group in (first, second):  # the climbs of a group keep level with each other
            yield from filter(None, chain.from_iterable(zip_longest(*group)))
        while True:
            lengths = _LENGTHS[: random.randint(1, len(_LENGTHS))]
            # Lengths that are not round also vary the remainders in a solver's loops.
            lengths = [length - random.randrange(length // 4) for length in lengths]
            yield from self._climb(depths.drawn(random, self._kinds), lengths, any_goal=True)

    def _climb(
        self, pattern: Pattern, lengths: Sequence[int], any_goal: bool = False
    ) -> Iterator[System]:
        trial = self._trial
        goal = trial.goal_for(self._random) if any_goal else trial.goals[0]
        seed = self._random.getrandbits(32)
        times: dict[str, list[float]] = {solver: [] for solver in trial.active}
        for step, length in enumerate(lengths):
            times = {
                solver: seconds
                for solver, seconds in times.items()
                if solver in trial.active
                and len(seconds) == step
                and _expected(seconds, lengths) <= self._allowance_s
            }
            if not times or not self._kinds.allow(system := pattern.system(length, seed)):
                return
            evidence = Evidence(call_on(system, goal).system)
            trial.findings.deep += 1
            for solver, seconds in times.items():
                run = trial.try_deep(solver, evidence, goal, is_expected_to_end=step > 0)
                if run is not None and run.timing and run.result.status in ANSWERS:
                    seconds.append(run.timing.seconds)
                    trial.findings.note_depth(solver, depths.PROBES.get(pattern, ()), length)
            yield system
            is_judged = any(len(seconds) > step for seconds in times.values())
            if is_judged and (evidence.answer(goal).work or 0) > _MOST_WORK_TO_JUDGE:
                return


def _expected(seconds: list[float], lengths: Sequence[int]) -> float:
    """Return the time to expect at the next length, given the times at those before it.

    The time is taken to grow like the same power as in the last two steps, and at least linearly.
    """
    if not seconds:
        return 0
    last, first = len(seconds) - 1, max(len(seconds) - 3, 0)
    power = 1.0
    if first < last and seconds[first] > 0 and seconds[last] > 0:
        power = math.log(seconds[last] / seconds[first], lengths[last] / lengths[first])
    return seconds[last] * (lengths[last + 1] / lengths[last]) ** max(power, 1)
