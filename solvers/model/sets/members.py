"""What `System.values_of` returns for a set that is too large to list."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import total_ordering
from itertools import accumulate, zip_longest
from numbers import Rational
from typing import Any

import numpy as np

from .. import limits
from ..errors import excerpt
from ..numbers.exact import Number, show
from .value_sets import ValueSets


@total_ordering
class Members(Sequence[Number]):
    """A set that indexes and compares like the sorted tuple of its values, without listing them.

    `sets` holds this one set on a grid of its own.
    """

    def __init__(self, sets: ValueSets) -> None:
        self.sets = sets
        self._low, self._high = sets.low.tolist(), sets.high.tolist()
        sizes = (high - low + 1 for low, high in zip(self._low, self._high, strict=True))
        # How many values come before each window. The last item is the size of the set.
        self._before = list(accumulate(sizes, initial=0))

    def __len__(self) -> int:
        return self._before[-1]

    def __bool__(self) -> bool:
        return True  # A set is never empty, and `len` would overflow on a huge one.

    def __getitem__(self, index: Any) -> Any:
        ranks = range(self._before[-1])[index]
        if isinstance(ranks, int):
            return self.sets.value(self._locate(ranks)[1])
        if ranks.step == 1 and ranks[2**16 :]:  # a long slice is not listed either
            (first, bottom), (last, top) = self._locate(ranks[0]), self._locate(ranks[-1])
            return Members(self.sets.alone((first, last, bottom, top)))
        return tuple(map(self.__getitem__, ranks))

    def __iter__(self) -> Iterator[Number]:
        for low, high in zip(self._low, self._high, strict=True):
            yield from map(self.sets.value, range(low, high + 1))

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
            same_windows = (self._low, self._high) == (other._low, other._high)
            return same_windows and (self[0], self[-1]) == (other[0], other[-1])
        return isinstance(other, tuple) and len(other) == self._before[-1] and other == tuple(self)

    def __lt__(self, other: Any) -> bool:
        if not isinstance(other, tuple | Members):
            return NotImplemented
        pairs = () if self == other else zip_longest(self, other, fillvalue=-np.inf)
        return next((a < b for a, b in pairs if a != b), False)

    def __hash__(self) -> int:
        return hash(tuple(self) if self._before[-1] <= limits.VALUES else (self[0], self[-1]))

    def __add__(self, other: tuple[Any, ...]) -> tuple[Any, ...]:
        return (*self.sets.tolist(), *other)

    def __radd__(self, other: tuple[Any, ...]) -> tuple[Any, ...]:
        return (*other, *self.sets.tolist())

    def __repr__(self) -> str:
        return f"<{self._before[-1]:,} values from {show(self[0])} to {show(self[-1])}>"

    def _locate(self, rank: int) -> tuple[int, int]:
        """Return the window and the level of the value with this rank."""
        window = bisect_right(self._before, rank) - 1
        return window, self._low[window] + rank - self._before[window]

    def _rank(self, value: Any) -> int | None:
        """Return the rank of a value, or None if the value is not in the set."""
        value = value.item() if isinstance(value, np.generic) else value
        try:
            exactly = value if isinstance(value, Rational) else Fraction(*value.as_integer_ratio())
        except (AttributeError, ValueError, OverflowError):  # It is not a finite number.
            return None
        level, rest = divmod(Fraction(exactly) - self.sets.origin, self.sets.step)
        window = bisect_right(self._low, level) - 1
        if rest or window < 0 or level > self._high[window]:
            return None
        return self._before[window] + level - self._low[window]
