"""Two versions of one solver, with every change from the old one to the new one."""

from collections.abc import Iterator
from dataclasses import replace
from statistics import median

from ..isolation.limits import AT_A_LIMIT
from ..reports.measures import MEMORY, WALL
from ..reports.number_text import three_digits
from ..reports.outcomes import Task, run_name
from ..reports.summary import Summary
from . import changes
from .changes import Change, Effect
from .verdicts import SLOWER, TOO_NOISY, Pair, Rules, TimeVerdict

_UNLIKE = 1.15  # a note explains a verdict that differs from the report's table by this factor
_WELL_SAMPLED_S = 0.2  # a program's memory is sampled, which may miss the peak of a shorter run
_EFFECTS = {SLOWER: Effect.WORSE, TOO_NOISY: Effect.DOUBT}


class Versions:
    """The solver `old_label` of one summary, and the solver `label` of the same or another one.

    Attributes:
        old, new: The outcomes of each version, by instance and goal.
        by_series: The instances whose costs can be compared. A series has none if limits were hit
            on all of it.
    """

    def __init__(self, before: Summary, old_label: str, after: Summary, label: str) -> None:
        self.label = label
        self.old, self.new = before.by_task(old_label), after.by_task(label)
        self.by_series: dict[str, list[Pair]] = {}
        self._is_program = after.is_program(label)
        self._is_one_folder = before is after
        self._series_of: dict[Task, str] = {}
        self._shown_sizes = {series.name: series.size_to_show(None) for series in after.series}
        for series in after.series:
            for now in series.outcomes(label):
                self._series_of[now.task] = series.name
                was = self.old.get(now.task)
                if was is None:
                    continue
                if changes.comparable(was, now):
                    self.by_series.setdefault(series.name, []).append((was, now))
                elif not now.solved and (was.state in AT_A_LIMIT or now.state in AT_A_LIMIT):
                    self.by_series.setdefault(series.name, [])

    @property
    def number_of_verdicts(self) -> int:
        """How many verdicts can differ. An only series has the same verdict as the whole."""
        series = len(self.by_series)
        return series if series == 1 else series + 1

    def judge(self, rules: Rules) -> tuple[list[TimeVerdict], list[Change]]:
        """Return the verdict on all instances and on each series, and every change."""
        found = [*self._on_instances(rules), *self._without_a_cost()]
        if self._is_cure():
            text = f"{self.label}: the old version solved nothing, so no time is compared"
            return [], [*found, Change(Effect.NOTE, text)]
        if not self.old or not self.new:
            if not any(outcome.solved for outcome in self.new.values()):
                found.append(Change(Effect.DOUBT, f"{self.label}: gave no answer"))
            return [], found
        every = [pair for pairs in self.by_series.values() for pair in pairs]
        groups = {None: every, **self.by_series}
        verdicts = [rules.judge(self.label, series, pairs) for series, pairs in groups.items()]
        for each in self._deciding(verdicts, rules):
            if each.verdict in _EFFECTS:
                found.append(Change(_EFFECTS[each.verdict], str(each), each.series))
        if rules.in_turns:
            found += self._on_sizes(rules, verdicts[1:])
        if not rules.is_gate:
            found += self._unlike_the_report(verdicts[1:])
        return verdicts, found

    def _deciding(self, verdicts: list[TimeVerdict], rules: Rules) -> list[TimeVerdict]:
        """Return the verdicts that can be a regression or a doubt.

        A gate names series, whose slow-downs can be accepted one by one. So it uses the verdict on
        the whole only where that says more than they do.
        """
        whole, *series = verdicts
        if not rules.is_gate:
            return verdicts[: self.number_of_verdicts]
        is_spread = whole.verdict == SLOWER and all(each.verdict != SLOWER for each in series)
        return verdicts if is_spread or not series else series

    def _is_cure(self) -> bool:
        """Return whether the new version solves every instance, and the old one solved none."""
        if not self.new or self.old.keys() != self.new.keys():
            return False
        return all(now.solved and not self.old[task].solved for task, now in self.new.items())

    def _on_instances(self, rules: Rules) -> Iterator[Change]:
        """Yield what changed on single instances.

        In one folder the suite may give an instance to one version only, which is then no loss.
        """
        varies = any(each.work_varies for each in (*self.old.values(), *self.new.values()))
        if varies:
            text = f"{self.label}: its work varies from call to call, and is not compared"
            yield Change(Effect.NOTE, text)
        for task, either in (self.old | self.new).items():
            old, new = self.old.get(task), self.new.get(task)
            every = [changes.changed_answer(old, new)]
            if new is None and self._is_one_folder:
                every[0] = Change(Effect.NOTE, "was not run")
            if old is not None and new is not None and changes.comparable(old, new):
                every.append(None if varies else changes.changed_work(old, new, rules))
                is_unsure = self._is_program and min(old.costs_by(WALL)) < _WELL_SAMPLED_S
                memory = [MEMORY] if rules.is_gate and not is_unsure else []
                measures = dict.fromkeys([new.measure, *memory])
                every += [changes.changed_cost(old, new, rules, each) for each in measures]
            for effect, text, _ in filter(None, every):
                place = f"{run_name(either.row)}, {self.label}"
                yield Change(effect, f"{place}: {text}", self._series_of.get(task))

    def _without_a_cost(self) -> Iterator[Change]:
        """Yield a doubt for each series that both solved, but with some cost unknown."""
        names = {}
        for task, new in self.new.items():
            old = self.old.get(task)
            if old is not None and old.solved and new.solved and not (old.costs and new.costs):
                names[self._series_of[task]] = new.measure.name
        for series, cost in names.items():
            text = f"{self.label} on {series}: the {cost} of one version or both is not known"
            yield Change(Effect.DOUBT, text, series)

    def _on_sizes(self, rules: Rules, verdicts: list[TimeVerdict]) -> Iterator[Change]:
        """Yield each size that is slower, since its series' other sizes may hide that."""
        by_size: dict[tuple[str, str], list[Pair]] = {}
        for (series, pairs), whole in zip(self.by_series.items(), verdicts, strict=True):
            if len({new.row.size for _, new in pairs}) > 1 and whole.verdict != SLOWER:
                for old, new in pairs:
                    place = f"{series} at {new.row.axis} = {new.row.size or 0:,}"
                    by_size.setdefault((series, place), []).append((old, new))
        stricter = replace(rules, verdicts=rules.verdicts + len(by_size))
        for (series, place), pairs in by_size.items():
            if (verdict := stricter.judge(self.label, place, pairs)).verdict == SLOWER:
                yield Change(Effect.WORSE, str(verdict), series)

    def _unlike_the_report(self, verdicts: list[TimeVerdict]) -> Iterator[Change]:
        """Yield a note for each series on which the report's main table suggests another ratio."""
        for (series, pairs), verdict in zip(self.by_series.items(), verdicts, strict=True):
            shown = [x for x in pairs if x[1].row.size in (self._shown_sizes[series], None)]
            if not shown or verdict.ratio is None:
                continue
            was, now = (median(each.cost for each in side) for side in zip(*shown, strict=True))
            if not 1 / _UNLIKE < now / was / verdict.ratio < _UNLIKE:
                text = shown[0][0].measure.text
                sizes = " at one size" if len(shown) < len(pairs) else ""
                yield Change(
                    Effect.NOTE,
                    f"{self.label} on {series}: the report shows the medians {text(was)} and "
                    f"{text(now)}{sizes}, whereas {three_digits(verdict.ratio)}x is the geometric "
                    "mean of the ratios of all its runs, pair by pair",
                    series,
                )
