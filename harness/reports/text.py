"""A summary for the terminal and in Markdown. Users' names stay text in each."""

import re
import sys
from dataclasses import replace
from pathlib import Path

from ..store.rows import Row
from .outcomes import task_name
from .summary import Summary
from .tables import (
    Table,
    family_table,
    instance_table,
    size_table,
    slope_table,
    solver_table,
    tables,
)

_SHOWN_INSTANCES, _SHOWN_FAILURES = 40, 5


def describe_failure(row: Row) -> str:
    return f"{row.solver} on {task_name((row.instance, row.goal))}: {row.message}"


def print_summary(summary: Summary, folder: Path, solvers: dict[str, str]) -> None:
    """`solvers` gives the full names behind labels, so that commands can be pasted."""
    from rich import box
    from rich.console import Console
    from rich.table import Table as Grid
    from rich.text import Text

    console = Console(markup=False, highlight=False, width=None if sys.stdout.isatty() else 200)
    instances, families, sizes = instance_table(summary), family_table(summary), size_table(summary)
    detail = [table for table in (families, sizes) if 0 < len(table.rows) <= _SHOWN_INSTANCES]
    if not detail and len(instances.rows) <= _SHOWN_INSTANCES:
        detail = [instances]
    for table in (*detail, slope_table(summary, "time"), solver_table(summary)):
        if table.rows:
            grid = Grid(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True, show_edge=False)
            for i, heading in enumerate(table.header):
                grid.add_column(Text(heading), justify="right" if i else "left", overflow="fold")
            for row in table.rows:
                grid.add_row(*map(Text, row))
            console.print(table.title, style="bold")
            console.print(grid)
            console.print(table.note + "\n", style="dim", width=min(console.width, 100))
    failures: dict[tuple[str, str, str], Row] = {}
    for row in summary.failures:  # repeats of one failure are shown once
        failures.setdefault((row.solver, row.instance, row.goal), row)
    for row in list(failures.values())[:_SHOWN_FAILURES]:
        print(describe_failure(replace(row, message=row.cause or row.message)))
        if row.saved_file:
            words = summary.record.get("arguments", {}).get(row.solver, ["--solver", row.solver])
            print(f"    reproduce: {row.reproducing([solvers.get(w) or w for w in words], folder)}")
        if row.log_file:
            print(f"    details: {folder / row.log_file}")
        if row.shrunk_file:
            print(f"    shrunk: {folder / row.shrunk_file} ({row.shrinking})")
    if len(failures) > _SHOWN_FAILURES:
        print(f"... and {len(failures) - _SHOWN_FAILURES:,} more, in summary.md")
    for remark in summary.remarks:
        print(remark)
    console.print(summary.verdict, style="bold red" if summary.failures else "bold", soft_wrap=True)


def markdown(summary: Summary) -> str:
    parts = [
        f"# {_plain(summary.record['name'])}",
        f"**{_plain(summary.verdict)}**",
        _plain(summary.setting),
        *map(_plain, summary.remarks),
    ]
    if summary.failures:
        parts += [
            "## Failures",
            "\n".join(f"- {_plain(describe_failure(r))}" for r in summary.failures),
        ]
    for table in tables(summary):
        parts += [f"## {table.title}", markdown_table(table), _plain(table.note)]
    return "\n\n".join(parts) + "\n"


def markdown_table(table: Table) -> str:
    header, *rows = (
        "| " + " | ".join(map(_plain, row)) + " |" for row in (table.header, *table.rows)
    )
    return "\n".join([header, "|---" + "|--:" * (len(table.header) - 1) + "|", *rows])


def _plain(text: str) -> str:
    escaped = re.sub(r"[\\`*\[\]|$~]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", " ".join(text.split()))
    return escaped.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
