"""The tables of a campaign. Each kind of report sets them in its own way."""

from collections import Counter
from collections.abc import Iterator, Sequence
from statistics import fmean
from typing import NamedTuple

from ...solvers.model.errors import counted
from .estimates import Estimate, mean_ratio
from .number_text import between, duration, three_digits
from .outcomes import Outcome, task_name
from .series import ABOVE_FIXED_COST, FEWEST_SIZES, Series, without_an_unused_k
from .summary import Summary

TIE = 1.1  # times within this factor of the best are tied with it

_PAIRED = "Only instances that both solved count, which flatters a solver that fails the hard ones."


class Time(NamedTuple):
    """A cell with a time, and with the least and the greatest of the times behind it."""

    seconds: float
    spread: Sequence[float] = ()
    best: bool = False

    def __str__(self) -> str:
        return duration(self.seconds)

    @property
    def range(self) -> str:
        scale = {"s": 1, "ms": 1e3, "µs": 1e6}[str(self).split()[1]]
        return (
            between(min(self.spread) * scale, max(self.spread) * scale) if self.spread[1:] else ""
        )


Cells = list[str | Time]


class Table(NamedTuple):
    """`name` is that of its LaTeX file, and of its element in the page."""

    name: str
    title: str
    note: str
    header: list[str]
    rows: Sequence[Sequence[str | Time]]

    @property
    def note_with_ranges(self) -> str:
        ranged = any(isinstance(cell, Time) and cell.range for row in self.rows for cell in row)
        return self.note + (" A range spans the seeds, or one seed's repeats." if ranged else "")


def main_table(summary: Summary) -> Table:
    note = "Each row is a file, or a series of instances at its largest size."
    return Table("times", "Median time", *_times(summary, note, every_size=False))


def detail_tables(summary: Summary) -> list[Table]:
    every = [solver_table(summary), ratio_table(summary)]
    every += [growth_table(summary, "time"), growth_table(summary, "work")]
    if any(series.sizes[1:] for series in summary.series):
        every.append(Table("sizes", "Time at every size", *_times(summary, "", every_size=True)))
    return [table for table in (*every, instance_table(summary)) if table.rows]


def solver_table(summary: Summary) -> Table:
    leaders = Counter(solver for by in summary.tasks.values() for solver in _fastest(by))
    stated = {row.solver for row in summary.rows if row.self_reported}
    rows, first = [], "".join(summary.solvers[:1])
    for solver in summary.solvers:
        own, groups = summary.of(solver), _ratios_by_series(summary, solver, "time")
        counts = len(own), sum(outcome.solved for outcome in own), leaders[solver]
        penalised = fmean(o.time if o.solved else 2 * o.row.timeout_s for o in own)
        ratio = _ratio_cells(mean_ratio(groups), solver != first)
        bare = _ratio_cells(mean_ratio(_ratios_by_series(summary, solver, "solving_time")))[0]
        bare += "†" if stated & {solver, first} else ""
        rows.append([solver, *map(str, counts), *ratio, str(len(groups)), bare, Time(penalised)])
    note = (
        f"Ratio is a solver's time over that of {first}, as a geometric mean in which each series "
        f"counts once. {_PAIRED} Low and High are its 95% interval, which needs three series. Each "
        f"size has {_seeds(summary)}. A solver is Fastest also if it is within 10% of the best, or "
        "one of its repeats is as fast. PAR-2 is the mean time, with each unsolved instance "
        "counted as twice the limit."
    ) + (" † rests on a program's own stopwatch." if stated else "")
    if len({len(summary.of(solver)) for solver in summary.solvers}) > 1:
        note += " The solvers were given different instances, so their PAR-2 do not compare."
    header = ["Solver", "Given", "Solved", "Fastest", "Ratio", "Low", "High", "Series used"]
    header += ["Without encoding", "PAR-2"]
    return Table("solvers", "The solvers compared", note, header, rows)


def ratio_table(summary: Summary) -> Table:
    rows, first = [], "".join(summary.solvers[:1])
    for series in summary.series:
        for solver in summary.solvers[1:]:
            seeds: dict[int | None, list[float]] = {}
            for own, base in _pairs(summary, series, solver):
                seeds.setdefault(own.row.seed, []).append(own.time / base.time)
            if ratio := mean_ratio(list(seeds.values())):
                rows.append([series.name, solver, *_ratio_cells(ratio), str(len(seeds))])
    note = (
        f"The geometric mean of the time over that of {first}, over all sizes. {_PAIRED} Its 95% "
        "interval counts each seed once, and needs three seeds."
    )
    header = ["Series", "Solver", "Ratio", "Low", "High", "Seeds"]
    return Table("ratios", "The solvers compared on each series", note, header, rows)


