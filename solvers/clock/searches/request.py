"""The options that all the `schedule_` functions share, and the search that they select."""

from functools import partial
from typing import NamedTuple

from ...model.errors import InputError, excerpt
from ...model.numbers.exact import Number
from ...model.sets.number_set import NumberSet
from ..model.checks import OwnShifts, ScheduleSearch
from ..model.circuit import duration
from .fixed_shifts import with_shifts
from .least_violation import with_least_violation
from .lenient_period import search_leniently


class ScheduleRequest(NamedTuple):
    """The validated options. `own` is `register_shifts`, which `Checks.own_shifts` validates."""

    period: Number | None
    own: OwnShifts
    margin: Number
    best_effort: bool
    move_cost: Number

    @staticmethod
    def of(
        period: object, own: OwnShifts, margin: object, best_effort: object, move_cost: object = 0
    ) -> "ScheduleRequest":
        """Read the user's options exactly. Raise InputError if they are wrong or do not agree."""
        if best_effort not in (True, False):
            raise InputError(f"best_effort: {excerpt(best_effort)} is neither True nor False")
        asked = None if period is None else duration("period", period)
        cost = duration("move cost", move_cost)
        if cost and (not best_effort or asked is None):
            raise InputError(
                "a move cost is added to the total negative slack, so it needs --best-effort and "
                "--period"
            )
        return ScheduleRequest(asked, own, duration("margin", margin), bool(best_effort), cost)

    def search_among(self, shifts: NumberSet) -> ScheduleSearch:
        """Return the search for a given set of shifts."""
        if self.best_effort and not _includes_zero(shifts):
            raise InputError(
                "shifts: best effort starts from zero skew, so the shifts must include 0"
            )
        if self.best_effort and self.period is not None:
            return partial(with_least_violation, shifts=shifts, move_cost=self.move_cost)
        return self.search_by(partial(with_shifts, shifts=shifts))

    def search_by(self, search: ScheduleSearch) -> ScheduleSearch:
        """Return `search`, wrapped so that it excuses endpoints if best effort was asked for.

        Raise InputError for best effort at a given period, which only `search_among` supports.
        """
        if self.best_effort and self.period is not None:
            raise InputError(
                "best effort at a given period needs a set of shifts, such as "
                "--shifts '0..1 step 0.05'"
            )
        return partial(search_leniently, search) if self.best_effort else search


def _includes_zero(shifts: NumberSet) -> bool:
    low, high, stride = shifts.low, shifts.high, shifts.stride
    return bool(((low <= 0) & (high >= 0) & (low % stride == 0)).any())
