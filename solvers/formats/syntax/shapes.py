"""Decides whether a comparison is plain, which means that it is read without a warning.

A line is reduced to a signature with one letter for each token. For example, `a + 3 <= end`
becomes `xpnrw`. The line is plain if its signature matches `_PLAIN`. Any other line that can be
read gets a warning that shows how it was read. docs/formats.md lists the plain shapes.
"""

import re

from ...model.numbers.exact import MINUS_SIGNS

# The letters of a signature. None of them has a meaning in a regular expression.
SYMBOL = "x"  # a name such as `a` or `t12`; see `is_symbol`
WORD = "w"  # any other name, which may be half of a name with a hyphen, as `check` in `check-in` is
NUMERAL = "n"  # a number
_PADDED = "z"  # a number with a leading zero, such as `03`
_PAIR = "t"  # a number that may be two values, as in `x = 1,2`
_RELATION = "r"
_ARROW = "a"  # a relation that may be an arrow: `=>` or `<-`
_PLUS = "p"
_MINUS = "m"  # a minus sign with a space after it, or one between two terms with a space before it
HYPHEN = "h"  # a minus sign between two terms, with no space beside it
_NEGATION = "g"  # a minus sign that begins a term, as in `-3`

_NAME = f"[{SYMBOL}{WORD}]"
_ANY_NUMERAL = f"[{NUMERAL}{_PADDED}]"
_SIGN = f"[{_PLUS}{_MINUS}{_NEGATION}]"
_ANY_SIGN = f"[{_PLUS}{_MINUS}{_NEGATION}{HYPHEN}]"
_OPERATOR = f"[{_PLUS}{_MINUS}]"
_NUMBER = f"{_SIGN}?{NUMERAL}"  # `3` or `-3`
_NAMES = f"{_NEGATION}?{_NAME}(?:[{_PLUS}{_MINUS}{HYPHEN}]{_NAME})?"  # `a`, `-a` or `a - b`
_OFFSET = f"{_OPERATOR}{_NUMBER}|(?<={SYMBOL}){HYPHEN}{NUMERAL}"  # `+ 3`, or the end of `a-1`
_PLAIN_SIDES = (
    f"{_NUMBER}(?:{_PLUS}{_NUMBER})*",  # 30 + 15
    f"{_NUMBER}{_MINUS}{_NAME}",  # 10 - a
    f"(?:{_NUMBER}{_PLUS})?{_NAMES}(?:{_OFFSET})?",  # 3 + a, or a - b + 3
)
_SIDE = f"(?:{'|'.join(_PLAIN_SIDES)})"
# Two or three sides with relations between them, as in `a + 3 <= b` or `5 <= b - a <= 9`.
_PLAIN = re.compile(f"(?!{_OPERATOR}){_SIDE}(?:{_RELATION}{_SIDE}){{1,2}}")
# The first pattern that matches the signature chooses the advice. Above each is an example.
_ADVICE = {
    # task-1 + 5 <= b
    f"{_NAME}{HYPHEN}(?:{_NAME}|{_ANY_NUMERAL})|{_ANY_NUMERAL}{HYPHEN}{_NAME}": (
        "quote a name that has a hyphen"
    ),
    # b - a = 10-20
    f"{_ANY_NUMERAL}[{_MINUS}{HYPHEN}]{_SIGN}*{_ANY_NUMERAL}": (
        "write one number, or a range as in 'b - a in 10..20'"
    ),
    # -- a <= b
    f"^{_OPERATOR}|{_ANY_SIGN}{{2}}": "a comment starts with #, and a term has one sign",
    _PADDED: "dates and times are not read, so write a number without leading zeros",
    _PAIR: "write two values as 'x in {1, 2}'",
    _ARROW: "the relations are <=, >=, =, < and >",
    "": "write it that way if that is meant",
}
# Text that ends in `=` or `==` and perhaps a sign, such as `x = -`, but not in `<=` or `>=`.
_EQUALS = re.compile(rf"(?<![<>=])(?<![<>] )==?\s*[-+{MINUS_SIGNS}]?\s*$")
# A name that is quoted, is one character long, ends in a digit or a bracket, or has an underscore.
_SYMBOL = re.compile(r'"|.$|.*(?:[0-9\])]$|_)', re.DOTALL)


def is_symbol(name: str) -> bool:
    """Return whether a name is like `x`, `t12` or `t_end`, and not like a half of `check-in`."""
    return bool(_SYMBOL.match(name))


def letter_of_number(text: str, before: str) -> str:
    """Return a number's letter in a signature. `before` is the text in front of the number.

    A number is not plain if it may be part of a date, as `03` may, or two values, as in `x = 1,2`.
    """
    if "," in text and re.fullmatch(r"[0-9]+,[0-9]+", text) and _EQUALS.search(before[-9:]):
        return _PAIR
    return _PADDED if re.search(r"(?:^|/\s*)0[0-9]", text) else NUMERAL


def letter_of_relation(line: str, start: int, end: int) -> str:
    """Return the signature's letter for the relation `line[start:end]`.

    `=>` and `<-` are not plain, since they may be arrows.
    """
    may_be_arrow = line[start:end] == "=>" or line.startswith("<- ", start)
    return _ARROW if may_be_arrow else _RELATION


def letter_of_sign(line: str, at: int, after_term: bool) -> str:
    """Return the signature's letter for the sign `line[at]`, judged by the spaces around it.

    `after_term` says whether the sign follows a name or a number.
    """
    before, after = line[at - 1 : at], line[at + 1 : at + 2]
    if before and before in "+-" + MINUS_SIGNS:  # Two signs together are never plain.
        return 2 * _NEGATION
    if line[at] == "+":
        return _PLUS
    if after_term:
        return _MINUS if before.isspace() or after.isspace() else HYPHEN
    return _MINUS if after.isspace() else _NEGATION


def advice_for(signature: str) -> str | None:
    """Return None for the signature of a plain line, and otherwise advice on making it clear."""
    # In `a - b-2`, which has minus signs with and without spaces, `b-2` may be meant as a name.
    mixes_spacing = HYPHEN in signature and _MINUS in signature
    if _PLAIN.fullmatch(signature) and not mixes_spacing:
        return None
    return next(advice for pattern, advice in _ADVICE.items() if re.search(pattern, signature))
