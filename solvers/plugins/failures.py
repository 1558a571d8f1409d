"""Turning a solver's failure into a message and details for the person who has to debug it."""

import os
import signal
import traceback
from collections.abc import Callable
from typing import ParamSpec

from ..model.errors import InputError
from ..model.result import Result, Status

P = ParamSpec("P")

TAIL_BYTES = 4000  # how much is kept from the end of a solver's output


def guarded(call: Callable[P, Result]) -> Callable[P, Result]:
    """Wrap a call so that an exception or `sys.exit` gives an `error` or `memout` result.

    The solver is blamed for whatever goes wrong inside. So the call must only run the solver and
    read its answer, and our own work, such as preparing its input, must stay outside.
    """

    def solve(*arguments: P.args, **options: P.kwargs) -> Result:
        try:
            return call(*arguments, **options)
        except MemoryError:
            return Result(Status.MEMOUT, message="MemoryError")
        except (Exception, SystemExit) as error:
            message = describe_exception(error)
            return Result(Status.ERROR, message=message, details=_traceback(error))

    return solve


def describe_exception(error: BaseException) -> str:
    """Describe an exception in one line of at most 300 characters."""
    kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
    return " ".join(f"{kind}{error}".split())[:300]


def exit_status(code: int | None) -> str:
    """Describe a process's exit code. A negative code means that a signal killed it."""
    if code is None or code >= 0:
        return f"exit code {code}"
    return f"{signal.strsignal(-code)} (signal {-code})"


def output_tail(output: bytes, heading: str) -> str:
    """Return the end of some output under a heading, or "" if it is blank."""
    text = output[-TAIL_BYTES:].decode(errors="replace").rstrip()
    return f"{heading}:\n{text}\n" if text else ""


def _traceback(error: BaseException) -> str:
    """Format the traceback from the first frame outside this folder, or return "" if none is."""
    frames, here = error.__traceback__, os.path.dirname(__file__)
    while frames is not None and frames.tb_frame.f_code.co_filename.startswith(here):
        frames = frames.tb_next
    return (
        "".join(traceback.format_exception(type(error), error, frames, limit=-30)) if frames else ""
    )
