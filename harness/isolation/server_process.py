"""The main program of a fork server, which forks workers for the harness and cleans up after them.

The server also guards its workers. If the harness dies, even by `kill -9`, the server kills them,
removes their scratch folders and exits. A worker could not do that for itself, because Python runs
no signal handler while a solver is inside native code.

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
from ...solvers.plugins.processes import kill_with_descendants
from . import worker_process
from .messages import Launch

_WATCH_S = 0.5  # the interval at which the server checks that the harness is alive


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
        listening = [self._requests]
        while listening or self._workers:
            for ready in wait([*listening, *self._workers]):
                if isinstance(ready, Connection):
                    self._end_worker(ready)
                elif descriptors := socket.recv_fds(self._requests, 1, 2)[1]:
                    self._start_worker(*map(Connection, descriptors))
                else:
                    listening = []

    def _start_worker(self, lease: Connection, to_harness: Connection) -> None:
        launch: Launch = lease.recv()
        if launch.preload and launch.forking_is_safe:
            _preload(launch.preload)
        scratch = Path(tempfile.mkdtemp(prefix="fishburn-"))
        (scratch / "output").touch()
        if (pid := os.fork()) == 0:
            for inherited in (self._requests, lease, *self._workers):
                inherited.close()
            _become_worker(launch, to_harness, scratch)
        self._workers[lease] = (pid, scratch)
        to_harness.close()
        with suppress(ConnectionError):
            lease.send((pid, scratch))

    def _end_worker(self, lease: Connection) -> None:
        pid, scratch = self._workers[lease]
        kill_with_descendants(pid)
        _, status = os.waitpid(pid, 0)
        shutil.rmtree(scratch, ignore_errors=True)
        del self._workers[lease]
        with lease, suppress(EOFError, ConnectionError):
            lease.recv()
            lease.send(os.waitstatus_to_exitcode(status))

    def _exit_if_orphaned(self, *_: Any) -> None:
        if os.getppid() != self._harness_pid:
            self._exit()

    def _exit(self, *_: Any) -> NoReturn:
        for pid, scratch in self._workers.values():
            kill_with_descendants(pid)
            shutil.rmtree(scratch, ignore_errors=True)
        os._exit(0)


@cache
def _preload(name: str) -> None:
    """Load a built-in solver and its kernels, so that every later worker has them."""
    with suppress(Exception):  # the worker will meet the same error, and report it
        worker_process.load_built_in(registry.Choice(name))
    gc.collect()
    gc.freeze()  # a worker's garbage collection would otherwise copy every page of the server


def _become_worker(launch: Launch, to_harness: Connection, scratch: Path) -> NoReturn:
    """Give the new process the surroundings of a freshly started one, and run the worker in it."""
    try:
        os.setsid()
        for number in (signal.SIGALRM, signal.SIGTERM, signal.SIGINT):
            signal.signal(number, signal.SIG_DFL)
        with open(scratch / "output", "ab") as output:
            os.dup2(output.fileno(), sys.stdout.fileno())
            os.dup2(output.fileno(), sys.stderr.fileno())
        os.chdir(launch.working_folder)
        os.environ["TMPDIR"] = tempfile.tempdir = str(scratch)
        if not launch.forking_is_safe:
            os.set_inheritable(to_harness.fileno(), True)
            command = ["-P", "-m", worker_process.__name__, str(to_harness.fileno()), str(scratch)]
            os.execv(sys.executable, [sys.executable, *command])
        worker_process.serve(to_harness, scratch)
    except BaseException:
        traceback.print_exc()
    finally:
        os._exit(1)


if __name__ == "__main__":
    jit.force_compiling(True)
    Server(socket.socket(fileno=int(sys.argv[1])), int(sys.argv[2])).serve()
