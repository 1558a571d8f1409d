"""What a CI job relies on: exit codes, JSON and the recorded commits."""

import json
import sys

import pytest
from repositories import commit
from support import EXAMPLES

from fishburn.harness import bench, load
from fishburn.harness.reports.ratio_tables import solver_table
from fishburn.harness.reports.summary import Summary

SOURCE = (EXAMPLES / "library.cpp").read_text()
SMALL, HASTY = EXAMPLES / "small.dc", f"{EXAMPLES}/my_solver.py:solve_hastily"


def test_the_record_says_that_a_solver_s_repository_was_edited(here):
    first = commit({"a.py": "from fishburn.solvers import solve\n"}, folder=here / "mine")[:12]
    (here / "mine" / "a.py").write_text("from fishburn.solvers import solve  # edited\n")
    folder = bench(SMALL, "out", solvers={"a": "mine/a.py:solve", "b": "naive"})
    assert Summary(folder).record["solver_commits"] == {"a": f"{first}+changes"}
    assert (
        f'folder of a (not necessarily of its build)<td class="long">{first}'
        in (folder / "report.html").read_text()
    )


def test_bench_answers_in_json_and_strict_wants_an_answer_from_every_solver(run):
    words = ["bench", SMALL, "--solver", "naive", "--solver", "two-sat", "--json"]
    code, out, _ = run(*words, "--out", "a")
    found = json.loads(out)
    assert (code, found["folder"], found["verified"], found["failures"]) == (0, "a", 1, [])
    assert found["solvers"] == {"naive": {"solved": 1}, "two-sat": {"unsupported": 1}}
    assert run(*words, "--out", "a", "--strict")[0] == 3


def test_a_failure_in_json_has_the_command_that_shows_it(run):
    code, out, _ = run("fuzz", "--solver", HASTY, "--examples", 300, "--json")
    found = json.loads(out)
    (case,) = found["cases"]
    assert code == 1 and not found["passed"] and found["solvers"][case["solver"]]["answered"]
    assert run(*case["command"].split()[1:])[0] == 1
    words = ["--solver", HASTY, "--goal", case["goal"], "--json"]
    (failure,) = json.loads(run("bench", case["path"], *words)[1])["failures"]
    assert failure["cause"] == case["message"] and run(*failure["command"].split()[1:])[0] == 1


def test_processor_time_is_refused_for_a_pipe_solver_before_it_runs(run, here):
    solver = f"pipe:{sys.executable} {EXAMPLES}/pipe_solver.py"
    code, _, errors = run("bench", "--solver", solver, "--measure", "cpu", "--out", "a")
    assert code == 2 and "cannot be measured" in errors and not (here / "a").exists()


def test_a_library_has_a_time_without_encoding_only_if_it_states_its_seconds(compile_cpp):
    timed = SOURCE + "double solve_seconds() { return 2e-8; }\n"
    solvers = {"ordered": "ordered"}
    for name, source in {"silent": SOURCE, "timed": timed}.items():
        solvers[name] = compile_cpp(f"{name}.so", source)
    folder = bench(SMALL, "out", solvers=solvers)
    assert load(folder).solve_s[2] == pytest.approx(2e-8, rel=1e-3)
    table = solver_table(Summary(folder))
    _, silent, stated = (each[table.header.index("Without encoding")] for each in table.rows)
    assert silent == "-" and stated.endswith("†")
