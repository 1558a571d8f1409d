"""Helpers that the benchmark scripts share: timing, measuring memory and printing tables."""

import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from fishburn.harness.isolation import memory
from fishburn.harness.reports.markdown import markdown_table
from fishburn.harness.reports.table import Table
from fishburn.harness.store.environment import processor
from fishburn.solvers.kernels import jit

jit.force_compiling(True)  # the scripts time code that is ready; whole_command.py times the wait


def medians(*functions: Callable[[], Any], repeats: int = 5) -> list[float]:
    """Return each function's median time. The functions take turns, after one untimed call each."""
    times: list[list[float]] = [[] for _ in functions]
    for _ in range(repeats + 1):
        for function, own in zip(functions, times, strict=True):
            started = time.perf_counter()
            function()
            own.append(time.perf_counter() - started)
    return [statistics.median(own[1:]) for own in times]


def peak_growth(function: Callable[[], Any]) -> int:
    """Return by how many bytes resident memory grows at its peak during a call. Needs Linux."""
    memory.reset_peak()
    before = memory.own()
    function()
    return memory.peak() - before


def in_new_process(script: str, *words: object) -> list[float]:
    """Run a script in a new process, and return the numbers that it prints.

    In this process, memory that earlier work has freed would be reused, and hide what a job needs.
    """
    done = subprocess.run(
        [sys.executable, script, *map(str, words)], check=True, stdout=subprocess.PIPE
    )
    return [float(word) for word in done.stdout.split()]


def data_folder() -> Path:
    if "FISHBURN_DATA" not in os.environ:
        sys.exit("Set FISHBURN_DATA to a folder with the files that benchmarks/README.md lists.")
    return Path(os.environ["FISHBURN_DATA"])


def met(condition: bool) -> str:
    return "yes" if condition else "NO"


def show(header: list[str], rows: list[list[str]]) -> None:
    print(markdown_table(Table("", "", "", header, rows)))
    print(f"\nMeasured on: {processor()}, {os.cpu_count()} cores\n")
