"""Reads RCPSP/max project schedules in the ProGen/max format, `.sch`. Resources are ignored."""

import re

import numpy as np

from ..model.columns import Columns
from ..model.errors import InputError, counted
from ..model.inputs.set_text import Values
from ..model.numbers.exact import Number, parse_number
from ..model.numbers.rationals import Rationals
from ..model.patterns import any_number_of
from ..model.source import Source
from ..model.system import System, gather_sets, system_of
from .io.decoding import on_line

# The first line, such as `10 5 0 0`. Its first number counts the activities.
_COUNTS = re.compile("[0-9]{1,9}" + any_number_of(r"[\s,;]+[0-9]+") + r"[\s,;]*")
_LAGS = re.compile(any_number_of(r"\[[^\[\]]*+\][\s,;]*+"))  # `[5] [-2]`
_LINE_WITH_LAG = re.compile(r"^[^#\n]*\[", re.MULTILINE)


def looks_like(text: str) -> bool:
    """Return whether the text starts with counts and has a lag, which a list of edges has not."""
    first_line = text.lstrip()[:1000].partition("\n")[0]
    return bool(_COUNTS.fullmatch(first_line) and _LINE_WITH_LAG.search(text[: 2**16]))


def parse(text: str, values: Values | None = None) -> System:
    """Read a project as a system whose unknowns are the activities' start times.

    Without `values`, the times range from 0 to the sum of each activity's largest lag. If the lags
    form no positive cycle, some schedule fits within that horizon.
    """
    lines = [
        (number, line)
        for number, whole in enumerate(text.split("\n"), 1)
        if (line := whole.partition("#")[0].strip().strip(",;"))
    ]
    if not lines:
        raise InputError("is empty")
    if not _COUNTS.fullmatch(lines[0][1]):
        raise on_line(*lines[0], "expected the number of activities")
    # A Patterson file starts with counts too. In a `.sch` file the second line begins with `0 1`,
    # for activity 0 with one mode.
    if "[" not in text and len(lines) > 3 and not re.match(r"0[\s,;]+1[\s,;]", lines[1][1]):
        raise InputError(
            "has no lags in brackets, which .sch needs; the Patterson format is not read"
        )
    # The count leaves out the two dummy activities that start and end the project.
    n = int(re.split(r"[\s,;]", lines[0][1], maxsplit=1)[0]) + 2
    if len(lines) <= n:
        raise InputError(
            f"ends after {len(lines) - 1:,} of the {n:,} activities of line {lines[0][0]}"
        )

    for number, line in lines[n + 1 :]:
        if "[" in line:
            raise on_line(
                number,
                line,
                f"has lags, but is past the last activity that line {lines[0][0]} counts",
            )

    line_numbers, left, right, bounds = [], [], [], []
    seen = set()
    horizon = 0
    for number, line in lines[1 : n + 1]:
        try:
            activity, successors, lags = _activity(line, n)
            if activity in seen:
                raise InputError(f"activity {activity} is listed twice")
        except InputError as error:
            raise on_line(number, line, error) from None
        seen.add(activity)
        line_numbers += [number] * len(lags)
        left += [activity] * len(lags)
        right += successors
        # `successor >= activity + lag` is the constraint `activity - successor <= -lag`.
        bounds += [-lag for lag in lags]
        horizon += -(-max([0, *lags]) // 1)  # the largest lag, rounded up
    names = tuple(map(str, range(n)))
    if values is None and any(bound.denominator != 1 for bound in bounds):
        raise InputError("has lags that are not whole, so the start times need --values")
    sets = gather_sets(names, range(horizon + 1) if values is None else values, {})
    x, y = np.array(left, np.uint32), np.array(right, np.uint32)
    return system_of(
        Columns(names, x, y, Rationals.of(bounds), sets, Source(np.array(line_numbers)))
    )


def _activity(line: str, n: int) -> tuple[int, list[int], list[Number]]:
    """Return the activity, its successors and their lags, from a line like `1 1 2 3 4 [5] [-2]`.

    The line gives the activity's number, its number of modes, its number of successors, the
    successors, and a lag for each. `n` is the number of activities.
    """
    head, bracket, tail = line.partition("[")
    words = re.split(r"[\s,;]+", head.strip().rstrip(",;"))
    if len(words) < 3 or not all(re.fullmatch("[0-9]{1,9}", word) for word in words):
        raise InputError("expected 'id modes count successor... [lag]...'")
    activity, modes, count, *successors = map(int, words)
    if modes != 1:
        raise InputError(f"the activity has {modes} modes, and only one is supported")
    if not _LAGS.fullmatch(bracket + tail):
        raise InputError("expected each lag in square brackets")
    lags = [parse_number(lag) for lag in re.findall(r"\[([^\]]*)\]", bracket + tail)]
    if not count == len(successors) == len(lags):
        raise InputError(
            f"the count of successors is {count}, but the line lists "
            f"{counted(len(successors), 'successor')} and {counted(len(lags), 'lag')}"
        )
    if (largest := max([activity, *successors])) >= n:
        raise InputError(f"there is no activity {largest}: the last is {n - 1}")
    return activity, successors, lags
