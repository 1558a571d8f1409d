"""Parses comparisons as people write them: `x + 3 <= y`, `5 <= x` or `10 <= b - a <= 20`."""

import re
from collections import Counter
from itertools import pairwise
from typing import NamedTuple

from ...model.errors import InputError, excerpt
from ...model.inputs.relations import EQUAL, RELATIONS, REVERSED, SPELLINGS, UNBOUNDED, compared
from ...model.numbers.exact import MINUS_SIGNS, Number, exact, infinity, parse_number, show
from ...model.patterns import any_number_of
from .names import NAME, in_quotes, is_plain_name, unquote
from .shapes import (
    HYPHEN,
    LOOK_BACK,
    NUMERAL,
    SYMBOL,
    WORD,
    advice_for,
    is_symbol,
    kind_of_number,
    kind_of_relation,
    kind_of_sign,
)

# A relation: `<=`, `< =`, `=<`, `≤`, `==` and the like.
RELATION = r"<\s*=|>\s*=|=<|=>|==|[≤⩽≦≥⩾≧=<>]"
# What may follow a number's first digit: digits and marks, an exponent's `e-`, or a fraction's bar.
_MORE_DIGITS = any_number_of(
    rf"[0-9.,'\xa0\u202f]|[eE][-+{MINUS_SIGNS}]?(?=[0-9])|\s*[/⁄]\s*(?=[0-9])"
)
# Text that looks like a number without a sign: `3`, `.5`, `1,5`, `1e-9`, `1/3` or `inf`. A space, a
# sign, a relation or the end must follow, so `2x` does not match. `parse_number` validates it.
NUMBER = rf"(?:\.?[0-9]{_MORE_DIGITS}|(?i:inf(?:inity)?|nan)|∞)(?![^\s\-+<>=≤≥⩽⩾≦≧{MINUS_SIGNS}])"
# The next token. The four groups are a relation, a plus or minus sign, a number and a name.
_TOKEN = re.compile(rf"\s*+(?:({RELATION})|([-+{MINUS_SIGNS}])|({NUMBER})|({NAME}))")
_EXPECTED = (
    "expected a comparison such as 'x - y <= 3', 'values: ...', 'unknowns: ...' or 'x in {...}'"
)


class _Sum:
    """One side of a comparison, such as `x - y + 3`, while it is being read."""

    def __init__(self) -> None:
        self.terms: list[tuple[str, int]] = []  # (name, 1 or -1)
        self.constant: Number = 0
        self.infinite = 0  # 1 for inf, -1 for -inf, and 0 if the sum is finite
        self.ends_in_term = False  # whether the last token was a name or a number


class ParsedComparison(NamedTuple):
    """Limits on `x - y`, or on `x` alone if `y` is None.

    Each limit is (relation, number), so `1 <= x <= 5` has the limits (AT_LEAST, 1) and (AT_MOST,
    5). `advice` is None for a plain line (see `shapes`). Otherwise it says how to make the line
    clear.
    """

    x: str
    y: str | None
    limits: list[tuple[int, Number]]
    advice: str | None = None

    def __str__(self) -> str:
        """Return the comparison in its simplest form, which shows a user how a line was read."""
        names = [self.x] if self.y is None else [self.x, self.y]
        subject = " - ".join(name if is_plain_name(name) else in_quotes(name) for name in names)
        limits = [(r, show(number)) for r, number in self.limits if r != UNBOUNDED]
        if len(limits) == 2 and limits[0][0] != EQUAL:
            (first, low), (second, high) = limits
            return f"{low} {RELATIONS[REVERSED[first]]} {subject} {RELATIONS[second]} {high}"
        return ", ".join(f"{subject} {RELATIONS[r]} {n}" for r, n in limits) or f"{subject} <= inf"


