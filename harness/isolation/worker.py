"""Sends systems to a solver in a worker process, and enforces the limits.

A worker that exceeds a limit is killed, together with its children. This module runs in the
harness, and `worker_process` is the code at the other end of the connection.
"""

import pickle
import signal
import threading
import time
from collections.abc import Generator, Iterable, Sequence
from contextlib import closing, suppress
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from ...solvers import InputError, Result, Status, System, registry
from ...solvers.model.result import ANSWERS
from ...solvers.model.solution import Solution
from ...solvers.plugins.failures import describe_exception, exit_status, output_tail
from ...solvers.plugins.naming import Kind
from . import memory
from .limits import MB, Limits
from .messages import Call, Loaded, Mishap, Reply, Request, Setup, Timing
from .parcel import Parcel
from .server import WorkerProcess

_POLL_S = 0.02  # the interval at which time and memory are checked
# A solver that is late by less than this, and by less than a quarter of its limit, times out but
# keeps its warm process.
_GRACE_S = 0.25
# The limit on work that is off the clock: imports, compiling, and sending or preparing an instance.
_HARNESS_WORK_S = 600
_IMPORT_S = 60  # the limit on loading a user's solver
_HISTORY_SIZE = 5_000_000  # the limit on the calls that are kept, each counted as n + m + 100
_NOT_BLAMED = "the solver is not to blame, and this run has no result"


class Run(NamedTuple):
    """The outcome of `Worker.run`."""

    result: Result
    others: Sequence[Result] = ()  # further answers to judge, such as one that came too late
    timing: Timing | None = None  # None if the call hit a limit or died
    peak_mb: float | None = None  # the most memory that the solver added
    compiled: bool = False  # whether the clock stopped while Numba compiled
    earlier: Iterable[Call] = ()  # the process's latest calls before this one; it can be read once
    leaks: bool = False  # whether the process was ended for the memory that its calls left behind

    @property
    def results(self) -> list[Result]:
        """All that is to be judged, with `result` last, so that a wrong answer outranks a limit."""
        return [*self.others, self.result]


