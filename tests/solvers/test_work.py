"""The paper's bounds, on counted work."""

import pytest
from hypothesis import given

from fishburn.generators import generate
from fishburn.generators.adversarial import PUBLISHED
from fishburn.generators.families import FAMILIES
from fishburn.generators.strategies import systems
from fishburn.solvers import System, check, solve
from fishburn.solvers.model.limits import VALUES
from fishburn.solvers.ordered.sweeps import MAX_SWEEPS

pytestmark = pytest.mark.usefixtures("compiled")  # the work that `bench` reports

VARIANTS = [(name, v) for name, family in FAMILIES.items() for v in family.variants]


def within_bounds(system):
    n, m, k = system.n, system.m, system.k
    assert k > VALUES or solve(system, "worklist").work <= 4 * (n + k * m)
    assert solve(system, "tarjan").work <= 2 * (n + k * m)
    assert solve(system, "ordered").work <= 3 * (n + k * m) + (MAX_SWEEPS + 6) * m


@given(systems(largest=0))
def test_work_is_linear_in_n_plus_km(system):
    within_bounds(system)


@pytest.mark.parametrize(("family", "variant"), VARIANTS)
@pytest.mark.parametrize("spacing", ["even", "uneven"])
def test_work_is_linear_on_every_family(family, variant, spacing):
    for k in [2] if family == "two-value" else [2, 9, 200]:
        for feasible in (None, False):
            within_bounds(
                generate(family, 600, k, variant=variant, feasible=feasible, spacing=spacing).system
            )


def test_ordering_keeps_to_its_budget_where_it_is_useless():
    # Each of k passes lowers two unknowns, with a long tight chain behind them that never moves.
    k, length = 2000, 500
    own = {"a": range(0, 2 * k, 2), "b": [0, *range(1, 2 * k, 2)]}
    chain = [(i + 1, i, 0) for i in range(length)]
    system = System([("a", "b", 0), ("b", "a", 0), (0, "a", 1), *chain], [0, 1], own)
    result = solve(system)
    assert result.solution["a"] == 0
    assert result.work < 20 * (k + length)


@pytest.mark.parametrize("variant", ["ratchet", "ladder"])
def test_the_worst_case_is_the_worst_case(variant):
    system = generate("worst-case", 150, 24, m=3000, variant=variant).system
    n, m, k = system.n, system.m, system.k
    assert solve(system, "naive").work > 0.35 * k * m * n
    assert solve(system, "worklist").work > 0.8 * k * m


@pytest.mark.parametrize("spacing", ["even", "uneven"])
def test_a_shuffled_chain_takes_a_few_visits_a_constraint(spacing):
    system = generate("chain", 5000, 500, spacing=spacing).system
    assert solve(system).work < 10 * system.m < solve(system, "worklist").work / 10


@pytest.mark.parametrize("spacing", ["even", "uneven"])
def test_work_on_a_negative_cycle_does_not_grow_with_k(spacing):
    for k in (10**2, 10**4, 10**6):
        system = generate("cycle", 5000, k, variant="embedded", spacing=spacing).system
        result = solve(system, certificate=True)
        assert result.work < 25 * system.m
        assert result.status == "infeasible" and check(system, result)


def test_a_cycle_that_is_negative_only_on_the_grid_is_found_and_proved():
    system = System([("x", "y", 1), ("y", "x", -1)], range(0, 20_000, 2))
    assert solve(system).work < 100
    assert check(system, solve(system, certificate=True))


@pytest.mark.parametrize("variant", PUBLISHED)
@pytest.mark.parametrize("feasible", [True, False])
@pytest.mark.parametrize("goal", ["greatest", "least"])
def test_work_on_the_worst_cases_of_the_literature_does_not_grow(variant, feasible, goal):
    for n in (1000, 30_000):
        instance = generate("adversarial", n, seed=n, variant=variant, feasible=feasible)
        result = solve(instance.system, goal=goal)
        assert result.status == instance.status and result.work <= 25 * instance.system.m


@pytest.mark.parametrize("variant", ["random", "grid", "path"])
def test_a_short_negative_cycle_is_mostly_found_in_the_sweeps(variant):
    visits = []
    for seed in range(5):
        system = generate("potential", 10_000, seed=seed, variant=variant, feasible=False).system
        result = solve(system, certificate=True)
        assert result.status == "infeasible" and check(system, result)
        visits.append(result.work / system.m)
    assert sorted(visits)[2] < 11


@pytest.mark.parametrize("family", ["grid", "clock"])
def test_a_queue_takes_over_from_the_sweeps_once_few_unknowns_still_fall(family):
    system = generate(family, 30_000, 16).system
    result = solve(system, certificate=True)
    assert check(system, result) and result.work < 8 * system.m
