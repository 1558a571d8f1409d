"""The verdicts of a comparison as Markdown, such as a CI job shows."""

from pathlib import Path

from ...solvers.formats.io.output import unwritable
from ..reports.markdown import escaped, markdown_table, section
from ..reports.measures import Measure
from ..reports.number_text import three_digits
from ..reports.table import Table
from .findings import Comparison


def verdicts_as_markdown(found: Comparison, measure: Measure, threshold: float) -> list[str]:
    """Return the paragraphs with the table of verdicts, the regressions, doubts and notes."""
    rows = []
    for each in found.verdicts:
        numbers = ["-" if x is None else three_digits(x) for x in (each.ratio, each.low, each.high)]
        rows.append([each.solver, each.series or "all series", *numbers, each.words])
    header = ["Solver", "Series", "Ratio", "Low", "High", "Verdict"]
    caption = f"Ratio is the new {measure.name} divided by the old."
    caption += f" A change of under {threshold:g}% does not count."
    table = ["## Verdicts", markdown_table(Table("", "", "", header, rows)), escaped(caption)]
    parts = [*filter(None, [found.reproduction]), *(table if rows else [])]
    parts += section("Regressions", found.regressions)
    return parts + section("Doubts", found.doubts) + section("Notes", found.notes)


def append_markdown(path: Path, paragraphs: list[str]) -> None:
    try:
        with open(path, "a", encoding="utf-8", errors="backslashreplace") as file:
            file.write("\n" + "\n\n".join(paragraphs) + "\n")
    except OSError as error:
        raise unwritable(path, error) from None
