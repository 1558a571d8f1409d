"""Measure how often `gate` and `history` are right beside three busy processes, and how soon.

The solver is examples/library.cpp, or the pipe solver's code as a function or a program. Another
version of it does the same with a different constant, or is 25% slower on the series `clock`. Name
some of `library`, `python`, `pipe` and `history` to run only those parts.
"""

import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import chdir, contextmanager
from pathlib import Path
from statistics import median
from typing import NamedTuple

from measure import show

from fishburn.harness import gate, history, load

EXAMPLES = Path(__file__).resolve().parents[1] / "examples"
BUSY_PROCESSES = 3
SLOW_SERIES = "clock"
# By series, the n at which a call of the library takes 1 to 5 ms. It tells the series apart.
SIZES = {"random": 10_000, "grid": 22_500, "clock": 12_000, "chain": 16_000, "cycle": 14_000}
SMALLER_FOR_PYTHON = 25

# These wrap a solver, and compute on until its processor time has grown by the factor for its n.
CPP_WRAPPER = """
#include <ctime>
static double now() { timespec t; clock_gettime(CLOCK_THREAD_CPUTIME_ID, &t); return t.tv_sec + t.tv_nsec / 1e9; }
extern "C" { long variant = %(variant)d; }
extern "C" int timed(int64_t n, int64_t m, const uint32_t *left, const uint32_t *right, const int64_t *bound,
        const int64_t *first, const int64_t *last, const int64_t *low, const int64_t *high, int64_t *value) {
    double started = now();
    int answer = solve(n, m, left, right, bound, first, last, low, high, value);
    double until = started + (now() - started) * (%(cpp_factor)s);
    while (now() < until) {}
    return answer;
}
"""  # noqa: E501
PYTHON_WRAPPER = """
import time
variant = %(variant)d
def slowed(n, job):
    started = time.process_time()
    answer = job()
    until = started + (time.process_time() - started) * %(factors)r.get(n, 1)
    while time.process_time() < until:
        pass
    return answer
"""
PYTHON_ENDS = {
    "python": """
from fishburn.solvers import on_arrays
@on_arrays
def function(a):
    tables = [(a.left, a.right, a.bound), (a.first, a.last), (a.low, a.high)]
    lists = ([*zip(*(x.tolist() for x in each))] for each in tables)
    return slowed(a.n, lambda: list(map(int, solve(*lists).split()[1:])))
""",
    "pipe": """
while header := sys.stdin.readline().split():
    n, m, w = map(int, header)
    print(slowed(n, lambda: solve(rows(m), rows(n), rows(w))), flush=True)
""",
}


class Language(NamedTuple):
    solver: str
    build: str | None
    gates: int  # for each of the two kinds of change


LANGUAGES = {
    "library": Language(
        "mine.so:timed", 'g++ -O2 -shared -fPIC -I "$FISHBURN_INCLUDE" mine.cpp -o mine.so', 40
    ),
    "python": Language("mine.py:function", None, 4),
    "pipe": Language(f"pipe:{sys.executable} mine.py", None, 3),
}


