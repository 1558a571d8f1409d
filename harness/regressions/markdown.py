"""The verdicts of a comparison as Markdown, such as a CI job shows."""

from pathlib import Path

from ...solvers.formats.io.output import unwritable
from ..reports.markdown import escaped, markdown_table, section
from ..reports.number_text import three_digits
from ..reports.tables import Table
from .verdicts import TimeVerdict


def append_verdicts(
    path: Path, verdicts: list[TimeVerdict], caption: str, lists: dict[str, list[str]]
) -> None:
    """Append the table of verdicts to a file, followed by some lists, each under its title."""
    rows = []
    for each in verdicts:
        numbers = ["-" if x is None else three_digits(x) for x in (each.ratio, each.low, each.high)]
        rows.append([each.solver, each.series or "all series", *numbers, each.verdict])
    header = ["Solver", "Series", "Ratio", "Low", "High", "Verdict"]
    parts = ["## Verdicts", markdown_table(Table("", "", "", header, rows)), escaped(caption)]
    for title, items in lists.items():
        parts += section(title, items)
    try:
        with open(path, "a", encoding="utf-8") as file:
            file.write("\n" + "\n\n".join(parts) + "\n")
    except OSError as error:
        raise unwritable(path, error) from None
