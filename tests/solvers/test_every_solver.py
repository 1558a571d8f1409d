"""One suite for all the solvers."""

import csv
from fractions import Fraction

import pytest
from enumeration import by_enumeration
from hypothesis import given
from support import CASES, solution_of, with_fewer_examples

from fishburn.generators import generate
from fishburn.generators.strategies import systems
from fishburn.harness import judge
from fishburn.harness.judging.smallness import assignments
from fishburn.solvers import InputError, System, read, registry, solve
from fishburn.solvers.formats import dc

PEERS = ["cpsat", "smt", "pysmt", "pysmt:cvc5", "yices"]
# Any solver that is added to the registry is tested here. bellman-ford has tests of its own.
OURS = [name for name in registry.SOLVERS if name not in (*PEERS, "bellman-ford")]
enumerable = systems(largest=0).filter(lambda system: assignments(system) <= 2000)


def refuses_honestly(solver, system, result):
    if result.status != "unsupported":
        return False
    if solver == "cpsat":
        every = [value for name in system.unknowns for value in system.values_of(name)]
        assert max(every) - min(every) > 2**50
    else:
        assert solver == "two-sat" and system.k > 2
    assert result.message
    return True


@pytest.mark.parametrize("solver", OURS + PEERS)
@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_known_cases(solver, case):
    system = dc.parse(case["text"])
    for goal in ("greatest", "least"):
        result = solve(system, solver, goal)
        if solver == "two-sat" and system.k > 2:
            assert result.status == "unsupported"
            continue
        assert result.status == case["status"]
        expected = case.get(goal) and {x: Fraction(v) for x, v in case[goal].items()}
        assert solution_of(result) == expected


def agrees_with_enumeration(solver, system):
    for goal in ("greatest", "least", "any"):
        result = solve(system, solver, goal)
        if refuses_honestly(solver, system, result):
            return
        if goal == "any":
            assert judge(system, result, goal) is None
        else:
            assert solution_of(result) == by_enumeration(system, goal)


@pytest.mark.parametrize("solver", OURS)
@given(system=enumerable)
def test_our_solvers_agree_with_enumeration(solver, both_modes, system):
    agrees_with_enumeration(solver, system)


@pytest.mark.parametrize("solver", PEERS)
@with_fewer_examples
@given(system=enumerable)
def test_peers_agree_with_enumeration(solver, system):
    agrees_with_enumeration(solver, system)


@pytest.mark.parametrize("solver", [*OURS, *PEERS, "bellman-ford"])
def test_a_system_of_nothing_is_feasible(solver):
    assert solution_of(solve(System([], [1, 2]), solver)) == {}


def test_cpsat_refuses_values_past_its_64_bits():
    system = System([("x", "y", -1)], [0, 1, 2**62])
    assert solve(system, "cpsat").status == "unsupported"


def test_cpsat_tells_apart_sums_that_doubles_cannot():
    top = 2**57
    system = System([("x", "y", -1), ("z", "x", -1)], [0, *range(top - 9, top + 1)])
    assert solution_of(solve(system, "cpsat")) == {"x": top - 1, "y": top, "z": top - 2}


@pytest.mark.parametrize("solver", PEERS)
def test_giving_up_is_not_infeasible(solver):
    result = solve(generate("random", 1500, 16, spacing="uneven").system, solver, timeout=1e-4)
    assert (result.status, result.solution, result.conflict) == ("timeout", None, None)


@pytest.mark.parametrize("solver", ["ordered", "worklist", "naive", "tarjan"])
def test_values_past_64_bits_are_exact(solver):
    big = 10**40
    system = System([("x", "y", -big), ("z", "x", Fraction(-1, 3))], [-1, 0, 1, big, big + 1])
    result = solve(system, solver)
    assert result.to_numpy().tolist() == [1, big + 1, 0]


def test_an_unknown_solver_lists_the_known_ones():
    with pytest.raises(InputError, match="did you mean worklist.*known: ordered, worklist, naive"):
        solve(System([], [0]), "worklst")


def test_published_horizons_are_met_and_tight(data):
    rows = list(csv.DictReader((data / "horizons.csv").read_text().splitlines()))
    assert len(rows) == 32
    for row in rows:
        path, horizon = data / row["file"], int(row["horizon"])
        for solver in ("ordered", "worklist"):
            for values in (range(horizon + 1), None):
                least = solve(read(path, values), solver, "least")
                assert least.solution[row["last_activity"]] == horizon
            assert solve(read(path, range(horizon)), solver).status == "infeasible"


@pytest.mark.parametrize("solver", [name for name in PEERS if name != "cpsat"])
@pytest.mark.parametrize("goal", ["greatest", "least"])
@pytest.mark.parametrize(
    "text", ["v in 0..1e20", "values: 0..1e19\na - b <= 1e19", "values: 0..1e19\na - b <= -3e18"]
)
def test_smt_solvers_take_ranges_past_64_bits(solver, goal, text):
    system = dc.parse(text)
    assert solution_of(solve(system, solver, goal)) == solution_of(solve(system, goal=goal))
