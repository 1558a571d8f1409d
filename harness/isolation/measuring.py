"""Calls one solver on one system, and measures the calls. This code runs in the worker process."""

import gc
import math
import pickle
import sys
from collections.abc import Iterator
from dataclasses import replace
from numbers import Real

import numpy as np

from ...solvers import Result, Status
from ...solvers.dispatch import solve_for_goal
from ...solvers.model.result import without_diagnosis
from ...solvers.model.solution import Solution
from ...solvers.model.solver import Solver, SolveSettings
from ...solvers.model.system import System
from ...solvers.plugins.failures import describe_exception
from ...solvers.plugins.protocol import SelfTimed
from . import memory
from .limits import MB
from .messages import REPEATABLE_S, Answer, Reply, Request, Timing
from .output import reopen_closed_streams
from .stopwatch import SharedState, Stopwatch

_NOTHING = (b"", b"")


class Meter:
    """Calls one solver and measures the calls."""

    def __init__(self, solver: Solver, shared: SharedState) -> None:
        self._solver = solver
        self._shared = shared
        self._pausing: Stopwatch | None = None  # the stopwatch to pause if Numba compiles now
        self._compiled = False
        self._latest = _NOTHING  # a system that may be asked for again, with its latest answer
        self._modules = 0  # how many modules were loaded at the last `_settle`
        self._idle_bytes = 0  # the memory that was held then, with that of the children
        self._settle()
        if "numba" in sys.modules:
            self._listen_to_numba()

    def measure(self, requests: list[Request]) -> Iterator[Reply]:
        """Yield the reply to each request."""
        children_bytes = memory.of_children()
        our_bytes = sum(len(request.pickled_system) for request in requests)
        for request in requests:
            reply = self._measure(request, children_bytes)
            if reply.compiled or len(sys.modules) > self._modules:
                self._settle()
            allowed = self._idle_bytes + request.limits.memory * MB
            allowed += our_bytes + len(reply.answer) + sum(map(len, self._latest)) - children_bytes
            yield reply._replace(leaks=memory.exceeds(allowed))

    def _settle(self) -> None:
        """Accept what the solver has imported or compiled so far as a part of the idle process.

        Its objects are also hidden from the garbage collector, which runs before every timed run.
        Scanning a large library's objects each time would take far longer than a small solve.
        """
        gc.collect()
        gc.freeze()
        self._modules = len(sys.modules)
        self._idle_bytes = memory.own() + memory.of_children()

    def _measure(self, request: Request, children_bytes: int) -> Reply:
        """Call the solver once. `children_bytes` is what this process's children hold already."""
        is_repeat = not request.pickled_system
        pickled_system, earlier = self._latest if is_repeat else (request.pickled_system, b"")
        self._latest = _NOTHING
        watch = Stopwatch(self._shared, request.timed, children_bytes)
        self._compiled = False
        self._pausing = watch if request.may_compile else None
        answer, timing = self._call(pickled_system, request, watch)
        self._pausing = None
        if is_repeat or (request.timed and timing.unhindered_s < REPEATABLE_S):
            self._latest = pickled_system, answer
        news = b"" if answer == earlier else answer
        return Reply(news, timing, watch.growth, self._compiled, leaks=False)

    def _call(
        self, pickled_system: bytes, request: Request, watch: Stopwatch
    ) -> tuple[bytes, Timing]:
        """Return the solver's pickled `Answer`, and the call's timing.

        Each call unpickles its own copy of the system, so that no call gains from an index or other
        data that an earlier call attached to the system.
        """
        system = pickle.loads(pickled_system)
        threads = request.limits.threads
        settings = SolveSettings(request.goal == "any", threads=threads, stopwatch=watch)
        result = solve_for_goal(self._solver, system, request.goal, settings)
        reopen_closed_streams()
        timing = Timing(
            seconds=watch.seconds,
            cpu_seconds=watch.cpu_seconds,
            encode_s=float(result.encode_s) if isinstance(result.encode_s, Real) else math.nan,
            stated_s=result.seconds if isinstance(result, SelfTimed) else None,
            work=_valid_work(result.work),
            queued_s=watch.queued_s,
        )
        return _pickled_answer(result, system), timing

    def _listen_to_numba(self) -> None:
        """Arrange for the stopwatch `_pausing` to stop while Numba compiles."""
        from numba.core import event

        meter = self

        class Listener(event.Listener):
            def on_start(self, event: object) -> None:
                if meter._pausing is not None:
                    meter._compiled = True
                    meter._pausing.pause()

            def on_end(self, event: object) -> None:
                if meter._pausing is not None:
                    meter._pausing.resume()

        event.register("numba:compiler_lock", Listener())


def _pickled_answer(result: Result, system: System) -> bytes:
    """Return all that is to be judged of a result, without anything that refers to the system."""
    solution, levels = result.solution, None
    if isinstance(solution, Solution) and solution.belongs_to(system):
        solution, levels = None, solution.levels
    stated = Result(
        result.status,
        solution,
        conflict=without_diagnosis(result).conflict,
        certificate=result.certificate and replace(result.certificate, solution=None),
        message=result.message,
        details=result.details,
    )
    try:
        return pickle.dumps(Answer(stated, levels))
    except (pickle.PicklingError, TypeError, AttributeError) as error:
        message = f"its answer cannot be sent: {describe_exception(error)}"
        return pickle.dumps(Answer(Result(Status.ERROR, message=message), None))


def _valid_work(work: object) -> int | None:
    """Return a solver's count of its work, or None unless it is a count that fits in 64 bits."""
    return int(work) if isinstance(work, int | np.integer) and 0 <= work < 2**63 else None
