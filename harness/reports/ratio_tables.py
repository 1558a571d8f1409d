"""The tables of ratios: to the first solver, and between the values of a solver's options."""

from collections import Counter
from collections.abc import Iterable
from statistics import fmean, median

from ...solvers.model.errors import listed
from .number_text import duration, three_digits
from .outcomes import Outcome
from .ratios import Average, Extreme, Match, at_its_largest, average, extremes, pairs
from .series import ABOVE_FIXED_COST, Series
from .summary import Summary
from .table import Cost, Table

TIE = 1.1  # costs within this factor of the best are tied with it

_EXTREMES = 3  # how many wins and how many losses of each solver are named
_OFTEN = 0.1  # the share of a solver's runs from which their fixed cost is mentioned
_RATIO = ["Ratio", "Low", "High"]
_SPREAD = ["Least", "Most"]
_PAIRED = (
    "It is a geometric mean in which each series has the same weight. It covers only the instances "
    "that both solved, which favours one that fails on the hard ones. Low and High are the ends of "
    "a 95% interval for the noise on these series, which needs two seeds or two repeats in each."
)
_SPREAD_NOTE = "Least and Most are the ratios of the best and of the worst series."


def solver_table(summary: Summary) -> Table:
    """Return the table with one row for each solver, which sums up all its instances."""
    measure, first = summary.measure, _first(summary)
    wins = Counter(solver for by_solver in summary.tasks.values() for solver in _best(by_solver))
    rows = []
    for solver in summary.solvers:
        own = summary.by_task(solver).values()
        counts = len(own), sum(outcome.solved for outcome in own), wins[solver]
        found = average(summary.series, [(solver, first)])
        ratio = _ratio_cells(found, is_base=solver == first)
        used = str(len(found.by_series) if found else 0)
        rows.append([solver, *map(str, counts), *ratio, used, *_time_cells(summary, solver)])
    best = "Fastest" if measure.is_time else "Best"
    header = ["Solver", "Given", "Solved", best, *_RATIO, *_SPREAD, "Series used"]
    note = (
        f"Given, Solved and {best} count instances. A solver counts as {best.lower()} if it is "
        "within 10% of the best one, or if one of its repeats is as good. Ratio is the solver's "
        f"{measure.name} divided by that of {first}. {_PAIRED} {_SPREAD_NOTE} Each size has "
        f"{summary.seeds}."
    )
    if measure.is_time:
        header += ["Without encoding", "PAR-2"]
        note += (
            " Without encoding is the same ratio for the wall-clock time of solving alone, where "
            "both solvers state it. PAR-2 is the mean time, with each unsolved instance counted as "
            "twice the time limit."
        )
        if any(row.self_reported for row in summary.rows):
            note += " † marks a ratio that uses a time from a solver's own stopwatch."
        if len({len(summary.by_task(solver)) for solver in summary.solvers}) > 1:
            note += (
                " The solvers were given different instances, so their PAR-2 cannot be compared."
            )
    caption = f"Instances solved, and relative {measure.name}."

    return Table(
        "solvers",
        "The solvers compared",
        note,
        header,
        rows,
        caption,
        measure,
        footnotes=[_relative_to(summary), *_caveats(summary)],
    )


def ratio_table(summary: Summary) -> Table:
    """Return the table of each solver's cost relative to the first solver's, series by series."""
    measure, first = summary.measure, _first(summary)
    rows = []
    for series in summary.series:
        for solver in summary.solvers[1:]:
            if found := average([series], [(solver, first)]):
                seeds = {
                    a.row.seed for a, b in pairs(series, (solver, first)) if a.costs and b.costs
                }
                rows.append(
                    [series.name, solver, *_ratio_cells(found)[: len(_RATIO)], str(len(seeds))]
                )
    note = f"Ratio is the solver's {measure.name} divided by that of {first}. {_PAIRED}"
    header = ["Series", "Solver", *_RATIO, "Seeds"]
    caption = f"Relative {measure.name} on each series."
    title = "The solvers compared on each series"
    return Table(
        "ratios",
        title,
        note,
        header,
        rows,
        caption,
        measure,
        footnotes=[_relative_to(summary), *_caveats(summary)],
    )


