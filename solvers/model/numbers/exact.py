"""Single exact numbers: reading them from Python values and text, and writing them."""

import datetime
import re
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Rational

import numpy as np

from .. import limits
from ..errors import InputError, excerpt

Number = int | Fraction  # an exact number, as fishburn holds and returns it
# A number as a user may give it. A float is read as the decimal that it prints as.
NumberLike = int | float | Fraction | Decimal | str | np.integer | np.floating

TOO_LARGE = 10**limits.DIGITS  # the least integer that has too many digits
# Unicode dashes and minus signs, which are all read as "-".
MINUS_SIGNS = "−–‐‑﹣－"

_LONGEST_IN_A_MESSAGE = 200  # characters
_TIMES = (np.timedelta64, np.datetime64, datetime.timedelta, datetime.date, datetime.time)
_TO_ASCII = str.maketrans(dict.fromkeys(MINUS_SIGNS, "-") | {"⁄": "/"})
_DECIMAL = re.compile(r"([+-]?)\s*(?=\.?[0-9])([0-9]*)(?:\.([0-9]*))?(?:[eE]([+-]?[0-9]+))?")
_RATIO = re.compile(r"([+-]?)\s*([0-9]+)\s*/\s*([0-9]+)")
_INFINITY = re.compile(r"([+-]?)\s*(?:inf|infinity|∞)", re.IGNORECASE)
_WITH_COMMA = re.compile(r"[+-]?\s*[0-9]+,[0-9]+(?:[eE][+-]?[0-9]+)?")
# A number whose thousands separator cannot be mistaken for a decimal mark: 1,250.25, 1.250,25,
# 1'250, or 1 250 with a no-break space.
_THOUSANDS = re.compile(
    r"[+-]?[1-9][0-9]{0,2}(?:(?:(,)[0-9]{3})+\.[0-9]+|(?:(\.)[0-9]{3})+,[0-9]+"
    r"|(?:([\xa0\u202f'])[0-9]{3})+(?:[.,][0-9]+)?)"
)
# 1,500 and 1.500 can each mean fifteen hundred, or one and a half.
_AMBIGUOUS_COMMA = re.compile(r"[+-]?\s*[1-9][0-9]{0,2},[0-9]{3}")
_AMBIGUOUS_POINT = re.compile(r"[+-]?\s*[1-9][0-9]{0,2}\.[0-9]{3}")
# A pattern for a number whose mark must be a decimal mark, since the digits around it do not fit a
# thousands separator: 0,123 or 1234,567 or 1,5. The caller puts the mark in place of each `%s`.
SURELY_DECIMAL = "(?:0|[0-9]{4,}+)%s[0-9]+|[0-9]++%s(?:[0-9]{1,2}|[0-9]{4,})(?![0-9])"


def plain(number: Number) -> Number:
    """Return the number as an int if it is whole, and unchanged otherwise."""
    return number.numerator if number.denominator == 1 else number


def exact(value: object) -> Number:
    """Convert a value to an exact number, or raise InputError.

    A float is read as the decimal that it prints as, so 0.1 becomes 1/10.
    """
    if type(value) is int and abs(value) < TOO_LARGE:  # the usual case, which should be quick
        return value
    if isinstance(value, bool | np.bool_):
        raise InputError(f"{value} is not a number")
    if isinstance(value, _TIMES):  # This comes first, since np.timedelta64 is an Integral.
        raise not_in_units(value)
    if isinstance(value, Integral):
        return _within_limits(int(value), value)
    if isinstance(value, Rational):
        return _within_limits(Fraction(int(value.numerator), int(value.denominator)), value)
    if isinstance(value, str | float | np.floating | Decimal):
        return parse_number(str(value))
    raise InputError(f"{excerpt(value)} is not a number")


def infinity(value: object) -> int:
    """Return 1 for +inf and -1 for -inf, as numbers or as text, and 0 for anything else."""
    if type(value) is int or not isinstance(value, str | float | np.floating | Decimal):
        return 0
    match = _INFINITY.fullmatch(str(value).translate(_TO_ASCII).strip())
    if match is None:
        return 0
    return -1 if match[1] == "-" else 1


