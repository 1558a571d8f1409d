"""Running solvers on the systems of a search, judging their answers and recording failures."""

import time
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field, replace
from operator import ge
from random import Random
from typing import NamedTuple

from ...solvers import Result, Status, System
from ...solvers.model.result import ANSWERS, GOALS
from ...solvers.model.system import columns_of, system_of
from ..isolation import require_workers
from ..isolation.limits import Limits
from ..isolation.parcel import pack
from ..isolation.worker import Call, Worker
from ..judging.case_files import SavedCase
from ..judging.cases import Case, case_of
from ..judging.evidence import OVER_A_LIMIT, Evidence, Fault, crash_or_limit
from ..judging.recurrence import TRIES_S, Prober, Recurrence
from ..judging.slowness import recurrence_on_small_system
from ..judging.smallness import is_small
from ..labels import sizes
from ..suites.roster import Roster, SolverLike, refuse_missing
from .changes import CHANGES
from .large import LARGE_TIMEOUT_S, Pace, Rung, Sizes

# For each solver, we try to shrink at most this many time-outs on large systems to a small system.
_MOST_INVESTIGATIONS = 2


@dataclass
class Findings:
    """What `fuzz` found, and how much it tried.

    Attributes:
        cases: The failures. A search finds at most one for each solver, and a replay at most one
            for each solver and saved case.
        systems: How many systems were drawn, given or replayed. A drawn system counts three times,
            since it is also tried in two changed forms.
        edges: How many of the fixed systems at the edges of machine numbers were tried.
        large: How many large systems were tried.
        seconds: How long the search took, without starting the workers or shrinking.
        answered: By solver, how many calls gave an answer, whether right or wrong.
        unsupported: By solver, how many calls ended as `unsupported`.
        unknown: By solver, how many calls ended as `unknown`, which means that it gave up.
        too_slow: By solver, how many calls exceeded the limit on time or memory without counting
            as a failure, or were skipped because they probably would have.
        too_slow_for: By solver, the smallest system that `too_slow` counts, if there is one.
        largest: By solver, the largest `n`, `m`, `k` and `degree` that it answered.
        cautions: By solver, sentences that say why a pass may hide a fault. They report a time-out
            on a small system that did not recur, or how often a replay tried an irregular case.
    """

    cases: list[Case] = field(default_factory=list)
    systems: int = 0
    seconds: float = 0.0
    answered: Counter[str] = field(default_factory=Counter)
    large: int = 0
    unsupported: Counter[str] = field(default_factory=Counter)
    too_slow: Counter[str] = field(default_factory=Counter)
    largest: dict[str, Sizes] = field(default_factory=dict)
    edges: int = 0
    too_slow_for: dict[str, System] = field(default_factory=dict, repr=False)
    unknown: Counter[str] = field(default_factory=Counter)
    cautions: dict[str, list[str]] = field(default_factory=dict)

    @property
    def passed(self) -> bool:
        """Whether no solver failed and every solver gave at least one answer."""
        return not self.cases and all(self.answered[solver] for solver in self.largest)


class Failure(NamedTuple):
    """A solver's fault, and `how` to make the fault happen again if that is known already."""

    fault: Fault
    how: Recurrence | None = None