def sizes_for(language: str) -> dict[str, int]:
    return {x: n if language == "library" else n // SMALLER_FOR_PYTHON for x, n in SIZES.items()}


def write_solver(language: str, variant: int, by_series: dict[str, float]) -> None:
    factors = {sizes_for(language)[series]: factor for series, factor in by_series.items()}
    values = {"variant": variant, "factors": factors}
    values["cpp_factor"] = "".join(f"n == {n} ? {x} : " for n, x in factors.items()) + "1"
    if language == "library":
        Path("mine.cpp").write_text((EXAMPLES / "library.cpp").read_text() + CPP_WRAPPER % values)
        return
    head = (EXAMPLES / "pipe_solver.py").read_text().partition("while header")[0]
    Path("mine.py").write_text(head + PYTHON_WRAPPER % values + PYTHON_ENDS[language])


def commit(subject: str) -> str:
    identity = ["-c", "user.name=benchmark", "-c", "user.email=benchmark@example.invalid"]
    subprocess.run(["git", "add", "."], check=True)
    subprocess.run(["git", *identity, "commit", "--quiet", "-m", subject], check=True)
    return subprocess.check_output(["git", "rev-parse", "HEAD"], text=True).strip()


@contextmanager
def repository(language: str) -> Iterator[str]:
    """Work in a new repository on a busy machine, and yield its first commit."""
    table = '[[instances]]\nname = "{0}"\nfamily = "{0}"\nn = {1}\nk = 16\nseed = [1, 2, 3]\n'
    command = [sys.executable, "-c", "while True: pass"]
    processes = [subprocess.Popen(command) for _ in range(BUSY_PROCESSES)]
    try:
        with tempfile.TemporaryDirectory() as folder, chdir(folder):
            subprocess.run(["git", "init", "--quiet"], check=True)
            Path("suite.toml").write_text(
                "".join(table.format(*x) for x in sizes_for(language).items())
            )
            write_solver(language, 0, {})
            yield commit("Start")
    finally:
        for process in processes:
            process.kill()
            process.wait()


def gates(language: str, by_series: dict[str, float]) -> list[str]:
    """Return the row of the table for one language and one kind of change."""
    solver, build, number = LANGUAGES[language]
    decisions = []
    with repository(language):
        for variant in range(1, number + 1):
            write_solver(language, variant, by_series)
            decisions.append(gate("suite.toml", solver, build=build, fuzz_seconds=0))
        calls = load(decisions[-1].folder).groupby("series").total_s.median() * 1e3
    slower = [{x.series for x in each.verdicts if x.verdict == "slower"} for each in decisions]
    counts = [
        len(decisions),
        sum(bool(each.regressions) for each in decisions),
        sum(names - {None} == {SLOW_SERIES} for names in slower),
        sum(bool(each.doubts) for each in decisions),
    ]
    change = "25% slower on one series" if by_series else "equivalent"
    seconds = [each.seconds for each in decisions]
    times = [
        f"{calls.min():.1f} to {calls.max():.1f} ms",
        f"{median(seconds):.0f} s",
        f"{max(seconds):.0f} s",
    ]
    return [language, change, *map(str, counts), *times]


def past() -> None:
    """Plant four changes in 20 commits. Every second one of the others changes the binary."""
    planted = {4: ("clock", 1.3), 9: ("grid", 1.5), 16: ("clock", 1)}
    broken = 13
    by_series: dict[str, float] = {}
    expected = set()
    with repository("library") as first:
        for number in range(1, 20):
            by_series |= [planted[number]] if number in planted else []
            write_solver("library", number // 2, by_series)
            if number == broken:
                Path("mine.cpp").write_text("This does not compile.")
            Path("NEWS").write_text(str(number))
            name = commit(f"Commit {number}")
            if number in planted:
                series, factor = planted[number]
                expected.add((name, series, "slower" if factor > 1 else "faster"))
            if number == broken:
                expected.add((name, None, "unbuilt"))
        started = time.monotonic()
        solver, build, _ = LANGUAGES["library"]
        found = history("suite.toml", solver, build=build, revisions=f"{first}..HEAD")
    named = {(each.commit, each.series, each.verdict) for each in found.changes}
    counts = len(expected), len(named & expected), len(named - expected), len(found.doubts)
    row = [*map(str, counts), f"{time.monotonic() - started:.0f} s"]
    show(["Planted", "Named", "Named falsely", "Open verdicts", "Took"], [row])
    print("Target: just the planted commits are named.")


if __name__ == "__main__":
    parts = sys.argv[1:] or [*LANGUAGES, "history"]
    changes = ({}, {SLOW_SERIES: 1.25})
    rows = [gates(part, change) for part in parts if part in LANGUAGES for change in changes]
    header = ["Solver", "New version", "Gates", "Failed", "That series alone", "Open"]
    show([*header, "A call", "Median timing", "Longest"], rows)
    print("Targets for the library, in 40 gates: no failure and at most one open verdict for")
    print("equivalent code; the slow series alone in 38; a median timing of under 30 s.")
    if "history" in parts:
        past()
