"""The report as Markdown, in `summary.md`. Names are escaped, so they cannot act as markup."""

import re
from pathlib import Path

from ...solvers.formats.io.output import unwritable
from .number_text import three_digits
from .outcomes import describe_failure
from .summary import Summary
from .tables import Table, Time, detail_tables, leading_tables
from .verdicts import Verdict


def markdown(summary: Summary) -> str:
    parts = [f"# {_escaped(summary.record['name'])}", f"**{_escaped(summary.verdict)}**"]
    sentences = (summary.theorem, summary.setting, *summary.remarks, summary.growth)
    parts += map(_escaped, filter(None, sentences))
    parts += _section("Failures", [describe_failure(row) for row in summary.failures])
    for table in (*leading_tables(summary), *detail_tables(summary)):
        parts += [f"## {table.title}", markdown_table(table), _escaped(table.note_with_ranges)]
    return "\n\n".join(parts) + "\n"


def append_verdicts(
    path: Path, verdicts: list[Verdict], caption: str, lists: dict[str, list[str]]
) -> None:
    """Append the table of verdicts to a file, followed by some lists, each under its title."""
    rows = []
    for each in verdicts:
        numbers = ["-" if x is None else three_digits(x) for x in (each.ratio, each.low, each.high)]
        rows.append([each.solver, each.series or "all series", *numbers, each.verdict])
    header = ["Solver", "Series", "Ratio", "Low", "High", "Verdict"]
    parts = ["## Verdicts", markdown_table(Table("", "", "", header, rows)), _escaped(caption)]
    for title, items in lists.items():
        parts += _section(title, items)
    try:
        with open(path, "a", encoding="utf-8") as file:
            file.write("\n" + "\n\n".join(parts) + "\n")
    except OSError as error:
        raise unwritable(path, error) from None


def _section(title: str, items: list[str]) -> list[str]:
    """Return a heading and a list of the items, or nothing if there are none."""
    return [f"## {title}", "\n".join(f"- {_escaped(item)}" for item in items)] if items else []


def markdown_table(table: Table) -> str:
    header, *rows = (f"| {' | '.join(map(_cell, row))} |" for row in (table.header, *table.rows))
    return "\n".join([header, "|---" + "|--:" * (len(table.header) - 1) + "|", *rows])


def _cell(cell: str | Time) -> str:
    if not isinstance(cell, Time):
        return _escaped(cell)
    return (f"**{cell}**" if cell.best else str(cell)) + (cell.range and f" ({cell.range})")


def _escaped(text: str) -> str:
    """Escape Markdown and HTML. An underscore inside a word is harmless, and is left alone."""
    escaped = re.sub(r"[\\`*\[\]|$~]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", " ".join(text.split()))
    return escaped.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
