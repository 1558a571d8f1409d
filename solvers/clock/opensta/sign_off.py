"""The last step for a design: timing the finished schedule in a new OpenSTA.

That OpenSTA reads the same SDC and edit script that the user gets, so the slacks in the answer do
not depend on any state that the search left behind.
"""

import re
from dataclasses import replace

from ...model.numbers.exact import Number
from ..model.schedule import Failures, Schedule, files_of, with_failures
from ..searches.request import ScheduleRequest
from .clocking import Clocking
from .design import Design, loaded
from .inspection import unscaled_times_note
from .reports import endpoint_slacks, exact_slack, failing_checks, summarise_failures


def sign_off(
    design: Design,
    clocking: Clocking,
    request: ScheduleRequest,
    found: Schedule,
    expected: Failures,
    before: Failures | None,
) -> Schedule:
    """Time `found` in a new OpenSTA, and return it with its slacks, its SDC and its notes.

    `expected` are the failures that the search saw under this schedule, which only best effort
    allows. Any new or worse failure is a bug, and raises RuntimeError. `before` are the failures
    at zero skew for an answer with best effort, and otherwise None.
    """
    assert found.period is not None and found.schedule is not None
    design._progress("timing the result in a new OpenSTA")
    sdc = clocking.sdc(found.period, found.schedule)
    with loaded(design) as sta:
        files_of(found).build(sta)
        sta.read_sdc(sdc)
        after = summarise_failures(failing_checks(sta, request.margin), clocking, request.margin)
        setup, hold = (
            exact_slack(min(each), clocking) if each else None for each in endpoint_slacks(sta)
        )
    allowed: dict[tuple[str, ...], Number] = {}
    if request.best_effort:
        allowed = {(each.endpoint, each.kind): each.slack for each in expected.listed()}
    noise = clocking.tick / 100 if request.best_effort or request.margin else 0
    for violation in after.listed():
        if violation.slack < allowed.get((violation.endpoint, violation.kind), 0) - noise:
            raise RuntimeError(f"with the finished schedule, OpenSTA finds {violation}")
    if not after.listed() and min(setup or 0, hold or 0) < 0:
        raise RuntimeError("OpenSTA finds a negative slack, but no path that has it")
    files = files_of(found)._replace(sdc=sdc)
    notes = (*clocking.notes, *unscaled_times_note(clocking, found.period), *found.notes)
    found = replace(found, setup_slack=setup, hold_slack=hold, notes=notes, _files=files)
    return found if before is None else with_failures(found, before, after)


def with_design_details(
    found: Schedule, clocking: Clocking, zero_skew_period: Number | None, rounds: int
) -> Schedule:
    """Return `found` with the fields that a design's answer has even if there is no schedule."""
    return replace(
        found,
        zero_skew_period=zero_skew_period,
        unit=clocking.unit,
        clock=clocking.clock.name,
        rounds=rounds,
        opensta_version=clocking.version,
    )


def slacks_before_and_after(design: Design, found: Schedule) -> list[list[list[float]]]:
    """Return two results of `endpoint_slacks` at the schedule's period: unshifted, then shifted."""
    sdc = files_of(found).sdc or ""
    with loaded(design) as sta:
        sta.read_sdc(re.sub(r"(?m)^set_clock_latency.*", "", sdc))
        before = endpoint_slacks(sta)
        files_of(found).build(sta)
        sta.read_sdc(sdc)
        return [before, endpoint_slacks(sta)]
