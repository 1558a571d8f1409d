import math
import subprocess

import numpy as np
import pytest
from support import FISHBURN

from fishburn.generators import generate
from fishburn.solvers import InputError, System, solve, write
from fishburn.solvers.model.sets.grid import Grid
from fishburn.solvers.model.system import columns_of
from fishburn.solvers.smt.arithmetic import Arithmetic
from fishburn.solvers.smt.z3_session import _Z3Session


@pytest.mark.parametrize("solver", ["smt", "pysmt"])
def test_its_own_memory_limit_is_a_memout(here, solver):
    write(generate("random", 20_000).system, "a.npz")
    words = ["solve", "a.npz", "--solver", solver, "--option", "max_memory=40"]
    done = subprocess.run([*FISHBURN, *words], capture_output=True, text=True)
    assert (done.returncode, done.stdout.partition(":")[0]) == (3, "memout"), done.stderr


@pytest.mark.parametrize(
    ("solver", "options"),
    [
        ("smt", {"timeout": 1, "encoding": "arithmetic"}),
        ("pysmt", {"timeout": 1}),
        ("pysmt:cvc5", {"tlimit-per": 1}),
    ],
)
def test_a_solvers_own_time_limit_holds_if_it_is_the_smaller(solver, options):
    system = generate("random", 300, 16, spacing="uneven").system
    assert solve(system, solver, timeout=600, options=options).status in ("timeout", "unknown")


@pytest.mark.parametrize(
    ("solver", "options"),
    [
        ("smt", {"logic": "QF_LIAA"}),
        ("smt", {"logic": "QF_LIAA", "encoding": "arithmetic"}),
        ("pysmt:cvc5", {"produce-models": False}),
        ("smtlib:z3", {"produce-models": False}),
        ("yices", {"logic": "QF_BV"}),
    ],
)
def test_options_under_which_nothing_can_be_solved_are_bad_input(solver, options):
    with pytest.raises(InputError, match="logic|option"):
        solve(generate("chain").system, solver, options=options)


@pytest.mark.parametrize("solver", ["smt", "pysmt"])
def test_another_logic_works_and_another_limit_is_no_timeout(solver):
    system = generate("chain").system
    assert solve(system, solver, options={"logic": "QF_LIA"}).solution == solve(system).solution
    assert solve(system, solver, options={"rlimit": 1}).status == "unknown"


def test_an_unknown_encoding_is_bad_input():
    with pytest.raises(InputError, match="unknown encoding 'ordre'.*did you mean order"):
        solve(generate("chain").system, "smt", options={"encoding": "ordre"})


def test_an_order_encoding_that_is_too_large_is_not_attempted():
    system = System([("x", "y", -1)], range(10**9))
    result = solve(system, "smt", options={"encoding": "order"})
    assert result.status == "unsupported" and "over 10^8 clauses" in result.message


def test_a_rise_that_was_refused_is_not_demanded_in_the_next_round():
    grid = Grid.of(columns_of(System([("x", "y", -1)], range(10))))
    session = _Z3Session(Arithmetic(grid), math.inf, {})
    assert session.solution_above(np.array([7, 9]), 2) is None
    assert session.solution_above(np.array([7, 9]), 1).tolist() == [8, 9]
