import subprocess
import sys

import pytest

SCRIPT = """
import sys
from concurrent.futures import ThreadPoolExecutor
from fishburn.generators import generate
from fishburn.solvers import solve

systems = [generate("random", 30, seed=seed, spacing="uneven").system for seed in range(24)]
with ThreadPoolExecutor(4) as threads:
    found = threads.map(lambda system: solve(system, sys.argv[1]).solution, systems)
    print(list(found) == [solve(system).solution for system in systems])
"""


@pytest.mark.parametrize("solver", ["smt", "pysmt"])
def test_z3_from_several_threads_at_once(solver):
    done = subprocess.run([sys.executable, "-c", SCRIPT, solver], capture_output=True)
    assert (done.stdout, done.stderr) == (b"True\n", b"")
