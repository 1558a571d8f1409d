"""The costs that a report or a comparison can be about: time, work and memory."""

from collections.abc import Callable
from typing import NamedTuple

from ...solvers.model.errors import not_known
from ..store.rows import Row
from .number_text import duration, three_digits

_WHOLE_MB = 100  # from this size on, memory is shown without a decimal place


class Measure(NamedTuple):
    """One kind of cost."""

    key: str  # the word after --measure
    name: str  # its full name, for captions
    noun: str  # "time", "work" or "memory"
    column: str  # its column in `runs.csv`
    least: float  # no cost counts as less, so that ratios and logarithms exist
    text: Callable[[float], str]  # formats a cost, with its unit
    bare: Callable[[float], str]  # formats a cost for a paper, whose tables state `unit` once
    unit: str
    unknown_for: str = ""  # the runs that lack it, for the error if it is a time
    calibration: str = ""  # the column with the same cost of the calibration job, if it is a time

    @property
    def is_time(self) -> bool:
        return self.noun == "time"

    def of(self, row: Row) -> float | None:
        """Return the cost of a run, or None if it is not known."""
        cost = getattr(row, self.column)
        return None if cost is None else max(cost, self.least)


def _megabytes(size: float) -> str:
    if size <= MEMORY.least:
        return f"<{MEMORY.least}"
    return f"{size:.1f}" if size < _WHOLE_MB else three_digits(size)


WALL = Measure(
    key="wall",
    name="wall-clock time",
    noun="time",
    column="total_s",
    least=1e-9,
    text=duration,
    bare=lambda seconds: three_digits(seconds * 1e3),
    unit="milliseconds",
    calibration="calibration_s",
)
CPU = WALL._replace(
    key="cpu",
    name="processor time",
    column="cpu_s",
    unknown_for="a pipe: solver, for one that keeps other processes running, and in folders of "
    "release 1.0",
    calibration="calibration_cpu_s",
)
WORK = Measure(
    key="work",
    name="work",
    noun="work",
    column="work",
    least=1,
    text="{:,.0f}".format,
    bare="{:,.0f}".format,
    unit="constraint visits",
)
MEMORY = Measure(
    key="memory",
    name="peak memory",
    noun="memory",
    column="peak_mb",
    least=1,  # less than a megabyte is mostly the noise of the allocator and of the interpreter
    text=lambda size: f"{_megabytes(size)} MB",
    bare=_megabytes,
    unit="megabytes",
)
MEASURES = {each.key: each for each in (WALL, CPU, WORK, MEMORY)}


def measure_named(key: str) -> Measure:
    """Return the measure with this key, or raise InputError."""
    if key not in tuple(MEASURES):
        raise not_known("measure", key, MEASURES)
    return MEASURES[key]