class Worker:
    """A solver in a process of its own. The process starts on first use, and after each kill."""

    def __init__(self, parcel: Parcel, threads: int = 1, preload: bool = True) -> None:
        """Without `preload`, no kernels are loaded in advance, which suits a single call."""
        self.parcel = parcel
        self.solver = solver = parcel.choice
        self.files: set[Path] = set()  # the user's files that the solver consists of
        self.is_pipe = solver.parsed is not None and solver.parsed.kind == Kind.PIPE
        self._is_library = solver.parsed is not None and solver.parsed.kind == Kind.LIBRARY
        self._threads = threads
        self._preload = _built_in_to_preload(solver) if preload else ""
        self._process: WorkerProcess | None = None
        self._history: list[Call] = []  # the latest calls of the process
        self._history_size = 0
        self._latest: Result  # the result of the process's latest reply
        self._lock = threading.Lock()
        self._closed = False

    @property
    def is_fresh(self) -> bool:
        """Whether the next call will be the first of its process."""
        return self._process is None or not self._history

    def start(self) -> WorkerProcess:
        """Start the process unless it is running. Raise InputError if the solver cannot load."""
        with self._lock:
            if self._closed:
                raise RuntimeError("the worker is closed")
            if self._process is not None:
                return self._process
            self._process = process = WorkerProcess(
                self._preload, self._threads, self.solver.folder
            )
        self._history = []
        self._history_size = 0
        try:
            process.await_start()
            self.files = self._load_solver(process)
        except BaseException:
            self.stop()
            raise
        return process

    def run(self, call: Call, limits: Limits, timed: bool = False, may_compile: bool = True) -> Run:
        """Solve a system under the limits. A crash or an exceeded limit becomes the result.

        With `timed`, its memory is measured too, and a short call can then be repeated. With
        `may_compile`, the clock stops while Numba compiles. A failure of our own never becomes a
        result: it raises InputError if the machine lacks something, and RuntimeError if it is a
        bug.
        """
        (run,) = self.run_each([(call, limits)], timed, may_compile)
        return run

    def repeat(self, call: Call, limits: Limits) -> Run:
        """Make the latest call again. It must have been timed, and shorter than `REPEATABLE_S`.

        If the answer is the same as before, the run's result is the same object as before.
        """
        process = self.start()
        try:
            with suppress(OSError):  # a dead worker is reported when its reply is awaited
                process.connection.send([Request(b"", call.goal, limits, False, False)])
            return self._outcome(process, call.system, limits)
        except BaseException:  # the next reply would be out of step
            self.stop()
            raise

    def run_each(
        self, calls: Sequence[tuple[Call, Limits]], timed: bool = False, may_compile: bool = True
    ) -> Generator[Run, None, None]:
        """Yield a run for each call and its limits.

        The calls are sent together, so that the worker goes on solving while the caller judges.
        What the solver printed may then belong to a neighbouring call. The caller must not use the
        worker otherwise until it has closed this generator.
        """
        done = 0
        while done < len(calls):
            with closing(self._runs_of_one_process(calls[done:], timed, may_compile)) as runs:
                for run in runs:
                    done += 1
                    yield run

    def _runs_of_one_process(
        self, calls: Sequence[tuple[Call, Limits]], timed: bool, may_compile: bool
    ) -> Generator[Run, None, None]:
        """Yield a run for each call, up to the first that ends the process."""
        process = self.start()
        requests = []
        for (system, goal), limits in calls:
            pickled_system = pickle.dumps(system, pickle.HIGHEST_PROTOCOL)
            requests.append(Request(pickled_system, goal, limits, timed, may_compile))
        unanswered = len(requests)
        try:
            process.output.forget()
            with suppress(OSError):  # a dead worker is reported when its reply is awaited
                process.connection.send(requests)
            for call, limits in calls:
                earlier = islice(self._history, len(self._history))  # a copy would be slow
                self._remember(call)
                run = self._outcome(process, call.system, limits)
                unanswered -= 1
                yield run._replace(earlier=earlier)
                if self._process is None:
                    return
        finally:
            if unanswered:  # the next reply would be out of step
                self.stop()

    def _outcome(self, process: WorkerProcess, system: System, limits: Limits) -> Run:
        try:
            reply, growth = self._await_reply(process, limits)
        except (EOFError, OSError):
            if self._closed:
                raise RuntimeError("the worker is closed") from None
            return Run(self._crash_in_call(process))
        if isinstance(reply, Mishap):
            is_damaged = reply.is_bug and self._is_library and process.shared.read().switches > 0
            self.stop()
            if is_damaged:  # a stray write can break any object of ours, without a signal
                message = f"the process broke down after the library had run: {reply.cause}"
                return Run(Result(Status.ERROR, message=message, details=reply.traceback))
            if reply.is_bug:
                raise RuntimeError(f"fishburn failed in a worker; {_NOT_BLAMED}\n{reply.traceback}")
            raise InputError(f"cannot run {self.solver.name}: {reply.cause}; {_NOT_BLAMED}")
        output = _printed(process)
        if isinstance(reply, Result):  # the worker exceeded a limit, and did not reply
            reply.details = output
            self.stop()
            return Run(reply, peak_mb=growth / MB or None)
        if reply.answer:
            self._latest = _result(reply.answer, system, output)
        return self._within_limits(self._latest, reply, max(growth, reply.growth) / MB, limits)

    def stop(self, wait_s: float = 1) -> int | None:
        """Kill the process, so that the next call starts a new one. Return its exit code."""
        with self._lock:
            process, self._process = self._process, None
            return process.kill(wait_s) if process else None

    def close(self) -> None:
        """Kill the process for good. Any thread may call this method."""
        self._closed = True
        self.stop()

    def __enter__(self) -> "Worker":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _load_solver(self, process: WorkerProcess) -> set[Path]:
        """Have a new process load the solver, and return the files that it consists of."""
        name = f"solver {self.solver.name}"
        wait_s = _HARNESS_WORK_S if self.solver.is_built_in else _IMPORT_S
        try:
            process.connection.send(
                Setup(self.solver.name, self.parcel.data, self.parcel.search_path)
            )
            if not process.connection.poll(wait_s):
                raise InputError(f"{name}: loading it did not finish in {wait_s} s")
            reply: Loaded = process.connection.recv()
        except (EOFError, OSError):
            cause = _crash(process, self.stop(wait_s=_IMPORT_S)).message
            raise InputError(f"{name}: loading it failed: {cause}") from None
        if reply.error is not None:
            raise InputError(reply.error)
        return reply.files

    def _remember(self, call: Call) -> None:
        """Append a call to the history. Its older half is dropped whenever it grows too large."""
        self._history.append(call)
        self._history_size += _size(call)
        if self._history_size > _HISTORY_SIZE and len(self._history) > 2:
            self._history = self._history[len(self._history) // 2 :]
            self._history_size = sum(map(_size, self._history))

    def _await_reply(
        self, process: WorkerProcess, limits: Limits
    ) -> tuple[Reply | Mishap | Result, float]:
        """Wait for the worker's reply, checking the limits meanwhile.

        Return the reply, or a result that says which limit was exceeded, and the most bytes that
        the solver was seen to add. Raise EOFError if the worker dies.
        """
        switches, switched_at = None, time.monotonic()
        longest_s = limits.timeout + min(limits.timeout / 4, _GRACE_S)
        growth = 0.0
        while not process.connection.poll(_POLL_S):
            if not process.is_alive() and not process.connection.poll():
                raise EOFError  # the pipe may never close, if a child of the worker holds it open
            now, reading = time.monotonic(), process.shared.read()
            if reading.switches != switches:
                switches, switched_at = reading.switches, now
            if reading.switches % 2:  # the solver's clock is running
                resident = memory.resident(process.pid)
                if process.shared.read() == reading:  # and did not stop while memory was read
                    growth = max(growth, resident - reading.baseline)
                    if now - reading.started_at > longest_s:
                        return _over_time(limits), growth
            elif now - switched_at > _HARNESS_WORK_S:
                message = f"compiling or preparing the input did not finish in {_HARNESS_WORK_S} s"
                return Result(Status.TIMEOUT, message=message), growth
            if growth > limits.memory * MB:
                return _over_memory(limits), growth
        return process.connection.recv(), growth

    def _within_limits(self, result: Result, reply: Reply, peak_mb: float, limits: Limits) -> Run:
        """Return the run for a reply, which may show that a limit was exceeded after all."""
        is_late = reply.timing.seconds > limits.timeout
        is_too_large = peak_mb > limits.memory or result.status == Status.MEMOUT
        has_lost_its_program = self.is_pipe and result.status == Status.ERROR
        if is_too_large or has_lost_its_program or reply.leaks:
            self.stop()
        if is_too_large or is_late:
            # The run gets no time, but a wrong answer is wrong even if it comes late.
            answers = [result] if result.status in ANSWERS else []
            if result.status != Status.MEMOUT:
                result = _over_memory(limits) if is_too_large else _over_time(limits)
            return Run(result, answers, peak_mb=peak_mb)
        result.work = reply.timing.work
        return Run(result, (), reply.timing, peak_mb, reply.compiled, leaks=reply.leaks)

    def _crash_in_call(self, process: WorkerProcess) -> Result:
        """Return the result for a worker that died. Raise InputError if the solver did not kill it.

        A solver that damages memory can bring a crash after its call, or in a later one. But it has
        no part in a death before its first call, nor in a kill from outside while it is not
        running.
        """
        switches = process.shared.read().switches
        exit_code = self.stop(wait_s=_IMPORT_S)
        result = _crash(process, exit_code)
        if switches == 0 or (switches % 2 == 0 and exit_code == -signal.SIGKILL):
            raise InputError(f"cannot run {self.solver.name}: {result.message}; {_NOT_BLAMED}")
        return result


def _crash(process: WorkerProcess, exit_code: int | None) -> Result:
    """Return the result for a worker that died, with its exit status and last printed line."""
    output, status = _printed(process), exit_status(exit_code)
    # Leave out the dump that `faulthandler` prints, and the heading that `_printed` adds.
    lines = output.partition("Fatal Python error")[0].strip().splitlines()[1:]
    message = f"the process ended: {status}"
    if lines:
        message += f": {lines[-1][:200]}"
    return Result(Status.ERROR, message=message, details=f"Exit status: {status}\n{output}")


def _printed(process: WorkerProcess) -> str:
    return output_tail(process.output.tail(), "The end of its output")


def _result(pickled_answer: bytes, system: System, output: str) -> Result:
    """Return the result in a worker's `Answer`, with its solution and with what was printed."""
    try:
        result, levels = pickle.loads(pickled_answer)
    except (ImportError, AttributeError, pickle.UnpicklingError) as error:
        message = f"its answer cannot be read: {describe_exception(error)}"
        return Result(Status.ERROR, message=message, details=output)
    result.details += output
    if levels is not None:
        result.solution = Solution(system, levels)
    return result


def _built_in_to_preload(solver: registry.Choice) -> str:
    """Return the name of the built-in solver that the fork server should have loaded, or "".

    A user's Python function gets the default solver, since it may use Numba or call `solve`.
    """
    name = solver.parsed
    if name is None or name.kind in (Kind.FILE, Kind.MODULE):
        return registry.DEFAULT
    return name.place if name.kind == Kind.BUILT_IN else ""


def _size(call: Call) -> int:
    return call.system.n + call.system.m + 100


def _over_time(limits: Limits) -> Result:
    return Result(Status.TIMEOUT, message=f"no answer in {limits.timeout:g} s")


def _over_memory(limits: Limits) -> Result:
    return Result(Status.MEMOUT, message=f"more than {limits.memory} MB")
