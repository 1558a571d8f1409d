"""The relations that a line or a row can state, and the ways in which people spell them."""

import re

from ..errors import InputError
from ..numbers.exact import Number, infinity, parse_number

RELATIONS = ("<=", ">=", "=", "<", ">")
AT_MOST, AT_LEAST, EQUAL, BELOW, ABOVE = range(len(RELATIONS))
UNBOUNDED = len(RELATIONS)  # stands for a comparison with infinity, which only names its unknowns
TURNED = (AT_LEAST, AT_MOST, EQUAL, ABOVE, BELOW, UNBOUNDED)  # each with its sides exchanged

_SPELLINGS = {
    AT_MOST: "<= =< ≤ ⩽ ≦ le leq lte l atmost lessequal lessorequal lessthanorequal",
    AT_LEAST: ">= => ≥ ⩾ ≧ ge geq gte g atleast greaterequal greaterorequal greaterthanorequal",
    EQUAL: "= == eq e equal equals exactly",
    BELOW: "< lt lessthan",
    ABOVE: "> gt greaterthan",
}
SPELLINGS = {word: relation for relation, words in _SPELLINGS.items() for word in words.split()}

# Headings of a column that holds each row's relation.
RELATION_HEADINGS = {
    "op",
    "operator",
    "rel",
    "relation",
    "sense",
    "cmp",
    "comparison",
    "comparator",
}


def relation_of(word: str) -> int | None:
    return SPELLINGS.get(re.sub(r"(?<=equal).to$|[\s_.'\\]|-(?=[a-z])", "", word.lower()))


def names_another_relation(word: str) -> bool:
    """Whether a cell may say that its row is no upper bound, as `GE` and `min` do."""
    is_lower = re.fullmatch(
        r"(min(imum)?|lower|lb|after|exact|fixed)(\W?(lag|bound))?", word, re.IGNORECASE
    )
    return bool(is_lower) or word in ("!=", "≠") or relation_of(word) not in (None, AT_MOST)


def compared(relation: int, text: str, decimal_comma: bool) -> tuple[int, Number]:
    """A relation and its number, which may be infinite."""
    if not (sign := infinity(text)):
        return relation, parse_number(text, decimal_comma)
    if relation not in ((AT_MOST, BELOW) if sign > 0 else (AT_LEAST, ABOVE)):
        raise InputError(f"no finite number is {RELATIONS[relation]} {text}")
    return UNBOUNDED, 0
