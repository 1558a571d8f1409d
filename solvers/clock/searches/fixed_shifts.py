"""Scheduling with a given set of shifts.

This decides whether a period can be met, which is Singh and Brown's question, or finds the smallest
period. Periods are counted in ticks, and schedules are arrays of levels, as `timing.py` explains.
"""

from dataclasses import replace
from functools import partial

from ...diagnosis.reduction import minimal_conflict
from ...dispatch import solve
from ...model.errors import at
from ...model.numbers.exact import Number
from ...model.numbers.rationals import Array
from ...model.result import Status
from ...model.sets.number_set import NumberSet
from ...model.sets.value_sets import ValueSets
from ...model.system import columns_of
from ..model.checks import Checks, OwnShifts
from ..model.schedule import Proof, Schedule, TimingPath
from .nearest_zero import nearest_zero
from .timing import PreparedTiming


def with_shifts(
    checks: Checks, asked: Number | None, own: OwnShifts, shifts: NumberSet
) -> Schedule:
    """Return a schedule for the period `asked`, or for the smallest period if `asked` is None."""
    with at("shifts"):
        offered = ValueSets.of(shifts).tolist()
    sets = checks.shift_sets(shifts, own)
    timing = PreparedTiming(checks, sets)
    if asked is not None:
        ticks = asked // timing.tick
        if (levels := timing.least_schedule(sets, ticks)) is None:
            return infeasible_answer(timing, asked, offered)
        return feasible_answer(
            timing, asked, nearest_zero(timing.grid(sets, ticks), levels), offered
        )
    if (best := timing.smallest_period(sets)) is None:
        return infeasible_answer(timing, None, offered)
    ticks, levels = best
    found = feasible_answer(
        timing, timing.time(ticks), nearest_zero(timing.grid(sets, ticks), levels), offered
    )
    if timing.time(ticks) > (checks.tick or 0):  # otherwise there is no shorter period
        found = with_evidence(found, checks, sets, timing.time(ticks - 1))
    return replace(found, optimal=True, lower_bound=found.period)


def feasible_answer(
    timing: PreparedTiming, period: Number, levels: Array, shifts: list[Number]
) -> Schedule:
    schedule = dict(zip(timing.checks.registers, timing.sets.values(levels).tolist(), strict=False))
    return Schedule(Status.FEASIBLE, period, timing.checks.zero_skew_period(), shifts, schedule)


def infeasible_answer(
    timing: PreparedTiming, period: Number | None, shifts: list[Number]
) -> Schedule:
    """Return the answer that `period` is infeasible, or that every period is if `period` is None.

    If no period is feasible, the paths and the proof should show why a longer period does not help.
    They are therefore taken at the ceiling, where no check with a positive slope can fail. If some
    checks get worse with a longer period, they are taken where the search for a period gave up.
    """
    hold_only = period is None or timing.smallest_period(timing.sets) is None
    answer = Schedule(
        Status.INFEASIBLE, period, timing.checks.zero_skew_period(), shifts, hold_only=hold_only
    )
    always_failing = timing.lower_bound if timing.has_upper_limits else timing.ceiling
    failing_period = timing.time(always_failing) if hold_only or period is None else period
    return with_evidence(answer, timing.checks, timing.sets, failing_period)


def with_evidence(
    answer: Schedule, checks: Checks, sets: ValueSets, failing_period: Number
) -> Schedule:
    """Return the answer with the `paths` and the `proof` of an infeasible period attached.

    Each is computed only when it is first read.
    """
    arguments = (checks, sets, failing_period)
    return replace(answer, _paths=partial(_paths, *arguments), _proof=partial(_proof, *arguments))


def _paths(checks: Checks, sets: ValueSets, period: Number) -> list[TimingPath]:
    """Return the paths of a minimal set of checks that cannot all pass at the period."""
    found = minimal_conflict(columns_of(checks.system_at(sets, period)))
    return checks.paths_of(() if found is None else found[0])


def _proof(checks: Checks, sets: ValueSets, period: Number) -> Proof:
    system = checks.system_at(sets, period)
    certificate = solve(system, certificate=True).certificate
    assert certificate is not None and certificate.status == Status.INFEASIBLE
    return Proof(period, system, certificate)
