import pytest
from support import is_gone

from fishburn.generators import generate
from fishburn.harness import bench, load
from fishburn.solvers import registry
from fishburn.solvers.kernels import jit
from fishburn.solvers.model.solver import SolveSettings


def test_a_hang_a_hog_and_a_crash_are_one_row_each(run, here, suite):
    solvers = [f"unruly.py:{name}" for name in ("hangs", "hogs", "crashes", "raises")]
    code, _, _ = run(
        "bench", suite([*solvers, "worklist"], n=[7, 6], timeout=3, memory=200), "--out", "out"
    )
    runs = load("out").set_index("n")
    assert code == 1
    assert list(runs.loc[7].status) == ["timeout", "memout", "error", "error", "feasible"]
    assert list(runs.loc[7].check) == ["unchecked"] * 4 + ["ok"]
    assert runs.loc[7].total_s.isna().sum() == 4
    assert "exit code 7" in runs.loc[7].message.iloc[2]
    assert set(runs.loc[6].check) == {"ok"}
    assert all(is_gone(int(pid)) for pid in (here / "pids").read_text().split())


@pytest.mark.parametrize("name", ["ordered", "worklist", "naive", "two-sat", "bellman-ford"])
def test_the_warm_up_leaves_nothing_to_compile(name):
    from fishburn.harness.isolation.worker_process import _warm_up

    jit.force_compiling(True)
    try:
        _warm_up(solver := registry.find(name), compiled=True)
        before = jit.compilations()
        for family in ("random", "chain", "cycle", "worst-case"):
            for k in (2, 16, 300):
                solver(generate(family, 60, k, spacing="uneven").system, SolveSettings())
        assert jit.compilations() == before
    finally:
        jit.force_compiling(None)


def test_pages_that_forked_children_share_count_once(suite):
    runs = load(bench(suite(["unruly.py:keeps_a_pool"], memory=100), "out"))
    assert list(runs.status) == ["feasible"] and runs.peak_mb[0] < 60
