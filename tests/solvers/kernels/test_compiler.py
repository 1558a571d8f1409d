"""Whatever state Numba and its cache are in, the present code gives the answer."""

import os
import resource
import subprocess
import sys

from support import FISHBURN

from fishburn.generators import generate
from fishburn.solvers import write

KERNEL = """
from fishburn.solvers.kernels.jit import Kernel
from constants import FACTOR

@Kernel
def times(x):
    return FACTOR * x

print(times.pick(True)(7))
"""


def output(here, *words, largest=resource.RLIM_INFINITY, **settings):
    settings |= {"NUMBA_CACHE_DIR": str(here / "cache"), "PYTHONDONTWRITEBYTECODE": "1"}
    done = subprocess.run(
        words,
        env=os.environ | settings,
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (largest, largest)),
    )
    assert done.stderr == ""
    return done.stdout


def test_a_damaged_or_unwritable_cache_never_gives_old_code(here):
    (here / "kernel.py").write_text(KERNEL)

    def times(factor, **how):
        (here / "constants.py").write_text(f"FACTOR = {factor}")
        return int(output(here, sys.executable, "kernel.py", **how))

    assert [times(2), times(3, largest=3000), times(3)] == [14, 21, 21]
    for kind in ("nbi", "nbc"):
        files = list(here.glob(f"cache/**/*.{kind}"))
        assert files
        for path in files:
            path.write_bytes(b"")
        assert times(3) == 21


def test_with_compiling_switched_off(here):
    instance = generate("chain", 30_000, 200)
    write(instance.system, "a.dc")
    out = output(here, *FISHBURN, "solve", "a.dc", NUMBA_DISABLE_JIT="1")
    assert [int(line.split()[2]) for line in out.splitlines()[1:]] == instance.greatest.tolist()
