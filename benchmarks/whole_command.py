"""Time whole commands, from a file to the printed answer, on a first run and on later ones.

A first run has an empty folder for compiled code. Times are given as multiples of `fishburn solve`
on ten lines, which is timed in turn with them. Each figure is the median of three runs.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from measure import show

from fishburn.generators import generate
from fishburn.solvers import write

REPEATS = 3
FISHBURN = [str(Path(sys.executable).with_name("fishburn")), "solve"]
FROM_PYTHON = "import sys; from fishburn.solvers import read, solve; solve(read(sys.argv[1]))"
# The same, with compiling forced on or off.
FORCED = "from fishburn.solvers.kernels import jit; jit.force_compiling({}); " + FROM_PYTHON
LINES_PER_UNKNOWN = {"random": 5, "grid": 4, "clock": 6.7}
# The kind of file and its lines, with the target for a first run.
FILES = [(".dc", 50_000, 2), (".csv", 50_000, 2), (".npz", 500_000, 2)]
FILES += [(".dc", 500_000, 5), (".csv", 500_000, 5)]
FAMILIES = {"random": 16, "grid": 16, "clock": 16, "chain": 16, "cycle": 16, "worst-case": 16}
FAMILIES |= {"two-value": 2, "windows": 1000, "potential": 10**6, "adversarial": 8}


class Clock:
    """Times commands in a scratch folder."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.ten_lines = self.file("random", 2, ".dc")
        self.megabytes = 0  # the peak memory of the last command

    def file(self, family: str, n: int, suffix: str, feasible: bool = True) -> str:
        path = self.folder / f"{family}-{n}-{feasible}{suffix}"
        write(generate(family, n, FAMILIES[family], feasible=feasible).system, path)
        return str(path)

    def once(self, command: list[str], first: bool, exit_code: int = 0) -> float:
        code = tempfile.mkdtemp(dir=self.folder) if first else str(self.folder / "kept")
        variables = os.environ | {"NUMBA_CACHE_DIR": code}
        started = time.perf_counter()
        process = subprocess.Popen(command, env=variables, stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        assert process.returncode == exit_code, command
        self.megabytes = usage.ru_maxrss // 1024
        return time.perf_counter() - started

    def multiple(self, command: list[str], first: bool, exit_code: int = 0) -> tuple[float, float]:
        """Return a command's seconds, and those divided by the seconds for ten lines."""
        small, own = [], []
        for _ in range(REPEATS):
            small.append(self.once([*FISHBURN, self.ten_lines], first=True))
            own.append(self.once(command, first, exit_code))
        return median(own), median(own) / median(small)


def first_runs(clock: Clock) -> None:
    rows = []
    for suffix, lines, target in FILES:
        for family, density in LINES_PER_UNKNOWN.items():
            n = round(lines / density)
            path, infeasible = clock.file(family, n, suffix), clock.file(family, n, suffix, False)
            proof = ["--certificate", str(clock.folder / "proof.json")]
            seconds, plain = clock.multiple([*FISHBURN, path], True)
            python = clock.multiple([sys.executable, "-c", FROM_PYTHON, path], True)[1]
            proved = clock.multiple([*FISHBURN, path, *proof], True)[1]
            conflict = clock.multiple([*FISHBURN, infeasible], True, exit_code=1)[1]
            met = max(plain, python, proved / 2, conflict / 2) <= target
            figures = [f"{x:.1f}" for x in (plain, python, proved, conflict)]
            rows.append([f"{suffix}, {lines:,}", family, f"{seconds:.2f} s", *figures])
            rows[-1] += [str(target), "yes" if met else "NO"]
    header = ["File", "Family", "First run", "Multiple", "From Python", "With a certificate"]
    show([*header, "With a conflict", "Target (twice that for the last two)", "Met"], rows)


def first_and_later(clock: Clock) -> None:
    rows = []
    for n in (2, 10**4, 10**5, 10**6):
        command = [*FISHBURN, clock.file("random", n, ".dc")]
        first = clock.multiple(command, True)[0]
        clock.once([sys.executable, "-c", FORCED.format(True), command[-1]], False)
        later, multiple = clock.multiple(command, False)
        figures = f"{first:.2f} s", f"{later:.2f} s", f"{multiple:.1f}", f"{clock.megabytes} MB"
        rows.append([f"{5 * n:,}", *figures])
    show(["Lines of random", "First run", "Later runs", "Multiple", "Memory"], rows)
    print("The target for 5,000,000 lines is a multiple of 12.\n")


def choices(clock: Clock) -> None:
    """Compare the solver's own choice with the better of always and never compiling."""
    rows = []
    for family in FAMILIES:
        for n in (10**5, 5 * 10**5):
            path = clock.file(family, n, ".npz")
            own, always, never = (
                [sys.executable, "-c", FORCED.format(force), path] for force in (None, True, False)
            )
            without = clock.once(never, True)
            clock.once(always, False)
            later = clock.once(own, False) / min(without, clock.once(always, False))
            first = clock.once(own, True)
            # Compiling takes far longer than a second, so a quicker run needs no comparison.
            first /= without if without < 2 else min(without, clock.once(always, True))
            met = "yes" if max(first, later) <= 2 else "NO"
            rows.append([family, f"{n:,}", f"{first:.2f}", f"{later:.2f}", met])
    show(["Family", "n", "First run", "Later runs", "At most 2 times the better choice"], rows)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for part in sys.argv[1:] or ("first_runs", "first_and_later", "choices"):
            globals()[part](Clock(Path(scratch)))
