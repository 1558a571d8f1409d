"""Parses a weighted sum of unknowns, such as `back - leave + 2*shop`."""

import re
from collections.abc import Hashable, Sequence

from ...model.errors import InputError, excerpt
from ...model.numbers.exact import MINUS_SIGNS, Number, parse_number
from .names import NAME, unquote

_WEIGHT = r"[0-9.]+(?:[eE][-+]?[0-9]+)?(?:/[0-9]+)?"
# One term. The groups are its sign, its weight and its name, of which only the name is required.
_TERM = re.compile(rf"\s*(?:\+\s*(?=-))?([-+{MINUS_SIGNS}])?\s*(?:({_WEIGHT})\s*\*\s*)?({NAME})\s*")
_ADVICE = (
    "write a sum such as 'b - a + 1.5*c + 1/3*d', with no constant and no brackets, and put double "
    "quotes around a name with spaces or signs"
)


def weighted_sum(text: str, unknowns: Sequence[Hashable]) -> dict[Hashable, Number]:
    """Return the weight of each unknown in the sum, or raise InputError."""
    by_text = {str(name): name for name in unknowns}
    weights: dict[Hashable, Number] = {}
    position = 0
    while position < len(text) or not weights:
        term = _TERM.match(text, position)
        if term is None or (weights and not term[1]):
            raise InputError(f"cannot read {excerpt(text[position:])}; {_ADVICE}")
        sign, weight, word = term.groups()
        if unquote(word) not in by_text:
            raise InputError(f"{excerpt(unquote(word))} is not an unknown of the system; {_ADVICE}")
        name = by_text[unquote(word)]
        amount = parse_number(weight or "1")
        weights[name] = weights.get(name, 0) + (amount if sign in (None, "+") else -amount)
        position = term.end()
    return weights
