"""Recognises files that hold a circuit and not a system. The package `clock` reads them."""

import re

from .syntax.delimited import find_header

TIMING_COLUMNS = ("launch", "capture", "min_delay", "max_delay")

# The kind of circuit file that each extension stands for.
CIRCUIT_KINDS = {
    ".bench": "bench",
    ".blif": "blif",
    ".eblif": "blif",
    ".csv": "table",
    ".tsv": "table",
}
# Text that identifies a netlist: `.model` or `.latch` in BLIF, and `INPUT(a)` or `q = DFF(d)` in
# the ISCAS `.bench` format.
_NETLISTS = {
    "blif": r"^[ \t]*\.(model|inputs|latch|names)\b",
    "bench": r"^[ \t]*(in|out)put[ \t]*\(|=[ \t]*dff[ \t]*\(",
}


def circuit_kind(text: str) -> str | None:
    """Return `"table"`, `"blif"` or `"bench"`, or None if the text looks like none of them."""
    if find_header(text, TIMING_COLUMNS):
        return "table"
    for kind, pattern in _NETLISTS.items():
        if re.search(pattern, text, re.IGNORECASE | re.MULTILINE):
            return kind
    return None
