"""Times the solvers that meet on an instance, by the rules in docs/benchmarking.md.

A solver gets the instance that the user asked for, and besides that only the warm-up. Nothing
that happens in the warm-up becomes the result of a run.
"""

import time
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from statistics import median_low

from ...generators import generate
from ...solvers import Status, System
from ...solvers.model.result import ANSWERS
from ...solvers.plugins.naming import Kind
from .limits import AT_A_LIMIT, Limits
from .messages import REPEATABLE_S, Call, Timing
from .worker import Run, Worker

# A call that takes less than this is repeated until the calls together take this long, since a cold
# start would otherwise decide its time. The number of calls stays within the two bounds below,
# unless the budget runs out first.
MEASURABLE_S = 0.02
FEWEST_CALLS, MOST_CALLS = 3, 100
# The wall-clock time after which a solver's repeats stop, which includes preparing a copy of the
# system for each call. It is five times as long until there have been FEWEST_CALLS calls.
_REPEAT_BUDGET_S = 0.2
# A `pipe:` program's calls must add up to this many times as much. It has only the noisier wall
# clock, and its new process costs far more than these calls.
_MORE_FOR_A_PIPE = 6
# A first call is far slower than its repeats if it takes this many times as long, and also this
# many seconds longer. Cold caches and page faults alone stay below that.
FAR_SLOWER, LEAST_GAIN_S = 5, 0.001
_CONFIRMATIONS = 2  # how many new workers must show the slow first call again, to rule out noise
_JIT_S, _JIT_CALLS = 1.5, 200  # the warm-up of a `pipe:` program ends at the first of these limits
_LIBRARIES_MB = 256  # the extra memory of the first warm-up call, for what the solver imports
TINY = Call(System([("x", "y", -1), ("y", "z", 1)], [0, 1]), "greatest")
# Our solvers keep nothing from call to call, and the other two kinds start anew for each call.
_WITHOUT_CACHE = (Kind.BUILT_IN, Kind.PROGRAM, Kind.SMTLIB)
_STOPPED = (*AT_A_LIMIT, Status.ERROR)


class TimedRun:
    """The calls of one solver on one instance, which begin with the timed call `first`.

    Attributes:
        run: The result of the latest call, with every other answer that is to be judged.
        timings: The timings whose median is the run's time.
        first_calls_only: Whether the repeats were far faster, so that `timings` leaves them out.
    """

    def __init__(self, first: Run, is_pipe: bool = False) -> None:
        self.run = first
        self.timings = [first.timing] if first.timing else []
        self.first_calls_only = False
        self._spent_s = 0.0
        self._factor = _MORE_FOR_A_PIPE if is_pipe else 1

    def falls_short_of(self, enough_s: float) -> bool:
        """Return whether the calls so far took less than this, and there is time for another."""
        if self.run.result.status not in ANSWERS or self.run.leaks:
            return False
        if self.timings[0].unhindered_s >= enough_s:
            return False
        if len(self.timings) < FEWEST_CALLS:
            return self._spent_s < 5 * _REPEAT_BUDGET_S
        has_time = len(self.timings) < MOST_CALLS and self._spent_s < _REPEAT_BUDGET_S
        measured_s = sum(each.unhindered_s for each in self.timings)
        return has_time and measured_s < self._factor * enough_s

    def repeat(self, worker: Worker, call: Call, limits: Limits) -> None:
        started = time.monotonic()
        again = worker.repeat(call, limits)
        self._spent_s += time.monotonic() - started
        self.timings += [again.timing] if again.timing else []
        self.add_answers(again)

    def add_answers(self, later: Run) -> None:
        """Take in a later call on the same instance. A failure of that call becomes the result."""
        known = self.run.others if later.result is self.run.result else self.run.results
        peak_mb = max(filter(None, (self.run.peak_mb, later.peak_mb)), default=self.run.peak_mb)
        self.run = later._replace(
            others=[*known, *later.others], peak_mb=peak_mb, earlier=self.run.earlier
        )


def time_in_turns(timers: Sequence["Timer"], call: Call, digest: str) -> list[TimedRun]:
    """Time each solver on a process that has not seen the instance with this digest.

    While any solver's calls are too short to measure, the solvers take turns, one call each, so
    that all of them meet the same state of the machine. A solver that is somewhat slower joins in.
    Otherwise two similar solvers could be measured differently, one cold and the other warm.
    """
    runs = {
        timer: TimedRun(timer.first_call(call, digest), timer.worker.is_pipe) for timer in timers
    }
    _repeat_in_turns(runs, call)
    for timer, timed in runs.items():
        timer.discount_a_cache(timed, call, digest)
    return list(runs.values())


