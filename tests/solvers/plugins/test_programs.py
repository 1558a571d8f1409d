"""Programs that start, print or end in unusual ways."""

import math
import os
import signal

import pytest
from support import wait_until

from fishburn.solvers import InputError, System, registry, solve
from fishburn.solvers.model.solver import SolveSettings
from fishburn.solvers.plugins import programs, protocol

SYSTEM = System([("x", "y", -1)], [0, 2, 5])
# `ask` reads one system, and ends the script at the end of the input.
PRELUDE = """#!/bin/sh
ask() { read n m w || exit; for _ in $(seq $((n + m + w))); do read _; done; }
"""


@pytest.fixture
def script(here):
    """Write the program `my-solver` into the working folder, which is not on the PATH."""

    def script(text):
        (here / "my-solver").write_text(PRELUDE + text)
        (here / "my-solver").chmod(0o755)

    return script


def test_a_program_in_the_working_folder_is_found_by_its_bare_name(script):
    script("echo feasible 2 5")
    assert solve(SYSTEM, "program:my-solver").solution == {"x": 2, "y": 5}


def test_a_child_that_holds_the_output_open_does_not_delay_the_answer(here, script):
    script("sleep 600 & echo $! > pid; echo infeasible")
    try:
        assert solve(SYSTEM, "program:my-solver", timeout=60).status == "infeasible"
    finally:
        os.kill(int((here / "pid").read_text()), signal.SIGKILL)


def test_a_program_that_closes_its_output_and_goes_on_times_out(script):
    script("exec sleep 600 >&- 2>&-")
    assert solve(SYSTEM, "program:my-solver", timeout=0.1).status == "timeout"


@pytest.mark.parametrize("name", ["program:my-solver", "pipe:my-solver"])
@pytest.mark.parametrize("stream", [1, 2])
def test_a_program_that_prints_for_ever_is_stopped(script, monkeypatch, name, stream):
    monkeypatch.setattr(programs, "_MAX_EXTRA_OUTPUT", 2**20)
    script(f"ask; exec yes 'c {'still searching ' * 9}' >&{stream}")
    result = solve(SYSTEM, name)
    assert (result.status, result.message) == ("error", "printed more than 1 MB")


def test_a_stated_time_that_is_no_number_leaves_the_answer():
    result = protocol.read_answer(b"seconds few\nfeasible 2 5\n", 2)
    assert result.solution.tolist() == [2, 5] and math.isnan(result.seconds)


def test_a_pipe_that_ends_before_it_reads_gives_its_reason(script):
    script("echo no licence >&2; exit 3")
    result = solve(SYSTEM, "pipe:my-solver")
    assert (result.status, result.message) == (
        "error",
        "the program ended: exit code 3: no licence",
    )


def test_a_pipe_that_never_reads_is_bad_input(script, monkeypatch):
    monkeypatch.setattr(programs, "_START_UP_S", 0.01)
    script("exec sleep 600")
    with pytest.raises(InputError, match="did not begin to read its input within 0.01 s"):
        solve(SYSTEM, "pipe:my-solver")


def test_a_pipe_is_started_again_after_a_restart_that_failed(script, monkeypatch):
    script("exit 3")
    solver = registry.find(registry.Choice("pipe:my-solver"))
    assert "exit code 3" in solver(SYSTEM, SolveSettings()).message
    script("exec sleep 600")
    with monkeypatch.context() as patch:
        patch.setattr(programs, "_START_UP_S", 0)
        assert "did not begin to read" in solver(SYSTEM, SolveSettings()).message
    script("while ask; do echo infeasible; done")
    assert solver(SYSTEM, SolveSettings()).status == "infeasible"


def test_what_a_pipe_prints_after_one_answer_is_not_part_of_the_next(here, script):
    script(
        "ask; echo unknown; ask; echo infeasible\n"
        "until [ -e answered ]; do sleep 0.01; done; echo work 99; touch printed\n"
        "while ask; do echo infeasible; done"
    )
    solver = registry.find(registry.Choice("pipe:my-solver"))
    solver(SYSTEM, SolveSettings())
    (here / "answered").touch()
    wait_until((here / "printed").exists)
    result = solver(SYSTEM, SolveSettings())
    assert (result.status, result.work) == ("infeasible", None)
