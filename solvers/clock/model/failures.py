"""Timing a circuit with a schedule, to find the worst failing check at each endpoint."""

from collections.abc import Mapping
from fractions import Fraction

import numpy as np

from ...model.numbers.exact import Number, plain
from ...model.numbers.rationals import Array, Rationals, affine, common_denominator, integers
from .checks import Checks
from .schedule import Failures, Violation


def worst_of_each_endpoint(checks: Checks, slack: Array, among: Array) -> Array:
    """Return the number of the check with the least slack at each endpoint.

    Only the checks for which the mask `among` is true are considered.
    """
    chosen = np.flatnonzero(among)
    ends = checks.endpoint[chosen]
    least = np.full(checks.endpoints, slack.max(initial=0), slack.dtype)
    np.minimum.at(least, ends, slack[chosen])
    chosen = chosen[slack[chosen] == least[ends]]
    return chosen[np.unique(checks.endpoint[chosen], return_index=True)[1]]


def failures(checks: Checks, period: Number, schedule: Mapping[str, Number]) -> Failures:
    """Return what fails under a schedule. A register that it does not name has the shift 0."""
    slack, scale = checks.bounds_at(period)
    if any(schedule.values()):
        shifts = Rationals.of([schedule.get(name, 0) for name in checks.names])
        if (finer := common_denominator((scale, shifts.scale()))) > scale:
            slack, scale = affine(slack, finer // scale), finer
        shift = integers(shifts.in_steps(Fraction(1, scale)))
        slack = slack + (shift[checks.right] - shift[checks.left])
    worst = worst_of_each_endpoint(checks, slack, slack < 0)
    setup = slack[worst[checks.setup[worst]]].tolist()

    def time(units: int | Array) -> Number:
        return plain(Fraction(int(units), scale))

    def listed() -> list[Violation]:
        ordered = sorted(worst.tolist(), key=lambda e: (not checks.setup[e], slack[e]))
        return [Violation(*checks.path(e)[:3], time(slack[e])) for e in ordered]

    total, least = time(sum(setup)), time(min(setup, default=0))
    return Failures(total, least, len(setup), len(worst) - len(setup), listed)
