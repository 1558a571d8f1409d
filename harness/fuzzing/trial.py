"""Putting systems to solvers, and convicting those that fail."""

from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field, replace
from random import Random
from typing import Any

from ...solvers import Result, Status, System
from ...solvers.model.result import ANSWERS, GOALS
from ..isolation import require_workers
from ..isolation.limits import Limits
from ..isolation.worker import Worker
from ..judging.cases import Case, case_of
from ..judging.evidence import Evidence, Fault, failure
from ..suites.roster import Roster, refuse_missing
from .enumeration import assignments, by_enumeration
from .large import PATIENCE_S, Pace, Rung, Sizes
from .relations import RELATIONS, Answer

_ENUMERATED = 64  # assignments up to which enumeration is an oracle too


@dataclass
class Findings:
    """The cases found, at most one for each solver when fuzzing, and how much was tried.

    `systems` leaves out the `large` ones. The counters, and the `largest` sizes that were answered,
    are by solver. `too_slow` counts the large systems that it did not finish or was spared.
    """

    cases: list[Case] = field(default_factory=list)
    systems: int = 0
    seconds: float = 0.0  # without starting workers and shrinking
    answered: Counter[str] = field(default_factory=Counter)
    large: int = 0
    unsupported: Counter[str] = field(default_factory=Counter)
    too_slow: Counter[str] = field(default_factory=Counter)
    largest: dict[str, Sizes] = field(default_factory=dict)


class Trial:
    def __init__(self, workers: dict[str, Worker], limits: Limits) -> None:
        self.workers, self.limits = workers, limits
        self.active = list(workers)
        self.findings = Findings(largest=dict.fromkeys(workers, Sizes()))
        self.faults: dict[str, Fault] = {}
        self._paces = {solver: Pace() for solver in workers}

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
                    self._convict(solver, relative.system, relative.goal, fault)

    def for_every_goal(self, system: System) -> None:
        self.findings.systems += 1
        for goal in GOALS:
            self._ask(system, goal)

    def climb(self, rung: Rung, goal: str) -> None:
        """A large system, which the certificate alone judges."""
        brief = replace(self.limits, timeout=min(self.limits.timeout, PATIENCE_S))
        able = [x for x in self.active if self._paces[x].could_finish(rung, brief.timeout)]
        self.findings.too_slow.update(set(self.active) - set(able))
        if not able:
            return
        self.findings.large += 1
        evidence = Evidence(system := rung.build())
        for solver in able:
            pace = self._paces[solver]
            expected = pace.should_finish(rung, self.limits.timeout)
            result, timing, *_ = self.workers[solver].run(
                system, goal, self.limits if expected else brief
            )
            pace.note(rung, timing.seconds if timing else self.limits.timeout)
            if result.status == Status.MEMOUT or (result.status == Status.TIMEOUT and not expected):
                self.findings.too_slow[solver] += 1
            elif (fault := self._judged(solver, result, evidence, goal)) is not None:
                self._convict(solver, system, goal, fault)

    def _ask(self, system: System, goal: str) -> dict[str, Answer]:
        """The answers of the solvers that are not caught on this system."""
        evidence, answers = Evidence(system), {}
        enumerable = goal != "any" and system.n <= 200 and assignments(system) <= _ENUMERATED
        truth = by_enumeration(system, goal) if enumerable else None
        for solver in list(self.active):
            result = self.workers[solver].run(system, goal, self.limits).result
            fault = self._judged(solver, result, evidence, goal)
            if fault is None and result.status in ANSWERS:
                answers[solver] = _answer(result)
                if enumerable and answers[solver] != truth:
                    fault = Fault("enumeration", f"trying every assignment gives {truth}")
                    del answers[solver]
            if fault is not None:
                self._convict(solver, system, goal, fault)
        return answers

    def _judged(self, solver: str, result: Result, evidence: Evidence, goal: str) -> Fault | None:
        findings = self.findings
        findings.unsupported[solver] += result.status == Status.UNSUPPORTED
        if result.status in ANSWERS:
            findings.answered[solver] += 1
            findings.largest[solver] = findings.largest[solver].including(evidence.system)
        return failure(result) or evidence.fault(result, goal)

    def _convict(self, solver: str, system: System, goal: str, fault: Fault) -> None:
        self.active.remove(solver)
        self.faults[solver] = fault
        self.findings.cases.append(case_of(solver, self.workers[solver], system, goal, fault))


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
