"""The main program of a worker process, which loads one solver and answers requests in turn."""

import ctypes
import faulthandler
import gc
import importlib
import os
import pickle
import sys
from contextlib import suppress
from multiprocessing.connection import Connection
from pathlib import Path

import numpy as np

from ...generators import generate
from ...solvers import InputError, Result, Status, registry
from ...solvers.kernels import jit
from ...solvers.model.solver import Solver, SolveSettings
from ...solvers.plugins.failures import describe_exception
from ..versions.user_files import loaded_paths, user_files
from . import memory
from .measuring import Meter
from .messages import Answer, Loaded, Reply, Setup
from .parcel import unpack
from .stopwatch import SharedState


def serve(connection: Connection, scratch: Path) -> None:
    """Load the solver that the harness sends, and answer requests until the process is killed."""
    _preserve_output_on_crash()
    os.set_inheritable(connection.fileno(), False)  # a solver's programs must not hold it open
    importlib.invalidate_caches()  # the user's files may be newer than the server
    np.random.seed()  # or every fork of one server would draw the same numbers
    # Python would use stale bytecode if the user edited a solver twice within the same second.
    sys.dont_write_bytecode = True
    jit.force_compiling(True)
    try:
        solver, files = _load(connection.recv())
    except InputError as error:
        connection.send(Loaded(set(), str(error)))
        return
    module_count = _freeze_imports()
    connection.send(Loaded(files))
    meter = Meter(solver, SharedState(scratch / "state"))
    while True:
        requests = connection.recv()
        children_bytes = memory.of_children()
        for request in requests:
            _send(connection, meter.measure(request, children_bytes))
            if len(sys.modules) > module_count:  # the solver imported something during the call
                module_count = _freeze_imports()


def _send(connection: Connection, reply: Reply) -> None:
    sys.stdout.flush()
    try:
        connection.send(reply)
    except (pickle.PicklingError, TypeError, AttributeError) as error:
        message = f"its answer cannot be sent: {describe_exception(error)}"
        failed = Answer(Result(Status.ERROR, message=message), None)
        connection.send(reply._replace(answers=[failed], timings=[]))


def _freeze_imports() -> int:
    """Hide all present objects from the garbage collector, and return the number of modules.

    Garbage is collected before every run. Scanning a large library's objects each time would take
    far longer than solving a small system.
    """
    gc.collect()
    gc.freeze()
    return len(sys.modules)


def _load(setup: Setup) -> tuple[Solver, set[Path]]:
    """Load the solver, and return it with the user's files that it consists of."""
    before = loaded_paths()
    sys.path[:] = dict.fromkeys([*setup.search_path, *sys.path])
    try:
        choice = unpack(setup.data)
    except (Exception, SystemExit) as error:
        cause = describe_exception(error)
        raise InputError(
            f"the function cannot be loaded in a worker: {cause}; "
            "put it in a file, and name it as FILE.py:FUNCTION"
        ) from None
    named = {path.resolve() for path in registry.named_files(choice)}
    if choice.is_built_in:
        return load_built_in(choice), named
    solver = registry.find(choice)
    return solver, named | user_files(loaded_paths() - before, named)


def _preserve_output_on_crash() -> None:
    """Buffer output by the line, in Python and in C, so that a crash loses no complete line."""
    faulthandler.enable()
    sys.stdout.reconfigure(line_buffering=True)  # type: ignore[attr-defined]
    with suppress(AttributeError, OSError, ValueError):
        libc = ctypes.CDLL(None)
        libc.setvbuf(ctypes.c_void_p.in_dll(libc, "stdout"), None, 1, 0)  # 1 is _IOLBF


def load_built_in(choice: registry.Choice) -> Solver:
    """Load a built-in solver, and call it on small systems so that its kernels are compiled.

    A kernel is compiled once for each integer type. The three values of `k` make the solver store
    positions on the grid in 8, 16 and 32 bits.
    """
    solver = registry.find(choice)
    systems = [generate("chain", 6, 2).system]
    if choice.entry is not None and choice.entry.packages == ("numba",):
        systems += [generate("cycle", 40, k, variant="negative").system for k in (100, 200, 40_000)]
    for system in systems:
        solver(system, SolveSettings())
    return solver


if __name__ == "__main__":
    serve(Connection(int(sys.argv[1])), Path(sys.argv[2]))
