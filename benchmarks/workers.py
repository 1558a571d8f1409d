"""Measure how soon a worker is ready, and whether forked workers change the measured times.

To compare the times with another version, give a folder in which `import fishburn` finds that one:

    python benchmarks/workers.py OTHER
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from measure import medians, met, show

from fishburn.harness import load
from fishburn.harness.isolation.parcel import pack
from fishburn.harness.isolation.worker import Worker
from fishburn.harness.reports.number_text import duration
from fishburn.solvers import registry

READY_S = 0.19
ROUNDS = 3  # how often each version runs the quick suite for each side of a comparison
NOISE = 1.1  # the ratio that two campaigns of the same code may show


def start_and_stop(solver: str) -> None:
    with Worker(pack(registry.Choice(solver))) as worker:
        worker.start()


def readiness() -> None:
    """The untimed first start is the one that waits for the fork server."""
    rows = []
    for solver in registry.SOLVERS:
        (seconds,) = medians(lambda name=solver: start_and_stop(name), repeats=11)
        rows.append([solver, duration(READY_S), duration(seconds), met(seconds <= READY_S)])
    show(["Start and stop a worker for", "Target", "Measured", "Met"], rows)


def quick_times(out: Path, search_path: str) -> pd.Series:
    """Run the quick suite, and return the logarithm of each run's time."""
    command = [sys.executable, "-P", "-m", "fishburn.harness", "bench", "--out", str(out)]
    environment = os.environ | {"PYTHONPATH": search_path}
    subprocess.run(command, env=environment, check=True, capture_output=True)
    return np.log(load(out).set_index(["solver", "instance"]).total_s)


def against(other: str, folder: Path) -> None:
    """Run the two versions in turns. The other runs twice as often, to show the noise."""
    sides = {"other": other, "ours": "", "other again": other}
    logs = {side: [] for side in sides}
    for number in range(ROUNDS):
        for side, search_path in sides.items():
            logs[side].append(quick_times(folder / f"{side} {number}", search_path))
    typical = {side: pd.concat(each, axis=1).median(axis=1) for side, each in logs.items()}
    ours, noise = (
        np.exp((typical[side] - typical["other"]).groupby("solver").mean())
        for side in ("ours", "other again")
    )
    rows = [
        [solver, f"{ratio:.2f}", f"{noise[solver]:.2f}", met(1 / NOISE <= ratio <= NOISE)]
        for solver, ratio in ours.items()
    ]
    show(["Quick suite", "Ours against the other", "The other against itself", "Met"], rows)


if __name__ == "__main__":
    readiness()
    if sys.argv[1:]:
        with tempfile.TemporaryDirectory() as scratch:
            against(sys.argv[1], Path(scratch))
