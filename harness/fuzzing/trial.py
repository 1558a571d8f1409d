"""Putting systems to solvers, and convicting those that fail."""

import time
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field, replace
from operator import ge
from random import Random
from typing import Any, NamedTuple

from ...solvers import Result, Status, System
from ...solvers.model.result import ANSWERS, GOALS
from ...solvers.model.system import columns_of
from ..isolation import require_workers
from ..isolation.limits import Limits
from ..isolation.worker import Call, Worker
from ..judging.case_files import SavedCase
from ..judging.cases import Case, case_of
from ..judging.evidence import Evidence, Fault, failure
from ..judging.recurrence import Prober, Recurrence
from ..judging.slowness import is_small, small_stoppage
from ..suites.roster import Roster, refuse_missing
from .enumeration import assignments, by_enumeration
from .large import PATIENCE_S, Pace, Rung, Sizes
from .relations import RELATIONS, Answer

_ENUMERATED = 64  # assignments up to which enumeration is an oracle too
_AT_A_LIMIT = ("hang", "memory")
_MOST_INQUIRIES = 2  # how many large time-outs of one solver we try to shrink to a small one


@dataclass
class Findings:
    """The cases found, at most one for each solver when fuzzing, and how much was tried.

    `systems` leaves out the `large` ones and those at the `edges` of machine numbers. The other
    counters, and the `largest` sizes that were answered, are by solver. `too_slow` counts the
    systems that a solver did not finish or was spared, and `too_slow_for` has the smallest of them.
    `unknown` counts those on which it gave up.
    """

    cases: list[Case] = field(default_factory=list)
    systems: int = 0
    seconds: float = 0.0  # without starting workers and shrinking
    answered: Counter[str] = field(default_factory=Counter)
    large: int = 0
    unsupported: Counter[str] = field(default_factory=Counter)
    too_slow: Counter[str] = field(default_factory=Counter)
    largest: dict[str, Sizes] = field(default_factory=dict)
    edges: int = 0
    too_slow_for: dict[str, System] = field(default_factory=dict, repr=False)
    unknown: Counter[str] = field(default_factory=Counter)

    @property
    def passed(self) -> bool:
        """Whether nothing was found, and every solver gave some answer to judge."""
        return not self.cases and all(self.answered[solver] for solver in self.largest)


class Conviction(NamedTuple):
    """`how` is set if it is known already what makes the failure recur."""

    fault: Fault
    how: Recurrence | None = None


