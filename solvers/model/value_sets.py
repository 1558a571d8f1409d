"""The sets of all the unknowns of a system, as windows on one array of integers."""

from bisect import bisect_right
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache

import numpy as np

from .number_set import NumberSet, on_one_scale
from .numbers import Number, plain
from .rationals import Array, Rationals, affine, common_denominator, holding, integers


@dataclass(frozen=True, eq=False)
class ValueSets:
    """Unknown `i` takes `origin + step * p`, for `p` in `points[first[i] : last[i] + 1]`.

    Points run from 0 to `span`, and ascend within a window. `windows` holds `first` and `last`,
    or is None when every unknown may take every point. A point that an unknown holds is its level.
    """

    origin: Number
    step: Number
    points: Array
    span: int
    windows: tuple[Array, Array] | None = None

    @staticmethod
    def build(n: int, shared: NumberSet | None, own: Mapping[int, NumberSet]) -> "ValueSets":
        """Unknowns in `own` take their own set and the others `shared`."""
        if shared is None or (own and len(own) == n):
            shared = next(iter(own.values()))
        distinct = list(dict.fromkeys([shared, *own.values()]))
        scaled, scale = on_one_scale(distinct)
        low = int(scaled.min())
        points = scaled - low
        divisor = int(np.gcd.reduce(points)) or scale
        points = integers(points // divisor if points.any() else points)
        windows = None
        if len(distinct) > 1:
            ends = np.cumsum([len(each) for each in distinct])
            number = {each: i for i, each in enumerate(distinct)}
            which = np.zeros(n, np.int64)
            which[list(own)] = [number[each] for each in own.values()]
            windows = (np.concatenate([[0], ends[:-1]])[which], ends[which] - 1)
        origin, step = plain(Fraction(low, scale)), plain(Fraction(divisor, scale))
        return ValueSets(origin, step, points, int(points.max()), windows)

    @property
    def k(self) -> int:
        """The size of the largest set."""
        if self.windows is None:
            return len(self.points)
        return int((self.windows[1] - self.windows[0]).max(initial=0)) + 1

    def ends(self, n: int) -> tuple[Array, Array]:
        """`first` and `last` for each of the `n` unknowns."""
        return self.windows or (np.zeros(n, np.int64), np.full(n, len(self.points) - 1))

    def lowest(self, n: int) -> Array:
        return self.points[self.ends(n)[0]]

    def highest(self, n: int) -> Array:
        return self.points[self.ends(n)[1]]

    def floor(self, i: int, ceiling: int) -> int | None:
        """The greatest level of unknown `i` at or under a ceiling."""
        first, last = self.window(i)
        position = bisect_right(self.points, ceiling, first, last + 1, key=int) - 1
        return int(self.points[position]) if position >= first else None

    def spacings(self, unknowns: Array) -> Array:
        """For each, the greatest common divisor of the differences between its levels."""
        spacing = cache(lambda first, last: np.gcd.reduce(np.diff(self.points[first : last + 1])))
        return integers([int(spacing(*self.window(i))) for i in unknowns.tolist()])

    def window(self, i: int) -> tuple[int, int]:
        if self.windows is None:
            return 0, len(self.points) - 1
        return int(self.windows[0][i]), int(self.windows[1][i])

    def value(self, level: int | Array) -> Number:
        return plain(self.origin + self.step * int(level))

    def values(self, levels: Array) -> Rationals:
        return Rationals.ratio(*self._scaled(levels))

    def members(self, window: tuple[int, int]) -> NumberSet:
        return NumberSet(*self._scaled(self.points[window[0] : window[1] + 1]))

    def outlines(self, n: int) -> Iterator[tuple[int, list[tuple[int, int]], int]]:
        """Each set's lowest level, the levels on both sides of each of its gaps, and its highest.

        For an SMT solver, one clause a gap is far easier than `Or(x = d)`.
        """

        @cache
        def outline(first: int, last: int) -> tuple[int, list[tuple[int, int]], int]:
            points = self.points[first : last + 1]
            before = np.flatnonzero(np.diff(points) > 1)
            gaps = zip(points[before].tolist(), points[before + 1].tolist(), strict=True)
            return int(points[0]), list(gaps), int(points[-1])

        return (outline(*self.window(i)) for i in range(n))

    def as_windows(self, n: int) -> tuple[Array, Array, Array, Array]:
        """`first`, `last`, `low` and `high`, with each run of neighbouring levels as a window."""
        ends, which = np.unique(
            np.stack(self.ends(n if self.windows else 1), 1), axis=0, return_inverse=True
        )
        lows, highs, seen, spans = [], [], {}, []
        for a, b in ends.tolist():
            points = self.points[a : b + 1]
            if (key := points.tobytes()) not in seen:
                gaps = np.flatnonzero(np.diff(points) > 1)
                start = sum(map(len, lows))
                lows.append(points[np.append(0, gaps + 1)])
                highs.append(points[np.append(gaps, -1)])
                seen[key] = (start, start + len(gaps))
            spans.append(seen[key])
        table = np.array(spans, np.int64).reshape(-1, 2)[
            which if self.windows else np.zeros(n, int)
        ]
        low, high = (np.concatenate([np.empty(0, np.int64), *each]) for each in (lows, highs))
        return table[:, 0].copy(), table[:, 1].copy(), low, high

    def floor_positions(self, unknowns: Array, ceilings: Array) -> Array:
        """Where each unknown's greatest level under its ceiling stands, or before its first."""
        if self.windows is None:
            return np.searchsorted(self.points, ceilings, "right") - 1
        low, high = self.windows[0][unknowns] - 1, self.windows[1][unknowns]
        while (low < high).any():
            middle = (low + high + 1) // 2
            fits = (self.points[middle] <= ceilings) | (low == high)
            low, high = np.where(fits, middle, low), np.where(fits, high, middle - 1)
        return low

    def positions(self, levels: Array) -> Array:
        """Where each unknown's level stands in `points`, if it is in the unknown's set."""
        if self.windows is None:
            return np.minimum(np.searchsorted(self.points, levels), len(self.points) - 1)
        # Number the ascending runs, so that (run, rank) ascends through the whole array.
        distinct, rank = np.unique(self.points, return_inverse=True)
        run = np.concatenate([[0], np.cumsum(rank[1:] <= rank[:-1])]) * len(distinct)
        first, last = self.windows
        wanted = run[first] + np.searchsorted(distinct, levels)
        return np.clip(np.searchsorted(run + rank, wanted), first, last)

    def allow(self, levels: Array) -> bool:
        """Whether each unknown's level is in its set."""
        return bool((self.points[self.positions(levels)] == levels).all())

    def take(self, unknowns: Array) -> "ValueSets":
        if self.windows is None:
            return self
        return replace(self, windows=(self.windows[0][unknowns], self.windows[1][unknowns]))

    def mirrored(self) -> "ValueSets":
        """Every value negated. Level `p` becomes `span - p`."""
        end = len(self.points) - 1
        windows = self.windows and (end - self.windows[1], end - self.windows[0])
        points = holding(self.span - self.points[::-1], self.span)
        return ValueSets(-self.value(self.span), self.step, points, self.span, windows)

    def _scaled(self, levels: Array) -> tuple[Array, int]:
        scale = common_denominator((self.origin.denominator, self.step.denominator))
        return affine(levels, int(self.step * scale), int(self.origin * scale)), scale
