"""The public functions that schedule a circuit, or a design whose clock is ideal.

They differ in where the shifts come from: a given set, all the real numbers, or a few values that
the search chooses.
"""

from dataclasses import replace

from ..model.errors import InputError, about, at
from ..model.inputs.set_text import Values, number_set
from ..model.limits import positive_limit
from ..model.numbers.exact import Number, NumberLike, exact, show
from ..model.result import Status
from .model.checks import Checks, OwnShifts, ScheduleSearch, checks_of
from .model.circuit import Circuit
from .model.failures import failures
from .model.schedule import Schedule, with_failures
from .opensta.design import Design
from .opensta.ideal_clock import schedule_design
from .searches.any_shifts import with_any_shifts
from .searches.domains import with_domains
from .searches.lenient_period import lenient_zero_skew_period
from .searches.request import ScheduleRequest

_DESIGN_STEP = 50  # a design's default `step`, in ticks, which are normally picoseconds


def schedule_shifts(
    circuit: Circuit | Design,
    shifts: Values,
    period: NumberLike | None = None,
    *,
    register_shifts: OwnShifts = None,
    margin: NumberLike = 0,
    best_effort: bool = False,
    move_cost: NumberLike = 0,
) -> Schedule:
    """Give each register a shift from a set, so as to meet a period or to find the smallest one.

    Among the schedules that do equally well, the one with the least sum of absolute shifts is
    returned, unless a warning says that there are too many shifts to find it. Times are in the unit
    of the circuit's delays, or for a design in OpenSTA's time unit. They may be numbers or text
    such as `"0.25"`, and are read exactly.

    Args:
        circuit: A `Circuit`, or a `Design` from `read_design` whose clock is ideal.
        shifts: The shifts that a register may take, as numbers or as text such as
            `"0..1 step 0.2"`.
        period: The period to meet. By default the smallest possible period is found.
        register_shifts: Other sets for particular registers, by name, in place of `shifts`. A
            single number pins the register to that shift. A name may contain the wildcards `*` and
            `?`, as in `{"io_*": 0}`. By default every register takes its shift from `shifts`.
        margin: The slack that every check must have to spare, 0 by default.
        best_effort: Return a schedule even if some check must fail. It is off by default, and
            needs 0 among `shifts`. An endpoint is *excused* if at zero skew it fails a hold check,
            or another check that no period can fix; it may stay as bad, but gets no worse. Setup
            and hold are excused separately, so a failing hold check excuses no setup check. Without
            a `period`, the answer has the smallest period at which only excused endpoints fail.
            With a `period`, it has the least total negative setup slack, and no endpoint's setup
            slack falls below the worst setup slack of zero skew.
        move_cost: A time that is added to that total for each register that moves, 0 by default.
            It needs `best_effort` and a `period`.

    Returns:
        A `Schedule`, whose `status` says whether there is a schedule and whether it passes every
        check. A period that cannot be met gives an `infeasible` answer, and not an error.

    Raises:
        InputError: A number or a set cannot be read, the period, margin or move cost is negative,
            a key of `register_shifts` matches no register, or the options do not go together. It
            is also raised if OpenSTA cannot load or time the design.

    >>> circuit = Circuit([("a", "b", 2, 7), ("b", "a", 1, 3)])
    >>> found = schedule_shifts(circuit, [0, 1, 4])
    >>> found.period, found.schedule
    (6, {'a': 0, 'b': 1})
    >>> print(schedule_shifts(circuit, [0, 1, 4], period=5).status)
    infeasible
    """
    request = ScheduleRequest.of(period, register_shifts, margin, best_effort, move_cost)
    with at("shifts"):
        offered = number_set(shifts)
    return _ask(circuit, request.search_among(offered), request)