def _repeat_in_turns(runs: dict["Timer", TimedRun], call: Call) -> None:
    while any(timed.falls_short_of(MEASURABLE_S) for timed in runs.values()):
        for timer, timed in runs.items():
            if timed.falls_short_of(REPEATABLE_S):
                timed.repeat(timer.worker, call, timer.limits)


class Timer:
    """Times the solver of `worker`, and decides when it needs a new process or a warm-up."""

    def __init__(self, worker: Worker, limits: Limits) -> None:
        self.worker = worker
        self.limits = limits
        self._seen: set[str] = set()  # the digests of the instances that the process was given
        self._warms_up = not worker.solver.is_built_in  # a built-in solver warms up as it loads
        name = worker.solver.parsed
        self._may_cache = name is None or name.kind not in _WITHOUT_CACHE

    def first_call(self, call: Call, digest: str) -> Run:
        """Time one call, on a process that has not seen the instance with this digest."""
        if digest in self._seen:
            self.worker.stop()
        self._warm_up_if_new()
        self._seen.add(digest)
        run = self.worker.run(call, self.limits, timed=True)
        if run.compiled and run.result.status in ANSWERS:
            # Compiling disturbs a call even though the clock stops, so the call is made again.
            again = self.worker.run(call, self.limits, timed=True, may_compile=False)
            return again._replace(others=[*run.results, *again.others])
        return run

    def discount_a_cache(self, timed: TimedRun, call: Call, digest: str) -> None:
        """Keep only first calls in `timed`, if new processes confirm that they are far slower."""
        if not self._may_cache or timed.run.result.status not in ANSWERS:
            return
        threshold_s = _far_slower_than(median(timed.timings).seconds)
        first_calls = timed.timings[:1]
        while first_calls[-1].unhindered_s > threshold_s:
            if len(first_calls) > _CONFIRMATIONS:
                timed.timings = first_calls
                timed.first_calls_only = True
                return
            timed.add_answers(again := self.first_call(call, digest))
            if again.timing is None or again.result.status not in ANSWERS:
                return
            first_calls.append(again.timing)

    @cached_property
    def tiny_run(self) -> TimedRun | None:
        """A timed run on `TINY`, which shows a call's fixed cost, or None if the warm-up failed."""
        if not self._warms_up and not self.worker.solver.is_built_in:
            return None
        self._warm_up_if_new()
        timed = TimedRun(self.worker.run(TINY, self.limits, timed=True, may_compile=False))
        _repeat_in_turns({self: timed}, TINY)
        return timed

    def _warm_up_if_new(self) -> None:
        """Give a new process its first calls, in which a solver may compile or import.

        A solver that crashes or exceeds a limit in those calls gets no warm-up from then on.
        """
        if not self.worker.is_fresh:
            return
        self._seen.clear()
        if self._warms_up and not self._survives_warm_up():
            self._warms_up = False
            self.worker.stop()

    def _survives_warm_up(self) -> bool:
        with_libraries = replace(self.limits, memory=self.limits.memory + _LIBRARIES_MB)
        run = self.worker.run(TINY, with_libraries)
        until = time.monotonic() + _JIT_S
        # A virtual machine such as Java's compiles a function only after it has run many times.
        for seed in range(_JIT_CALLS if self.worker.is_pipe else 0):
            if run.result.status in _STOPPED or time.monotonic() > until:
                break
            made = generate("random", 300, 16, seed, feasible=seed % 4 > 0, spacing="uneven")
            run = self.worker.run(Call(made.system, "greatest"), self.limits)
        return run.result.status not in _STOPPED


def median(timings: Sequence[Timing]) -> Timing:
    """Return the timing with the median time, or the faster of the two in the middle.

    Its processor time is the median of the processor times, or None if any of them is unknown.
    """
    middle = sorted(timings, key=lambda each: each.seconds)[(len(timings) - 1) // 2]
    known = [each.cpu_seconds for each in timings if each.cpu_seconds is not None]
    return middle._replace(cpu_seconds=median_low(known) if len(known) == len(timings) else None)


def _far_slower_than(seconds: float) -> float:
    return max(FAR_SLOWER * seconds, seconds + LEAST_GAIN_S)
