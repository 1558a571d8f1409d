"""Running an outside program as a solver.

A `program:` solver is started anew for each system. A `pipe:` solver is started once, and reads one
system after another. `protocol.py` has the text that both read and print.
"""

import subprocess
import tempfile
import time
import weakref
from collections.abc import Mapping
from contextlib import ExitStack
from math import inf
from typing import IO, Any

from ..model.errors import InputError
from ..model.result import Result, Status
from ..model.solver import Solver, SolveSettings
from .child import CannotStart, Child, TooMuchOutput
from .commands import command_line, option_text
from .failures import exit_status, output_tail
from .integer_form import Arrays, in_integer_form
from .naming import Name
from .protocol import EXIT_CODES, AnswerEnd, read_answer, system_text

_MAX_EXTRA_OUTPUT = 2**28  # bytes that a program may print besides a solution before it is killed
_START_UP_S = 50  # seconds that a `pipe:` program has to begin reading
_FIRST_SYSTEM = b"2 1 1\n0 1 -1\n0 0\n0 0\n0 1\n"  # x - y <= -1 over 0..1


def program_solver(name: Name, options: Mapping[str, Any]) -> Solver:
    words = _command_with_options(name, options)

    def call(arrays: Arrays, settings: SolveSettings) -> Result:
        with ExitStack() as stack:
            # The input goes into a file, so that the program never has to wait for it.
            source = stack.enter_context(tempfile.TemporaryFile())
            source.writelines(system_text(arrays))
            source.seek(0)
            deadline = time.perf_counter() + (settings.timeout or inf)
            with settings.stopwatch:
                child = stack.enter_context(_started(words, source))
                output = _exchange(child, b"", None, arrays.n, deadline)
            return _result(output, child, arrays.n)

    return in_integer_form(call)


def pipe_solver(name: Name, options: Mapping[str, Any]) -> Solver:
    return in_integer_form(_Pipe(_command_with_options(name, options)))


class _Pipe:
    """A `pipe:` solver, which keeps one process and restarts it after an error, timeout or exit.

    Start-up time must not count as solving time. A new process is therefore sent a tiny system
    first, and the solver's time limit does not start until the process has begun to read it. The
    answer to that system is discarded.
    """

    def __init__(self, words: list[str]) -> None:
        self._words = words
        self._child: Child | None = None
        self._start()

    def __call__(self, arrays: Arrays, settings: SolveSettings) -> Result:
        request = b"".join(system_text(arrays))
        child = self._child or self._start()
        if not self._first_answer_due:
            child.discard_output()  # such as statistics that came after the last answer
        deadline = time.perf_counter() + (settings.timeout or inf)
        with settings.stopwatch:
            output = self._ask(child, request, arrays.n, deadline)
        result = _result(output, child, arrays.n)
        if result.status == Status.ERROR and child.exit_code in EXIT_CODES:
            result.message += "; a pipe: program must read systems until its input ends"
        if result.status in (Status.ERROR, Status.TIMEOUT) or child.exit_code is not None:
            self._close()
            self._child = None
        return result

    def _ask(self, child: Child, request: bytes, n: int, deadline: float) -> bytes | Result:
        """Send a system of `n` unknowns, and return what `_exchange` gives for it."""
        if self._first_answer_due:
            self._first_answer_due = False
            output = _exchange(child, b"", AnswerEnd(2), 2, deadline)  # 2 unknowns
            if isinstance(output, Result):
                return output
            if child.exit_code is not None:
                return b""  # the program ended on the tiny system, and never answered this one
        return _exchange(child, request, AnswerEnd(n), n, deadline)

    def _start(self) -> Child:
        child = _started(self._words)
        self._close = weakref.finalize(self, child.close)
        self._first_answer_due = True
        if not child.send_and_await_reading(_FIRST_SYSTEM, time.perf_counter() + _START_UP_S):
            self._close()
            raise InputError(f"it did not begin to read its input within {_START_UP_S} s")
        self._child = child
        return child


def _started(words: list[str], source: IO[bytes] | int = subprocess.PIPE) -> Child:
    try:
        return Child(words, source)
    except CannotStart as error:
        raise InputError(f"it cannot be started: {error}") from None


def _command_with_options(name: Name, options: Mapping[str, Any]) -> list[str]:
    flags = (f"--{key}={option_text(value)}" for key, value in options.items())
    return [*command_line(name.command), *flags]


def _exchange(
    child: Child, request: bytes, end: AnswerEnd | None, n: int, deadline: float
) -> bytes | Result:
    """Return the program's output, or a `Result` if it ran out of time or printed too much."""
    max_bytes = _MAX_EXTRA_OUTPUT + 32 * n  # 32 bytes for each value of the solution
    try:
        return child.exchange(request, end, deadline, max_bytes)
    except TimeoutError:
        return Result(Status.TIMEOUT)
    except TooMuchOutput:
        return Result(Status.ERROR, message=f"printed more than {max_bytes >> 20} MB")


def _result(output: bytes | Result, child: Child, n: int) -> Result:
    """Make a `Result` from a program's output and exit code, with details for debugging."""
    if isinstance(output, Result):
        return output
    code, errors = child.exit_code, child.errors.decode(errors="replace").strip()
    try:
        if (code or 0) not in EXIT_CODES:
            last_line = errors.rpartition("\n")[2][:200]
            raise InputError(f"the program ended: {exit_status(code)}: {last_line}".rstrip(": "))
        result = read_answer(output, n)
        if (by_code := EXIT_CODES[code or 0]) not in (None, result.status):
            raise InputError(f"printed {result.status}, but exit code {code} says {by_code}")
    except InputError as error:
        result = Result(Status.ERROR, message=str(error)[:300])
    if result.status != Status.UNSUPPORTED:
        result.details = "" if code is None else f"Exit status: {exit_status(code)}\n"
        result.details += output_tail(output, "The end of its standard output")
        result.details += output_tail(child.errors, "The end of its standard error")
    return result
