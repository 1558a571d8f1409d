"""`report.html`: one page that needs nothing else."""

from base64 import b64encode
from pathlib import Path

from jinja2 import Environment

from .figures import Picture
from .number_text import duration
from .summary import Summary
from .tables import tables
from .text import describe_failure

_RUN_COLUMNS = (
    *("instance", "solver", "goal", "repeat", "status", "check"),
    *("n", "m", "k", "encode_s", "solve_s", "total_s", "cpu_s", "calls", "peak_mb", "work"),
)


def page(summary: Summary, pictures: list[Picture]) -> str:
    jinja = Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    template = jinja.from_string((Path(__file__).parent / "page.html").read_text("utf-8"))
    facts = {}
    for key, value in summary.record.items():
        if key != "arguments":
            facts |= value if isinstance(value, dict) else {key: value}
    return template.render(
        summary=summary,
        tone="bad" if summary.failures else "good" if summary.verified else "none",
        failures=[describe_failure(row) for row in summary.failures],
        tables=tables(summary),
        pictures=[(p.title, p.caption, b64encode(p.svg).decode()) for p in pictures],
        columns=[name.removesuffix("_s") for name in _RUN_COLUMNS],
        runs=[[_cell(name, getattr(row, name)) for name in _RUN_COLUMNS] for row in summary.rows],
        facts=facts,
    )


def _cell(name: str, value: object) -> str:
    if isinstance(value, float):
        return duration(value) if name.endswith("_s") else f"{value:.1f}"
    return "" if value is None else f"{value:,}" if isinstance(value, int) else str(value)
