"""The rules for accepting an edit: which checks may fail when OpenSTA times the edited design."""

from ...model.numbers.exact import Number
from ..opensta.reports import Failing
from ..searches.request import Request


def endpoints_that_break_the_rules(
    before: Failing, after: Failing, request: Request, noise: float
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
    limits = _slacks(before, request.margin) if request.best_effort else {}
    unmendable = {
        end.endpoint for end in before.ends if end.side == "max" and not float(end.relation or 0)
    }
    worst = min((slack for (side, _), slack in limits.items() if side == "max"), default=0)
    broken = set()
    for (side, endpoint), slack in _slacks(after, request.margin).items():
        limit = limits.get((side, endpoint), 0)
        if side == "max" and endpoint not in unmendable:
            limit = 0 if request.period is None else worst
        if slack < (limit - noise if limit else 0):
            broken.add(endpoint)
    return broken


def _slacks(failing: Failing, margin: Number) -> dict[tuple[str, str], float]:
    """Return the worst slack beyond the margin, for each failing side and endpoint."""
    rows = [(end.slack_beyond(margin), end.side, end.endpoint) for end in failing.ends]
    rows += [(pulse.slack, pulse.kind, pulse.pin) for pulse in failing.pulses]
    return {(side, endpoint): slack for slack, side, endpoint in sorted(rows, reverse=True)}