class Trial:
    def __init__(self, workers: dict[str, Worker], limits: Limits) -> None:
        self.workers, self.limits = workers, limits
        self.active = list(workers)
        self.findings = Findings(largest=dict.fromkeys(workers, Sizes()))
        self.convictions: dict[str, Conviction] = {}
        self._paces = {solver: Pace() for solver in workers}
        self._unfinished: dict[str, list[tuple[int, ...]]] = {solver: [] for solver in workers}
        self._inquiries: Counter[str] = Counter()
        self._inquiring_s = 0.0

    def clock(self) -> float:
        """Return the time in seconds, leaving out what was spent on shrinking large time-outs."""
        return time.monotonic() - self._inquiring_s

    def attack(self, system: System, random: Random) -> None:
        self.findings.systems += 1
        before = self._ask(system, "greatest")
        if random.random() < 0.25:
            self._ask(system, random.choice(["least", "any"]))
        for relation in random.sample(RELATIONS, 2):
            relative = relation(system, random)
            self.findings.systems += 1
            for solver, new in self._ask(relative.system, relative.goal).items():
                if solver in before and not relative.holds(before[solver], new):
                    fault = Fault("relation", f"its answer does not follow '{relation.__name__}'")
                    self._convict(solver, Call(relative.system, relative.goal), Conviction(fault))

    def for_every_goal(self, system: System) -> None:
        self.findings.systems += 1
        for goal in GOALS:
            self._ask(system, goal, spare=False)

    def at_an_edge(self, system: System) -> None:
        self.findings.edges += 1
        self._ask(system, "greatest")

    def replay(self, saved: SavedCase) -> None:
        """Try a saved case as it failed, and then for every goal."""
        if saved.goal is not None:
            for solver in list(self.active):
                call, worker = Call(saved.system, saved.goal), self.workers[solver]
                fault = Prober(worker, self.limits, None).provoke(call, saved.how, afresh=True)
                if fault is not None and (fault.kind not in _AT_A_LIMIT or is_small(saved.system)):
                    self._convict(solver, call, Conviction(fault, saved.how))
        self.for_every_goal(saved.system)

    def climb(self, rung: Rung, goal: str) -> None:
        """A large system, which the certificate alone judges."""
        brief = replace(self.limits, timeout=min(self.limits.timeout, PATIENCE_S))
        able = [x for x in self.active if self._paces[x].could_finish(rung, brief.timeout)]
        spared = [solver for solver in self.active if solver not in able]
        if not able and all(solver in self.findings.too_slow_for for solver in spared):
            self.findings.too_slow.update(spared)
            return
        evidence = Evidence(system := rung.build())
        if able:
            self.findings.large += 1
        for solver in spared:
            self._too_slow(solver, system)
        for solver in able:
            pace = self._paces[solver]
            expected = pace.should_finish(rung, brief.timeout)
            result, timing, *_ = self.workers[solver].run(system, goal, brief)
            pace.note(rung, timing.seconds if timing else self.limits.timeout)
            self._judge(solver, result, evidence, goal, surprising=expected)

    def _ask(self, system: System, goal: str, spare: bool = True) -> dict[str, Answer]:
        """Return the answers of the solvers that are not caught on this system. With `spare`, a
        solver is not given a system as large as one that it did not finish."""
        evidence, answers = Evidence(system), {}
        enumerable = goal != "any" and system.n <= 200 and assignments(system) <= _ENUMERATED
        truth = by_enumeration(system, goal) if enumerable else None
        for solver in list(self.active):
            sizes = self._unfinished[solver] if spare else []
            if any(all(map(ge, _extent(system), each)) for each in sizes):
                self._too_slow(solver, system)
                continue
            result = self.workers[solver].run(system, goal, self.limits).result
            if not self._judge(solver, result, evidence, goal):
                continue
            if enumerable and _answer(result) != truth:
                fault = Fault("enumeration", f"trying every assignment gives {truth}")
                self._convict(solver, Call(system, goal), Conviction(fault))
            else:
                answers[solver] = _answer(result)
        return answers

    def _judge(
        self, solver: str, result: Result, evidence: Evidence, goal: str, surprising: bool = True
    ) -> bool:
        """Count a result, convict a solver that has failed, and say whether it answered right."""
        findings, call = self.findings, Call(evidence.system, goal)
        if result.status == Status.UNSUPPORTED:
            findings.unsupported[solver] += 1
        if result.status == Status.UNKNOWN:
            findings.unknown[solver] += 1
        if result.status in ANSWERS:
            findings.answered[solver] += 1
            findings.largest[solver] = findings.largest[solver].including(evidence.system)
        if (fault := failure(result) or evidence.fault(result, goal)) is None:
            return result.status in ANSWERS
        if fault.kind in _AT_A_LIMIT:
            self._hang_or_slow(solver, call, fault, surprising)
        else:
            self._convict(solver, call, Conviction(fault))
        return False

    def _hang_or_slow(self, solver: str, call: Call, fault: Fault, surprising: bool) -> None:
        """Convict a solver that passed a limit if it does so on a small system too."""
        small, found = is_small(call.system), None
        if small:  # the clock runs on, so that time-outs that never recur cannot stall the search
            found = small_stoppage(self.workers[solver], call, fault, self.limits)
        elif surprising and self._inquiries[solver] < _MOST_INQUIRIES:
            self._inquiries[solver] += 1
            started = time.monotonic()
            found = small_stoppage(self.workers[solver], call, fault, self.limits)
            self._inquiring_s += time.monotonic() - started
        if found is None:
            if not small:
                self._unfinished[solver].append(_extent(call.system))
            self._too_slow(solver, call.system)
            return
        message, (small_call, how) = fault.message, found
        if fault.kind == "hang":
            message = f"no answer in {self.limits.timeout:g} s"
            if self.workers[solver].is_pipe:
                message += "; does it flush each answer, with a line end?"
        if not small:
            message += " (first on a larger system)"
        self._convict(solver, small_call, Conviction(fault._replace(message=message), how))

    def _too_slow(self, solver: str, system: System) -> None:
        self.findings.too_slow[solver] += 1
        smallest = self.findings.too_slow_for.setdefault(solver, system)
        if sum(_extent(system)[:3]) < sum(_extent(smallest)[:3]):
            self.findings.too_slow_for[solver] = system

    def _convict(self, solver: str, call: Call, conviction: Conviction) -> None:
        self.active.remove(solver)
        self.convictions[solver] = conviction
        case = case_of(solver, self.workers[solver], call, conviction.fault, self.limits)
        how = conviction.how or Recurrence()
        self.findings.cases.append(replace(case, before=how.before, tries=how.tries))


def _extent(system: System) -> tuple[int, ...]:
    return system.n, system.m, system.k, columns_of(system).sets.span


@contextmanager
def trial_of(solvers: Any, limits: Limits) -> Iterator[Trial]:
    require_workers("fuzz")
    roster = Roster(public=False)
    roster.enter(solvers)
    for label, choice in roster.solvers.items():
        refuse_missing(label, choice)
    with ExitStack() as stack:
        workers = {x: stack.enter_context(Worker(choice)) for x, choice in roster.solvers.items()}
        for worker in workers.values():
            worker.start()
        yield Trial(workers, limits)


def _answer(result: Result) -> Answer:
    return (
        dict(result.solution.items())
        if result.status == "feasible" and result.solution is not None
        else None
    )