def upper_bound(value: object) -> Number | None:
    """Convert a constraint's bound to an exact number, or to None if it is +inf.

    Raise InputError for -inf, and for whatever `exact` refuses.
    """
    if (sign := infinity(value)) < 0:
        raise InputError(f"the bound is {excerpt(value)}, which no difference can meet")
    return None if sign else exact(value)


def not_in_units(time: object) -> InputError:
    """Return the error for a date or a duration that was given in place of a number."""
    return InputError(
        f"{excerpt(time)} is a time, not a number: choose a unit, as in "
        "duration / np.timedelta64(1, 's') or (moment - start) / np.timedelta64(1, 's')"
    )


def parse_number(text: str, decimal_comma: bool = False) -> Number:
    """Read an integer, a decimal or a fraction, or raise InputError.

    `decimal_comma` says that the text comes from input that writes decimals with a comma. `1,5` is
    read as a decimal either way. `1,500` is refused as ambiguous without `decimal_comma`, and
    `1.500` is refused with it.
    """
    word = text.translate(_TO_ASCII).strip()
    if len(word) > 2 * limits.DIGITS + 10:
        raise _too_long(text)
    if decimal_comma and _AMBIGUOUS_POINT.fullmatch(word):
        whole, decimal = word.replace(".", ""), word.replace(".", ",")
        raise InputError(
            f"{excerpt(text)} is ambiguous beside decimal commas: write {whole} or {decimal}"
        )
    if match := _THOUSANDS.fullmatch(word):
        word = word.replace(match[1] or match[2] or match[3], "")
        decimal_comma = True
    if _WITH_COMMA.fullmatch(word):
        if not decimal_comma and _AMBIGUOUS_COMMA.fullmatch(word):
            raise InputError(
                f"{excerpt(text)} is ambiguous: write {word.replace(',', '')} "
                f"or {word.replace(',', '.')}"
            )
        word = word.replace(",", ".")
    if match := _DECIMAL.fullmatch(word):
        sign, whole, decimals, exponent = match.groups("")
        if abs(int(exponent or 0)) > limits.DIGITS:
            raise InputError(f"the exponent of {excerpt(text)} is beyond {limits.DIGITS}")
        digits = int(sign + whole + decimals)
        power = int(exponent or 0) - len(decimals)
        number = digits * 10**power if power >= 0 else Fraction(digits, 10**-power)
        return _within_limits(number, text)
    if match := _RATIO.fullmatch(word):
        if int(match[3]) == 0:
            raise InputError(f"{excerpt(text)} divides by zero")
        return _within_limits(Fraction(int(match[1] + match[2]), int(match[3])), text)
    if re.fullmatch(r"[+-]?[0-9]+(?::[0-9]{2})+", word):
        raise InputError(f"{excerpt(text)} is not a number; for a time, write minutes or seconds")
    finite = "finite " if word.lower().lstrip("+-") in ("nan", "inf", "infinity", "∞") else ""
    raise InputError(f"{excerpt(text)} is not a {finite}number")


def show(number: Number) -> str:
    """Write a number exactly: as a decimal if 30 places are enough, or else as a fraction."""
    if number.denominator == 1:
        return str(number)
    if 10**30 % number.denominator:
        # A long sum of fractions may have more digits than Python will print for an int.
        return f"{Decimal(number.numerator)}/{Decimal(number.denominator)}"
    whole, decimals = divmod(abs(number.numerator) * (10**30 // number.denominator), 10**30)
    return f"{'-' if number < 0 else ''}{whole}.{decimals:030d}".rstrip("0")


def show_briefly(number: Number) -> str:
    """Write a number for a message, rounded if its exact form would fill many lines."""
    if len(text := show(number)) <= _LONGEST_IN_A_MESSAGE:
        return text
    return f"about {Decimal(number.numerator) / number.denominator:.6g}"


def to_json(number: Number) -> int | str:
    """Return a whole number as an int and any other as text, since a JSON float is inexact."""
    return number.numerator if number.denominator == 1 else show(number)


def _within_limits(number: Number, given: object) -> Number:
    """Return the number, or raise InputError about `given` if it has too many digits."""
    if abs(number.numerator) >= TOO_LARGE or number.denominator >= TOO_LARGE:
        raise _too_long(given)
    return plain(number)


def _too_long(given: object) -> InputError:
    what = "an exact fraction" if isinstance(given, Fraction) else excerpt(given, 20)
    return InputError(f"{what} needs more than {limits.DIGITS} digits")
