"""A worker runs a function as the caller holds it."""

import importlib
import multiprocessing
import subprocess
import sys

import pytest
from support import EXAMPLES

from fishburn.harness import bench, fuzz, load
from fishburn.solvers import InputError, InputWarning, System, solve

SYSTEM = System([("x", "y", -1)], [0, 1])
HEAD = """
import ctypes, enum, functools, multiprocessing, threading
import numba
from fishburn.solvers import on_arrays, solve as ours
FAST = False
"""
# Each module is right until the statement beside it switches a bug on.
MODULES = {
    "a global": ("def solve(s): return None if FAST else ours(s)", "mine.FAST = True"),
    "a global behind a lookup": (
        "def inner(s): return None if FAST else ours(s)\n"
        "def solve(s): return globals()['inner'](s)",
        "mine.FAST = True",
    ),
    "another module": (
        "import helper\ndef solve(s): return None if helper.FAST else ours(s)",
        "helper.FAST = True",
    ),
    "a module that is imported late": (
        "def solve(s):\n import helper\n return None if helper.FAST else ours(s)",
        "helper.FAST = True",
    ),
    "state that two modules share": (
        "import helper\ndef solve(s):\n helper.turn(FAST)\n"
        " return None if helper.FAST else ours(s)",
        "mine.FAST = True",
    ),
    "a class": (
        "Mode = enum.Enum('Mode', 'A B')\nclass Config: mode = Mode.A\n"
        "def solve(s, good=Mode.A): return ours(s) if Config.mode is good else None",
        "mine.Config.mode = mine.Mode.B",
    ),
    "an enumeration with attributes": (
        "class Mode(enum.Enum):\n A = 1\n def __init__(self, value): self.exact = True\n"
        "def solve(s): return ours(s) if Mode.A.exact and not FAST else None",
        "mine.FAST = True",
    ),
    "a replaced function": (
        "def inner(s): return ours(s)\ndef solve(s): return inner(s)",
        "mine.inner = lambda s: None",
    ),
    "a cached function": (
        "@functools.cache\ndef solve(s): return None if FAST else ours(s)",
        "mine.FAST = True",
    ),
    "on arrays": ("@on_arrays\ndef solve(a): return None if FAST else [0, 1]", "mine.FAST = True"),
    "a pool of processes": (
        "def fast(): return FAST\ndef solve(s):\n"
        " with multiprocessing.get_context('fork').Pool(1) as pool:\n"
        "  return None if pool.apply(fast) else ours(s)",
        "mine.FAST = True",
    ),
}


@pytest.fixture
def imported(here, monkeypatch):
    """Write the modules `mine` and `helper`, and import them."""
    monkeypatch.syspath_prepend(here)

    def imported(source):
        (here / "mine.py").write_text(HEAD + source)
        (here / "helper.py").write_text("FAST = False\ndef turn(on):\n global FAST\n FAST = on")
        importlib.invalidate_caches()
        return {name: importlib.import_module(name) for name in ("mine", "helper")}

    yield imported
    del sys.modules["mine"], sys.modules["helper"]


def check_of(function):
    return load(bench(SYSTEM, solvers=function)).check[0]


@pytest.fixture(autouse=True)
def no_shrinking(monkeypatch):
    monkeypatch.setattr("fishburn.harness.campaigns.schedule._SHRUNK_PER_SOLVER", 0)


@pytest.mark.parametrize(("source", "change"), MODULES.values(), ids=MODULES)
def test_a_change_that_the_caller_made_reaches_the_worker(imported, source, change):
    modules = imported(source)
    assert check_of(modules["mine"].solve) == "ok"
    exec(change, modules)
    assert check_of(modules["mine"].solve) == "wrong"


def test_fuzz_too_runs_the_changed_module(imported):
    mine = imported(MODULES["a global"][0])["mine"]
    mine.FAST = True
    assert not fuzz(mine.solve, systems=SYSTEM, examples=0).passed


def test_an_edit_that_the_caller_has_not_loaded_is_not_run(imported, here):
    mine = imported("def solve(s): return None")["mine"]
    (here / "mine.py").write_text(HEAD + "def solve(s): return ours(s)")
    assert check_of(mine.solve) == "wrong"


@pytest.mark.parametrize(
    ("source", "named"),
    [
        ("LIBC = ctypes.CDLL(None)\ndef solve(s): return LIBC and ours(s)", "a loaded library"),
        ("class Shared: lock = threading.Lock()\ndef solve(s): return ours(s)", "_thread.lock"),
    ],
)
def test_what_cannot_be_sent_is_named(imported, source, named):
    with pytest.warns(InputWarning, match=f"globals of mine cannot be sent .*{named}"):
        assert check_of(imported(source)["mine"].solve) == "ok"


def test_a_module_that_only_the_caller_can_find_still_reaches_the_worker(imported, here):
    mine = imported("def solve(s): return None if FAST else ours(s)")["mine"]
    sys.path.remove(str(here))
    assert check_of(mine.solve) == "ok"


def test_a_module_that_lacks_an_import_in_the_worker_is_refused(imported, here):
    mine = imported("def solve(s): return ours(s)")["mine"]
    (here / "mine.py").write_text("import no_such_module")
    with pytest.raises(InputError, match="cannot be loaded in a worker: .*'no_such_module'"):
        check_of(mine.solve)


