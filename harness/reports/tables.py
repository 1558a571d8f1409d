"""The tables of a campaign, in plain text that each kind of report sets its own way."""

from collections import Counter
from collections.abc import Iterable
from statistics import fmean
from typing import NamedTuple

from .estimates import mean_ratio
from .number_text import duration, ratio_text, slope_text, spread
from .outcomes import UNSOLVED, Outcome, task_name
from .series import ABOVE_FIXED_COST, series_of
from .summary import Summary

TIE = 1.1  # times within this factor of the best are tied with it

_PAIRED = (
    "on the instances that both solved, with its 95% confidence interval. "
    "Leaving out the others flatters a solver that fails on the hard ones."
)


class Table(NamedTuple):
    """The first `keys` columns say what a row is about."""

    title: str
    note: str
    header: list[str]
    rows: list[list[str]]
    keys: int = 1


def tables(summary: Summary) -> list[Table]:
    every = [solver_table(summary), family_table(summary), size_table(summary)]
    every += [slope_table(summary, "time"), slope_table(summary, "work"), instance_table(summary)]
    return [table for table in every if table.rows]


def solver_table(summary: Summary) -> Table:
    leaders = [_fastest(by) for by in summary.tasks.values()]
    alone = Counter(each[0] for each in leaders if len(each) == 1)
    tied = Counter(solver for each in leaders if len(each) > 1 for solver in each)
    rows, first = [], "".join(summary.solvers[:1])
    for solver in summary.solvers:
        own = summary.of(solver)
        states = Counter(outcome.state for outcome in own)
        stated = any(run.self_reported for o in (*own, *summary.of(first)) for run in o.runs)
        rows.append(
            [
                solver,
                f"{states['solved']}/{len(own)}",
                str(alone[solver]),
                str(tied[solver]),
                duration(fmean(o.time if o.solved else 2 * o.row.timeout_s for o in own)),
                _ratio(summary.tasks.values(), solver, first),
                _ratio(summary.tasks.values(), solver, first, "solving_time")
                + (" †" if stated else ""),
                ", ".join(f"{states[state]} {state}" for state in UNSOLVED if states[state]) or "-",
            ]
        )
    note = (
        f"Time is the geometric mean of the time over that of {first}, {_PAIRED} Solving is the "
        "same without encoding. Solvers are tied if within 10% of the best, or if a repeat is as "
        "fast. PAR-2 is the mean time, with each unsolved instance counted as twice the limit."
    )
    if any("skipped" in row[-1] for row in rows):
        note += " Skipped runs follow a time-out or memory-out at the same or a smaller size."
    if any("†" in row[-2] for row in rows):
        note += " † Rests on the program's own stopwatch; Time is always measured by fishburn."
    if len({len(summary.of(solver)) for solver in summary.solvers}) > 1:
        note += " The solvers were not all given the same instances, so their PAR-2 do not compare."
    header = ["Solver", "Solved", "Fastest", "Tied", "PAR-2", "Time", "Solving", "Unsolved"]
    return Table("Solvers", note, header, rows)


def family_table(summary: Summary) -> Table:
    families: dict[str, list[dict[str, Outcome]]] = {}
    for by in summary.tasks.values():
        families.setdefault(next(iter(by.values())).row.family, []).append(by)
    rows, first = [], "".join(summary.solvers[:1])
    for family, tasks in families.items():
        cells = [family, str(len(tasks))]
        for solver in summary.solvers[1:]:
            both = sum(
                solver in by and first in by and by[solver].solved and by[first].solved
                for by in tasks
            )
            cells.append(
                _ratio(tasks, solver, first) + (f" on {both}" if 0 < both < len(tasks) else "")
            )
        rows.append(cells)
    note = f"Geometric mean of the time over that of {first}, {_PAIRED} An interval needs three."
    shown = len(rows) > 1 and len(summary.solvers) > 1
    return Table(
        "Families", note, ["Family", "Instances", *summary.solvers[1:]], rows if shown else [], 2
    )


def size_table(summary: Summary) -> Table:
    rows = []
    for series in series_of(summary.tasks):
        seeds = max(len(each) for sizes in series.by_solver.values() for each in sizes.values())
        if len(series.sizes) == 1 == seeds:
            continue
        points = {x: {p.size: p for p in series.points(x, "time")} for x in summary.solvers}
        for size in series.sizes:
            cells = [series.name, f"{series.axis} = {size:,}"]
            for solver in summary.solvers:
                if point := points[solver].get(size):
                    cells.append(spread(point.spread, point.value))
                else:
                    cells.append(_unsolved(series.by_solver.get(solver, {}).get(size, [])))
            rows.append(cells)
    note = (
        "Time with encoding: the geometric mean over the seeds of each one's median. In brackets, "
        "the least and the greatest seed, or for one seed the least and the greatest repeat."
    )
    return Table("Sizes", note, ["Series", "Size", *summary.solvers], rows, 2)


def slope_table(summary: Summary, measure: str) -> Table:
    slopes = {x: [series.slope(x, measure) for series in summary.series] for x in summary.solvers}
    slopes = {solver: each for solver, each in slopes.items() if any(each)}
    rows = [
        [series.name, series.axis, *(slope_text(each[i]) for each in slopes.values())]
        for i, series in enumerate(summary.series)
    ]
    note = (
        "Least squares on the logarithms, over the sizes at which every seed was solved, with the "
        "95% confidence interval where there are more than two instances."
    )
    if measure == "time":
        note += (
            " A solver's fixed cost, its time on two constraints, is taken off, and sizes that "
            f"take under {ABOVE_FIXED_COST} times as long are left out."
        )
    return Table(
        f"Exponents of {measure}", note, ["Series", "In", *slopes], rows if slopes else [], 2
    )


def instance_table(summary: Summary) -> Table:
    def cell(outcome: Outcome | None) -> str:
        if outcome is None or not outcome.solved:
            return "-" if outcome is None else outcome.state
        return spread(outcome.times, outcome.time)

    rows = []
    for task, by in summary.tasks.items():
        answer = next((o.row.status for o in by.values() if o.solved), "-")
        rows.append([task_name(task), answer, *(cell(by.get(x)) for x in summary.solvers)])
    note = "Median time with encoding. In brackets, the least and the greatest repeat."
    return Table("Instances", note, ["Instance", "Answer", *summary.solvers], rows, 2)


def _fastest(by: dict[str, Outcome]) -> list[str]:
    solved = {solver: outcome for solver, outcome in by.items() if outcome.solved}
    best = min((outcome.time for outcome in solved.values()), default=0)
    return [x for x, o in solved.items() if o.time <= TIE * best or min(o.times) <= best]


def _ratio(tasks: Iterable[dict[str, Outcome]], solver: str, base: str, time: str = "time") -> str:
    pairs = ((by[solver], by[base]) for by in tasks if solver in by and base in by)
    ratios = [getattr(a, time) / getattr(b, time) for a, b in pairs if a.solved and b.solved]
    ratio = mean_ratio(ratios)
    if ratio is not None and (solver == base or len(ratios) < 3):
        ratio = ratio._replace(high=float("inf"))
    return ratio_text(ratio)


def _unsolved(seeds: list[Outcome]) -> str:
    state = next((state for state in UNSOLVED if any(o.state == state for o in seeds)), "-")
    solved = sum(outcome.solved for outcome in seeds)
    return state + (f", {solved}/{len(seeds)} solved" if solved else "")
