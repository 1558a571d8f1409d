"""The report of a history: its changes, and each series over the commits."""

from pathlib import Path

from ...solvers.formats.io.output import write_text
from ...solvers.model.errors import counted
from ..store.history import UNBUILT, WRONG, Step, doubts_of, short
from .markdown import escaped, markdown_table, section
from .measures import measure_named
from .number_text import three_digits
from .table import Table

TOTALS = "From the first commit to the last"


def headline(steps: list[Step]) -> str:
    if not any(step.code for step in steps):
        return f"None of the {counted(len(steps), 'commit')} could be built."
    text = (
        f"{counted(len(steps), 'commit')}, of which {sum(bool(x.changes) for x in steps):,} changed"
    )
    doubts = len(doubts_of(steps))
    return f"{text} something." + (f" {counted(doubts, 'verdict')} stayed open." if doubts else "")


def change_lines(steps: list[Step]) -> list[str]:
    """Describe each change. That of a failed build has further lines, with the build's output."""
    return [
        f"{short(step.commit)} {step.subject}\n{change.verdict}: {change.message}"
        for step in steps
        for change in step.changes
    ]


def total_lines(steps: list[Step]) -> list[str]:
    """Describe each series from the first commit to the last, where small changes may add up."""
    built = [step for step in steps if step.code]
    lines = []
    for series in built[0].costs if built else ():
        measure = measure_named(built[0].measure)
        was, now = built[0].costs[series], built[-1].costs[series]
        if not isinstance(was, str) and not isinstance(now, str) and was != now:
            costs = f"{measure.text(was)} to {measure.text(now)}"
            lines.append(f"{series}: {three_digits(now / was)}x, from {costs}")
    return lines


def history_table(steps: list[Step]) -> Table:
    first = next((step for step in steps if step.code), Step("", "", measure="cpu"))
    measure = measure_named(first.measure)
    rows = []
    for step in steps:
        verdicts = {change.series: change.verdict for change in step.changes}
        cells = [short(step.commit), step.subject]
        for series in first.costs:
            cost = step.costs.get(series, UNBUILT)
            text = cost if isinstance(cost, str) else measure.text(cost)
            cells.append(
                text if verdicts.get(series, text) == text else f"{text}, {verdicts[series]}"
            )
        rows.append(cells)
    note = (
        f"The first {measure.name} of each series is a geometric mean over its instances. Each "
        "later one is the one before times the ratio that was measured between the two commits. So "
        "a drift of the machine does not show, but the small errors of many ratios add up."
    )
    header = ["Commit", "Subject", *first.costs]
    return Table("history", f"The {measure.name} at each commit", note, header, rows)


def history_as_markdown(steps: list[Step]) -> list[str]:
    table = history_table(steps)
    parts = [f"## fishburn history: {headline(steps)}", *section("Changes", change_lines(steps))]
    parts += section("Doubts", doubts_of(steps))
    parts += section(TOTALS, total_lines(steps))
    return [*parts, f"## {table.title}", markdown_table(table), escaped(table.note)]


def report_history(steps: list[Step], folder: Path) -> None:
    """Write `summary.md`, `report.html` and the figure."""
    from .figures import draw_history
    from .page import rendered

    write_text(folder / "summary.md", "\n\n".join(history_as_markdown(steps)) + "\n")
    is_bad = any(change.verdict == WRONG for step in steps for change in step.changes)
    page = rendered(
        "history.html",
        draw_history(steps, folder / "figures"),
        title="history",
        tone="bad" if is_bad else "none",
        headline=headline(steps),
        lists={
            "Changes": change_lines(steps),
            "Doubts": doubts_of(steps),
            TOTALS: total_lines(steps),
        },
        table=history_table(steps),
    )
    write_text(folder / "report.html", page)
