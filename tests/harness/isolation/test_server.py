"""Workers come from a fork server, and are as a new process would be."""

import os
import resource
import signal
import subprocess
from ast import literal_eval

import numpy as np
import psutil
import pytest
from support import FISHBURN, is_gone, wait_until

from fishburn.harness.isolation import server
from fishburn.harness.isolation.limits import Limits
from fishburn.harness.isolation.messages import Call
from fishburn.harness.isolation.parcel import pack
from fishburn.harness.isolation.worker import Worker
from fishburn.solvers import InputError, Result, System
from fishburn.solvers.registry import Choice

CALL = Call(System([("x", "y", -1)], [0, 1]), "greatest")


def seen_by_a_worker(look):
    """Return what `look()` gives in a new worker."""
    solver = pack(Choice(lambda system: Result("unknown", message=repr(look()))))
    with Worker(solver, preload=False) as worker:
        return literal_eval(worker.run(CALL, Limits()).result.message)


def test_workers_share_a_server_but_not_their_folder_or_their_random_numbers(here, monkeypatch):
    def look():
        return os.getppid(), os.getcwd(), np.random.random()

    first = seen_by_a_worker(look)
    monkeypatch.chdir(here.parent)
    second = seen_by_a_worker(look)
    assert first[0] == second[0] != os.getpid() and first[2] != second[2]
    assert (first[1], second[1]) == (str(here), str(here.parent))


def test_a_worker_has_the_callers_present_environment_and_the_old_server_ends(monkeypatch):
    servers = []
    for value in ("a", "b"):
        monkeypatch.setenv("SOLVER_MODE", value)
        mode, parent = seen_by_a_worker(lambda: (os.environ["SOLVER_MODE"], os.getppid()))
        servers.append(parent)
        assert mode == value
    wait_until(lambda: not psutil.pid_exists(servers[0]))


def test_a_server_that_was_killed_is_replaced():
    os.kill(first := seen_by_a_worker(os.getppid), signal.SIGKILL)
    wait_until(lambda: is_gone(first))
    assert seen_by_a_worker(os.getppid) != first


def test_where_forking_is_unsafe_a_worker_starts_python_afresh(monkeypatch):
    monkeypatch.setattr(server, "FORKING_IS_SAFE", False)
    assert "worker_process" in seen_by_a_worker(lambda: " ".join(psutil.Process().cmdline()))


@pytest.mark.parametrize("moment", ["in a call", "while the server loads"])
def test_kill_9_leaves_no_process_and_no_folder(here, suite, moment):
    (scratch := here / "scratch").mkdir()
    words = [*FISHBURN, "bench", suite(["unruly.py:waits_for_a_gate"], n=[9])]
    environment = os.environ | {"TMPDIR": str(scratch)}
    if moment != "in a call":
        environment["NUMBA_CACHE_DIR"] = str(here / "empty")
    with subprocess.Popen(words, env=environment, stderr=subprocess.DEVNULL) as harness:
        try:
            children = psutil.Process(harness.pid).children
            wait_until((here / "calls").exists if moment == "in a call" else children)
            started = [each.pid for each in children(recursive=True)]
        finally:
            harness.kill()
    wait_until(lambda: all(map(is_gone, started)))
    assert started and not list(scratch.iterdir())


@pytest.mark.parametrize("has_proc", [True, False])
def test_a_worker_has_the_callers_present_umask_and_limits(has_proc, monkeypatch, tmp_path):
    def look():
        return os.umask(0), resource.getrlimit(resource.RLIMIT_STACK)[0]

    if not has_proc:
        monkeypatch.setattr(server, "_STATUS", tmp_path / "missing")
    seen_by_a_worker(look)
    mask, (stack, most) = os.umask(0o027), resource.getrlimit(resource.RLIMIT_STACK)
    try:
        assert seen_by_a_worker(look) == (0o027, stack)
        if has_proc:
            resource.setrlimit(resource.RLIMIT_STACK, (2**22, most))
            assert seen_by_a_worker(look) == (0o027, 2**22)
    finally:
        os.umask(mask)
        resource.setrlimit(resource.RLIMIT_STACK, (stack, most))


def test_a_server_that_cannot_start_says_why(monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "no-such-encoding")
    with pytest.raises(InputError, match="a worker cannot be started: "):
        seen_by_a_worker(str)
