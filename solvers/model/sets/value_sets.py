"""The sets of all the unknowns of a system, as windows on one grid of integers."""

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


class Parts(NamedTuple):
    """Unknown `i` takes the windows `first[i]..last[i]`, from the level `bottom[i]` in the first to
    the level `top[i]` in the last. So a bound narrows a shared set without copying it."""

    first: Array
    last: Array
    bottom: Array
    top: Array


@dataclass(frozen=True, eq=False)
class ValueSets:
    """A value is `origin + step * level`. Window `s` holds the levels `low[s]..high[s]`.

    Levels run from 0 to `span`. `parts` is None when every unknown takes every window. `shared` is
    the set that an unknown takes if it is given none, where that is known.
    """

    origin: Number
    step: Number
    low: Array
    high: Array
    span: int
    parts: Parts | None = None
    shared: NumberSet | None = None

    @staticmethod
    def build(n: int, shared: NumberSet | None, own: Mapping[int, NumberSet]) -> "ValueSets":
        """Unknowns in `own` take their own set and the others `shared`."""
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
        """One set on its own grid, or several on a common one.

        For several, range `i` belongs to the set `owner[i]`, and unknown `j` takes the set
        `which[j]`. Every set from 0 up must have a range.
        """
        origin, step = grid_of(numbers)
        owner = np.zeros(len(numbers.low), np.int64) if owner is None else owner
        low, high, owner = windows_of(numbers, owner, origin, step)
        parts = None
        if owner[-1] > 0:
            start = np.flatnonzero(np.concatenate([[True], owner[1:] != owner[:-1], [True]]))
            first, last = start[:-1][which], start[1:][which] - 1
            parts = Parts(first, last, low[first], high[last])
        origin, step = (plain(Fraction(each, numbers.scale)) for each in (origin, step))
        return ValueSets(origin, step, low, high, int(high.max()), parts, shared)

    @cached_property
    def k(self) -> int:
        """The size of the largest set."""
        return int(self.sizes(1).max(initial=1))

    def sizes(self, n: int) -> Array:
        first, last = self._ranks(n)
        return last - first + 1

    def ends(self, n: int) -> Parts:
        if self.parts is not None:
            return self.parts
        return Parts(
            np.zeros(n, np.int64), np.full(n, len(self.low) - 1), self.lowest(n), self.highest(n)
        )

    def lowest(self, n: int) -> Array:
        return np.zeros(n, self.low.dtype) if self.parts is None else self.parts.bottom

    def highest(self, n: int) -> Array:
        return np.full(n, self.span, self.low.dtype) if self.parts is None else self.parts.top

    def part(self, i: int) -> tuple[int, int, int, int]:
        """One unknown's `Parts`. Unknowns with the same have the same set."""
        if self.parts is None:
            return 0, len(self.low) - 1, 0, self.span
        first, last, bottom, top = self.parts
        return int(first[i]), int(last[i]), int(bottom[i]), int(top[i])

    def every_part(self, n: int) -> list[tuple[int, int, int, int]]:
        return list(zip(*(each.tolist() for each in self.ends(n)), strict=True))

    def windows(self, part: tuple[int, int, int, int]) -> tuple[Array, Array]:
        first, last, bottom, top = part
        low, high = self.low[first : last + 1].copy(), self.high[first : last + 1].copy()
        low[0], high[-1] = bottom, top
        return low, high

    def members(self, part: tuple[int, int, int, int]) -> NumberSet:
        return NumberSet.of_windows(*self.windows(part)).mapped(self.step, self.origin)

    def alone(self, part: tuple[int, int, int, int]) -> "ValueSets":
        """One unknown's set on a grid of its own, so that equal sets have equal windows."""
        return ValueSets.of(self.members(part))

    def tolist(self) -> list[Number]:
        """The values of all the windows."""
        return self.values(self.by_value(0).low).tolist()

    def value(self, level: int | Array) -> Number:
        return plain(self.origin + self.step * int(level))

    def values(self, levels: Array) -> Rationals:
        scale = common_denominator((self.origin.denominator, self.step.denominator))
        return Rationals.ratio(
            affine(levels, int(self.step * scale), int(self.origin * scale)), scale
        )

    def floor(self, i: int, ceiling: int) -> int | None:
        """The greatest level of unknown `i` at or under a ceiling."""
        first, last, bottom, top = self.part(i)
        window = bisect_right(self.low, ceiling, first, last + 1, key=int) - 1
        return min(ceiling, int(self.high[window]), top) if ceiling >= bottom else None

    def floors(self, unknowns: Array, ceilings: Array) -> tuple[Array, Array]:
        """The same for many: each one's window, and its level or -1."""
        if self.parts is None:
            window = np.maximum(np.searchsorted(self.low, ceilings, "right") - 1, 0)
            return window, np.where(ceilings < 0, -1, np.minimum(ceilings, self.high[window]))
        window, last, bottom, top = (each[unknowns] for each in self.parts)
        while (window < last).any():
            middle = (window + last + 1) // 2
            fits = (self.low[middle] <= ceilings) | (window == last)
            window, last = np.where(fits, middle, window), np.where(fits, last, middle - 1)
        level = np.minimum(np.minimum(ceilings, top), self.high[window])
        return window, np.where(ceilings < bottom, -1, level)

    def allow(self, levels: Array) -> Array:
        """Whether each unknown's level is in its set."""
        return (levels >= 0) & (self.floors(np.arange(len(levels)), levels)[1] == levels)

    def spacings(self, unknowns: Array) -> Array:
        """For each, the greatest common divisor of the differences between its levels."""

        @cache
        def spacing(part: tuple[int, int, int, int]) -> int:
            low, high = self.windows(part)
            return 1 if (high > low).any() else int(np.gcd.reduce(np.diff(low)))

        return integers([spacing(self.part(i)) for i in unknowns.tolist()])

    def outlines(self, n: int) -> Iterator[tuple[int, list[tuple[int, int]], int]]:
        """Each set's lowest level, the levels on both sides of each gap, and its highest."""
        low, high = self.low.tolist(), self.high.tolist()
        gaps = cache(lambda a, z: list(zip(high[a:z], low[a + 1 : z + 1], strict=True)))
        return ((bottom, gaps(first, last), top) for first, last, bottom, top in self.every_part(n))

    def as_windows(self, n: int) -> tuple[Array, Array, Array, Array]:
        """`first`, `last`, `low` and `high` with no bottoms and tops. Equal sets are held once."""
        if self.parts is None:
            return *self.ends(n)[:2], self.low.copy(), self.high.copy()  # type: ignore
        every = self.every_part(n)
        parts = np.array(list(number := dict.fromkeys(every)), self.low.dtype).reshape(-1, 4)
        first, last = (parts[:, side].astype(np.int64) for side in (0, 1))
        refuse_large(int((counts := last - first + 1).sum()))
        (owner, place), stop = spread(counts), np.cumsum(counts)
        pairs = np.stack([each[first[owner] + place] for each in (self.low, self.high)], axis=1)
        pairs[stop - counts, 0], pairs[stop - 1, 1] = parts[:, 2], parts[:, 3]
        seen: dict[bytes, int] = {}
        spans = zip((stop - counts).tolist(), stop.tolist(), strict=True)
        twin = np.array(
            [seen.setdefault(pairs[a:z].tobytes(), i) for i, (a, z) in enumerate(spans)], np.int64
        )
        kept = twin == np.arange(len(twin))
        number = dict(zip(number, twin.tolist(), strict=True))
        which = np.fromiter(map(number.__getitem__, every), np.int64, n)
        last = np.cumsum(counts * kept)[which] - 1
        return last - counts[which] + 1, last, pairs[kept[owner], 0], pairs[kept[owner], 1]

    @cached_property
    def total(self) -> int:
        """The number of values in all the windows."""
        lengths = self.high - self.low + 1
        return int(lengths.sum()) if self.span * len(lengths) < 2**62 else sum(lengths.tolist())

    @cached_property
    def distinct_total(self) -> int:
        """The number of values in all the distinct sets. A narrowed set counts as one more."""
        if self.parts is None:
            return self.total
        return sum(dict(zip(self.every_part(0), self.sizes(0).tolist(), strict=True)).values())

    def by_value(self, n: int) -> "ValueSets":
        """The same sets with a window for each value. Raises InputError if there are too many."""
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
        parts = Parts(first, last, self.lowest(n), self.highest(n))
        return replace(self, low=points, high=points, parts=parts)

    def each_value(self, unknowns: Array) -> tuple[Array, Array]:
        """List the sets of these unknowns one after another, each in ascending order.

        Returns, for each value, its unknown's position in `unknowns` and its level.
        """
        first, last, bottom, top = self.take(unknowns).ends(len(unknowns))
        owner, place = spread(last - first + 1)
        low = np.maximum(self.low[first[owner] + place], bottom[owner])
        high = np.minimum(self.high[first[owner] + place], top[owner])
        window, place = spread((high - low + 1).astype(np.int64))
        return owner[window], low[window] + place

    def between(self, floor: Array, ceiling: Array) -> "ValueSets":
        """Each unknown's set cut to these levels, which must leave it a value."""
        everyone = np.arange(len(floor))
        last, top = self.floors(everyone, ceiling)
        window, depth = self.mirrored().floors(everyone, self.span - floor)
        return replace(self, parts=Parts(len(self.low) - 1 - window, last, self.span - depth, top))

    def take(self, unknowns: Array) -> "ValueSets":
        if self.parts is None:
            return self
        return replace(self, parts=Parts(*(each[unknowns] for each in self.parts)))

    def mirrored(self) -> "ValueSets":
        """Every value negated. Level `p` becomes `span - p`."""
        span, end, parts = self.span, len(self.low) - 1, self.parts
        if parts is not None:
            parts = Parts(
                end - parts.last, end - parts.first, span - parts.top, span - parts.bottom
            )
        low, high = (holding(span - ends[::-1], span) for ends in (self.high, self.low))
        return ValueSets(-self.value(span), self.step, low, high, span, parts)

    def _ranks(self, n: int) -> tuple[Array, Array]:
        """Where each unknown's bottom and top stand among the values of all the windows. The sums
        may wrap around, and the difference of two is right all the same."""
        if self.parts is None:
            return np.zeros(n, np.int64), np.full(n, self.total - 1, self.low.dtype)
        first, last, bottom, top = self.parts
        through = np.cumsum(self.high - self.low + 1) - self.high - 1
        return through[first] + bottom, through[last] + top
