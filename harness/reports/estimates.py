"""Ratios and exponents with their 95% confidence intervals."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

_TAIL = 0.025  # the chance that the true value lies beyond one end of its interval
_FEWEST_SAMPLES = 3  # an exponent has no interval from fewer seeds


class Estimate(NamedTuple):
    """A value with its 95% confidence interval.

    With too little data, `high` is infinite, and `low` is minus infinity (0 for a ratio).
    """

    value: float
    low: float
    high: float

    @property
    def bounded(self) -> bool:
        return bool(self.high < math.inf)


def exponent(sizes: Sequence[int], curves: Sequence[Sequence[float]]) -> Estimate:
    """Estimate `e` in cost = c * size^e, from each seed's costs at the given sizes.

    A line is fitted to each seed's curve on log-log axes, and the slopes are averaged. The interval
    is unbounded with fewer than three seeds.
    """
    slopes = [np.polyfit(np.log(sizes), np.log(curve), 1)[0] for curve in curves]
    mean = float(np.mean(slopes))
    error = margin([slopes]) if len(slopes) >= _FEWEST_SAMPLES else math.inf
    return Estimate(mean, mean - error, mean + error)


def ratio_within(logarithm: float, plus_or_minus: float) -> Estimate:
    """Turn a logarithm and its margin into a ratio. A margin of 99 or more counts as infinite."""
    high = math.exp(logarithm + plus_or_minus) if plus_or_minus < 99 else math.inf
    return Estimate(math.exp(logarithm), math.exp(logarithm - plus_or_minus), high)


def margin(groups: Sequence[Sequence[float]], intervals: int = 1) -> float:
    """Return half the width of Student's 95% interval for the mean of the groups' means.

    Each group needs two values. The groups may differ in their noise, so the degrees of freedom are
    Welch and Satterthwaite's: if one group has nearly all the noise, only its values count.

    Several `intervals` are each made wider, so that all of them hold together with a chance of 95%
    (Bonferroni's correction).
    """
    from scipy import stats

    sizes = np.array([len(group) for group in groups])
    variances_of_means = np.array([np.var(group, ddof=1) for group in groups]) / sizes
    total = variances_of_means.sum()
    if total == 0:
        return 0
    shares = variances_of_means / total
    freedom = 1 / np.sum(shares**2 / (sizes - 1))
    standard_error = math.sqrt(total) / len(groups)
    return float(stats.t.isf(_TAIL / intervals, freedom) * standard_error)
