"""What runs inside a worker: one solver, kept warm, timed one request at a time."""

import ctypes
import gc
import pickle
import sys
from contextlib import suppress
from dataclasses import replace
from multiprocessing.connection import Connection
from typing import Any

import psutil

from ...generators import generate
from ...solvers import InputError, Result, Status, System
from ...solvers.internals import (
    Solution,
    Solver,
    SolveSettings,
    describe,
    jit,
    registry,
    solve_for_goal,
    without_blame,
)
from . import memory
from .stopwatch import Stopwatch

_LARGE = 16 * 2**20


def serve(connection: Connection, name: str) -> None:
    jit.force_compiling(True)
    try:
        solver = registry.find(name)
    except InputError as error:
        connection.send(str(error))
        return
    if name in registry.SOLVERS:
        _warm_up(solver, compiled=registry.SOLVERS[name].packages == ("numba",))
    gc.collect()
    gc.freeze()  # so that no run pays for collecting the imported modules
    connection.send(None)

    payload = b""
    while True:
        fresh, goal, settings = connection.recv()
        payload = fresh or payload
        compilations = jit.compilations()
        reply = _timed(connection, solver, pickle.loads(payload), goal, settings)
        if jit.compilations() > compilations:  # that was no timing, so it is made again
            reply = _timed(connection, solver, pickle.loads(payload), goal, settings)
        try:
            connection.send(reply)
        except (pickle.PicklingError, TypeError, AttributeError) as error:
            failed = Result(Status.ERROR, message=f"its answer cannot be sent: {describe(error)}")
            connection.send((failed, None, *reply[2:]))
        if reply[3] > _LARGE:
            with suppress(AttributeError, OSError):  # or the next run's memory would go uncounted
                ctypes.CDLL(None).malloc_trim(0)


def _timed(
    connection: Connection,
    solver: Solver,
    system: System,
    goal: str,
    settings: SolveSettings,
) -> tuple[Result, Any, float, int]:
    """Each run gets a system of its own, so none gains from what another left on it."""
    gc.collect()
    resident = memory.reset_peak()
    connection.send(memory.resident(psutil.Process()))
    watch = Stopwatch()
    try:
        result = solve_for_goal(solver, system, goal, replace(settings, off_the_clock=watch.paused))
    except MemoryError:
        result = Result(Status.MEMOUT, message="MemoryError")
    except Exception as error:
        result = Result(Status.ERROR, message=describe(error))
    seconds = watch.seconds
    growth = max(memory.peak() - resident, 0)

    levels = None
    result = without_blame(result)
    result.real_solution = None
    if result.certificate is not None:
        result.certificate = replace(result.certificate, solution=None)
    if isinstance(result.solution, Solution) and result.solution.belongs_to(system):
        levels, result.solution = result.solution.levels, None
    return result, levels, seconds, growth


def _warm_up(solver: Solver, compiled: bool) -> None:
    """Reach every kernel, with each width of level, before any clock starts."""
    systems = [generate("chain", 6, 2).system]
    if compiled:
        systems += [generate("cycle", 40, k, variant="negative").system for k in (100, 200, 40_000)]
    for system in systems:
        solver(system, SolveSettings())


if __name__ == "__main__":
    with suppress(EOFError, ConnectionError):
        serve(Connection(int(sys.argv[1])), sys.argv[2])
