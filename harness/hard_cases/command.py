"""`worst`, which searches for a hard pattern and then measures it as an ordinary campaign.

The search only proposes. Everything that is reported comes from the campaign's new, verified runs.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from statistics import median
from typing import Literal, NamedTuple

from ...generators.patterns.source import size_for, source
from ...generators.planted import Kinds
from ...generators.strategies import ORDINARY_SIZE
from ...solvers import InputError, registry
from ...solvers.formats.io.decoding import PathLike
from ...solvers.formats.io.output import make_folder, write_text
from ...solvers.model.errors import not_known, warn
from ...solvers.model.limits import ENDLESS
from ...solvers.model.result import Goal, checked_goal
from ..campaigns.campaign import open_campaign
from ..campaigns.schedule import Progress
from ..defaults import WORST_SECONDS
from ..fuzzing.search import saved, search_limits
from ..fuzzing.trial import trial_of
from ..isolation.limits import AT_A_LIMIT, FUZZING, Limits
from ..judging.cases import Case
from ..reports import report
from ..reports.measures import measure_named
from ..reports.series import ABOVE_FIXED_COST
from ..store.folder import FAMILY_FILE, new_folder
from ..store.record import read_record, remember_measure
from ..store.rows import Row, read_rows
from ..suites.building import Outline, build
from ..suites.roster import Places, SolverLike
from .bounds import GROWING_STEPS, Formula, is_exceeded
from .breeding import Breeder, lengths_up_to_a_stall
from .gauge import Curve, Gauge, dimensions, last_slopes

_LARGEST_SIZE = 2**18  # the campaign doubles the length up to this size of the system
_SHARE_OF_THE_LIMIT = 1 / 4  # or until a run is expected to take this much of the time limit


class SizeRow(NamedTuple):
    """One size of the campaign. A cost is None unless the solver gave a right answer."""

    n: int
    m: int
    k: int
    status: str
    cost: float | None
    against: float | None  # the other solver's cost
    to_bound: float | None  # the cost divided by the bound


@dataclass(frozen=True)
class HardCase:
    """What `worst` found. The docstring of `worst` explains each attribute."""

    folder: Path
    measure: str
    tried: int
    family: Path | None = None
    rows: list[SizeRow] = field(default_factory=list)
    exponent: float | None = None
    stalled: bool = False
    exceeds: bool | None = None
    cases: list[Case] = field(default_factory=list)
    wrong: bool = False

    @property
    def passed(self) -> bool:
        """Whether a family was measured, no answer was wrong, and the bound was not exceeded."""
        return bool(self.rows) and not self.wrong and not self.exceeds


def worst(
    solver: SolverLike = registry.DEFAULT,
    *,
    against: SolverLike | None = None,
    bound: str | None = None,
    measure: Literal["work", "cpu"] | None = None,
    seconds: float | None = WORST_SECONDS,
    examples: int | None = None,
    seed: int = 0,
    out: PathLike | None = None,
    goal: Goal = "greatest",
    timeout: float = FUZZING.timeout,
    memory: int = FUZZING.memory,
    fractions: bool = True,
    huge: bool = True,
    own_sets: bool = True,
    gaps: bool = True,
    large: bool = True,
    progress: Progress | None = None,
) -> HardCase:
    """Search for a family of systems on which a solver is slowest, and measure it.

    Every answer is judged. Finding nothing proves nothing, since the search tries only patterns.

    Args:
        solver: A name, a function, or a mapping as for `fuzz`. The default is `"ordered"`.
        against: Another solver. The search then looks for where `solver` loses most to it.
        bound: A claim to refute, such as `"n + k*m"`. It may use n, m, k, the number of windows w,
            `log`, `sqrt`, `min` and `max`. If there is one, it steers the search.
        measure: The cost: `"work"`, the default if each solver counts it, or `"cpu"`. A solver
            whose processor time is unknown, such as a `pipe:`, is timed by the wall clock.
        seconds, examples, seed: How long to search (60 seconds by default), the most patterns to
            try, and the random seed. Simplifying and measuring the result take longer. A seed
            repeats a search by work that `examples` ends.
        out: A new or empty result folder. The default is a new one under `results/`.
        goal: The solution to ask for, `"greatest"` by default.
        timeout, memory: The seconds (5) and megabytes (2,048) that each call may take.
        fractions, huge, own_sets, gaps, large: What the systems may have, as for `fuzz`. All are on
            by default, but no pattern has fractions.
        progress: A function to call now and then, with how much is done, the total, and a line.

    Returns:
        An object with these attributes.

        - `folder`, `family`: the result folder, and the path of its `family.py`. There is no family
          if the search met a wrong answer, or got no answer at all.
        - `rows`: for each size, `n`, `m`, `k`, `status`, `cost`, `against` and `to_bound`.
        - `measure`: `"work"`, or `"cpu"` or `"wall"` for costs in seconds.
        - `exponent`: that of the cost in n + m over the last three steps in size, or None.
        - `stalled`: whether a size got no answer within the limits.
        - `exceeds`: whether the bound is refuted, or None if there is none.
        - `wrong`, `cases`: whether a solver failed, and the failures of the search, as for `fuzz`.
        - `passed`, `tried`: whether a family was measured, with no fault and no refuted bound; and
          how many patterns were tried.

    Raises:
        InputError: A solver cannot be loaded, or counts no work although that is the measure; the
            bound cannot be read; a limit is not positive; or `out` holds other files.

    >>> found = worst("naive", bound="n + k*m", examples=20, out="refuted")
    >>> found.exceeds, found.family.as_posix()
    (True, 'refuted/family.py')
    """
    limits = Limits(timeout, memory)
    most_s, most_examples = search_limits(seconds, examples)
    formula = None if bound is None else Formula(bound)
    if measure not in (None, "work", "cpu"):
        raise not_known("measure", measure, ["work", "cpu"])
    folder = new_folder(out, "worst")
    solvers = [solver] if against is None else [solver, against]
    kinds = Kinds(fractions, huge, own_sets, gaps, ENDLESS if large else ORDINARY_SIZE)
    show = _showing(progress, most_s, most_examples)

    with trial_of(solvers, limits, (checked_goal(goal),), "worst") as trial:
        if len(trial.workers) != len(solvers):
            raise InputError(
                "worst takes one solver, and perhaps a different one to set it against"
            )
        gauge = Gauge(trial, measure, formula, kinds, is_repeatable=examples is not None)
        make_folder(folder)
        breeder = Breeder(gauge, seed, most_s, most_examples, show)
        best = breeder.search()
    if best is None:
        cases = saved(trial.findings.cases, folder)
        exceeds = None if formula is None else False
        return HardCase(
            folder, gauge.measure, breeder.tried, exceeds=exceeds, cases=cases, wrong=bool(cases)
        )

    write_text(folder / FAMILY_FILE, source(best.pattern))
    lengths = _lengths(best, gauge)
    settings = {"solvers": solvers, "goals": goal, "timeout": timeout, "memory": memory}
    plan = build(_outline(best, lengths, folder), settings, None)
    try:
        with open_campaign(plan, folder) as campaign:
            campaign.run(campaign.jobs(plan.repeats), progress)
    except KeyboardInterrupt:
        warn(f"the search is over, and its family is in {folder / FAMILY_FILE}")
        raise
    remember_measure(folder, gauge.measure)
    report(folder)
    return _hard_case(folder, best, lengths, gauge, breeder.tried)


def _showing(
    progress: Progress | None, seconds: float, examples: float
) -> Callable[[float, int, Curve | None], None]:
    """Return the function with which the search reports its progress, in percent."""

    def show(used_s: float, tried: int, best: Curve | None) -> None:
        line = f"searching: {tried:,} patterns"
        if best is not None and best.samples:
            line += f", the best with the ratio {best.samples[-1].ratio:,.1f}"
        if progress is not None:
            progress(min(int(100 * max(used_s / seconds, tried / examples)), 99), 100, line)

    return show


def _lengths(best: Curve, gauge: Gauge) -> list[int]:
    """Return the lengths for the campaign: up to the stall, or else as far as time allows."""
    if best.stalled_at:
        return lengths_up_to_a_stall(best.stalled_at)
    lengths = [sample.length for sample in best.samples]
    before, last = best.samples[max(len(lengths) - 2, 0)], best.samples[-1]
    growth = max(last.effort_s / before.effort_s, 2) if before.effort_s > 0 else 2
    size, effort_s = 2 * last.size, growth * last.effort_s
    most_s = _SHARE_OF_THE_LIMIT * gauge.trial.limits.timeout
    while size <= _LARGEST_SIZE and effort_s <= most_s:
        if not gauge.allows(best.pattern.system(2 * lengths[-1])):
            break
        lengths.append(2 * lengths[-1])
        size, effort_s = 2 * size, growth * effort_s
    return lengths


def _outline(best: Curve, lengths: list[int], folder: Path) -> Outline:
    """Return the campaign's suite, which names the family by its place in the result folder."""
    axis, per_layer = size_for(best.pattern, 1)
    family = f"{FAMILY_FILE}:make"
    table = {"name": "worst found", "family": family, "n": len(best.pattern.single_columns)}
    table[axis] = [per_layer * length for length in lengths]
    return Outline("worst", [table], {"skip_larger": True}, places=Places(folder, home=folder))


