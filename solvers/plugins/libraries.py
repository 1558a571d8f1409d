"""Running a function in a shared library as a solver. `fishburn.h` declares its interface."""

import ctypes
import shutil
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ..model.errors import InputError, excerpt
from ..model.result import Result, Status
from ..model.solver import Solver, SolveSettings
from .commands import option_text
from .importing import content_hash
from .integer_form import Arrays, checked_levels, in_integer_form
from .naming import Name
from .protocol import SelfTimed

_STATUSES = {1: Status.FEASIBLE, 0: Status.INFEASIBLE, -1: Status.UNSUPPORTED}
_GUARD_CELLS = 64  # extra cells after the solution array, to detect a write past its end

# The loaded libraries, by path and then by a key made of the file's hash and the options.
_loaded: dict[Path, dict[str, ctypes.CDLL]] = {}


def library_file(name: Name) -> Path:
    if not (path := Path(name.place)).is_file():
        raise InputError("there is no such file")
    return path.resolve()


def library_solver(name: Name, options: Mapping[str, Any]) -> Solver:
    library, symbol = _open(library_file(name), options), name.member
    function = _function(library, symbol, "")
    function.argtypes = [ctypes.c_int64] * 2 + [ctypes.c_void_p] * 8
    for key, value in options.items():
        setter = _function(library, f"{symbol}_option", " to take its options")
        if setter(key.encode(), option_text(value).encode()):
            raise InputError(f"it refuses the option {key} = {excerpt(value)}")

    tell_windows = _optional(library, f"{symbol}_windows", None)
    ask_work = _optional(library, f"{symbol}_work", ctypes.c_int64)
    ask_seconds = _optional(library, f"{symbol}_seconds", ctypes.c_double)

    def call(arrays: Arrays, settings: SolveSettings) -> Result:
        # No unknown can take -1, so a cell that the library did not write is recognisable.
        value = np.full(arrays.n + _GUARD_CELLS, -1)
        addresses = [array.ctypes.data for array in (*arrays[2:], value)]
        with settings.stopwatch:
            if tell_windows is not None:
                tell_windows(ctypes.c_int64(len(arrays.low)))
            code = function(arrays.n, arrays.m, *addresses)
            work = None if ask_work is None else ask_work()
        if code not in _STATUSES:
            raise InputError(
                f"returned {code} instead of 1 (feasible), 0 (infeasible) or -1 (unsupported)"
            )
        if (value[arrays.n :] != -1).any():
            raise InputError(f"wrote past the end of the value array, which has {arrays.n:,} items")
        solution = checked_levels(value[: arrays.n], arrays.n) if code == 1 else None
        if ask_seconds is None:
            return Result(_STATUSES[code], solution, work=work)
        result = SelfTimed(_STATUSES[code], solution, work=work)
        result.seconds = ask_seconds()
        return result

    return in_integer_form(call)


def _open(path: Path, options: Mapping[str, Any]) -> ctypes.CDLL:
    """Load a library, once for each combination of its contents and its options.

    Asked for the same path again, the system's loader returns the code and state that it already
    has. So a library that was rebuilt, or that gets different options, is loaded from a copy.
    """
    known, key = _loaded.setdefault(path, {}), f"{content_hash(path)} {options}"
    try:
        if not known:
            known[key] = ctypes.CDLL(str(path))
        elif key not in known:
            with tempfile.TemporaryDirectory() as folder:
                known[key] = ctypes.CDLL(str(shutil.copy(path, folder)))
    except OSError as error:
        raise InputError(f"loading it failed: {error}") from None
    return known[key]


def _function(library: ctypes.CDLL, symbol: str, purpose: str) -> Any:
    """Return an exported function. If it is missing, `purpose` goes into the error message."""
    try:
        return library[symbol]
    except AttributeError:
        raise InputError(
            f'it exports no function {symbol}{purpose}; in C++, declare it extern "C"'
        ) from None


def _optional(library: ctypes.CDLL, symbol: str, result_type: Any) -> Any:
    """Return an exported function that has this type of result, or None if it is missing."""
    function = getattr(library, symbol, None)
    if function is not None:
        function.restype = result_type
    return function
