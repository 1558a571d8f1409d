"""One finite set of numbers, and its text form: `0, 2, 5`, `0..9` or `0..2 step 0.25`."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from . import limits
from .errors import InputError, doubt, excerpt
from .foreign import flat_array, is_array, refuse_sparse
from .numbers import MINUS_SIGNS, Number, exact, parse_number, plain, show
from .rationals import Array, Rationals, affine, common_denominator, integers, peak
from .set_readings import other_readings

_RANGE = re.compile(r"(.+?)\.\.(.+?)(?:step(.+))?")
_TIGHT = re.compile(r" ?(\.\.|/|step|,|;) ?")
_SIGN_GAP = re.compile(rf"(^|[,;.])([-+{MINUS_SIGNS}]) ")


@dataclass(frozen=True, eq=False)
class NumberSet:
    """The numbers `scaled[i] / scale`: ascending, distinct, and at least one."""

    scaled: Array
    scale: int

    def __len__(self) -> int:
        return len(self.scaled)

    def tolist(self) -> list[Number]:
        return Rationals.ratio(self.scaled, self.scale).tolist()


Values = Iterable[object] | str | NumberSet


def number_set(values: Values, decimal_comma: bool = False) -> NumberSet:
    """Read a set from any collection of numbers, or from its text form, which may stand in a file
    that has decimal commas."""
    if isinstance(values, NumberSet):
        return values
    if isinstance(values, str):
        return _parse(values, decimal_comma)
    if isinstance(values, range) and values:
        low, high = sorted((values[0], values[-1]))
        return _range(exact(low), exact(high), abs(values.step))
    refuse_sparse(values)
    if is_array(values) and np.ndim(values) > 0:  # type: ignore[arg-type]
        return _listed(Rationals.from_array(flat_array(values)))
    if (
        isinstance(values, bytes | bytearray | Mapping)
        or is_array(values)
        or not isinstance(values, Iterable)
    ):
        raise InputError(f"{excerpt(values)} is not a collection of numbers")
    return _listed(Rationals.of([exact(value) for value in values]))


def on_one_scale(sets: Sequence[NumberSet]) -> tuple[Array, int]:
    """The numbers of all the sets in a row, times their common denominator, and that."""
    scale = common_denominator(each.scale for each in sets)
    largest = max(peak(each.scaled[[0, -1]]) * (scale // each.scale) for each in sets)
    refuse_large(sum(map(len, sets)), largest)
    parts = [s.scaled if s.scale == scale else affine(s.scaled, scale // s.scale) for s in sets]
    return np.concatenate(parts), scale


def refuse_large(count: int, largest: int) -> None:
    if count > limits.VALUES:
        raise InputError(f"{excerpt(count)} values are more than the limit of {limits.VALUES:,}")
    if count * largest.bit_length() > limits.VALUE_BITS:
        raise InputError(
            f"{count:,} values of {largest.bit_length():,} bits on their common denominator "
            f"need more than the limit of {limits.VALUE_BITS // 2**23} MB"
        )


def show_set(numbers: NumberSet) -> list[str]:
    """The items of the text form, with each long even run as a range."""
    scaled = numbers.scaled

    def text(value: int) -> str:
        return show(plain(Fraction(int(value), numbers.scale)))

    gaps = np.diff(scaled)
    items, start = [], 0
    for end in [*(np.flatnonzero(gaps[1:] != gaps[:-1]) + 1).tolist(), len(gaps)]:
        if end - start >= 4:
            step = "" if gaps[start] == numbers.scale else f" step {text(gaps[start])}"
            items.append(f"{text(scaled[start])}..{text(scaled[end])}{step}")
        else:
            items += map(text, scaled[start : end + 1])
        start = end + 1
    return items


def _parse(text: str, decimal_comma: bool) -> NumberSet:
    body = " ".join(text.lower().replace("…", "..").split()).rstrip(";, ")
    if body[:1] + body[-1:] in ("{}", "[]", "()"):
        body = body[1:-1].strip()
    if "..." in body:
        raise InputError(f"{excerpt(text)}: write a range with two dots, as in 0..9")
    commas_touch_digits = re.search(r"[0-9],[0-9]", body)
    grouped = re.search(r"[0-9],0[0-9]", body)
    body = _SIGN_GAP.sub(r"\1\2", _TIGHT.sub(r"\1", body))
    semicolons = ";" in body
    if not semicolons and (grouped or (commas_touch_digits and " " in body)):
        raise InputError(
            f"{excerpt(text)} is ambiguous: a comma may part values or digits; "
            "write 0, 1.5 or 0; 1,5"
        )
    for kind, readings in other_readings(text, decimal_comma):
        doubt(kind, f"{excerpt(text.strip())}: {readings}")
    decimal_comma = decimal_comma or (semicolons and "," in body)
    singles, parts, count = [], [], 0
    for item in filter(None, re.split("[; ]" if semicolons else "[, ]", body)):
        if ".." in item and (match := _RANGE.fullmatch(item)):
            low, high, step = (parse_number(word, decimal_comma) for word in match.groups("1"))
            parts.append(_range(low, high, step))
            if match[3] is None and (high - low) % 1:
                doubt(
                    "range end",
                    f"{item} is read in steps of 1, which leave out {show(high)}, and not as an "
                    f"interval; give its step, as in '{item} step 0.25'",
                )
            count += len(parts[-1])
            refuse_large(count, 0)
        else:
            singles.append(parse_number(item, decimal_comma))
    if singles or not parts:
        parts.append(_listed(Rationals.of(singles)))
    return parts[0] if len(parts) == 1 else _distinct(*on_one_scale(parts))


def _range(low: Number, high: Number, step: Number) -> NumberSet:
    if step <= 0:
        raise InputError(f"the step {show(step)} is not positive")
    if high < low:
        raise InputError(f"the range {show(low)}..{show(high)} is empty")
    count = (high - low) // step + 1
    scale = common_denominator((low.denominator, step.denominator))
    refuse_large(count, int(max(abs(low), abs(high)) * scale))
    return NumberSet(integers(affine(np.arange(count), int(step * scale), int(low * scale))), scale)


def _listed(numbers: Rationals) -> NumberSet:
    if not len(numbers):
        raise InputError("the set of values is empty")
    scale = numbers.scale()
    refuse_large(len(numbers), numbers.peak * scale)
    return _distinct(numbers.in_steps(Fraction(1, scale)), scale)


def _distinct(scaled: Array, scale: int) -> NumberSet:
    scaled = np.sort(integers(scaled))
    return NumberSet(scaled[np.concatenate([[True], scaled[1:] != scaled[:-1]])], scale)
