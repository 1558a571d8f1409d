import gzip
import json
import tempfile
from contextlib import redirect_stdout
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fishburn.generators.strategies import systems
from fishburn.solvers import System, read, solve, write
from fishburn.solvers.diagnosis.violations import violations
from fishburn.solvers.model import limits
from fishburn.solvers.model.system import columns_of

PLAN = 'values: 0..20\n"Start A" in {0, 5, 10}\nb - "Start A" >= 3\nc < b + 2\nc >= 4\n'


@pytest.fixture
def judged(run, file):
    return lambda text, *more: run(
        "check", file("a.dc", PLAN), "--solution", file("b", text), *more
    )


@pytest.mark.parametrize("goal", ["greatest", "least"])
@pytest.mark.parametrize("form", [[], ["--json"]])
def test_what_solve_prints_is_verified(run, file, judged, goal, form):
    printed = run("solve", file("a.dc", PLAN), "--goal", goal, *form)[1]
    assert judged(printed)[:2] == (0, f"verified: it is a solution, and it is the {goal}\n")


@pytest.mark.parametrize(
    "text",
    [
        "name,value\nStart A,0\nb,5\nc,4\n",
        ",name,value\n0,Start A,0\n1,b,5\n2,c,4.0\n",
        "Start A\t0\r\nb\t5\r\nc\t4\r\n",
        "Start A;b;c\n0;5;4\n",
        '"Start A" 0\nb 5\nc 4\n',
        "Start A: 0\nb: 5\nc: 4\n",
        "value,note,name\n0,,Start A\n5,ok,b\n4,,c\n",
        'sat\n["Start A" = 0, b = 5, c = 4]\n----------\n',
        '"Start A"=0 b=5 c=4',
        '{"Start A": 0, "b": 5.0, "c": "4"}',
        "sep=,\nname,value\nStart A,0\nb,5\nc,4\n",
        "sep=;\nStart A;0\nb;5,0\nc;4\n",
        "Plan for May\n\nname,value\nStart A,0\nb,5 # late\nc,4\n",
        "Plan for May\ntask,time\nStart A,0\nb,5\nc,4\n",
        "0,1\nStart A,0\nb,5\nc,4\n",
        ",0,1\n0,Start A,0\n1,b,5\n2,c,4\n",
        ",Start A,b,c\n0,0,5,4\n",
        '"Start A"  0.0\nb    5.0\nc    4.0\nName: value, dtype: float64\n',
        ",0\nStart A,0\nb,5\nc,4\n",
        ",task,time\n0,Start A,0\n1,b,5\n2,c,4\n",
        "Plan: May\nStart A = 0  # fixed = yes\nb = 5\nc = 4 # last\n",
        "{'Start A': 0, 'b': Fraction(10, 2), 'c': np.int64(4)}",
    ],
)
def test_tables_from_other_tools(judged, text):
    code, out, _ = judged(text)
    assert code == 0 and "neither the greatest nor the least" in out


def test_every_violated_line_is_listed_with_its_excess(judged):
    text = "Start A = 7\nb = 1.5\nc = 3.5\ne = 1\n"
    code, out, _ = judged(text)
    assert code == 1 and 'line 3: b - "Start A" >= 3: violated by 8.5 (' in out
    found = [(x["line"], x["excess"]) for x in json.loads(judged(text, "--json")[1])["violations"]]
    halves = [(1, "0.5"), (1, "0.5")]
    assert found == [(None, None), *halves, (2, 2), (3, "8.5"), (4, 0), (5, "0.5")]


def test_a_missing_name_and_a_false_verdict_are_rejected(judged):
    assert judged("b = 5\nc = 4\n")[:2] == (1, "rejected: 1 violation\n  Start A has no value\n")
    for word in ("infeasible", "unsat", "Status: INFEASIBLE", "=====UNSATISFIABLE====="):
        assert judged(word)[:2] == (1, "rejected: the system has a solution\n")


