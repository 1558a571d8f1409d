"""Measure `ordered` against its targets: run the `targets` suite, then count work and memory."""

import os
import re
import subprocess
import sys
import sysconfig
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median

import numpy as np
from measure import in_new_process, medians, met, peak_growth, show
from numba import njit

from fishburn.generators import generate
from fishburn.generators.adversarial import PUBLISHED
from fishburn.harness import bench
from fishburn.harness.reports.number_text import duration, three_digits
from fishburn.harness.reports.outcomes import Outcome
from fishburn.harness.reports.summary import Summary
from fishburn.solvers import Incremental, System, check, solve
from fishburn.solvers.kernels.prefetch import prefetch
from fishburn.solvers.model.sets.grid import Grid
from fishburn.solvers.model.system import columns_of
from fishburn.solvers.ordered.sweeps import AHEAD, LINE

Rows = Iterator[list[str]]

# For each kind of instance: the pattern of its names, and the least lead over tarjan that we want.
OVER_TARJAN = {
    "random, n = 10^6": ("random-sparse-n1000000", 8),
    "grid, n = 10^6": ("grid-n1000000", 3),
    "clock, n = 10^6": ("clock-n1000000", 3),
    "chain and two-value, n = 10^6": ("(chain-shuffled|two-value)-n1000000", 4),
    "potential, variants random and path, n = 10^5": (r"potential-(random|path)-n100000-k\d+$", 2),
    "windows, variants random and path": ("windows-(random|path)-n(25600|1000000)-", 1.5),
    "potential and windows, variant grid": (r"\w+-grid-n(25600|100000)-k\d+$", 1.5),
    "potential and windows, infeasible, n >= 10^4": (
        "(potential|windows).*n10000+-.*infeasible",
        1,
    ),
    "cycle, every variant, n >= 10^4": ("cycle-.*-n10000+-.*uneven", 1.5),
    "every family, n = 100 and 1,000": (".*-n1000?-", 0.8),
}


def over_tarjan(tasks: dict[str, dict[str, Outcome]]) -> Rows:
    for kind, (pattern, target) in OVER_TARJAN.items():
        chosen = (by for name, by in tasks.items() if re.match(pattern, name))
        leads = [by["tarjan"].cost / by["ordered"].cost for by in chosen if by["tarjan"].solved]
        figures = (f"{three_digits(pick(leads))}x" for pick in (min, median, max))
        yield [kind, str(len(leads)), *figures, f"{target}x", met(min(leads) >= target)]


def worst_cases() -> Rows:
    """Count the work on published worst cases of about 5,000, 50,000 and 500,000 constraints."""
    most = []
    for m in (5000, 50_000, 500_000):
        sizes = {
            v: 1000 * m // generate("adversarial", 1000, variant=v).system.m for v in PUBLISHED
        }
        systems = (generate("adversarial", n, variant=v).system for v, n in sizes.items())
        most.append(max(solve(system).work / system.m for system in systems))
    measured = ", ".join(f"{each:.1f}" for each in most) + " per constraint"
    job = "Work on the worst published instance, at m = 5,000, 50,000 and 500,000"
    yield [job, "at most 60, not growing", measured, met(max(most) <= min(60, 1.25 * most[0]))]


def from_the_suite(tasks: dict[str, dict[str, Outcome]]) -> Rows:
    for peer in ("tarjan", "worklist"):
        ratios = {
            name: by["ordered"].cost / by[peer].cost
            for name, by in tasks.items()
            if peer in by and by[peer].solved
        }
        worst, over = max(ratios, key=ratios.__getitem__), sum(r > 1.2 for r in ratios.values())
        measured = f"ordered takes {ratios[worst]:.2f} times as long"
        measured += f"; it is over 20% slower on {over} of all {len(ratios)} instances"
        yield [
            f"The worst instance against {peer}: {worst}",
            "at most 1.2 times",
            measured,
            met(not over),
        ]

    rows = [
        by["ordered"].row
        for name, by in tasks.items()
        if re.search(r"embedded-n100000-k\d+-infeasible$", name)
    ]
    visits = [row.work / row.m for row in rows]
    measured = ", ".join(f"{each:.1f}" for each in visits) + " per constraint"
    flat = visits[-1] <= 1.1 * visits[0]
    job = "Work to find a short negative cycle, at k = 100, 10^4 and 10^6"
    yield [job, "does not grow", measured, met(flat)]


