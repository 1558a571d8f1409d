"""Running solvers on the systems of a search, judging their answers and recording failures."""

import time
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from operator import ge
from pathlib import Path
from random import Random

from numba.core import event

from ...generators.patterns.depths import Depths
from ...solvers import Status, System
from ...solvers.model.result import ANSWERS
from ...solvers.model.system import columns_of, system_of
from ..isolation import require_workers
from ..isolation.limits import AT_A_LIMIT, Limits
from ..isolation.messages import Call
from ..isolation.parcel import pack
from ..isolation.worker import Run, Worker
from ..judging.case_files import SavedCase
from ..judging.cases import case_of
from ..judging.evidence import Evidence
from ..judging.failures import OVER_A_LIMIT, Failure, Scenario
from ..judging.investigation import investigate
from ..judging.recurrence import TRIES_S, tries_of
from ..judging.smallness import is_small
from ..labels import sizes
from ..suites.roster import Roster, SolverLike, refuse_missing
from .findings import Findings, Sizes
from .slowness import FAR_SLOWER, SlowCall, time_of_ordered

_SHRINK_S = 30  # the seconds to spend on shrinking each case
# A time-out on a system that is not small is never a failure, so a search does not wait long. Such
# a system gets a share of the time limit that grows with n + m, up to about _FULL_SIZE.
_LEAST_SHARE, _MOST_SHARE, _FULL_SIZE = 0.04, 0.4, 20_000
_START_UP_FACTOR = 5  # it also gets this many times the solver's time on a small system
_TIME_OUTS_TO_SPARE = 2  # a solver is spared a system after so many on smaller ones of its stream
_FREE_TIME_OUTS = 4  # so many time-outs of each solver take no time from the search
_OTHER_GOAL = 0.2  # the share of drawn systems that get a goal other than the first
_LEAKS = (
    "it may leak memory: its calls left more than {:,} MB behind, so its process was started anew"
)

Task = tuple[Evidence, str, Limits]  # a system, the goal, and the limits of the call


