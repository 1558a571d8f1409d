"""A solver in a process of its own, which is killed, children included, at its limits."""

import os
import pickle
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from multiprocessing import Pipe
from pathlib import Path
from typing import NamedTuple

import cloudpickle
import psutil

from ...solvers import InputError, Result, Status, System, registry
from ...solvers.model.result import ANSWERS
from ...solvers.model.solution import Solution
from ...solvers.plugins.failures import describe, exit_status, last_output
from . import guard, memory
from .limits import MB, Limits
from .messages import Loaded, Reply, Request, Setup, Timing
from .stopwatch import Dial

_POLL_S = 0.02
_GRACE_S = 0.25  # lets a solver that is only just late keep its warm process
_OUR_WORK_S = 600  # for imports and compilation, and for moving or preparing an instance
_IMPORT_S = _WARM_UP_S = 60  # for a user's solver
_FIXED_S = 5  # for a system of two constraints
_OUTPUT_BYTES = 2**24  # of a solver's output, past which the older part is dropped
_SMALL = System([("x", "y", -1), ("y", "z", 1)], [0, 1])
_THREAD_SETTINGS = ("OMP", "OPENBLAS", "MKL", "NUMBA")


class Run(NamedTuple):
    """`others` are the answers of repeated calls that differed from the first."""

    result: Result
    timing: Timing | None = None
    peak_mb: float | None = None
    others: Sequence[Result] = ()


