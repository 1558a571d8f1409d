import json
import sys
import time
from pathlib import Path

from hypothesis import settings

ROOT = Path(__file__).parents[1]
EXAMPLES = ROOT / "examples"
FAULTY = ROOT / "tests" / "harness" / "faulty.py"
MOODY = FAULTY.with_name("moody.py")
FISHBURN = [sys.executable, "-m", "fishburn.harness"]
CASES = json.loads((ROOT / "tests" / "solvers" / "cases.json").read_text())
PUBLIC = {
    "solvers": "Certificate Incremental InputError InputWarning Result Status System Verdict check "
    "minimize on_arrays read read_certificate solve to_cpsat to_pysmt write write_certificate",
    "solvers.clock": "Circuit Design Schedule circuit_system plot_schedule read_circuit "
    "read_design schedule_any schedule_buffers schedule_domains schedule_shifts write_eco "
    "write_netlist write_sdc",
    "generators": "Instance generate",
    "generators.strategies": "chains margins patterns ratchets systems tangles value_sets windows",
    "harness": "bench compare fuzz gate history judge load report worst",
}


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


def with_fewer_examples(test):
    """Halve a property test's examples, since each calls a slow library or starts a program."""
    return settings(max_examples=settings().max_examples // 2)(test)
