"""No budget or threshold changes an answer.

As in CaDiCaL's fuzzer, they are set at random, so that the paths for large systems run on small
ones. Each solve is then repeated with the budgets that make it turn to compiled code midway.
"""

import math
import random
from collections import defaultdict
from contextlib import contextmanager
from functools import partial

import pytest
from support import solution_of

from fishburn.generators import generate
from fishburn.generators.families import FAMILIES
from fishburn.solvers import Incremental, System, check, minimize, ordered, solve
from fishburn.solvers.costs import branching, by_cpsat, ranges
from fishburn.solvers.incremental import network
from fishburn.solvers.kernels import descent, jit, stretches
from fishburn.solvers.ordered import array_sweeps, passes, stragglers, sweeps
from fishburn.solvers.scaling import potentials
from fishburn.solvers.smt import rounds

NEVER = 10**9
# The values to try for each threshold, besides its own.
IN_PYTHON = {
    ordered: {
        "NUMPY_FROM": [0, 0, 12],
        "STALLS": [1, 2],
        "ORDERING_ALLOWANCE": [0, 1000],
        "FEW_VALUES": [0, NEVER],
        "LARGE_K": [1],
        "MANY_VALUES": [0, 0],
        "PASSES_FIRST": [0.1, 0.1, 1],
        "SCALING_SHARE": [0.5, 4],
    },
    array_sweeps: {"MAX_SWEEPS": [1, 2, 5], "SWEEPS_PER_SEARCH": [1, 2], "BLOCK": [1, 4, 16]},
    passes: {"MIN_FOR_PRUNING": [1, 1]},
    stretches: {"_COMPILED_STRETCH": [1, 7]},
    descent: {
        "QUICK_VISITS": [0],
        "_SHORT_REPLAY": [0, 2],
        "_LOG_PER_UNKNOWN": [0, 0, 1],
        "_LEAST_LOG": [1, 1, 5],
        "_LOG_GROWTH": [2],
    },
    potentials: {"GREEDY": [False]},
    network: {"_LEVEL_LIMIT": [1, 50]},
    branching: {"KEPT_SHARE": [0, 1]},
    ranges: {"_EFFORT": [0, 30], "_EFFORT_PER_ARC": [0, 0]},
    by_cpsat: {"_EXACT_IN_DOUBLES": [0]},
    rounds: {"_MOST_CLAUSES": [0]},
}
# Numba builds these into the machine code, so they may change only while nothing is compiled.
IN_KERNELS = {
    sweeps: {
        "MAX_SWEEPS": [1, 4],
        "BLOCK": [1, 2, 5],
        "LINE": [1, 3],
        "FEW_MOVED": [0.01, 1],
        "FIRST_WITH_PARENTS": [1, 2],
        "CYCLE_SEARCH_SHARE": [0, 1],
        "IN_CACHE": [0],
        "STRAGGLING": [0, 2],
        "STRAGGLING_OUT_OF_CACHE": [0, 2],
        "HANDFUL": [0, 2],
        "LATE_SWEEP": [0],
        "HALVED": [NEVER],
        "STEADY_FROM": [0],
        "STEADY_TO": [NEVER],
        "FAR_SAMPLES": [-1, -1],
    },
    stragglers: {"FIRST_CYCLE_SEARCH": [1, 2]},
    passes: {"AHEAD": [0, 1], "ORDERING_SHARE": [1, NEVER]},
}
MOST_BUDGETS = 6  # a solve with more points at which to turn gets a sample of them


@contextmanager
def thresholds(draw, *tables):
    with pytest.MonkeyPatch.context() as patch:
        for table in tables:
            for module, choices in table.items():
                for name, values in choices.items():
                    patch.setattr(module, name, draw.choice([getattr(module, name), *values]))
        yield


class Totals(defaultdict):
    """Remembers each total that was spent. A budget of that much runs out at just that point."""

    def __init__(self):
        super().__init__(float)
        self.seen = set()

    def __setitem__(self, key, total):
        self.seen.add(total)
        super().__setitem__(key, total)


