"""The relations that a line or a row can state, and the ways in which people spell them."""

import re

RELATIONS = ("<=", ">=", "=", "<", ">")
AT_MOST, AT_LEAST, EQUAL, BELOW, ABOVE = range(len(RELATIONS))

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
