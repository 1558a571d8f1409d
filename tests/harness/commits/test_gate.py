import json
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from repositories import LONG, SHORT, TIMED, commit, git, snapshot, solver, start, write
from support import EXAMPLES, FISHBURN, is_gone, wait_until

from fishburn.harness import gate, load
from fishburn.harness.store.record import read_record
from fishburn.solvers import InputError

QUICK = [*TIMED, "--fuzz-seconds", 0]
WRONG_ON_LONG = "if system.n == 9: return None"


@pytest.fixture
def decide(run):
    def decide(*words):
        code, out, errors = run("gate", *QUICK, "--json", *words)
        assert out, errors
        return code, json.loads(out)

    return decide


def verdicts(found):
    return {each["series"]: each["verdict"] for each in found["verdicts"] if each["series"]}


def test_a_slower_series_is_named_and_the_repository_is_left_alone(run, here):
    first = start()
    write(solver(long=1.25))
    before = snapshot()
    code, out, _ = run("gate", *QUICK)
    assert code == 1 and out.splitlines()[-1] == "FAILED: 1 regression"
    assert f"REGRESSION: new on {LONG}: 1.25x" in out and f"--accept '{LONG}'" in out
    assert snapshot() == before and git("status", "--porcelain") == "M mine.py"
    record = read_record(here / "results" / "gate-1")
    assert record["solver_commits"] == {"old": first[:12], "new": f"{first[:12]}+changes"}
    assert record["arguments"]["old"] == ["--solver", "mine.py:solve"]


@pytest.mark.parametrize("change", [solver(1.09, 0.5), solver(also="work *= 5")])
def test_a_small_change_a_speed_up_or_more_work_passes(here, decide, change):
    start()
    write(change)
    code, found = decide()
    assert (code, found["passed"], found["regressions"], found["compared"]) == (0, True, [], 2)


def test_work_decides_if_it_is_the_measure(here, decide):
    start()
    write(solver(also="work *= 1 + (system.n == 7)"))
    code, found = decide("--measure", "work")
    assert code == 1 and verdicts(found) == {SHORT: "slower", LONG: "no clear change"}


def test_a_series_whose_work_is_no_longer_counted_is_no_pass(here, decide):
    start()
    write(solver(also="work = work if system.n == 7 else None"))
    code, found = decide("--measure", "work")
    assert code == 3 and found["doubts"][0].startswith(f"new on {LONG}: the work")


def test_much_more_memory_is_a_regression(here, decide):
    start()
    write(solver(also="held = b'x' * (40_000_000 if system.n == 7 else 0)"))
    (line,) = decide()[1]["regressions"]
    assert line.startswith("chain-shuffled-n7") and "times more memory" in line


def test_a_slow_down_is_accepted_by_argument_or_by_a_trailer_since_the_base(here, decide):
    start()
    base = commit({}, f"Long ago\n\nAccept-Slower: {SHORT}")
    commit(solver(3, 3), f"Mend it\n\nAccept-Slower: {LONG}\nAccept-Slower: lnog")
    code, found = decide("--base", base)
    assert (code, found["accepted"]) == (1, [LONG]) and "'lnog'" in found["notes"][0]
    assert not any(LONG in line or "n9" in line for line in found["regressions"])
    code, found = decide("--base", base, "--accept", SHORT)
    assert (code, found["accepted"], verdicts(found)[SHORT]) == (0, [SHORT, LONG], "slower")


def test_a_time_out_can_be_accepted_but_never_a_wrong_or_a_declined_answer(here, decide):
    start()
    for also, expected in [
        ("if system.n == 9: clocks.hang()", 0),
        (WRONG_ON_LONG, 1),
        ("if system.n == 9: return Result('unsupported')", 1),
    ]:
        write(solver(also=also))
        assert decide("--accept", "all")[0] == expected, also


def test_repeats_are_added_only_where_the_verdict_is_open(here, decide):
    start()
    # Each run on the long series takes the next of these times, which average to no change.
    noisy = f"""if system.n == 9:
        print(file=open({str(here / "runs")!r}, 'a'), flush=True)
        seconds *= [1.1, 1 / 1.1, 1][len(open({str(here / "runs")!r}).read()) % 3]"""
    write(solver(also=noisy))
    code, found = decide()
    runs = load(found["folder"]).groupby("series").size()
    assert code == 0 and dict(runs) == {SHORT: 6, LONG: 24}


def test_a_verdict_that_is_open_when_time_runs_out_is_no_pass(here, decide):
    start()
    write(solver(1.01))
    code, found = decide("--seconds", 1e-9)
    assert (code, found["passed"], found["regressions"]) == (3, False, [])
    assert "ran out" in found["doubts"][-1] and "--seconds" in found["advice"][0]


def test_a_version_that_answers_nothing_is_no_pass(here, decide):
    start(solver(also="return Result('unknown')"))
    write(solver(also="return Result('unsupported')"))
    assert decide()[0] == 3


def test_saved_cases_are_replayed_even_if_the_versions_are_equal(run, here, decide):
    start(solver(also="if system.n == 2: return None") | {"cases/a.dc": "values: 0, 1\nx - y <= 0"})
    code, found = decide("--cases", "cases", "--accept", "all")
    (case,) = found["cases"]
    assert code == 1 and case["command"].endswith("cases/a.dc --solver mine.py:solve")
    assert run(*case["command"].split()[1:])[0] == 1


