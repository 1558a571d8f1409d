"""Decides whether a comparison is written so plainly that it needs no warning.

The parser reads `task-1 + 5 <= b` as arithmetic, although its author may have meant an unknown
called `task-1`. To find such lines, the parser also writes down the kind of each token:

    a + 3 <= end        <symbol><plus><number><relation><word>
    task-1 + 5 <= b     <word><hyphen><number><plus><number><relation><symbol>

This text is the line's *shape*. `advice_for` accepts the few shapes that can only mean one thing,
which docs/formats.md lists. For any other, it returns the advice to put in a warning.
"""

import re

from ...model.numbers.exact import MINUS_SIGNS


def _either(*patterns: str) -> str:
    return f"(?:{'|'.join(patterns)})"


def _perhaps(pattern: str) -> str:
    return f"(?:{pattern})?"


# The kinds of tokens. Each is also a regular expression that matches only itself.
SYMBOL = "<symbol>"  # a name such as `a` or `t12`; see `is_symbol`
WORD = "<word>"  # any other name, which may be half of a longer one, as `check` is in `check-in`
NUMERAL = "<number>"
_PADDED = "<padded>"  # a number with a leading zero, such as `03`, which may be part of a date
_TWO_VALUES = "<two-values>"  # a number that may be two values, as in `x = 1,2`
_RELATION = "<relation>"
_ARROW = "<arrow>"  # a relation that may be an arrow: `=>` or `<-`
_PLUS = "<plus>"
_MINUS = "<minus>"  # the sign in `a - b`, `a -b`, `a- b` and `- b`
HYPHEN = "<hyphen>"  # the sign in `a-b`
_NEGATION = "<negation>"  # the sign in `-b`

_NAME = _either(SYMBOL, WORD)
_OPERATOR = _either(_PLUS, _MINUS)
_SIGN = _either(_PLUS, _MINUS, _NEGATION)

# The parts of a plain line.
_CONSTANT = _perhaps(_SIGN) + NUMERAL  # `3` or `-3`
_SECOND_NAME = _either(_PLUS, _MINUS, HYPHEN) + _NAME  # `- b`
_NAMES = _perhaps(_NEGATION) + _NAME + _perhaps(_SECOND_NAME)  # `a`, `-a` or `a - b`
# `+ 3`, or the end of `a-1`. The end of `task-1` is not plain, since `task` is not a symbol.
_OFFSET = _either(_OPERATOR + _CONSTANT, f"(?<={SYMBOL}){HYPHEN}{NUMERAL}")
_SIDE = _either(
    f"{_CONSTANT}(?:{_PLUS}{_CONSTANT})*",  # 30 + 15
    _CONSTANT + _MINUS + _NAME,  # 10 - a
    _perhaps(_CONSTANT + _PLUS) + _NAMES + _perhaps(_OFFSET),  # 3 + a, or a - b + 3
)
# A plain line has two or three sides, as in `a + 3 <= b` or `5 <= b - a <= 9`. It does not start
# with `+` or `- `, which may be the bullet of a list.
_PLAIN = re.compile(f"(?!{_OPERATOR}){_SIDE}{_RELATION}{_SIDE}{_perhaps(_RELATION + _SIDE)}")

# The advice for a line that is not plain. The first pattern that occurs in its shape chooses it,
# and above each pattern is an example.
_DIGITS = _either(NUMERAL, _PADDED)
_ANY_SIGN = _either(_SIGN, HYPHEN)
_ADVICE = {
    # task-1 + 5 <= b
    _either(_NAME + HYPHEN + _either(_NAME, _DIGITS), _DIGITS + HYPHEN + _NAME): (
        "quote a name that has a hyphen"
    ),
    # b - a = 10-20
    f"{_DIGITS}{_either(_MINUS, HYPHEN)}{_SIGN}*{_DIGITS}": (
        "write one number, or a range as in 'b - a in 10..20'"
    ),
    # -- a <= b
    _either(f"^{_OPERATOR}", _ANY_SIGN + _ANY_SIGN): (
        "a comment starts with #, and a term has one sign"
    ),
    # a <= 0930
    _PADDED: "dates and times are not read, so write a number without leading zeros",
    # x = 1,2
    _TWO_VALUES: "write two values as 'x in {1, 2}'",
    # a => b
    _ARROW: "the relations are <=, >=, =, < and >",
}
_GENERAL_ADVICE = "write it that way if that is meant"

# Text that ends in `=` or `==` and perhaps a sign, such as `x = -`, but not in `<=` or `>=`.
_EQUALS = re.compile(rf"(?<![<>=])(?<![<>] )==?\s*[-+{MINUS_SIGNS}]?\s*$")
LOOK_BACK = 9  # how many characters before a number are searched for that
# A name that is quoted, is one character long, ends in a digit or a bracket, or has an underscore.
_SYMBOL = re.compile(r'"|.$|.*(?:[0-9\])]$|_)', re.DOTALL)


def advice_for(shape: str) -> str | None:
    """Return None for the shape of a plain line, and otherwise advice on making the line clear."""
    # In `a - b-2`, which has minus signs with and without spaces, `b-2` may be meant as a name.
    mixes_spacing = HYPHEN in shape and _MINUS in shape
    if _PLAIN.fullmatch(shape) and not mixes_spacing:
        return None
    fitting = (advice for pattern, advice in _ADVICE.items() if re.search(pattern, shape))
    return next(fitting, _GENERAL_ADVICE)


def is_symbol(name: str) -> bool:
    """Return whether a name is like `x`, `t12` or `t_end`, and not like a half of `check-in`."""
    return bool(_SYMBOL.match(name))


def kind_of_number(text: str, before: str) -> str:
    """Return the kind of the number `text`, which follows the text `before` on its line."""
    has_comma = "," in text and re.fullmatch(r"[0-9]+,[0-9]+", text)
    if has_comma and _EQUALS.search(before[-LOOK_BACK:]):
        return _TWO_VALUES
    return _PADDED if re.search(r"(?:^|/\s*)0[0-9]", text) else NUMERAL


def kind_of_relation(line: str, start: int, end: int) -> str:
    """Return the kind of the relation `line[start:end]`."""
    may_be_arrow = line[start:end] == "=>" or line.startswith("<- ", start)
    return _ARROW if may_be_arrow else _RELATION


def kind_of_sign(line: str, at: int, after_term: bool) -> str:
    """Return the kind of the sign `line[at]`, judged by the spaces around it.

    `after_term` says whether the sign follows a name or a number.
    """
    before, after = line[at - 1 : at], line[at + 1 : at + 2]
    if before and before in "+-" + MINUS_SIGNS:  # as in `+-` or `--`
        return _NEGATION + _NEGATION  # No plain shape has this, so the line gets a warning.
    if line[at] == "+":
        return _PLUS
    if after_term:
        return _MINUS if before.isspace() or after.isspace() else HYPHEN
    return _MINUS if after.isspace() else _NEGATION