class Trial:
    """The state of one search: a worker for each solver, and the findings so far.

    `goals` are those that the solvers claim to meet. `active` lists the solvers that have not
    failed. With `is_search`, failures and slow calls are investigated. A replay has no need of
    that.
    """

    def __init__(
        self, workers: dict[str, Worker], limits: Limits, goals: tuple[str, ...], is_search: bool
    ) -> None:
        self.workers, self.limits, self.goals = workers, limits, goals
        self.active = list(workers)
        self.findings = Findings(
            largest=dict.fromkeys(workers, Sizes()), deepest=dict.fromkeys(workers, Depths())
        )
        self.slow_calls: dict[str, SlowCall] = {}  # by solver, its first that is far too slow
        self.deep_limit_s = _MOST_SHARE * limits.timeout
        self.compiling = event.TimingListener()  # times the compiling of our own judge
        self._is_search = is_search
        self._small_call_s = dict.fromkeys(workers, 0.0)  # the latest time on a small system
        # By solver and stream, the `_extent` of each system that was too large for it to finish.
        self._unfinished: dict[tuple[str, Hashable], list[tuple[int, ...]]] = defaultdict(list)
        self._time_outs = dict.fromkeys(workers, 0)
        self._left_out_s = 0.0
        self._is_warm = False  # whether the solvers have had their first drawn system

    def clock(self) -> float:
        """Return the seconds, without compiling, first calls, a few time-outs and shrinking."""
        compiling_s = self.compiling.duration if self.compiling.done else 0
        return time.monotonic() - self._left_out_s - compiling_s

    def goal_for(self, random: Random) -> str:
        first, *others = self.goals
        return random.choice(others) if others and random.random() < _OTHER_GOAL else first

    def try_drawn(self, calls: list[Call], stream: Hashable) -> None:
        """Make some calls of the search. A solver that exceeds a limit is spared the rest."""
        started = self.clock()
        judged = [(Evidence(system), goal) for system, goal in calls]
        for solver in list(self.active):
            unfinished = self._unfinished[solver, stream]
            tasks = [
                (evidence, goal, self._limits_for(solver, evidence.system))
                for evidence, goal in judged
                if self._is_within_reach(solver, evidence.system, unfinished)
            ]
            self._ask_and_note_slowness(solver, tasks, unfinished)
        if not self._is_warm:  # The first call may compile the solver, so its time is left out.
            self._left_out_s += self.clock() - started
            self._is_warm = True

    def try_deep(
        self, solver: str, evidence: Evidence, goal: str, is_expected_to_end: bool
    ) -> Run | None:
        """Make one call on a deep system. One that is expected to end is given time for that."""
        limits = self._limits_for(solver, evidence.system)
        if is_expected_to_end:
            limits = replace(limits, timeout=max(limits.timeout, self.deep_limit_s))
        return self._ask_and_note_slowness(solver, [(evidence, goal, limits)], [])

    def try_every_goal(self, system: System) -> None:
        self.findings.systems += 1
        evidence = Evidence(system)
        for goal in self.goals:
            for solver in list(self.active):
                self._ask_and_note_slowness(solver, [(evidence, goal, self.limits)], [])

    def replay(self, saved: SavedCase) -> None:
        """Repeat the calls of the case's `.replay` file, if any, and then try every goal."""
        if (scenario := saved.scenario) is not None:
            goal = scenario.goal if scenario.goal in self.goals else self.goals[0]
            for solver in list(self.active):
                self._replay_on(solver, replace(scenario, goal=goal), saved.path)
        answered = self.findings.answered.copy()
        self.try_every_goal(saved.system)
        for solver in self.active:
            if self.findings.answered[solver] == answered[solver]:
                self.findings.caution(
                    solver, f"{saved.path} got no answer, so its fault may remain"
                )

    def _replay_on(self, solver: str, scenario: Scenario, path: Path) -> None:
        """Try the scenario of the case saved at `path`, and record a failure or a caution."""
        worker = self.workers[solver]
        worker.stop()
        passed = 0
        for fault in tries_of(worker, scenario, TRIES_S):
            if fault is None:
                passed += 1
                continue
            if fault.kind in OVER_A_LIMIT:
                self._over_a_limit(solver, Failure(scenario, fault))
            else:
                self._record(solver, Failure(scenario, fault))
            return
        if scenario.tries > 1:
            self.findings.caution(solver, f"{path} {_passed_tries(passed, scenario.tries)}")

    def _is_within_reach(
        self, solver: str, system: System, unfinished: list[tuple[int, ...]]
    ) -> bool:
        """Return False, and count the system as too slow, if smaller ones were not finished."""
        smaller = sum(all(map(ge, _extent(system), other)) for other in unfinished)
        if smaller >= _TIME_OUTS_TO_SPARE:
            self._too_slow(solver, system)
        return smaller < _TIME_OUTS_TO_SPARE

    def _limits_for(self, solver: str, system: System) -> Limits:
        if is_small(system):
            return self.limits
        share = min(_LEAST_SHARE + _MOST_SHARE * (system.n + system.m) / _FULL_SIZE, _MOST_SHARE)
        seconds = share * self.limits.timeout + _START_UP_FACTOR * self._small_call_s[solver]
        return replace(self.limits, timeout=min(seconds, self.limits.timeout))

    def _ask_and_note_slowness(
        self, solver: str, tasks: list[Task], unfinished: list[tuple[int, ...]]
    ) -> Run | None:
        """Do as `ask` does. A system that is too large to finish is added to `unfinished`."""
        runs = self.ask(solver, tasks)
        if not runs:
            return None
        run, (evidence, goal, limits) = runs[-1], tasks[len(runs) - 1]
        if run.result.status in AT_A_LIMIT and not is_small(evidence.system):
            unfinished.append(_extent(evidence.system))
            if run.result.status == Status.TIMEOUT and self._is_search:
                self._after_a_time_out(solver, (evidence, goal, limits))
        return run

    def _after_a_time_out(self, solver: str, task: Task) -> None:
        """Find out whether the solver is far slower than `ordered`, which may take a longer try."""
        evidence, goal, limits = task
        self._time_outs[solver] += 1
        started = self.clock() - limits.timeout
        if solver in self.active and solver not in self.slow_calls:
            call = Call(evidence.system, goal)
            ordered_s = time_of_ordered(call)
            needed_s = FAR_SLOWER * ordered_s
            if limits.timeout < needed_s <= self.limits.timeout:
                longer = replace(limits, timeout=needed_s)
                if self.ask(solver, [(evidence, goal, longer)])[-1].result.status == Status.TIMEOUT:
                    self.findings.too_slow[solver] -= 1  # it is the same system
                    limits = longer
            if needed_s <= limits.timeout:
                self.slow_calls[solver] = SlowCall(call, limits.timeout, ordered_s)
        if self._time_outs[solver] <= _FREE_TIME_OUTS:
            self._left_out_s += self.clock() - started

    def ask(self, solver: str, tasks: list[Task]) -> list[Run]:
        """Run a solver on each task, up to a first fault, and return the runs."""
        made = []
        calls = [(Call(evidence.system, goal), limits) for evidence, goal, limits in tasks]
        with closing(self.workers[solver].run_each(calls)) as runs:
            for run, (evidence, goal, _) in zip(runs, tasks, strict=True):
                made.append(run)
                self._count(solver, run, evidence.system)
                if run.timing and is_small(evidence.system):
                    self._small_call_s[solver] = run.timing.seconds
                if (fault := evidence.first_fault(run.results, goal)) is not None:
                    break
            else:
                return made
        scenario = Scenario(evidence.system, goal, self.limits)
        seen = Failure(replace(scenario, before=tuple(run.earlier)), fault)
        if fault.kind in OVER_A_LIMIT:
            self._over_a_limit(solver, seen)
        elif self._is_search:
            self._investigate(solver, seen)
        else:
            self._record(solver, Failure(scenario, fault))
        return made

    def _count(self, solver: str, run: Run, system: System) -> None:
        findings, status = self.findings, run.result.status
        if run.leaks:
            self.findings.caution(solver, _LEAKS.format(self.limits.memory))
        if status == Status.UNSUPPORTED:
            findings.unsupported[solver] += 1
        if status == Status.UNKNOWN:
            findings.unknown[solver] += 1
        if status in ANSWERS:
            findings.answered[solver] += 1
            findings.largest[solver] = findings.largest[solver].including(system)

    def _over_a_limit(self, solver: str, seen: Failure) -> None:
        """Record a failure if a limit is exceeded twice on a small system, or else "too slow"."""
        system, fault = seen.scenario.system, seen.fault
        if fault.kind == "hang" and self.workers[solver].is_pipe:
            hint = "does it flush each answer, with a line end?"
            seen = seen._replace(fault=fault._replace(message=f"{fault.message}; {hint}"))
        if is_small(system):
            if self._investigate(solver, seen):
                return
            self.findings.caution(solver, _not_repeated(seen))
        self._too_slow(solver, system)

    def _investigate(self, solver: str, seen: Failure) -> bool:
        """Investigate what was seen, record it if it is a failure, and return whether it is."""
        started = self.clock()  # It leaves out compiling, which must not be subtracted twice.
        confirmed = investigate(self.workers[solver], seen, _SHRINK_S, self._is_search)
        # The other tries count as search time, or time-outs that never recur could prolong it.
        if confirmed is not None:
            self._left_out_s += self.clock() - started
            self._record(solver, confirmed)
        return confirmed is not None

    def _too_slow(self, solver: str, system: System) -> None:
        """Count a system as too slow, and keep it if it is the smallest so far by n + m + k."""
        self.findings.too_slow[solver] += 1
        smallest = self.findings.too_slow_for.setdefault(solver, system)
        if sum(_extent(system)[:2]) < sum(_extent(smallest)[:2]):
            self.findings.too_slow_for[solver] = system

    def _record(self, solver: str, failure: Failure) -> None:
        """Record a failure, and give its solver no more systems."""
        self.active.remove(solver)
        case = case_of(failure, solver, self.workers[solver].solver, self.goals)
        self.findings.cases.append(case)


