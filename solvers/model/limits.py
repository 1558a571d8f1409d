"""Sizes past which input is refused at once, and the check of the limits that a user sets.

docs/formats.md states the sizes for users.
"""

from numbers import Real
from typing import Any

import numpy as np

from .errors import InputError, excerpt

DIGITS = 1000  # of a numerator, a denominator, or the values' common denominator
WINDOWS = 20_000_001  # in all the distinct sets of a system together
VALUES = 20_000_001  # likewise, for whatever needs them one by one
VALUE_BITS = 2**31  # in all the sets together, when the values do not fit 64 bits
ARCS = 20_000_000  # in the network of a minimum cut
TABLED = 1_000_000  # values with a cost of their own, in a model for CP-SAT
UNKNOWNS = 100_000_000
LINES = 100_000_000
LINE_LENGTH = 16 * 2**20  # characters
TEXT_BYTES = 2**30  # of a text file, unpacked
ARRAY_BYTES = 2**33  # of an .npz file, unpacked

ENDLESS = 10**9  # seconds, megabytes or repeats, which stands for any larger limit


def positive_limit(name: str, given: object, whole: bool = False) -> Any:
    """Check a limit on time, memory, threads or repeats, from any command or function.

    Returns it as a plain float, or as an int if it must be `whole`.
    """
    if isinstance(given, Real) and not isinstance(given, bool | np.timedelta64):
        number = float(min(given, ENDLESS))  # type: ignore[type-var]
        if number > 0 and not (whole and number % 1):
            return int(number) if whole else number
    kind = "whole number" if whole else "number of seconds"
    raise InputError(f"{name} must be a positive {kind}, not {excerpt(given)}")
