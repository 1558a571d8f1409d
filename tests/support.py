import json
import sys
import time
from pathlib import Path

ROOT = Path(__file__).parents[1]
EXAMPLES = ROOT / "examples"
FAULTY = ROOT / "tests" / "harness" / "faulty.py"
MOODY = FAULTY.with_name("moody.py")
FISHBURN = [sys.executable, "-m", "fishburn.harness"]
CASES = json.loads((ROOT / "tests" / "solvers" / "cases.json").read_text())


def solution_of(result):
    assert result.status in ("feasible", "infeasible"), result
    return None if result.solution is None else dict(result.solution.items())


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)


def is_gone(pid):
    import psutil

    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def c_function(body):
    """The source of a library whose function has this body."""
    header = (ROOT / "solvers" / "plugins" / "fishburn.h").read_text()
    signature = header[header.index("int solve(") :].partition(";")[0]
    return (
        f'#include "fishburn.h"\n#include <cstdio>\n#include <cstring>\n{signature} {{ {body} }}\n'
    )
