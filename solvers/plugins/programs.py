"""A program as a solver: started for each system (`program:`), or once for all (`pipe:`)."""

import tempfile
import time
import weakref
from collections.abc import Mapping
from contextlib import ExitStack
from math import inf
from typing import Any

from ..model.errors import InputError
from ..model.result import Result, Status
from ..model.solver import Solver, SolveSettings
from .child import Child, TooMuchOutput
from .commands import command_line, option_text
from .failures import ending, exit_status, guarded
from .integer_form import Arrays, in_integer_form
from .naming import Name
from .protocol import EXIT_CODES, AnswerEnd, read_answer, system_text

_CHATTER = 2**28  # bytes of output, beyond a solution, at which a program is stopped
_START_UP_S = 50  # for a `pipe:` program to begin reading
_FIRST_SYSTEM = b"2 1 1\n0 1 -1\n0 0\n0 0\n0 1\n"  # x - y <= -1 over 0..1


def program_solver(name: Name, options: Mapping[str, Any]) -> Solver:
    words = _words(name, options)

    def call(arrays: Arrays, settings: SolveSettings) -> Result:
        with ExitStack() as stack:
            with settings.off_the_clock():  # a file, so that the program never waits for its input
                source = stack.enter_context(tempfile.TemporaryFile())
                source.writelines(system_text(arrays))
                source.seek(0)
            deadline = time.perf_counter() + (settings.timeout or inf)
            child = stack.enter_context(Child(words, source))
            output = _exchange(child, b"", None, arrays.n, deadline)
            with settings.off_the_clock():
                result = _result(output, child, arrays.n)
                stack.close()
                return result

    return guarded(in_integer_form(call))


def pipe_solver(name: Name, options: Mapping[str, Any]) -> Solver:
    return guarded(in_integer_form(_Pipe(_words(name, options))))


class _Pipe:
    """Keeps one process for as long as it answers.

    Starting up is not solving. So the program is sent a tiny system first, and no limit runs
    until it has begun to read that.
    """

    def __init__(self, words: list[str]) -> None:
        self._words = words
        self._child: Child | None = None
        self._start()

    def __call__(self, arrays: Arrays, settings: SolveSettings) -> Result:
        with settings.off_the_clock():
            request, child = b"".join(system_text(arrays)), self._child or self._start()
            if not self._starting:
                child.discard_output()  # such as statistics that came after the last answer
        deadline = time.perf_counter() + (settings.timeout or inf)
        output, n = b"", arrays.n
        if self._starting:
            self._starting, output = False, _exchange(child, b"", AnswerEnd(2), 2, deadline)
        if isinstance(output, bytes) and child.exit_code is None:
            output = _exchange(child, request, AnswerEnd(n), n, deadline)
        elif isinstance(output, bytes):
            output = b""  # it ended over the first system, so that output is no answer to this one
        with settings.off_the_clock():
            result = _result(output, child, n)
            if result.status == Status.ERROR and child.exit_code in EXIT_CODES:
                result.message += "; a pipe: program must read systems until its input ends"
            if result.status in (Status.ERROR, Status.TIMEOUT) or child.exit_code is not None:
                self._close()
                self._child = None
            return result

    def _start(self) -> Child:
        try:
            child = self._child = Child(self._words)
        except OSError as error:
            raise InputError(f"it cannot be started: {error}") from None
        self._close, self._starting = weakref.finalize(self, child.close), True
        if not child.hand_over(_FIRST_SYSTEM, time.perf_counter() + _START_UP_S):
            self._close()
            raise InputError(f"it did not begin to read its input within {_START_UP_S} s")
        return child


def _words(name: Name, options: Mapping[str, Any]) -> list[str]:
    flags = (f"--{key}={option_text(value)}" for key, value in options.items())
    return [*command_line(name.command), *flags]


def _exchange(
    child: Child, request: bytes, end: AnswerEnd | None, n: int, deadline: float
) -> bytes | Result:
    """Return the program's output, or the result of its having passed a limit."""
    most = _CHATTER + 32 * n
    try:
        return child.exchange(request, end, deadline, most)
    except TimeoutError:
        return Result(Status.TIMEOUT)
    except TooMuchOutput:
        return Result(Status.ERROR, message=f"printed more than {most >> 20} MB")


def _result(output: bytes | Result, child: Child, n: int) -> Result:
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
        result.details += ending(output, "The end of its standard output")
        result.details += ending(child.errors, "The end of its standard error")
    return result
