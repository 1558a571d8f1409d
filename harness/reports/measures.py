"""The costs that a report or a comparison can be about: time, work and memory."""

from collections.abc import Callable
from typing import NamedTuple

from ...solvers.model.errors import not_known
from ..store.rows import Row
from .number_text import duration, megabytes


class Measure(NamedTuple):
    """One kind of cost."""

    key: str  # the word after --measure
    name: str  # its full name, for captions
    noun: str  # "time", "work" or "memory"
    column: str  # its column in `runs.csv`
    least: float  # no cost counts as less, so that ratios and logarithms exist
    text: Callable[[float], str]  # formats a cost, with its unit
    unknown_for: str = ""  # the runs that lack it
    calibration: str = ""  # the column with the same cost of the calibration job, if it is a time

    @property
    def is_time(self) -> bool:
        return self.noun == "time"

    def of(self, row: Row) -> float | None:
        """Return the cost of a run, or None if it is not known."""
        cost = getattr(row, self.column)
        return None if cost is None else max(cost, self.least)


WALL = Measure(
    "wall", "wall-clock time", "time", "total_s", 1e-9, duration, calibration="calibration_s"
)
CPU = WALL._replace(
    key="cpu",
    name="processor time",
    column="cpu_s",
    unknown_for="a pipe: solver, for one that keeps other processes running, and in folders of "
    "release 1.0",
    calibration="calibration_cpu_s",
)
WORK = Measure("work", "work", "work", "work", 1, "{:,.0f}".format, "a solver that counts none")
# Less than a megabyte is mostly the noise of the allocator and of the interpreter.
MEMORY = Measure("memory", "peak memory", "memory", "peak_mb", 1, megabytes, "a run that lacks it")
MEASURES = {each.key: each for each in (WALL, CPU, WORK, MEMORY)}


def measure_named(key: str) -> Measure:
    """Return the measure with this key, or raise InputError."""
    if key not in tuple(MEASURES):
        raise not_known("measure", key, MEASURES)
    return MEASURES[key]
