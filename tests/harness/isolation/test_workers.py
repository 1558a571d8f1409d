import gc
import os
import signal
import time

import pytest
from support import EXAMPLES, is_gone

from fishburn.generators import generate
from fishburn.harness import bench, load
from fishburn.harness.isolation import memory, stopwatch
from fishburn.harness.isolation.limits import Limits
from fishburn.harness.isolation.messages import Call
from fishburn.harness.isolation.parcel import pack
from fishburn.harness.isolation.worker import Worker
from fishburn.solvers import InputError, Result, System, registry, solve

CALL = Call(System([("x", "y", -1)], [0, 1]), "greatest")


def test_a_hang_a_hog_and_a_crash_are_one_row_each(run, here, suite):
    solvers = [f"unruly.py:{name}" for name in ("hangs", "hogs", "crashes", "raises")]
    code, _, _ = run(
        "bench", suite([*solvers, "worklist"], n=[7, 6], timeout=600, memory=200), "--out", "out"
    )
    runs = load("out").set_index("n")
    assert code == 1
    assert list(runs.loc[7].status) == ["timeout", "memout", "error", "error", "feasible"]
    assert list(runs.loc[7].check) == ["unchecked"] * 4 + ["ok"]
    assert runs.loc[7].total_s.isna().sum() == 4
    assert "exit code 7" in runs.loc[7].message.iloc[2]
    assert set(runs.loc[6].check) == {"ok"}
    assert all(is_gone(int(pid)) for pid in (here / "pids").read_text().split())


def test_only_the_solvers_own_work_is_on_its_clock_and_under_its_limits():
    system = generate("random", 200_000).system  # whose tuples take 100 MB and more

    def asks_for_tuples(system):
        return solve(system) if system.constraints and system.values_of(0) else None

    with Worker(pack(registry.Choice(asks_for_tuples))) as worker:
        run = worker.run(Call(system, "least"), Limits(memory=40), timed=True)
    assert run.result.status == "feasible" and run.peak_mb < 40


def test_a_short_run_is_repeated_and_every_answer_is_judged(here, monkeypatch):
    monkeypatch.setattr("fishburn.harness.campaigns.schedule._SHRUNK_PER_SOLVER", 0)
    calls = []

    def tires(system):
        # The warm-up stops the worker's clock, so that every call is short on any machine.
        time.perf_counter = lambda: 0
        calls.append(system.n)
        return solve(system) if len(calls) != 4 else None

    (row,) = load(bench(EXAMPLES / "small.dc", solvers=[tires])).itertuples()
    assert (row.status, row.check, row.calls) == ("feasible", "wrong", 100) and row.cpu_s > 0


def test_what_a_solver_imports_in_a_call_is_not_scanned_before_every_later_call():
    def counts_the_objects_to_scan(system):
        __import__("pandas")
        return Result("unknown", work=len(gc.get_objects()))

    with Worker(pack(registry.Choice(counts_the_objects_to_scan))) as worker:
        first, second = (
            worker.run(Call(System([], [0]), "any"), Limits()).result.work for _ in range(2)
        )
    assert second < first / 10


def test_pages_that_forked_children_share_count_once(suite):
    runs = load(bench(suite(["unruly.py:keeps_a_pool"], memory=100), "out"))
    assert list(runs.status) == ["feasible"] and runs.peak_mb[0] < 60


def test_a_repeat_is_not_blamed_for_memory_that_we_took_before_it():
    with stopwatch.SharedState.new_file() as file:
        shared = stopwatch.SharedState(file.fileno())
    with stopwatch.Stopwatch(shared, is_thorough=True, children_bytes=0):
        before = shared.read().baseline
    ours = b"x" * 100_000_000
    with stopwatch.Stopwatch(shared, is_thorough=False, children_bytes=0):
        assert shared.read().baseline - before > 0.5 * len(ours)


def worker_for(solver):
    return Worker(pack(registry.Choice(solver)))


def test_a_closed_worker_starts_no_process():
    with worker_for("ordered") as worker:
        pass
    with pytest.raises(RuntimeError, match="the worker is closed"):
        worker.run(CALL, Limits())


@pytest.mark.parametrize(
    ("source", "limit", "cause"),
    [
        ("import time; time.sleep(600)", 0.05, "did not finish in 0.05 s"),
        ("import os; os.write(2, b'no key'); os._exit(7)", 60, "failed: .*exit code 7: no key"),
    ],
)
def test_a_solver_that_hangs_or_dies_on_loading_is_refused(file, monkeypatch, source, limit, cause):
    monkeypatch.setattr("fishburn.harness.isolation.worker._IMPORT_S", limit)
    with (
        worker_for(f"{file('mine.py', source)}:solve") as worker,
        pytest.raises(InputError, match=f"mine.py:solve: loading it {cause}"),
    ):
        worker.start()


def test_a_crash_is_seen_though_a_forked_child_holds_the_connection():
    def forks_and_dies(system):
        if os.fork() == 0:
            time.sleep(600)
        os._exit(7)

    with worker_for(forks_and_dies) as worker:
        assert worker.run(CALL, Limits()).result.message == "the process ended: exit code 7"


def test_work_that_is_off_the_clock_has_a_limit_too(monkeypatch):
    with worker_for("ordered") as worker:
        os.kill(pid := worker.start().pid, signal.SIGSTOP)
        monkeypatch.setattr("fishburn.harness.isolation.worker._HARNESS_WORK_S", 0)
        result = worker.run(CALL, Limits()).result
    assert result.status == "timeout" and "preparing the input did not finish" in result.message
    assert is_gone(pid) and memory.resident(pid) == 0


@pytest.mark.parametrize(
    ("size", "message"), [(50_000_000, "more than 20 MB"), (2**62, "MemoryError")]
)
def test_a_memout_that_only_the_reply_shows_ends_the_process(monkeypatch, size, message):
    monkeypatch.setattr(memory, "resident", lambda _: 0)  # as if every look had missed the peak

    def spikes(system):
        return Result("unknown", work=len(b"x" * size))

    with worker_for(spikes) as worker:
        pid = worker.start().pid
        result = worker.run(CALL, Limits(memory=20), timed=True).result
        assert (result.status, result.message) == ("memout", message) and is_gone(pid)
