"""The contents and captions of a campaign's tables. Each report format lays them out itself."""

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

_PAIRED = (
    "It covers only the instances that both solvers solved, which favours a solver that fails on "
    "the hard ones."
)
_INTERVAL = "Low to High is a 95% interval."


class Time(NamedTuple):
    """A table cell that holds a time."""

    seconds: float
    spread: Sequence[float] = ()  # the times of which `seconds` is the median, to show their range
    best: bool = False  # whether it is the best in its row, which is shown in bold

    def __str__(self) -> str:
        return duration(self.seconds)

    @property
    def range(self) -> str:
        """The lowest and the highest of `spread` in the cell's unit, or "" for a single time."""
        if len(self.spread) < 2:
            return ""
        scale = {"s": 1, "ms": 1e3, "µs": 1e6}[str(self).split()[1]]
        return between(min(self.spread) * scale, max(self.spread) * scale)


Cells = list[str | Time]


class Table(NamedTuple):
    name: str  # the name of its LaTeX file, and its HTML id
    title: str
    note: str  # explains the table in full
    header: list[str]
    rows: Sequence[Sequence[str | Time]]
    caption: str = ""  # stands for the title and the note in a paper, in at most three lines

    @property
    def note_with_ranges(self) -> str:
        """The note for the formats that show a range beside each time."""
        if not any(isinstance(cell, Time) and cell.range for row in self.rows for cell in row):
            return self.note
        return (
            f"{self.note} A range runs from the lowest to the highest time among the seeds or, "
            "with only one seed, among the repeats."
        )


def leading_tables(summary: Summary) -> list[Table]:
    """Return the tables that a report opens with, leaving out any that has no rows."""
    theorem = [growth_table(summary, "work")] if summary.theorem else []
    reach = reach_table(summary)
    return [*theorem, main_table(summary), *([reach] if reach.rows else [])]


def detail_tables(summary: Summary) -> list[Table]:
    """Return all the other tables, leaving out any that has no rows."""
    every = [solver_table(summary), ratio_table(summary), growth_table(summary, "time")]
    if not summary.theorem:
        every.append(growth_table(summary, "work"))
    if any(len(series.sizes) > 1 for series in summary.series):
        every.append(_time_table(summary, "sizes", "Time at every size", "", every_size=True))
    return [table for table in (*every, instance_table(summary)) if table.rows]


def main_table(summary: Summary) -> Table:
    size = "the largest size that nearly all the solvers reach"
    if summary.size is not None:
        size = f"the size {summary.size:,} or the nearest below it"
    note = f"Each row is a series of instances at {size}, or an instance from a file."
    title = "Median processor time" if summary.measure.key == "cpu" else "Median time"
    return _time_table(summary, "times", title, note, every_size=False)


def reach_table(summary: Summary) -> Table:
    """Return the table of how far each solver got. It has no rows if all solved every size."""
    growing = [series for series in summary.series if len(series.sizes) > 1]
    rows = []
    if any(each.reach(solver) != each.sizes[-1] for each in growing for solver in each.by_solver):
        for series in growing:
            rows.append([series.name, *(_reach_cell(summary, series, x) for x in summary.solvers)])
    size = _size_heading(summary).lower()
    caption = f"The largest {size} at which each solver solved every seed within the limits."
    note = f"{caption} A solver that stops short of the others hit a limit, declined or failed."
    header = ["Series", *summary.solvers]
    return Table("reach", "How far each solver got", note, header, rows, caption)


