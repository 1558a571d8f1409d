"""One finite set of numbers, which costs what it takes to write down."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, total_ordering
from itertools import accumulate, zip_longest
from numbers import Real
from typing import Any

import numpy as np

from .. import limits
from ..errors import InputError, excerpt
from ..numbers.exact import Number, plain, show
from ..numbers.rationals import Array, Rationals, affine, common_denominator, integers
from .windows import Runs, Windows, refuse_large, spread, windows_of


@dataclass(frozen=True, eq=False)
class NumberSet:
    """The numbers of the runs `low..high step stride`, over `scale`. There is at least one."""

    low: Array
    high: Array
    stride: Array
    scale: int = 1

    @staticmethod
    def range(low: Number, high: Number, step: Number = 1) -> "NumberSet":
        if step <= 0:
            raise InputError(f"the step {show(step)} is not positive")
        if high < low:
            raise InputError(f"the range {show(low)}..{show(high)} is empty")
        scale = common_denominator((low.denominator, step.denominator))
        ends = (low, high - (high - low) % step, step)
        return NumberSet(*(integers([int(end * scale)]) for end in ends), scale)  # type: ignore

    @staticmethod
    def listed(numbers: Rationals) -> "NumberSet":
        if not len(numbers):
            raise InputError("the set of values is empty")
        scale = numbers.scale()
        refuse_large(len(numbers), numbers.peak * scale)
        scaled = integers(numbers.in_steps(Fraction(1, scale)))
        return NumberSet(scaled, scaled, np.broadcast_to(np.int64(1), len(scaled)), scale)

    @cached_property
    def windows(self) -> Windows:
        """On the set's own grid, so that equal sets have equal windows."""
        return windows_of(Runs(self.low, self.high, self.stride, np.zeros(len(self.low), np.int64)))

    @cached_property
    def count(self) -> int:
        return sum((self.windows.high - self.windows.low + 1).tolist())

    @property
    def ends(self) -> tuple[Number, Number]:
        return self.number(0), self.number(self.windows.high[-1])

    def number(self, level: Any) -> Number:
        scaled = self.windows.origin + self.windows.step * int(level)
        return scaled if self.scale == 1 else plain(Fraction(scaled, self.scale))

    def mapped(self, factor: Number, offset: Number = 0) -> "NumberSet":
        """Each number `v` becomes `v * factor + offset`."""
        scale = self.scale * factor.denominator * offset.denominator
        times = factor.numerator * offset.denominator
        low, high = (affine(end, times, int(offset * scale)) for end in (self.low, self.high))
        low, high = (low, high) if factor > 0 else (high, low)
        return NumberSet(low, high, affine(self.stride, abs(times)), scale)

    def tolist(self) -> list[Number]:
        if self.count > limits.VALUES:
            raise InputError(
                f"{excerpt(self.count)} values are more than the limit of {limits.VALUES:,}"
            )
        origin, step, _, low, high = self.windows
        window, place = spread((high - low + 1).astype(np.int64))
        return Rationals.ratio(affine(low[window] + place, step, origin), self.scale).tolist()


def on_one_scale(sets: Sequence[NumberSet]) -> tuple[Runs, int]:
    """The runs of all the sets, times their common denominator, and that."""
    scale = common_denominator(each.scale for each in sets)
    sizes = [len(each.low) for each in sets]
    refuse_large(sum(sizes), scale)

    def joined(column: str) -> Array:
        parts = [(getattr(each, column), scale // each.scale) for each in sets]
        scaled = [a if factor == 1 else affine(a, factor) for a, factor in parts]
        return np.concatenate(scaled) if len(scaled) > 1 else scaled[0]

    owner = np.repeat(np.arange(len(sets)), sizes)
    return Runs(joined("low"), joined("high"), joined("stride"), owner), scale


@total_ordering
class Members(Sequence[Number]):
    """A set that is too large to list, which compares and indexes as the tuple of its numbers."""

    def __init__(self, numbers: NumberSet) -> None:
        self.numbers = numbers
        self._low, self._high = numbers.windows.low.tolist(), numbers.windows.high.tolist()
        sizes = (high - low + 1 for low, high in zip(self._low, self._high, strict=True))
        self._before = list(accumulate(sizes, initial=0))

    def __len__(self) -> int:
        return self._before[-1]

    def __bool__(self) -> bool:
        return True

    def __getitem__(self, index: Any) -> Any:
        ranks = range(self._before[-1])[index]
        if isinstance(ranks, int):
            window = bisect_right(self._before, ranks) - 1
            return self.numbers.number(self._low[window] + ranks - self._before[window])
        if ranks.step == 1 and ranks[2**16 :]:
            return Members(self._between(ranks[0], ranks[-1]))
        return tuple(map(self.__getitem__, ranks))

    def __iter__(self) -> Iterator[Number]:
        for low, high in zip(self._low, self._high, strict=True):
            yield from map(self.numbers.number, range(low, high + 1))

    def __reversed__(self) -> Iterator[Number]:
        return map(self.__getitem__, reversed(range(self._before[-1])))

    def __contains__(self, value: object) -> bool:
        return self._rank(value) is not None

    def index(self, value: Any, start: int = 0, stop: int | None = None) -> int:
        rank = self._rank(value)
        if rank is None or rank not in range(self._before[-1])[start:stop]:
            raise ValueError(f"{excerpt(value)} is not among the values")
        return rank

    def count(self, value: Any) -> int:
        return int(value in self)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Members):
            same = (self._low, self._high) == (other._low, other._high)
            return same and self.numbers.ends == other.numbers.ends
        return isinstance(other, tuple) and len(other) == self._before[-1] and other == tuple(self)

    def __lt__(self, other: Any) -> bool:
        if not isinstance(other, tuple | Members):
            return NotImplemented
        pairs = () if self == other else zip_longest(self, other, fillvalue=-np.inf)
        return next((a < b for a, b in pairs if a != b), False)

    def __hash__(self) -> int:
        return hash(tuple(self) if self._before[-1] <= limits.VALUES else self.numbers.ends)

    def __add__(self, other: tuple[Any, ...]) -> tuple[Any, ...]:
        return (*self.numbers.tolist(), *other)

    def __repr__(self) -> str:
        low, high = map(show, self.numbers.ends)
        return f"<{self._before[-1]:,} values from {low} to {high}>"

    def _rank(self, value: Any) -> int | None:
        if not isinstance(value, Real) or not abs(value) < np.inf:  # type: ignore[operator]
            return None
        origin, step, *_ = self.numbers.windows
        exactly = Fraction(value.item() if isinstance(value, np.generic) else value)  # type: ignore
        level, rest = divmod(exactly * self.numbers.scale - origin, step or 1)
        window = bisect_right(self._low, level) - 1
        if rest or window < 0 or level > self._high[window]:
            return None
        return self._before[window] + level - self._low[window]

    def _between(self, first: int, last: int) -> NumberSet:
        a, b = (bisect_right(self._before, rank) - 1 for rank in (first, last))
        low, high = self._low[a : b + 1], self._high[a : b + 1]
        high[-1] = low[-1] + last - self._before[b]
        low[0] += first - self._before[a]
        origin, step, *_ = self.numbers.windows
        levels = NumberSet(integers(low), integers(high), np.ones(len(low), np.int64))
        return levels.mapped(
            Fraction(step, self.numbers.scale), Fraction(origin, self.numbers.scale)
        )
