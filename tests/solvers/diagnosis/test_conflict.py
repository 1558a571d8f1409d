import json
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from support import CASES

from fishburn.generators import generate
from fishburn.generators.strategies import systems
from fishburn.solvers import Result, Status, System, dispatch, solve, write
from fishburn.solvers.diagnosis import citations, reduction
from fishburn.solvers.formats import dc
from fishburn.solvers.model.system import columns_of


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


@pytest.mark.usefixtures("both_modes")
@given(systems(largest=0))
def test_a_conflict_is_infeasible_and_nothing_can_be_dropped(system):
    result = solve(system)
    if result.status == "feasible":
        assert result.conflict is None
        return
    assert result.explanation and (result.minimal or result.infeasible_over == "reals")
    assert status_with(system, result.conflict) == "infeasible"
    assert result.minimal == all(
        status_with(system, [e for e in result.conflict if e != dropped]) == "feasible"
        for dropped in result.conflict
    )


def test_a_long_chain_is_shown_minimal():
    result = solve(generate("chain", 50_000, 16, feasible=False).system)
    assert (len(result.conflict), result.minimal) == (49_999, True)
    assert len(result.explanation) == 12


def test_past_the_effort_the_conflict_is_valid_and_says_so(monkeypatch):
    monkeypatch.setattr(reduction, "EFFORT", 0)
    system = generate("cycle", 30, 8, variant="negative").system
    result = solve(system)
    assert not result.minimal
    assert status_with(system, result.conflict) == "infeasible"


def test_no_whole_line_can_be_dropped(run, file):
    _, out, _ = run("solve", file("a.dc", "values: 0, 2, 4\ny - x <= -0.5\nx - y = 1\n"), "--json")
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


def test_the_cycle_stands_under_the_heading_of_the_reals(run, file):
    out = run("solve", file("a.dc", "values: 0..9\np - q <= -10\nb - a <= -1\na - b <= 0"))[1]
    assert out.splitlines() == [
        "infeasible, even over the reals",
        "conflict:",
        "  line 3: b - a <= -1",
        "  line 4: a - b <= 0",
        "because:",
        "  added up, these say 0 <= -1",
    ]


def test_bound_lines_count_over_the_reals(run, file):
    out = run("solve", file("a.dc", "values: 0..1000\ny - x >= 3\nx >= 600\ny <= 500\ny > 1"))[1]
    assert out.splitlines() == [
        "infeasible, even over the reals",
        "conflict:",
        "  line 2: y - x >= 3",
        "with the bounds of:",
        "  line 3: x >= 600",
        "  line 4: y <= 500",
        "because:",
        "  added up, these say 0 <= -103",
    ]


@pytest.mark.parametrize(
    ("last", "size"),
    [("", 2000), ("x2000 - x0 = 2001", 2001), ("x2000 >= 1\nx0 - x2000 >= 0", 2001)],
)
def test_long_chains_and_cycles_of_equalities_are_shown_minimal(last, size):
    chain = "".join(f"x{i + 1} - x{i} = 1\n" for i in range(2000))
    result = solve(dc.parse(f"values: 0..{9999 if last else 1999}\n{chain}{last}"))
    assert (len(result.conflict), result.minimal) == (size, True)


@pytest.mark.parametrize("variant", ["negative", "gaps"])
def test_a_long_cycle_is_shown_minimal(variant):
    result = solve(generate("cycle", 20_000, 16, variant=variant).system)
    assert (len(result.conflict), result.minimal) == (20_000, True)


@pytest.mark.parametrize("own_sets", [False, True])
def test_only_the_lines_that_are_printed_are_quoted(run, file, monkeypatch, own_sets):
    lines = [f"x{i} + 1 = x{i + 1}" for i in range(100)]
    lines += [f"x{i} in 0..99" for i in range(101)] if own_sets else ["values: 0..99"]
    path = file("a.dc", "\n".join(lines))
    parsed = []
    monkeypatch.setattr(citations, "_read_as", lambda line, _: parsed.append(line))
    out = run("solve", path)[1]
    assert parsed == lines[:40]
    assert "  line 40: x39 + 1 = x40\n  ... 60 more; --json lists all\n" in out
    assert ("  line 140: x39 in 0..99\n  ... 61 more;" in out) == own_sets
    assert len(json.loads(run("solve", path, "--json")[1])["conflict"]) == 100