def family_table(summary: Summary) -> Table:
    """Return the table of each solver's cost relative to the first solver's, family by family."""
    measure, first = summary.measure, _first(summary)
    families: dict[str, list[Series]] = {}
    for series in summary.series:
        (outcome, *_) = series.outcomes(next(iter(series.by_solver)))
        families.setdefault(outcome.row.family, []).append(series)
    if len(families) in (1, len(summary.series)):  # another table would then have the same ratios
        families = {}
    rows = []
    for family, every in families.items():
        for solver in summary.solvers[1:]:
            if any(solver in series.by_solver for series in every):
                match = solver, first
                cells = _ratio_cells(average(every, [match]))
                at_largest = average((at_its_largest(x, match) for x in every), [match])
                largest = _ratio_cells(at_largest)[0]
                rows.append([family, solver, _solved(every, [solver]), *cells, largest])
    note = (
        f"Ratio is the solver's {measure.name} divided by that of {first}. {_PAIRED} {_SPREAD_NOTE}"
    )
    note += " Largest size is the ratio at the largest size of each series that both solved."
    header = ["Family", "Solver", "Solved", *_RATIO, *_SPREAD, "Largest size"]
    caption = f"Relative {measure.name} on each family."
    title = "The solvers compared on each family"
    return Table(
        "families",
        title,
        note,
        header,
        rows,
        caption,
        measure,
        footnotes=[_relative_to(summary), *_caveats(summary)],
    )


def extremes_table(summary: Summary) -> Table:
    """Return the table of the instances on which each solver loses most to the first, and wins."""
    measure, first = summary.measure, _first(summary)
    rows = []
    for solver in summary.solvers[1:]:
        every = extremes(summary, solver)
        losses = _one_a_series(each for each in reversed(every) if each.ratio > 1)
        wins = _one_a_series(each for each in every if each.ratio < 1)
        for each in (*losses, *reversed(wins)):
            costs = (Cost(x.cost, measure) if x.solved else x.state for x in (each.own, each.base))
            rows.append([each.instance, solver, each.sign + three_digits(each.ratio), *costs])
    note = (
        f"Ratio is the solver's {measure.name} divided by that of {first}, on the instances where "
        "it loses most and where it wins most, each from another series. A time-out gives a bound, "
        "from the time limit."
    )
    header = ["Instance", "Solver", "Ratio", f"Its {measure.noun}", first]
    caption = f"The largest losses and wins in {measure.name}."
    return Table(
        "extremes",
        "The largest losses and wins",
        note,
        header,
        rows,
        caption,
        measure,
        footnotes=[_relative_to(summary), summary.time_limit],
    )


def ablation_table(summary: Summary) -> Table:
    """Return the table of the effect of each option that a solver's `vary` lists."""
    rows = []
    for name, variants in summary.variants.items():
        for option in next(iter(variants.values())):
            values = dict.fromkeys(options[option] for options in variants.values())
            base = next(iter(values))
            for value in values if len(values) > 1 else ():
                labels = [x for x, options in variants.items() if options[option] == value]
                matches: list[Match] = [
                    (label, other)
                    for label in labels
                    for other, options in variants.items()
                    if options == variants[label] | {option: base}
                ]
                cells = _ratio_cells(average(summary.series, matches), is_base=value == base)
                setting = f"{name} {option}" if len(summary.variants) > 1 else option
                rows.append([setting, value, _solved(summary.series, labels), *cells])
    measure = summary.measure
    note = (
        f"Ratio is the {measure.name} with this value of an option, divided by that with its first "
        f"value, over every combination of the other options. {_PAIRED} {_SPREAD_NOTE}"
    )
    header = ["Option", "Value", "Solved", *_RATIO, *_SPREAD]
    caption = f"The effect of each option on {measure.name}, relative to its first value."
    return Table(
        "ablation",
        "The effect of each option",
        note,
        header,
        rows,
        caption,
        measure,
        footnotes=_caveats(summary),
    )


