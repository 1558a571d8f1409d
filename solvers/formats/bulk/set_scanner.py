"""Scanners for bounds such as `x <= 4`, for `x in {...}` lines, and for the sets in them.

Each scanner accepts only text that the slow reader would read in the same way and without a
warning.
"""

from fractions import Fraction

import numpy as np

from ...model.inputs.relations import REVERSED
from ...model.numbers.rationals import Array, affine
from ...model.sets.number_set import NumberSet
from .rows import (
    BARE_NAME,
    BARE_WORD,
    BLANKS,
    COMMENT,
    DIGITS,
    Bounds,
    SetLines,
    number_pattern,
    relation_pattern,
)
from .scanner import ArrowTable, lines_of, matching, numbers_in, pc, relations_in, to_numpy

# A word that may be a keyword or a number, and not a name.
_RESERVED = r"(?i)(^|[ \t<>=≤≥])(values|unknowns|inf|infinity|nan)[ \t<>=≤≥#\n]"
# The text of a set, without the spaces, commas and semicolons at its end. The slow reader gets a
# set with a quote, a tab or a sign outside ASCII.
_SET_TEXT = r"[ !$-~]*[!$-+\--:<-~]"

_NUMBER = number_pattern(".").replace("−", "")
_RANGE = rf"-?{DIGITS}\.\.-?{DIGITS}"
_STEPPED = rf"{_RANGE}(?: step [1-9][0-9]{{0,24}})?"
_ITEM = rf"(?:{_NUMBER}|{_STEPPED})"
# The items of a set, with the same separator throughout. A number after a range needs a comma and a
# space, since `0..86,400` or `0..86 400` may be one range.
_ITEMS = "|".join(
    [
        rf"{_ITEM}(?:, {_ITEM})*",
        rf"(?:{_NUMBER} )*(?:{_NUMBER}|(?:{_STEPPED} )*{_STEPPED})",
        rf"(?:{_NUMBER},)*(?:{_NUMBER}|(?:{_RANGE},)*{_STEPPED})",
    ]
)
_MAY_BE_THOUSANDS = r"^[^,]*,[^,} ]{3}[,}\n]"  # `1,500` may be one number


def scan_statements(
    lines: ArrowTable, decimal_mark: str
) -> tuple[SetLines, list[Bounds], ArrowTable]:
    """Return the `x in {...}` lines, several lists of bounds, and the lines that are left."""
    name = rf"{BLANKS}(?P<name>{BARE_NAME})"
    membership = rf"{name}[ \t]+in(?: {BLANKS}|(?P<brace>\{{))(?P<set>{_SET_TEXT})[ ,;]*{COMMENT}"
    found, lines = matching(lines, membership, unless=_RESERVED)
    braces, texts = found["brace"].to_pylist(), found["set"].to_pylist()
    texts = list(map(str.__add__, braces, texts))
    sets = SetLines(to_numpy(found["line"]), found["name"].to_pylist(), texts)

    number, relation = number_pattern(decimal_mark), relation_pattern(decimal_mark)
    before = rf"{BLANKS}(?P<low>{number}){BLANKS}(?P<left>{relation})"
    after = rf"{BLANKS}(?P<right>{relation}){BLANKS}(?P<high>{number})"
    word = rf"{BLANKS}(?P<name>{BARE_WORD})"  # after a number, `7` is a number too
    bounds = []
    for pattern in (name + after, before + word, before + word + after):
        found, lines = matching(lines, pattern + COMMENT, unless=_RESERVED)
        places = to_numpy(found["line"]), found["name"].to_pylist()
        if "low" in found.column_names:
            relations = np.array(REVERSED)[relations_in(found["left"])]
            bounds.append(Bounds(*places, relations, numbers_in(found["low"])))
        if "high" in found.column_names:
            bounds.append(Bounds(*places, relations_in(found["right"]), numbers_in(found["high"])))
    return sets, bounds, lines


def scan_sets(texts: list[str]) -> tuple[NumberSet, Array]:
    """Read the texts of sets, such as `{0, 2, 5..9}`, but only those that are ordinary.

    Return the ranges of all those sets together, and for each range the position of its text.
    """
    lines = lines_of("\n".join(texts) + "\n", 0)
    ordinary = pc.match_substring_regex(lines["text"], rf"^(?:{_ITEMS}|\{{(?:{_ITEMS})\}})\n$")
    doubtful = pc.match_substring_regex(lines["text"], _MAY_BE_THOUSANDS)
    lines = lines.filter(pc.and_not(ordinary, doubtful))
    # Rewrite `{0, 2..8 step 3}` as `0,2:8:3`, and split that into items and then into numbers.
    bare = pc.ascii_trim(lines["text"], "{}\n")
    for old, new in ((" step ", ":"), ("..", ":"), (", ", ","), (" ", ",")):
        bare = pc.replace_substring(bare, old, new)
    items = pc.split_pattern(bare, ",")
    owner = np.repeat(to_numpy(lines["line"]), to_numpy(pc.list_value_length(items)))
    parts = pc.split_pattern(pc.list_flatten(items), ":")
    count = to_numpy(pc.list_value_length(parts))
    numbers = numbers_in(pc.list_flatten(parts))
    del lines, bare, items, parts  # for a million sets, they take half a gigabyte

    scale = numbers.scale()
    scaled = numbers.in_steps(Fraction(1, scale))
    first = np.cumsum(count) - count
    low = scaled[first]
    high = scaled[first + (count > 1)]
    stride = np.where(count > 2, scaled[first + count - 1], affine(np.ones(1, np.int64), scale))
    kept = ~np.isin(owner, owner[high < low])  # the slow reader explains a range that is empty
    high = high - (high - low) % stride
    return NumberSet(low[kept], high[kept], stride[kept], scale), owner[kept]
