import re

import pytest

from fishburn.generators import generate
from fishburn.harness import judge
from fishburn.harness.isolation.messages import Call
from fishburn.harness.judging import evidence
from fishburn.harness.judging.shrinking import shrink
from fishburn.harness.judging.smallness import is_small
from fishburn.solvers import Certificate, Result, System, solve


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


def test_without_a_valid_certificate_there_is_no_verdict(monkeypatch):
    false = Result("infeasible", certificate=Certificate("infeasible", [0], kind="cycle"))
    monkeypatch.setattr(evidence, "solve", lambda *_, **__: false)
    with pytest.raises(RuntimeError, match="no solver gave a valid certificate"):
        judge(System([("x", "y", -1)], [0, 2, 5]), None)


@pytest.mark.parametrize("is_feasible", [True, False])
def test_a_solution_that_beats_the_certified_answer_is_not_called_wrong(monkeypatch, is_feasible):
    system = System([("x", "y", -1)], [0, 2, 5])
    false = solve(system, goal="least") if is_feasible else Result("infeasible")
    monkeypatch.setattr(evidence.Evidence, "answer", lambda *_: false)
    with pytest.raises(RuntimeError, match="a valid solution contradicts a verified certificate"):
        judge(system, {"x": 2, "y": 5})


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


CLASH = System([("x", "y", -1), ("y", "x", 0), ("y", "z", 0)], range(9))
STEP = System([("x", "y", -1), ("y", "z", 3)], [0, 2, 5])


@pytest.mark.parametrize(
    ("conflict", "is_right"),
    [
        ([0, 1], True),
        ([2, 1, 0], True),
        ([0], False),
        ([0, 2], False),
        ([], False),
        ([0, 3], False),
        ([0, -2], False),
    ],
)
def test_a_conflict_must_be_infeasible_by_itself(conflict, is_right):
    found = judge(CLASH, Result("infeasible", conflict=conflict))
    assert found == (None if is_right else f"its conflict {conflict} is not infeasible")


@pytest.mark.parametrize(
    ("system", "steps", "kind", "is_right"),
    [
        (CLASH, [0, 1], "cycle", True),
        (CLASH, [0, 2], "cycle", False),
        (CLASH, [0, 1], "replay", False),
        (STEP, [0], "replay", True),
        (STEP, [1], "replay", False),
        (STEP, [0, 7], "replay", False),
    ],
)
def test_a_right_answer_with_a_false_certificate_is_wrong(system, steps, kind, is_right):
    right = solve(system)
    proof = Certificate(right.status, steps, right.solution, kind=kind)
    found = judge(system, Result(right.status, right.solution, certificate=proof))
    assert found is None if is_right else found.startswith("its certificate is rejected at step")


def test_a_solution_of_another_system_is_judged_by_its_values():
    shifted = System([("x", "y", -1), ("y", "z", 3)], [10, 12, 15])
    assert judge(STEP, solve(shifted)) == "x = 12 is not in its set"


@pytest.mark.parametrize(
    ("n", "m", "values", "small"),
    [
        (4, 100, range(10), True),
        (4, 101, range(10), False),
        (5, 1, range(10), False),
        (32, 1, range(4), False),  # 2^64 assignments
        (50, 1, [0], True),
        (51, 1, [0], False),
        (2, 1, [0, 1, 10_000], True),
        (2, 1, [0, 1, 10_001], False),
    ],
)
def test_what_is_small_enough_for_a_hang(n, m, values, small):
    assert is_small(System([(0, 1, 0)] * m, values, unknowns=range(n))) == small
