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


def mean_ratio(ratios: Sequence[float]) -> Estimate | None:
    """The geometric mean of paired ratios, with Student's interval on their logarithms."""
    from scipy import stats

    if not ratios:
        return None
    logs = np.log(ratios)
    error = stats.sem(logs) if len(logs) > 1 else 0
    return ratio_within(logs.mean(), margin(error, len(logs) - 1))


def ratio_within(logarithm: float, plus_or_minus: float) -> Estimate:
    high = math.exp(logarithm + plus_or_minus) if plus_or_minus < 99 else math.inf
    return Estimate(math.exp(logarithm), math.exp(logarithm - plus_or_minus), high)


def margin(standard_error: Any, freedom: float) -> float:
    from scipy import stats

    return float(stats.t.ppf(0.975, freedom) * standard_error) if freedom > 0 else math.inf


def exponent(points: Sequence[tuple[float, float]]) -> Estimate | None:
    """The slope of the least-squares line through the logarithms."""
    from scipy import stats

    if len({size for size, _ in points}) < 2:
        return None
    x, y = np.log(points).T
    fit: Any = stats.linregress(x, y)
    error = margin(np.nan_to_num(fit.stderr), len(points) - 2)
    return Estimate(fit.slope, fit.slope - error, fit.slope + error)
