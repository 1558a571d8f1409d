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

_POLL_S = 0.05  # how soon we notice that a program has ended while its children hold the pipe
_KEPT_ERRORS = 4000  # bytes at the end of the standard error


class TooMuchOutput(Exception):
    """The program printed more than its caller allows."""


class Child:
    """A running program, started without a shell. It is killed when its `with` block ends.

    It reads from the file `source` if one is given, and otherwise from `exchange`. The end of its
    standard error is kept in `errors`, unless `merge_errors` mixes that into its output.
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
        self._process = subprocess.Popen(
            words,
            stdin=source,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT if merge_errors else subprocess.PIPE,
            env=environment and {**os.environ, **environment},
            bufsize=0,
        )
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
        most: float = math.inf,
    ) -> bytes:
        """Send a request, and return what the program prints until `is_complete` or its end.

        Writing and reading take turns, so that neither side waits on a full pipe. Raises
        TimeoutError at the `deadline`, a time of `time.perf_counter`, and TooMuchOutput once the
        program has printed `most` bytes.
        """
        process, selector = self._process, self._selector
        unsent, output, printed, complete = memoryview(request), bytearray(), 0, False
        if unsent and process.stdin is not None:
            selector.register(process.stdin, selectors.EVENT_WRITE)
        while selector.get_map() and (unsent or not complete):
            if (left := deadline - time.perf_counter()) <= 0:
                raise self._give_up(TimeoutError())
            ended = process.poll() is not None
            if not (ready := selector.select(0 if ended else min(left, _POLL_S))) and ended:
                break
            for key, _ in ready:
                if key.fileobj is process.stdin:
                    unsent = self._send(key, unsent)
                    continue
                if not (chunk := os.read(key.fd, 2**20)):
                    selector.unregister(key.fileobj)
                elif key.fileobj is process.stderr:
                    self.errors = (self.errors + chunk)[-_KEPT_ERRORS:]
                else:
                    output += chunk
                    complete = complete or bool(is_complete and is_complete(output))
                if (printed := printed + len(chunk)) > most:
                    raise self._give_up(TooMuchOutput())
        if not complete:
            self.exit_code = self._wait(deadline)
        return bytes(output)

    def hand_over(self, request: bytes, deadline: float) -> bool:
        """Send a short request, and wait until the program has begun to read it or has ended.

        Returns False if neither has happened by the deadline.
        """
        import fcntl
        import termios

        pipe, unread = self._process.stdin, array("i", [0])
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
        """Forget all that the program has printed so far."""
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
        try:
            unsent = unsent[os.write(key.fd, unsent) :]
        except BrokenPipeError:  # its output will say why it stopped reading
            unsent = unsent[:0]
        if not unsent:
            self._selector.unregister(key.fileobj)
        return unsent

    def _wait(self, deadline: float) -> int:
        # With a time-out, `wait` polls and is late, so a run that is being timed has none.
        left = None if deadline == math.inf else max(deadline - time.perf_counter(), 0)
        try:
            return self._process.wait(left)
        except subprocess.TimeoutExpired:
            raise self._give_up(TimeoutError()) from None

    def _give_up(self, reason: Exception) -> Exception:
        """Kill the program, and also its children, since it may be a script around the solver."""
        import psutil

        with suppress(psutil.Error):
            for descendant in psutil.Process(self._process.pid).children(recursive=True):
                with suppress(psutil.Error):
                    descendant.kill()
        self._process.kill()
        return reason
