"""Multi-domain scheduling (Li, Lu and Zhou): choosing the K shifts as well, by branch and bound.

A *domain* is a group of registers with the same shift, and K is the most domains that are allowed.
The K shifts are chosen from the *candidates*, which are multiples of a step. A *box* gives each of
the K shifts an interval of candidates. To bound a box, we let the registers take every candidate in
those intervals. More shifts never hurt, so if even that cannot beat the best period found, no
choice in the box can. Allowing all the candidates gives the lower bound on the period.

Finitely many candidates are enough. Two neighbouring shifts never need to be further apart than
the largest difference that a single check demands, since a wider gap can be narrowed to that
difference without breaking a check.

Periods are counted in ticks, and schedules are arrays of levels, as `timing.py` explains.
"""

import time
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ...model.errors import at
from ...model.numbers.exact import Number
from ...model.numbers.rationals import Array, affine
from ...model.result import Status
from ...model.sets.number_set import NumberSet, refuse_large
from ...model.sets.value_sets import SetSlices, ValueSets
from ..model.checks import Checks, OwnShifts
from ..model.schedule import Schedule
from .any_shifts import with_any_shifts
from .fixed_shifts import feasible_answer, infeasible_answer, with_evidence
from .nearest_zero import distances, nearest_zero, schedule_cost
from .timing import PreparedTiming

# For each of the K shifts, the first and the last position that it may have among the candidates.
Box = list[tuple[int, int]]


def with_domains(
    checks: Checks,
    asked: Number | None,
    register_shifts: OwnShifts,
    domains: int,
    step: Number,
    time_limit: float | None,
) -> Schedule:
    """Return a schedule that uses at most `domains` different multiples of `step`.

    It meets the period `asked`, or if that is None, the smallest period that the search finds
    within `time_limit` seconds. Registers with their own sets do not count towards `domains`.
    """
    deadline = np.inf if time_limit is None else time.monotonic() + time_limit
    own = checks.own_shifts(register_shifts)
    domains = min(domains, max(len(checks.names) - len(own), 1))
    with at("domains and step"):
        search = _DomainSearch(
            checks, own, _candidates(checks, own, domains, step, asked), deadline
        )
    timing = search.timing

    target = timing.ceiling if asked is None else asked // timing.tick
    # First allow every candidate. If that fails, so does every choice of a few of them.
    relaxed = timing.smallest_period(timing.sets, target)
    if relaxed is not None:
        search.run(domains, target, relaxed[0] if asked is None else target, asked is not None)
    if relaxed is None or search.best is None:
        answer = Schedule(Status.INFEASIBLE, asked, checks.zero_skew_period(), [], hold_only=True)
        if not search.finished:
            return replace(answer, status=Status.TIMEOUT, hold_only=False)
        if asked is not None:
            # Find out whether any period is feasible. Beyond the ceiling, a longer period does not
            # help any check.
            search.run(domains, timing.ceiling, timing.ceiling)
            answer = replace(answer, hold_only=search.finished and search.best is None)
        if relaxed is None:  # only then is there a conflict that rules out every choice
            with_paths = replace(infeasible_answer(timing, asked, []), _proof=None)
            if with_paths.hold_only == answer.hold_only:
                return with_paths
        return answer

    bound = timing.time(relaxed[0])
    ticks, levels = search.best
    levels = search.nearest_zero(domains, ticks if asked is None else target, levels)
    used = search.positions_used(levels)
    shifts = timing.sets.values(search.candidates[used]).tolist()
    if asked is not None:
        return feasible_answer(timing, asked, levels, shifts)
    found = feasible_answer(timing, timing.time(ticks), levels, shifts)
    if ticks and search.finished:
        found = with_evidence(found, checks, search.sets_with_only(used), timing.time(ticks - 1))
    bound = found.period if search.finished else bound
    return replace(found, optimal=search.finished, lower_bound=bound, _proof=None)


