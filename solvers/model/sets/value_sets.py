"""The sets of all the unknowns of a system, as windows on one grid of integers.

The windows of all the sets are stored in one pair of arrays, set after set, and each set's windows
are in ascending order.

An unknown's set is a slice of those arrays, written `(first, last, bottom, top)`: the windows
`first` to `last`, without the levels below `bottom` or above `top`. Many unknowns can thus share
the same windows, and a bound such as `x <= 4` narrows a shared set without copying it.

Several methods take `n`, the number of unknowns. They need it only if all the unknowns have the
same set, since nothing is then stored for each unknown.
"""

from bisect import bisect_right
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from .. import limits
from ..errors import InputError, excerpt
from ..numbers.exact import Number, plain
from ..numbers.rationals import Array, Rationals, affine, common_denominator, holding, integers
from .number_set import NumberSet, refuse_large
from .windows import grid_of, spread, windows_of

SetSlice = tuple[int, int, int, int]  # one unknown's (first, last, bottom, top)


class SetSlices(NamedTuple):
    """Each unknown's slice of the windows, as four arrays that are indexed by unknown."""

    first: Array  # the position of the first window
    last: Array  # the position of the last window, which is included
    bottom: Array  # the lowest level, which lies in the first window
    top: Array  # the highest level, which lies in the last window


