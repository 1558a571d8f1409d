"""The main program of a fork server, which forks workers for the harness and cleans up after them.

The server also guards its workers. If the harness dies, even by `kill -9`, the server kills them,
removes their scratch folders and exits. A worker could not do that for itself, because Python runs
no signal handler while a solver is inside native code.

On Linux, the server adopts each process that a solver starts and whose parent ends, so that it can
kill those *orphans* too.

The server has only one thread, since a fork would copy the locks that another thread holds.
"""

import gc
import os
import shutil
import signal
import socket
import sys
import tempfile
import traceback
from contextlib import suppress
from functools import cache
from multiprocessing.connection import Connection, wait
from pathlib import Path
from typing import Any, NoReturn

from ...solvers import registry
from ...solvers.kernels import jit
from ...solvers.plugins.processes import adopt_orphans, children, kill_with_descendants
from ..versions.user_files import library_folders
from . import worker_process
from .messages import Launch

_WATCH_S = 0.5  # the interval at which the server checks that the harness is alive
_DESCRIPTORS = 4  # a request brings the lease, and the connection, state and output of the worker


class Server:
    """Serves the process `harness_pid`, which asks for workers through the socket `requests`."""

    def __init__(self, requests: socket.socket, harness_pid: int) -> None:
        self._requests = requests
        self._harness_pid = harness_pid
        self._workers: dict[Connection, tuple[int, Path]] = {}  # by lease, the pid and the folder

    def serve(self) -> None:
        """Start and end workers, until the harness has closed `requests` and no worker is left."""
        # A timer, unlike a closed connection, is noticed even while the server is compiling.
        signal.signal(signal.SIGALRM, self._exit_if_orphaned)
        signal.setitimer(signal.ITIMER_REAL, _WATCH_S, _WATCH_S)
        signal.signal(signal.SIGTERM, self._exit)
        adopt_orphans()
        listening = [self._requests]
        while listening or self._workers:
            for ready in wait([*listening, *self._workers], _WATCH_S):
                if isinstance(ready, Connection):
                    self._end_worker(ready)
                elif descriptors := socket.recv_fds(self._requests, 1, _DESCRIPTORS)[1]:
                    self._start_worker(Connection(descriptors[0]), *descriptors[1:])
                else:
                    listening = []
            for orphan in self._orphans():
                os.waitpid(orphan, os.WNOHANG)

    def _start_worker(self, lease: Connection, *descriptors: int) -> None:
        launch: Launch = lease.recv()
        if launch.preload and launch.forking_is_safe:
            _preload(launch.preload)
        scratch = Path(tempfile.mkdtemp(prefix="fishburn-"))
        if (pid := os.fork()) == 0:
            for inherited in (self._requests, lease, *self._workers):
                inherited.close()
            _become_worker(launch, scratch, *descriptors)
        self._workers[lease] = (pid, scratch)
        for descriptor in descriptors:
            os.close(descriptor)
        with suppress(ConnectionError):
            lease.send(pid)

    def _end_worker(self, lease: Connection) -> None:
        exit_code = self._remove(lease)
        with lease, suppress(EOFError, ConnectionError):
            lease.recv()
            lease.send(exit_code)

    def _remove(self, lease: Connection) -> int:
        """Kill a worker and its orphans, remove its folder, and return its exit code.

        An orphan that has left its worker's session cannot be traced, and ends with the last
        worker.
        """
        pid, scratch = self._workers[lease]
        exit_code = _kill_and_await(pid)
        del self._workers[lease]
        while doomed := [x for x in self._orphans() if not self._workers or os.getsid(x) == pid]:
            for orphan in doomed:
                _kill_and_await(orphan)
        shutil.rmtree(scratch, ignore_errors=True)
        return exit_code

    def _orphans(self) -> set[int]:
        return set(children(os.getpid())) - {pid for pid, _ in self._workers.values()}

    def _exit_if_orphaned(self, *_: Any) -> None:
        if os.getppid() != self._harness_pid:
            self._exit()

    def _exit(self, *_: Any) -> NoReturn:
        for lease in list(self._workers):
            self._remove(lease)
        os._exit(0)


def _kill_and_await(pid: int) -> int:
    """Kill a child with its descendants, and return its exit code."""
    kill_with_descendants(pid)
    with suppress(ChildProcessError):  # a signal handler may have interrupted this same call
        return os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
    return 0


@cache
def _preload(name: str) -> None:
    """Load a built-in solver and its kernels, so that every later worker has them."""
    with suppress(Exception):  # the worker will meet the same error, and report it
        worker_process.load_built_in(registry.Choice(name))
    _settle()


def _settle() -> None:
    """Do once what each worker would otherwise do when it starts."""
    library_folders()
    gc.collect()
    gc.freeze()  # a worker's garbage collection would otherwise copy every page of the server


def _become_worker(
    launch: Launch, scratch: Path, connection: int, state: int, output: int
) -> NoReturn:
    """Give the new process the surroundings of a freshly started one, and run the worker in it."""
    try:
        os.setsid()
        for number in (signal.SIGALRM, signal.SIGTERM, signal.SIGINT):
            signal.signal(number, signal.SIG_DFL)
        os.dup2(output, sys.stdout.fileno())
        os.dup2(output, sys.stderr.fileno())
        os.close(output)
        os.chdir(launch.working_folder)
        os.environ["TMPDIR"] = tempfile.tempdir = str(scratch)
        if not launch.forking_is_safe:
            os.set_inheritable(connection, True)
            os.set_inheritable(state, True)
            command = ["-P", "-m", worker_process.__name__, str(connection), str(state)]
            os.execv(sys.executable, [sys.executable, *command])
        worker_process.serve(connection, state)
    except BaseException:
        traceback.print_exc()
    finally:
        os._exit(1)


if __name__ == "__main__":
    jit.force_compiling(True)
    _settle()
    Server(socket.socket(fileno=int(sys.argv[1])), int(sys.argv[2])).serve()
