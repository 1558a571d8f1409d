"""Solving the same timing checks at many periods, to find the smallest feasible one.

All the shifts lie on one grid, and a schedule is an array of levels.

Periods are counted in *ticks*. A design's checks come with their tick. For a circuit, the tick is
chosen to divide every delay and every difference of two shifts, so the period that any schedule
needs is a whole number of ticks.
"""

from fractions import Fraction

import numpy as np

from ...costs.lattice import least_solution
from ...model.numbers.exact import Number, plain
from ...model.numbers.rationals import Array, common_denominator, holding, peak
from ...model.sets.grid import Grid
from ...model.sets.value_sets import ValueSets
from ..model.checks import Checks


class PreparedTiming:
    """Timing checks that are prepared for solving at any period. Every period here is in ticks.

    A check is *rising* if its slope is positive, so that a longer period helps it. Its *deficit* is
    the time by which it fails at the period 0, and its *rate* is the slack that it gains each tick.

    Attributes:
        tick: The length of a tick.
        floor: No schedule meets a shorter period than this.
        ceiling: From this period on, every rising check passes whatever the shifts are.
        lower_bound: The last call of `smallest_period` ruled out every period below this.
        has_upper_limits: Whether a longer period makes some check worse.
    """

    def __init__(self, checks: Checks, sets: ValueSets) -> None:
        self.checks, self.sets = checks, sets
        scale = common_denominator((checks.scale, sets.step.denominator))
        self.tick = checks.tick or Fraction(1, scale)
        self._step = int(sets.step * scale)
        factor = scale // checks.scale
        widest_skew = sets.span * self._step
        per_tick = int(self.tick * scale / checks.unit)
        # This limit on the numbers below decides whether they fit in 64 bits.
        size = (
            4
            * ((peak(checks.constant) + 1) * factor + widest_skew + self._step)
            * (peak(checks.slope) + 1)
        )
        constant = holding(checks.constant, size) * factor
        slope, rising = checks.slope, checks.slope > 0
        rate, deficit = holding(slope[rising], size) * per_tick, -constant[rising]
        self.floor = max(
            _ticks_for(deficit - widest_skew, rate),
            -(-checks.min_period * factor // (per_tick * checks.unit)),
        )
        self.ceiling = max(_ticks_for(deficit + widest_skew, rate), self.floor)

        # Most checks pass with any shifts at every period from the floor up. Keep only the others,
        # with the rising ones first.
        binding = np.flatnonzero(rising)[rate * self.floor - deficit < widest_skew]
        others = np.flatnonzero((slope < 0) | (~rising & (constant < widest_skew)))
        kept = np.concatenate([binding, others])
        self._rising_count = len(binding)
        self._left, self._right = checks.left[kept], checks.right[kept]
        self._constant, self._rate = constant[kept], holding(slope[kept], size) * per_tick
        self.lower_bound = self.floor
        self.has_upper_limits = bool((slope < 0).any())

    def time(self, ticks: int) -> Number:
        return plain(ticks * self.tick)

    def grid(self, sets: ValueSets, period: int, lowest_period: int | None = None) -> Grid:
        """Return the checks at a period, as constraints on levels.

        If `lowest_period` is given, each check gets its loosest bound over the periods from
        `lowest_period` to `period`. A schedule that meets any of them then satisfies the result.
        """
        rate = self._rate
        lowest = period if lowest_period is None else lowest_period
        bound = self._constant + np.maximum(rate, 0) * min(period, self.ceiling)
        if self.has_upper_limits:
            bound = holding(bound, peak(bound) + peak(rate) * lowest)
            bound = bound + np.minimum(rate, 0).astype(bound.dtype) * lowest
        bound = holding(np.clip(bound // self._step, -sets.span - 1, sets.span), sets.span)
        return Grid(len(self.checks.names), self._left, self._right, bound, sets)

    def least_schedule(
        self, sets: ValueSets, period: int, lowest_period: int | None = None
    ) -> Array | None:
        """Return the levels of the least solution of `grid`, or None if there is no solution.

        `sets` must lie on the same grid as the sets that were given to the constructor.
        """
        if period < self.floor:
            return None
        return least_solution(self.grid(sets, period, lowest_period))

    def smallest_period(
        self, sets: ValueSets, up_to: int | None = None
    ) -> tuple[int, Array] | None:
        """Return the smallest feasible period and the levels of its least schedule, or None.

        Periods above `up_to` are not tried.

        Bisection needs checks that a longer period never makes worse. Any check that does get worse
        is therefore evaluated at `lower_bound`, where it is loosest. The period found is then a new
        lower bound, and the search is repeated until that bound stops changing.
        """
        self.lower_bound = self.floor
        while (found := self._bisect(sets, self.ceiling if up_to is None else up_to)) is not None:
            if found[0] == self.lower_bound or not self.has_upper_limits:
                return found
            self.lower_bound = found[0]
        return None

    def _bisect(self, sets: ValueSets, high: int) -> tuple[int, Array] | None:
        """Return the smallest period from `lower_bound` to `high` and its levels, or None.

        Each schedule found may meet a shorter period than the one that was tried, so the upper end
        jumps down to the period that the schedule really needs.
        """
        if (levels := self.least_schedule(sets, high, self.lower_bound)) is None:
            return None
        low, high = self.lower_bound - 1, self._period_needed(levels)
        while high - low > 1:
            middle = (low + high) // 2
            if (found := self.least_schedule(sets, middle, self.lower_bound)) is None:
                low = middle
            else:
                levels, high = found, self._period_needed(found)
        return high, levels

    def _period_needed(self, levels: Array) -> int:
        """Return the period that a schedule's rising checks need, but at least `lower_bound`."""
        rising = slice(self._rising_count)
        skew = (levels[self._left[rising]] - levels[self._right[rising]]).astype(self._rate.dtype)
        deficit = skew * self._step - self._constant[rising]
        return max(_ticks_for(deficit, self._rate[rising]), self.lower_bound)


def _ticks_for(deficits: Array, rates: Array) -> int:
    """Return the fewest ticks, at least 0, that make up every deficit at its rate."""
    if (rates == 1).all():  # true in a circuit, where the division would take most of the time
        return int(deficits.max(initial=0))
    return int((-(-deficits // rates)).max(initial=0))