def test_what_solve_prints_for_an_infeasible_system_is_verified(run, file):
    path = file("a.dc", PLAN + "b <= 2\n")
    for form in ([], ["--json"]):
        answer = file("b", run("solve", path, *form)[1])
        assert run("check", path, "--solution", answer)[:2] == (
            0,
            "verified: there is no solution\n",
        )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "is empty"),
        ("b: five\nc: 4", "'five' is not a number"),
        ("b 5\nc = 4", "line 1, 'b 5': expected NAME = VALUE"),
        ("name;value\nb;2,5\nc;1.500", "'1.500' is ambiguous"),
        ("b;1\nc;1.500", "'1.500' is ambiguous"),
        ("b = 2,5\nc = 1.500", "'1.500' is ambiguous"),
        ("{'b': print(5)}", "is not valid JSON"),
        ('{"solution": {"b": 5},}', "is not valid JSON"),
        ("{'b': 5, 'b': 6}", "has a name twice"),
        pytest.param("b" * 300_000, "gives no value", id="a long word"),
        pytest.param("c = 4\n" + "b" * 300_000 + " 7 = 5 6", "line 2", id="a long name"),
        pytest.param("b" + " " * 300_000 + "c = 5 6", "line 1", id="many spaces"),
        pytest.param("b:" * 300_000 + "= 5 6", "line 1", id="many colons"),
        ("infeasible\nb = 5", "nothing but a conflict may follow"),
        ("unknown", "gives no value for any unknown"),
        ("no solution", "gives no value for any unknown"),
        ("b = 5\nb = 6", "line 2, 'b = 6': 'b' has another value"),
        ("b = 5\nc = four", "line 2"),
        ("b = 5\nc = 4\nDone", "line 3, 'Done'"),
        ("b,5\nc,4,3", "line 2, 'c,4,3': expected two columns"),
        ('{"b": 5, "b": 6}', "has a name twice"),
        ('{"b": 1e99999999999999999999}', "the value of 'b'"),
        pytest.param('{"b": %s}' % ("9" * 5000), "the value of 'b'", id="5,000 digits"),
        ("name,value\nb,5\nc,4,3", "line 3, 'c,4,3': expected 2 cells, as in the header"),
        ("{'b', 5}", "is not valid JSON"),
        ("{'b': 5, **rest}", "is not valid JSON"),
        ('{"b": null}', "the value of 'b'"),
    ],
)
def test_an_answer_that_cannot_be_read_is_no_verdict(judged, text, cause):
    code, _, errors = judged(text)
    assert code == 2 and cause in errors


@pytest.mark.parametrize("names", [("#1", "b"), ("k=1", "k=2"), ("08:00", "09:30"), ("0", "1")])
@pytest.mark.parametrize("header", ["", "name,value\n"])
def test_a_table_may_have_any_names(run, file, names, header):
    path = file("a.dc", 'values: 0..3\n"{}" - "{}" <= -2\n'.format(*names))
    answer = file("b", header + "{},1\n{},3\n".format(*names))
    assert run("check", path, "--solution", answer)[1].endswith("it is the greatest\n")


@pytest.mark.parametrize("number", ["5.00000000000000000001", "np.float64(5.00000000000000000001)"])
def test_a_dictionary_s_numbers_are_not_rounded(judged, number):
    assert judged(f"{{'Start A': 0, 'b': {number}, 'c': 4}}")[0] == 1


def test_a_printed_solution_is_verified(run, file):
    path = file("a.dc", 'values: 0..2 step 1/3\n7 - "a\'s" <= -1/3\n# fishburn format 1\n')
    answer = file("b", str(solve(read(path)).solution))
    assert run("check", path, "--solution", answer)[1].endswith("it is the greatest\n")


@pytest.mark.parametrize(("limit", "cause"), [("TEXT_BYTES", "unpacked"), ("LINES", "lines")])
def test_an_answer_has_the_limits_of_a_system(run, file, here, monkeypatch, limit, cause):
    monkeypatch.setattr(limits, limit, 1000)
    (here / "b.gz").write_bytes(gzip.compress(b"\n" * 2000))
    code, _, errors = run("check", file("a.dc", PLAN), "--solution", "b.gz")
    assert code == 2 and "more than the limit" in errors and cause in errors


@given(systems(largest=0), st.data())
def test_violations_are_those_of_plain_arithmetic(system, data):
    with tempfile.TemporaryDirectory() as folder:
        write(system, Path(folder, "a.dc"))
        system = read(Path(folder, "a.dc"))
    ends = {x: [end for pair in system.windows_of(x) for end in pair] for x in system.unknowns}
    random = data.draw(st.randoms(use_true_random=True))
    value = {x: random.choice(ends[x]) for x in ends}
    excesses = [value[x] - value[y] - bound for x, y, bound in system.constraints]
    found = violations(columns_of(system), value)
    assert [each.excess for each in found] == [each for each in excesses if each > 0]


def test_a_certificate_may_still_follow_an_option(run, file):
    assert run("solve", file("a.dc", PLAN), "--certificate", "proof.json")[0] == 0
    assert run("check", file("a.dc", PLAN), "--values", "0..20", "proof.json")[0] == 0
    assert run("check", file("a.dc", PLAN))[0] == 2


def test_lines_on_a_missing_name_are_passed_over(run, file):
    path = file("a.dc", "values: 0..3\na - b <= -3\nb >= 9\na >= 1\n")
    assert run("check", path, "--solution", file("b", "b = 2"))[1].splitlines() == [
        "rejected: 2 violations",
        "  a has no value",
        "  line 3: b >= 9: violated by 7 (b = 2)",
    ]


def test_violations_are_listed_for_a_file_without_lines(run, file):
    write(System([("a", "b", -1)], range(4)), "a.npz")
    assert run("check", "a.npz", "--solution", file("b", "a = 5\nb = 3"))[1].splitlines() == [
        "rejected: 2 violations",
        "  a - b <= -1: violated by 3 (a = 5, b = 3)",
        "  a = 5 is not in its set, by 2",
    ]


def test_what_solve_prints_in_a_narrow_encoding_is_verified(run, file):
    path = file("a.dc", 'values: 0..2\nЛев - "Café stop" <= -1\n')
    with open("b", "w", encoding="ascii") as answer, redirect_stdout(answer):
        run("solve", path)
    assert run("check", path, "--solution", "b")[1].endswith("it is the greatest\n")