def solver_table(summary: Summary) -> Table:
    """Return the table with one row for each solver, which sums up all its instances."""
    wins = Counter(solver for by_solver in summary.tasks.values() for solver in _fastest(by_solver))
    self_timed = {row.solver for row in summary.rows if row.self_reported}
    # These solvers tell their encoding from their solving. Any other may do both in its time.
    split = self_timed | {row.solver for row in summary.rows if row.encode_s}
    first = summary.solvers[0] if summary.solvers else ""
    rows = []
    for solver in summary.solvers:
        own = summary.by_task(solver).values()
        counts = len(own), sum(outcome.solved for outcome in own), wins[solver]
        par_2 = fmean(o.cost if o.solved else 2 * o.row.timeout_s for o in own)
        groups = _ratios_by_series(summary, solver, "cost")
        ratio = _ratio_cells(mean_ratio(groups), with_interval=solver != first)
        solving = _ratio_cells(mean_ratio(_ratios_by_series(summary, solver, "solving_time")))[0]
        if not {solver, first} <= split:
            solving = "-"
        elif self_timed & {solver, first}:
            solving += "†"
        rows.append([solver, *map(str, counts), *ratio, str(len(groups)), solving, Time(par_2)])
    note = (
        "Given, Solved and Fastest count instances. A solver counts as fastest if its time is "
        "within 10% of the best time, or if one of its repeats is as fast as the best time. Ratio "
        f"is the solver's {summary.measure.name} divided by that of {first}, as a geometric mean "
        f"in which each series has the same weight. {_PAIRED} Low and High are the ends of its 95% "
        "confidence interval, which needs at least three series. Without encoding is the same "
        "ratio for the wall-clock time of solving alone, where both solvers state it. PAR-2 is the "
        "mean time, with each unsolved instance counted as twice the time limit. Each size has "
        f"{_seeds(summary)}."
    )
    if self_timed:
        note += " † marks a ratio that uses a time from a solver's own stopwatch."
    if len({len(summary.by_task(solver)) for solver in summary.solvers}) > 1:
        note += " The solvers were given different instances, so their PAR-2 cannot be compared."
    header = ["Solver", "Given", "Solved", "Fastest", "Ratio", "Low", "High", "Series used"]
    header += ["Without encoding", "PAR-2"]
    caption = f"Instances solved, and {summary.measure.name} relative to the first solver's."
    return Table("solvers", "The solvers compared", note, header, rows, f"{caption} {_INTERVAL}")


def ratio_table(summary: Summary) -> Table:
    """Return the table of each solver's time relative to the first solver's, series by series."""
    first = summary.solvers[0] if summary.solvers else ""
    rows = []
    for series in summary.series:
        for solver in summary.solvers[1:]:
            seeds: dict[int | None, list[float]] = {}
            for own, base in _pairs(summary, series, solver):
                seeds.setdefault(own.row.seed, []).append(own.cost / base.cost)
            if ratio := mean_ratio(list(seeds.values())):
                rows.append([series.name, solver, *_ratio_cells(ratio), str(len(seeds))])
    note = (
        f"Ratio is the solver's {summary.measure.name} divided by that of {first}, as a geometric "
        f"mean over all sizes and seeds. {_PAIRED} Low and High are the ends of its 95% confidence "
        "interval, which treats each seed as one sample and needs at least three seeds."
    )
    header = ["Series", "Solver", "Ratio", "Low", "High", "Seeds"]
    caption = f"Each solver's {summary.measure.name} relative to the first solver's. {_INTERVAL}"
    return Table("ratios", "The solvers compared on each series", note, header, rows, caption)


def growth_table(summary: Summary, measure: str) -> Table:
    """Return the table of the exponents with which `measure`, "time" or "work", grows."""
    what = summary.measure.name if measure == "time" else measure
    with_bounds = measure == "work" and bool(summary.theorem)
    rows = []
    for series in summary.series:
        for solver in summary.solvers:
            if fit := series.fit(solver, measure):
                value, low, high = (f"{x:z.2f}" if abs(x) < 1e9 else "-" for x in fit.exponent)
                value += "*" if fit.cut_short else ""
                extent = series.axis, f"{fit.sizes[0]:,}", f"{fit.sizes[-1]:,}", str(fit.seeds)
                proved = [_proved_cell(summary, series, solver)] if with_bounds else []
                rows.append([series.name, solver, *proved, value, low, high, *extent])
    note = (
        f"An exponent of 1 means that {what} grows in proportion to the size, and 2 that it "
        f"grows with the square. A fit needs at least {FEWEST_SIZES} sizes at which every seed "
        "was solved; Smallest and Largest give the range of sizes used. Low and High are the ends "
        "of the exponent's 95% confidence interval, which treats each seed as one sample and needs "
        "at least three seeds. * marks a solver that did not solve a larger size, so its true "
        "exponent may be higher."
    )
    if measure == "time":
        note += (
            " Each solver's fixed cost, which is its time on a tiny system, is subtracted before "
            f"fitting. Sizes that take less than {ABOVE_FIXED_COST} times the fixed cost are left "
            "out, so a solver that is too fast to leave enough sizes has no row."
        )
    else:
        note += " Work is the number of times that a solver looked at a constraint."
    header = ["Series", "Solver", "Exponent", "Low", "High", "Size", "Smallest", "Largest", "Seeds"]
    if with_bounds:
        header.insert(2, "Proved")
        note += " Proved is the exponent of the paper's bound, O(kmn) or O(n + km), at these sizes."
    caption = f"The exponent with which {what} grows with the size. {_INTERVAL}"
    return Table(f"exponents-of-{measure}", f"How fast {what} grows", note, header, rows, caption)


