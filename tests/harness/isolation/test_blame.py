"""A solver is blamed for its own faults, and for nothing else."""

import os
import resource
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pytest
from support import EXAMPLES, FISHBURN, is_gone, wait_until

from fishburn.generators import generate
from fishburn.harness import bench, fuzz, judge, load
from fishburn.harness.isolation.limits import Limits
from fishburn.harness.isolation.messages import Call
from fishburn.harness.isolation.parcel import pack
from fishburn.harness.isolation.worker import Worker
from fishburn.solvers import Certificate, InputError, Result, System, on_arrays, solve
from fishburn.solvers.plugins import functions
from fishburn.solvers.registry import Choice

SYSTEM = System([("a", "b", -1)], range(10))
CALL = Call(SYSTEM, "greatest")


@pytest.fixture(autouse=True)
def no_shrinking(here, monkeypatch):
    monkeypatch.setattr("fishburn.harness.campaigns.schedule._SHRUNK_PER_SOLVER", 0)


def row_of(solver, **settings):
    (row,) = load(bench(SYSTEM, solvers=solver, **settings)).itertuples()
    return row


def stop_the_clock():
    """Make every call in this worker short enough to be repeated 100 times, on any machine."""
    time.perf_counter = lambda: 0


@pytest.mark.parametrize("wrong_call", [2, 6, 50, 101])
def test_every_repeated_call_is_judged_however_many_answers_differ(wrong_call):
    calls = []

    def varies(system):
        stop_the_clock()
        calls.append(system)
        if system != SYSTEM:
            return solve(system)
        return {"a": 9, "b": 0} if len(calls) == wrong_call else {"a": len(calls) % 9, "b": 9}

    assert row_of(varies, goals="any").check == "wrong"


@pytest.mark.parametrize("part", ["conflict", "certificate"])
def test_a_repeat_that_differs_only_in_its_proof_is_judged(part):
    calls = []

    def tires(system):
        stop_the_clock()
        calls.append(system)
        steps = [0] if len(calls) == 9 else [0, 1]
        proofs = {"conflict": steps, "certificate": Certificate("infeasible", steps, kind="cycle")}
        return Result("infeasible", **{part: proofs[part]})

    cycle = System([("a", "b", -1), ("b", "a", 0)], range(10))
    assert part in load(bench(cycle, solvers=tires)).cause[0]


def test_a_wrong_answer_that_comes_too_late_is_still_wrong():
    def late(system):
        now = time.perf_counter()
        time.perf_counter = lambda: now + 1000 * (system == SYSTEM)

    row = row_of(late)
    assert (row.status, row.check) == ("timeout", "wrong")


def test_a_wrong_answer_to_the_tiny_system_gives_no_fixed_cost():
    def needs_three(system):
        return solve(system) if system.n > 3 else None

    suite = "solvers = []\n[[instances]]\nfamily = 'chain'\nn = 5"
    Path("a.toml").write_text(suite)
    runs = load(bench("a.toml", solvers={"odd": needs_three, "right": lambda s: solve(s)}))
    assert list(runs.check) == ["ok", "ok"] and list(runs.fixed_s.isna()) == [True, False]


RIGHT = {"a": 8, "b": 9}
MALFORMED = [
    Certificate("feasible", None),
    Certificate("feasible", 7),
    Certificate("feasible", np.zeros((1, 1), int)),
    Certificate("feasible", np.array(0)),
    Certificate("feasible", [0.5], solution=[1, 2]),
    Certificate("feasible", [0], kind=np.zeros(2)),
    "a proof",
    [0],
]


@pytest.mark.parametrize("proof", MALFORMED, ids=range(len(MALFORMED)))
def test_a_malformed_certificate_is_a_wrong_answer(proof):
    assert "certificate is rejected" in judge(SYSTEM, Result("feasible", RIGHT, certificate=proof))
    arrays = on_arrays(lambda a: Result("feasible", [8, 9], certificate=proof))
    runs = load(bench(SYSTEM, solvers=arrays, goals=["greatest", "least"]))
    assert list(runs.check) == ["wrong"] * 2


def test_odd_fields_that_are_not_judged_do_no_harm():
    odd = {"real_solution": [1], "details": None, "message": 7, "best": open, "encode_s": "soon"}

    def careless(system):
        return Result("feasible", solve(system).solution, work=lambda: 0, **odd)

    row = row_of(careless, goals="least")
    assert (row.check, row.time_note) == ("ok", "stated-time-not-used")


def test_a_result_that_a_solver_keeps_is_not_changed():
    kept = Result("feasible", {"a": 0, "b": -1})
    for _ in range(2):
        assert solve(SYSTEM, lambda _: kept, "least").solution == {"a": 0, "b": 1}


def test_an_answer_that_cannot_leave_the_worker_is_the_solvers_fault():
    Path("odd.py").write_text(
        "class Name: pass\n"
        "def unreadable(s): return {Name(): 1}\n"
        "def unsendable(s): return {(lambda: 0): 1}\n"
    )
    assert "its answer cannot be read" in row_of("odd.py:unreadable").cause
    assert "its answer cannot be sent" in row_of("odd.py:unsendable").cause


def writes_files_with_our_names(system):
    for name in ("state", "output"):
        Path(tempfile.gettempdir(), name).write_text("")
    return solve(system)


def closes_its_output(system):
    with sys.stdout as output:
        print("hello", file=output)
    sys.stderr = None
    return solve(system)


@pytest.mark.parametrize("solver", [writes_files_with_our_names, closes_its_output])
def test_a_solver_cannot_damage_what_the_harness_needs(solver):
    assert row_of(solver).check == "ok"


