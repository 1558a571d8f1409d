import re

import pytest

from fishburn.generators import generate
from fishburn.harness import judge
from fishburn.harness.isolation.messages import Call
from fishburn.harness.judging.shrinking import shrink
from fishburn.solvers import Result, System, solve


def test_a_long_chain_shrinks_in_few_failing_runs():
    failing = []

    def infeasible(system):
        failing.append(solve(system).status == "infeasible")
        return failing[-1]

    call = Call(generate("chain", 300, feasible=False).system, "greatest")
    assert shrink(call, infeasible, 600).system.m == 1
    assert sum(failing) < 40


@pytest.mark.parametrize(
    ("result", "goal", "message"),
    [
        (Result("feasible", {"x": 2, "y": 5}), "greatest", None),
        (Result("feasible", {"x": 0, "y": 5}), "any", None),
        (Result("feasible", {"x": 0, "y": 5}), "least", "not the least: y = 5 could be 2"),
        (Result("feasible", {"x": 4, "y": 5}), "any", "x = 4 is not in its set"),
        (Result("feasible", {"x": 2.000001, "y": 5}), "any", "not in its set"),
        (Result("feasible", {"x": 2, "y": 10**30}), "any", "not in its set"),
        (Result("feasible", {"x": None, "y": 5}), "any", "not a number"),
        (Result("feasible", {"x": 5, "y": 5}), "any", "breaks x - y <= -1"),
        (Result("feasible", {"x": 2}), "any", "no value for y"),
        (Result("feasible", {"x": 2, "y": 5, "z": 0}), "any", "'z', which is not an unknown"),
        (Result("feasible"), "any", "gives no solution"),
        (Result("infeasible"), "any", "says infeasible"),
        (Result("timeout"), "any", "gives no answer"),
    ],
)
def test_the_judge(result, goal, message):
    found = judge(System([("x", "y", -1)], [0, 2, 5]), result, goal)
    assert found is None if message is None else message in found


def test_evidence_does_not_trust_the_default_solver(monkeypatch):
    from fishburn.solvers import ordered

    honest = ordered.descend
    monkeypatch.setattr(ordered, "descend", lambda *a: honest(*a)._replace(levels=None))
    system = System([("x", "y", -1)], [0, 2, 5])
    assert "says infeasible" in judge(system, solve(system))


@pytest.mark.parametrize(
    ("answer", "verdict"),
    [
        ({"x": 2, "y": 5.0}, None),
        ({"x": 1}, "x = 1 is not in its set|gives no value for y"),
        (None, "says infeasible"),
        ([2, 5], "returned .2, 5., not a mapping"),
    ],
)
def test_whatever_a_solver_may_return_is_judged(answer, verdict):
    found = judge(System([("x", "y", -1)], [0, 2, 5]), answer)
    assert found is None if verdict is None else re.search(verdict, found)
