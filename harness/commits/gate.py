"""`gate`, which decides whether the working tree's solver may replace that of an older commit."""

import os
import re
import shlex
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ...solvers.formats.io.decoding import PathLike
from ...solvers.formats.io.output import ensure_writable, make_folder
from ...solvers.model.errors import counted, not_known
from ...solvers.model.limits import positive_limit
from ..campaigns.schedule import Progress
from ..defaults import CONTEST_SECONDS, CONTEST_THRESHOLD, FUZZ_FEATURES, GATE_FUZZ_SECONDS
from ..fuzzing.findings import Findings
from ..fuzzing.search import fuzz, saved
from ..isolation import require_workers
from ..judging.cases import Case
from ..regressions.changes import Change, Effect
from ..regressions.findings import Comparison, enter
from ..regressions.markdown import append_markdown, verdicts_as_markdown
from ..reports import report
from ..reports.markdown import section
from ..reports.measures import measure_named
from ..store.folder import new_folder
from ..store.history import short
from ..suites.reading import SuiteLike
from ..suites.roster import SolverLike
from . import BuildError
from .building import Builder, BuiltSolver, builder_of
from .contest import Contest, Ruling
from .repository import Commit, hide_from_git

_TRAILER, _ALL = "Accept-Slower", "all"
_SAME = (
    "the two versions are the same code, so they were not timed; if the solver reads a file that "
    "has changed, list it with --files"
)
_GOAL = re.compile(r" \((least|any)\)$")  # what reports add to the name of a series


@dataclass
class Decision(Comparison):
    """What `gate` found. The docstring of `gate` explains each attribute."""

    accepted: list[str] = field(default_factory=list)
    cases: list[Case] = field(default_factory=list)
    folder: Path | None = None
    seconds: float = 0
    steps: list[str] = field(default_factory=list)
    advice: list[str] = field(default_factory=list)

    @property
    def passed(self) -> bool:
        """Whether there is neither a regression nor a doubt."""
        return not self.regressions and not self.doubts

    @property
    def headline(self) -> str:
        """The decision in one line."""
        if self.regressions:
            return f"FAILED: {counted(len(self.regressions), 'regression')}"
        if self.doubts:
            return f"undecided: no regression was found, but {counted(len(self.doubts), 'doubt')}"
        return "passed" + (", with an accepted slow-down" if self.accepted else "")


