import gc
import math
import time

from support import EXAMPLES, is_gone

from fishburn.generators import generate
from fishburn.harness import bench, load
from fishburn.harness.isolation import measuring, stopwatch
from fishburn.harness.isolation.limits import Limits
from fishburn.harness.isolation.messages import Call
from fishburn.harness.isolation.parcel import pack
from fishburn.harness.isolation.worker import Worker
from fishburn.solvers import Result, System, registry, solve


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
        measuring._REPEAT_BUDGET_S = math.inf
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