def _candidates(
    checks: Checks, own: dict[int, NumberSet], domains: int, step: Number, asked: Number | None
) -> NumberSet:
    """Return a range of multiples of `step` that is wide enough to contain a best choice."""
    periods = [with_any_shifts(checks, None, None).period or 0]
    if (checks.slope < 0).any():  # then a longer period can demand a larger difference
        periods.append(asked or checks.zero_skew_period() or 4 * periods[0])
    lowest = min(
        Fraction(int(b.min(initial=0)), scale) for b, scale in map(checks.bounds_at, periods)
    )
    gap = -(lowest // step)  # the largest difference that a check demands, in whole steps
    low, high = 0, (domains - 1) * gap
    if own:  # the registers' own sets fix time 0, so the chosen shifts may lie on either side
        ends = [end for each in own.values() for end in each.ends]
        low = min(ends) // step - domains * gap
        high = -(-max(ends) // step) + domains * gap
    refuse_large(high - low + 1)
    return NumberSet.range(low * step, high * step, step)


class _DomainSearch:
    """The branch and bound. A register is *free* if it has no set of its own.

    Attributes:
        candidates: The candidates' levels, in ascending order.
        best: The best period found, in ticks, and the levels of its schedule; or None.
        finished: False if the deadline stopped the search.
    """

    def __init__(
        self, checks: Checks, own: dict[int, NumberSet], candidates: NumberSet, deadline: float
    ) -> None:
        n = len(checks.names)
        # An extra unknown puts the candidates on the grid, even if no register is free.
        sets = ValueSets.build(n + 1, candidates, own)
        lowest = sets.slice_of(n)[2]
        spacing = max(int(sets.spacings(np.array([n]))[0]), 1)
        count = ValueSets.of(candidates).total
        self.candidates = affine(np.arange(count), spacing, lowest)
        sets = sets.take(np.arange(n))
        self.timing = PreparedTiming(checks, sets)
        self._count = count
        self._deadline = deadline
        self._has_own_sets = bool(own)
        self._free = np.ones(n, np.bool_)
        self._free[list(own)] = False
        self.best: tuple[int, Array] | None = None
        self.finished = True

    def run(self, domains: int, target: int, good_enough: int, exactly: bool = False) -> None:
        """Search for the smallest period that is at most `target`, and store it in `best`.

        The search stops as soon as it finds a period of `good_enough` or less. If `exactly` is
        true, it only looks for a schedule at `target` itself.

        It tries one domain first, then two, and so on. Small counts are quick to search, and each
        period that they find prunes the later searches.
        """
        for count in range(1, domains + 1):
            whole = (0, self._count - 1)
            # If every register is free, only differences matter, so the lowest shift can be 0.
            boxes = [[whole if self._has_own_sets else (0, 0), *[whole] * (count - 1)]]
            while boxes:
                if count > 1 and time.monotonic() > self._deadline:
                    self.finished = False
                    return
                box = boxes.pop()
                if (levels := self._schedule_within(box, target, exactly)) is None:
                    continue
                used = self.positions_used(levels)
                if len(used) > domains:
                    best = None
                elif exactly:
                    best = (target, levels)
                else:
                    best = self.timing.smallest_period(self.sets_with_only(used), target)
                if best is None:
                    if any(low < high for low, high in box):
                        boxes += _halves(box)
                    continue
                self.best = best
                if best[0] <= good_enough:
                    return
                target = best[0] - 1
                boxes.append(box)

    def _schedule_within(self, box: Box, target: int, exactly: bool) -> Array | None:
        """Return a schedule from the box that meets `target`, or unless `exactly` a shorter period.

        If a longer period makes some check worse, a box may fail at `target` but pass below it.
        """
        sets = self.sets_within(box)
        if exactly or not self.timing.has_upper_limits:
            return self.timing.least_schedule(sets, target)
        found = self.timing.smallest_period(sets, target)
        return None if found is None else found[1]

    def sets_within(self, box: Box) -> ValueSets:
        """Return the registers' sets when each free register may take any candidate in the box."""
        sets = self.timing.sets
        inside = np.zeros(self._count, np.bool_)
        for low, high in box:
            inside[low : high + 1] = True
        shared = self.candidates[inside].astype(sets.low.dtype)
        size = len(sets.low)
        # Append a window for each candidate, and point the free registers at those. `slices` is
        # needed even if all are free: without it, their set would have to span the whole grid.
        in_box = (size, size + len(shared) - 1, shared[:1], shared[-1:])
        own = sets.ends(len(self._free))
        slices = SetSlices(*(np.where(self._free, a, b) for a, b in zip(in_box, own, strict=True)))
        return replace(
            sets, low=np.append(sets.low, shared), high=np.append(sets.high, shared), slices=slices
        )

    def sets_with_only(self, positions: list[int]) -> ValueSets:
        """Return the registers' sets when only the candidates at these positions are allowed."""
        return self.sets_within([(i, i) for i in positions] or [(0, 0)])

    def nearest_zero(self, domains: int, period: int, levels: Array) -> Array:
        """Return the levels of a schedule for the same period whose shifts may lie nearer zero.

        This matters only where registers' own sets fix time 0. Three kinds of choice are tried: the
        chosen shifts as they are; those shifts and also the candidate nearest 0; and those shifts
        all moved by the same amount, so that one of them lands on that candidate.
        """
        if not self._has_own_sets:
            return levels
        timing, used = self.timing, self.positions_used(levels)
        zero = int(distances(timing.sets, self.candidates).argmin())
        choices = [[*{*used, zero}], used, *([i - j + zero for i in used] for j in used)]
        found = []
        for choice in choices:
            if len(choice) > domains or not all(0 <= i < self._count for i in choice):
                continue
            sets = self.sets_with_only(choice)
            if (least := timing.least_schedule(sets, period)) is not None:
                found.append(nearest_zero(timing.grid(sets, period), least))
        return min(found, key=lambda each: schedule_cost(timing.sets, each))

    def positions_used(self, levels: Array) -> list[int]:
        """Return the positions of the candidates that a schedule gives to free registers."""
        return np.searchsorted(self.candidates, np.unique(levels[self._free])).tolist()


def _halves(box: Box) -> list[Box]:
    """Split a box at the middle of its widest interval, and return the halves that are not empty.

    The other intervals are trimmed so that the K shifts stay in ascending order. The lower half
    comes last, so that the search pops it first.
    """
    widest = max(range(len(box)), key=lambda i: box[i][1] - box[i][0])
    low, high = box[widest]
    middle = (low + high) // 2
    upper = [
        (max(a, middle + 1 + i - widest), b) if i >= widest else (a, b)
        for i, (a, b) in enumerate(box)
    ]
    lower = [
        (a, min(b, middle + i - widest)) if i <= widest else (a, b) for i, (a, b) in enumerate(box)
    ]
    return [half for half in (upper, lower) if all(a <= b for a, b in half)]