def test_fuzzing_saves_what_it_finds_and_nothing_is_timed(run, here):
    start()
    write(solver(also="return None"))
    code, out, _ = run("gate", *TIMED, "--out", "out", "--markdown", "a.md")
    assert code == 1 and "FAILED (verdict) mine.py:solve" in out
    assert os.listdir("out") == ["cases"] and list(here.glob("out/cases/*.dc"))
    assert "## fishburn gate: FAILED: 1 regression" in Path("a.md").read_text()


def test_a_pipe_is_timed_by_the_wall_clock_in_its_own_folder(here, monkeypatch):
    monkeypatch.setattr("fishburn.harness.isolation.timing._JIT_CALLS", 0)
    source = (EXAMPLES / "pipe_solver.py").read_text()
    start({"program.py": source.replace('return "feasible', 'return "infeasible')})
    write({"program.py": source})
    found = gate("suite.toml", f"pipe:{sys.executable} -m program", fuzz_seconds=0)
    assert found.passed and found.measure == "wall" and "solved, was" in found.notes[0]


def test_each_series_gets_its_samples_from_different_processes(here):
    plan = "[[instances]]\nfamily = ['chain', 'grid']\nn = 9\nseed = [1, 2]"
    start({"suite.toml": plan})
    write(solver(1.01))
    runs = load(gate("suite.toml", "mine.py:solve", fuzz_seconds=0, measure="work").folder)
    order = runs[runs.solver == "new"][["seed", "repeat", "family"]].values.tolist()
    assert order == [[s, r, x] for s in (1, 2) for r in range(3) for x in ("chain", "grid")]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--base", "mian"], "unknown revision 'mian': name a branch"),
        (["--base=--all"], "unknown revision '--all'"),
        (["--base", "HEAD^{tree}"], "unknown revision"),
        (["--accept", "shrot"], "did you mean short?"),
        (["--cases", "missing"], "missing"),
        (["--solver", "naive"], "give one solver of this repository"),
        (["--out", ".git"], "holds other files"),
        (["--fuzz-seconds", -1], "fuzz_seconds must be"),
        (
            ["--build", "echo '\x1b[2Jno rule'; exit 4"],
            "exit code 4\n  | \\x1b[2Jno rule\nmend --build",
        ),
        (["--build", "rm mine.py"], "would use your working tree's mine.py"),
    ],
)
def test_bad_input_gets_a_message_and_leaves_nothing(run, here, words, message):
    start()
    code, _, errors = run("gate", *QUICK, *words)
    assert code == 2 and message in errors and not Path("results").exists()


def test_outside_a_repository_and_in_a_shallow_clone(here, monkeypatch):
    monkeypatch.setenv("GIT_CEILING_DIRECTORIES", str(here.parent))
    with pytest.raises(InputError, match="run this command inside your solver's repository"):
        gate("quick", "mine.py:solve")
    start()
    commit({"NEWS": "nothing"})
    git("clone", "--depth", 1, here.as_uri(), "clone")
    monkeypatch.chdir("clone")
    with pytest.raises(InputError, match="is shallow.*git fetch --unshallow"):
        gate("suite.toml", "mine.py:solve", base="HEAD^1")
    assert gate("suite.toml", "mine.py:solve", build="git log", fuzz_seconds=0).passed


@pytest.mark.parametrize("interruption", [signal.SIGINT, signal.SIGTERM])
def test_an_interruption_leaves_no_checkout_and_no_process(here, tmp_path_factory, interruption):
    start()
    scratch, mark = tmp_path_factory.mktemp("scratch"), tmp_path_factory.mktemp("mark") / "pid"
    before = snapshot()
    build = f"sleep 600 & echo $! > {mark}.part; mv {mark}.part {mark}; wait"
    process = subprocess.Popen(
        [*FISHBURN, "gate", *TIMED, "--build", build],
        env=os.environ | {"TMPDIR": str(scratch)},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    wait_until(mark.exists)
    process.send_signal(interruption)
    assert process.wait() == 130 and not os.listdir(scratch) and snapshot() == before
    wait_until(lambda: is_gone(int(mark.read_text())))


def test_the_workflow_gates_a_pull_request_s_merge(here):
    if not shutil.which("g++"):
        pytest.skip("g++ is not installed")
    workflow = yaml.safe_load((EXAMPLES / "solver-ci.yml").read_text())
    source = (EXAMPLES / "library.cpp").read_text()
    start({"solver.cpp": source})
    git("checkout", "-b", "proposal")
    commit({"solver.cpp": source.replace("ceiling < low[first[x]]", "ceiling <= low[first[x]]")})
    git("checkout", "-")
    git("merge", "--no-ff", "--no-edit", "proposal")
    settings = {"GITHUB_STEP_SUMMARY": "summary.md"}
    settings["PATH"] = f"{Path(sys.executable).parent}:{os.environ['PATH']}"
    variables = {key: str(x) for key, x in (os.environ | workflow["env"] | settings).items()}
    _install, step = (each for each in workflow["jobs"]["gate"]["steps"] if "run" in each)
    assert subprocess.call(["bash", "-e", "-c", step["run"]], env=variables) == 1
    assert "verdict on results/gate-1/cases/" in Path("summary.md").read_text()
