"""Starts a solver's worker process, sends it systems, and enforces the limits.

A worker that exceeds a limit is killed, together with its children. This module runs in the
harness, and `worker_process` is the code at the other end of the connection.
"""

import os
import pickle
import sys
import threading
import time
from collections import deque
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import cloudpickle

from ...generators import generate
from ...solvers import InputError, Result, Status, System, registry
from ...solvers.model.result import ANSWERS
from ...solvers.model.solution import Solution
from ...solvers.plugins.failures import describe_exception, exit_status, last_output
from ...solvers.plugins.naming import Kind
from . import memory
from .limits import MB, Limits
from .messages import Loaded, Reply, Request, Setup, Timing
from .server import WorkerProcess
from .stopwatch import SharedState

_POLL_S = 0.02  # the interval at which time and memory are checked
_GRACE_S = 0.25  # a solver that is late by less than this times out, but keeps its warm process
# The limit on work that is off the clock: imports, compiling, and sending or preparing an instance.
_HARNESS_WORK_S = 600
_IMPORT_S = 60  # the limit on loading a user's solver
_JIT_S, _JIT_CALLS = 1.5, 200  # the warm-up of a `pipe:` program ends at the first of these limits
_LIBRARIES_MB = 256  # the extra memory of the first warm-up call, for what the solver imports
_HISTORY_SIZE = 5_000_000  # the limit on `Worker.history`, where each call counts as n + m + 100
_OUTPUT_BYTES = 2**24  # the file of a solver's output is cut to its end once it exceeds this size
_TINY_SYSTEM = System([("x", "y", -1), ("y", "z", 1)], [0, 1])


class Call(NamedTuple):
    system: System
    goal: str


class Run(NamedTuple):
    """The outcome of `Worker.run`."""

    result: Result
    timing: Timing | None = None  # None if the run hit a limit or the process died
    peak_mb: float | None = None  # the most memory that the solver added
    others: Sequence[Result] = ()  # the differing results of repeated calls, to be judged too