def test_a_function_that_cannot_be_sent_at_all_is_refused(here):
    lock = __import__("threading").Lock()
    with pytest.raises(InputError, match="cannot be sent to a worker: .*lock.*FILE.py:FUNCTION"):
        bench(SYSTEM, solvers=lambda system: lock)


SCRIPT = """
import json, os, sys
from fishburn.harness import bench, load
from fishburn.harness.reports import figures
from fishburn.solvers import solve
figures.draw_figures = lambda *_: []
class Settings: pass
def hasty(system): return None
def careful(system): return solve(system)
DEFAULT = globals()[sys.argv[1]]
def mine(system): return Settings() and hasty and careful and DEFAULT(system)
folder = bench(sys.argv[2], "out", solvers=mine)
print(load(folder).check[0], json.loads((folder / "environment.json").read_text())["reused"])
"""


def test_a_scripts_rows_are_reused_until_its_function_changes(here):
    (here / "script.py").write_text(SCRIPT)
    commands = [
        [sys.executable, "script.py", x, EXAMPLES / "small.dc"]
        for x in ("careful", "careful", "hasty")
    ]
    printed = [subprocess.run(each, capture_output=True, text=True).stdout for each in commands]
    assert printed == ["ok 0\n", "ok 1\n", "wrong 0\n"]


DEMANDING = """
import functools, multiprocessing, random as seeder, sys
from random import random
from numpy.random import rand, seed
from fishburn.harness import fuzz
from fishburn.solvers import System, solve

@functools.cache
def depth(n): return n and 1 + depth(n - 1)
def square(x): return x * x
def pooled(method):
    with multiprocessing.get_context(method).Pool(1) as pool:
        return pool.map(square, [3]) == [9]
def drawn():
    seeder.seed(1), seed(1)
    return random(), rand()
CHECKS = {
    "cache": lambda: depth(5) == 5,
    "recursion": lambda: depth(1500) == 1500,
    "fork": lambda: pooled("fork"),
    "spawn": lambda: pooled("spawn"),
    "seed": lambda: drawn() == drawn(),
}
if __name__ == "__main__":
    sys.setrecursionlimit(10_000)
    solvers = {name: lambda s, ok=ok: solve(s) if ok() else None for name, ok in CHECKS.items()}
    system = System([("x", "y", -1)], [0, 1])
    found = fuzz(solvers, systems=system, examples=0, goals="any", timeout=600)
    print(found.cases, sorted(found.answered))
"""


def test_a_scripts_function_runs_as_it_would_in_the_script(here):
    (here / "script.py").write_text(DEMANDING)
    printed = subprocess.check_output([sys.executable, "-m", "script"], text=True)
    assert printed == "[] ['cache', 'fork', 'recursion', 'seed', 'spawn']\n"


def test_a_script_that_a_pool_runs_again_starts_no_workers(monkeypatch):
    monkeypatch.setattr(multiprocessing.current_process(), "_inheriting", True, raising=False)
    with pytest.raises(InputError, match="call fuzz only under `if __name__"):
        fuzz("naive")


def test_a_function_that_a_worker_cannot_load_is_refused_by_name(here):
    class Fragile:
        def __reduce__(self):
            return int, ("no number",)

    def mine(system, setting=Fragile()): ...  # noqa: B008

    with pytest.raises(InputError, match="solver mine: cannot be loaded.*FILE.py:FUNCTION"):
        bench(SYSTEM, "out", solvers=mine)
    assert not (here / "out").exists()


NEEDS_ITS_NAME = """
import multiprocessing, numba
from fishburn.solvers import solve as ours
def square(x): return x * x
def spawns(system):
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.map(square, [3]) == [9] and ours(system)
@numba.njit(cache=True)
def double(x): return 2 * x
def compiled(system): return double(1) == 2 and ours(system)
"""


@pytest.mark.parametrize("name", ["mine.py:spawns", "mine:spawns", "queue.py:spawns"])
def test_a_solver_may_spawn_processes(here, name):
    (here / name.partition(":")[0]).with_suffix(".py").write_text(
        NEEDS_ITS_NAME.replace(", numba", "").partition("@numba")[0]
    )
    found = fuzz(name, systems=SYSTEM, examples=0, goals="any", timeout=600)
    assert found.passed, found.cases


@pytest.mark.parametrize("in_a_worker", [True, False])
def test_numbas_cache_still_serves_the_users_own_import(here, in_a_worker):
    (here / "a").mkdir()
    (here / "a" / "mine.py").write_text(NEEDS_ITS_NAME)
    if in_a_worker:
        assert fuzz("a/mine.py:compiled", systems=SYSTEM, examples=0).passed
    else:
        assert solve(SYSTEM, "a/mine.py:compiled").status == "feasible"
    (here / "a").rename(here / "b")
    own = "import mine; print(mine.double(2), sum(mine.double.stats.cache_hits.values()))"
    assert subprocess.check_output([sys.executable, "-c", own], cwd="b", text=True) == "4 1\n"


def test_the_callers_search_path_stays_as_it_was(here, monkeypatch):
    (here / "lab").mkdir()
    (here / "lab" / "made.py").write_text(
        "from fishburn.solvers import System\nmake = lambda n, k, seed: System([], range(k))"
    )
    (here / "top_solver.py").write_text("from fishburn.solvers import solve")
    (here / "a.toml").write_text("[[instances]]\nfamily = 'lab/made.py:make'")
    monkeypatch.syspath_prepend(here)
    before = list(sys.path)
    bench("a.toml", solvers="top_solver:solve")
    assert sys.path == before
