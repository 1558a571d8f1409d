import json
from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import EXAMPLES, solution_of

from fishburn.generators import generate
from fishburn.generators.strategies import systems
from fishburn.solvers import Certificate, InputError, System, check, minimize, solve
from fishburn.solvers.model.solution import Solution

CHAIN = System([("a", "b", -1), ("b", "c", -1), ("d", "c", 5)], range(3))
TOP = {"a": 0, "b": 1, "c": 2, "d": 2}


@pytest.mark.parametrize("solver", ["ordered", "worklist", "naive", "tarjan"])
@given(system=systems(largest=0), goal=st.sampled_from(["greatest", "least"]))
def test_every_answer_is_proved_and_every_step_matters(solver, both_modes, system, goal):
    proof = solve(system, solver, goal, certificate=True).certificate
    assert check(system, proof)
    steps = list(proof.steps)
    assert not steps or not check(system, replace(proof, steps=steps[:-1]))


@given(
    systems(largest=0),
    st.lists(st.integers(0, 12)),
    st.sampled_from(["greatest", "least"]),
    st.data(),
)
def test_no_false_claim_is_accepted(system, steps, goal, data):
    steps = [step % system.m for step in steps] if system.m else []
    truth = solution_of(solve(system, "naive", goal))
    guess = {x: data.draw(st.sampled_from(system.values_of(x))) for x in system.unknowns}
    for kind in ("replay", "cycle", "rounded-cycle"):
        assert (
            not check(system, Certificate("infeasible", steps, None, goal, kind)) or truth is None
        )
        assert (
            not check(system, Certificate("feasible", steps, guess, goal, kind)) or truth == guess
        )


@pytest.mark.parametrize(
    ("certificate", "step", "message"),
    [
        (Certificate("feasible", [1], TOP), 1, "ends with a - b <= -1 not satisfied"),
        (Certificate("feasible", [0, 1], TOP), 2, "not satisfied"),
        (Certificate("feasible", [1, 0], TOP | {"d": 1}), 2, "d = 2, not 1"),
        (Certificate("feasible", [1, 0], TOP | {"e": 1}), 2, "5 unknowns"),
        (Certificate("feasible", [1, 0], {"a": 0}), 2, "no value for b"),
        (Certificate("feasible", [1, 0]), 2, "gives no solution"),
        (Certificate("feasible", [1, 3], TOP), 2, "no constraint 3"),
        (Certificate("feasible", [-2, 0], TOP), 1, "no constraint -2"),
        (Certificate("feasible", [True, 0], TOP), 1, "no constraint True"),
        (Certificate("infeasible", [1, 0]), 2, "still has a value"),
        (Certificate("infeasible", [0, 1], kind="cycle"), 1, "a does not cancel"),
        (Certificate("infeasible", [], kind="cycle"), 0, "not negative"),
        (Certificate("unknown", []), 0, "no such claim"),
    ],
)
def test_a_rejection_names_the_step(certificate, step, message):
    assert check(CHAIN, Certificate("feasible", [1, 0], TOP))
    verdict = check(CHAIN, certificate)
    assert (bool(verdict), verdict.step) == (False, step)
    assert message in verdict.message


def test_a_result_is_checked_by_its_own_solution():
    result = solve(CHAIN, certificate=True)
    result.solution = TOP | {"d": 0}
    assert not check(CHAIN, result)
    with pytest.raises(InputError, match="certificate=True"):
        check(CHAIN, solve(CHAIN))


@pytest.mark.parametrize("system", [CHAIN, System([("a", "a", -1)], range(3))])
def test_the_advice_for_a_result_without_a_certificate_works(system):
    advice = r"certificate=True\) gives one with the default solver, and minimize never does"
    for result in (minimize(system, {"a": 1}), solve(system, "two-sat", certificate=True)):
        with pytest.raises(InputError, match=advice):
            check(system, result)
    assert check(system, solve(system, certificate=True))


def test_a_certificate_is_trimmed():
    system = generate("chain", 400, 100).system
    assert len(solve(system, "worklist", certificate=True).certificate.steps) == 399


def test_the_checker_imports_no_solver_and_not_their_grid():
    source = (EXAMPLES.parent / "solvers" / "model" / "checker.py").read_text()
    assert "from .." not in source and "grid" not in source.lower()