class Worker:
    """A solver in a process of its own. The process starts on first use, and again after a kill.

    `history` holds the latest calls that were sent to the current process, or to the last process
    if none is running. It serves to reproduce a failure that depends on earlier calls.
    """

    def __init__(self, solver: registry.Choice, threads: int = 1) -> None:
        self.solver = solver
        self._threads = threads
        self.loaded: set[Path] = set()  # the user's files that were loaded with the solver
        self.history: deque[Call] = deque()
        self.is_pipe = solver.parsed is not None and solver.parsed.kind == Kind.PIPE
        self._needs_warm_up = not solver.is_built_in  # a built-in solver warms up as it loads
        self._fixed_cost: float | None = None
        self._fixed_cost_measured = False
        self._process: WorkerProcess | None = None
        self._system: System | None = None  # the system that the process already holds
        self._lock = threading.Lock()
        self._closed = False

    def start(self) -> None:
        """Start the process unless it is running. Raise InputError if the solver cannot load."""
        if self._process is not None:
            return
        name = f"solver {self.solver.name}"
        try:
            pickled = cloudpickle.dumps(self.solver)
        except Exception as error:
            raise InputError(
                f"{name}: cannot be sent to a worker: {describe_exception(error)}"
            ) from None
        self._spawn()
        try:
            search_path = [*map(os.path.abspath, sys.path)] if callable(self.solver.use) else []
            self._connection.send(Setup(pickled, search_path))
            wait_s = _HARNESS_WORK_S if self.solver.is_built_in else _IMPORT_S
            if self._connection.poll(wait_s):
                reply = self._connection.recv()
            else:
                reply = Loaded(set(), f"{name}: loading it did not finish in {wait_s} s")
        except (EOFError, OSError):
            reply = Loaded(set(), f"{name}: loading it failed: {self._crash_result().message}")
        if reply.error is not None:
            self._stop()
            raise InputError(reply.error)
        self.loaded = reply.files

    def run(self, system: System, goal: str, limits: Limits, timed: bool = False) -> Run:
        """Solve a system under the limits. A crash or an exceeded limit becomes the result.

        If `timed` is set, a user's solver is warmed up first, and a call that is too short to
        measure is repeated.
        """
        self.start()
        if timed and self._needs_warm_up and self._cold and (timed_out := self._warm_up(limits)):
            return timed_out
        self.start()  # the warm-up may have ended the process
        return self._run(system, goal, limits, timed)

    def fixed_cost(self, limits: Limits) -> float | None:
        """Return the seconds that the solver takes on a tiny system, which is its cost per call.

        The time is measured only once. It is None if that run hit a limit or the process died.
        """
        if not self._fixed_cost_measured:
            timing = self.run(_TINY_SYSTEM, "greatest", limits, timed=True).timing
            self._fixed_cost = None if timing is None else timing.seconds
            self._fixed_cost_measured = True
        return self._fixed_cost

    def restart(self) -> None:
        """Kill the process, so that the next call starts a new one."""
        self._stop()

    def close(self) -> None:
        """Kill the process for good. Any thread may call this method."""
        self._closed = True
        self._stop()

    def __enter__(self) -> "Worker":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _warm_up(self, limits: Limits) -> Run | None:
        """Make the first calls, in which a solver may compile or import, under the user's limits.

        If even the tiny system times out, return that run, to stand as the outcome of the real run.
        Otherwise return None.
        """
        with_libraries = replace(limits, memory=limits.memory + _LIBRARIES_MB)
        run = self._run(_TINY_SYSTEM, "greatest", with_libraries, False)
        if run.result.status == Status.TIMEOUT:
            self._needs_warm_up = False
            run.result.message += ", even to the tiny system that warms it up"
            return run
        until = time.monotonic() + _JIT_S
        # A virtual machine such as Java's compiles a function only after it has run many times.
        for number in range(_JIT_CALLS if self.is_pipe else 0):
            if self._process is None or time.monotonic() > until:
                break
            system = generate("random", 300, 16, number, feasible=number % 4 > 0, spacing="uneven")
            self._run(system.system, "greatest", limits, False)
        # If the warm-up ended the process, the processes that replace it are not warmed up.
        self._needs_warm_up = self._process is not None
        self._cold = False
        return None

    def _remember(self, call: Call) -> None:
        def size(call: Call) -> int:
            return call.system.n + call.system.m + 100

        self.history.append(call)
        self._history_size += size(call)
        while self._history_size > _HISTORY_SIZE and len(self.history) > 2:
            self._history_size -= size(self.history.popleft())

    def _spawn(self) -> None:
        """Have a fork server start the worker process."""
        with self._lock:
            if self._closed:
                raise RuntimeError("the worker is closed")
            self._process = process = WorkerProcess(_to_preload(self.solver), self._threads)
        process.await_start()
        self._scratch, self._connection = process.scratch, process.connection
        self._shared = SharedState(process.scratch / "state")
        self._cold = True  # this process has not been warmed up
        self._history_size = 0
        self.history.clear()

    def _stop(self) -> int | None:
        with self._lock:
            process, self._process, self._system = self._process, None, None
            return process.kill() if process else None

    def _run(self, system: System, goal: str, limits: Limits, timed: bool) -> Run:
        payload = None if system is self._system else pickle.dumps(system, pickle.HIGHEST_PROTOCOL)
        self._remember(Call(system, goal))
        try:
            os.truncate(self._scratch / "output", 0)
            self._connection.send(Request(payload, goal, limits.threads, timed))
            self._system = system
            reply, growth = self._await_reply(limits)
        except (EOFError, OSError, pickle.UnpicklingError, ImportError):
            reply, growth = self._crash_result(), 0
        except BaseException:
            self._stop()
            raise
        if isinstance(reply, Result):  # the worker did not reply: it died or exceeded a limit
            reply.details = reply.details or last_output(self._scratch / "output")
            self._stop()
            return Run(reply, None, growth / MB if growth else None)

        answers, timing = reply
        output = last_output(self._scratch / "output")
        for result, levels in answers:
            result.details = f"{result.details}{output}"
            if levels is not None:
                result.solution = Solution(system, levels)
        # If any of the repeated calls failed, that failure comes first and is the run's result.
        results = sorted((answer.result for answer in answers), key=lambda r: r.status in ANSWERS)
        peak_mb = max(growth, timing.growth) / MB
        if peak_mb > limits.memory or results[0].status == Status.MEMOUT:
            self._stop()
            return Run(
                _over_memory(limits) if peak_mb > limits.memory else results[0], None, peak_mb
            )
        if self.is_pipe and results[0].status == Status.ERROR:
            self._stop()  # the program has been ended, and its replacement must be warmed up
        if timing.seconds > limits.timeout:
            return Run(_over_time(limits), None, peak_mb)
        return Run(results[0], timing, peak_mb, results[1:])

    def _await_reply(self, limits: Limits) -> tuple[Reply | Result, float]:
        """Wait for the worker's reply, checking the limits meanwhile.

        Return the reply, or a result that says which limit was exceeded, and the most bytes that
        the solver was seen to add. Raise EOFError if the worker dies.
        """
        switches, switched_at = None, time.monotonic()
        growth = 0.0
        while not self._connection.poll(_POLL_S):
            if self._process is None or not self._process.is_alive():
                raise EOFError  # the pipe may never close, if a child of the worker holds it open
            now, reading = time.monotonic(), self._shared.read()
            if reading.switches != switches:
                switches, switched_at = reading.switches, now
            if reading.switches % 2:  # the solver's clock is running
                resident = memory.resident(self._process.pid)
                if self._shared.read() == reading:  # and did not pause while memory was read
                    growth = max(growth, resident - reading.baseline)
                    if now - reading.started_at > limits.timeout + _GRACE_S:
                        return _over_time(limits), growth
            elif now - switched_at > _HARNESS_WORK_S:
                message = f"compiling or preparing the input did not finish in {_HARNESS_WORK_S} s"
                return Result(Status.TIMEOUT, message=message), growth
            if growth > limits.memory * MB:
                return _over_memory(limits), growth
            if (output := self._scratch / "output").stat().st_size > _OUTPUT_BYTES:
                output.write_text(last_output(output, "(cut)"))
        return self._connection.recv(), growth

    def _crash_result(self) -> Result:
        """Return the result for a worker that died, with its exit status and last printed line."""
        whole_output = last_output(self._scratch / "output")
        code = self._stop()
        # Leave out the dump that `faulthandler` prints, and the heading that `last_output` adds.
        output = whole_output.partition("Fatal Python error")[0]
        lines = output.strip().splitlines()[1:]
        message = f"the process ended: {exit_status(code)}"
        if lines:
            message += f": {lines[-1][:200]}"
        return Result(
            Status.ERROR,
            message=message,
            details=f"Exit status: {exit_status(code)}\n{whole_output}",
        )


def _to_preload(solver: registry.Choice) -> str:
    """Return the name of the built-in solver that the fork server should have loaded, or "".

    A user's Python function gets the default solver, since it may use Numba or call `solve`.
    """
    name = solver.parsed
    if name is None or name.kind in (Kind.FILE, Kind.MODULE):
        return registry.DEFAULT
    return name.place if name.kind == Kind.BUILT_IN else ""


def _over_time(limits: Limits) -> Result:
    return Result(Status.TIMEOUT, message=f"no answer in {limits.timeout:g} s")


def _over_memory(limits: Limits) -> Result:
    return Result(Status.MEMOUT, message=f"more than {limits.memory} MB")
