"""Scheduling a design whose clock is ideal, so that a shift is a latency on a register's pin."""

from dataclasses import replace

from ...model.errors import InputError, at
from ..model.checks import ScheduleSearch
from ..model.schedule import Schedule, with_failures
from ..searches.request import ScheduleRequest
from .design import Design, loaded
from .inspection import inspect_design
from .loop import Loop
from .sign_off import sign_off, with_design_details


def schedule_design(design: Design, search: ScheduleSearch, request: ScheduleRequest) -> Schedule:
    """Load the design, run `search` until OpenSTA confirms its schedule, and sign that off."""
    with at(design.name):
        with loaded(design) as sta:
            clocking = inspect_design(sta, design)
            if clocking.propagated:
                raise InputError(
                    f"the {clocking.propagated} is propagated, and a latency would hide its tree. "
                    "To build the shifts from buffers, use --buffer CELL. To plan them on an ideal "
                    "clock, end the constraints with unset_propagated_clock [all_clocks]"
                )
            loop = Loop(sta, clocking, request, design._progress)
            # Check the register names first, so that a misspelt one fails before any timing.
            loop.known.checks().own_shifts(request.own)
            loop.begin()
            zero_skew_period = loop.zero_skew_period(lenient=request.best_effort)
            found = loop.answer(search)
            before = None  # the checks that fail at zero skew, if the answer is to list them
            if request.best_effort or found.schedule is None:
                before = loop.zero_skew_failures(found.period)
        found = with_design_details(found, clocking, zero_skew_period, loop.rounds)
        if found.schedule is None or found.period is None:
            return found if before is None else with_failures(found, before, None)
        note = (
            "These shifts are ideal latencies on the registers' pins, which hide a real clock "
            f"tree. Once the tree is built, remove them with: {clocking.latency_removal}"
        )
        expected = loop.failures(found.period, found.schedule)
        return sign_off(
            design, clocking, request, replace(found, notes=[*found.notes, note]), expected, before
        )
