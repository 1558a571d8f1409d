"""The main program of a worker process, which loads one solver and answers requests in turn."""

import importlib
import os
import sys
import traceback
from multiprocessing.connection import Connection
from pathlib import Path
from types import ModuleType

from numpy import random

from ...generators import generate
from ...solvers import InputError, registry
from ...solvers.kernels import jit
from ...solvers.model.solver import Solver, SolveSettings
from ...solvers.plugins.failures import describe_exception, guarded
from ...solvers.plugins.importing import claim_process
from ..versions.user_files import loaded_paths, user_files
from .measuring import Meter
from .messages import Loaded, Mishap, Setup
from .output import preserve_output_on_crash
from .parcel import NAME_ITS_FILE, unpack
from .stopwatch import SharedState


def serve(connection_descriptor: int, state_descriptor: int) -> None:
    """Load the solver that the harness sends, and answer requests until the process is killed."""
    preserve_output_on_crash()
    os.set_inheritable(connection_descriptor, False)  # a solver's programs must not hold it open
    connection = Connection(connection_descriptor)
    shared = SharedState(state_descriptor)
    os.close(state_descriptor)
    importlib.invalidate_caches()  # the user's files may be newer than the server
    random.seed()  # or every fork of one server would draw the same numbers
    # Python would use stale bytecode if the user edited a solver twice within the same second.
    sys.dont_write_bytecode = True
    jit.force_compiling(True)
    try:
        solver, files = _load(connection.recv())
    except InputError as error:
        connection.send(Loaded(set(), str(error)))
        return
    meter = Meter(solver, shared)
    connection.send(Loaded(files))
    try:
        while True:
            for reply in meter.measure(connection.recv()):
                connection.send(reply)
    except Exception as error:  # An exception in the solver has become its result before this.
        is_bug = not isinstance(error, OSError | MemoryError)
        connection.send(Mishap(describe_exception(error), traceback.format_exc(), is_bug))


def _load(setup: Setup) -> tuple[Solver, set[Path]]:
    """Load the solver, and return it with the user's files that it consists of."""
    before = loaded_paths()
    sys.path[:] = dict.fromkeys([*setup.search_path, *sys.path])
    # A process that the solver spawns would otherwise import our main module.
    sys.modules["__main__"] = ModuleType("__main__")
    del sys.argv[1:]  # a file that parses its arguments must not get ours
    claim_process()
    try:
        choice = unpack(setup.data)
    except (Exception, SystemExit) as error:
        cause = describe_exception(error)
        raise InputError(
            f"solver {setup.name}: cannot be loaded in a worker: {cause}; {NAME_ITS_FILE}"
        ) from None
    named = {path.resolve() for path in registry.named_files(choice)}
    if choice.is_built_in:
        return guarded(load_built_in(choice)), named
    solver = registry.find(choice)
    # Numba's cache and a spawned process may import the solver's modules later, by their names.
    sys.path.append(os.getcwd())
    return solver, named | user_files(loaded_paths() - before, named)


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
    serve(*map(int, sys.argv[1:]))
