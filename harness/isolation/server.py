"""Starts worker processes from fork servers.

A fork server imports Python's libraries and loads our compiled kernels once, which takes seconds.
Each worker is then a fork of the server, which takes milliseconds. No code of a user ever runs in a
server. Servers stay until this process ends, so that later calls of `bench` and `fuzz` share them.
`server_process` is the code that runs in a server.
"""

import atexit
import os
import socket
import subprocess
import sys
import threading
from contextlib import ExitStack, suppress
from multiprocessing import Pipe
from pathlib import Path
from typing import NamedTuple

import psutil

from ...solvers import InputError, registry
from ...solvers.plugins.processes import kill_with_descendants
from .messages import Launch
from .output import Output
from .stopwatch import SharedState

# Apple's system libraries do not survive a fork, so there each worker starts Python afresh.
FORKING_IS_SAFE = sys.platform == "linux"
_POLL_S = 0.05  # the interval at which a waiting thread checks whether it should give up
_STATUS = Path("/proc/self/status")
_THREAD_SETTINGS = ("OMP", "OPENBLAS", "MKL", "NUMBA")  # each has a variable NAME_NUM_THREADS


class _RunningServer(NamedTuple):
    process: subprocess.Popen[bytes]
    requests: socket.socket  # closing it tells the server to exit after its last worker
    inherited: object  # what the server took over from this process; see `_inherited`
    output: Output


# The server for new workers, by the packages that it loads and its number of threads.
_current: dict[object, _RunningServer] = {}
_running: list[_RunningServer] = []
_lock = threading.Lock()


class WorkerProcess:
    """A worker process, which `connection` leads to.

    `preload` names a built-in solver that the server is to load before it forks, or is empty.
    The process's `pid` is known once `await_start` has returned.
    """

    def __init__(self, preload: str, threads: int, working_folder: str) -> None:
        self.pid = 0
        with ExitStack() as sent:  # these are closed here once the server has its own copies
            state = sent.enter_context(SharedState.new_file())
            self.shared = SharedState(state.fileno())
            self.output = Output()
            sent.callback(os.close, self.output.inlet)
            self.connection, worker_end = Pipe()
            # The server keeps the worker alive for only as long as this second connection is open.
            self._lease, server_end = Pipe()
            self._lease.send(Launch(preload, working_folder or os.getcwd(), FORKING_IS_SAFE))
            with _lock, worker_end, server_end, suppress(ConnectionError):
                self._server = _server_for(preload, threads)
                ends = [server_end.fileno(), worker_end.fileno(), state.fileno(), self.output.inlet]
                socket.send_fds(self._server.requests, [b"!"], ends)

    def await_start(self) -> None:
        """Wait until the server has forked the worker. Raise InputError if the server has died."""
        try:
            while not self._lease.poll(_POLL_S):
                pass  # `poll` raises OSError once another thread has closed the connection
            self.pid = self._lease.recv()
        except (EOFError, ConnectionError):
            printed = self._server.output.tail().decode(errors="replace").strip()
            cause = printed.rpartition("\n")[2] or "its fork server has ended"
            raise InputError(f"a worker cannot be started: {cause}") from None

    def is_alive(self) -> bool:
        return _is_alive(self.pid)

    def kill(self, wait_s: float) -> int | None:
        """Kill the worker and its descendants, and return its exit code.

        Return None if the server does not tell the code within `wait_s`, as when it is compiling.
        """
        exit_code = None
        if self.pid:
            kill_with_descendants(self.pid)
            self.pid = 0
            with suppress(EOFError, OSError):
                self._lease.send("end")
                exit_code = self._lease.recv() if self._lease.poll(wait_s) else None
        self._lease.close()
        self.connection.close()
        return exit_code


def retire_servers() -> None:
    """Let each server exit as soon as it has no worker. Later workers get new servers."""
    with _lock:
        while _current:
            _current.popitem()[1].requests.close()


def _is_alive(pid: int) -> bool:
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def _server_for(preload: str, threads: int) -> _RunningServer:
    """Return a running server that may load the built-in solver `preload`.

    Solvers that need different packages get different servers, so that a worker never holds a
    library that another solver has brought in.
    """
    key = (registry.SOLVERS[preload].packages if preload else (), threads)
    environment = os.environ | {f"{name}_NUM_THREADS": str(threads) for name in _THREAD_SETTINGS}
    environment["PYTHONHASHSEED"] = "0"
    environment.pop("PYTEST_CURRENT_TEST", None)  # or each of a user's tests would need a server
    inherited = _inherited(environment)
    if (server := _current.get(key)) is not None:
        if server.inherited == inherited and _is_alive(server.process.pid):
            return server
        server.requests.close()
    requests, server_end = socket.socketpair()
    module = f"{__package__}.server_process"
    output = Output()
    with server_end, open(output.inlet, "wb") as inlet:
        process = subprocess.Popen(
            [sys.executable, "-P", "-m", module, str(server_end.fileno()), str(os.getpid())],
            stdin=subprocess.DEVNULL,
            stdout=inlet,
            stderr=inlet,
            pass_fds=[server_end.fileno()],
            env=environment,
            start_new_session=True,
        )
    server = _current[key] = _RunningServer(process, requests, inherited, output)
    _running.append(server)
    threading.Thread(target=_await_end, args=[server], daemon=True).start()
    return server


def _await_end(server: _RunningServer) -> None:
    """Wait for a server to end, which would otherwise stay in the table of processes."""
    server.process.wait()
    _running.remove(server)


def _inherited(environment: dict[str, str]) -> object:
    """Return what a new process inherits from this one. If it changes, a new server is needed."""
    import resource

    processors = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else None
    kinds = (kind for name, kind in vars(resource).items() if name.startswith("RLIMIT_"))
    limits = list(map(resource.getrlimit, kinds))
    user = os.geteuid(), os.getegid(), os.getgroups()
    return os.getpid(), environment, processors, os.nice(0), limits, user, _umask()


def _umask() -> int:
    """Return the umask. Outside Linux, the only way to read it is to change it for a moment."""
    with suppress(OSError, IndexError):
        return int(_STATUS.read_bytes().split(b"\nUmask:")[1].split()[0], 8)
    mask = os.umask(0o077)
    os.umask(mask)
    return mask


@atexit.register
def _end_servers() -> None:
    running = list(_running)
    for server in running:
        server.requests.close()
        server.process.terminate()
    for server in running:
        server.process.wait()
