"""Texts of sets that have one reading here, and another in mathematics or in another country."""

import re
from collections.abc import Iterator

from ..numbers.exact import MINUS_SIGNS

_ITEM = rf"[-+{MINUS_SIGNS}]? ?[0-9.][0-9./e]*(?:,[0-9]+(?= ?[;\])]))?"
_PAIR = re.compile(rf"[\[(] ?({_ITEM}) ?[,; ] ?({_ITEM}) ?[\])]")
_STEP = re.compile(r"step ?([0-9]+),([0-9]+)(?![0-9]*[.,/])")
_END = re.compile(r"(-?[0-9]+) ?\.\. ?([0-9]+)([, ])([0-9]+)(?![0-9]*(?:[./]|,[0-9]))")
_ONE_COMMA = re.compile(r"(?<![0-9,])(?<![0-9]\.)([0-9]+),([0-9]+)(?![0-9]|[.,][0-9])")
_THOUSANDS = re.compile(r"^\W*[1-9][0-9]?,[0-9]{3}\W*$")
_SPACED_THOUSANDS = re.compile(r"([0-9]+)(?: (?=0)|[\xa0\u202f])([0-9]{3})(?![0-9])")
_PADDED = re.compile(r"(?<![0-9.,'e+-])0[0-9]{3}(?![0-9])")
_MIXED_NUMBER = re.compile(r"[0-9]{1,9} [0-9]{1,9}/[0-9]{1,9}")
_GROUPED = re.compile(r"(?<![0-9.])[1-9][0-9]{0,2}\.[0-9]{3}(?![0-9])")


def other_readings(text: str, decimal_comma: bool) -> Iterator[tuple[str, str]]:
    """Each doubt's kind, and a sentence with both readings."""
    body = " ".join(text.lower().replace("…", "..").split()).rstrip(";, ")
    if (
        (pair := _PAIR.fullmatch(body))
        and ".." not in body
        and (";" in body or body.count(",") < 2)
    ):
        a, b = pair.groups()
        yield (
            "interval",
            f"is read as two values; write {{{a}, {b}}} for those, or {a}..{b} for the interval",
        )
    elif re.fullmatch(r"\([^,;]*\.\.[^,;]*\)", body):
        yield "open interval", "is read with both of its ends, and not as an open interval"
    if spaced := _SPACED_THOUSANDS.search(text):
        yield _two_numbers(*spaced.groups(), mark="")
    elif padded := _PADDED.search(body):
        yield "padded", f"{padded[0]} is read as a plain number, and not as a time of day"
    elif re.search("[,;]", body) and (mixed := _MIXED_NUMBER.search(body)):
        yield "mixed", f"{mixed[0]} is read as two values; write one fraction, or add a comma"
    if ";" in body:  # then commas are decimal
        if (grouped := _GROUPED.search(body)) and "," not in body:
            yield "grouped", f"{grouped[0]} is read with a decimal point, and not as thousands"
        return
    if step := _STEP.search(body):
        a, b = step.groups()
        yield (
            "step",
            f"is read as step {a} and the value {b}; write 'step {a}.{b}' or 'step {a}, {b}'",
        )
    elif decimal_comma and (joined := _ONE_COMMA.search(body)):
        yield _two_numbers(*joined.groups(), mark=".")
    elif (joined := _ONE_COMMA.search(body)) and (", " in body or _THOUSANDS.search(body)):
        yield _two_numbers(*joined.groups(), mark="" if len(joined[2]) == 3 else ".")
    elif end := _END.search(body):
        low, high, mark, more = end.groups()
        if len(more) == 3 >= len(high) and high != "0":
            yield _two_numbers(high, more, mark="")
        elif mark == "," and len(low + high + more) < 99 and int(low) <= int(more) <= int(high):
            yield _two_numbers(high, more, mark=".")  # nobody lists a value that the range holds


def _two_numbers(a: str, b: str, mark: str) -> tuple[str, str]:
    return "one or two", f"{a} and {b} are read as two numbers; write {a}{mark}{b} or '{a}, {b}'"
