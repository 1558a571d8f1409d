"""Running solvers on the systems of a search, judging their answers and recording failures."""

import time
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field, replace
from operator import ge
from random import Random

from ...solvers import Status, System
from ...solvers.model.result import ANSWERS, GOALS
from ...solvers.model.system import columns_of, system_of
from ..isolation import require_workers
from ..isolation.limits import Limits
from ..isolation.messages import Call
from ..isolation.parcel import pack
from ..isolation.worker import Run, Worker
from ..judging.cases import OVER_A_LIMIT, Case
from ..judging.evidence import Evidence
from ..judging.investigation import investigate
from ..judging.recurrence import TRIES_S, attributed, tries_of
from ..judging.smallness import is_small
from ..labels import sizes
from ..suites.roster import Roster, SolverLike, refuse_missing
from .changes import CHANGES
from .large import LARGE_TIMEOUT_S, Pace, Rung, Sizes

_SHRINK_S = 30  # the seconds to spend on shrinking each case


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


class Trial:
    """The state of one search: a worker for each solver, and the findings so far.

    `active` lists the solvers that have not failed. With `shrinks`, a failure is investigated and
    shrunk; a replay has no need of that.
    """

    def __init__(self, workers: dict[str, Worker], limits: Limits, shrinks: bool) -> None:
        self.workers, self.limits = workers, limits
        self.active = list(workers)
        self.findings = Findings(largest=dict.fromkeys(workers, Sizes()))
        self._shrinks = shrinks
        self._paces = {solver: Pace() for solver in workers}
        # By solver, the `_extent` of each system that was too large for it to finish.
        self._unfinished: dict[str, list[tuple[int, ...]]] = {solver: [] for solver in workers}
        self._shrinking_s = 0.0

    def clock(self) -> float:
        """Return the time in seconds, leaving out what was spent on confirmed failures."""
        return time.monotonic() - self._shrinking_s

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

    def replay(self, saved: Case) -> None:
        """Repeat the calls of the case's `.replay` file, if any, and then try every goal."""
        for solver in list(self.active) if saved.goal else ():
            self._replay_on(solver, saved)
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
            run = self.workers[solver].run(Call(system, goal), limits)
            self._paces[solver].note(
                rung, run.timings[0].seconds if run.timings else self.limits.timeout
            )
            self._judge(solver, run, evidence, goal)

    def _replay_on(self, solver: str, saved: Case) -> None:
        """Try a saved case's call as its `.replay` file says, and record a failure or a caution."""
        worker = self.workers[solver]
        worker.stop()
        case = replace(saved, solver=solver, _choice=worker.solver, _limits=self.limits)
        passed = 0
        for found in tries_of(worker, case, TRIES_S):
            if found is None:
                passed += 1
                continue
            if found.kind in OVER_A_LIMIT:
                self._over_a_limit(found)
            else:
                self._record(found)
            return
        if saved.tries > 1:
            self._caution(solver, _passed_tries(saved, passed))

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
            run = self.workers[solver].run(Call(system, goal), self.limits)
            self._judge(solver, run, evidence, goal)

    def _judge(self, solver: str, run: Run, evidence: Evidence, goal: str) -> None:
        """Count a run's result, and record any failure."""
        findings, status = self.findings, run.result.status
        if status == Status.UNSUPPORTED:
            findings.unsupported[solver] += 1
        if status == Status.UNKNOWN:
            findings.unknown[solver] += 1
        if status in ANSWERS:
            findings.answered[solver] += 1
            findings.largest[solver] = findings.largest[solver].including(evidence.system)
        if (found := evidence.failure(run.result, goal)) is None:
            return
        case = attributed(found, solver, self.workers[solver], self.limits, run)
        if case.kind in OVER_A_LIMIT:
            self._over_a_limit(case)
        elif self._shrinks:
            self._investigate(case)
        else:
            self._record(replace(case, before=()))

    def _over_a_limit(self, case: Case) -> None:
        """Record a failure if a limit is exceeded twice on a small system, or else "too slow"."""
        if case.kind == "hang" and self.workers[case.solver].is_pipe:
            case = replace(
                case, message=f"{case.message}; does it flush each answer, with a line end?"
            )
        if not is_small(case.system):
            self._unfinished[case.solver].append(_extent(case.system))
        elif self._investigate(case):
            return
        else:
            self._caution(case.solver, _not_repeated(case))
        self._too_slow(case.solver, case.system)

    def _investigate(self, case: Case) -> bool:
        """Investigate a case, record it if it is a failure, and return whether it is."""
        started = time.monotonic()
        confirmed = investigate(self.workers[case.solver], case, _SHRINK_S, self._shrinks)
        # The other tries count as search time, or time-outs that never recur could prolong it.
        if confirmed is not None:
            self._shrinking_s += time.monotonic() - started
            self._record(confirmed)
        return confirmed is not None

    def _too_slow(self, solver: str, system: System) -> None:
        """Count a system as too slow, and keep it if it is the smallest so far by n + m + k."""
        self.findings.too_slow[solver] += 1
        smallest = self.findings.too_slow_for.setdefault(solver, system)
        if sum(_extent(system)[:3]) < sum(_extent(smallest)[:3]):
            self.findings.too_slow_for[solver] = system

    def _caution(self, solver: str, sentence: str) -> None:
        self.findings.cautions.setdefault(solver, []).append(sentence)

    def _record(self, case: Case) -> None:
        """Record a failure, and give its solver no more systems."""
        self.active.remove(case.solver)
        self.findings.cases.append(case)


def _passed_tries(saved: Case, made: int) -> str:
    """Return the caution for a case that may fail only at times, and passed `made` tries."""
    outcome = f"passed all {made:,} tries"
    if made < saved.tries:
        outcome = f"passed every try, but only {made:,} of {saved.tries:,} fitted into {TRIES_S} s"
    return f"{saved.path} {outcome}; a fault that shows only at times may remain"


def _not_repeated(case: Case) -> str:
    """Return the caution for a limit that was exceeded on a small system, but only once."""
    return (
        f"one call exceeded a limit ({case.message}) on a small system with {sizes(case.system)}, "
        "and we could not make that happen again; the machine may have been busy, or the solver "
        "may fail only at times"
    )


def _extent(system: System) -> tuple[int, ...]:
    """Return n, m, k and the span: the grid steps from the least value to the greatest."""
    return system.n, system.m, system.k, columns_of(system).sets.span


@contextmanager
def trial_of(
    solvers: SolverLike | Sequence[SolverLike], limits: Limits, shrinks: bool = True
) -> Iterator[Trial]:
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
        yield Trial(workers, limits, shrinks)