class Trial:
    """The state of one search: a worker for each solver, and the findings so far.

    `active` lists the solvers that have not failed. A solver that fails gets an entry in
    `failures`, and is given no more systems.
    """

    def __init__(self, workers: dict[str, Worker], limits: Limits) -> None:
        self.workers, self.limits = workers, limits
        self.active = list(workers)
        self.findings = Findings(largest=dict.fromkeys(workers, Sizes()))
        self.failures: dict[str, Failure] = {}
        self._paces = {solver: Pace() for solver in workers}
        # By solver, the `_extent` of each system that was too large for it to finish.
        self._unfinished: dict[str, list[tuple[int, ...]]] = {solver: [] for solver in workers}
        self._investigations: Counter[str] = Counter()
        self._investigating_s = 0.0

    def clock(self) -> float:
        """Return the time in seconds, leaving out what was spent on shrinking large time-outs."""
        return time.monotonic() - self._investigating_s

    def try_with_changes(self, system: System, random: Random) -> None:
        """Try a system and two changed forms of it."""
        self.findings.systems += 3
        self._ask(system, "greatest")
        if random.random() < 0.25:
            self._ask(system, random.choice(["least", "any"]))
        for change in random.sample(CHANGES, 2):
            self._ask(system_of(change(columns_of(system), random)), "greatest")

    def try_every_goal(self, system: System) -> None:
        self.findings.systems += 1
        for goal in GOALS:
            self._ask(system, goal, skip_slow=False)

    def try_edge(self, system: System) -> None:
        self.findings.edges += 1
        self._ask(system, "greatest")

    def replay(self, saved: SavedCase) -> None:
        """Repeat the calls of the case's `.replay` file, if any, and then try every goal."""
        if saved.goal is not None:
            for solver in list(self.active):
                self._replay_on(solver, Call(saved.system, saved.goal), saved)
        self.try_every_goal(saved.system)

    def try_large(self, rung: Rung, goal: str) -> None:
        """Try a large system on the solvers that could finish it in time."""
        limits = replace(self.limits, timeout=min(self.limits.timeout, LARGE_TIMEOUT_S))
        able = [
            each for each in self.active if self._paces[each].could_finish(rung, limits.timeout)
        ]
        skipped = [solver for solver in self.active if solver not in able]
        if not able and all(solver in self.findings.too_slow_for for solver in skipped):
            self.findings.too_slow.update(skipped)
            return  # the system is needed neither to run nor to report, so it is not built
        evidence = Evidence(system := rung.build())
        if able:
            self.findings.large += 1
        for solver in skipped:
            self._too_slow(solver, system)
        for solver in able:
            pace = self._paces[solver]
            expected = pace.should_finish(rung, limits.timeout)
            result, _, timings, *_ = self.workers[solver].run(Call(system, goal), limits)
            pace.note(rung, timings[0].seconds if timings else self.limits.timeout)
            self._judge(solver, result, evidence, goal, should_finish=expected)

    def _replay_on(self, solver: str, call: Call, saved: SavedCase) -> None:
        """Try a saved case's call as its `.replay` file says, and record a failure or a caution."""
        prober = Prober(self.workers[solver], self.limits, None)
        outcomes = prober.outcomes(call, saved.how, restart=True, seconds=TRIES_S)
        if (fault := outcomes[-1]) is None:
            if saved.how.tries > 1:
                self._caution(solver, _passed_tries(saved, len(outcomes)))
        elif fault.kind not in OVER_A_LIMIT or is_small(saved.system):
            self._record(solver, call, Failure(fault, saved.how))

    def _ask(self, system: System, goal: str, skip_slow: bool = True) -> None:
        """Run the active solvers on a system, and judge their answers.

        With `skip_slow`, a solver is skipped if it did not finish an earlier system that was no
        larger in any of n, m, k and span.
        """
        evidence = Evidence(system)
        for solver in list(self.active):
            unfinished = self._unfinished[solver] if skip_slow else []
            if any(all(map(ge, _extent(system), extent)) for extent in unfinished):
                self._too_slow(solver, system)
                continue
            result = self.workers[solver].run(Call(system, goal), self.limits).result
            self._judge(solver, result, evidence, goal)

    def _judge(
        self, solver: str, result: Result, evidence: Evidence, goal: str, should_finish: bool = True
    ) -> bool:
        """Count a result, record any failure, and return whether the result is a right answer.

        `should_finish` says whether the solver was expected to stay within the limits.
        """
        findings, call = self.findings, Call(evidence.system, goal)
        if result.status == Status.UNSUPPORTED:
            findings.unsupported[solver] += 1
        if result.status == Status.UNKNOWN:
            findings.unknown[solver] += 1
        if result.status in ANSWERS:
            findings.answered[solver] += 1
            findings.largest[solver] = findings.largest[solver].including(evidence.system)
        if (fault := crash_or_limit(result) or evidence.fault(result, goal)) is None:
            return result.status in ANSWERS
        if fault.kind in OVER_A_LIMIT:
            self._hang_or_slow(solver, call, fault, should_finish)
        else:
            self._record(solver, call, Failure(fault))
        return False

    def _hang_or_slow(self, solver: str, call: Call, fault: Fault, should_finish: bool) -> None:
        """Decide whether a solver that exceeded a limit has failed, or is only too slow.

        The solver has failed if it can be made to exceed the limit again on a small system.
        """
        small, found = is_small(call.system), None
        if small:
            # This counts as search time, or time-outs that never recur could prolong the search.
            found = recurrence_on_small_system(self.workers[solver], call, fault, self.limits)
        elif should_finish and self._investigations[solver] < _MOST_INVESTIGATIONS:
            self._investigations[solver] += 1
            started = time.monotonic()
            found = recurrence_on_small_system(self.workers[solver], call, fault, self.limits)
            self._investigating_s += time.monotonic() - started
        if found is None:
            if small:
                self._caution(solver, _not_repeated(call.system, fault))
            else:
                self._unfinished[solver].append(_extent(call.system))
            self._too_slow(solver, call.system)
            return
        small_call, how = found
        message = fault.message
        if fault.kind == "hang":
            message = f"no answer in {self.limits.timeout:g} s"
            if self.workers[solver].is_pipe:
                message += "; does it flush each answer, with a line end?"
        if not small:
            message += " (first seen on a larger system)"
        self._record(solver, small_call, Failure(fault._replace(message=message), how))

    def _too_slow(self, solver: str, system: System) -> None:
        """Count a system as too slow, and keep it if it is the smallest so far by n + m + k."""
        self.findings.too_slow[solver] += 1
        smallest = self.findings.too_slow_for.setdefault(solver, system)
        if sum(_extent(system)[:3]) < sum(_extent(smallest)[:3]):
            self.findings.too_slow_for[solver] = system

    def _caution(self, solver: str, sentence: str) -> None:
        self.findings.cautions.setdefault(solver, []).append(sentence)

    def _record(self, solver: str, call: Call, failed: Failure) -> None:
        """Record a failure as a case, and give the solver no more systems."""
        self.active.remove(solver)
        self.failures[solver] = failed
        case = case_of(solver, self.workers[solver], call, failed.fault, self.limits)
        how = failed.how or Recurrence()
        self.findings.cases.append(replace(case, before=how.before, tries=how.tries))


