import os
import re
import shlex
from contextlib import nullcontext
from types import SimpleNamespace

from hypothesis.configuration import storage_directory
from support import EXAMPLES, FAULTY, ROOT

from fishburn.generators.strategies import systems
from fishburn.harness import fuzz
from fishburn.harness.fuzzing import trial
from fishburn.solvers import System, read

EXAMPLES_ALLOWED = 1000
PATIENT = {"seconds": None, "timeout": 600}
TABLE = re.findall(
    r"^\| `(\w+)` \|.*\|.*\| ([a-z, ]+) \|$",
    (ROOT / "tests" / "harness" / "faults.md").read_text(),
    re.M,
)


def test_the_list_of_faults_is_whole():
    defined = set(re.findall(r"^def (\w+)\(system\):", FAULTY.read_text(), re.M))
    assert {name for name, _ in TABLE} == defined - {"harmless_stack", "harmless_chatter"}
    assert len(TABLE) >= 12


def test_every_seeded_fault_is_caught_and_shrunk(tmp_path, monkeypatch):
    """These solvers list every value, so they get tiny systems, on which none is ever slow."""
    monkeypatch.setattr("fishburn.harness.judging.investigation._QUICK_S", 600)
    kinds = {name: kinds.split(", ") for name, kinds in TABLE}
    solvers = {name: f"{FAULTY}:{name}" for name in kinds}
    found = fuzz(
        solvers, strategy=systems(largest=0), examples=EXAMPLES_ALLOWED, out=tmp_path, **PATIENT
    )
    assert {case.solver for case in found.cases} == set(kinds)
    for case in found.cases:
        assert case.system.m <= 6 and case.kind in kinds[case.solver], case
        assert read(case.path).constraints == case.system.constraints


def test_harmless_variants_and_our_solvers_pass():
    solvers = [f"{FAULTY}:harmless_stack", f"{FAULTY}:harmless_chatter", "ordered", "two-sat"]
    found = fuzz(solvers, strategy=systems(largest=30), examples=150, **PATIENT)
    assert found.cases == []
    assert found.answered[solvers[0]] == found.systems == 450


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


def test_a_case_replays_whatever_its_solver_said(run, suite):
    words = ["fuzz", "--solver", "unruly.py:shouts"]
    for more in (["--out", "cases"], ["--replay", "cases"]):
        code, out, _ = run(*words, *more)
        assert code == 1 and r"\x1b[31mred" in out and "\x1b" not in out


def test_the_command_leaves_the_callers_hypothesis_as_it_was(run):
    before = dict(os.environ), storage_directory().path
    assert run("fuzz", "--solver", "naive", "--examples", 1)[0] == 0
    assert (dict(os.environ), storage_directory().path) == before


def test_compiling_while_a_failure_is_shrunk_is_left_out_of_the_time_once(monkeypatch):
    compiling = SimpleNamespace(done=True, duration=0)

    def investigate(worker, case, *_):
        compiling.duration += 5
        return case

    events = SimpleNamespace(
        TimingListener=lambda: compiling, install_listener=lambda *_: nullcontext()
    )
    monkeypatch.setattr(trial, "event", events)
    monkeypatch.setattr(trial, "time", SimpleNamespace(monotonic=lambda: compiling.duration))
    monkeypatch.setattr(trial, "investigate", investigate)
    found = fuzz(lambda system: None, systems=System([("x", "y", -1)], [0, 1]), examples=0)
    assert len(found.cases) == 1 and found.seconds == 0


def test_a_slow_first_call_takes_no_time_from_the_search(monkeypatch):
    clock, count = SimpleNamespace(now=0), trial.Trial._count

    def count_slowly_at_first(*arguments):
        clock.now = 60
        count(*arguments)

    monkeypatch.setattr(trial, "time", SimpleNamespace(monotonic=lambda: clock.now))
    monkeypatch.setattr(trial.Trial, "_count", count_slowly_at_first)
    found = fuzz("ordered", seconds=10, examples=5, timeout=600)
    assert (found.edges, found.systems) == (200, 15)
