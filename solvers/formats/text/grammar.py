"""The statements of `.dc` lines, which the comment rows of a table can make too."""

import re
from typing import NamedTuple

from ...model.errors import InputError, excerpt
from ...model.numbers import MINUS_SIGNS, SURELY_DECIMAL, Number, parse_number
from ...model.relations import SPELLINGS
from .names import NAME, unquote, without_comment

_RELATION = r"<\s*=|>\s*=|=<|==|[≤⩽≦≥⩾≧=<>]"
_CONSTRAINT = re.compile(rf"({NAME})\s*+(?:[-{MINUS_SIGNS}]\s*+({NAME})\s*+)?({_RELATION})(.*)")
_KEYWORD = re.compile(
    r"(values|unknowns)\s*(?::|=(?=\s*+(?:[{\[]|.*(?:,|\.\.|[0-9] +[-0-9]))))(.*)", re.IGNORECASE
)
_MEMBERSHIP = re.compile(rf"({NAME})(?:\s+in(?![^\s{{\[(])|\s*∈)(.*)", re.IGNORECASE)
_LISTED = re.compile(rf"({NAME})(?:[\s,;]++|$)")
_DECIMAL_COMMA = re.compile(
    rf"[≤⩽≦≥⩾≧=<>][ \t]*+[-+{MINUS_SIGNS}]?[ \t]*+(?:{SURELY_DECIMAL % (',', ',')})(?!,[0-9])"
)


class SharedSet(NamedTuple):
    text: str


class OwnSet(NamedTuple):
    name: str
    text: str


class Unknowns(NamedTuple):
    names: list[str]


class Comparison(NamedTuple):
    """`x - y`, or `x` alone, in a relation to a number."""

    x: str
    y: str | None
    relation: int
    number: Number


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
    if not (match := _CONSTRAINT.fullmatch(line)):
        raise InputError(_why_not(line))
    x, y, spelling, rest = match.groups()
    try:
        number = parse_number(rest.strip(), decimal_comma)
    except InputError as error:
        hint = "; write a constraint as x - y <= 3" if "not a number" in str(error) else ""
        raise InputError(f"{error}{hint}") from None
    relation = SPELLINGS["".join(spelling.split())]
    return Comparison(unquote(x), None if y is None else unquote(y), relation, number)


def has_decimal_commas(text: str) -> bool:
    """Whether some line compares with a number such as `1,5`."""
    for match in _DECIMAL_COMMA.finditer(text) if re.search(",[0-9]", text) else ():
        before = text[text.rfind("\n", 0, match.start()) + 1 : match.end()].strip()
        if without_comment(before) == before and not _KEYWORD.fullmatch(before):
            return True
    return False


def _why_not(line: str) -> str:
    left = re.split(_RELATION, line[:1000])[0]
    if "!=" in line or "≠" in line:
        return "a disequality is not a difference constraint"
    if left == line[:1000]:
        return "expected 'x - y <= b', 'values: ...', 'unknowns: ...' or 'x in {...}'"
    if "+" in left:
        return "a sum is not a difference constraint"
    if "*" in left:
        return "a difference constraint has no coefficients"
    return "expected 'x - y' or 'x' on the left; a name with spaces or signs needs double quotes"


def _name_list(text: str) -> list[str]:
    text, names, position = text.strip(), [], 0
    if text.startswith("{") and text.endswith("}"):
        text = text[1:-1].strip()
    while position < len(text):
        if not (match := _LISTED.match(text, position)):
            raise InputError(f"cannot read a name at {excerpt(text[position:])}; put it in quotes")
        names.append(unquote(match[1]))
        position = match.end()
    return names