def comparison(line: str, decimal_comma: bool) -> ParsedComparison:
    """Parse sums of terms with relations between them. The unknown named first becomes `x`."""
    sums, relations, shape = _read_sums(line, decimal_comma)
    links = [
        _as_difference(a, relation, b)
        for (a, b), relation in zip(pairwise(sums), relations, strict=True)
    ]
    x, y = links[0][:2]
    if any({x, y} != {link[0], link[1]} for link in links):
        raise InputError("its comparisons are about different unknowns; give each its own line")
    limits = [
        (r, number) if first == x else (REVERSED[r], -number) for first, _, r, number in links
    ]
    # The same name on both sides, as in `t-1 <= t-2`, more likely means two names with hyphens.
    if x == y:
        shape = shape.replace(SYMBOL + HYPHEN, WORD + HYPHEN)
    return ParsedComparison(x, y, limits, advice_for(shape))


def _read_sums(line: str, decimal_comma: bool) -> tuple[list[_Sum], list[int], str]:
    """Return the sums, the relations between them, and the line's shape; see `shapes`."""
    sums = [_Sum()]
    relations = []
    kinds = []
    sign = 1  # of the next term
    position = 0
    while position < len(line):
        if not (token := _TOKEN.match(line, position)):
            raise InputError(_syntax_error_message(line, position))
        relation, operator, number, name = token.groups()
        last = sums[-1]
        start = token.start(token.lastindex or 0)
        if operator:
            kinds.append(kind_of_sign(line, start, last.ends_in_term))
            if operator != "+":
                sign = -sign
            last.ends_in_term = False
        # Two terms need a sign between them, and a relation needs a term before it.
        elif last.ends_in_term == bool(number or name):
            raise InputError(_syntax_error_message(line, position))
        elif relation:
            kinds.append(kind_of_relation(line, start, token.end()))
            relations.append(SPELLINGS["".join(relation.split())])
            sums.append(_Sum())
        elif name and re.match(r"\.?[0-9]", name):
            raise InputError(f"{excerpt(name)} is not a number; there are no coefficients or units")
        elif name:
            kinds.append(SYMBOL if is_symbol(name) else WORD)
            last.terms.append((unquote(name), sign))
        elif infinity(number):
            kinds.append(NUMERAL)
            last.infinite = sign
        else:
            kinds.append(kind_of_number(number, line[max(start - LOOK_BACK, 0) : start]))
            last.constant = exact(last.constant + sign * parse_number(number, decimal_comma))
        if name or number:
            sign = 1
            last.ends_in_term = True
        position = token.end()
    if not relations or not sums[-1].ends_in_term:
        raise InputError(_syntax_error_message(line, position))
    return sums, relations, "".join(kinds)


def _as_difference(left: _Sum, relation: int, right: _Sum) -> tuple[str, str | None, int, Number]:
    """Rearrange `left RELATION right` into `x - y RELATION number`.

    Return (x, y, relation, number), where y is None if there is only one unknown. Raise InputError
    if the comparison cannot be put into that form.
    """
    terms = [*left.terms, *((name, -sign) for name, sign in right.terms)]
    coefficients: Counter[str] = Counter()
    for name, sign in terms:
        coefficients[name] += sign
    if not terms:
        raise InputError("it names no unknown; a name that is a number needs double quotes here")
    if max(map(abs, coefficients.values())) > 1:
        raise InputError("a difference constraint has no coefficients")
    if len(terms) > 2:
        raise InputError(
            f"a difference constraint has two unknowns, not {excerpt(', '.join(coefficients))}; "
            "a name with spaces or signs needs double quotes"
        )
    if len(terms) == 2 and terms[0][1] == terms[1][1]:
        raise InputError("a sum is not a difference constraint")
    if left.infinite and right.infinite:
        raise InputError("it compares two infinities")
    number = exact(right.constant - left.constant)  # `exact` enforces the limit on digits.
    if infinite := right.infinite - left.infinite:
        relation, number = compared(relation, "inf" if infinite > 0 else "-inf", False)
    if terms[0][1] < 0:
        relation, number = REVERSED[relation], -number
    return terms[0][0], terms[1][0] if terms[1:] else None, relation, number


def _syntax_error_message(line: str, position: int) -> str:
    """Return the message for a line that cannot be read from `position` on."""
    if not re.search(RELATION, line[:1000]):
        return _EXPECTED
    where = (
        f"cannot read {excerpt(line[position:].strip())}" if line[position:] else "it breaks off"
    )
    return f"{where}; write it as x - y <= 3, where a name with spaces or signs needs double quotes"
