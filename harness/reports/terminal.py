"""A short summary of a campaign for the terminal, in at most 30 lines of 100 columns.

The verdict at the top and the remarks at the bottom are always printed. The failures get the lines
that are left, but for a few, and the main table gets the rest.
"""

import math
import sys
import textwrap
from pathlib import Path

from ...solvers import registry
from ...solvers.model.errors import counted, listed, printable
from ..store.rows import Row
from .number_text import three_digits
from .outcomes import describe_failure
from .ratio_tables import ablation_table
from .ratios import Extreme, average, extremes
from .summary import Summary
from .table import MISSED_NOTE, Cost, Table
from .tables import main_table

_LINES, _COLUMNS = 30, 100
_LEAST_TABLE_LINES = 4
_BLANK_LINES = 2  # one above the table and one below it
_MOST_FAILURES = 3  # further failures are only counted
_MOST_REMARKS = 2  # further remarks are only counted
_MOST_EFFECTS = 6  # a table of the options' effects is printed if it has at most this many rows
_MOST_EXTREMES = 2  # how many solvers get a sentence on their best and their worst instance
_WIDEST_COLUMN = 36  # a longer name has its middle replaced by "…"
_HEADING_LINES = 3  # the label of a varied solver is split into at most this many lines
_GAP = "  "  # stands between two columns

Column = tuple[str | Cost, ...]  # a heading, followed by the cells under it


def print_summary(summary: Summary, folder: Path, last: list[str], names: dict[str, str]) -> None:
    """Print the verdict, the first failures, the main table, a few remarks and the lines `last`.

    `names` is for `reproduce_command`.
    """
    head = [*map(_bold, _wrapped(summary.verdict, 4)), *_wrapped(summary.theorem, 4)]
    main = main_table(summary, summary.measures[0])
    tail = [*_effects(summary), *_remarks(summary, main), *map(printable, last)]
    room = _LINES - len(head) - _height(tail) - _BLANK_LINES
    failures = _failures(summary, folder, names, room - _LEAST_TABLE_LINES)
    table = _table(summary, main, room - _height(failures))
    print("\n".join([*head, *failures, "", *table, "", *tail]))


def reproduce_command(summary: Summary, row: Row, folder: Path, names: dict[str, str]) -> str:
    """Return the command that reproduces a failure, in a form that can be pasted into a shell.

    Stored solver names have no absolute paths. `names` maps them back to those that the user gave.
    """
    stored = summary.arguments_of(row.solver)
    return row.reproduce_command([names.get(word) or word for word in stored], folder)


def _effects(summary: Summary) -> list[str]:
    """Return the table of each varied option's effect, or a sentence if it is too long."""
    table = ablation_table(summary)
    if len(table.rows) > _MOST_EFFECTS:
        return ["The report shows the effect of each option."]
    return [*_aligned(list(zip(table.header, *table.rows, strict=True))), ""] if table.rows else []


def _remarks(summary: Summary, main: Table) -> list[str]:
    sentences = [] if summary.theorem or summary.variants else [summary.growth]
    sentences += [] if summary.theorem else _extremes(summary)
    if any(cell.is_marked for cell in main.costs):
        sentences.append(MISSED_NOTE)
    if any(series.is_unfinished for series in summary.series):
        sentences.append("Not every solver solved every size; the report shows how far each got.")
    sentences += summary.remarks[:_MOST_REMARKS]
    if others := summary.remarks[_MOST_REMARKS:]:
        sentences.append(f"The report has {counted(len(others), 'more remark')} on these results.")
    return [line for sentence in sentences for line in _wrapped(sentence, 3)]


def _extremes(summary: Summary) -> list[str]:
    """Name the best and the worst instance of a few solvers, preferring the user's own."""
    every = {solver: extremes(summary, solver) for solver in summary.solvers[1:]}

    def order(solver: str) -> tuple[bool, float]:
        least, *_, most = every[solver]
        return summary.name_of(solver) in registry.SOLVERS, least.ratio / most.ratio

    def text(each: Extreme) -> str:
        return f"{each.sign}{three_digits(each.ratio)}x on {each.instance}"

    chosen = sorted((solver for solver in every if every[solver][1:]), key=order)[:_MOST_EXTREMES]
    against = f"{summary.measure.noun} of {summary.solvers[0]}" if chosen else ""
    return [
        f"Relative to the {against}, {x} has from {text(every[x][0])} to {text(every[x][-1])}."
        for x in chosen
    ]


