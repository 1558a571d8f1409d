"""What is kept of a solver's failure, for the person who must mend it."""

import os
import signal
import traceback
from pathlib import Path

from ..model.errors import InputError
from ..model.result import Result, Status
from ..model.solver import Solver, SolveSettings
from ..model.system import System

_TAIL = 4000  # bytes of output


def guarded(solver: Solver) -> Solver:
    """Whatever a solver raises becomes its result."""

    def solve(system: System, settings: SolveSettings) -> Result:
        try:
            return solver(system, settings)
        except MemoryError:
            return Result(Status.MEMOUT, message="MemoryError")
        except (Exception, SystemExit) as error:
            with settings.off_the_clock():
                return Result(Status.ERROR, message=describe(error), details=_traceback(error))

    return solve


def describe(error: BaseException) -> str:
    kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
    return " ".join(f"{kind}{error}".split())[:300]


def exit_status(code: int | None) -> str:
    if code is None or code >= 0:
        return f"exit code {code}"
    return f"{signal.strsignal(-code)} (signal {-code})"


def last_output(path: Path, heading: str = "The end of its output") -> str:
    try:
        with open(path, "rb") as file:
            file.seek(max(file.seek(0, os.SEEK_END) - _TAIL, 0))
            return ending(file.read(_TAIL), heading)
    except OSError:
        return ""


def ending(output: bytes, heading: str) -> str:
    said = output[-_TAIL:].decode(errors="replace").rstrip()
    return f"{heading}:\n{said}\n" if said else ""


def _traceback(error: BaseException) -> str:
    """From the first frame that is not ours."""
    frames, here = error.__traceback__, os.path.dirname(__file__)
    while frames is not None and frames.tb_frame.f_code.co_filename.startswith(here):
        frames = frames.tb_next
    return (
        "".join(traceback.format_exception(type(error), error, frames, limit=-30)) if frames else ""
    )
