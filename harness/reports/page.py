"""The report as one self-contained HTML page, `report.html`, made from the template page.html."""

from base64 import b64encode
from dataclasses import replace
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader

from ..store.environment import facts
from ..store.rows import Row
from .number_text import duration
from .outcomes import describe_failure, without_an_unused_k
from .summary import Summary
from .tables import detail_tables, leading_tables

_RUN_COLUMNS = ("instance", "solver", "goal", "repeat", "status", "check", "n", "m", "k")
_RUN_COLUMNS += ("encode_s", "solve_s", "total_s", "peak_mb", "work")


def page(summary: Summary, pictures: list[tuple[Any, ...]]) -> str:
    """Return the page's HTML. Each of `pictures` is a figure's title, caption and SVG."""
    return rendered(
        "page.html",
        pictures,
        title=summary.record["name"],
        summary=summary,
        tone="bad" if summary.failures else "good" if summary.verified else "none",
        failures=[describe_failure(row) for row in summary.failures],
        leading=leading_tables(summary),
        details=detail_tables(summary),
        columns=[name.removesuffix("_s") for name in _RUN_COLUMNS],
        runs=list(map(_cells, summary.rows)),
        facts=facts(summary.record),
    )


def rendered(template: str, pictures: list[tuple[Any, ...]], **values: Any) -> str:
    """Fill in one of the templates beside this file. Every value is escaped."""
    loader = FileSystemLoader(Path(__file__).parent)
    jinja = Environment(loader=loader, autoescape=True, trim_blocks=True, lstrip_blocks=True)
    encoded = [(title, caption, b64encode(svg).decode()) for title, caption, svg in pictures]
    return jinja.get_template(template).render(pictures=encoded, **values)


def _cells(row: Row) -> list[str]:
    shown = replace(row, instance=without_an_unused_k(row.instance, [row]))
    return [_cell(name, getattr(shown, name)) for name in _RUN_COLUMNS]


def _cell(name: str, value: object) -> str:
    if isinstance(value, float):
        return duration(value) if name.endswith("_s") else f"{value:.1f}"
    if isinstance(value, int):
        return f"{value:,}"
    return "" if value is None else str(value)