def _failures(summary: Summary, folder: Path, names: dict[str, str], room: int) -> list[str]:
    """Describe as many failures as fit into `room` lines, but at least one.

    A command or a path is never wrapped, so its line can be wider than the others.
    """
    first_repeats: dict[tuple[str, str, str], Row] = {}
    for row in summary.failures:
        first_repeats.setdefault((row.solver, row.instance, row.goal), row)
    lines: list[str] = []
    left_out = len(first_repeats)
    for row in list(first_repeats.values())[:_MOST_FAILURES]:
        block = _wrapped(describe_failure(row), 3)
        if row.saved_file:
            block.append(f"    reproduce: {reproduce_command(summary, row, folder, names)}")
        if row.log_file:
            block.append(f"    details: {folder / row.log_file}")
        if row.shrunk_file:
            block.append(f"    {row.shrinking}: {folder / row.shrunk_file}")
        if lines and _height(lines + block) >= room:
            break
        lines += block
        left_out -= 1
    if left_out:
        lines.append(f"... and {left_out:,} more, in the report; bench --json gives each command")
    return lines


def _table(summary: Summary, table: Table, room: int) -> list[str]:
    """Return the main table in at most `room` lines, with a note on what was left out."""
    rows = table.rows
    # In an ablation the labels are long, so each option gets its own line of the heading.
    headings = [[table.title], *([each] for each in table.header[1:])]
    if summary.variants:
        headings[2:] = [each.rsplit(" ", _HEADING_LINES - 1) for each in table.header[2:]]
    height = max(map(len, headings))
    # Each of the two notes below takes a line.
    if height + len(rows) + 1 > room:
        rows = rows[: max(room - height - 2, 1)]
    above = zip(*([""] * (height - len(each)) + each for each in headings), strict=True)
    columns = list(zip(*above, *rows, strict=True))
    dropped = _drop_until_it_fits(columns, table.header)
    lines = _aligned(columns)

    left_out = [name for name in summary.solvers if name in dropped]
    if len(rows) < len(table.rows):
        left_out.insert(0, counted(len(table.rows) - len(rows), "more row"))
        lines += _wrapped(_overall_ratios(summary), 1)
    if left_out:
        lines += _wrapped(f"The report also has {listed(left_out)}.", 1)
    return lines


def _aligned(columns: list[Column]) -> list[str]:
    padded = [_padded(column, to_the_left=i == 0) for i, column in enumerate(columns)]
    return [_GAP.join(cells) for cells in zip(*padded, strict=True)]


def _drop_until_it_fits(columns: list[Column], names: list[str]) -> list[str]:
    """Remove the solvers with the fewest costs until the table fits, and return their names."""
    names, dropped = list(names), []
    while sum(map(_width, columns)) + len(_GAP) * (len(columns) - 1) > _COLUMNS:
        of_solvers = range(len(columns) - 1, 1, -1)  # the series and its size always stay
        emptiest = min(of_solvers, key=lambda place: _number_of_costs(columns[place]))
        del columns[emptiest]
        dropped.append(names.pop(emptiest))
    return dropped


def _number_of_costs(column: Column) -> int:
    return sum(isinstance(cell, Cost) for cell in column)


def _width(column: Column) -> int:
    return min(max(len(str(cell)) for cell in column), _WIDEST_COLUMN)


def _padded(column: Column, to_the_left: bool) -> list[str]:
    """Return the cells of a column as texts of the same width, with the best costs in bold."""
    width = _width(column)
    texts = []
    for cell in column:
        text = printable(str(cell))
        if len(text) > width:
            text = f"{text[: width // 2 - 1]}…{text[-width // 2 :]}"
        text = text.ljust(width) if to_the_left else text.rjust(width)
        texts.append(_bold(text) if isinstance(cell, Cost) and cell.best else text)
    return texts


def _overall_ratios(summary: Summary) -> str:
    """Return a sentence on each solver's cost relative to the first's, or "" for one solver."""
    first, *others = summary.solvers
    found = {solver: average(summary.series, [(solver, first)]) for solver in others}
    ratios = [f"{x} {three_digits(each.ratio.value)}" for x, each in found.items() if each]
    return (
        f"Overall {summary.measure.noun} relative to {first}: {listed(ratios)}." if ratios else ""
    )


def _wrapped(text: str, most: int) -> list[str]:
    """Wrap text to `_COLUMNS` columns, and cut it off after `most` lines."""
    return textwrap.wrap(printable(text), _COLUMNS, max_lines=most, break_on_hyphens=False)


def _height(lines: list[str]) -> int:
    """Return how many rows these lines take on a terminal that wraps them at `_COLUMNS`."""
    return sum(max(math.ceil(len(line) / _COLUMNS), 1) for line in lines)


def _bold(text: str) -> str:
    return f"\x1b[1m{text}\x1b[0m" if sys.stdout.isatty() else text
