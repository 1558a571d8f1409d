"""Scheduling a design whose clock is ideal, so that a shift is a latency on a register's pin."""

from dataclasses import replace

from ...model.errors import InputError, at
from ...model.result import Status
from ..checks import Search
from ..request import Request
from ..schedule import Schedule, with_failures
from .design import Design, loaded
from .inspection import held_times, inspected
from .loop import Loop
from .reports import endpoint_slacks, exact_slack, failing_checks, summed_up


def schedule_design(design: Design, search: Search, request: Request) -> Schedule:
    if request.period == 0:
        raise InputError("period: a clock cannot have the period 0")
    with at(design.name):
        with loaded(design) as sta:
            clocking = inspected(sta, design._clock)
            if clocking.propagated:
                raise InputError(
                    f"the {clocking.propagated} is propagated, and a latency would hide its tree. "
                    "To build the shifts from buffers, use --buffer CELL. To plan them on an ideal "
                    "clock, end the constraints with unset_propagated_clock [all_clocks]"
                )
            loop = Loop(sta, clocking, request, design._progress)
            loop.known.checks().own_shifts(request.own)  # a misspelt name fails before any timing
            loop.begin()
            zero = loop.zero_skew_period(lenient=request.best_effort)
            found, before = loop.answer(search), None
            compared = request.best_effort or found.status == Status.INFEASIBLE
            if compared and (period := found.period or loop.zero_skew_period(lenient=True)):
                before = summed_up(loop.failing(period, {}), clocking, request.margin)
        facts = {"unit": clocking.unit, "clock": clocking.clock.name, "rounds": loop.rounds}
        found = replace(found, zero_skew_period=zero, opensta_version=clocking.version, **facts)
        if found.schedule is None or found.period is None:
            return with_failures(found, before, None) if before else found

        design._progress("timing the finished SDC in a new OpenSTA")
        sdc = clocking.sdc(found.period, found.schedule)
        with loaded(design) as sta:
            sta.read_sdc(sdc)
            after = summed_up(failing_checks(sta, request.margin), clocking, request.margin)
            setup, hold = (
                exact_slack(min(each), clocking) if each else None for each in endpoint_slacks(sta)
            )
    expected = summed_up(loop.failing(found.period, found.schedule), clocking, request.margin)
    allowed = {each[1:3]: each.slack for each in expected.listed() if request.best_effort}
    for violation in after.listed():
        noise = clocking.tick / 100 if request.best_effort or request.margin else 0
        if violation.slack < allowed.get(violation[1:3], 0) - noise:
            raise RuntimeError(f"with the finished SDC, OpenSTA finds {violation}")
    notes = held_times(clocking, found.period)
    notes.append(
        "These shifts are ideal latencies on the registers' pins, which hide a real clock tree. "
        f"Once the tree is built, remove them with: {clocking.latency_removal}"
    )
    found = replace(found, setup_slack=setup, hold_slack=hold, notes=tuple(notes), _sdc=sdc)
    return with_failures(found, before, after) if before else found


def slacks(design: Design, *sdc: str) -> list[list[list[float]]]:
    """Return `endpoint_slacks` after the design's constraints and each SDC, in a new OpenSTA."""
    with loaded(design) as sta:
        found = []
        for text in sdc:
            sta.read_sdc(text)
            found.append(endpoint_slacks(sta))
    return found
