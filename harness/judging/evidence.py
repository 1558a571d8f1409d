"""Judging an answer by comparing it, in exact arithmetic, with an answer that has a certificate.

Solvers are never judged by a vote among them. Solutions are compared as levels.
"""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from ...solvers import InputError, Result, Status, System, check, solve
from ...solvers.model.checker import first_violated
from ...solvers.model.errors import excerpt, shown
from ...solvers.model.numbers.exact import NumberLike, exact, show
from ...solvers.model.numbers.rationals import Array, integers
from ...solvers.model.result import ANSWERS, Goal, checked_goal, without_diagnosis
from ...solvers.model.solution import Solution
from ...solvers.model.system import columns_of, system_of
from ...solvers.plugins.functions import as_result
from .failures import Fault

_KINDS = {Status.ERROR: "crash", Status.TIMEOUT: "hang", Status.MEMOUT: "memory"}


class Evidence:
    """The certified answers for one system. Each is computed when it is first needed."""

    def __init__(self, system: System) -> None:
        self.system = system
        self._answers: dict[str, Result] = {}

    def answer(self, goal: str) -> Result:
        """Return an answer whose certificate the checker has accepted.

        No solver is trusted: if the certificate of `ordered` is rejected, `tarjan` is tried. For
        the goal "any", the answer is the greatest solution.
        """
        goal = "least" if goal == "least" else "greatest"
        if goal not in self._answers:
            for solver in ("ordered", "tarjan"):
                result = solve(self.system, solver, goal, certificate=True)
                if verdict := check(self.system, result):
                    result.certificate = None
                    return self._answers.setdefault(goal, result)
            raise RuntimeError(f"no solver gave a valid certificate: {verdict.message}")
        return self._answers[goal]

    def fault(self, result: Result, goal: str) -> Fault | None:
        """Return the fault of a wrong answer, a crash or an exceeded limit, and otherwise None."""
        if result.status in _KINDS:
            fault = Fault(_KINDS[result.status], result.message or str(result.status))
        elif result.status in ANSWERS:
            fault = self._fault_in_answer(result, goal) or self._fault_in_certificate(result)
        else:
            return None
        return fault and fault._replace(details=result.details)

    def first_fault(self, results: Iterable[Result], goal: str) -> Fault | None:
        return next(filter(None, (self.fault(each, goal) for each in results)), None)

    def _fault_in_answer(self, result: Result, goal: str) -> Fault | None:
        right = self.answer(goal)
        if result.status == Status.FEASIBLE:
            return self._fault_in_solution(result.solution, right, goal)
        if right.status == Status.FEASIBLE:
            message = f"says infeasible, but {excerpt(right.solution)} is a solution"
            return Fault("verdict", message)
        return self._fault_in_conflict(without_diagnosis(result).conflict)

    def _fault_in_certificate(self, result: Result) -> Fault | None:
        if result.certificate is None or (proof := check(self.system, result)):
            return None
        return Fault("certificate", f"its certificate is rejected at {proof.message}")

    def _fault_in_solution(
        self, solution: Mapping[Any, Any] | None, right: Result, goal: str
    ) -> Fault | None:
        """Test a solution against the sets, the constraints and the certified answer `right`."""
        columns = columns_of(self.system)
        levels = self._levels(solution)
        if isinstance(levels, Fault):
            return levels
        best = right.solution.levels if isinstance(right.solution, Solution) else None
        if best is not None and np.array_equal(levels, best):
            return None  # the checker has already tested this assignment on every constraint

        sets = columns.sets
        if len(outside := np.flatnonzero(~sets.contain(levels))):
            x = int(outside[0])
            return Fault(
                "set",
                f"{shown(columns.names[x])} = {show(sets.value(levels[x]))} is not in its set",
                unknown=x,
            )
        if (e := first_violated(columns, levels)) is not None:
            # The word "unknown" keeps a name such as 127 from being read as a number.
            values = " and ".join(
                f"unknown {shown(columns.names[x])} is {show(sets.value(levels[x]))}"
                for x in (int(columns.left[e]), int(columns.right[e]))
            )
            message = f"breaks {columns.describe(e)}, where {values}"
            return Fault("constraint", message, constraint=e)
        if best is None or (levels < best if goal == "least" else levels > best).any():
            raise RuntimeError("a valid solution contradicts a verified certificate")
        if goal == "any":
            return None
        x = int(np.flatnonzero(levels != best)[0])
        return Fault(
            "optimum",
            f"is a solution, but not the {goal}: {shown(columns.names[x])} = "
            f"{show(sets.value(levels[x]))} could be {show(sets.value(best[x]))}",
            unknown=x,
        )

    def _levels(self, solution: Mapping[Any, Any] | None) -> Array | Fault:
        """Return each unknown's level, or a fault for a wrong name or a value off the grid."""
        if solution is None:
            return Fault("unknowns", "says feasible and gives no solution")
        if isinstance(solution, Solution) and solution.belongs_to(self.system):
            return solution.levels
        given, sets, levels = dict(solution.items()), columns_of(self.system).sets, []
        for name in self.system.unknowns:
            if name not in given:
                return Fault("unknowns", f"gives no value for {shown(name)}")
            value = given.pop(name)
            try:
                value = value if type(value) in (int, Fraction) else exact(value)
            except InputError as error:
                return Fault("set", f"{shown(name)}: {error}")
            level, rest = divmod(value - sets.origin, sets.step)
            if rest:
                return Fault("set", f"{shown(name)} = {show(value)} is not in its set")
            levels.append(level)
        if given:
            extra = excerpt(next(iter(given)))
            return Fault("unknowns", f"gives a value for {extra}, which is not an unknown")
        return integers(levels)

    def _fault_in_conflict(self, conflict: list[int] | None) -> Fault | None:
        """Return a fault if a conflict is given and is not a list of incompatible constraints."""
        if conflict is None:
            return None
        if all(isinstance(e, int | np.integer) and 0 <= e < self.system.m for e in conflict):
            subsystem = system_of(columns_of(self.system).subsystem(np.array(conflict, np.int64)))
            if Evidence(subsystem).answer("greatest").status == Status.INFEASIBLE:
                return None
        return Fault("conflict", f"its conflict {excerpt(conflict)} is not infeasible")


