"""Makes the timed runs of one solver, by the rules in docs/benchmarking.md.

The solver gets the instance that the user asked for, and besides that only the warm-up. Nothing
that happens in the warm-up becomes the result of a run.
"""

import time
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from ...generators import generate
from ...solvers import Status, System
from ...solvers.model.result import ANSWERS
from ...solvers.plugins.naming import Kind
from .limits import Limits
from .messages import Call, Timing
from .worker import Run, Worker

# A first call is far slower than its repeats if it takes this many times as long, and also this
# many seconds longer. Cold caches and page faults alone stay below that.
FAR_SLOWER, LEAST_GAIN_S = 5, 0.001
_CONFIRMATIONS = 2  # how many new workers must show the slow first call again, to rule out noise
_JIT_S, _JIT_CALLS = 1.5, 200  # the warm-up of a `pipe:` program ends at the first of these limits
_LIBRARIES_MB = 256  # the extra memory of the first warm-up call, for what the solver imports
TINY = Call(System([("x", "y", -1), ("y", "z", 1)], [0, 1]), "greatest")
# Our solvers keep nothing from call to call, and the other two kinds start anew for each call.
_WITHOUT_CACHE = (Kind.BUILT_IN, Kind.PROGRAM, Kind.SMTLIB)
_STOPPED = (Status.TIMEOUT, Status.MEMOUT, Status.ERROR)


class TimedRun(NamedTuple):
    """A run, whose time is the median of `run.timings`."""

    run: Run
    first_calls_only: bool = False  # the repeats were far faster, and `run.timings` leaves them out


class Timer:
    """Times the solver of `worker`, and decides when it needs a new process or a warm-up."""

    def __init__(self, worker: Worker, limits: Limits) -> None:
        self.worker = worker
        self._limits = limits
        self._seen: set[str] = set()  # the digests of the instances that the process was given
        self._warms_up = not worker.solver.is_built_in  # a built-in solver warms up as it loads
        name = worker.solver.parsed
        self._may_cache = name is None or name.kind not in _WITHOUT_CACHE

    def time(self, call: Call, digest: str) -> TimedRun:
        """Time a call, on a process that has not seen the instance with this digest."""
        run = self._run_unseen(call, digest)
        if not self._may_cache or run.result.status not in ANSWERS:
            return TimedRun(run)
        threshold_s = _far_slower_than(median(run.timings).seconds)
        first_calls = [run.timings[0]]
        while first_calls[-1].unhindered_s > threshold_s:
            if len(first_calls) > _CONFIRMATIONS:
                return TimedRun(run._replace(timings=first_calls), first_calls_only=True)
            again = self._run_unseen(call, digest)
            if again.result.status not in ANSWERS:
                return TimedRun(_with_answers_of(again, run))
            run = _with_answers_of(run, again)
            first_calls.append(again.timings[0])
        return TimedRun(run)

    @cached_property
    def tiny_run(self) -> Run | None:
        """A timed run on `TINY`, which shows a call's fixed cost, or None if the warm-up failed."""
        if not self._warms_up and not self.worker.solver.is_built_in:
            return None
        self._warm_up_if_new()
        return self.worker.run(TINY, self._limits, timed=True, may_compile=False)

    def _run_unseen(self, call: Call, digest: str) -> Run:
        if digest in self._seen:
            self.worker.stop()
        self._warm_up_if_new()
        self._seen.add(digest)
        run = self.worker.run(call, self._limits, timed=True)
        if run.compiled and run.result.status in ANSWERS:
            # Compiling disturbs a call even though the clock stops, so the call is made again.
            again = self.worker.run(call, self._limits, timed=True, may_compile=False)
            return _with_answers_of(again, run)
        return run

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
        with_libraries = replace(self._limits, memory=self._limits.memory + _LIBRARIES_MB)
        run = self.worker.run(TINY, with_libraries)
        until = time.monotonic() + _JIT_S
        # A virtual machine such as Java's compiles a function only after it has run many times.
        for seed in range(_JIT_CALLS if self.worker.is_pipe else 0):
            if run.result.status in _STOPPED or time.monotonic() > until:
                break
            made = generate("random", 300, 16, seed, feasible=seed % 4 > 0, spacing="uneven")
            run = self.worker.run(Call(made.system, "greatest"), self._limits)
        return run.result.status not in _STOPPED


def median(timings: Sequence[Timing]) -> Timing:
    """Return the timing with the median time, or the faster of the two in the middle."""
    return sorted(timings, key=lambda each: each.seconds)[(len(timings) - 1) // 2]


def _far_slower_than(seconds: float) -> float:
    return max(FAR_SLOWER * seconds, seconds + LEAST_GAIN_S)


def _with_answers_of(run: Run, other: Run) -> Run:
    """Return `run` with the answers of another run on the same instance, which are judged too."""
    return run._replace(others=[*run.others, *other.results])
