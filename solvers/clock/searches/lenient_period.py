"""Best effort without a period: the smallest period at which only excused endpoints fail.

An endpoint is *excused* if, at zero skew, it fails a check that a longer period does not help, such
as a hold check. It may stay as bad as it is at zero skew. Its checks are relaxed by that violation,
and any of the searches for the smallest period then runs as usual.

As in `Checks.endpoint`, a register or pin is one endpoint for its setup checks and another for its
hold checks. A failing hold check therefore excuses no setup check.
"""

from dataclasses import replace

import numpy as np

from ...model.numbers.exact import Number
from ...model.numbers.rationals import Array, integers
from ...model.result import Status
from ..model.checks import Checks, OwnShifts, ScheduleSearch
from ..model.failures import worst_of_each_endpoint
from ..model.schedule import Schedule


def lenient_zero_skew_period(checks: Checks) -> Number:
    """Return the smallest period at which zero skew fails only what no period can fix."""
    return _relaxed(checks, _unfixable(checks, 0)).period_without_shifts()


def search_leniently(
    search: ScheduleSearch, checks: Checks, asked: None, own: OwnShifts
) -> Schedule:
    """Run a search for the smallest period on the relaxed checks.

    In a design, a hold check can get worse as the period grows, so the checks to excuse depend on
    the period. Checks that were relaxed for one period can be too strict at another, but never too
    loose. The search is therefore repeated with the checks relaxed for the period that it found. If
    an excused check still depends on the period, the answer does not claim to be optimal.
    """
    zero = checks.baseline or checks
    period = lenient_zero_skew_period(zero)
    while True:
        excused = _unfixable(zero, period)
        found = search(_relaxed(checks, excused), asked, own)
        if found.period is None:
            return replace(found, status=Status.UNKNOWN) if (checks.slope < 0).any() else found
        excused_at_found = _unfixable(zero, found.period)
        if found.period >= period or np.array_equal(excused_at_found, excused):
            break
        period = found.period
    if zero.slope[excused_at_found].any():
        return replace(found, optimal=False, lower_bound=None, _proof=None)
    return found


def _unfixable(checks: Checks, period: Number) -> Array:
    """Return each endpoint's worst check that fails at zero skew and has no positive slope."""
    slack = checks.bounds_at(period)[0]
    return worst_of_each_endpoint(checks, slack, (slack < 0) & (checks.slope <= 0))


def _relaxed(checks: Checks, excused: Array) -> Checks:
    """Let each check fail by as much as the excused check at its endpoint fails at zero skew."""
    if not len(excused):
        return checks

    zero = checks.baseline or checks

    def by_check(excused_column: Array) -> Array:
        by_endpoint = np.zeros(checks.endpoints, excused_column.dtype)
        by_endpoint[zero.endpoint[excused]] = excused_column
        return by_endpoint[checks.endpoint]

    return replace(
        checks,
        constant=integers(checks.constant - by_check(zero.constant[excused] - checks.noise)),
        slope=checks.slope - by_check(zero.slope[excused]),
        # A circuit's lower bound was derived from its hold checks before they were relaxed.
        min_period=checks.min_period if checks.of_a_design else 0,
    )
