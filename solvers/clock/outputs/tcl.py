"""Writing names and numbers into Tcl scripts and SDC files."""

import re
from fractions import Fraction

from ...model.numbers.exact import Number, plain, show

_GRAIN = Fraction(1, 10**9)


def tcl_word(text: str) -> str:
    """Quote a text so that Tcl reads it as one word, with no substitution."""
    if text.isprintable() and not re.search(r"[{}\\]", text):
        return f"{{{text}}}"
    return re.sub(
        r"[^\w/.]",
        lambda m: (
            "\\" + m[0] if m[0].isprintable() or ord(m[0]) > 0xFFFF else f"\\u{ord(m[0]):04x}"
        ),
        text,
    )


def decimal(time: Number, up: bool = False, rounded: bool = False) -> str:
    """Return a time as decimal text, since SDC has no fractions.

    A time with no short exact decimal, such as 1/3, is rounded to nine places. If `rounded` is
    true, every time is. The rounding is downward unless `up` is true.
    """
    if rounded or "/" in show(time):
        sign = -1 if up else 1
        time = plain(sign * (sign * time // _GRAIN) * _GRAIN)
    return show(time)
