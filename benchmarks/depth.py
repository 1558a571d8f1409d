"""Measure how often `fuzz`, with its defaults, catches each fault of depth that the tests have."""

import re
import subprocess
import tempfile
from pathlib import Path

from measure import met, show

from fishburn.harness import fuzz
from fishburn.harness.judging import investigation

ROOT = Path(__file__).parents[1]
SOURCE = ROOT / "tests" / "harness" / "faults_of_depth.cpp"
SEEDS, NEEDED = range(5), 4


def main(library: str) -> None:
    investigation._shrunk = lambda worker, case, seconds: case  # only the search is measured
    flags = ["-O2", "-shared", "-fPIC", f"-I{ROOT}/solvers/plugins"]
    subprocess.run(["g++", *flags, SOURCE, "-o", library], check=True)
    rows = []
    for fault in dict.fromkeys(re.findall(r'"(\w+_\w+)"', SOURCE.read_text())):
        solver = {"use": f"{library}:solve", "options": {"fault": fault}}
        searches = [fuzz(solver, seed=seed) for seed in SEEDS]
        seconds = [found.seconds for found in searches if found.cases]
        latest = f"{max(seconds, default=0):.1f} s"
        rows.append([fault, f"{len(seconds)} of {len(SEEDS)}", latest, met(len(seconds) >= NEEDED)])
    show(["Fault", "Caught", "At the latest after", "Met"], rows)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(f"{scratch}/depth.so")