def gate(
    suite: SuiteLike,
    solver: SolverLike,
    *,
    build: str | None = None,
    base: str = "HEAD",
    cases: PathLike | None = None,
    fuzz_seconds: float = GATE_FUZZ_SECONDS,
    without: str | Sequence[str] = (),
    seconds: float = CONTEST_SECONDS,
    threshold: float = CONTEST_THRESHOLD,
    measure: str | None = None,
    accept: str | Sequence[str] = (),
    out: PathLike | None = None,
    markdown: PathLike | None = None,
    progress: Progress | None = None,
) -> Decision:
    """Decide whether the solver in the working tree is right, and no slower than an older one.

    Call it inside the solver's git repository. Both versions are built in temporary checkouts. The
    new one replays the saved cases and is fuzzed, and then the two are timed in turns until each
    verdict is clear. Equal versions are not timed.

    Args:
        suite: The instances to time, as for `bench`. Its solvers and repeats are not used.
        solver: A name such as `"mine.so:solve"`, or a mapping with `use`, `options` and `files`.
            Its paths are relative to each checkout.
        build: A shell command that builds a checkout. `FISHBURN_INCLUDE` names the folder of
            `fishburn.h` while it runs. By default nothing is built.
        base: The revision of the old version, by default the latest commit.
        cases: A folder of cases that `fuzz` has saved, to replay.
        fuzz_seconds, without: How long to fuzz, with 0 for not at all; and the kinds of system to
            leave out, as for `fishburn fuzz --without`.
        seconds: The most time to spend on timing. The run in progress is finished.
        threshold: A series is slower if its interval lies above this percentage, and passes once
            its interval lies below twice that.
        measure: `"cpu"`, `"wall"`, `"work"` or `"memory"`. The default is the processor time, or
            the wall clock for a solver that has none.
        accept: The series whose slow-down passes, or `"all"`. The trailer `Accept-Slower: SERIES`
            in a commit since `base` does the same.
        out: A new or empty result folder. The default is a new one under `results/`.
        markdown: A file to append the decision to, as Markdown.
        progress: A function to call now and then, as for `bench`.

    Returns:
        An object with the attributes of the result of `compare`, and these.

        - `passed`, `headline`: whether there is no regression and no doubt, and that in words.
        - `accepted`: the names of the series whose slow-down was accepted.
        - `cases`: the failures of the replay or of the fuzzing, as for `fuzz`.
        - `steps`, `advice`: lines that say what was checked, and what can be done next.
        - `folder`, `seconds`: the result folder, or None if nothing was stored; and how long the
          timing took.

    Raises:
        InputError: The working folder is in no repository; the revision, a series or the cases do
            not exist; or a version cannot be built, in which case the build's output follows.

    >>> import os
    >>> os.system("git init -q && git add . && git -c user.name=A -c user.email=a commit -qm Start")
    0
    >>> gate("examples/chains.toml", "examples/my_solver.py:solve", fuzz_seconds=0).passed
    True
    """
    require_workers("gate")
    if fuzz_seconds != 0:
        positive_limit("fuzz_seconds", fuzz_seconds)
    for kind in set(_words(without)) - set(FUZZ_FEATURES):
        raise not_known("kind of system", kind, FUZZ_FEATURES)
    if markdown is not None:
        ensure_writable(markdown)
    with builder_of(solver, build) as builder:
        contest = Contest.of(suite, builder, cases, seconds, threshold, measure)
        commit = builder.repository.commit(base)
        found = Decision(measure=measure or "cpu")
        found.steps.append(f"comparing the working tree with {short(commit.id)} {commit.subject}")
        accepted = _accepted(found, _words(accept), commit, builder, contest)
        with _result_folder(found, out) as folder:
            old, new = _built(builder, commit), _built(builder, None)
            if cases is not None:
                _enter_test(found, contest.replay(new), "replayed {} in {:.0f} s", "saved case")
            if fuzz_seconds and not found.cases:
                allowed: Any = {kind.replace("-", "_"): False for kind in _words(without)}
                named = contest.named(new)
                tested = fuzz(named, seconds=fuzz_seconds, goals=contest.goals, **allowed)
                tested.cases = saved(tested.cases, folder / "cases")
                _enter_test(found, tested, "fuzzed it with {} in {:.0f} s", "system")
            if found.cases and builder.command:
                found.advice.append("Build the working tree before you replay a case")
            if old.code == new.code:
                found.steps.append(_SAME)
            elif not found.cases:
                started = time.monotonic()
                ruling = contest.run(old, new, folder, progress)
                _enter_ruling(found, ruling, accepted, time.monotonic() - started)
                report(folder)
    if markdown is not None:
        head = [f"## fishburn gate: {found.headline}", *section("What was checked", found.steps)]
        verdicts = verdicts_as_markdown(found, measure_named(found.measure), threshold)
        append_markdown(Path(markdown), [*head, *verdicts, *section("What to do", found.advice)])
    return found


def _words(given: str | Sequence[str]) -> list[str]:
    return [given] if isinstance(given, str) else list(given)


