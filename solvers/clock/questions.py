"""The three scheduling questions, each for a circuit or for a synthesised design."""

from functools import partial

from ..model.errors import InputError, about, at
from ..model.inputs.set_text import Values, number_set
from ..model.limits import positive_limit
from ..model.numbers.exact import Number, exact, show
from .any_shifts import with_any_shifts
from .checks import Checks, OwnShifts, checks_of
from .circuit import Circuit, duration
from .domains import with_domains
from .fixed_shifts import with_shifts
from .opensta.design import Design
from .opensta.loop import Search, signed_off
from .schedule import Schedule

_DESIGN_STEP = 50  # ticks, which are picoseconds


def schedule_shifts(
    circuit: Circuit | Design,
    shifts: Values,
    period: object = None,
    *,
    register_shifts: OwnShifts = None,
    margin: object = 0,
) -> Schedule:
    """Give each register one of `shifts`, to meet `period` or else the smallest possible one.

    `register_shifts` gives registers their own sets, or pins each to a number; its names may hold
    `*` and `?`. Every check is met with `margin` to spare. The shifts lie as near zero as they can.

    >>> found = schedule_shifts(Circuit([("a", "b", 2, 7), ("b", "a", 1, 3)]), [0, 1, 4])
    >>> found.period, found.schedule
    (6, {'a': 0, 'b': 1})
    """
    with at("shifts"):
        search = partial(with_shifts, shifts=number_set(shifts))
    return _ask(circuit, search, period, register_shifts, margin)


def schedule_any(
    circuit: Circuit | Design,
    period: object = None,
    *,
    register_shifts: OwnShifts = None,
    margin: object = 0,
) -> Schedule:
    """As `schedule_shifts`, with any real shifts. `register_shifts` can only pin registers.

    >>> schedule_any(Circuit([("a", "b", 4, 7), ("b", "a", 1, 2)])).period
    Fraction(9, 2)
    """
    return _ask(circuit, with_any_shifts, period, register_shifts, margin)


def schedule_domains(
    circuit: Circuit | Design,
    domains: int,
    period: object = None,
    *,
    step: object = None,
    time_limit: float | None = 60,
    register_shifts: OwnShifts = None,
    margin: object = 0,
) -> Schedule:
    """As `schedule_shifts`, with at most `domains` shifts chosen among the multiples of `step`,
    which is by default 1 for a circuit and 50 ps for a design.

    After `time_limit` seconds, for a design in each round, it goes on with the best found, and
    gives a `lower_bound`. Registers with shifts of their own use up no domain.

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
        usual = 1 if checks.tick is None else _DESIGN_STEP * checks.tick
        return with_domains(checks, asked, own, domains, spacing or usual, time_limit)

    return _ask(circuit, search, period, register_shifts, margin)


def _ask(
    circuit: Circuit | Design, search: Search, period: object, own: OwnShifts, margin: object
) -> Schedule:
    asked = None if period is None else duration("period", period)
    if isinstance(circuit, Design):
        return signed_off(circuit, search, asked, own, duration("margin", margin))
    with about():
        return search(checks_of(circuit, margin), asked, own)
