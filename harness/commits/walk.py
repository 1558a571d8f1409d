"""Judges one commit of a history after another.

Each series is compared with its *anchor*: the latest commit on which it was run and was right. That
is usually the commit before. A series' cost is its anchor's cost times the measured ratio, so that
a machine that drifts between two commits does not show as a change.
"""

import shutil
from pathlib import Path
from statistics import geometric_mean

from ..campaigns.schedule import Progress
from ..labels import public_path, scrub
from ..regressions.changes import Effect
from ..regressions.verdicts import FASTER, SLOWER
from ..reports.series import Series
from ..store.history import NOT_RUN, UNBUILT, WRONG, CommitChange, Step, short
from . import BuildError
from .building import BuiltSolver
from .contest import Contest, Ruling
from .repository import Commit

# A series gets the first of these verdicts for which it has a change.
_VERDICTS = {Effect.WRONG: WRONG, Effect.LOST: "lost", Effect.WORSE: SLOWER, Effect.BETTER: FASTER}


class Walk:
    """Makes the step that follows `steps`, which the caller extends. Its runs go into `folder`."""

    def __init__(self, contest: Contest, steps: list[Step], folder: Path) -> None:
        self._contest = contest
        self._steps = steps
        self._folder = folder
        self._builds: dict[str, BuiltSolver] = {}  # by the hash of their code

    def step(self, commit: Commit, progress: Progress) -> Step:
        step = Step(commit.id, commit.subject)
        built = [each for each in self._steps if each.code]
        before = built[-1] if built else Step("", "")
        anchors = {name: _anchor(built, name) for name in before.costs}
        self._keep_only({each.code for each in anchors.values()})
        try:
            new = self._contest.builder.build(commit)
        except BuildError as error:
            message = "\n".join(scrub(line, one_line=False) for line in str(error).splitlines())
            step.changes.append(CommitChange(commit.id, None, None, UNBUILT, message))
            return step
        self._builds.setdefault(new.code, new)
        step.code, step.measure = new.code, before.measure
        if new.code == before.code:
            step.costs, step.failed_cases = before.costs, before.failed_cases
            return step
        self._replay(step, before, new)
        if not built:
            ruling = self._run(None, step, progress)
            step.measure = ruling.summary.measure.key
            anchors = {series.name: before for series in ruling.summary.series}
            rulings = {before.code: ruling}
        else:
            others = {x.code: x for x in anchors.values() if x.code != new.code}
            rulings = {code: self._run(anchor, step, progress) for code, anchor in others.items()}
        for name, anchor in anchors.items():
            step.costs[name] = anchor.costs.get(name, NOT_RUN)
            if anchor.code in rulings:
                self._enter(step, name, anchor, before, rulings[anchor.code])
        return step

    def _keep_only(self, codes: set[str]) -> None:
        """Forget the builds that are no longer anchors, and remove all other checkouts."""
        self._builds = {code: build for code, build in self._builds.items() if code in codes}
        self._contest.builder.remove_all_but(self._builds.values())

    def _replay(self, step: Step, before: Step, new: BuiltSolver) -> None:
        for case in self._contest.replay(new).cases:
            step.failed_cases.append(name := public_path(case.path or ""))
            if name not in before.failed_cases:
                message = f"{case.kind} on {name}: {scrub(case.message)}"
                step.changes.append(CommitChange(step.commit, None, None, WRONG, message))

    def _run(self, anchor: Step | None, step: Step, progress: Progress) -> Ruling:
        old, name = None, short(step.commit)
        if anchor is not None:
            if anchor.code not in self._builds:  # the history is being resumed
                commit = Commit(anchor.commit, anchor.subject)
                self._builds[anchor.code] = self._contest.builder.build(commit)
            old, name = self._builds[anchor.code], f"{name}-against-{short(anchor.commit)}"
        shutil.rmtree(self._folder / name, ignore_errors=True)  # the remains of an interruption
        return self._contest.run(old, self._builds[step.code], self._folder / name, progress)

    def _enter(self, step: Step, name: str, anchor: Step, before: Step, ruling: Ruling) -> None:
        """Add one series' cost to a step, with its change or its doubt if it has one."""
        texts = {x.effect: x.text for x in reversed(ruling.changes) if x.series == name}
        verdict = next((each for each in ruling.verdicts if each.series == name), None)
        if verdict is not None and verdict.verdict in (SLOWER, FASTER):
            text = str(verdict).removeprefix(f"{verdict.solver} on ").rpartition(": ")[0]
            texts[Effect.WORSE if verdict.verdict == SLOWER else Effect.BETTER] = text
        ratio = None if verdict is None or Effect.WRONG in texts else verdict.ratio
        if Effect.WRONG in texts:
            step.costs[name] = WRONG
        elif ratio and not isinstance(cost := step.costs[name], str):
            step.costs[name] = cost * ratio
        else:
            series = next((each for each in ruling.summary.series if each.name == name), None)
            step.costs[name] = _own_cost(series, ruling.versions.label)
        if Effect.WRONG not in texts:  # more time could not settle a wrong series
            doubts = (x for x in ruling.changes if x.effect == Effect.DOUBT)
            lines = (f"{short(step.commit)}: {x.text}" for x in doubts if x.series in (name, None))
            step.doubts = list(dict.fromkeys([*step.doubts, *lines]))
        effect = next((each for each in _VERDICTS if each in texts), None)
        if effect is None or step.costs[name] == before.costs.get(name) == WRONG:
            return
        message = texts[effect]
        since = before if effect == Effect.WRONG else anchor
        if since.code and since is not self._steps[-1]:
            message += f"; the cause may be any commit after {short(since.commit)}"
        step.changes.append(CommitChange(step.commit, name, ratio, _VERDICTS[effect], message))


def _anchor(built: list[Step], series: str) -> Step:
    sound = (step for step in reversed(built) if step.costs.get(series) not in (WRONG, NOT_RUN))
    return next(sound, built[-1])


def _own_cost(series: Series | None, label: str) -> float | str:
    """Return a version's geometric mean on a series, or the state of its first instance."""
    outcomes = series.outcomes(label) if series else []
    if costs := [outcome.cost for outcome in outcomes if outcome.costs]:
        return geometric_mean(costs)
    return outcomes[0].state if outcomes else NOT_RUN
