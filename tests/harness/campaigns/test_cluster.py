import subprocess
import sys
from concurrent.futures import CancelledError, ThreadPoolExecutor
from unittest.mock import MagicMock

import psutil
import pytest
from support import FISHBURN, is_gone, wait_until

from fishburn.generators import generate
from fishburn.harness import bench, load
from fishburn.solvers import InputError, InputWarning, System

distributed = pytest.importorskip("distributed")


def loopback_cluster(workers):
    return distributed.LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        protocol="tcp://",
        processes=True,
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0", "dashboard": False},
        worker_dashboard_address="127.0.0.1:0",
    )


def test_a_cluster_that_loses_a_worker_gives_the_local_answers(here, suite):
    name = suite(
        ["unruly.py:waits_for_a_gate", "worklist"],
        n=[7, 8, 9],
        family=["chain", "random"],
        repeats=2,
    )
    calls = here / "calls"
    with (
        loopback_cluster(2) as cluster,
        ThreadPoolExecutor() as threads,
    ):
        campaign = threads.submit(bench, name, "far", scheduler=cluster.scheduler_address)
        try:
            wait_until(lambda: campaign.done() or (calls.exists() and "\n9 " in calls.read_text()))
            solver = int(calls.read_text().partition("\n9 ")[2].split()[0])
            victim = psutil.Process(solver).parent().parent()  # above the fork server
            assert victim.pid in [nanny.pid for nanny in cluster.workers.values()]
            victim.kill()
            wait_until(lambda: is_gone(solver))
        finally:
            (here / "gate").touch()
        far = load(campaign.result())
        wait_until(lambda: all(is_gone(int(pid)) for pid in calls.read_text().split()[1::2]))

    key = ["instance", "solver", "repeat"]
    near = load(bench(name, "near"))
    far, near = (
        runs.sort_values(key, ignore_index=True)[
            [*key, "digest", "status", "check", "work", "processor"]
        ]
        for runs in (far, near)
    )
    assert len(far) == 24 and set(far.check) == {"ok"} and far.equals(near)


@pytest.mark.filterwarnings("ignore:.*resuming, though")
def test_a_cluster_that_loses_every_worker_stops_resumably(here, suite, monkeypatch):
    monkeypatch.setattr("fishburn.harness.campaigns.cluster._WAIT_FOR_WORKER_S", 1)
    name, calls = suite(["unruly.py:waits_for_a_gate"], n=[7, 9]), here / "calls"

    def take_the_worker_away():
        wait_until(lambda: calls.exists() and "\n9 " in calls.read_text())
        cluster.scale(0)

    with loopback_cluster(1) as cluster, ThreadPoolExecutor() as threads:
        threads.submit(take_the_worker_away)
        with (
            pytest.warns(InputWarning, match="has no worker; waiting 1 s"),
            pytest.raises(InputError, match="no worker for 1 s; run the same command to resume"),
        ):
            bench(name, "out", scheduler=cluster.scheduler_address)
        (here / "gate").touch()
    assert list(load(bench(name, "out")).n) == [7, 9]


def test_an_instance_travels_once_and_a_killed_campaign_leaves_nothing(here, suite):
    def processes_below_workers():
        pids = [nanny.pid for nanny in cluster.workers.values()]
        below = (psutil.Process(pid).children(recursive=True) for pid in pids)
        return [each.pid for children in below for each in children if not is_gone(each.pid)]

    name, calls = suite(["unruly.py:waits_for_a_gate"], n=[9]), here / "calls"
    with loopback_cluster(1) as cluster:
        address = cluster.scheduler_address
        system = generate("chain", 6).system
        runs = load(bench(system, "out", solvers="ordered", repeats=3, scheduler=address))
        assert list(runs.check) == ["ok"] * 3
        finished = {
            x: each.state_counts["memory"] for x, each in cluster.scheduler.task_prefixes.items()
        }
        assert finished == {"loads": 1, "run": 3}

        with subprocess.Popen([*FISHBURN, "bench", name, "--scheduler", address]) as campaign:
            try:
                wait_until(calls.exists)
                assert processes_below_workers()
            finally:
                campaign.kill()
        wait_until(lambda: not processes_below_workers())
        assert not [x for x in cluster.scheduler.worker_plugins if "fishburn" in x]


@pytest.fixture
def connect(here, monkeypatch):
    """Stands in for Dask's class `Client`, so that no connection is made."""
    connect = MagicMock(**{"return_value.nthreads.return_value": {"worker": 1}})
    monkeypatch.setattr("fishburn.harness.campaigns.cluster.Client", connect)
    return connect


def bench_on_a_mock():
    bench(System([("x", "y", -1)], [0, 1]), "out", solvers="ordered", scheduler="mock")


def test_a_scheduler_that_cannot_be_reached_is_one_line_and_leaves_no_folder(here, connect):
    connect.side_effect = OSError("Timed out\n  after 10 s")
    with pytest.raises(InputError, match="^scheduler mock: Timed out after 10 s$"):
        bench_on_a_mock()
    assert not (here / "out").exists()


@pytest.mark.parametrize(
    ("error", "cause"),
    [
        (distributed.KilledWorker("run", None, 3), "a Dask worker died each time"),
        (CancelledError(), "the connection to scheduler mock was lost"),
        (distributed.comm.CommClosedError(), "the connection to scheduler mock was lost"),
    ],
)
def test_a_failure_of_the_cluster_gets_no_row_and_says_how_to_resume(connect, error, cause):
    connect().get_executor().submit.side_effect = error
    with pytest.raises(InputError, match=f"{cause}.*; run the same command to resume"):
        bench_on_a_mock()
    assert load("out").empty


def test_a_campaign_does_not_start_on_a_cluster_without_workers(here, connect, monkeypatch):
    monkeypatch.setattr("fishburn.harness.campaigns.cluster._WAIT_FOR_WORKER_S", 0)
    connect().nthreads.return_value = {}
    with (
        pytest.warns(InputWarning, match="has no worker"),
        pytest.raises(InputError, match="had no worker for 0 s"),
    ):
        bench_on_a_mock()
    assert not (here / "out").exists()


def test_without_dask_a_scheduler_names_the_extra(connect, monkeypatch):
    monkeypatch.delitem(sys.modules, "fishburn.harness.campaigns.cluster")
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match="needs Dask: install fishburn with its dask extra"):
        bench_on_a_mock()
