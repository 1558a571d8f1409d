import subprocess
import sys

SCRIPT = """
from concurrent.futures import ThreadPoolExecutor
from fishburn.generators import generate
from fishburn.solvers import solve

systems = [generate("random", 30, seed=seed, spacing="uneven").system for seed in range(24)]
with ThreadPoolExecutor(4) as threads:
    found = threads.map(lambda system: solve(system, "smt").solution, systems)
    print(list(found) == [solve(system).solution for system in systems])
"""


def test_z3_from_several_threads_at_once():
    assert subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True).stdout == b"True\n"