@dataclass(frozen=True, eq=False)
class ValueSets:
    """The sets of a system.

    Window `s` holds the levels `low[s]..high[s]`. `slices` holds each unknown's slice, and is None
    if every unknown takes every window. `shared` is the set for an unknown that has none of its
    own, or None if no such set is known.
    """

    origin: Number
    step: Number
    low: Array
    high: Array
    span: int
    slices: SetSlices | None = None
    shared: NumberSet | None = None

    @staticmethod
    def build(n: int, shared: NumberSet | None, own: Mapping[int, NumberSet]) -> "ValueSets":
        """Return the sets of `n` unknowns. Unknown `i` takes `own[i]`, or else `shared`."""
        first = [] if shared is None or (own and len(own) == n) else [shared]
        number = {each: i for i, each in enumerate(dict.fromkeys([*first, *own.values()]))}
        which = np.zeros(n, np.int64)
        which[list(own)] = [number[each] for each in own.values()]
        owner = np.repeat(np.arange(len(number)), [len(each.low) for each in number])
        return ValueSets.of(NumberSet.joined(list(number)), owner, which, shared)

    @staticmethod
    def of(
        numbers: NumberSet,
        owner: Array | None = None,
        which: Array | None = None,
        shared: NumberSet | None = None,
    ) -> "ValueSets":
        """Put one set, or several, on the coarsest grid that holds all their values.

        For several sets, range `i` of `numbers` belongs to the set `owner[i]`, and unknown `j`
        takes the set `which[j]`. Sets are numbered from 0, and each must have a range.
        """
        origin, step = grid_of(numbers)
        owner = np.zeros(len(numbers.low), np.int64) if owner is None else owner
        low, high, owner = windows_of(numbers, owner, origin, step)
        slices = None
        if owner[-1] > 0:
            start = np.flatnonzero(np.concatenate([[True], owner[1:] != owner[:-1], [True]]))
            first, last = start[:-1][which], start[1:][which] - 1
            slices = SetSlices(first, last, low[first], high[last])
        origin, step = (plain(Fraction(each, numbers.scale)) for each in (origin, step))
        return ValueSets(origin, step, low, high, int(high.max()), slices, shared)

    @cached_property
    def k(self) -> int:
        """The size of the largest set."""
        return int(self.sizes(1).max(initial=1))

    def sizes(self, n: int) -> Array:
        """Return the number of values in each unknown's set."""
        first, last = self._ranks(n)
        return last - first + 1

    def ends(self, n: int) -> SetSlices:
        """Return each unknown's slice as arrays, even if all the unknowns have the same set."""
        if self.slices is not None:
            return self.slices
        return SetSlices(
            np.zeros(n, np.int64), np.full(n, len(self.low) - 1), self.lowest(n), self.highest(n)
        )

    def lowest(self, n: int) -> Array:
        """Return each unknown's lowest level."""
        return np.zeros(n, self.low.dtype) if self.slices is None else self.slices.bottom

    def highest(self, n: int) -> Array:
        """Return each unknown's highest level."""
        return np.full(n, self.span, self.low.dtype) if self.slices is None else self.slices.top

    def slice_of(self, i: int) -> SetSlice:
        """Return the slice of unknown `i`. Unknowns with equal slices have equal sets."""
        if self.slices is None:
            return 0, len(self.low) - 1, 0, self.span
        first, last, bottom, top = self.slices
        return int(first[i]), int(last[i]), int(bottom[i]), int(top[i])

    def every_slice(self, n: int) -> list[SetSlice]:
        """Return each unknown's slice as a tuple."""
        return list(zip(*(each.tolist() for each in self.ends(n)), strict=True))

    def windows(self, set_slice: SetSlice) -> tuple[Array, Array]:
        """Return the low and the high levels of a slice's windows, cut to its bottom and top."""
        first, last, bottom, top = set_slice
        low, high = self.low[first : last + 1].copy(), self.high[first : last + 1].copy()
        low[0], high[-1] = bottom, top
        return low, high

    def members(self, set_slice: SetSlice) -> NumberSet:
        """Return the values of a slice, in the user's units."""
        return NumberSet.of_windows(*self.windows(set_slice)).mapped(self.step, self.origin)

    def alone(self, set_slice: SetSlice) -> "ValueSets":
        """Return a slice's set on a grid of its own, where equal sets have equal windows."""
        return ValueSets.of(self.members(set_slice))

    def tolist(self) -> list[Number]:
        """Return the values of all the windows, in the order in which they are stored."""
        return self.values(self.by_value(0).low).tolist()

    def value(self, level: int | Array) -> Number:
        return plain(self.origin + self.step * int(level))

    def values(self, levels: Array) -> Rationals:
        scale = common_denominator((self.origin.denominator, self.step.denominator))
        return Rationals.ratio(
            affine(levels, int(self.step * scale), int(self.origin * scale)), scale
        )

    def floor(self, i: int, ceiling: int) -> int | None:
        """Return the greatest level of unknown `i` that is at most `ceiling`, or None."""
        first, last, bottom, top = self.slice_of(i)
        window = bisect_right(self.low, ceiling, first, last + 1, key=int) - 1
        return min(ceiling, int(self.high[window]), top) if ceiling >= bottom else None

    def floors(self, unknowns: Array, ceilings: Array) -> tuple[Array, Array]:
        """Find each given unknown's greatest level that is at most its ceiling.

        Return the position of the window that holds each level, and the levels. The level is -1 for
        an unknown whose whole set lies above its ceiling.
        """
        if self.slices is None:
            window = np.maximum(np.searchsorted(self.low, ceilings, "right") - 1, 0)
            return window, np.where(ceilings < 0, -1, np.minimum(ceilings, self.high[window]))
        window, last, bottom, top = (each[unknowns] for each in self.slices)
        while (window < last).any():  # a binary search for all the unknowns at once
            middle = (window + last + 1) // 2
            fits = (self.low[middle] <= ceilings) | (window == last)
            window, last = np.where(fits, middle, window), np.where(fits, last, middle - 1)
        level = np.minimum(np.minimum(ceilings, top), self.high[window])
        return window, np.where(ceilings < bottom, -1, level)

    def contain(self, levels: Array) -> Array:
        """Return, for each unknown `i`, whether its set has the level `levels[i]`."""
        return (levels >= 0) & (self.floors(np.arange(len(levels)), levels)[1] == levels)

    def spacings(self, unknowns: Array) -> Array:
        """Return, for each given unknown, the gcd of the differences between its levels.

        The levels 1, 7 and 11 have the spacing 2. A single level has the spacing 0.
        """

        @cache
        def spacing(set_slice: SetSlice) -> int:
            low, high = self.windows(set_slice)
            return 1 if (high > low).any() else int(np.gcd.reduce(np.diff(low)))

        return integers([spacing(self.slice_of(i)) for i in unknowns.tolist()])

    def outlines(self, n: int) -> Iterator[tuple[int, list[tuple[int, int]], int]]:
        """Yield `(lowest level, gaps, highest level)` for each unknown.

        A gap is a pair of the last level before it and the first level after it.
        """
        low, high = self.low.tolist(), self.high.tolist()
        gaps = cache(lambda a, z: list(zip(high[a:z], low[a + 1 : z + 1], strict=True)))
        return (
            (bottom, gaps(first, last), top) for first, last, bottom, top in self.every_slice(n)
        )

    def as_windows(self, n: int) -> tuple[Array, Array, Array, Array]:
        """Return the arrays `first`, `last`, `low` and `high`, for code that knows only windows.

        Unknown `i` takes the whole windows `first[i]` to `last[i]`, since the windows are already
        cut to its bottom and top. Equal sets are stored once.
        """
        if self.slices is None:
            return *self.ends(n)[:2], self.low.copy(), self.high.copy()  # type: ignore
        every = self.every_slice(n)
        distinct = list(dict.fromkeys(every))
        # Copy the windows of each distinct slice into `pairs`, and cut the outer two to size.
        table = np.array(distinct, self.low.dtype).reshape(-1, 4)
        first, last = (table[:, side].astype(np.int64) for side in (0, 1))
        refuse_large(int((counts := last - first + 1).sum()))
        (owner, place), stop = spread(counts), np.cumsum(counts)
        pairs = np.stack([each[first[owner] + place] for each in (self.low, self.high)], axis=1)
        pairs[stop - counts, 0], pairs[stop - 1, 1] = table[:, 2], table[:, 3]
        # Different slices can give the same windows. `twin[i]` is the first slice that gives those
        # of slice `i`, and only that slice's copy is kept.
        seen: dict[bytes, int] = {}
        spans = zip((stop - counts).tolist(), stop.tolist(), strict=True)
        twin = np.array(
            [seen.setdefault(pairs[a:z].tobytes(), i) for i, (a, z) in enumerate(spans)], np.int64
        )
        kept = twin == np.arange(len(twin))
        twin_of = dict(zip(distinct, twin.tolist(), strict=True))
        which = np.fromiter(map(twin_of.__getitem__, every), np.int64, n)
        last = np.cumsum(counts * kept)[which] - 1
        return last - counts[which] + 1, last, pairs[kept[owner], 0], pairs[kept[owner], 1]

    @cached_property
    def total(self) -> int:
        """The number of values in all the windows."""
        lengths = self.high - self.low + 1
        return int(lengths.sum()) if self.span * len(lengths) < 2**62 else sum(lengths.tolist())

    @cached_property
    def distinct_total(self) -> int:
        """The number of values in all distinct slices. Each narrowed set is counted separately."""
        if self.slices is None:
            return self.total
        return sum(dict(zip(self.every_slice(0), self.sizes(0).tolist(), strict=True)).values())

    def by_value(self, n: int) -> "ValueSets":
        """Return the same sets with one window for each value, so that `low` lists the levels.

        Raise InputError if there are too many values.
        """
        if self.total > limits.VALUES or self.total * self.span.bit_length() > limits.VALUE_BITS:
            raise InputError(
                f"it needs all {excerpt(self.total)} values one by one, "
                f"and the limit is {limits.VALUES:,}"
            )
        points = self.low
        if len(points) == 1:
            points = np.arange(self.total).astype(points.dtype, copy=False)
        elif self.total > len(points):
            window, place = spread((self.high - self.low + 1).astype(np.int64))
            points = self.low[window] + place
        first, last = (each.astype(np.int64, copy=False) for each in self._ranks(n))
        slices = SetSlices(first, last, self.lowest(n), self.highest(n))
        return replace(self, low=points, high=points, slices=slices)

    def each_value(self, unknowns: Array) -> tuple[Array, Array]:
        """List the sets of the given unknowns one after another, each in ascending order.

        Return two arrays with an item for each value: the position of its unknown in `unknowns`,
        and its level.
        """
        first, last, bottom, top = self.take(unknowns).ends(len(unknowns))
        owner, place = spread(last - first + 1)
        low = np.maximum(self.low[first[owner] + place], bottom[owner])
        high = np.minimum(self.high[first[owner] + place], top[owner])
        window, place = spread((high - low + 1).astype(np.int64))
        return owner[window], low[window] + place

    def between(self, floor: Array, ceiling: Array) -> "ValueSets":
        """Return the sets with unknown `i` narrowed to the levels `floor[i]..ceiling[i]`.

        The caller must make sure that every unknown keeps a value.
        """
        everyone = np.arange(len(floor))
        last, top = self.floors(everyone, ceiling)
        # Rounding a floor up is the same as rounding it down in the mirrored sets.
        window, depth = self.mirrored().floors(everyone, self.span - floor)
        return replace(
            self, slices=SetSlices(len(self.low) - 1 - window, last, self.span - depth, top)
        )

    def take(self, unknowns: Array) -> "ValueSets":
        """Return the sets of the given unknowns, in the given order, on the same grid."""
        if self.slices is None:
            return self
        return replace(self, slices=SetSlices(*(each[unknowns] for each in self.slices)))

    def mirrored(self) -> "ValueSets":
        """Return the sets with every value negated. Level `p` becomes `span - p`."""
        span, end, slices = self.span, len(self.low) - 1, self.slices
        if slices is not None:
            slices = SetSlices(
                end - slices.last, end - slices.first, span - slices.top, span - slices.bottom
            )
        low, high = (holding(span - ends[::-1], span) for ends in (self.high, self.low))
        return ValueSets(-self.value(span), self.step, low, high, span, slices)

    def _ranks(self, n: int) -> tuple[Array, Array]:
        """Return the position of each unknown's bottom, and of its top, in `self.tolist()`.

        The positions may overflow int64 and wrap around, but their difference is still right.
        """
        if self.slices is None:
            return np.zeros(n, np.int64), np.full(n, self.total - 1, self.low.dtype)
        first, last, bottom, top = self.slices
        offset = np.cumsum(self.high - self.low + 1) - self.high - 1
        return offset[first] + bottom, offset[last] + top
