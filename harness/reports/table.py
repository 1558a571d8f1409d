"""A table as every report format gets it. Each format lays it out itself."""

from collections.abc import Sequence
from typing import NamedTuple

from .measures import Measure
from .number_text import between

MISSED = "‡"
MISSED_NOTE = f"{MISSED} marks a median of repeats of which some timed out."
_SCALES = {"ms": 1e3, "µs": 1e6}


class Cost(NamedTuple):
    """A table cell that holds a time, an amount of work or an amount of memory."""

    value: float
    measure: Measure
    spread: Sequence[float] = ()  # the costs of which `value` is the median, to show their range
    best: bool = False  # whether it is the best in its row, which is shown in bold
    is_marked: bool = False

    def __str__(self) -> str:
        return self.measure.text(self.value) + MISSED * self.is_marked

    @property
    def range(self) -> str:
        """The lowest and the highest of `spread` in the cell's unit, or "" if it has no range."""
        if len(self.spread) < 2 or (not self.measure.is_time and len(set(self.spread)) == 1):
            return ""
        scale = _SCALES.get(self.measure.text(self.value).split()[-1], 1)
        return between(min(self.spread) * scale, max(self.spread) * scale)


class Table(NamedTuple):
    name: str  # the name of its LaTeX file, and its HTML id
    title: str
    note: str  # explains the table in full
    header: list[str]
    rows: Sequence[Sequence[str | Cost]]
    caption: str = ""  # stands for the title and the note in a paper, in at most three lines
    measure: Measure | None = None  # what its numbers come from, if they are costs or their ratios
    labels: int = 0  # how many columns come before those of the solvers, if each solver has one
    footnotes: Sequence[str] = ()  # what a reader of the printed table must know to trust it

    @property
    def costs(self) -> list[Cost]:
        return [cell for row in self.rows for cell in row if isinstance(cell, Cost)]

    @property
    def full_note(self) -> str:
        """The note and the footnotes, with a sentence on any ranges and marks in the cells."""
        sentences = [self.note, *self.footnotes]
        if any(cell.range for cell in self.costs):
            sentences.append(
                "A range runs from the lowest to the highest among the seeds or, with only one "
                "seed, among the repeats."
            )
        if any(cell.is_marked for cell in self.costs):
            sentences.append(MISSED_NOTE)
        return " ".join(sentences)
