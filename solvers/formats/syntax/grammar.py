"""Parses one statement: a line of a `.dc` file, or a comment row of a table."""

import re
from typing import NamedTuple

from ...model.errors import InputError, excerpt
from ...model.inputs.relations import SPELLINGS, compared
from ...model.numbers.exact import MINUS_SIGNS, SURELY_DECIMAL
from .names import NAME, QUOTED, unquote, without_comment
from .shapes import SYMBOL, advice_for, is_symbol, kind_of_number, kind_of_relation
from .sums import NUMBER, RELATION, ParsedComparison, comparison

# The basic form, `x - y <= 3` or `x <= 3`. The groups are x, y, the relation and the rest.
_BASIC = re.compile(rf"({NAME})\s*+(?:[-{MINUS_SIGNS}]\s*+({NAME})\s*+)?({RELATION})(.*)")
# A single number with an optional sign, such as ` -1/3`.
_ONE_NUMBER = re.compile(rf"\s*+[-+{MINUS_SIGNS}]?\s*+({NUMBER})\s*+")
# An expression in a range, such as `b - a in 10..20`.
_DIFFERENCE_IN = re.compile(r"([^<>=]+?)(?:\s+in(?![^\s{\[(])|\s*∈)(.*)", re.IGNORECASE)
# `values: 0..9` or `unknowns: a, b`. An `=` may replace the colon only before something like a list
# or a range, so `values = 3` is a comparison.
_KEYWORD = re.compile(
    r"(values|unknowns)\s*(?::|=(?=\s*+(?:[{\[]|.*(?:,|\.\.|[0-9] +[-0-9]))))(.*)", re.IGNORECASE
)
# An unknown's own set: `x in {0, 2}` or `x ∈ 0..9`.
_MEMBERSHIP = re.compile(rf"({NAME})(?:\s+in(?![^\s{{\[(])|\s*∈)(.*)", re.IGNORECASE)
# One name of a list with the separator after it, such as `a, `.
_LISTED = re.compile(rf"({NAME})(?:[\s,;]++|$)")
# A line that has a relation, and a comma before a digit, such as `x - y <= 1,5`.
_COMPARING_LINE = re.compile(r"^(?=[^\n]*,[0-9])[^\n≤⩽≦≥⩾≧=<>]*+[≤⩽≦≥⩾≧=<>].*", re.MULTILINE)
# A number whose comma must be decimal: `1,5` or `0,500`, but not `1,500` or `1,2,3`.
_DECIMAL_COMMA = re.compile(rf"(?<![\w.,])(?:{SURELY_DECIMAL % (',', ',')})(?!,[0-9]|[\w\])])")
# Two or more spaces, or a quoted name, which is matched so that its spaces can be kept.
_SPACES = re.compile(rf"({QUOTED})|\s{{2,}}")
# If a line cannot be read and matches one of these patterns, that pattern's message replaces the
# parser's own error. Above each pattern is an example.
_OTHER_NOTATIONS = {
    # x <= 3 // note
    r"/\*|//|\s%|\s--(?!\S)": "a comment starts with #",
    # x not in {1, 2}
    r"\bnot\s+in\b|∉": "values cannot be excluded; list those allowed, as in 'a in {0, 3..9}'",
    # x != y
    r"!=|≠|<>": "a disequality is not a difference constraint",
    # x <= 3; y <= 4
    r"[<>=≤≥][^<>=≤≥]*?(?:;|, |&|\band\b).*?(?:[<>=≤≥]|\sin\s)": "give each statement its own line",
    # x <= 3 or x >= 5
    r"\sor\s|\|\|": "there is no 'or' between constraints, though a set may have gaps",
    # |x - y| <= 3
    r"\|.*\|": "an absolute value is two constraints; write -3 <= x - y <= 3",
    # 2*x <= y
    r"\*": "a difference constraint has no coefficients",
    # c1: x - y <= 3
    r"^(?!(?:unknowns|values)\b)\w+[:.)] .*[<>=≤≥]": "a label is not read; put it behind a #",
    # x <= 3 min, or x <= 1 000
    r"[<>=≤≥] ?-?[0-9.]+ (?:[a-z]+|[0-9]{3})$": "write the number alone, with no unit or space",
}


class SharedSet(NamedTuple):
    """The statement `values: TEXT`: the set of each unknown that has none of its own."""

    text: str


class OwnSet(NamedTuple):
    """The statement `NAME in TEXT`."""

    name: str
    text: str


class Unknowns(NamedTuple):
    """The statement `unknowns: NAMES`."""

    names: list[str]
    is_plain: bool  # False if it may be a sentence or a count, like `Unknowns: start times`


