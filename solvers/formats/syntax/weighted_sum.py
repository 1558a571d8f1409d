"""Parses a weighted sum of unknowns, such as `back - leave + 2*shop`."""

import re
from collections.abc import Hashable, Sequence

from ...model.errors import InputError, at, excerpt
from ...model.numbers.exact import MINUS_SIGNS, Number, parse_number
from ..io.decoding import read_text
from .names import NAME, QUOTED, unquote

_WEIGHT = r"[0-9.]+(?:[eE][-+]?[0-9]+)?(?:/[0-9]+)?"
# One term. The groups are its sign, its weight and its name, of which only the name is required.
_TERM = re.compile(rf"\s*(?:\+\s*(?=-))?([-+{MINUS_SIGNS}])?\s*(?:({_WEIGHT})\s*\*\s*)?({NAME})\s*")
_COMMENT = re.compile(rf"({QUOTED})|#.*")  # a quoted name may hold a #, and is kept
_ADVICE = (
    "write a sum such as 'b - a + 1.5*c + 1/3*d', with no constant and no brackets, and put double "
    "quotes around a name with spaces or signs"
)


def read_sum(text: str, unknowns: Sequence[Hashable]) -> dict[Hashable, Number]:
    """Return the weights of a sum, or with `@FILE` of the sum in that file.

    A name may start with `@` too, so text that is a valid sum is never taken for a file.
    """
    try:
        return weighted_sum(text, unknowns)
    except InputError:
        if not text.startswith("@"):
            raise
    with at(text[1:]):
        return weighted_sum(_COMMENT.sub(r"\1", read_text(text[1:])), unknowns)


def weighted_sum(text: str, unknowns: Sequence[Hashable]) -> dict[Hashable, Number]:
    """Return the weight of each unknown in the sum, or raise InputError."""
    by_text = {str(name): name for name in unknowns}
    weights: dict[Hashable, Number] = {}
    position = 0
    while position < len(text) or not weights:
        term = _TERM.match(text, position)
        if term is None or (weights and not term[1]):
            raise _refusal(text, position, f"cannot read {excerpt(text[position:].strip())}")
        sign, weight, word = term.groups()
        if unquote(word) not in by_text:
            cause = f"{excerpt(unquote(word))} is not an unknown of the system"
            raise _refusal(text, term.start(3), cause)
        name = by_text[unquote(word)]
        amount = parse_number(weight or "1")
        weights[name] = weights.get(name, 0) + (amount if sign in (None, "+") else -amount)
        position = term.end()
    return weights


def _refusal(text: str, position: int, cause: str) -> InputError:
    """Return the error for the first word from a position on, with its line in a longer text."""
    line = 1 + text.count("\n") - text[position:].lstrip().count("\n")
    place = f"line {line}: " if "\n" in text.strip() else ""
    return InputError(f"{place}{cause}; {_ADVICE}")
