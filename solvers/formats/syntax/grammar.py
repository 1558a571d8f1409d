"""The statements of `.dc` lines, which the comment rows of a table can make too."""

import re
from typing import NamedTuple

from ...model.errors import InputError, excerpt
from ...model.inputs.relations import SPELLINGS, compared
from ...model.numbers.exact import MINUS_SIGNS, SURELY_DECIMAL, Number
from .names import NAME, QUOTED, unquote, without_comment
from .sums import NUMBER, RELATION, comparison

_PLAIN = re.compile(rf"({NAME})\s*+(?:[-{MINUS_SIGNS}]\s*+({NAME})\s*+)?({RELATION})(.*)")
_ONE_NUMBER = re.compile(rf"\s*+[-+{MINUS_SIGNS}]?\s*+(?:{NUMBER})\s*+")
_DIFFERENCE_IN = re.compile(r"([^<>=]+?)(?:\s+in(?![^\s{\[(])|\s*∈)(.*)", re.IGNORECASE)
_KEYWORD = re.compile(
    r"(values|unknowns)\s*(?::|=(?=\s*+(?:[{\[]|.*(?:,|\.\.|[0-9] +[-0-9]))))(.*)", re.IGNORECASE
)
_MEMBERSHIP = re.compile(rf"({NAME})(?:\s+in(?![^\s{{\[(])|\s*∈)(.*)", re.IGNORECASE)
_LISTED = re.compile(rf"({NAME})(?:[\s,;]++|$)")
_COMPARING_LINE = re.compile(r"^(?=[^\n]*,[0-9])[^\n≤⩽≦≥⩾≧=<>]*+[≤⩽≦≥⩾≧=<>].*", re.MULTILINE)
_DECIMAL_COMMA = re.compile(rf"(?<![\w.,])(?:{SURELY_DECIMAL % (',', ',')})(?!,[0-9]|[\w\])])")


class SharedSet(NamedTuple):
    text: str


class OwnSet(NamedTuple):
    name: str
    text: str


class Unknowns(NamedTuple):
    names: list[str]


class Comparison(NamedTuple):
    """`x - y`, or `x` alone, in one relation to a number, or in two."""

    x: str
    y: str | None
    limits: list[tuple[int, Number]]


Statement = SharedSet | OwnSet | Unknowns | Comparison


def statement(line: str, decimal_comma: bool = False) -> Statement | None:
    """What a line says, or None if it holds only a comment."""
    if not (line := without_comment(line).rstrip(";, \t")):
        return None
    if match := _KEYWORD.fullmatch(line):
        listed = match[2].strip()
        return SharedSet(listed) if match[1].lower() == "values" else Unknowns(_name_list(listed))
    if match := _MEMBERSHIP.fullmatch(line):
        return OwnSet(unquote(match[1]), match[2].strip())
    # In the plain form, all on the left is names, even those that look like numbers.
    if (match := _PLAIN.fullmatch(line)) and _ONE_NUMBER.fullmatch(match[4]):
        x, y, spelling, number = match.groups()
        limit = compared(SPELLINGS["".join(spelling.split())], number.strip(), decimal_comma)
        return Comparison(unquote(x), None if y is None else unquote(y), [limit])
    if match := _DIFFERENCE_IN.fullmatch(line):
        if not (
            ends := re.fullmatch(r"\{?([^{}]+?)\.\.([^{}.][^{}]*|\.[0-9]+)\}?", match[2].strip())
        ) or re.search(r"step|\.\..*\.\.|[,;] ", match[2]):
            raise InputError("a difference can lie in one whole range, as in b - a in 10..20")
        line = f"{ends[1]} <= {match[1]} <= {ends[2]}"
    return Comparison(*comparison(line, decimal_comma))


def has_decimal_commas(text: str) -> bool:
    """Whether some line compares with a number such as `1,5`."""
    for match in _COMPARING_LINE.finditer(text) if re.search(",[0-9]", text) else ():
        line = re.sub(rf"{QUOTED}|\([^)]*\)|\[[^\]]*\]", "", without_comment(match[0]))
        if _DECIMAL_COMMA.search(line) and not _KEYWORD.fullmatch(line):
            return True
    return False


def _name_list(text: str) -> list[str]:
    text, names, position = text.strip(), [], 0
    if text.startswith("{") and text.endswith("}"):
        text = text[1:-1].strip()
    if re.fullmatch(r"\w[\w.$/, ]*", text):
        return text.replace(",", " ").split()
    while position < len(text):
        if not (match := _LISTED.match(text, position)):
            raise InputError(f"cannot read a name at {excerpt(text[position:])}; put it in quotes")
        names.append(unquote(match[1]))
        position = match.end()
    return names
