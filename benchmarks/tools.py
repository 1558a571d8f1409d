"""Time the work around the solvers: loading, checking, fuzzing and the workers."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import pandas as pd
from measure import in_new_process, medians, met, peak_growth, show

from fishburn.generators import generate
from fishburn.harness import bench, fuzz, load
from fishburn.harness.reports.number_text import duration
from fishburn.solvers import System, check, read, solve, write

Rows = Iterator[list[str]]

EXAMPLES = Path(__file__).parents[1] / "examples"


def loading(folder: Path) -> Rows:
    for lines in (10**6, 10**7):
        numbered = generate("random", lines // 5, 16).system
        system = System([(f"r{x}", f"r{y}", b) for x, y, b in numbered.constraints], range(16))
        for suffix in ("csv", "dc"):
            write(system, folder / f"{lines}.{suffix}")
        assert read(folder / f"{lines}.dc").constraints[-1] == system.constraints[-1]
    rows = folder / "rows.csv"  # without the comment row at the end, which slows pandas down
    rows.write_text((folder / "1000000.csv").read_text().partition("#")[0])
    for suffix in ("csv", "dc"):
        small, large = (folder / f"{lines}.{suffix}" for lines in (10**6, 10**7))
        ours, theirs, tenfold = medians(
            lambda path=small: read(path), lambda: pd.read_csv(rows), lambda path=large: read(path)
        )
        measured = f"{duration(ours)}, or {ours / theirs:.1f} times pandas.read_csv"
        yield [
            f"Load 10^6 lines of .{suffix}",
            "at most 4 times",
            measured,
            met(ours <= 4 * theirs),
        ]
        (one,), (ten,) = (in_new_process(__file__, path, small) for path in (small, large))
        measured = f"{tenfold / ours:.1f} times the time of 10^6 lines, "
        measured += f"and {ten / one:.1f} times the memory"
        close = max(tenfold / ours, ten / one) <= 15
        yield [f"Load 10^7 lines of .{suffix}", "at most 15 times", measured, met(close)]


def graphs(folder: Path) -> Rows:
    system = generate("random", 200_000, 16).system
    arcs = "".join(f"a {y + 1} {x + 1} {bound}\n" for x, y, bound in system.constraints)
    (path := folder / "graph.gr").write_text(f"p sp {system.n} {system.m}\n{arcs}")
    assert read(path).m == 10**6
    ours, theirs = medians(
        lambda: read(path), lambda: pd.read_csv(path, sep=" ", skiprows=1, header=None)
    )
    measured = f"{duration(ours)}, or {ours / theirs:.1f} times pandas.read_csv"
    yield ["Load 10^6 arcs of .gr", "at most 5 times", measured, met(ours <= 5 * theirs)]


def measure_memory(path: str, other: str) -> None:
    """Print the bytes needed to load `path`, after a warm-up on the first lines of `other`."""
    with tempfile.NamedTemporaryFile("w", suffix=Path(other).suffix) as head, open(other) as whole:
        head.writelines(whole.readlines(500_000))
        head.flush()
        read(head.name, range(16))  # loads the compiled scanner
    print(peak_growth(lambda: read(path)))


def checking() -> Rows:
    system = generate("chain", 10**6 + 1, 16).system
    result = solve(system, certificate=True)
    assert check(system, result)
    (seconds,) = medians(lambda: check(system, result), repeats=3)
    yield ["Check a certificate of 10^6 steps", "under 10 s", duration(seconds), met(seconds < 10)]


def fuzzing(folder: Path) -> Rows:
    library = folder / "libqueue.so"
    header = f"-I{EXAMPLES.parent}/solvers/plugins"
    build = ["g++", "-O2", "-shared", "-fPIC", header, EXAMPLES / "library.cpp", "-o", library]
    subprocess.run(build, check=True)
    solvers = {"in Python": (EXAMPLES / "my_solver.py", 200), "in a library": (library, 1000)}
    for kind, (file, target) in solvers.items():
        found = fuzz([f"{file}:solve"], seconds=10, large=False)
        assert not found.cases
        rate = found.answered.total() / found.seconds
        job = f"Fuzz a solver {kind}, without large systems"
        yield [job, f"{target:,} a second", f"{rate:,.0f} answers a second", met(rate >= target)]


def overhead(folder: Path) -> Rows:
    marks = []
    runs = load(
        bench(
            EXAMPLES / "small.dc",
            folder / "out",
            solvers=["worklist"],
            repeats=301,
            progress=lambda *_: marks.append(time.perf_counter()),
        )
    )
    each = (marks[-1] - marks[1] - (runs.total_s * runs.calls)[1:].sum()) / 300
    yield [
        "The overhead of bench for one run that calls a solver 100 times",
        "under 10 ms",
        f"{duration(each)} beyond the solver's own time",
        met(each < 0.01),
    ]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        rows = [
            *overhead(Path(folder)),
            *fuzzing(Path(folder)),
            *checking(),
            *loading(Path(folder)),
        ]
        rows += graphs(Path(folder))
    show(["Job", "Target", "Measured", "Met"], rows)


if __name__ == "__main__":
    measure_memory(*sys.argv[1:]) if sys.argv[1:] else main()
