"""Every way in checks a limit alike, and the commands that need no workers run anywhere."""

import shutil
import subprocess
import sys
from fractions import Fraction

import numpy as np
import psutil
import pytest
from support import ROOT

from fishburn.harness import bench, fuzz, load
from fishburn.harness.isolation import memory
from fishburn.solvers import InputError, System, solve

SYSTEM = System([("x", "y", -1)], [0, 2, 5])
WAYS = {
    "solve": lambda **limit: solve(SYSTEM, "naive", **limit).status == "feasible",
    "bench": lambda **limit: list(load(bench(SYSTEM, solvers="naive", **limit)).check) == ["ok"],
    "fuzz": lambda **limit: not fuzz(["naive"], examples=1, **limit).cases,
}


@pytest.mark.parametrize("way", WAYS)
def test_a_time_limit_is_checked_alike_everywhere(here, way):
    for bad in (-1, 0, float("nan"), "5", True, np.timedelta64(5, "s")):
        with pytest.raises(InputError, match="timeout must be a positive number"):
            WAYS[way](timeout=bad)
    assert all(WAYS[way](timeout=good) for good in (np.float64(5), Fraction(11, 2), float("inf")))


@pytest.mark.parametrize(
    ("way", "name"),
    [
        ("solve", "threads"),
        *(("bench", name) for name in ("memory", "threads", "repeats", "jobs")),
        ("fuzz", "memory"),
    ],
)
def test_a_count_is_checked_alike_everywhere(here, way, name):
    for bad in (-1, 1.5, "2"):
        with pytest.raises(InputError, match=f"{name} must be a positive whole number"):
            WAYS[way](**{name: bad})


@pytest.mark.parametrize(
    ("words", "code"),
    [("--help", 0), ("report old", 0), ("compare old old", 0), ("bench", 2), ("fuzz", 2)],
)
def test_without_the_modules_that_windows_lacks(here, words, code):
    shutil.copytree(ROOT / "tests" / "stored" / "2" / "results", "old")
    script = (
        "import sys; sys.modules.update(resource=None, fcntl=None)\n"
        "from fishburn.harness.cli import main; sys.exit(main())"
    )
    done = subprocess.run([sys.executable, "-c", script, *words.split()], capture_output=True)
    assert (done.returncode, len(done.stderr.splitlines())) == (code, code // 2), done.stderr


def test_children_count_where_their_own_share_of_memory_is_hidden(monkeypatch):
    def denied(_):
        raise psutil.AccessDenied

    monkeypatch.setattr(memory, "_counters", lambda _: {})
    monkeypatch.setattr(psutil.Process, "memory_full_info", denied)
    hog = [sys.executable, "-c", "hoard = b'x' * 2**28; print(flush=True); input()"]
    with subprocess.Popen(hog, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as child:
        child.stdout.readline()
        assert memory.resident(psutil.Process().pid) > psutil.Process().memory_info().rss + 2**27
        child.kill()