def instance_table(summary: Summary) -> Table:
    def cell(outcome: Outcome | None) -> str | Time:
        if outcome is None or not outcome.solved:
            return "-" if outcome is None else outcome.state
        return Time(outcome.cost, outcome.costs)

    rows = []
    for task, by_solver in summary.tasks.items():
        answer = next((o.row.status for o in by_solver.values() if o.solved), "-")
        name = without_an_unused_k(task_name(task), [outcome.row for outcome in by_solver.values()])
        rows.append([name, answer, *(cell(by_solver.get(solver)) for solver in summary.solvers)])
    header = ["Instance", "Answer", *summary.solvers]
    note = f"Each time is the median {summary.measure.name} of the repeats, and includes encoding."
    caption = f"Median {summary.measure.name} on every instance, including encoding."
    return Table("instances", "Every instance", note, header, rows, caption)


def _time_table(summary: Summary, name: str, title: str, note: str, every_size: bool) -> Table:
    """Return a table of times, with each series at every size or at the one size to show."""
    rows = []
    for series in summary.series:
        for size in series.sizes if every_size else [series.size_to_show(summary.size)]:
            points = {solver: series.points(solver).get(size) for solver in summary.solvers}
            best = min((p.value for p in points.values() if p and len(points) > 1), default=0)
            cells: Cells = [series.name, _size_cell(summary, series, size)]
            for solver, p in points.items():
                time = p and Time(p.value, p.spread if every_size else (), p.value == best)
                cells.append(time or series.state(solver, size))
            rows.append(cells)
    note += f" Each {summary.measure.name} includes encoding, and the best in each row is bold."
    note += f" Each size has {_seeds(summary)}."
    if any("skipped" in row for row in rows):
        note += " A run is skipped if the solver has already hit a limit at a smaller size."
    header = ["Series", _size_heading(summary), *summary.solvers]
    caption = f"Median {summary.measure.name}, including encoding. The best in each row is bold."
    return Table(name, title, note.strip(), header, rows, caption)


def _size_heading(summary: Summary) -> str:
    return "n" if all(series.axis == "n" for series in summary.series) else "Size"


def _size_cell(summary: Summary, series: Series, size: int) -> str:
    return f"{size:,}" if _size_heading(summary) == "n" else f"{series.axis} = {size:,}"


def _reach_cell(summary: Summary, series: Series, solver: str) -> str:
    if solver not in series.by_solver:
        return "-"
    size = series.reach(solver)
    return "none" if size is None else _size_cell(summary, series, size)


def _proved_cell(summary: Summary, series: Series, solver: str) -> str:
    proved = summary.bounds.exponent(series, solver)
    return "-" if proved is None else f"{proved:z.2f}"


def _fastest(by_solver: dict[str, Outcome]) -> list[str]:
    """Return the solver with the best time on one instance, and the solvers that tie with it."""
    solved = {solver: outcome for solver, outcome in by_solver.items() if outcome.solved}
    best = min((outcome.cost for outcome in solved.values()), default=0)
    return [
        solver
        for solver, outcome in solved.items()
        if outcome.cost <= TIE * best or min(outcome.costs) <= best
    ]


def _pairs(summary: Summary, series: Series, solver: str) -> Iterator[tuple[Outcome, Outcome]]:
    """Yield a solver's outcome and the first solver's, for each instance that both solved."""
    for own in series.outcomes(solver):
        base = summary.tasks[own.row.instance, own.row.goal].get(summary.solvers[0])
        if own.solved and base is not None and base.solved:
            yield own, base


def _ratios_by_series(summary: Summary, solver: str, time: str) -> list[list[float]]:
    """Return the ratios of a solver's times to the first solver's, in one list for each series.

    `time` names the attribute of `Outcome` to compare. The sizes and the goals of one series are
    not independent samples, so they share a list.
    """
    groups: dict[tuple[str, str], list[float]] = {}
    for series in summary.series:
        for own, base in _pairs(summary, series, solver):
            ratio = getattr(own, time) / getattr(base, time)
            groups.setdefault((series.stored, series.axis), []).append(ratio)
    return list(groups.values())


def _ratio_cells(ratio: Estimate | None, with_interval: bool = True) -> list[str]:
    """Return the cells Ratio, Low and High, with "-" for what is not known or not wanted."""
    if ratio is None:
        return ["-", "-", "-"]
    if ratio.bounded and with_interval:
        return [three_digits(number) for number in ratio]
    return [three_digits(ratio.value), "-", "-"]


def _seeds(summary: Summary) -> str:
    """Return how many seeds the sizes have, such as "3 seeds" or "1 to 3 seeds"."""
    sizes = (each for series in summary.series for each in series.by_solver.values())
    counts = [len(seeds) for each in sizes for seeds in each.values()] or [1]
    most = counted(max(counts), "seed")
    return most if min(counts) == max(counts) else f"{min(counts)} to {most}"
