"""Sizes past which input is refused at once. docs/formats.md states them for users."""

DIGITS = 1000  # of a numerator, a denominator, or the values' common denominator
WINDOWS = 20_000_001  # in all the distinct sets of a system together
VALUES = 20_000_001  # likewise, for whatever needs them one by one
VALUE_BITS = 2**31  # in all the sets together, when the values do not fit 64 bits
UNKNOWNS = 100_000_000
LINES = 100_000_000
LINE_LENGTH = 16 * 2**20  # characters
TEXT_BYTES = 2**30  # of a text file, unpacked
ARRAY_BYTES = 2**33  # of an .npz file, unpacked