def _accepted(
    found: Decision, given: list[str], base: Commit, builder: Builder, contest: Contest
) -> set[str]:
    """Return the names of the series whose slow-down is accepted, by argument or by trailer."""
    names = dict.fromkeys([*(each.series or each.name for each in contest.plan.entries), _ALL])
    known = set(map(_essence, names))
    for name in given:
        if _essence(name) not in known:
            raise not_known("series", name, names)
    repository = builder.repository
    trailers = repository.trailers(_TRAILER, base)
    for name in trailers:
        if _essence(name) not in known:
            found.notes.append(f"a trailer {_TRAILER} has an {not_known('series', name, names)}")
    if not repository.leads_to(base, repository.commit("HEAD")):
        cause = "the base has commits that HEAD lacks, so their absence counts as a change"
        found.notes.append(cause + (", or this shallow clone hides them" * repository.is_shallow))
    return {*given, *trailers}


def _essence(series: str) -> str:
    """Return a series' name without the parts that a report may drop or add: a k, and a goal."""
    return re.sub(r"-k\d+\b", "", _GOAL.sub("", series))


@contextmanager
def _result_folder(found: Decision, out: PathLike | None) -> Iterator[Path]:
    """Yield a new folder, and remove it again if nothing was stored in it."""
    make_folder(folder := new_folder(out, "gate"))
    try:
        yield folder
    finally:
        if any(folder.iterdir()):
            found.folder = folder
            if out is None:
                hide_from_git(folder)
        elif out is None:
            os.removedirs(folder)


def _built(builder: Builder, commit: Commit | None) -> BuiltSolver:
    try:
        return builder.build(commit)
    except BuildError as error:
        version = "the working tree" if commit is None else f"the base {short(commit.id)}"
        remedy = "mend --build, or choose another --base" if commit else "mend it or --build"
        if not builder.command:
            remedy = "mend it, or give --build if it has to be compiled"
        remedy += "; --solver and --build work in a fresh copy, which lacks what git ignores"
        raise BuildError(f"{version} cannot be built or loaded: {error}\n{remedy}") from None


def _enter_test(found: Decision, tested: Findings, step: str, thing: str) -> None:
    """Add the findings of a replay or of fuzzing. `step` has places for a count and seconds."""
    found.steps.append(step.format(counted(tested.tried, thing), tested.seconds))
    found.cases = tested.cases
    found.regressions += [f"{each.kind} on {each.path}: {each.message}" for each in tested.cases]
    found.notes += [sentence for each in tested.cautions.values() for sentence in each]
    if tested.tried and not tested.cases and not tested.passed:
        found.doubts.append(f"the new version answered no {thing}")


def _enter_ruling(found: Decision, ruling: Ruling, accepted: set[str], seconds: float) -> None:
    """Add what the timing found. A slow-down that is accepted, or a doubt there, becomes a note."""
    stored: dict[str | None, str] = {each.name: each.stored for each in ruling.summary.series}
    changes, slower = [], []
    for effect, text, series in ruling.changes:
        names = {_ALL, series, stored.get(series), _GOAL.sub("", series or "")}
        is_about_cost = effect == Effect.WORSE or (effect == Effect.DOUBT and series is not None)
        if is_about_cost and names & accepted:
            if effect == Effect.WORSE:
                found.accepted = list(dict.fromkeys([*found.accepted, series or _ALL]))
            effect, text = Effect.NOTE, f"accepted: {text}"
        elif effect == Effect.WORSE:
            slower.append(series or _ALL)
        changes.append(Change(effect, text))
    enter(found, ruling.versions, ruling.verdicts, changes)
    found.measure, found.seconds = ruling.summary.measure.key, seconds
    runs = counted(len(ruling.summary.rows), "run")
    found.steps.append(f"measured the {ruling.summary.measure.name} of {runs} in {seconds:.0f} s")
    found.notes += ruling.summary.doubtful_times
    for name in dict.fromkeys(slower):
        ways = f"--accept {shlex.quote(name)}, or commit with the trailer `{_TRAILER}: {name}`"
        found.advice.append(f"If the slow-down is needed, give {ways}")
    if found.doubts and ruling.is_cut_short:
        found.advice.append("Time ran out: give more --seconds or a higher --threshold")
