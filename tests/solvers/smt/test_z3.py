import subprocess

from support import FISHBURN

from fishburn.generators import generate
from fishburn.solvers import write


def test_its_own_memory_limit_is_a_memout(here):
    write(generate("random", 20_000).system, "a.npz")
    words = ["solve", "a.npz", "--solver", "smt", "--option", "max_memory=40"]
    done = subprocess.run([*FISHBURN, *words], capture_output=True, text=True)
    assert (done.returncode, done.stdout.partition(":")[0]) == (3, "memout"), done.stderr
