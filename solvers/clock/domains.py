"""Multi-domain scheduling (Li, Lu and Zhou): choosing the K shifts too, by branch and bound.

A box gives each of the K shifts an interval. More shifts never hurt, so if the union of the
intervals cannot beat the best period found, nothing in the box can. The first box allows every
multiple of the step, which gives the lower bound.

Two neighbouring shifts never need to lie further apart than the most that any one constraint
asks for, since narrowing that gap breaks nothing. That makes the first box finite.
"""

import time
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ..model.errors import InputError, at, excerpt
from ..model.number_set import NumberSet
from ..model.numbers import Number, exact, show
from ..model.rationals import Array, affine
from ..model.result import Status
from ..model.value_sets import Parts, ValueSets
from ..model.windows import refuse_large
from .any_shifts import schedule_any
from .circuit import Circuit, Pairs, circuit_of
from .fixed_shifts import refusal, success, with_evidence
from .schedule import Schedule, zero_skew_period
from .timing import OwnShifts, Timing, checked_period, own_shifts, with_margin

Box = list[tuple[int, int]]  # positions in the list of candidate shifts, both ends included


def schedule_domains(
    circuit: Circuit,
    domains: int,
    period: object = None,
    *,
    step: object = 1,
    time_limit: float | None = 60,
    register_shifts: OwnShifts = None,
    margin: object = 0,
) -> Schedule:
    """As `schedule_shifts`, with at most `domains` shifts chosen among the multiples of `step`.

    After `time_limit` seconds it returns the best found, with `lower_bound`. Registers with shifts
    of their own use up no domain.

    >>> found = schedule_domains(Circuit([("a", "b", 2, 7), ("b", "a", 1, 3)]), 2)
    >>> found.period, found.shifts, found.optimal
    (5, [0, 2], True)
    """
    if not isinstance(domains, int | np.integer) or domains < 1:
        raise InputError(f"domains: {excerpt(domains)} is not a whole number from 1 up")
    with at("step"):
        if (spacing := exact(step)) <= 0:
            raise InputError(f"{show(spacing)} is not positive")
    deadline = np.inf if time_limit is None else time.monotonic() + time_limit
    asked = None if period is None else checked_period(period)
    pairs = with_margin(circuit, margin)
    own = own_shifts(pairs, register_shifts)
    domains = min(int(domains), max(len(pairs.names) - len(own), 1))
    with at("domains and step"):
        search = _Search(pairs, own, _candidates(pairs, own, domains, spacing), deadline)
    timing = search.timing

    target = timing.ceiling if asked is None else asked * timing.ticks // 1
    relaxed = timing.fastest(timing.sets, target)
    if relaxed is not None:  # or else no multiples of the step will do, however many
        search.run(domains, target, relaxed[0] if asked is None else target)
    if relaxed is None or search.best is None:
        no = Schedule(Status.INFEASIBLE, asked, zero_skew_period(pairs), [], hold_only=True)
        if not search.finished:
            return replace(no, status=Status.TIMEOUT, hold_only=False)
        if asked is not None:  # at the ceiling only hold constraints bind
            search.run(domains, timing.ceiling, timing.ceiling)
            no = replace(no, hold_only=search.finished and search.best is None)
        blamed = replace(refusal(timing, asked, []), _proof=None) if relaxed is None else no
        return blamed if blamed.hold_only == no.hold_only else no

    bound = timing.time(relaxed[0])
    ticks, levels = search.best
    used = search.positions_used(levels)
    shifts = timing.sets.values(search.candidates[used]).tolist()
    if asked is not None:
        return success(timing, asked, levels, shifts)
    found = success(timing, timing.time(ticks), levels, shifts)
    if ticks and search.finished:
        chosen = search.sets([(i, i) for i in used] or [(0, 0)])
        found = with_evidence(found, pairs, chosen, timing.time(ticks - 1))
    bound = found.period if search.finished else bound
    return replace(found, optimal=search.finished, lower_bound=bound, _proof=None)


def _candidates(pairs: Pairs, own: dict[int, NumberSet], domains: int, step: Number) -> NumberSet:
    """The multiples of the step among which some best choice lies."""
    limit = schedule_any(circuit_of(pairs)).period or 0
    asked = max(Fraction(int(pairs.longest.max(initial=0)), pairs.scale) - limit, 0)
    gap = -(-max(asked, Fraction(-int(pairs.shortest.min(initial=0)), pairs.scale)) // step)
    low, high = 0, (domains - 1) * gap
    if own:  # these fix where time 0 is, so the chosen shifts may lie on either side
        ends = [end for each in own.values() for end in each.ends]
        low, high = min(ends) // step - domains * gap, -(-max(ends) // step) + domains * gap
    refuse_large(high - low + 1, 0)
    return NumberSet.range(low * step, high * step, step)


class _Search:
    def __init__(
        self, pairs: Pairs, own: dict[int, NumberSet], candidates: NumberSet, deadline: float
    ) -> None:
        n = len(pairs.names)
        # One more unknown keeps the candidates among the sets, even if every register has its own.
        sets = ValueSets.build(n + 1, candidates, own)
        lowest, spacing = sets.part(n)[2], max(int(sets.spacings(np.array([n]))[0]), 1)
        self.candidates = affine(np.arange(candidates.count), spacing, lowest)  # as levels
        sets = sets.take(np.arange(n))
        self.timing = Timing(pairs, sets)
        self._count, self._deadline, self._anchored = candidates.count, deadline, bool(own)
        self._free = np.ones(n, np.bool_)
        self._free[list(own)] = False
        self.best: tuple[int, Array] | None = None
        self.finished = True

    def run(self, domains: int, target: int, enough: int) -> None:
        """Find the best period up to `target`, and stop early at `enough`.

        Fewer domains are tried first. They are cheap, and each period found prunes what follows.
        """
        for count in range(1, domains + 1):
            whole = (0, self._count - 1)
            boxes = [[whole if self._anchored else (0, 0), *[whole] * (count - 1)]]
            while boxes:
                if count > 1 and time.monotonic() > self._deadline:
                    self.finished = False
                    return
                box = boxes.pop()
                levels = self.timing.least(self.sets(box), target)
                if levels is None:
                    continue
                used = self.positions_used(levels)
                if len(used) > domains:
                    boxes += _halves(box)
                    continue
                chosen = self.sets([(i, i) for i in used] or [(0, 0)])
                self.best = best = self.timing.fastest(chosen, target)
                assert best is not None
                if best[0] <= enough:
                    return
                target = best[0] - 1
                boxes.append(box)

    def sets(self, box: Box) -> ValueSets:
        """The registers' sets when the free ones may take any candidate in the box."""
        sets = self.timing.sets
        inside = np.zeros(self._count, np.bool_)
        for low, high in box:
            inside[low : high + 1] = True
        shared, size = self.candidates[inside].astype(sets.low.dtype), len(sets.low)
        # Parts always, since a shared set without them would have to fill the whole span.
        theirs = (size, size + len(shared) - 1, shared[:1], shared[-1:])
        own = sets.ends(len(self._free))
        parts = Parts(*(np.where(self._free, a, b) for a, b in zip(theirs, own, strict=True)))
        return replace(
            sets, low=np.append(sets.low, shared), high=np.append(sets.high, shared), parts=parts
        )

    def positions_used(self, levels: Array) -> list[int]:
        return np.searchsorted(self.candidates, np.unique(levels[self._free])).tolist()


def _halves(box: Box) -> list[Box]:
    """Split the widest interval and keep the shifts ascending. The lower half comes last."""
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
