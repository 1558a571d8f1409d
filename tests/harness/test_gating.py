"""What a CI job relies on: the example workflow, exit codes, JSON and the recorded commits."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from support import EXAMPLES

from fishburn.harness import bench, load
from fishburn.harness.reports.summary import Summary
from fishburn.harness.reports.tables import solver_table

WORKFLOW = yaml.safe_load((EXAMPLES / "solver-ci.yml").read_text())
SOURCE = (EXAMPLES / "library.cpp").read_text()
FIRST_LINE = "    visits = 0;\n"
SMALL, HASTY = EXAMPLES / "small.dc", f"{EXAMPLES}/my_solver.py:solve_hastily"


def git(*words, cwd="."):
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    done = subprocess.run(["git", *identity, *words], cwd=cwd, capture_output=True, check=True)
    return done.stdout.decode().strip()


def commit(folder, files):
    folder.mkdir(exist_ok=True)
    for name, text in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text)
    for words in (["init"], ["add", "."], ["commit", "-m", "A change"]):
        git(*words, cwd=folder)
    return git("rev-parse", "--short=12", "HEAD", cwd=folder)


@pytest.mark.parametrize(
    ("old_text", "new_text", "failing_step"),
    [
        (FIRST_LINE, FIRST_LINE + "    // A comment.\n", None),
        ("queued[x] = true;", "queued[x] = true, visits += 9;", "Compare them"),
        ("ceiling < low[first[x]]", "ceiling <= low[first[x]]", "Replay the saved cases"),
    ],
    ids=["harmless", "more work", "wrong"],
)
def test_the_workflow_passes_only_a_harmless_commit(tmp_path, old_text, new_text, failing_step):
    if not shutil.which("g++"):
        pytest.skip("g++ is not installed")
    suite = '[[instances]]\nfamily = "chain"\nn = 50\nseed = [1, 2]\n'
    case = "values: 0..1\nx - y <= -1\n"
    files = {"solver.cpp": SOURCE, "suite.toml": suite, "cases/a.dc": case}
    old = commit(tmp_path / "old", files)
    git("clone", "old", "new", cwd=tmp_path)
    new = commit(tmp_path / "new", {"solver.cpp": SOURCE.replace(old_text, new_text)})
    # No change of time passes this threshold, so the machine's speed cannot decide the test.
    settings = {"FUZZ_SECONDS": 0.5, "REPEATS": 2, "THRESHOLD": 1e12}
    settings["GITHUB_STEP_SUMMARY"] = "summary.md"
    settings["PATH"] = f"{Path(sys.executable).parent}:{os.environ['PATH']}"
    variables = {
        key: str(value) for key, value in (os.environ | WORKFLOW["env"] | settings).items()
    }
    _install, *steps = (step for step in WORKFLOW["jobs"]["gate"]["steps"] if "run" in step)
    failed = None
    for step in steps:
        if code := subprocess.call(["bash", "-e", "-c", step["run"]], cwd=tmp_path, env=variables):
            failed = step["name"]
            break
    assert (failed, code) == (failing_step, 1 if failing_step else 0)
    if step is steps[-1]:
        assert "| new | all series |" in (tmp_path / "summary.md").read_text()
        commits = Summary(tmp_path / "results" / "run").record["solver_commits"]
        assert commits == {"old": old, "new": new}


def test_the_record_says_that_a_solver_s_repository_was_edited(here):
    first = commit(here / "mine", {"a.py": "from fishburn.solvers import solve\n"})
    (here / "mine" / "a.py").write_text("from fishburn.solvers import solve  # edited\n")
    folder = bench(SMALL, "out", solvers={"a": "mine/a.py:solve", "b": "naive"})
    assert Summary(folder).record["solver_commits"] == {"a": f"{first}+changes"}
    assert f'the commit of a<td class="long">{first}' in (folder / "report.html").read_text()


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