def in_every_mode(draw, job, most=MOST_BUDGETS):
    """Return the job's results when never compiled, always compiled, and turning midway."""
    jit.budget = jit.Budget(math.inf, totals := Totals())
    results = [job()]
    points = sorted(totals.seen - {0})
    for visits in [0, *draw.sample(points, min(most, len(points)))]:
        jit.budget = jit.Budget(visits)
        results.append(job())
    return results


def small_system(draw, k=None):
    """A system of some family, or one around a hidden assignment that a few bounds may rule out."""
    if draw.random() < 0.5:
        family = draw.choice(sorted(FAMILIES))
        k = (
            2
            if family == "two-value"
            else k or draw.choice([3, 9] if family == "worst-case" else [3, 9, 40, 200])
        )
        variant = draw.choice(FAMILIES[family].variants)
        shape = {"feasible": draw.choice([None, False]), "spacing": draw.choice(["even", "uneven"])}
        return generate(
            family, draw.randint(12, 24), k, draw.randrange(99), variant=variant, **shape
        ).system
    n, top = draw.randint(1, 14), draw.choice([4, 20, 150])
    unit = draw.choice([1, 1, 1, 1000, 2**40, 2**70])  # with a level of 1, these need wider types

    def some_values():
        count = k or draw.randint(1, top)
        return [unit * value + (value == 1) for value in draw.sample(range(top), count)]

    shared = range(top) if unit == 1 and not k and draw.random() < 0.5 else some_values()
    own = {x: some_values() for x in range(n) if draw.random() < 0.5} if draw.random() < 0.5 else {}
    hidden = [draw.choice(own.get(x, shared)) for x in range(n)]
    spares = [0, 0, 1, 2, top] * 3 + [-1] * draw.randint(0, 2)
    pairs = [(draw.randrange(n), draw.randrange(n)) for _ in range(draw.randint(0, 4 * n))]
    rows = [
        (x, y, hidden[x] - hidden[y] + unit * draw.choice(spares))
        for x, y in pairs
        if x != y or n < 4
    ]
    return System(rows, shared, own, unknowns=range(n))


def cases(count, k=None):
    """Yield a source of chance, a system, a goal, and the published algorithm's solution."""
    for seed in range(count):
        draw = random.Random(seed)
        system, goal = small_system(draw, k), draw.choice(["greatest", "least"])
        jit.force_compiling(False)
        yield draw, system, goal, solution_of(solve(system, "worklist", goal))


def proved(system, solver, goal, expected):
    """Solve, check the answer and its certificate, and return how the solver got there."""
    result = solve(system, solver, goal, certificate=True)
    assert solution_of(result) == expected and check(system, result)
    return result.work, result.certificate.kind, list(result.certificate.steps)


@pytest.mark.parametrize(
    ("solver", "count"),
    {"ordered": 150, "scaling": 60, "tarjan": 40, "worklist": 25, "naive": 25}.items(),
)
def test_a_solve_that_turns_midway_takes_the_steps_of_one_that_does_not(solver, count):
    for draw, system, goal, expected in cases(count):
        with thresholds(draw, IN_PYTHON):
            job = partial(proved, system, solver, goal, expected)
            never, always, *midway = in_every_mode(draw, job)
        # Only the sweeps in NumPy take other steps, and compiled sweeps start from the top again.
        assert all(work in (never[0], always[0]) for work, *_ in midway)
        assert solver == "ordered" or all(each == never for each in (always, *midway))


@pytest.mark.parametrize("feasible", [True, False])
def test_the_sweeps_in_numpy_can_give_up_after_any_block(monkeypatch, feasible):
    monkeypatch.setattr(ordered, "NUMPY_FROM", 0)
    monkeypatch.setattr(array_sweeps, "BLOCK", 8)
    system = generate("chain", 30, 20, feasible=feasible).system
    expected = solution_of(solve(system, "worklist"))
    never, always, *midway = in_every_mode(
        random.Random(0), lambda: proved(system, "ordered", "greatest", expected), most=NEVER
    )
    assert never != always and midway.count(always) > 5


