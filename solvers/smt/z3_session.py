"""Integer arithmetic, through pysmt and z3."""

import threading
import time
from typing import Any

from pysmt.environment import Environment
from pysmt.exceptions import SolverReturnedUnknownResultError
from pysmt.typing import INT

from ..model.grid import Grid
from ..model.result import Result, Status
from ..model.solution import Solution
from ..model.solver import SolveSettings
from ..model.system import System, columns_of
from .climb import GaveUp, climb, depths

# pysmt's environments and z3's context belong to the whole process.
_lock = threading.Lock()


def solve(system: System, settings: SolveSettings) -> Result:
    with _lock:
        return _solve(system, settings)


def _solve(system: System, settings: SolveSettings) -> Result:
    started = time.perf_counter()
    grid = depths(Grid.of(columns_of(system)))
    deadline = None if settings.timeout is None else started + settings.timeout
    # In a shared environment, memory would grow from one instance to the next.
    with Environment() as environment:
        # Told QF_IDL, z3 takes up to a hundred times as many rounds on small systems.
        solver: Any = environment.factory.Solver(name="z3", logic="QF_LIA")
        with solver:
            session = _Session(environment.formula_manager, solver, grid, deadline)
            encode_s = time.perf_counter() - started
            try:
                levels = climb(grid, session.improve, settings.any_solution)
            except GaveUp as reason:
                late = deadline is not None and time.perf_counter() >= deadline - 0.002
                status = Status.TIMEOUT if late else Status.UNKNOWN
                return Result(status, message=f"z3 gave up: {reason}", encode_s=encode_s)
    if levels is None:
        return Result(Status.INFEASIBLE, encode_s=encode_s)
    return Result(Status.FEASIBLE, Solution(system, levels), encode_s=encode_s)


class _Session:
    def __init__(self, formulas: Any, solver: Any, grid: Grid, deadline: float | None) -> None:
        self._f, self._solver, self._deadline = formulas, solver, deadline
        f = formulas
        d = self._d = [f.Symbol(f"d{i}", INT) for i in range(grid.n)]
        self._asserted: list[int | None] = [None] * grid.n
        facts = []
        for x, (low, gaps, high) in zip(d, grid.sets.outlines(grid.n), strict=True):
            facts += [f.GE(x, f.Int(low)), f.LE(x, f.Int(high))]
            facts += [f.Or(f.LE(x, f.Int(a)), f.GE(x, f.Int(b))) for a, b in gaps]
        for x, y, b in zip(
            grid.left.tolist(), grid.right.tolist(), grid.bound.tolist(), strict=True
        ):
            facts.append(f.FALSE() if x == y else f.LE(f.Minus(d[x], d[y]), f.Int(b)))
        solver.add_assertion(f.And(facts))
        self._terms = [solver.converter.convert(x) for x in d]

    def improve(self, best: list[int] | None) -> list[int] | None:
        f, solver = self._f, self._solver
        if best is not None:
            rows = list(zip(self._d, best, self._asserted, strict=True))
            solver.add_assertion(f.And([f.LE(x, f.Int(new)) for x, new, old in rows if new != old]))
            solver.add_assertion(f.Or([f.LE(x, f.Int(new - 1)) for x, new, _ in rows]))
            self._asserted = list(best)
        if self._deadline is not None:
            left = self._deadline - time.perf_counter()
            if left <= 0:
                raise GaveUp("timeout")
            solver.z3.set("timeout", min(int(left * 1000) + 1, 2**31))
        try:
            if not solver.solve():
                return None
        except SolverReturnedUnknownResultError:
            raise GaveUp(solver.z3.reason_unknown()) from None
        model = solver.z3.model()  # pysmt's own model would cost more than the round
        return [model.eval(term, True).as_long() for term in self._terms]
