"""Sets of numbers as they are written: ranges and single numbers, in any order.

Such a set costs what it takes to write down. `ValueSets` is the sorted form that can be searched.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from .. import limits
from ..errors import InputError, excerpt
from ..numbers.exact import Number, plain, show
from ..numbers.rationals import Array, Rationals, affine, common_denominator, integers


@dataclass(frozen=True, eq=False)
class NumberSet:
    """Range `i` is `low[i], low[i] + stride[i], ..., high[i]`, with each number divided by `scale`.

    There is at least one range, and ranges may overlap.
    """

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
        return NumberSet.of_windows(scaled, scaled, scale)

    @staticmethod
    def of_windows(low: Array, high: Array, scale: int = 1) -> "NumberSet":
        return NumberSet(low, high, np.broadcast_to(np.int64(1), len(low)), scale)

    @staticmethod
    def joined(sets: Sequence["NumberSet"]) -> "NumberSet":
        """Return the ranges of all the sets, in their order, over one common scale."""
        if len(sets) == 1:
            return sets[0]
        scale = common_denominator(each.scale for each in sets)
        refuse_large(sum(len(each.low) for each in sets), scale)

        def column(name: str) -> Array:
            parts = ((getattr(each, name), scale // each.scale) for each in sets)
            return np.concatenate([a if factor == 1 else affine(a, factor) for a, factor in parts])

        return NumberSet(column("low"), column("high"), column("stride"), scale)

    @property
    def ends(self) -> tuple[Number, Number]:
        """The least and the greatest number."""
        low, high = (Fraction(int(end), self.scale) for end in (self.low.min(), self.high.max()))
        return plain(low), plain(high)

    def mapped(self, factor: Number, offset: Number = 0) -> "NumberSet":
        """Each number `v` becomes `v * factor + offset`."""
        scale = self.scale * factor.denominator * offset.denominator
        times = factor.numerator * offset.denominator
        low, high = (affine(end, times, int(offset * scale)) for end in (self.low, self.high))
        low, high = (low, high) if factor > 0 else (high, low)
        return NumberSet(low, high, affine(self.stride, abs(times)), scale)


def refuse_large(count: int, largest: int = 0, why: str = "") -> None:
    """Refuse so many windows, with numbers up to `largest`, if they pass the limits."""
    if count > limits.WINDOWS:
        raise InputError(
            f"{excerpt(count)} windows are more than the limit of {limits.WINDOWS:,}{why}"
        )
    if count * largest.bit_length() > limits.VALUE_BITS:
        raise InputError(
            f"{count:,} windows of {largest.bit_length():,} bits on their common denominator "
            f"need more than the limit of {limits.VALUE_BITS // 2**23} MB"
        )