def test_a_line_that_is_quoted_without_parsing_needs_no_reading():
    subjects = ["x", "x - y", "a.b/2 - q[3]", "values", "inf - nan", "x - x", "check-in", "in"]
    relations = ["<=", ">=", "<", ">", "=", "=<", "in"]
    numbers = ["0", "-0", "-3", "03", "0.5", "-0.25", "1.50", "1e3", "2/4", "{0, 2}", "3 <= y"]
    lines = [f"{a} {b} {c}" for a in subjects for b in relations for c in numbers]
    clear = list(filter(citations._CLEAR.fullmatch, lines))
    assert {"x - y <= -3", "x < 0.5", "x in {0, 2}"} <= set(clear)
    assert [line for line in clear if citations._read_as(line, "")] == []


@pytest.mark.usefixtures("both_modes")
@pytest.mark.parametrize("values", ["0..999", "0..9, 20..999", f"0..{2**70}"])
def test_one_trial_shows_a_whole_cycle_minimal(monkeypatch, values):
    monkeypatch.setattr(reduction, "EFFORT", 100)  # Any trial costs more, so only one is made.
    text = "".join(f"x{i} - x{(i + 1) % 30} <= -1\n" for i in range(30))
    cycle = np.arange(30)
    kept, finished = reduction.drop_unneeded(columns_of(dc.parse(text, values)), cycle, cycle)
    assert (len(kept), finished) == (30, True)


def test_a_cycle_is_added_up_as_it_was_written():
    text = "values: 0..9\na - b < 1/3\nb - c <= -1/2\nc <= 1/3\na >= 1/6"
    assert solve(dc.parse(text)).explanation == ["added up, these say 0 < 0"]


def test_names_cannot_steer_the_terminal(run, file):
    text = 'values: 0..1\n"a\\u001b[2J" - "b\\nc" <= -2\n"d\x9b" - "b\\nc" <= -3'
    for lines in (text, text.replace("-2", "0"), text + '\n"b\\nc" in 1\n"b\\nc" in 0'):
        _, out, errors = run("solve", file("a.dc", lines))
        assert r'"b\nc"' in out + errors and (out + errors).replace("\n", "").isprintable()


def test_an_explanation_quotes_a_name_that_is_a_number():
    assert solve(System([(7, 8, -3)], range(3))).explanation == [
        '"8" <= 2, its greatest value',
        'so "7" <= -1 by constraint 0, but its least value is 0',
    ]


def test_a_conflict_without_lines_quotes_its_constraints(run):
    write(System([("a", "b", -1), ("b", "a", 0)], range(3)), "a.npz")
    assert "conflict:\n  a - b <= -1\n  b - a <= 0\n" in run("solve", "a.npz")[1]


@pytest.mark.parametrize(
    ("text", "quoted"),
    [
        ('x,y,bound|a b,c,-1|"# ""a b"" in {9, 10}",,', 'line 3: "a b" in {9, 10}'),
        ("x;y;bound|a;c;-0,5|# a > 8,500;;", "line 3: a > 8,500"),
    ],
)
def test_a_comment_row_is_quoted_as_it_was_typed(run, file, text, quoted):
    path = file("a.csv", text.replace("|", "\n"))
    assert (
        f"\n  {quoted}\n"
        in run(
            "solve",
            path,
            "--values",
            "0..9",
        )[1]
    )


def test_bounds_without_a_common_denominator_still_get_a_conflict():
    tiny = [("a", "b", Fraction(1, 10**600 + i)) for i in range(2)]
    result = solve(System([*tiny, ("c", "d", -2)], [0, 1]))
    assert (result.conflict, result.minimal, result.infeasible_over) == ([2], True, None)


def test_a_false_verdict_gets_no_conflict(run, file, monkeypatch):
    monkeypatch.setattr(dispatch, "solve_for_goal", lambda *_: Result(Status.INFEASIBLE))
    assert run("solve", file("a.dc", "values: 0..9\na - b <= -1"))[1] == "infeasible\n"
