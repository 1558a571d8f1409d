"""Turning a solver's failure into a message and details for the person who has to debug it."""

import os
import signal
import traceback
from pathlib import Path

from ..model.errors import InputError
from ..model.result import Result, Status
from ..model.solver import Solver, SolveSettings
from ..model.system import System

_TAIL = 4000  # how many bytes are kept from the end of a solver's output


def guarded(solver: Solver) -> Solver:
    """Wrap a solver so that an exception or `sys.exit` gives an `error` or `memout` result."""

    def solve(system: System, settings: SolveSettings) -> Result:
        try:
            return solver(system, settings)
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


def last_output(path: Path, heading: str = "The end of its output") -> str:
    """Return the end of a file under a heading, or "" if the file is blank or unreadable."""
    try:
        if not (size := path.stat().st_size):
            return ""
        with open(path, "rb") as file:
            file.seek(max(size - _TAIL, 0))
            return output_tail(file.read(_TAIL), heading)
    except OSError:
        return ""


def output_tail(output: bytes, heading: str) -> str:
    """Return the end of some output under a heading, or "" if it is blank."""
    text = output[-_TAIL:].decode(errors="replace").rstrip()
    return f"{heading}:\n{text}\n" if text else ""


def _traceback(error: BaseException) -> str:
    """Format the traceback from the first frame outside this folder, or return "" if none is."""
    frames, here = error.__traceback__, os.path.dirname(__file__)
    while frames is not None and frames.tb_frame.f_code.co_filename.startswith(here):
        frames = frames.tb_next
    return (
        "".join(traceback.format_exception(type(error), error, frames, limit=-30)) if frames else ""
    )
