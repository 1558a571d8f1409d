"""No row is stale or flattered, and no call into a user's solver escapes its limits."""

import sys
from pathlib import Path

import pytest
from support import EXAMPLES, MOODY, is_gone

from fishburn.generators import generate
from fishburn.harness import bench, load
from fishburn.harness.versions.solver_version import is_opaque
from fishburn.solvers import solve
from fishburn.solvers.registry import Choice

SMALL = EXAMPLES / "small.dc"


def script(path, text):
    path.write_text(text)
    path.chmod(0o755)


def test_a_solver_that_never_answers_is_warmed_up_only_once(here):
    runs = load(bench(SMALL, "out", solvers=f"{MOODY}:sleeps", repeats=2))
    assert list(runs.status) == ["timeout"] * 2 and (here / "calls").read_text().count("\n") == 3


def test_a_cache_gains_nothing_from_repeats(run):
    solvers = ["--solver", f"{MOODY}:caches", "--solver", f"{MOODY}:caches"]
    solvers += ["--option", "remembers=false", "--name", "plain"]
    _, out, _ = run("bench", SMALL, *solvers, "--repeats", 3, "--out", "out")
    runs = load("out").set_index("solver")
    cached = runs.loc["moody.py:caches"]
    assert list(runs.total_s) == [0.01] * 6
    assert (
        set(cached.time_note) == {"repeats-not-used"} and cached.message.str.contains("cache").all()
    )
    assert "moody.py:caches seems to cache its answers in 3 runs" in out
    assert set(runs.loc["plain"].time_note) == {""}


@pytest.mark.parametrize("again", [["--out", "out"], ["--extend", "out"]])
def test_rows_are_not_reused_where_we_cannot_tell_what_runs(run, here, again):
    """The shell stands for any interpreter, such as java, that finds its code by itself."""
    (here / "code").mkdir()
    solver = ["--solver", "program:sh -c 'cat code/*'"]
    (here / "code" / "answer").write_text("feasible 2 5 5")
    assert run("bench", SMALL, *solver, "--out", "out")[0] == 0
    (here / "code" / "answer").write_text("infeasible")
    code, out, errors = run("bench", SMALL, *solver, *again)
    assert code == 1 and "FAILED" in out and "cannot tell which files" in errors


def test_files_that_are_declared_decide_whether_rows_are_reused(run, here):
    (here / "answer").write_text("feasible 2 5 5")
    words = ["bench", SMALL, "--solver", "program:sh -c 'cat a*'", "--files", "."]
    assert "Made 1 run and reused 0" in run(*words, "--out", "out")[1]
    assert "Made 0 runs and reused 1" in run(*words, "--out", "out")[1]
    (here / "answer").write_text("infeasible")
    assert run(*words, "--out", "out")[0] == 2 and run(*words, "--extend", "out")[0] == 1


@pytest.mark.parametrize(
    ("name", "opaque"),
    [
        ("program:./native", False),
        ("program:./native --fast", False),
        ("pipe:PYTHON mine.py", True),
        ("program:./executable", True),
        ("yices", False),
        ("mine.py:solve", False),
        ("program:PYTHON -c 'import mine'", True),
        ("program:./wrapper", True),
        ("program:awk -f mine.py", True),
        ("pipe:/bin/sh wrapper", True),
        ("smtlib:./wrapper", True),
    ],
)
def test_which_commands_we_can_follow(here, name, opaque):
    script(here / "native", "\x7fELF")
    script(here / "mine.py", "def solve(system): ...")
    script(here / "executable", "#!/usr/bin/env python3\nimport mine")
    script(here / "wrapper", "#!/bin/sh\nexec java -cp . Mine")
    assert is_opaque(Choice(name.replace("PYTHON", sys.executable))) == opaque


def test_a_pipe_starts_once_off_the_clock_and_again_after_a_crash(here, no_suspected_caches):
    text = (EXAMPLES / "pipe_solver.py").read_text()
    start = "import os, time\nprint(os.getpid(), file=open('starts', 'a'))\ntime.sleep(2)\n"
    script(
        here / "slow.py",
        start + text.replace("    print(solve(", "    assert n != 8\n    print(solve("),
    )
    systems = {str(n): generate("chain", n).system for n in (6, 7, 8, 9)}
    solver = f"pipe:{sys.executable} slow.py"
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("fishburn.harness.campaigns.schedule._SHRUNK_PER_SOLVER", 0)
        runs = load(bench(systems, "out", solvers=solver, timeout=1.5))
    assert list(runs.status) == ["feasible", "feasible", "error", "feasible"]
    pids = [int(pid) for pid in (here / "starts").read_text().split()]
    assert len(pids) == 2 and "AssertionError" in runs.message[2]
    assert all(map(is_gone, pids))


def test_a_failure_that_first_shows_in_a_later_repeat_is_shrunk_once(here):
    def wrong_after_the_first_run(system):
        rows = (here / "out" / "runs.csv").read_text().count("\n") - 1
        return None if rows > 0 else solve(system)

    runs = load(bench(SMALL, "out", solvers=[wrong_after_the_first_run], repeats=3))
    assert list(runs.check) == ["ok", "wrong", "wrong"]
    assert [note.startswith("shrunk from") for note in runs.shrinking] == [False, True, False]


def test_a_wrong_program_is_reproduced_once_and_not_by_its_namesake_on_the_path(run, here):
    (here / "true").write_text("#!/bin/sh\necho infeasible\n")
    (here / "true").chmod(0o755)
    (here / "a.dc").write_text("values: 0, 1\nx - y <= 0\n")
    code, out, _ = run("bench", "a.dc", "--solver", "program:./true", "--repeats", 2, "--out", "r")
    assert code == 1 and out.count("reproduce:") == 1 and "--solver program:./true" in out


@pytest.mark.parametrize(("jobs", "take_turns"), [(1, True), (2, False)])
def test_short_calls_alternate_between_processes_that_each_repeat_renews(suite, jobs, take_turns):
    Path("logs.py").write_text(
        "import os, clocks\n"
        "from fishburn.solvers import solve\n"
        "def logged(system, name):\n"
        "    clocks.spend(0.008)\n"
        "    if system.n == 7:\n"
        "        print(name, os.getpid(), file=open('log', 'a'))\n"
        "    return solve(system)\n"
    )
    solvers = {name: {"use": "logs.py:logged", "options": {"name": name}} for name in "ab"}
    runs = load(bench(suite(["naive"]), "out", solvers=solvers, repeats=2, jobs=jobs))
    names, processes = zip(*map(str.split, Path("log").read_text().splitlines()), strict=True)
    assert list(runs.calls) == [3] * 4 and len(set(processes)) == 4
    assert not take_turns or "".join(names) == "ababab" + "bababa"
