"""Scheduling with a given set of shifts: Singh and Brown's question, and the smallest period."""

from dataclasses import replace
from functools import partial

from ..diagnosis.reduction import minimal_conflict
from ..dispatch import solve
from ..model.errors import at
from ..model.numbers import Number
from ..model.rationals import Array
from ..model.result import Status
from ..model.set_text import Values, number_set
from ..model.system import columns_of
from ..model.value_sets import ValueSets
from .circuit import Circuit, Pairs
from .schedule import Proof, Schedule, TimingPath, blame, zero_skew_period
from .timing import OwnShifts, Timing, checked_period, shift_sets, system_at, with_margin


def schedule_shifts(
    circuit: Circuit,
    shifts: Values,
    period: object = None,
    *,
    register_shifts: OwnShifts = None,
    margin: object = 0,
) -> Schedule:
    """Give each register one of `shifts`, to meet `period` or else the smallest possible one.

    `register_shifts` gives registers their own sets, or pins each to a number. Every setup and hold
    constraint is met with `margin` to spare. No register is shifted more than it must be.

    >>> found = schedule_shifts(Circuit([("a", "b", 2, 7), ("b", "a", 1, 3)]), [0, 1, 4])
    >>> found.period, found.schedule
    (6, {'a': 0, 'b': 1})
    """
    pairs = with_margin(circuit, margin)
    with at("shifts"):
        offered = (shifts := number_set(shifts)).tolist()
    timing = Timing(pairs, shift_sets(pairs, shifts, register_shifts))
    if period is None:
        if (best := timing.fastest(timing.sets)) is None:
            return refusal(timing, None, offered)
        found = success(timing, timing.time(best[0]), best[1], offered)
        if best[0] == 0:
            return replace(found, optimal=True, lower_bound=0)
        found = with_evidence(found, pairs, timing.sets, timing.time(best[0] - 1))
        return replace(found, optimal=True, lower_bound=found.period)
    asked = checked_period(period)
    levels = timing.least(timing.sets, asked * timing.ticks // 1)
    return (
        refusal(timing, asked, offered)
        if levels is None
        else success(timing, asked, levels, offered)
    )


def success(timing: Timing, period: Number, levels: Array, shifts: list[Number]) -> Schedule:
    schedule = dict(zip(timing.pairs.names, timing.sets.values(levels).tolist(), strict=True))
    return Schedule(Status.FEASIBLE, period, zero_skew_period(timing.pairs), shifts, schedule)


def refusal(timing: Timing, period: Number | None, shifts: list[Number]) -> Schedule:
    """At the ceiling no setup constraint binds, so what fails there is hold alone."""
    hold_only = period is None or timing.least(timing.sets, timing.ceiling) is None
    no = Schedule(
        Status.INFEASIBLE, period, zero_skew_period(timing.pairs), shifts, hold_only=hold_only
    )
    failing = timing.time(timing.ceiling) if hold_only or period is None else period
    return with_evidence(no, timing.pairs, timing.sets, failing)


def with_evidence(answer: Schedule, pairs: Pairs, sets: ValueSets, failing: Number) -> Schedule:
    arguments = (pairs, sets, failing)
    return replace(answer, _paths=partial(_paths, *arguments), _proof=partial(_proof, *arguments))


def _paths(pairs: Pairs, sets: ValueSets, period: Number) -> list[TimingPath]:
    found = minimal_conflict(columns_of(system_at(pairs, sets, period)))
    return blame(pairs, () if found is None else found[0])


def _proof(pairs: Pairs, sets: ValueSets, period: Number) -> Proof:
    system = system_at(pairs, sets, period)
    certificate = solve(system, certificate=True).certificate
    assert certificate is not None and certificate.status == Status.INFEASIBLE
    return Proof(period, system, certificate)