@njit
def violated(left: np.ndarray, right: np.ndarray, bound: np.ndarray, levels: np.ndarray) -> int:
    count = 0
    for line in range(0, len(bound), LINE):
        prefetch(left, line + AHEAD)
        prefetch(right, line + AHEAD)
        prefetch(bound, line + AHEAD)
        prefetch(bound, line + AHEAD + LINE // 2)
        for e in range(np.uint64(line), np.uint64(min(line + LINE, len(bound)))):
            count += levels[left[e]] - levels[right[e]] > bound[e]
    return count


def against_one_pass(k: int) -> Rows:
    """Time `solve` against one pass that only checks every constraint of the solution.

    The pass holds its values in one byte and prefetches, as a sweep does. Without either, it would
    take at least twice as long, and flatter us.
    """
    system = generate("random", 10**6, k).system
    grid, levels = Grid.of(columns_of(system)), solve(system).to_numpy().astype(np.int8)
    assert violated(grid.left, grid.right, grid.bound, levels) == 0
    ours, one = medians(
        lambda: solve(system), lambda: violated(grid.left, grid.right, grid.bound, levels)
    )
    yield [
        f"Solve a random system, n = 10^6, k = {k}",
        "at most 5 times",
        f"{ours / one:.1f} times one pass that only checks the solution",
        met(ours <= 5 * one),
    ]


def memory(family: str, n: int) -> Rows:
    growth, m, seconds = in_new_process(__file__, family, n)
    measured = f"{growth / m:.1f} bytes per constraint beyond the System, in {duration(seconds)}"
    yield [
        f"Memory for {family}, n = 10^7, m = {m:,.0f}",
        "at most 30 bytes",
        measured,
        met(growth <= 30 * m),
    ]


def measure_memory(family: str, n: int) -> None:
    solve(generate(family, 10**5, 16).system)
    instance = generate(family, n, 16)
    started = time.perf_counter()
    growth = peak_growth(lambda: solve(instance.system))
    print(growth, instance.system.m, time.perf_counter() - started)
    result = solve(instance.system, certificate=True)
    assert result.status == instance.status
    assert family != "random" or check(instance.system, result)


def start_up() -> Rows:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "ten.dc"
        path.write_text("values: 0..9\n" + "".join(f"x{i} - x{i + 1} <= -1\n" for i in range(9)))
        empty_cache = os.environ | {"NUMBA_CACHE_DIR": folder}
        command = [Path(sysconfig.get_path("scripts")) / "fishburn", "solve", path]
        ours, theirs = medians(
            lambda: subprocess.run(command, check=True, capture_output=True, env=empty_cache),
            lambda: subprocess.run([sys.executable, "-c", "import numpy"], check=True),
            repeats=11,
        )
    yield [
        "Run fishburn solve on ten lines, with nothing compiled",
        "at most 3 times",
        f"{ours / theirs:.1f} times starting Python and importing NumPy",
        met(ours <= 3 * theirs),
    ]


def incremental() -> Rows:
    """Time `Incremental` against solving from the start after each addition.

    The latter is estimated from 20 of the 10,000 systems, without the time to build them.
    """
    whole = generate("random", 10**5, 16).system
    left, right, bounds = map(np.array, zip(*whole.constraints, strict=True))

    def first(m: int) -> System:
        return System.from_arrays(whole.n, left[:m], right[:m], bounds[:m], range(16))

    start, added = first(whole.m - 10_000), whole.constraints[-10_000:]

    def add_all() -> None:
        live = Incremental(start)
        for constraint in added:
            live.add(*constraint)
        assert np.array_equal(live.result().to_numpy(), answer)

    answer, sample = solve(whole).to_numpy(), [first(whole.m - i) for i in range(0, 10_000, 500)]
    ours, afresh = medians(add_all, lambda: [solve(system) for system in sample])
    ratio = afresh / len(sample) * len(added) / ours
    yield [
        "Add 10,000 constraints with Incremental, n = 10^5",
        "at least 100 times",
        f"{three_digits(ratio)} times as fast as solving again each time",
        met(ratio >= 100),
    ]


def main() -> None:
    summary = Summary(bench("targets"))
    if summary.failures:
        sys.exit(summary.verdict)
    tasks = {name: by for (name, _), by in summary.tasks.items()}
    header = ["Kind of instance", "Instances", "Least", "Median", "Most", "Target", "Met"]
    show(header, list(over_tarjan(tasks)))
    rows = [*worst_cases(), *from_the_suite(tasks), *against_one_pass(2), *against_one_pass(16)]
    rows += [*memory("random", 10**7), *memory("worst-case", 10**7), *start_up(), *incremental()]
    show(["Job", "Target", "Measured", "Met"], rows)


if __name__ == "__main__":
    measure_memory(sys.argv[1], int(sys.argv[2])) if sys.argv[1:] else main()
