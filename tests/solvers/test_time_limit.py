"""Our own solvers stop at their time limit, and that never becomes a verdict."""

import itertools
import json
from types import SimpleNamespace

import pytest

from fishburn.generators import generate
from fishburn.solvers import System, ordered, solve, write
from fishburn.solvers.kernels import deadline, stretches

PAUSING = ["ordered", "scaling", "tarjan", "bellman-ford"]
FEEDBACK = generate("adversarial", 120, variant="feedback").system


@pytest.fixture
def ticking(monkeypatch):
    """A second passes whenever a solver looks at the clock."""
    monkeypatch.setattr(deadline, "time", SimpleNamespace(monotonic=itertools.count().__next__))
    monkeypatch.setattr(stretches, "_COMPILED_STRETCH", 1000)


@pytest.mark.parametrize("solver", PAUSING)
@pytest.mark.parametrize("goal", ["greatest", "least"])
def test_a_solver_that_pauses_stops_at_any_pause(ticking, both_modes, solver, goal):
    right = solve(FEEDBACK, solver, goal)
    for seconds in (1, 2, 4, 8, 16, 32, 10**6):
        result = solve(FEEDBACK, solver, goal, certificate=True, timeout=seconds)
        if result.status == "timeout":
            assert result.solution is result.certificate is None and seconds < 10**6
            assert result.message == f"no answer in {seconds} s"
        else:
            assert (result.status, result.solution) == (right.status, right.solution)
            assert seconds > 1 or (solver, goal) == ("ordered", "least")


def test_the_sweeps_in_numpy_stop_too(ticking, monkeypatch):
    monkeypatch.setattr(ordered, "NUMPY_FROM", 0)
    assert solve(generate("chain", 30, 20).system, timeout=2).status == "timeout"


@pytest.mark.parametrize("solver", ["naive", "worklist"])
@pytest.mark.parametrize("unit", [1, 2**70])
def test_a_published_algorithm_stops_and_leaves_the_system_as_it_was(both_modes, solver, unit):
    n, k = 20_000, 10**6 if unit == 1 else 10**4  # Either would take many minutes.
    values = range(k) if unit == 1 else [1, *range(0, k * unit, unit)]
    rows = [(i, (i + 1) % n, -unit * (i == 0)) for i in range(n)]
    system = System(rows, values)
    assert solve(system, solver, timeout=0.01).status == "timeout"
    assert list(system.constraints) == rows and solve(system).status == "infeasible"
    assert solve(System([("x", "y", -1)], [0, 2]), solver, timeout=600).solution == {"x": 0, "y": 2}


def test_the_command_says_timeout(run, ticking):
    write(FEEDBACK, "feedback.dc")
    assert run("solve", "feedback.dc", "--timeout", 1)[:2] == (3, "timeout: no answer in 1 s\n")
    assert (
        json.loads(run("solve", "feedback.dc", "--timeout", 1, "--json")[1])["status"] == "timeout"
    )
