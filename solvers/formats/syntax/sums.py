"""Comparisons as people write them: `x + 3 <= y`, `5 <= x`, `10 <= b - a <= 20`."""

import re
from collections import Counter
from itertools import pairwise

from ...model.errors import InputError, excerpt
from ...model.inputs.relations import SPELLINGS, TURNED, compared
from ...model.numbers.exact import MINUS_SIGNS, Number, infinity, parse_number
from .names import NAME, unquote

RELATION = r"<\s*=|>\s*=|=<|=>|==|[≤⩽≦≥⩾≧=<>]"
NUMBER = (
    rf"(?:\.?[0-9](?:[0-9.,'\xa0\u202f]|[eE][-+{MINUS_SIGNS}]?(?=[0-9])|\s*[/⁄]\s*(?=[0-9]))*+"
    rf"|(?i:inf(?:inity)?|nan)|∞)(?![^\s\-+<>=≤≥⩽⩾≦≧{MINUS_SIGNS}])"
)
_TOKEN = re.compile(rf"\s*+(?:({RELATION})|([-+{MINUS_SIGNS}])|({NUMBER})|({NAME}))")
_EXPECTED = (
    "expected a comparison such as 'x - y <= 3', 'values: ...', 'unknowns: ...' or 'x in {...}'"
)


class _Sum:
    """The unknowns with their coefficients, and the constant."""

    def __init__(self) -> None:
        self.terms: list[tuple[str, int]] = []
        self.constant: Number = 0
        self.infinite = 0
        self.complete = False


def comparison(line: str, decimal_comma: bool) -> tuple[str, str | None, list[tuple[int, Number]]]:
    """`x`, which is named first, `y` or None, and each relation of `x - y` to a number."""
    sums, relations = _read(line, decimal_comma)
    links = [
        _link(a, relation, b) for (a, b), relation in zip(pairwise(sums), relations, strict=True)
    ]
    x, y = links[0][:2]
    if any({x, y} != {link[0], link[1]} for link in links):
        raise InputError("its comparisons are about different unknowns; give each its own line")
    limits = [(r, number) if first == x else (TURNED[r], -number) for first, _, r, number in links]
    return x, y, limits


def _read(line: str, decimal_comma: bool) -> tuple[list[_Sum], list[int]]:
    sums, relations, sign, position = [_Sum()], [], 1, 0
    while position < len(line):
        if not (token := _TOKEN.match(line, position)):
            raise InputError(_why_not(line, position))
        (relation, operator, number, name), last = token.groups(), sums[-1]
        if operator:
            sign, last.complete = sign if operator == "+" else -sign, False
        elif last.complete == bool(number or name):
            raise InputError(_why_not(line, position))
        elif relation:
            relations.append(SPELLINGS["".join(relation.split())])
            sums.append(_Sum())
        elif name and re.match(r"\.?[0-9]", name):
            raise InputError(f"{excerpt(name)} is not a number; there are no coefficients or units")
        else:
            if name:
                last.terms.append((unquote(name), sign))
            elif infinity(number):
                last.infinite = sign
            else:
                last.constant += sign * parse_number(number, decimal_comma)
            sign, last.complete = 1, True
        position = token.end()
    if not relations or not sums[-1].complete:
        raise InputError(_why_not(line, position))
    return sums, relations


def _link(left: _Sum, relation: int, right: _Sum) -> tuple[str, str | None, int, Number]:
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
            "a difference constraint has two unknowns; "
            "a name with spaces or signs needs double quotes"
        )
    if len(terms) == 2 and terms[0][1] == terms[1][1]:
        raise InputError("a sum is not a difference constraint")
    if left.infinite and right.infinite:
        raise InputError("it compares two infinities")
    number = right.constant - left.constant
    if infinite := right.infinite - left.infinite:
        relation, number = compared(relation, "inf" if infinite > 0 else "-inf", False)
    if terms[0][1] < 0:
        relation, number = TURNED[relation], -number
    return terms[0][0], terms[1][0] if terms[1:] else None, relation, number


def _why_not(line: str, position: int) -> str:
    if "!=" in line or "≠" in line:
        return "a disequality is not a difference constraint"
    if not re.search(RELATION, line[:1000]):
        return _EXPECTED
    if "*" in line:
        return "a difference constraint has no coefficients"
    where = (
        f"cannot read {excerpt(line[position:].strip())}" if line[position:] else "it breaks off"
    )
    return f"{where}; write it as x - y <= 3, where a name with spaces or signs needs double quotes"
