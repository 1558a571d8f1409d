"""Arrays of exact numbers: 64-bit where that is safe, and Python integers where it is not."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import limits
from ..errors import InputError
from .exact import TOO_LARGE, Number, exact, plain

Array = NDArray[Any]

# Any three numbers below this absolute value can be added in an int64 without overflow.
SAFE = 2**61


def peak(array: Array) -> int:
    """Return the largest absolute value in the array, or 0 if the array is empty."""
    return max(-int(array.min()), int(array.max())) if array.size else 0


def holding(array: Array, size: int) -> Array:
    """Convert an array of integers to a type that can hold results as large as `size`.

    The type is int64 if `size` is below `SAFE`, and Python integers (`object`) otherwise.
    """
    return array.astype(np.int64 if size < SAFE else object, copy=False)


def integers(items: Array | Sequence[int]) -> Array:
    """Return an int64 array, or an array of Python integers if an item reaches `SAFE` in size."""
    array = items if isinstance(items, np.ndarray) else np.array(items, dtype=object)
    return holding(array, peak(array))


def affine(array: Array, factor: int, offset: int = 0) -> Array:
    """Return `array * factor + offset`, in Python integers if int64 might overflow."""
    return holding(array, (peak(array) + 1) * (abs(factor) + 1) + abs(offset)) * factor + offset


def common_denominator(denominators: Iterable[int]) -> int:
    """Return the least common multiple, or raise InputError if it has too many digits."""
    common = 1
    for denominator in set(denominators):
        common = math.lcm(common, denominator)
        if common >= TOO_LARGE:
            raise InputError(f"the common denominator has more than {limits.DIGITS} digits")
    return common


@dataclass(frozen=True, eq=False)
class Rationals:
    """An array of exact numbers. Item `i` is `num[i] / den[i]`, in lowest terms.

    `den` is None if every number is whole. `peak` is the largest absolute value in `num`.
    """

    num: Array
    den: Array | None
    peak: int

    @staticmethod
    def ratio(num: Array, den: Array | int = 1) -> "Rationals":
        """Return the numbers `num / den`, reduced to lowest terms. `den` must be positive."""
        if isinstance(den, int) and den != 1:
            den = np.full(len(num), den, dtype=np.int64 if den < SAFE else object)
        if isinstance(den, int) or (den == 1).all():
            size = peak(num)
            return Rationals(holding(num, size), None, size)
        num, den = integers(num), integers(den)
        divisor = np.gcd(num, den)
        num, den = integers(num // divisor), integers(den // divisor)
        return Rationals(num, None if (den == 1).all() else den, peak(num))

    @staticmethod
    def of(numbers: Sequence[Number]) -> "Rationals":
        num = integers([number.numerator for number in numbers])
        if all(type(number) is int for number in numbers):
            return Rationals.ratio(num)
        return Rationals.ratio(num, integers([number.denominator for number in numbers]))

    @staticmethod
    def from_array(array: Array) -> "Rationals":
        """Copy a NumPy array into exact numbers, or raise InputError for the first bad item.

        Integers, and floats of up to 15 digits, are converted without a Python loop.
        """
        if array.dtype.kind in "iu":
            return Rationals.ratio(array.copy())
        num, den = np.zeros(len(array), np.int64), np.ones(len(array), np.int64)
        rest = np.arange(len(array))
        if array.dtype.kind == "f" and array.dtype.itemsize <= 8:
            rest = _short_decimals(array, num, den)
        if len(rest):
            num, den = num.astype(object), den.astype(object)
            for i in rest.tolist():
                try:
                    number = exact(array[i])
                except InputError as error:
                    raise InputError(f"item {i}: {error}") from None
                num[i], den[i] = number.numerator, number.denominator
        return Rationals.ratio(num, den)

    @staticmethod
    def joined(parts: Sequence["Rationals"]) -> "Rationals":
        num = np.concatenate([part.num for part in parts])
        if all(part.den is None for part in parts):
            return Rationals.ratio(num)
        return Rationals.ratio(num, np.concatenate([part.denominators() for part in parts]))

    def __len__(self) -> int:
        return len(self.num)

    def __getitem__(self, i: int) -> Number:
        whole = int(self.num[i])
        return whole if self.den is None else plain(Fraction(whole, int(self.den[i])))

    def tolist(self) -> list[Number]:
        if self.den is None:
            return self.num.tolist()
        pairs = zip(self.num.tolist(), self.den.tolist(), strict=True)
        return [p if q == 1 else Fraction(p, q) for p, q in pairs]

    def take(self, positions: Array | slice) -> "Rationals":
        return Rationals.ratio(self.num[positions], 1 if self.den is None else self.den[positions])

    def followed_by(self, other: "Rationals") -> "Rationals":
        return Rationals.joined([self, other])

    def changed(self, numbers: Mapping[int, Number]) -> "Rationals":
        """Return a copy in which position `i` holds `numbers[i]`, for each key `i`.

        Keys that directly follow the last position append to the array.
        """
        if not numbers:
            return self
        positions = np.arange(max(len(self), max(numbers) + 1))
        positions[list(numbers)] = len(self) + np.arange(len(numbers))
        return self.followed_by(Rationals.of(list(numbers.values()))).take(positions)

    def denominators(self) -> Array:
        return np.broadcast_to(np.int64(1), len(self)) if self.den is None else self.den

    def scale(self) -> int:
        """Return the least common denominator of the numbers."""
        return 1 if self.den is None else common_denominator(np.unique(self.den).tolist())

    def total(self) -> Number:
        """Return the sum. Adding up the numerators first saves making a Fraction of each number."""
        sums: Counter[int] = Counter()
        for num, den in zip(self.num.tolist(), self.denominators().tolist(), strict=True):
            sums[den] += num
        return plain(sum(Fraction(num, den) for den, num in sums.items()))

    def in_steps(self, step: Number) -> Array:
        """Return each number divided by `step` and rounded down."""
        scaled = self.num if step.denominator == 1 else affine(self.num, step.denominator)
        if self.den is not None:
            return scaled // affine(self.den, step.numerator)
        if step.numerator == 1:
            return scaled
        return (scaled if step.numerator < SAFE else scaled.astype(object)) // step.numerator


def _short_decimals(array: Array, num: Array, den: Array) -> Array:
    """Convert the floats of at most 15 digits and 18 decimal places, writing into `num` and `den`.

    Return the positions of the floats that were not converted. No two decimals of up to 15 digits
    round to the same double, so a decimal that gives the float back is the one that it prints as.
    """
    # A narrower float is widened through its text, so that a 32-bit 0.1 stays 0.1.
    doubles = array if array.dtype.itemsize == 8 else array.astype(str).astype(np.float64)
    rest = np.arange(len(array))
    for power in (10**places for places in range(19)):
        with np.errstate(all="ignore"):
            digits = np.rint(doubles[rest] * power)
            found = (np.abs(digits) < 1e15) & (digits / power == doubles[rest])
        num[rest[found]], den[rest[found]] = digits[found], power
        rest = rest[~found]
    return rest
