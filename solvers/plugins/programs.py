"""A stand-alone program as a solver: the integer form on its input, the answer on its output."""

import re
import tempfile
import time
from collections.abc import Mapping
from contextlib import ExitStack
from math import inf
from typing import IO, Any

import numpy as np

from ..kernels.jit import Kernel, worth_compiling
from ..model.errors import InputError, excerpt
from ..model.numbers.rationals import Array
from ..model.result import Result, Status
from ..model.solver import Solver, SolveSettings
from .child import Child, TooMuchOutput
from .commands import command_line, option_text
from .failures import ending, exit_status, guarded
from .integer_form import Arrays, in_integer_form
from .naming import Name

_VERDICT = re.compile(rb"(?:^|^\s*seconds\s+\S+\s)\s*(feasible|infeasible|unsupported)(?!\S)", re.M)
_SECONDS = re.compile(rb"^\s*seconds[ \t]+(\S+)", re.M)
_CHATTER = 2**28  # bytes of output, beyond a solution, at which a program is stopped


class SelfTimed(Result):
    """The answer of a program that stated how long its solving took."""

    seconds: float


def program_solver(name: Name, options: Mapping[str, Any]) -> Solver:
    words = command_line(name.command)
    words += [f"--{key}={option_text(value)}" for key, value in options.items()]

    def call(arrays: Arrays, settings: SolveSettings) -> Result:
        with ExitStack() as stack:
            with settings.off_the_clock():  # a file, so that the program never waits for its input
                source = stack.enter_context(tempfile.TemporaryFile())
                _write(arrays, source)
            deadline, most = (
                time.perf_counter() + (settings.timeout or inf),
                _CHATTER + 32 * arrays.n,
            )
            child = stack.enter_context(Child(words, source))
            try:
                output = child.exchange(deadline=deadline, most=most)
            except TimeoutError:
                return Result(Status.TIMEOUT)
            except TooMuchOutput:
                return Result(Status.ERROR, message=f"printed more than {most >> 20} MB")
            with settings.off_the_clock():
                result = _answer(output, child)
                if result.status != Status.UNSUPPORTED:
                    result.details = (
                        f"Exit status: {exit_status(child.exit_code)}\n"
                        + ending(output, "The end of its standard output")
                        + ending(child.errors, "The end of its standard error")
                    )
                stack.close()
                return result

    return guarded(in_integer_form(call))


def _answer(out: bytes, child: Child) -> Result:
    if child.exit_code:
        said = child.errors.decode(errors="replace").strip().rpartition("\n")[2][:200]
        message = f"the program ended: {exit_status(child.exit_code)}"
        return Result(Status.ERROR, message=f"{message}: {said}" if said else message)
    try:
        if (verdict := _VERDICT.search(out)) is None:
            raise InputError(
                f"printed no verdict, but {excerpt(out[:200].decode(errors='replace'))}"
            )
        status, rest = verdict[1].decode(), _SECONDS.sub(b"", out[verdict.end() :])
        if status != Status.FEASIBLE and rest.strip():
            raise InputError(
                f"printed more after {status}: {excerpt(rest.decode(errors='replace').strip())}"
            )
        values: Any = list(map(int, rest.split())) if status == Status.FEASIBLE else None
    except ValueError as error:
        cause = (
            error if isinstance(error, InputError) else f"printed what is not an integer: {error}"
        )
        return Result(Status.ERROR, message=str(cause)[:300])
    if (stated := _SECONDS.search(out)) is None:
        return Result(status, values)
    result = SelfTimed(status, values)
    try:
        result.seconds = float(stated[1])
    except ValueError:
        result.seconds = float("nan")
    return result


def _write(arrays: Arrays, file: IO[bytes]) -> None:
    file.write(f"{arrays.n} {arrays.m} {len(arrays.low)}\n".encode())
    for columns in (arrays[2:5], arrays[5:7], arrays[7:9]):
        for start in range(0, len(columns[0]), 2**18):
            rows = np.stack(
                [column[start : start + 2**18] for column in columns], 1, dtype=np.int64
            )
            if rows.size > 100_000 and worth_compiling(10 * rows.size):
                text = np.empty(21 * rows.size, np.uint8)
                file.write(text[_spell.pick(True)(rows, text) :].data)
            else:
                line = " ".join(["%d"] * len(columns)) + "\n"
                file.write((line * len(rows) % tuple(rows.ravel().tolist())).encode())
    file.seek(0)


@Kernel
def _spell(rows: Array, text: Array) -> int:
    """Write the rows in decimal, from the end of `text` backwards, and return where they start."""
    at = len(text)
    for i in range(len(rows) - 1, -1, -1):
        for j in range(rows.shape[1] - 1, -1, -1):
            at -= 1
            text[at], rest = 10 if j == rows.shape[1] - 1 else 32, abs(rows[i, j])
            while True:
                at -= 1
                text[at], rest = 48 + rest % 10, rest // 10
                if rest == 0:
                    break
            if rows[i, j] < 0:
                at -= 1
                text[at] = 45
    return at
