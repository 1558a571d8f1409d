"""Reads simple disjunctive temporal problems (SDTP) from JSON.

The format is that of the data set by Sartori, Smet and Vanden Berghe.
"""

import json
import re
from decimal import Decimal
from typing import Any

import numpy as np

from ..model.columns import Columns
from ..model.errors import InputError, at, excerpt
from ..model.inputs.arrays import sets_of_windows
from ..model.inputs.set_text import Values
from ..model.numbers.exact import exact, show
from ..model.numbers.rationals import Rationals
from ..model.result import ANSWERS
from ..model.system import System, system_of

# A constraint such as `1 2 -5`, which means `x_1 - x_2 <= -5`.
_CONSTRAINT = re.compile(r"\s*([0-9]{1,18})\s+([0-9]{1,18})\s+(\S+)\s*")


def looks_like(text: str) -> bool:
    """Return whether the text starts like a JSON object."""
    return bool(re.match(r'\s*\{\s*"', text[:1000]))


def parse(text: str, values: Values | None = None) -> System:
    """Read a system whose unknowns are named by their ids.

    Node 0 is the origin of time. If a constraint names it, it becomes the last unknown, with the
    set {0}.
    """
    if values is not None:
        raise InputError("gives unknowns their own sets, which other values cannot replace")
    try:
        record = json.loads(text, parse_float=_number)
    except (ValueError, RecursionError, ArithmeticError) as error:
        raise InputError(f"is not valid JSON: {error}") from None
    variables = _list(record, "variables", "num-variables")
    constraints = _list(record, "constraints")
    # The data set's own reader does not count the constraints on node 0, so `num-constraints` may
    # include them or not.
    without_origin = sum("0" not in str(constraint).split()[:2] for constraint in constraints)
    if record.get("num-constraints") != without_origin:
        _list(record, "constraints", "num-constraints")  # raises if the full count is wrong too
    index_of_id: dict[int, int] = {}
    # Variable `i` has the windows `low[j]..high[j]` for `j` in `range(start[i], start[i + 1])`.
    start, low, high = [0], [], []
    for place, variable in enumerate(variables):
        with at(f"variables[{place}]"):
            domains = _list(variable, "domains", "domain-size")
            given = variable.get("id")
            if type(given) is not int or given < 1:
                raise InputError(
                    f"its id {excerpt(given)} must be a positive integer, written without quotes"
                )
            if (first := index_of_id.setdefault(given, place)) != place:
                raise InputError(f"its id {given} is also that of variables[{first}]")
            try:
                ends = [(domain["l"], domain["u"]) for domain in domains]
            except (KeyError, TypeError):
                raise InputError("each of its domains needs l and u") from None
            if not ends:
                raise InputError("it has no domains")
            for a, z in ends:
                if type(a) is not int or type(z) is not int:
                    a, z = exact(a), exact(z)
                if a > z or a % 1 or z % 1:
                    raise InputError(f"{show(a)}..{show(z)} is not a range of whole numbers")
                low.append(int(a))
                high.append(int(z))
        start.append(len(low))

    sides, bounds = [], []
    for place, constraint in enumerate(constraints):
        try:
            if not (match := isinstance(constraint, str) and _CONSTRAINT.fullmatch(constraint)):
                raise InputError("expected 'i j w', which means x_i - x_j <= w")
            for side in map(int, match.groups()[:2]):
                if side and side not in index_of_id:
                    raise InputError(f"no variable has the id {side}")
                sides.append(index_of_id.setdefault(side, len(variables)))
            word = match[3]
            is_small_integer = word.removeprefix("-").isdecimal() and len(word) < 19
            bounds.append(int(word) if is_small_integer else exact(word))
        except InputError as error:
            raise InputError(f"constraints[{place}], {excerpt(constraint)}: {error}") from None
    if 0 in index_of_id:
        start, low, high = [*start, len(low) + 1], [*low, 0], [*high, 0]
    sets = sets_of_windows(len(index_of_id), (start, low, high), None)
    left, right = (np.array(sides[side::2], np.uint32) for side in (0, 1))
    status = str(record.get("status")).strip().lower()
    stated = status if status in ANSWERS else None
    return system_of(
        Columns(tuple(map(str, index_of_id)), left, right, Rationals.of(bounds), sets, None, stated)
    )


def _number(text: str) -> int | Decimal:
    """Convert a JSON decimal. Some programs write 5 as `5.0`, so that becomes an int."""
    return int(text[:-2]) if text.endswith(".0") else Decimal(text)


def _list(record: Any, key: str, count_key: str = "") -> list[Any]:
    """Return the list `record[key]`, and check its length against `record[count_key]`, if any."""
    if not isinstance(record, dict) or not isinstance(record.get(key), list):
        raise InputError(f"has no list {key!r}")
    if record.get(count_key, len(record[key])) != len(record[key]):
        raise InputError(
            f"{count_key} is {excerpt(record[count_key])}, but {len(record[key]):,} are listed"
        )
    return record[key]