Statement = SharedSet | OwnSet | Unknowns | ParsedComparison


def statement(line: str, decimal_comma: bool = False) -> Statement | None:
    """Parse a line. Return None if it is blank or holds only a comment.

    Raise InputError if the line is not a statement.
    """
    whole = line
    if not (line := without_comment(line).rstrip(";, \t")):
        return None
    if len(line) > 200:  # a long stretch of spaces would make the patterns slow
        line = _SPACES.sub(lambda found: found[1] or " ", line)
    try:
        return _statement(line, decimal_comma)
    except InputError:
        bare = re.sub(QUOTED, '""', line[:1000])
        if whole.lstrip().startswith(line + "#") and line[-1].isalpha():
            raise InputError("a # starts a comment, so a name with one needs quotes") from None
        for pattern, cause in _OTHER_NOTATIONS.items():
            if re.search(pattern, bare, re.IGNORECASE):
                raise InputError(cause) from None
        raise


def _statement(line: str, decimal_comma: bool) -> Statement:
    if match := _KEYWORD.fullmatch(line):
        if match[1].lower() == "values":
            return SharedSet(match[2].strip())
        names = _name_list(match[2])
        return Unknowns(names, _is_plain_list(match[1], match[2], names))
    if match := _MEMBERSHIP.fullmatch(line):
        return OwnSet(unquote(match[1]), match[2].strip())
    # In the basic form, every word on the left is a name, even the 7 in `x - 7 <= 1`.
    if (match := _BASIC.fullmatch(line)) and (number := _ONE_NUMBER.fullmatch(match[4])):
        x, y, spelling, text = match.groups()
        limit = compared(SPELLINGS["".join(spelling.split())], text.strip(), decimal_comma)
        relation = kind_of_relation(line, *match.span(3))
        kind = kind_of_number(number[1], line[: match.start(4) + number.start(1)])
        advice = advice_for(SYMBOL + relation + kind)
        return ParsedComparison(unquote(x), None if y is None else unquote(y), [limit], advice)
    # Rewrite `b - a in 10..20` as `10 <= b - a <= 20`. The set must be one range with no step.
    if match := _DIFFERENCE_IN.fullmatch(line):
        if not (
            ends := re.fullmatch(r"\{?([^{}]+?)\.\.([^{}.][^{}]*|\.[0-9]+)\}?", match[2].strip())
        ) or re.search(r"step|\.\..*\.\.|[,;] ", match[2]):
            raise InputError(
                "a set is for one unknown, whose name needs double quotes if it has a hyphen; "
                "a difference can lie in one whole range, as in b - a in 10..20"
            )
        line = f"{ends[1]} <= {match[1]} <= {ends[2]}"
    return comparison(line, decimal_comma)


def has_decimal_commas(text: str) -> bool:
    """Return whether some comparison has a number with a decimal comma, such as `1,5`."""
    if not re.search(",[0-9]", text):
        return False
    for match in _COMPARING_LINE.finditer(text):
        # Drop quoted names and indices, since the comma in `t[1,2]` is not decimal.
        line = re.sub(rf"{QUOTED}|\([^)]*\)|\[[^\]]*\]", "", without_comment(match[0]))
        # The relation may have been in a comment or a name, as in `x in {1,5}  # so x <= 5`.
        compares = re.search(RELATION, line) and not _KEYWORD.fullmatch(line)
        if compares and _DECIMAL_COMMA.search(line):
            return True
    return False


def _is_plain_list(keyword: str, text: str, names: list[str]) -> bool:
    """Return whether an `unknowns:` line is surely a list of names, and not a sentence or a count.

    `keyword` is the word as it was written, and `text` is the rest of the line.
    """
    if "," in text:  # In `Pour concrete, Dig`, the space may be meant as part of a name.
        return not re.search(r" (?<=\w ) *\w", re.sub(QUOTED, "", text))
    if re.search(r'[;"{]', text):
        return True
    symbols = len(names) == 1 or all(map(is_symbol, names))
    return keyword.islower() and symbols and not text.strip().isdigit()


def _name_list(text: str) -> list[str]:
    """Return the names in a list such as `a, b c` or `{a; "b c"}`."""
    text, names, position = text.strip(), [], 0
    if text.startswith("{") and text.endswith("}"):
        text = text[1:-1].strip()
    if re.fullmatch(r"\w[\w.$/, ]*", text):  # a fast path for simple names, as in `a, b, c`
        return text.replace(",", " ").split()
    while position < len(text):
        if not (match := _LISTED.match(text, position)):
            raise InputError(f"cannot read a name at {excerpt(text[position:])}; put it in quotes")
        names.append(unquote(match[1]))
        position = match.end()
    return names
