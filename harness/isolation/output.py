"""What a worker or a fork server prints. The harness keeps the end of it, to explain a failure.

The output goes into a pipe. With a file, a full disk would make the solver's own `print` fail, and
the solver would be blamed for that.
"""

import ctypes
import faulthandler
import os
import sys
import threading
import time
from contextlib import suppress
from multiprocessing.connection import wait

from ...solvers.plugins.failures import TAIL_BYTES

_PIPE_BYTES = 2**20  # the most that Linux allows by default
# The thread waits this long between two reads, so that it does not wake for each printed line.
_PAUSE_S = 0.001
_LINE_BUFFERED = 1  # both for Python's `open` and, as _IOLBF, for C's `setvbuf`


class Output:
    """A pipe that a thread keeps empty, so that the process that prints does not have to wait.

    Pass the descriptor `inlet` to that process, and close it here. The thread ends with the last
    process that holds it.
    """

    def __init__(self) -> None:
        import fcntl

        self._outlet, self.inlet = os.pipe()
        with suppress(AttributeError, OSError):
            fcntl.fcntl(self.inlet, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)
        os.set_blocking(self._outlet, False)
        self._is_open = True
        self._tail = b""
        self._lock = threading.Lock()
        threading.Thread(target=self._keep_empty, daemon=True).start()

    def tail(self) -> bytes:
        """Return the end of what has been printed since the last `forget`."""
        with self._lock:
            self._read()
            return self._tail

    def forget(self) -> None:
        with self._lock:
            self._read()
            self._tail = b""

    def _keep_empty(self) -> None:
        while self._is_open:
            wait([self._outlet])
            with self._lock:
                self._read()
            time.sleep(_PAUSE_S)
        os.close(self._outlet)

    def _read(self) -> None:
        with suppress(BlockingIOError):
            chunk = os.read(self._outlet, _PIPE_BYTES) if self._is_open else b""
            self._is_open = bool(chunk)
            self._tail = (self._tail + chunk[-TAIL_BYTES:])[-TAIL_BYTES:]


def preserve_output_on_crash() -> None:
    """Buffer this process's output by the line, in Python and in C, so that a crash loses none."""
    faulthandler.enable()
    sys.stdout.reconfigure(line_buffering=True)  # type: ignore[attr-defined]
    with suppress(AttributeError, OSError, ValueError):
        libc = ctypes.CDLL(None)
        libc.setvbuf(ctypes.c_void_p.in_dll(libc, "stdout"), None, _LINE_BUFFERED, 0)


def reopen_closed_streams() -> None:
    """Flush this process's output, and give the next call a stream for any that a solver closed."""
    for descriptor, name in enumerate(("stdout", "stderr"), 1):
        try:
            getattr(sys, name).flush()
        except (AttributeError, OSError, ValueError):
            with suppress(OSError):
                stream = open(descriptor, "w", _LINE_BUFFERED, closefd=False)  # noqa: SIM115
                setattr(sys, name, stream)
