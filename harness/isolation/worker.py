"""A solver in a process of its own, which is killed, children included, at its limits."""

import os
import pickle
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from dataclasses import replace
from multiprocessing import Pipe
from pathlib import Path
from typing import Any, NamedTuple

import psutil

from ...solvers import InputError, Result, Status, System
from ...solvers.internals import Solution, SolveSettings, registry
from . import guard, memory
from .limits import MB, Limits

_POLL_S = 0.02
_GRACE_S = 0.25  # lets a back end that stops by itself keep its warm process
_START_S = 300  # for imports and compilation, and for moving an instance
_IMPORT_S = 60  # for a user's solver
_WARM_UP_S = 5
_THREAD_SETTINGS = ("OMP", "OPENBLAS", "MKL", "NUMBA")


class Run(NamedTuple):
    result: Result
    total_s: float | None
    peak_mb: float | None


class Worker:
    """Starts when first used, and again after each kill."""

    def __init__(self, solver: str, threads: int = 1, warm_up: bool = True) -> None:
        self._solver, self._threads = solver, threads
        self._warm_up = warm_up and solver not in registry.SOLVERS
        self._process: subprocess.Popen[bytes] | None = None
        self._system: System | None = None
        self._lock, self._closed = threading.Lock(), False

    def start(self) -> None:
        """Raises InputError if the solver cannot be loaded."""
        if self._process is not None:
            return
        self._spawn()
        try:
            ready = self._connection.poll(
                _START_S if self._solver in registry.SOLVERS else _IMPORT_S
            )
            refusal = (
                self._connection.recv() if ready else f"solver {self._solver}: loading it hangs"
            )
        except (EOFError, OSError):
            refusal = f"solver {self._solver}: loading it failed: {self._cause_of_death()}"
        if refusal is not None:
            self._stop()
            raise InputError(refusal)

    def run(self, system: System, goal: str, limits: Limits) -> Run:
        self.start()
        if self._warm_up and self._cold:  # a user's solver may compile on its first call
            small = System([("x", "y", -1), ("y", "z", 1)], [0, 1, 3])
            self._run(small, "greatest", replace(limits, timeout=_WARM_UP_S))
            self._warm_up, self._cold = self._process is not None, False  # not again if it died
            self.start()
        return self._run(system, goal, limits)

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
            module = f"{__package__}.worker_process"
            with theirs, open(self._scratch / "stderr", "ab") as errors:
                self._process = subprocess.Popen(
                    [sys.executable, "-P", "-m", module, str(theirs.fileno()), self._solver],
                    stdin=subprocess.DEVNULL,
                    stdout=subprocess.DEVNULL,
                    stderr=errors,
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

    def _run(self, system: System, goal: str, limits: Limits) -> Run:
        payload = None if system is self._system else pickle.dumps(system, pickle.HIGHEST_PROTOCOL)
        settings = SolveSettings(goal == "any", timeout=limits.timeout, threads=limits.threads)
        try:
            os.truncate(self._scratch / "stderr", 0)
            self._connection.send((payload, goal, settings))
            self._system = system
            reply, growth = self._watch(limits)
        except (EOFError, OSError, pickle.UnpicklingError, ImportError):
            reply, growth = Result(Status.ERROR, message=self._cause_of_death()), 0
        except BaseException:
            self._stop()
            raise
        if isinstance(reply, Result):
            self._stop()
            return Run(reply, None, growth / MB if growth else None)

        result, levels, seconds, own_growth = reply
        if levels is not None:
            result.solution = Solution(system, levels)
        peak_mb = max(growth, own_growth) / MB
        if peak_mb > limits.memory or result.status == Status.MEMOUT:
            self._stop()
            return Run(_over_memory(limits), None, peak_mb)
        if seconds > limits.timeout or result.status == Status.TIMEOUT:
            return Run(_over_time(limits), None, peak_mb)
        return Run(result, seconds, peak_mb)

    def _watch(self, limits: Limits) -> tuple[Any, int]:
        """The worker's reply, or a result that says why there is none, and its growth in bytes."""
        deadline, resident, growth = time.monotonic() + _START_S, None, 0
        while True:
            if self._connection.poll(_POLL_S):
                message = self._connection.recv()
                if not isinstance(message, int):
                    return message, growth
                resident, growth = message, 0  # its clock starts now
                deadline = time.monotonic() + limits.timeout + _GRACE_S
                continue
            if self._process is None or self._process.poll() is not None:
                raise EOFError  # a child of its own may be holding the pipe open
            if resident is not None:
                growth = max(growth, memory.resident(self._watched) - resident)
            if growth > limits.memory * MB:
                return _over_memory(limits), growth
            if time.monotonic() > deadline:
                return _over_time(limits), growth

    def _cause_of_death(self) -> str:
        code, said = None, ""
        with suppress(subprocess.TimeoutExpired, OSError):
            code = self._process.wait(1) if self._process else None
            with open(self._scratch / "stderr", "rb") as errors:
                errors.seek(max(errors.seek(0, os.SEEK_END) - 300, 0))
                said = errors.read().decode(errors="replace").strip().rpartition("\n")[2]
        how = f"exit code {code}" if code is None or code >= 0 else signal.strsignal(-code)
        return f"the process ended: {how}" + f": {said}" * bool(said)


def _over_time(limits: Limits) -> Result:
    return Result(Status.TIMEOUT, message=f"no answer in {limits.timeout:g} s")


def _over_memory(limits: Limits) -> Result:
    return Result(Status.MEMOUT, message=f"more than {limits.memory} MB")
