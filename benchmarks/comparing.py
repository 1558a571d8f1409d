"""Measure how often `compare` catches a slow-down on a busy machine, and how often it cries wolf.

Each campaign runs five versions of one solver in turns, beside three busy processes. Three versions
are the same, one is 20% slower, and one is 1.5 times slower on a single series. Give a folder to
keep the campaigns in; a second run with that folder only judges them again.
"""

import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise, permutations, product
from pathlib import Path

from measure import show

from fishburn.harness import bench, compare
from fishburn.solvers import Result, System, solve

CAMPAIGNS, REPEATS, BUSY_PROCESSES = 20, 5, 3
SERIES = {"random": 4000, "grid": 3000, "clock": 2000, "chain": 5000, "cycle": 6000}  # with their n
SAME = ("a", "b", "c")
SLOW_SERIES = "clock"


def slowed(system: System, everywhere: float = 1, on_one_series: float = 1) -> Result:
    """Solve the system, and then compute on until the processor time has grown by a factor."""
    started = time.process_time()
    result = solve(system, "worklist")
    factor = everywhere * (on_one_series if system.n == SERIES[SLOW_SERIES] else 1)
    until = started + (time.process_time() - started) * factor
    while time.process_time() < until:
        pass
    return result


def campaign(folder: Path) -> Path:
    if (folder / "report.html").exists():
        return folder
    suite = folder.with_name("suite.toml")
    table = '[[instances]]\nname = "{0}"\nfamily = "{0}"\nn = {1}\nk = 16\nseed = [1, 2, 3]\n'
    suite.write_text("".join(table.format(*series) for series in SERIES.items()))
    options = {name: {} for name in SAME}
    options |= {"slower": {"everywhere": 1.2}, "partly": {"on_one_series": 1.5}}
    solvers = {name: {"use": slowed, "options": each} for name, each in options.items()}
    return bench(suite, folder, solvers=solvers, repeats=REPEATS)


@contextmanager
def busy_machine() -> Iterator[None]:
    command = [sys.executable, "-c", "while True: pass"]
    processes = [subprocess.Popen(command) for _ in range(BUSY_PROCESSES)]
    try:
        yield
    finally:
        for process in processes:
            process.kill()
            process.wait()


def rates(trials: list[list[tuple[Path, str]]], measure: str) -> list[str]:
    """Return the share of comparisons with a regression, naming the slow series, and in doubt.

    Each trial is the old and the new version, each given as a folder and a solver's label.
    """
    failed = named = in_doubt = 0
    for (old_folder, old), (new_folder, new) in trials:
        if old_folder == new_folder:
            found = compare(old_folder, solvers=[old, new], measure=measure)
        else:
            found = compare(old_folder, new_folder, solvers=[new], measure=measure)
        slow = {each.series for each in found.verdicts if each.verdict == "slower"}
        failed += bool(found.regressions)
        named += slow - {None} == {SLOW_SERIES}
        in_doubt += bool(found.doubts) and not found.regressions
    return [str(len(trials)), *(f"{x / len(trials):.1%}" for x in (failed, named, in_doubt))]


def main(top: Path) -> None:
    top.mkdir(exist_ok=True)
    with busy_machine():
        folders = [campaign(top / str(i)) for i in range(CAMPAIGNS)]

    def in_turns(pairs: list[tuple[str, str]]) -> list[list[tuple[Path, str]]]:
        return [[(folder, old), (folder, new)] for folder in folders for old, new in pairs]

    apart = [[(old, x), (new, x)] for old, new in pairwise(folders) for x in SAME]
    cases = {
        "The same code": in_turns(list(permutations(SAME, 2))),
        "20% slower": in_turns(list(product(SAME, ["slower"]))),
        "One series 1.5 times slower": in_turns(list(product(SAME, ["partly"]))),
        "The same code, in two folders": apart,
    }
    rows = [
        [name, measure, *rates(trials, measure)]
        for name, trials in cases.items()
        for measure in ("cpu", "wall")
    ]
    show(["New version", "Measure", "Pairs", "Regression", "That series alone", "Too noisy"], rows)
    print("Targets: a regression for at most 1% of the same code and for 95% of the slower code;")
    print("the one slow series named in 95%.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1] if sys.argv[1:] else scratch))