def _hard_case(folder: Path, best: Curve, lengths: list[int], gauge: Gauge, tried: int) -> HardCase:
    """Read the verdicts from the campaign's rows."""
    every = read_rows(folder)
    own, *other = ([x for x in every if x.solver == s] for s in read_record(folder)["solvers"])
    rate, rows, sizes = gauge.rates[0], [], []
    for position, (row, length) in enumerate(zip(own, lengths, strict=True)):
        if row.status == "skipped":
            continue
        n, m, k, w = dimensions(best.pattern.system(length))
        cost, ratio = _cost(row, gauge.measure), None
        if gauge.bound and cost is not None:
            ratio = cost / rate.of(gauge.bound.of(n, m, k, w))
            sizes.append(n + m + w)
        against = _cost(other[0][position], gauge.measure) if other else None
        status = "wrong" if row.check == "wrong" else row.status
        rows.append(SizeRow(n, m, k, status, cost, against, ratio))
    ratios = [row.to_bound for row in rows if row.to_bound is not None]
    return HardCase(
        folder,
        gauge.measure,
        tried,
        folder / FAMILY_FILE,
        rows,
        _exponent(rows, rate.fixed),
        stalled=any(row.status in AT_A_LIMIT for row in rows),
        exceeds=is_exceeded(sizes, ratios) if gauge.bound else None,
        wrong=any(row.failed for row in every),
    )


def _cost(row: Row, measure: str) -> float | None:
    return getattr(row, measure_named(measure).column) if row.check == "ok" else None


def _exponent(rows: list[SizeRow], fixed: float) -> float | None:
    """Use only the largest sizes, since lower terms hide the growth in the smaller ones."""
    costs = {
        x.n + x.m: x.cost - fixed for x in rows if x.cost and x.cost > ABOVE_FIXED_COST * fixed
    }
    slopes = last_slopes({size: cost / size for size, cost in costs.items()})
    return 1 + median(slopes) if len(slopes) == GROWING_STEPS else None
