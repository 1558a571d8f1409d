"""Which tables a campaign's report has, and the tables of its costs."""

from .measures import MEMORY, WORK, Measure
from .outcomes import Outcome, run_name
from .ratio_tables import ablation_table, extremes_table, family_table, ratio_table, solver_table
from .series import ABOVE_FIXED_COST, FEWEST_SIZES, Series
from .summary import Summary
from .table import Cost, Table

_UNCOUNTED = "uncounted"  # the cell of a solver that solved an instance without counting its work
_MEANINGS = {
    "time": "Each time includes encoding.",
    "work": "Work is the number of times that a solver looked at a constraint, by its own count.",
    "memory": "Memory is how far the resident size of the solver's process grew during a call, "
    f"beyond holding its input. It varies by about {MEMORY.least} MB between runs, so any "
    f"smaller amount counts as {MEMORY.least} MB.",
}


def leading_tables(summary: Summary) -> list[Table]:
    """Return the tables that a report opens with, leaving out any that has no rows."""
    theorem = [growth_table(summary, WORK)] if summary.theorem else []
    others = (ablation_table(summary), reach_table(summary))
    return [*theorem, main_table(summary, summary.measures[0]), *(x for x in others if x.rows)]


def detail_tables(summary: Summary) -> list[Table]:
    """Return all the other tables, leaving out any that has no rows."""
    every = [make(summary) for make in (solver_table, extremes_table, family_table, ratio_table)]
    every += [main_table(summary, measure) for measure in summary.measures[1:]]
    every += [
        growth_table(summary, x) for x in summary.measures if x != WORK or not summary.theorem
    ]
    if any(len(series.sizes) > 1 for series in summary.series):
        sizes = _cost_table(summary, summary.measure, every_size=True)
        title = f"{summary.measure.noun.title()} at every size"
        every.append(sizes._replace(name="sizes", title=title))
    return [table for table in (*every, instance_table(summary)) if table.rows]


def main_table(summary: Summary, measure: Measure) -> Table:
    size = "the largest size that nearly all the solvers reach"
    if summary.size is not None:
        size = f"the size {summary.size:,} or the nearest below it"
    table = _cost_table(summary, measure, every_size=False)
    note = f"Each row is a series of instances at {size}, or an instance from a file."
    if any(series.is_unfinished for series in summary.series):
        table = table._replace(footnotes=[f"Each row stands at {size}.", summary.time_limit])
    return table._replace(note=f"{note} {table.note}")


def reach_table(summary: Summary) -> Table:
    """Return the table of how far each solver got, on the series where some fell short."""
    rows = [
        [series.name, *(_reach_cell(summary, series, solver) for solver in summary.solvers)]
        for series in summary.series
        if series.is_unfinished
    ]
    size = _size_heading(summary).lower()
    caption = f"The largest {size} at which each solver solved every seed within the limits."
    note = f"{caption} A solver that stops short of the others hit a limit, declined or failed."
    header = ["Series", *summary.solvers]
    footnotes = [summary.time_limit, "Series that all the solvers finished are left out."]
    title = "How far each solver got"
    return Table("reach", title, note, header, rows, caption, labels=1, footnotes=footnotes)


def growth_table(summary: Summary, measure: Measure) -> Table:
    """Return the table of the exponents with which a cost grows."""
    what = measure.name
    with_bounds = measure == WORK and bool(summary.theorem)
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
    if measure.is_time:
        note += (
            " Each solver's fixed cost, which is its time on a tiny system, is subtracted before "
            f"fitting. Sizes that take less than {ABOVE_FIXED_COST} times the fixed cost are left "
            "out, so a solver that is too fast to leave enough sizes has no row."
        )
    else:
        note += f" {_MEANINGS[measure.noun]}"
    header = ["Series", "Solver", "Exponent", "Low", "High", "Size", "Smallest", "Largest", "Seeds"]
    if with_bounds:
        header.insert(2, "Proved")
        note += " Proved is the exponent of the paper's bound, O(kmn) or O(n + km), at these sizes."
    caption = f"The exponent with which {what} grows with the size."
    name, title = f"exponents-of-{measure.noun}", f"How fast {what} grows"
    return Table(name, title, note, header, rows, caption, measure)


def instance_table(summary: Summary) -> Table:
    measure = summary.measure

    def cell(outcome: Outcome | None) -> str | Cost:
        if outcome is None or not outcome.costs:
            return "-" if outcome is None else _word_for(outcome.state)
        return Cost(outcome.cost, measure, outcome.costs, is_marked=bool(outcome.missed))

    rows = []
    for by_solver in summary.tasks.values():
        answer = next((o.row.status for o in by_solver.values() if o.solved), "-")
        name = min((run_name(outcome.row) for outcome in by_solver.values()), key=len)
        rows.append([name, answer, *(cell(by_solver.get(solver)) for solver in summary.solvers)])
    header = ["Instance", "Answer", *summary.solvers]
    note = f"Each cell is the median {measure.name} of the repeats. {_MEANINGS[measure.noun]}"
    caption = f"Median {measure.name} on every instance{', including encoding' * measure.is_time}."
    return Table("instances", "Every instance", note, header, rows, caption, measure, labels=2)


def _cost_table(summary: Summary, measure: Measure, every_size: bool) -> Table:
    """Return a table of costs, with each series at every size or at the one size to show."""
    rows = []
    for series in summary.series:
        for size in series.sizes if every_size else [series.size_to_show(summary.size)]:
            points = {x: series.points(x, measure).get(size) for x in summary.solvers}
            best = min((p.value for p in points.values() if p and len(points) > 1), default=0)
            cells: list[str | Cost] = [series.name, _size_cell(summary, series, size)]
            for solver, p in points.items():
                spread = p.spread if p and every_size else ()
                cost = p and Cost(p.value, measure, spread, p.value == best, p.is_marked)
                cells.append(cost or _word_for(series.state(solver, size)))
            rows.append(cells)
    note = f"Each cell is a median of the {measure.name}, and the best in each row is bold."
    note += f" {_MEANINGS[measure.noun]} Each size has {summary.seeds}."
    if any("skipped" in row for row in rows):
        note += " A run is skipped if the solver has already hit a limit at a smaller size."
    header = ["Series", _size_heading(summary), *summary.solvers]
    caption = f"Median {measure.name}{', including encoding' * measure.is_time}."
    caption += " The best in each row is bold."
    name = "times" if measure.is_time else measure.noun
    title = f"Median {measure.name.removeprefix('wall-clock ')}"
    limit = [summary.time_limit] if any("timeout" in row for row in rows) else []
    return Table(name, title, note, header, rows, caption, measure, labels=2, footnotes=limit)


def _word_for(state: str) -> str:
    """Return the cell of a solver that has no cost."""
    return _UNCOUNTED if state == "solved" else state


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
