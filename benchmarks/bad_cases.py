"""Measure `ordered` on its hardest systems, and run the ladder through all that lowers values."""

import math
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from measure import medians, met, show

from fishburn.generators import generate
from fishburn.generators.recipe import grid_pairs
from fishburn.harness.reports.number_text import duration
from fishburn.solvers import Incremental, System, minimize, solve

LENGTH = 65_536
COLUMNS, ROWS = 16, 6000


def ladder(length: int, feasible: bool = True) -> System:
    return generate("adversarial", 2 * length, variant="ladder", feasible=feasible).system


def far_grid(order: str) -> System:
    """Return a narrow grid whose potentials dwarf its lengths, so that changes travel far."""
    n, random = COLUMNS * ROWS, np.random.default_rng(0)
    left, right = grid_pairs(n, COLUMNS)
    potential = random.integers(0, 10**6, n)
    bounds = random.integers(0, 100, len(left)) + potential[left] - potential[right]
    listed = np.argsort(right, kind="stable") if order == "by right side" else np.arange(len(left))
    number = np.arange(n)
    if order == "shuffled":
        listed, number = random.permutation(listed), random.permutation(n)
    sides = number[left[listed]], number[right[listed]]
    return System.from_arrays(n, *sides, bounds[listed], range(10**9))


def against_tarjan() -> Iterator[list[str]]:
    systems = {f"The ladder, L = {LENGTH:,}": (ladder(LENGTH), 1 / 15)}
    for family in ("potential", "windows"):
        systems[f"Narrow grid, {family}"] = (
            generate(family, COLUMNS * ROWS, variant="grid").system,
            1.5,
        )
    for order in ("by rows", "by right side", "shuffled"):
        systems[f"Narrow grid on which changes travel far, {order}"] = far_grid(order), 1.5
    for name, (system, target) in systems.items():
        assert solve(system).solution == solve(system, "tarjan").solution
        ours, theirs = medians(partial(solve, system), partial(solve, system, "tarjan"))
        lead = theirs / ours
        yield [name, duration(ours), duration(theirs), f"{lead:.2f}x", met(lead >= target)]


def one_change(length: int) -> Callable[[], object]:
    """Solve the ladder, and then pull its first unknown down."""
    plain = ladder(length)
    system = System(plain.constraints, range(2 * plain.k), unknowns=[*plain.unknowns, "source"])
    return lambda: Incremental(system).add(length, "source", -plain.k)


def one_by_one(length: int) -> Callable[[], object]:
    system = ladder(length)

    def add_all() -> None:
        live = Incremental(System([], range(system.k), unknowns=system.unknowns))
        for constraint in system.constraints:
            live.add(*constraint)

    return add_all


def cheapest(length: int) -> Callable[[], object]:
    return partial(minimize, ladder(length), {length: 1, 2 * length - 1: -1})


def conflict(length: int, closed: bool) -> Callable[[], object]:
    """Explain a ladder that has a cycle, or else one whose range is too short."""
    system = ladder(length, feasible=False)
    if not closed:
        levels = solve(ladder(length)).to_numpy()
        system = System(ladder(length).constraints, range(np.ptp(levels)))
    return lambda: solve(system).explanation


JOBS = {
    "Incremental, one change": one_change,
    "Incremental, every constraint in turn": one_by_one,
    "minimize": cheapest,
    "The conflict of a cycle": partial(conflict, closed=True),
    "The conflict of a range that is too short": partial(conflict, closed=False),
}


def on_the_ladder() -> Iterator[list[str]]:
    for name, job in JOBS.items():
        small, large = medians(job(2048), job(8192), repeats=1)
        yield [name, duration(small), duration(large), f"{math.log(large / small, 4):.1f}"]


if __name__ == "__main__":
    show(["Instance", "ordered", "tarjan", "Lead", "Met"], list(against_tarjan()))
    show(["On the ladder", "L = 2,048", "L = 8,192", "Exponent"], list(on_the_ladder()))