def judge(
    system: System, result: Result | Mapping[Any, NumberLike] | None, goal: Goal = "greatest"
) -> str | None:
    """Say what is wrong with a solver's answer, if anything.

    The system is solved again with a certificate, and the two answers are compared exactly.

    Args:
        system: The system that was solved.
        result: What the solver returned: a mapping from each unknown to its value, None for
            infeasible, or a `Result`. A `Result`'s conflict and certificate are checked too.
        goal: The solution that was asked for: `"greatest"` (the default), `"least"` or `"any"`.

    Returns:
        None if the answer is right. Otherwise a string that describes the first fault found: a
        missing or extra unknown, a value outside its set, a violated constraint, a solution that is
        not the greatest (or least), a wrong "infeasible", or a wrong conflict or certificate. A
        result that is not an answer, such as `unsupported`, gives "gives no answer: ...".

    Raises:
        InputError: `system` is not a `System`, or the goal is not known.

    >>> system = System([("x", "y", -1)], [0, 1, 2])
    >>> judge(system, {"x": 1, "y": 2}) is None
    True
    >>> judge(system, {"x": 0, "y": 2})
    'is a solution, but not the greatest: x = 0 could be 1'
    >>> judge(system, {"x": 2, "y": 2})
    'breaks x - y <= -1, where unknown x is 2 and unknown y is 2'
    """
    checked_goal(goal)
    result = as_result(result)
    if result.status not in ANSWERS:
        return f"gives no answer: {result.status} {result.message}".strip()
    fault = Evidence(system).fault(result, goal)
    return fault and fault.message
