"""Measure what `fishburn worst` finds in its default time, for solvers with known hard cases.

Several searches run at once on purpose, so that each meets a busy machine. Words on the command
line choose the rows whose names have one of them.

    python benchmarks/worst.py [WORD ...]
"""

import json
import math
import os
import runpy
import subprocess
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

from measure import met, show

from fishburn.solvers import solve

HERE = Path(__file__).parent
SEARCHES_PER_CORE = 3
SMALL = 2000  # a stall counts as a blow-up if n + m is at most this
BOUND = ["--bound", "n + k*m"]
RANGES = ["--without", "gaps"]  # a ratchet would make every solver quadratic

Found = dict[str, Any]


class Target(NamedTuple):
    name: str
    arguments: list[str]
    holds: Callable[[Found], bool]
    searches: int = 5
    needed: int = 4


def library(**options: str) -> list[str]:
    flags = [word for pair in options.items() for word in ("--option", "=".join(pair))]
    return ["--solver", "./orders.so:solve", *flags]


def stalls(found: Found) -> bool:
    return found["stalled"] and found["rows"][-1]["n"] + found["rows"][-1]["m"] <= SMALL


def grows(least: float) -> Callable[[Found], bool]:
    return lambda found: stalls(found) or (found["exponent"] or 0) >= least


def is_linear(found: Found) -> bool:
    """Return whether the work hardly grows, and is modest also at a million constraints."""
    last = found["rows"][-1]
    make = runpy.run_path(found["family"])["make"]
    system = make(n=last["n"] * 10**6 // last["m"], k=8, seed=0)
    visits = (solve(system, timeout=20).work or math.inf) / (system.n + system.m)
    print(f"{visits:.0f} visits for each unknown and constraint at a million", file=sys.stderr)
    return not found["stalled"] and (found["exponent"] or 0) <= 1.2 and visits <= 400


TARGETS = [
    *(
        Target(
            f"{order} stalls, by {measure}", [*library(order=order), "--measure", measure], stalls
        )
        for order in ("deque", "stack", "dfs", "heap")
        for measure in ("work", "cpu")
    ),
    Target("a test that misses long cycles stalls", library(cycles="short"), stalls),
    Target("a test after each lowering is cubic", library(cycles="eager"), grows(2.7)),
    *(
        Target(f"{order} is quadratic on ranges", library(order=order) + RANGES, grows(1.8))
        for order in ("queue", "slf")
    ),
    Target("tarjan is quadratic on ranges", ["--solver", "tarjan", *RANGES], grows(1.8)),
    Target("ordered is linear on ranges", RANGES, is_linear, searches=10, needed=10),
    Target("ordered is linear with gaps", [], is_linear, searches=10, needed=10),
    Target("naive exceeds the bound", ["--solver", "naive", *BOUND], lambda x: x["exceeds"]),
    *(
        Target(
            f"{solver} keeps the bound, by {measure}",
            ["--solver", solver, *BOUND, "--measure", measure],
            lambda found: not found["exceeds"],
            searches=10,
            needed=10,
        )
        for solver in ("worklist", "ordered")
        for measure in ("work", "cpu")
    ),
]


def search(folder: str, target: Target, seed: int) -> Found:
    out = f"{folder}/{TARGETS.index(target)}-{seed}"
    command = [sys.executable, "-m", "fishburn.harness", "worst", *target.arguments, "--json"]
    done = subprocess.run(
        [*command, "--seed", str(seed), "--out", out], cwd=folder, capture_output=True, text=True
    )
    found = json.loads(done.stdout or sys.exit(done.stderr))
    assert found["rows"] and not found["wrong"], found
    print(target.name, seed, json.dumps(found["rows"][-1]), found["exponent"], file=sys.stderr)
    print(Path(found["family"]).read_text(), file=sys.stderr)
    return found


def row(target: Target, searches: list[Found]) -> list[str]:
    hits = sum(map(target.holds, searches))
    lasts = [found["rows"][-1] for found in searches]
    if "--bound" in target.arguments:
        what, figures = "Ratio to the bound", [last["to_bound"] or 0 for last in lasts]
    elif target.holds is stalls:
        what, figures = "Last n", [last["n"] for last in lasts]
    else:
        what, figures = "Exponent", [found["exponent"] or 0 for found in searches]
    span = f"{what}: {min(figures):.4g} to {max(figures):.4g}"
    return [target.name, f"{hits} of {len(searches)}", span, met(hits >= target.needed)]


def main(folder: str, words: list[str]) -> None:
    flags = ["-O2", "-std=c++17", "-shared", "-fPIC", f"-I{HERE.parent}/solvers/plugins"]
    subprocess.run(["g++", *flags, HERE / "orders.cpp", "-o", f"{folder}/orders.so"], check=True)
    chosen = [each for each in TARGETS if any(word in each.name for word in words or [""])]
    with ThreadPoolExecutor(SEARCHES_PER_CORE * (os.cpu_count() or 1)) as pool:
        started = [
            [pool.submit(search, folder, target, seed) for seed in range(target.searches)]
            for target in chosen
        ]
        rows = [row(x, [y.result() for y in each]) for x, each in zip(chosen, started, strict=True)]
    show(["Target", "Searches", "Found", "Met"], rows)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(scratch, sys.argv[1:])