def call_on(system: System, goal: str) -> Call:
    """Return the call on a drawn system, which is mirrored if it is to be solved from below."""
    return Call(system_of(columns_of(system).mirrored()) if goal == "least" else system, goal)


def _passed_tries(made: int, wanted: int) -> str:
    """Return the caution for a case that may fail only at times, and passed `made` tries."""
    outcome = f"passed all {made:,} tries"
    if made < wanted:
        outcome = f"passed every try, but only {made:,} of {wanted:,} fitted into {TRIES_S} s"
    return f"{outcome}; a fault that shows only at times may remain"


def _not_repeated(seen: Failure) -> str:
    """Return the caution for a limit that was exceeded on a small system, but only once."""
    return (
        f"one call exceeded a limit ({seen.fault.message}) on a small system with "
        f"{sizes(seen.scenario.system)}, and we could not make that happen again; the machine may "
        "have been busy, or the solver may fail only at times"
    )


def _extent(system: System) -> tuple[int, ...]:
    """Return n + m, k and the span: the grid steps from the least value to the greatest."""
    return system.n + system.m, system.k, columns_of(system).sets.span


@contextmanager
def trial_of(
    solvers: SolverLike | Sequence[SolverLike],
    limits: Limits,
    goals: tuple[str, ...],
    command: str,
    is_search: bool = True,
) -> Iterator[Trial]:
    """Start a worker for each solver, yield a `Trial` of them, and stop the workers afterwards."""
    require_workers(command)
    roster = Roster(public=False)
    roster.add(solvers)
    for label, choice in roster.solvers.items():
        refuse_missing(label, choice)
    with ExitStack() as stack:
        workers = {x: stack.enter_context(Worker(pack(each))) for x, each in roster.solvers.items()}
        for worker in workers.values():
            worker.start()
        trial = Trial(workers, limits, goals, is_search)
        with event.install_listener("numba:compiler_lock", trial.compiling):
            yield trial