class Worker:
    """Starts when first used, and again after each kill."""

    def __init__(self, solver: registry.Choice, threads: int = 1, warm_up: bool = True) -> None:
        self.solver, self._threads = solver, threads
        self.loaded: set[Path] = set()  # the user's files that loading the solver brought in
        self._warm_up = warm_up and not solver.is_built_in
        self._process: subprocess.Popen[bytes] | None = None
        self._system: System | None = None
        self._lock, self._closed = threading.Lock(), False

    def start(self) -> None:
        """Raises InputError if the solver cannot be loaded."""
        if self._process is not None:
            return
        name = f"solver {self.solver.name}"
        try:
            pickled = cloudpickle.dumps(self.solver)
        except Exception as error:
            raise InputError(f"{name}: cannot be sent to a worker: {describe(error)}") from None
        self._spawn()
        try:
            search_path = [*map(os.path.abspath, sys.path)] if callable(self.solver.use) else []
            self._connection.send(Setup(pickled, search_path))
            ready = self._connection.poll(_OUR_WORK_S if self.solver.is_built_in else _IMPORT_S)
            reply = self._connection.recv() if ready else Loaded(set(), f"{name}: loading it hangs")
        except (EOFError, OSError):
            reply = Loaded(set(), f"{name}: loading it failed: {self._death().message}")
        if reply.error is not None:
            self._stop()
            raise InputError(reply.error)
        self.loaded = reply.files

    def run(self, system: System, goal: str, limits: Limits, timed: bool = False) -> Run:
        """A run that is `timed` is repeated if it is too short to measure."""
        self.start()
        if self._warm_up and self._cold:  # a user's solver may compile on its first call
            self._run(_SMALL, "greatest", Limits(_WARM_UP_S, max(limits.memory, 2048)), False)
            self._warm_up, self._cold = self._process is not None, False  # not again if it died
            self.start()
        return self._run(system, goal, limits, timed)

    @cached_property
    def fixed_cost(self) -> float | None:
        """The time of a system so small that its size plays no part."""
        timing = self.run(_SMALL, "greatest", Limits(_FIXED_S), timed=True).timing
        return timing and timing.seconds

    def close(self) -> None:
        """Safe from any thread."""
        self._closed = True
        self._stop()

    def __enter__(self) -> "Worker":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _spawn(self) -> None:
        with self._lock:
            if self._closed:
                raise RuntimeError("the worker is closed")
            self._scratch = Path(tempfile.mkdtemp(prefix="fishburn-"))
            self._connection, theirs = Pipe()
            settings = {f"{name}_NUM_THREADS": str(self._threads) for name in _THREAD_SETTINGS}
            settings |= {"TMPDIR": str(self._scratch), "PYTHONHASHSEED": "0"}
            self._dial = Dial.create(dial := self._scratch / "dial")
            module = f"{__package__}.worker_process"
            with theirs, open(self._scratch / "output", "ab") as output:
                self._process = subprocess.Popen(
                    [sys.executable, "-P", "-m", module, str(theirs.fileno()), dial],
                    stdin=subprocess.DEVNULL,
                    stdout=output,
                    stderr=output,
                    pass_fds=[theirs.fileno()],
                    env=os.environ | settings,
                    start_new_session=True,
                )
            self._guard = subprocess.Popen(
                [sys.executable, "-P", guard.__file__, str(self._process.pid), str(self._scratch)],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                start_new_session=True,
            )
            self._watched = psutil.Process(self._process.pid)
            self._cold = True

    def _stop(self) -> None:
        with self._lock:
            if self._process is None:
                return
            guard.end_worker(self._process.pid)
            self._process.wait()
            self._guard.kill()
            self._guard.communicate()
            self._connection.close()
            shutil.rmtree(self._scratch, ignore_errors=True)
            self._process = self._system = None

    def _run(self, system: System, goal: str, limits: Limits, timed: bool) -> Run:
        payload = None if system is self._system else pickle.dumps(system, pickle.HIGHEST_PROTOCOL)
        try:
            os.truncate(self._scratch / "output", 0)
            self._connection.send(Request(payload, goal, limits.threads, timed))
            self._system = system
            reply, growth = self._watch(limits)
        except (EOFError, OSError, pickle.UnpicklingError, ImportError):
            reply, growth = self._death(), 0
        except BaseException:
            self._stop()
            raise
        if isinstance(reply, Result):
            reply.details += last_output(self._scratch / "output")
            self._stop()
            return Run(reply, None, growth / MB if growth else None)

        answers, timing = reply
        said = last_output(self._scratch / "output")
        for result, levels in answers:
            result.details = f"{result.details}{said}"
            if levels is not None:
                result.solution = Solution(system, levels)
        results = sorted((answer.result for answer in answers), key=lambda r: r.status in ANSWERS)
        peak_mb = max(growth, timing.growth) / MB
        if peak_mb > limits.memory or results[0].status == Status.MEMOUT:
            self._stop()
            return Run(
                _over_memory(limits) if peak_mb > limits.memory else results[0], None, peak_mb
            )
        if timing.seconds > limits.timeout:
            return Run(_over_time(limits), None, peak_mb)
        return Run(results[0], timing, peak_mb, results[1:])

    def _watch(self, limits: Limits) -> tuple[Reply | Result, float]:
        """The worker's reply, or a result that says why there is none, and its growth in bytes."""
        turn, since, growth = None, time.monotonic(), 0.0
        while not self._connection.poll(_POLL_S):
            if self._process is None or self._process.poll() is not None:
                raise EOFError  # a child of its own may be holding the pipe open
            now, reading = time.monotonic(), self._dial.read()
            if reading.turn != turn:
                turn, since = reading.turn, now
            if reading.turn % 2:
                resident = memory.resident(self._watched)
                if self._dial.read() == reading:
                    growth = max(growth, resident - reading.baseline)
                    if now - reading.zero > limits.timeout + _GRACE_S:
                        return _over_time(limits), growth
            elif now - since > _OUR_WORK_S:
                return Result(
                    Status.TIMEOUT, message="compiling or preparing its input hangs"
                ), growth
            if growth > limits.memory * MB:
                return _over_memory(limits), growth
            if (output := self._scratch / "output").stat().st_size > _OUTPUT_BYTES:
                output.write_text(last_output(output, "(cut)"))
        return self._connection.recv(), growth

    def _death(self) -> Result:
        code = None
        with suppress(subprocess.TimeoutExpired, OSError):
            code = self._process.wait(1) if self._process else None
        own = last_output(self._scratch / "output").partition("Fatal Python error")[0]
        said = "".join(own.strip().splitlines()[1:][-1:])[:200]
        message = f"the process ended: {exit_status(code)}" + (f": {said}" if said else "")
        return Result(Status.ERROR, message=message, details=f"Exit status: {exit_status(code)}\n")


def _over_time(limits: Limits) -> Result:
    return Result(Status.TIMEOUT, message=f"no answer in {limits.timeout:g} s")


def _over_memory(limits: Limits) -> Result:
    return Result(Status.MEMOUT, message=f"more than {limits.memory} MB")
