"""Time building, loading, converting and solving systems whose sets have many windows."""

import runpy
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from measure import in_new_process, medians, met, show

from fishburn.generators import generate
from fishburn.harness.isolation import memory
from fishburn.harness.reports.number_text import duration
from fishburn.solvers import System, read, solve, write
from fishburn.solvers.model.system import columns_of

Rows = Iterator[list[str]]


def arrays(n: int) -> tuple[tuple, tuple]:
    columns = columns_of(generate("windows", n).system)
    constraints = (n, columns.left, columns.right, columns.bounds.num)
    return constraints, (np.arange(n + 1) * 10, columns.sets.low, columns.sets.high)


def building_and_loading(folder: Path) -> Rows:
    constraints, windows = arrays(25_600)
    system = System.from_arrays(*constraints, windows=windows)
    write(system, folder / "a.dc")
    assert read(folder / "a.dc").windows_of("7") == system.windows_of(7)
    table = {"unknown": np.arange(256_000) // 10, "low": windows[1], "high": windows[2]}
    pd.DataFrame(table).to_csv(folder / "rows.csv", index=False)
    build, solving, loading, pandas = medians(
        lambda: System.from_arrays(*constraints, windows=windows),
        lambda: solve(system),
        lambda: read(folder / "a.dc"),
        lambda: pd.read_csv(folder / "rows.csv"),
    )
    for job, ours, what, other in (
        ("Build 25,600 unknowns with ten windows each", build, "solving the system", solving),
        ("Load that system from .dc", loading, "pandas.read_csv of its windows alone", pandas),
    ):
        yield [
            job,
            "at most 10 times",
            f"{duration(ours)}, or {ours / other:.1f} times {what}",
            met(ours <= 10 * other),
        ]


def a_million(folder: Path) -> Rows:
    system = generate("windows", 10**6).system
    for name in ("large.npz", "large.dc"):
        write(system, folder / name)
        (peak,) = in_new_process(__file__, folder / name)
        job = f"Load and solve a million unknowns with ten windows each, from {Path(name).suffix}"
        yield [job, "under 2 GB", f"{peak / 2**20:,.0f} MB in all", met(peak < 2**31)]


def converting(folder: Path) -> Rows:
    for n in (50_000, 500_000):
        lines = (f"x{i} >= {i}\nx{i} - x{i + 1} <= 0\n" for i in range(n))
        (folder / f"{n}.dc").write_text("values: 0..31536000\n" + "".join(lines))
    small, large = medians(
        *(
            lambda n=n: write(read(folder / f"{n}.dc"), folder / "out.dc")
            for n in (50_000, 500_000)
        ),
        repeats=1,
    )
    measured = f"{duration(large)}, or {large / small:.1f} times as long as 50,000 lines"
    yield [
        "Read and write 500,000 .dc lines such as x >= 5",
        "under 15 times",
        measured,
        met(large < 15 * small),
    ]


def deliveries() -> Rows:
    plan = runpy.run_path(str(Path(__file__).parents[1] / "examples" / "deliveries.py"))["plan"]
    (seconds,) = medians(lambda: solve(plan(), goal="least"))
    yield [
        "Build and solve examples/deliveries.py",
        "under 0.5 s",
        duration(seconds),
        met(seconds < 0.5),
    ]


if __name__ == "__main__":
    if sys.argv[1:]:
        assert solve(read(sys.argv[1])).status == "feasible"
        print(memory.peak())
    else:
        with tempfile.TemporaryDirectory() as scratch:
            jobs = (building_and_loading, converting, a_million)
            rows = [row for job in jobs for row in job(Path(scratch))]
        show(["Job", "Target", "Measured", "Met"], [*rows, *deliveries()])