def growth_table(summary: Summary, measure: str) -> Table:
    rows = []
    for series in summary.series:
        for solver in summary.solvers:
            if fit := series.fit(solver, measure):
                value, low, high = (f"{x:z.2f}" if abs(x) < 1e9 else "-" for x in fit.exponent)
                value += "*" if fit.cut_short else ""
                extent = series.axis, f"{fit.sizes[0]:,}", f"{fit.sizes[-1]:,}", str(fit.seeds)
                rows.append([series.name, solver, value, low, high, *extent])
    note = (
        f"An exponent of 1 means that {measure} grows in proportion to the size. A fit needs "
        f"{FEWEST_SIZES} sizes at which every seed was solved. Its 95% interval counts each seed "
        "once, and needs three seeds. * marks a solver that did not solve a larger size, so that "
        "its true exponent may be higher."
    )
    if measure == "time":
        note += " A solver's time on a tiny system is first subtracted. Sizes at which it takes"
        note += f" less than {ABOVE_FIXED_COST} times that are too quick to fit, and are left out."
    header = ["Series", "Solver", "Exponent", "Low", "High", "Size", "Smallest", "Largest", "Seeds"]
    return Table(f"exponents-of-{measure}", f"How fast {measure} grows", note, header, rows)


def instance_table(summary: Summary) -> Table:
    def cell(outcome: Outcome | None) -> str | Time:
        if outcome is None or not outcome.solved:
            return "-" if outcome is None else outcome.state
        return Time(outcome.time, outcome.times)

    rows = []
    for task, by in summary.tasks.items():
        answer = next((o.row.status for o in by.values() if o.solved), "-")
        name = without_an_unused_k(task_name(task), [outcome.row for outcome in by.values()])
        rows.append([name, answer, *(cell(by.get(x)) for x in summary.solvers)])
    header = ["Instance", "Answer", *summary.solvers]
    return Table("instances", "Every instance", "Median times, with encoding.", header, rows)


def _times(summary: Summary, note: str, every_size: bool) -> tuple[str, list[str], list[Cells]]:
    rows, only_n = [], all(series.axis == "n" for series in summary.series)
    for series in summary.series:
        for size in series.sizes if every_size else series.sizes[-1:]:
            points = {solver: series.points(solver).get(size) for solver in summary.solvers}
            best = min((p.value for p in points.values() if p and len(points) > 1), default=0)
            cells: Cells = [series.name, f"{size:,}" if only_n else f"{series.axis} = {size:,}"]
            for solver, p in points.items():
                time = p and Time(p.value, p.spread if every_size else (), p.value == best)
                cells.append(time or series.state(solver, size))
            rows.append(cells)
    note += f" Times include encoding, and the best is bold. Each size has {_seeds(summary)}."
    if any("skipped" in row for row in rows):
        note += " A run is skipped after the solver hit a limit at a smaller size."
    return note.strip(), ["Series", "n" if only_n else "Size", *summary.solvers], rows


def _fastest(by: dict[str, Outcome]) -> list[str]:
    solved = {solver: outcome for solver, outcome in by.items() if outcome.solved}
    best = min((outcome.time for outcome in solved.values()), default=0)
    return [x for x, o in solved.items() if o.time <= TIE * best or min(o.times) <= best]


def _pairs(summary: Summary, series: Series, solver: str) -> Iterator[tuple[Outcome, Outcome]]:
    """Yield a solver's outcome and the first solver's, for each instance that both solved."""
    for own in series.outcomes(solver):
        base = summary.tasks[own.row.instance, own.row.goal].get(summary.solvers[0])
        if own.solved and base is not None and base.solved:
            yield own, base


def _ratios_by_series(summary: Summary, solver: str, time: str) -> list[list[float]]:
    """The sizes and the goals of one series are not independent, so they form one group."""
    groups: dict[tuple[str, str], list[float]] = {}
    for series in summary.series:
        for own, base in _pairs(summary, series, solver):
            ratio = getattr(own, time) / getattr(base, time)
            groups.setdefault((series.stored, series.axis), []).append(ratio)
    return list(groups.values())


def _ratio_cells(ratio: Estimate | None, with_interval: bool = True) -> list[str]:
    known = () if ratio is None else ratio if ratio.bounded and with_interval else ratio[:1]
    return [*map(three_digits, known), "-", "-", "-"][:3]


def _seeds(summary: Summary) -> str:
    sizes = (each for series in summary.series for each in series.by_solver.values())
    counts = [len(seeds) for each in sizes for seeds in each.values()] or [1]
    return ("" if min(counts) == max(counts) else f"{min(counts)} to ") + counted(
        max(counts), "seed"
    )