def schedule_any(
    circuit: Circuit | Design,
    period: NumberLike | None = None,
    *,
    register_shifts: OwnShifts = None,
    margin: NumberLike = 0,
    best_effort: bool = False,
) -> Schedule:
    """Schedule a clock with any real shifts, which gives the best period that any set could reach.

    Times are given as in `schedule_shifts`.

    Args:
        circuit: A `Circuit`, or a `Design` from `read_design` whose clock is ideal.
        period: The period to meet. By default the smallest possible period is found.
        register_shifts: The registers to pin, each with a single shift. A name may contain the
            wildcards `*` and `?`. By default no register is pinned.
        margin: The slack that every check must have to spare, 0 by default.
        best_effort: Excuse the endpoints that no period can fix, as in `schedule_shifts`. It is off
            by default, and cannot be combined with a `period`.

    Returns:
        A `Schedule`, whose `shifts` are the different shifts that it uses. It has no `proof`.

    Raises:
        InputError: A register is given more than one shift, another argument is not valid, or
            OpenSTA cannot load or time the design.

    >>> found = schedule_any(Circuit([("a", "b", 4, 7), ("b", "a", 1, 2)]))
    >>> found.period, found.schedule
    (Fraction(9, 2), {'a': 0, 'b': Fraction(5, 2)})
    """
    request = ScheduleRequest.of(period, register_shifts, margin, best_effort)
    return _ask(circuit, request.search_by(with_any_shifts), request)


def schedule_domains(
    circuit: Circuit | Design,
    domains: int,
    period: NumberLike | None = None,
    *,
    step: NumberLike | None = None,
    time_limit: float | None = 60,
    register_shifts: OwnShifts = None,
    margin: NumberLike = 0,
    best_effort: bool = False,
) -> Schedule:
    """Schedule a clock with at most `domains` different shifts, and choose those shifts too.

    Times are given as in `schedule_shifts`.

    Args:
        circuit: A `Circuit`, or a `Design` from `read_design` whose clock is ideal.
        domains: The greatest number of different shifts to use.
        period: The period to meet. By default the search looks for the smallest possible period.
        step: Every chosen shift is a multiple of this time. The default is 1 for a circuit, and
            50 ps for a design.
        time_limit: The seconds to search, 60 by default, or None for no limit. For a design, the
            limit applies to each round of the search. When the time is up, the best schedule so
            far is returned with a `lower_bound`. If there is none yet, the status is `timeout`.
        register_shifts: Sets for particular registers, as in `schedule_shifts`. Their shifts do
            not count towards `domains`. By default no register has its own set.
        margin: The slack that every check must have to spare, 0 by default.
        best_effort: Excuse the endpoints that no period can fix, as in `schedule_shifts`. It is off
            by default, and cannot be combined with a `period`.

    Returns:
        A `Schedule`, whose `shifts` are the ones chosen. It has no `proof`.

    Raises:
        InputError: `domains` or `step` is not positive, another argument is not valid, or OpenSTA
            cannot load or time the design.

    >>> found = schedule_domains(Circuit([("a", "b", 2, 7), ("b", "a", 1, 3)]), 2)
    >>> found.period, found.shifts, found.optimal
    (5, [0, 2], True)
    """
    domains = positive_limit("domains", domains, whole=True)
    time_limit = time_limit and positive_limit("time_limit", time_limit)
    with at("step"):
        if (spacing := None if step is None else exact(step)) is not None and spacing <= 0:
            raise InputError(f"{show(spacing)} is not positive")

    def search(checks: Checks, asked: Number | None, own: OwnShifts) -> Schedule:
        used_step = spacing or (1 if checks.tick is None else _DESIGN_STEP * checks.tick)
        found = with_domains(checks, asked, own, domains, used_step, time_limit)
        note = (
            f"This answer holds for shifts that are multiples of {show(used_step)}. "
            "A smaller --step may give a better one."
        )
        return replace(found, notes=[note])

    request = ScheduleRequest.of(period, register_shifts, margin, best_effort)
    return _ask(circuit, request.search_by(search), request)


def _ask(circuit: Circuit | Design, search: ScheduleSearch, request: ScheduleRequest) -> Schedule:
    """Run a search. If it is infeasible or best effort, add the failing checks to the answer."""
    if isinstance(circuit, Design):
        return schedule_design(circuit, search, request)
    checks = checks_of(circuit, request.margin)
    with about():  # so that a search gives each of its warnings once
        found = search(checks, request.period, request.own)
    if not request.best_effort and found.status != Status.INFEASIBLE:
        return found
    zero = lenient_zero_skew_period(checks)
    if request.best_effort:
        found = replace(found, zero_skew_period=zero)
    period = zero if found.period is None else found.period
    after = None if found.schedule is None else failures(checks, period, found.schedule)
    return with_failures(found, failures(checks, period, {}), after)
