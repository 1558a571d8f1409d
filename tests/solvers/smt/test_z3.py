import subprocess

import pytest
from support import FISHBURN

from fishburn.generators import generate
from fishburn.solvers import solve, write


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
