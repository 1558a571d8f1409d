"""Ratios and exponents with their 95% confidence intervals."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np


class Estimate(NamedTuple):
    """The ends are infinite, or 0 for a ratio, where the data are too few to say."""

    value: float
    low: float
    high: float

    @property
    def bounded(self) -> bool:
        return bool(self.high < math.inf)


def mean_ratio(groups: Sequence[Sequence[float]]) -> Estimate | None:
    """Return the geometric mean of ratios, in which each group counts once.

    The groups are the independent units of Student's interval, which needs three of them.
    """
    if not (logs := [np.log(group).mean() for group in groups if len(group)]):
        return None
    return ratio_within(float(np.mean(logs)), margin_of_mean(logs) if logs[2:] else math.inf)


def exponent(sizes: Sequence[int], curves: Sequence[Sequence[float]]) -> Estimate:
    """Fit a line to the logarithms of each seed's curve, and return the mean of their slopes."""
    slopes = [np.polyfit(np.log(sizes), np.log(curve), 1)[0] for curve in curves]
    mean, error = float(np.mean(slopes)), margin_of_mean(slopes) if slopes[2:] else math.inf
    return Estimate(mean, mean - error, mean + error)


def ratio_within(logarithm: float, plus_or_minus: float) -> Estimate:
    high = math.exp(logarithm + plus_or_minus) if plus_or_minus < 99 else math.inf
    return Estimate(math.exp(logarithm), math.exp(logarithm - plus_or_minus), high)


def margin(standard_error: Any, freedom: float) -> float:
    from scipy import stats

    return float(stats.t.ppf(0.975, freedom) * standard_error) if freedom > 0 else math.inf


def margin_of_mean(values: Sequence[float]) -> float:
    return margin(np.std(values, ddof=1) / math.sqrt(len(values)), len(values) - 1)
