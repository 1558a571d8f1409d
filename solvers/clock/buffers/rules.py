"""The rules for accepting an edit: which checks may fail when OpenSTA times the edited design."""

from ...model.numbers.exact import Number
from ..opensta.reports import Failing
from ..searches.request import ScheduleRequest

_SETUP = "max"  # OpenSTA's name for the side of the setup checks


def endpoints_that_break_the_rules(
    before: Failing, after: Failing, request: ScheduleRequest, noise: float
) -> set[str]:
    """Return the endpoints at which an edited design fails by more than is allowed.

    `before` and `after` are the failing checks of the original and the edited design, at the same
    period. Without best effort, nothing may fail. With it, the rules are those of the search:

    - A hold check, a check of the clock waveform, or a failing setup check that no period can fix
      may be as bad as in the original design, but no worse.
    - Any other setup check must pass if the smallest period is sought. At a given period, it may be
      as bad as the worst setup check of the original design.

    A check that is allowed to fail may exceed its limit by `noise`.
    """
    excused = _slacks(before, request.margin) if request.best_effort else {}
    # `relation` is the time between the two clock edges of a check. With none, no period helps.
    setups = [end for end in before.ends if end.side == _SETUP]
    beyond_any_period = {end.endpoint for end in setups if not float(end.relation or 0)}
    setup_slacks = [slack for (side, _), slack in excused.items() if side == _SETUP]
    lowest_setup = 0 if request.period is None else min(setup_slacks, default=0)

    broken = set()
    for (side, endpoint), slack in _slacks(after, request.margin).items():
        if side == _SETUP and endpoint not in beyond_any_period:
            lowest_allowed = lowest_setup
        else:
            lowest_allowed = excused.get((side, endpoint), 0)
        if lowest_allowed:
            lowest_allowed -= noise
        if slack < lowest_allowed:
            broken.add(endpoint)
    return broken


def _slacks(failing: Failing, margin: Number) -> dict[tuple[str, str], float]:
    """Return the worst slack beyond the margin, for each failing kind of check and endpoint."""
    checks = [((end.side, end.endpoint), end.slack_beyond(margin)) for end in failing.ends]
    checks += [((pulse.kind, pulse.pin), pulse.slack) for pulse in failing.pulses]
    worst: dict[tuple[str, str], float] = {}
    for check, slack in checks:
        worst[check] = min(slack, worst.get(check, slack))
    return worst