def _passed_tries(saved: SavedCase, made: int) -> str:
    """Return the caution for a case that may fail only at times, and passed `made` tries."""
    outcome = f"passed all {made:,} tries"
    if made < saved.how.tries:
        outcome = (
            f"passed every try, but only {made:,} of {saved.how.tries:,} fitted into {TRIES_S} s"
        )
    return f"{saved.path} {outcome}; a fault that shows only at times may remain"


def _not_repeated(system: System, fault: Fault) -> str:
    """Return the caution for a limit that was exceeded on a small system, but only once."""
    return (
        f"one call exceeded a limit ({fault.message}) on a small system with {sizes(system)}, and "
        "we could not make that happen again; the machine may have been busy, or the solver may "
        "fail only at times"
    )


def _extent(system: System) -> tuple[int, ...]:
    """Return n, m, k and the span: the grid steps from the least value to the greatest."""
    return system.n, system.m, system.k, columns_of(system).sets.span


@contextmanager
def trial_of(solvers: SolverLike | Sequence[SolverLike], limits: Limits) -> Iterator[Trial]:
    """Start a worker for each solver, yield a `Trial` of them, and stop the workers afterwards."""
    require_workers("fuzz")
    roster = Roster(public=False)
    roster.add(solvers)
    for label, choice in roster.solvers.items():
        refuse_missing(label, choice)
    with ExitStack() as stack:
        workers = {
            x: stack.enter_context(Worker(pack(choice))) for x, choice in roster.solvers.items()
        }
        for worker in workers.values():
            worker.start()
        yield Trial(workers, limits)
