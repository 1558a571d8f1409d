import json

import pytest
from hypothesis import given
from support import CASES

from fishburn.generators import generate
from fishburn.generators.strategies import systems
from fishburn.solvers import System, solve
from fishburn.solvers.diagnosis import conflict
from fishburn.solvers.formats import dc


def status_with(system, positions):
    sets = {name: system.values_of(name) for name in system.unknowns}
    return solve(
        System([system.constraints[e] for e in positions], value_sets=sets), "naive"
    ).status


@pytest.mark.parametrize("solver", ["ordered", "naive", "cpsat"])
@pytest.mark.parametrize(
    "case", [c for c in CASES if c["status"] == "infeasible"], ids=lambda c: c["name"]
)
def test_known_conflicts(run, file, case, solver):
    code, out, _ = run("solve", file("a.dc", case["text"]), "--json", "--solver", solver)
    answer, lines = json.loads(out), case["text"].split("\n")
    assert (code, answer["minimal"]) == (1, True)
    assert [item["line"] for item in answer["conflict"]] in case["minimal_conflicts_by_line"]
    assert all(item["constraint"] == lines[item["line"] - 1] for item in answer["conflict"])


@given(systems())
def test_a_conflict_is_infeasible_and_nothing_can_be_dropped(system):
    result = solve(system)
    if result.status == "feasible":
        assert result.conflict is None
        return
    assert result.minimal and result.explanation
    assert status_with(system, result.conflict) == "infeasible"
    for dropped in result.conflict:
        assert status_with(system, [e for e in result.conflict if e != dropped]) == "feasible"


def test_a_long_chain_is_shown_minimal():
    result = solve(generate("chain", 50_000, 16, feasible=False).system)
    assert (len(result.conflict), result.minimal) == (49_999, True)
    assert len(result.explanation) == 12


def test_past_the_effort_the_conflict_is_valid_and_says_so(monkeypatch):
    monkeypatch.setattr(conflict, "EFFORT", 1)
    system = generate("cycle", 30, 8, variant="negative").system
    result = solve(system)
    assert not result.minimal
    assert status_with(system, result.conflict) == "infeasible"


def test_no_whole_line_can_be_dropped(run, file):
    _, out, _ = run("solve", file("a.dc", "values: 0, 2, 4\ny - x <= -2\nx - y = 1\n"), "--json")
    assert json.loads(out)["conflict"] == [{"line": 3, "constraint": "x - y = 1"}]


def test_the_explanation_follows_the_lines():
    result = solve(dc.parse("values: 0, 2, 5\nx - y <= -1\nw - x <= -1/2\ny - z <= -1\n"))
    assert result.explanation == [
        "z <= 5, its greatest value",
        "so y <= 2 by line 4",
        "so x <= 0 by line 2",
        "so w <= -0.5 by line 3, but its least value is 0",
    ]


def test_lines_that_narrow_a_set_are_cited(run, file):
    _, out, _ = run(
        "solve", file("a.dc", "values: 0..5\ny >= 3  # at least\nx - y <= 9\ny < 3\n"), "--json"
    )
    answer = json.loads(out)
    assert answer["conflict"] == [{"line": 4, "constraint": "y < 3"}]
    assert answer["sets"] == [{"line": 2, "constraint": "y >= 3"}]
