"""The report as Markdown, in `summary.md`. Names are escaped, so they cannot act as markup."""

import re

from .outcomes import describe_failure
from .summary import Summary
from .table import Cost, Table
from .tables import detail_tables, leading_tables


def markdown(summary: Summary) -> str:
    parts = [f"# {escaped(summary.record['name'])}", f"**{escaped(summary.verdict)}**"]
    sentences = (summary.theorem, summary.setting, *summary.remarks, summary.growth)
    parts += map(escaped, filter(None, sentences))
    parts += section("Failures", [describe_failure(row) for row in summary.failures])
    for table in (*leading_tables(summary), *detail_tables(summary)):
        parts += [f"## {table.title}", markdown_table(table), escaped(table.full_note)]
    return "\n\n".join(parts) + "\n"


def section(title: str, items: list[str]) -> list[str]:
    """Return a heading and a list of the items, or nothing if there are none."""
    return [f"## {title}", "\n".join(f"- {escaped(item)}" for item in items)] if items else []


def markdown_table(table: Table) -> str:
    header, *rows = (f"| {' | '.join(map(_cell, row))} |" for row in (table.header, *table.rows))
    return "\n".join([header, "|---" + "|--:" * (len(table.header) - 1) + "|", *rows])


def _cell(cell: str | Cost) -> str:
    if not isinstance(cell, Cost):
        return escaped(cell)
    return (f"**{cell}**" if cell.best else str(cell)) + (cell.range and f" ({cell.range})")


def escaped(text: str) -> str:
    """Escape Markdown and HTML. An underscore inside a word is harmless, and is left alone."""
    escaped = re.sub(r"[\\`*\[\]|$~]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", " ".join(text.split()))
    return escaped.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
