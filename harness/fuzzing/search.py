"""Drives Hypothesis against solvers, and replays the cases that it saved."""

import time
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field, replace
from itertools import count
from pathlib import Path
from random import Random

import hypothesis
from hypothesis import strategies as st

from ...generators import strategies
from ...solvers import InputError, Result, System, read
from ...solvers.internals import ANSWERS, GOALS, PathLike, make_folder, registry
from ..isolation.limits import Limits
from ..isolation.worker import Worker
from ..judging.cases import Case, save, shrunk
from ..judging.evidence import Evidence, Fault, failure
from .enumeration import assignments, by_enumeration
from .relations import RELATIONS, Answer

_BATCH = 100  # examples that Hypothesis draws under one seed
_ENUMERATED = 64  # assignments up to which enumeration is an oracle too
_SHRINK_S = 30


@dataclass
class Findings:
    """The cases found, at most one for each solver when fuzzing, and how much was tried."""

    cases: list[Case] = field(default_factory=list)
    systems: int = 0
    seconds: float = 0.0  # without starting workers and shrinking
    answered: Counter[str] = field(default_factory=Counter)


def fuzz(
    solvers: Sequence[str] = tuple(registry.SOLVERS),
    *,
    seconds: float | None = 10,
    examples: int | None = None,
    seed: int = 0,
    out: PathLike | None = None,
    timeout: float = 5,
    memory: int = 2048,
    strategy: st.SearchStrategy[System] | None = None,
) -> Findings:
    """Search for wrong answers, crashes and hangs, for so many seconds or drawn examples.

    Each example is tried with two of its relatives. Cases are shrunk, and saved under `out`.
    """
    if seconds is None and examples is None:
        raise InputError("give seconds or examples, or the search would never end")
    if out is not None:
        make_folder(Path(out))
    with _trial(solvers, Limits(timeout, memory)) as trial:
        started, random = time.monotonic(), Random(seed)
        for drawn, system in enumerate(
            _draw(strategies.systems() if strategy is None else strategy, seed), 1
        ):
            trial.attack(system, random)
            trial.findings.seconds = time.monotonic() - started
            if (
                not trial.active
                or drawn == examples
                or trial.findings.seconds >= (seconds or float("inf"))
            ):
                break
        cases = [
            shrunk(c, trial.workers[c.solver], trial.limits, _SHRINK_S)
            for c in trial.findings.cases
        ]
    trial.findings.cases = cases if out is None else [save(case, Path(out)) for case in cases]
    return trial.findings


def replay(
    paths: Sequence[PathLike], solvers: Sequence[str], timeout: float, memory: int
) -> Findings:
    """Try saved cases, or the `.dc` files in folders, for every goal."""
    files = [f for p in map(Path, paths) for f in (sorted(p.rglob("*.dc")) if p.is_dir() else [p])]
    if not files:
        raise InputError(f"{paths[0]}: holds no .dc files to replay")
    systems, cases = [read(file) for file in files], []
    with _trial(solvers, Limits(timeout, memory)) as trial:
        started = time.monotonic()
        for file, system in zip(files, systems, strict=True):
            trial.findings.cases, trial.active = [], list(trial.workers)
            trial.findings.systems += 1
            for goal in GOALS:
                trial.ask(system, goal)
            cases += [replace(case, path=file) for case in trial.findings.cases]
    return replace(trial.findings, cases=cases, seconds=time.monotonic() - started)


class _Trial:
    def __init__(self, workers: dict[str, Worker], limits: Limits) -> None:
        self.workers, self.limits = workers, limits
        self.active = list(workers)
        self.findings = Findings()

    def attack(self, system: System, random: Random) -> None:
        self.findings.systems += 1
        before = self.ask(system, "greatest")
        if random.random() < 0.25:
            self.ask(system, random.choice(["least", "any"]))
        for relation in random.sample(RELATIONS, 2):
            relative = relation(system, random)
            self.findings.systems += 1
            for solver, new in self.ask(relative.system, relative.goal).items():
                if solver in before and not relative.holds(before[solver], new):
                    fault = Fault("relation", f"its answer does not follow '{relation.__name__}'")
                    self._convict(solver, relative.system, relative.goal, fault)

    def ask(self, system: System, goal: str) -> dict[str, Answer]:
        """The answers of the solvers that are not caught on this system."""
        evidence, answers = Evidence(system), {}
        enumerable = goal != "any" and assignments(system) <= _ENUMERATED
        truth = by_enumeration(system, goal) if enumerable else None
        for solver in list(self.active):
            result = self.workers[solver].run(system, goal, self.limits).result
            fault = failure(result) or evidence.fault(result, goal)
            if result.status in ANSWERS:
                self.findings.answered[solver] += 1
                if fault is None and enumerable and _answer(result) != truth:
                    fault = Fault("enumeration", f"trying every assignment gives {truth}")
                if fault is None:
                    answers[solver] = _answer(result)
            if fault is not None:
                self._convict(solver, system, goal, fault)
        return answers

    def _convict(self, solver: str, system: System, goal: str, fault: Fault) -> None:
        self.active.remove(solver)
        self.findings.cases.append(Case(solver, goal, system, *fault))


def _answer(result: Result) -> Answer:
    return (
        dict(result.solution.items())
        if result.status == "feasible" and result.solution is not None
        else None
    )


@contextmanager
def _trial(solvers: Sequence[str], limits: Limits) -> Iterator[_Trial]:
    names = [solvers] if isinstance(solvers, str) else list(dict.fromkeys(solvers))
    for name in names:
        registry.validate(name)
    with ExitStack() as stack:
        workers = {name: stack.enter_context(Worker(name, warm_up=False)) for name in names}
        for worker in workers.values():
            worker.start()
        yield _Trial(workers, limits)


def _draw(strategy: st.SearchStrategy[System], seed: int) -> Iterator[System]:
    """Hypothesis only generates. Shrinking is ours, since it must also serve `bench`, and must
    bound the time that it spends on a solver that hangs."""
    batch: list[System] = []
    settings = hypothesis.settings(
        max_examples=_BATCH,
        phases=[hypothesis.Phase.generate],
        database=None,
        deadline=None,
        derandomize=False,
        suppress_health_check=list(hypothesis.HealthCheck),  # type: ignore[arg-type]
    )
    for number in count():

        @hypothesis.seed(f"{seed} {number}")
        @settings
        @hypothesis.given(strategy)
        def collect(system: System) -> None:
            batch.append(system)

        collect()
        yield from batch
        batch.clear()
