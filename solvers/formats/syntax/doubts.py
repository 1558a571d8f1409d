"""Lines of `.dc` that are valid, and that their author may well have meant as something else."""

import json
import re
from collections.abc import Mapping

import numpy as np

from ...model.columns import Columns
from ...model.errors import doubt, excerpt
from ...model.inputs.relations import EQUAL
from ...model.numbers.exact import show
from .grammar import Comparison, Statement
from .names import QUOTED

_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][0-9]+|/[0-9]+)?"
_FUNCTIONS = "abs|min|max|sum|floor|ceil|round|sqrt|exp|log|mod"
_PRODUCT = rf"{_NUMBER}(?!(?:st|nd|rd|th)(?![a-z]))(?:[^\W\d_]|[(\[])[^\n]*"
_FORMULA = rf"(?:{_FUNCTIONS})\([^\n]*|[^\n/]+/{_NUMBER}|[^\n]*[\^%·×÷²³][^\n]*"
# Sought in a text of all the names, with a line end before and after each.
_ARITHMETIC = re.compile(rf"\n(?:({_NUMBER})|({_PRODUCT})|({_FORMULA}))(?=\n)")
_MEANINGS = ("a constant", "a product", "a formula")


def doubt_names(columns: Columns, listed: Mapping[str, int]) -> None:
    """A name such as `10` or `2x` is clear only in quotes, under `unknowns:`, or among numbers."""
    source, names = columns.source, "\n" + "\n".join(map(str, columns.names)) + "\n"
    assert source is not None and source.text is not None
    if len(listed) == 1 and (only := next(iter(listed))).isdigit() and _line(columns, only) is None:
        doubt("count", f"line {listed[only]}: {only} is read as a name, and not as a count")
    if names.replace("\n", "").isdigit() or re.fullmatch(rf"(?:\n{_NUMBER})++\n", names):
        return
    if not re.search(r"\n[0-9.]", names) and not any(sign in names for sign in "(/^%·×÷²³"):
        return
    quoted = {word[1:-1] for word in re.findall(QUOTED, source.text)}
    for match in _ARITHMETIC.finditer(names):
        name = match[0][1:]
        if (
            name not in listed
            and quoted.isdisjoint((name, json.dumps(name)[1:-1]))
            and (line := _line(columns, name))
        ):
            meaning = _MEANINGS[(match.lastindex or 1) - 1]
            doubt(
                "arithmetic",
                f"line {line}: {excerpt(name)} is read as the name of an unknown, and not as "
                f"{meaning}; if that is meant, write it in double quotes",
            )
            return


def doubt_bound_line(number: int, line: str, said: Statement) -> None:
    if not isinstance(said, Comparison) or said.limits[0][0] != EQUAL:
        return
    if said.x.lower() in ("values", "unknowns") and '"' not in line:
        doubt(
            "keyword", f"line {number}: {said.x} is read as an unknown; the keyword takes a colon"
        )
    elif listing := re.search(r"=\s*(-?[0-9]+),([0-9]+)\s*(?:#|$)", line):
        a, b = listing.groups()
        doubt(
            "equal to two",
            f"line {number}: {a},{b} is read as {show(said.limits[0][1])}; "
            f"for two values, write {said.x} in {{{a}, {b}}}",
        )


def _line(columns: Columns, name: str) -> int | None:
    """The first line that compares an unknown with something."""
    source = columns.source
    if source is None or name not in columns.names:
        return None
    x, bounds = columns.names.index(name), source.bound_lines
    uses = source.lines[(columns.left == x) | (columns.right == x)]
    return min(
        np.concatenate([uses[:1], bounds.lines[bounds.unknowns == x]]).tolist(), default=None
    )