def _first(summary: Summary) -> str:
    return summary.solvers[0] if summary.solvers else ""


def _one_a_series(ranked: Iterable[Extreme]) -> list[Extreme]:
    """Return the first few, without a second one from any series."""
    firsts: dict[str, Extreme] = {}
    for each in ranked:
        firsts.setdefault(each.own.row.series or each.instance, each)
    return list(firsts.values())[:_EXTREMES]


def _relative_to(summary: Summary) -> str:
    return f"Ratios are relative to {_first(summary)}."


def _caveats(summary: Summary) -> list[str]:
    """Return sentences on which runs a mean ratio includes, and on what may distort it."""
    sentences = []
    if any(len(series.sizes) > 1 for series in summary.series):
        sentences.append("Means are over all sizes.")
    if not all(each.solved for task in summary.tasks.values() for each in task.values()):
        sentences += ["They leave out unsolved instances.", summary.time_limit]
    return sentences + _fixed_costs(summary)


def _fixed_costs(summary: Summary) -> list[str]:
    """Return a sentence on the solvers whose times are often mostly the fixed cost of a call."""
    costs = []
    for solver in summary.solvers if summary.measure.is_time else ():
        rows = [row for row in summary.rows if row.solver == solver and row.fixed_s and row.total_s]
        short = [x for x in rows if (x.total_s or 0) < ABOVE_FIXED_COST * (x.fixed_s or 0)]
        if len(short) > _OFTEN * len(rows):
            costs.append(f"{duration(median(row.fixed_s or 0 for row in short))} for {solver}")
    return [f"Many times are largely the fixed cost of a call: {listed(costs)}."] if costs else []


def _solved(every: list[Series], solvers: list[str]) -> str:
    solved = [x.solved for series in every for solver in solvers for x in series.outcomes(solver)]
    return f"{sum(solved):,}/{len(solved):,}"


def _best(by_solver: dict[str, Outcome]) -> list[str]:
    """Return the solver with the least cost on one instance, and the solvers that tie with it."""
    known = {solver: outcome for solver, outcome in by_solver.items() if outcome.costs}
    best = min((outcome.cost for outcome in known.values()), default=0)
    return [x for x, each in known.items() if each.cost <= TIE * best or min(each.costs) <= best]


def _time_cells(summary: Summary, solver: str) -> list[str | Cost]:
    """Return the cells Without encoding and PAR-2, or none unless the measure is a time."""
    if not summary.measure.is_time:
        return []
    match = solver, summary.solvers[0]
    self_timed = {row.solver for row in summary.rows if row.self_reported}
    # These solvers tell their encoding from their solving. Any other may do both in its time.
    split = self_timed | {row.solver for row in summary.rows if row.encode_s}
    if len(split) == 1:  # no other solver states that, so there is no ratio to show
        split = set()
    solving = "-"
    if split.issuperset(match) and (
        found := average(summary.series, [match], Outcome.solving_times)
    ):
        solving = three_digits(found.ratio.value) + ("†" if self_timed.intersection(match) else "")
    own = summary.by_task(solver).values()
    par_2 = fmean(each.cost if each.solved else 2 * each.row.timeout_s for each in own)
    return [solving, Cost(par_2, summary.measure)]


def _ratio_cells(found: Average | None, is_base: bool = False) -> list[str]:
    """Return the cells of `_RATIO` and `_SPREAD`, with "-" for what is not known or not wanted."""
    if found is None:
        return ["-"] * len(_RATIO + _SPREAD)
    ratio, by_series = found
    interval = (ratio.low, ratio.high) if ratio.bounded and not is_base else (None, None)
    spread = (min(by_series), max(by_series)) if by_series[1:] and not is_base else (None, None)
    return ["-" if x is None else three_digits(x) for x in (ratio.value, *interval, *spread)]
