import re
import shlex
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import EXAMPLES, FAULTY, ROOT, solution_of

from fishburn.generators import generate
from fishburn.generators.strategies import systems
from fishburn.harness import fuzz, judge
from fishburn.harness.relations import RELATIONS
from fishburn.harness.shrinking import shrink
from fishburn.solvers import Result, System, read, solve

EXAMPLES_ALLOWED = 1000
TABLE = re.findall(
    r"^\| `(\w+)` \|.*\| ([a-z, ]+) \|$", (ROOT / "docs" / "fuzzing.md").read_text(), re.M
)


def test_the_docs_list_every_fault():
    defined = set(re.findall(r"^def (\w+)\(system\):", FAULTY.read_text(), re.M))
    assert {name for name, _ in TABLE} == defined - {"harmless_stack", "harmless_chatter"}
    assert len(TABLE) >= 12


@pytest.mark.parametrize(("fault", "kinds"), TABLE, ids=[name for name, _ in TABLE])
def test_a_seeded_fault_is_caught_and_shrunk(tmp_path, fault, kinds):
    timeout = 1 if kinds == "hang" else 30
    found = fuzz(
        [f"{FAULTY}:{fault}"],
        seconds=None,
        examples=EXAMPLES_ALLOWED,
        out=tmp_path,
        timeout=timeout,
    )
    (case,) = found.cases
    assert case.system.m <= 6 and case.kind in kinds.split(", ")
    assert read(case.path).constraints == case.system.constraints


def test_a_long_chain_shrinks_in_few_failing_runs():
    failing = []

    def infeasible(system):
        failing.append(solve(system).status == "infeasible")
        return failing[-1]

    assert shrink(generate("chain", 300, feasible=False).system, infeasible, 600).m == 1
    assert sum(failing) < 40


def test_harmless_variants_and_our_solvers_pass():
    solvers = [f"{FAULTY}:harmless_stack", f"{FAULTY}:harmless_chatter", "ordered", "two-sat"]
    found = fuzz(solvers, seconds=None, examples=300, timeout=60)
    assert found.cases == []
    assert found.answered[solvers[0]] >= found.systems == 900


def test_a_case_replays_until_the_solver_is_mended(run, here):
    solver = EXAMPLES / "my_solver.py"
    code, out, _ = run(
        "fuzz", "--solver", f"{solver}:solve_hastily", "--examples", 1000, "--out", "cases"
    )
    assert code == 1
    assert run(*shlex.split(out.partition("replay: fishburn")[2].splitlines()[0]))[0] == 1
    assert run("fuzz", "--replay", "cases", "--solver", f"{solver}:solve")[0] == 0
    assert [path.name for path in here.iterdir()] == ["cases"]


def test_a_solver_that_never_answers_does_not_pass(run, here):
    (here / "shy.py").write_text(
        "from fishburn.solvers import Result\nf = lambda s: Result('unknown')"
    )
    assert run("fuzz", "--solver", "shy.py:f", "--examples", 5)[0] == 3


@pytest.mark.parametrize("relation", RELATIONS)
@given(system=systems(), seed=st.integers())
def test_a_relation_holds_for_right_answers_only(relation, system, seed):
    relative = relation(system, Random(seed))
    old, new = solution_of(solve(system)), solution_of(solve(relative.system, goal=relative.goal))
    assert relative.holds(old, new)
    assert not relative.holds(old, dict.fromkeys(relative.system.unknowns, 2**99))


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
        (Result("feasible", {"x": 2, "y": 5, "z": 0}), "any", "'z', which is no unknown"),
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
