"""Running an outside program and exchanging text with it, within a deadline.

This is the one place where `solvers` starts a process. It serves users' programs, SMT-LIB programs
and OpenSTA.
"""

import math
import os
import selectors
import subprocess
import time
from array import array
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import IO

from .failures import TAIL_BYTES
from .processes import kill_with_descendants

# Seconds between checks that the program is still running. Its output alone does not show that it
# has ended, since its own children may hold the pipe open.
_POLL_S = 0.05


class TooMuchOutput(Exception):
    """The program printed more than its caller allows."""


class CannotStart(OSError):
    """The program's file cannot be run. Any other OSError is not the fault of the program."""


class Child:
    """A running program, started without a shell. It is killed when its `with` block ends.

    Args:
        words: The program and its arguments.
        source: The program's standard input. By default this is a pipe that `exchange` writes to.
        environment: Variables to add to this process's environment.
        merge_errors: Mix the standard error into the output. Otherwise its end is kept in `errors`.
    """

    def __init__(
        self,
        words: list[str],
        source: IO[bytes] | int = subprocess.PIPE,
        environment: Mapping[str, str] | None = None,
        merge_errors: bool = False,
    ) -> None:
        self.errors = b""
        self.exit_code: int | None = None  # set once `exchange` has seen the program end
        try:
            self._process = subprocess.Popen(
                words,
                stdin=source,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT if merge_errors else subprocess.PIPE,
                env=environment and {**os.environ, **environment},
                bufsize=0,
            )
        except OSError as error:
            if error.filename is None:  # we could not make a pipe or a process
                raise
            raise CannotStart(error.errno, error.strerror, error.filename) from None
        self._selector = selectors.DefaultSelector()
        for pipe in filter(None, (self._process.stdout, self._process.stderr)):
            self._selector.register(pipe, selectors.EVENT_READ)
        if self._process.stdin is not None:
            os.set_blocking(self._process.stdin.fileno(), False)

    def exchange(
        self,
        request: bytes = b"",
        is_complete: Callable[[bytearray], object] | None = None,
        deadline: float = math.inf,
        max_bytes: float = math.inf,
    ) -> bytes:
        """Send a request, and return what the program prints in reply.

        The reply ends when `is_complete`, called with the output so far, returns a true value, or
        when the program ends. Writing and reading take turns, so that neither side blocks on a full
        pipe.

        Kill the program and raise TimeoutError at the `deadline`, a time of `time.perf_counter`.
        Kill it and raise TooMuchOutput if its two output streams together exceed `max_bytes`.
        """
        process, selector = self._process, self._selector
        unsent = memoryview(request)
        output = bytearray()
        printed = 0  # bytes, on both output streams
        complete = False
        if unsent and process.stdin is not None:
            selector.register(process.stdin, selectors.EVENT_WRITE)
        while selector.get_map() and (unsent or not complete):
            if (remaining_s := deadline - time.perf_counter()) <= 0:
                raise self._kill_for(TimeoutError())
            ended = process.poll() is not None
            if not (ready := selector.select(0 if ended else min(remaining_s, _POLL_S))) and ended:
                break
            for key, _ in ready:
                if key.fileobj is process.stdin:
                    unsent = self._send(key, unsent)
                    continue
                if not (chunk := os.read(key.fd, 2**20)):
                    selector.unregister(key.fileobj)
                elif key.fileobj is process.stderr:
                    self.errors = (self.errors + chunk)[-TAIL_BYTES:]
                else:
                    output += chunk
                    complete = complete or bool(is_complete and is_complete(output))
                if (printed := printed + len(chunk)) > max_bytes:
                    raise self._kill_for(TooMuchOutput())
        if not complete:
            self.exit_code = self._wait(deadline)
        return bytes(output)

    def send_and_await_reading(self, request: bytes, deadline: float) -> bool:
        """Send a short request, and wait until the program has begun to read it or has ended.

        Return False if neither has happened by the deadline.
        """
        import fcntl
        import termios

        pipe = self._process.stdin
        unread = array("i", [0])  # FIONREAD stores here how many bytes are still in the pipe
        assert pipe is not None
        with suppress(BrokenPipeError):
            pipe.write(request)
        while self._process.poll() is None:
            fcntl.ioctl(pipe, termios.FIONREAD, unread)
            if unread[0] < len(request) or time.perf_counter() > deadline:
                return unread[0] < len(request)
            time.sleep(0.002)
        return True

    def discard_output(self) -> None:
        """Discard everything that the program has printed so far."""
        for key, _ in self._selector.select(0):
            os.read(key.fd, 2**20)
        self.errors = b""

    def close(self) -> None:
        self._process.kill()
        self._selector.close()
        self._process.__exit__(None, None, None)

    def __enter__(self) -> "Child":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _send(self, key: selectors.SelectorKey, unsent: memoryview) -> memoryview:
        """Write as much as the pipe takes, and return the bytes that are still to be sent."""
        try:
            unsent = unsent[os.write(key.fd, unsent) :]
        except BrokenPipeError:  # the program stopped reading, and its output will say why
            unsent = unsent[:0]
        if not unsent:
            self._selector.unregister(key.fileobj)
        return unsent

    def _wait(self, deadline: float) -> int:
        # Given a timeout, `Popen.wait` polls and so returns late. A run that is being timed
        # therefore has no deadline, and waits without a timeout.
        remaining_s = None if deadline == math.inf else max(deadline - time.perf_counter(), 0)
        try:
            return self._process.wait(remaining_s)
        except subprocess.TimeoutExpired:
            raise self._kill_for(TimeoutError()) from None

    def _kill_for(self, reason: Exception) -> Exception:
        """Kill the program and its descendants, and return `reason` for the caller to raise.

        The descendants matter because the program may be a script that wraps the real solver.
        """
        if self._process.returncode is None:  # otherwise its id may belong to another process
            kill_with_descendants(self._process.pid)
        return reason
