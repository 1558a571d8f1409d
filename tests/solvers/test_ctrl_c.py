"""Ctrl-C ends a solver's work, and never becomes a verdict."""

import itertools
import os
import signal
import threading

import pytest
from ortools.sat.python import cp_model

from fishburn.solvers import System, cpsat, minimize, solve
from fishburn.solvers.kernels import stretches
from fishburn.solvers.model import interrupting

SMALL = System([("x", "y", -1)], [0, 2, 5])


def cycle(n, k):
    """A system that Fishburn's algorithm finds infeasible after n * k lowerings."""
    return System([(i, (i + 1) % n, -(i == 0)) for i in range(n)], range(k))


@pytest.fixture(autouse=True)
def python_handles_ctrl_c():
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.fixture
def pressed(monkeypatch):
    """Ctrl-C is pressed once, as soon as the main thread waits for native code."""
    wait = interrupting.wait

    def interrupted(*_):
        monkeypatch.setattr(interrupting, "wait", wait)
        raise KeyboardInterrupt

    monkeypatch.setattr(interrupting, "wait", interrupted)


def test_the_signal_reaches_the_caller_once_the_work_has_stopped():
    stopped, ended = threading.Event(), []

    def work():
        os.kill(os.getpid(), signal.SIGINT)
        ended.append(stopped.wait())

    with pytest.raises(KeyboardInterrupt):
        interrupting.interruptibly(work, stopped.set)
    assert ended == [True]


@pytest.mark.parametrize("solver", ["cpsat", "smt", "pysmt"])
def test_a_peer_raises_and_can_be_used_again(pressed, solver):
    with pytest.raises(KeyboardInterrupt):
        solve(SMALL, solver)
    assert solve(SMALL, solver).solution == {"x": 2, "y": 5}


def test_minimize_raises(pressed):
    with pytest.raises(KeyboardInterrupt):
        minimize(SMALL, {"x": 1}, solver="cpsat")


def test_a_search_that_would_take_years_ends(pressed):
    model, holes = cp_model.CpModel(), 40
    pigeons = [model.new_int_var(1, holes, "") for _ in range(holes + 1)]
    for one, other in itertools.combinations(pigeons, 2):
        model.add(one != other)
    with pytest.raises(KeyboardInterrupt):
        cpsat.search(cpsat.exact_solver(1, cpsat.PARAMETERS), model)


@pytest.mark.parametrize("solver", ["naive", "worklist"])
def test_a_published_algorithm_ends_and_leaves_the_system_as_it_was(pressed, solver):
    system = cycle(100_000, 10**7)  # This would take hours.
    with pytest.raises(KeyboardInterrupt):
        solve(system, solver)
    assert solve(system).status == "infeasible"
    long_but_easy = System([(i, i + 1, 0) for i in range(2000)], range(10**6))
    assert set(solve(long_but_easy, solver).solution.values()) == {10**6 - 1}


@pytest.mark.parametrize("solver", ["ordered", "tarjan"])
def test_pausing_for_signals_changes_neither_the_answer_nor_the_work(compiled, monkeypatch, solver):
    sets = {"x": range(0, 4000, 2), "y": [0, *range(1, 4000, 2)]}
    system = System([("x", "y", 0), ("y", "x", 0)], value_sets=sets)
    whole = solve(system, solver)
    monkeypatch.setattr(stretches, "_COMPILED_STRETCH", 7)
    paused = solve(system, solver)
    assert (paused.solution, paused.work) == ({"x": 0, "y": 0}, whole.work)