@pytest.mark.parametrize(("n", "seed"), [(12, 2), (30, 0)])
def test_a_cycle_that_only_the_repeat_with_a_longer_log_finds_is_the_proof(monkeypatch, n, seed):
    monkeypatch.setattr(ordered, "NUMPY_FROM", 0)
    monkeypatch.setattr(descent, "_LOG_PER_UNKNOWN", 0)
    monkeypatch.setattr(descent, "_LEAST_LOG", 1)
    shape = {"variant": "embedded", "feasible": False, "spacing": "uneven"}
    job = partial(
        proved, generate("cycle", n, 40, seed, **shape).system, "ordered", "greatest", None
    )
    never, always, *midway = in_every_mode(random.Random(0), job, most=30)
    assert never != always and always in midway


def test_the_thresholds_inside_the_kernels_change_no_answer():
    for draw, system, goal, expected in cases(250):
        for _ in range(3):
            with thresholds(draw, IN_PYTHON, IN_KERNELS), pytest.MonkeyPatch.context() as patch:
                patch.setattr(ordered, "NUMPY_FROM", NEVER)
                patch.setattr(sweeps, "SAMPLES", 1)  # they must fit into a block
                proved(system, "ordered", goal, expected)


def test_two_sat():
    for draw, system, goal, expected in cases(40, k=2):
        if system.k <= 2:
            results = in_every_mode(draw, lambda: solve(system, "two-sat", goal))  # noqa: B023
            assert all((solution_of(x), x.work) == (expected, results[0].work) for x in results)


def test_bellman_ford_and_the_conflicts():
    def job():
        reals, result = (
            solve(system, "bellman-ford", goal, certificate=True),
            solve(system, goal=goal),
        )
        assert reals.status == "unknown" or solution_of(reals) == expected
        if expected is None:
            sets = {x: system.values_of(x) for x in system.unknowns}
            conflict = System([system.constraints[e] for e in result.conflict], value_sets=sets)
            assert solve(conflict, "worklist").status == "infeasible"
        assert reals.status != "infeasible" or check(system, reals)
        return reals.status, reals.work, reals.real_solution, result.infeasible_over

    for draw, system, goal, expected in cases(40):  # noqa: B007
        usual = job()
        with thresholds(draw, IN_PYTHON):
            assert all(each == usual for each in in_every_mode(draw, job, most=2))


def test_incremental():
    def job():
        live = Incremental(System(rows[:half], value_sets=sets, unknowns=sets), goal)
        before = solution_of(live.result())
        live.push()
        for x, y, bound in rows[half:]:
            live.tighten(live.add(x, y, bound + 2), bound)
        assert solution_of(live.result()) == expected
        live.pop()
        assert solution_of(live.result()) == before
        return before

    for draw, system, goal, expected in cases(40):  # noqa: B007
        rows, half = system.constraints, draw.randint(0, system.m)
        sets = {x: system.values_of(x) for x in system.unknowns}
        usual = job()
        with thresholds(draw, IN_PYTHON):
            assert all(each == usual for each in in_every_mode(draw, job, most=3))


def test_minimize():
    def job(solver):
        result = minimize(system, weights, soft, solver=solver, goal=goal)
        return solution_of(result), result.objective

    for draw, system, goal, _ in cases(30, k=4):  # noqa: B007
        names, largest = list(system.unknowns), max(system.values_of(system.unknowns[0]))
        weights = {x: draw.randint(-2, 2) for x in names}
        soft = [(x, draw.choice([None, *names]), largest // draw.randint(2, 9), 3) for x in names]
        usual = job("cut")
        with thresholds(draw, IN_PYTHON):
            assert all(each == usual for each in in_every_mode(draw, lambda: job("auto"), most=2))
            assert largest > 1000 or job("flow") == job("cpsat") == usual


def test_the_smt_encodings():
    for draw, system, goal, expected in cases(10, k=4):
        with thresholds(draw, IN_PYTHON):
            assert solution_of(solve(system, "smt", goal)) == expected