def test_much_output_needs_no_room_on_a_disk():
    def talks(system):
        resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))
        print("chatter\n" * 500_000 + "the end")
        return Result("unknown")

    with Worker(pack(Choice(talks)), preload=False) as worker:
        result = worker.run(CALL, Limits()).result
    assert result.status == "unknown" and result.details.endswith("chatter\nthe end\n")


def test_our_failed_write_gets_no_row_and_the_run_is_made_on_resuming(here):
    """The limit on files has room for the instance, and not for the program's input."""
    (here / "a.toml").write_text("[[instances]]\nfamily = 'chain'\nn = 20000")
    solver = f"program:{sys.executable} {EXAMPLES / 'pipe_solver.py'}"
    words = [*FISHBURN, "bench", "a.toml", "--solver", solver, "--files", "a.toml", "--out", "out"]
    limited = ["sh", "-c", 'ulimit -f 100; exec "$@"', "sh", *words]
    done = subprocess.run(limited, capture_output=True, text=True)
    assert done.returncode == 2 and "File too large; the solver is not to blame" in done.stderr
    assert load("out").empty
    again = bench("a.toml", "out", solvers={"use": solver, "files": "a.toml"})
    assert list(load(again).check) == ["ok"]


def test_a_bug_of_ours_is_not_the_solvers_crash():
    def breaks_our_code(system):
        functions.fill_caches = None
        return solve(system)

    with pytest.raises(RuntimeError, match="fishburn failed in a worker(?s:.*)TypeError"):
        bench(SYSTEM, "out", solvers=breaks_our_code)
    assert load("out").empty


@pytest.mark.parametrize(
    ("calls", "number", "is_blamed"),
    [(0, signal.SIGSEGV, False), (1, signal.SIGKILL, False), (1, signal.SIGSEGV, True)],
)
def test_who_is_blamed_for_a_death_between_calls(calls, number, is_blamed):
    with Worker(pack(Choice(lambda system: None)), preload=False) as worker:
        pid = worker.start().pid
        for _ in range(calls):
            worker.run(CALL, Limits())
        os.kill(pid, number)
        wait_until(lambda: is_gone(pid))
        if is_blamed:
            assert "Segmentation fault" in worker.run(CALL, Limits()).result.message
        else:
            with pytest.raises(InputError, match="the solver is not to blame"):
                worker.run(CALL, Limits())


def test_a_program_that_cannot_be_run_is_to_blame_but_a_lack_of_pipes_is_not(file, monkeypatch):
    (program := file("text", "no program")).chmod(0o755)
    assert "it cannot be started" in solve(SYSTEM, f"program:{program}").message

    def exhausted():
        raise OSError(24, "Too many open files")

    monkeypatch.setattr(os, "pipe", exhausted)
    with pytest.raises(OSError, match="Too many open files"):
        solve(SYSTEM, f"program:{program}")


@pytest.mark.parametrize("keeps_it", [True, False])
def test_processor_time_is_unknown_beside_a_child_that_lives_on(keeps_it):
    helpers = []

    def delegates(system):
        helpers.append(subprocess.Popen(["cat"], stdin=subprocess.PIPE))
        if not keeps_it:
            helpers.pop().communicate()
        return solve(system)

    row = row_of(delegates)
    assert row.check == "ok" and np.isnan(row.cpu_s) == keeps_it


@pytest.mark.parametrize("how", ["orphan", "ignored"])
def test_processor_time_is_unknown_after_a_child_that_is_never_awaited(how):
    def delegates(system):
        if how == "ignored":
            signal.signal(signal.SIGCHLD, signal.SIG_IGN)
        subprocess.run("true &" if how == "orphan" else "true", shell=True)
        return solve(system)

    row = row_of(delegates)
    assert row.check == "ok" and np.isnan(row.cpu_s)


def test_a_file_that_parses_its_arguments_gets_none(file):
    source = "import argparse\nargparse.ArgumentParser().parse_args()\n"
    path = file("mine.py", source + "from fishburn.solvers import solve")
    assert row_of(f"{path}:solve").check == "ok"


STRAY_WRITE = """
#include <stdint.h>
extern "C" int PyGILState_Ensure(), PyRun_SimpleString(const char *);
extern "C" void PyGILState_Release(int);
extern "C" int solve() {  // this has the effect of a stray write, on every machine
    int state = PyGILState_Ensure();
    PyRun_SimpleString("import pickle; pickle.dumps = None");
    PyGILState_Release(state);
    return 0;
}
"""


def test_a_library_that_damages_its_process_has_crashed(compile_cpp):
    row = row_of(compile_cpp("stray.so", STRAY_WRITE))
    assert row.status == "error" and "broke down after the library had run" in row.message


def test_a_solver_that_leaks_gets_new_workers_and_a_caution():
    hoard = []

    def leaks(system):
        hoard.append(b"x" * 3_000_000)
        return solve(system) if len(hoard) < 20 else None

    systems = [generate("chain", n).system for n in range(2, 22)]
    found = fuzz(leaks, systems=systems, examples=0, memory=30)
    assert found.passed and found.answered["leaks"] == 60
    (caution,) = found.cautions["leaks"]
    assert "may leak memory" in caution


@pytest.mark.parametrize("start", ["timeout 600 sleep 600", "setsid sleep 600"])
@pytest.mark.parametrize("crashes", [False, True])
def test_nothing_that_a_solver_starts_survives_it(start, crashes):
    def leaves_an_orphan(system):
        os.system(f"{start} & echo $! >> pids")
        return os.abort() if crashes else None

    with Worker(pack(Choice(leaves_an_orphan)), preload=False) as worker:
        worker.run(CALL, Limits())
    wait_until(lambda: is_gone(int(Path("pids").read_text())))