@pytest.mark.parametrize(("name", "status"), [("small.dc", 0), ("conflict.dc", 1)])
def test_certificates_through_files(run, here, name, status):
    assert run("solve", EXAMPLES / name, "--certificate", "proof.json")[0] == status
    assert run("check", EXAMPLES / name, "proof.json")[0] == 0
    foreign = "conflict.dc" if name == "small.dc" else "small.dc"
    code, out, _ = run("check", EXAMPLES / foreign, "proof.json")
    assert code == 1 and "rejected at step" in out

    proof = json.loads((here / "proof.json").read_text())
    (here / "proof.json").write_text(json.dumps(proof | {"format": 3}))
    assert "upgrade" in run("check", EXAMPLES / name, "proof.json")[2]
    (here / "proof.json").write_text(json.dumps(proof)[:30])
    assert run("check", EXAMPLES / name, "proof.json")[0] == 1


@pytest.mark.parametrize("solver", ["ordered", "worklist", "naive", "tarjan"])
@pytest.mark.parametrize("goal", ["greatest", "least"])
@pytest.mark.parametrize(
    "lines",
    [
        "values: 0..3000000|a - b <= -0.5|b - a <= 0.5",
        "values: 0..300000|a - b <= -0.5|b - a <= 0.5|c in 0.5",
        "a in 0..300000 step 2|b in 1..300000 step 2|a - b = 0",
    ],
)
def test_a_cycle_that_the_spacing_rules_out_is_its_own_proof(run, here, file, solver, goal, lines):
    path = file("a.dc", lines.replace("|", "\n"))
    assert run("solve", path, "--solver", solver, "--goal", goal, "--certificate", "c.json")[0] == 1
    proof = json.loads((here / "c.json").read_text())
    assert (proof["format"], proof["kind"], sorted(proof["steps"])) == (2, "rounded-cycle", [0, 1])
    assert run("check", path, "c.json")[0] == 0
    finer = file(
        "b.dc", "values: 0..9 step 0.5\n" + "\n".join(x for x in lines.split("|") if " - " in x)
    )
    assert run("check", finer, "c.json")[0] == 1


def test_a_certificate_of_a_million_unknowns_reads_back(run, here):
    assert run("generate", "chain", "-n", 10**6, "-o", "a.npz")[0] == 0
    assert run("solve", "a.npz", "--certificate", "c.json")[0] == 0
    assert (here / "c.json").stat().st_size > 2**24
    assert run("check", "a.npz", "c.json")[1].startswith("verified")


def test_a_cycle_whose_sum_has_thousands_of_digits_is_verified():
    n = 12_000
    system = System([(i, (i + 1) % n, Fraction(-1, i + 1)) for i in range(n)], [0, 1])
    verdict = check(system, Certificate("infeasible", range(n), kind="cycle"))
    assert verdict.ok and verdict.message.endswith("0 <= about -9.96992")


@pytest.mark.parametrize("kind", ["cycle", "rounded-cycle"])
def test_a_cycle_s_bounds_are_not_added_in_64_bits(kind):
    system = System([("x", "y", 2**60), ("y", "x", 2**60)], [0, 1])
    assert not check(system, Certificate("infeasible", [0, 1] * 4, kind=kind))


@pytest.mark.parametrize("names", [(1, "1"), ("1", 1)])
def test_one_stated_value_cannot_serve_two_unknowns(names):
    system = System([(*names, 0)], [0, 5])
    assert check(system, Certificate("feasible", [], {1: 5, "1": 5}))
    assert not check(system, Certificate("feasible", [], {"1": 5, "junk": 5}))


def test_levels_on_another_grid_are_not_taken_for_the_system_s_own():
    system = System([("x", "y", -1)], range(3))
    result = solve(system, certificate=True)
    halves = Solution(system, result.solution.levels, step=Fraction(1, 2))
    assert not check(system, replace(result.certificate, solution=halves))


def test_a_certificate_s_solution_must_name_its_unknowns(run, file):
    proof = {"format": 1, "status": "feasible", "goal": "any", "kind": "replay", "steps": []}
    path = file("proof.json", json.dumps(proof | {"solution": [2, 5, 5]}))
    code, _, errors = run("check", EXAMPLES / "small.dc", path)
    assert code == 2 and "the solution [2, 5, 5] is not an object" in errors
