"""What the benchmark scripts share. Each prints a Markdown table, and checks what it times."""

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
from fishburn.harness.reports.tables import Table
from fishburn.harness.store.environment import processor


def medians(*functions: Callable[[], Any], repeats: int = 5) -> list[float]:
    """The median time of each function, interleaved, after one call that is not timed."""
    times: list[list[float]] = [[] for _ in functions]
    for _ in range(repeats + 1):
        for function, own in zip(functions, times, strict=True):
            started = time.perf_counter()
            function()
            own.append(time.perf_counter() - started)
    return [statistics.median(own[1:]) for own in times]


def peak_growth(function: Callable[[], Any]) -> int:
    """Bytes by which resident memory peaks during a call. Needs Linux."""
    before = memory.reset_peak()
    function()
    return memory.now_and_peak()[1] - before


def in_new_process(script: str, *words: object) -> list[float]:
    """The numbers that a script prints, run where no freed memory can hide its needs."""
    done = subprocess.run(
        [sys.executable, script, *map(str, words)], check=True, stdout=subprocess.PIPE
    )
    return [float(word) for word in done.stdout.split()]


def data_folder() -> Path:
    if "FISHBURN_DATA" not in os.environ:
        sys.exit("Set FISHBURN_DATA to a folder with iscas89/*.bench and itc99/*.bench.")
    return Path(os.environ["FISHBURN_DATA"])


def met(condition: bool) -> str:
    return "yes" if condition else "NO"


def show(header: list[str], rows: list[list[str]]) -> None:
    print(markdown_table(Table("", "", "", header, rows)))
    print(f"\nMeasured on: {processor()}, {os.cpu_count()} cores\n")
