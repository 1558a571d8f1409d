"""Plans on which the flow must branch, against enumeration and against the cut."""

import itertools
from types import SimpleNamespace

import numpy as np
import pytest

from fishburn.solvers import System, minimize
from fishburn.solvers.costs import branching, by_flow, ranges
from fishburn.solvers.costs.groups import Groups
from fishburn.solvers.costs.lattice import narrowed
from fishburn.solvers.costs.progress import Limit
from fishburn.solvers.costs.user_costs import UserCosts, with_zero
from fishburn.solvers.model.sets.grid import Grid
from fishburn.solvers.model.system import columns_of

TOP = 40


def scattered(seed, n, first=0, dearest=6):
    """Sets, hard rows, weights and soft rows for `n` unknowns with six values each."""
    draw = np.random.default_rng([seed, n])
    names = range(first, first + n)
    sets = {x: sorted(draw.choice(TOP, 6, replace=False).tolist()) for x in names}
    hidden = {x: int(draw.choice(sets[x])) for x in names}

    def rows(count, *more):
        low, high = np.array([(first, first + n)] * 2 + list(more)).T
        return draw.integers(low, high, (count, len(low))).tolist()

    hard = [(x, y, hidden[x] - hidden[y] + spare) for x, y, spare in rows(2 * n, (0, TOP))]
    soft = [
        (x, None, b + TOP // 2, w) if x == y else (x, y, b, w)
        for x, y, b, w in rows(3 * n, (-12, 8), (1, dearest + 1))
    ]
    weights = dict(zip(names, draw.integers(-dearest, dearest + 1, n).tolist(), strict=True))
    return sets, hard, weights, soft


def together(*plans):
    sets, hard, weights, soft = {}, [], {}, []
    for plan in plans:
        sets, hard, weights, soft = (
            sets | plan[0],
            hard + plan[1],
            weights | plan[2],
            soft + plan[3],
        )
    return sets, hard, weights, soft


def arguments(plan):
    sets, hard, weights, soft = plan
    return System(hard, value_sets=sets, unknowns=sets), weights, soft


def by_enumeration(plan, goal):
    """Return the least cost, and the greatest or least solution at that cost."""
    sets, hard, weights, soft = plan
    value = dict(zip(sets, np.meshgrid(*sets.values(), sparse=True), strict=True)) | {None: 0}
    cost = sum(weight * value[x] for x, weight in weights.items()).astype(float)
    for x, y, bound, weight in soft:
        cost += weight * np.maximum(value[x] - value[y] - bound, 0)
    for x, y, bound in hard:
        cost += np.where(value[x] - value[y] > bound, np.inf, 0)
    pick, cheapest = np.max if goal == "greatest" else np.min, cost == cost.min()
    return cost.min(), {x: pick(np.broadcast_to(value[x], cost.shape)[cheapest]) for x in sets}


@pytest.fixture
def flows(monkeypatch):
    """Has the number of nodes of each flow."""
    sizes, real = [], ranges.cheapest_flow
    monkeypatch.setattr(
        ranges, "cheapest_flow", lambda **x: sizes.append(len(x["supplies"])) or real(**x)
    )
    return sizes


@pytest.mark.parametrize("goal", ["greatest", "least"])
@pytest.mark.parametrize("dearest", [1, 6])
@pytest.mark.parametrize("kept_share", [0, 1 / 2, 1])
def test_plans_side_by_side_agree_with_enumeration(monkeypatch, flows, goal, dearest, kept_share):
    monkeypatch.setattr(branching, "KEPT_SHARE", kept_share)
    plans = [scattered(int(100 * kept_share) + i, 6, 6 * i, dearest) for i in range(40)]
    costs, solutions = zip(*(by_enumeration(plan, goal) for plan in plans), strict=True)
    for solver in ("flow", "cut"):
        result = minimize(*arguments(together(*plans)), solver=solver, goal=goal)
        assert result.solution == {x: v for each in solutions for x, v in each.items()}
        assert result.objective == result.lower_bound == sum(costs)
    assert len(flows) > 15


@pytest.mark.parametrize("goal", ["greatest", "least"])
@pytest.mark.parametrize("dearest", [1, 6])
def test_larger_plans_that_are_loosely_joined_agree_with_the_cut(goal, dearest):
    plans = [scattered(i, 6 + i % 8, 13 * i, dearest) for i in range(100)]
    hard = [(13 * i, 13 * i + 13, TOP // 2) for i in range(0, 99, 3)]
    soft = [(13 * i + 1, 13 * i + 14, i % 21 - 10, 1) for i in range(0, 99, 2)]
    problem = arguments(together(*plans, ({}, hard, {}, soft)))
    flow, cut = (minimize(*problem, solver=solver, goal=goal) for solver in ("flow", "cut"))
    assert flow.status == "feasible" and flow.solution == cut.solution


def test_each_groups_bound_is_true_and_rises_at_every_step_until_it_meets_the_cost():
    count, size = 80, 9
    system, weights, soft = arguments(
        together(*(scattered(i, size, size * i) for i in range(count)))
    )
    grid = narrowed(with_zero(Grid.of(columns_of(system))))
    objective = UserCosts(system, weights, soft).objective(grid.sets, Limit(None))
    group = np.arange(grid.n) // size
    groups = Groups(grid, objective, count + 1, group, group[objective.soft.left])
    cheapest = np.append(minimize(system, weights, soft, solver="cut").to_numpy(), 0)
    least_costs, seen = groups.costs(cheapest), [np.full(count + 1, -(10**9), object)]
    search = branching.Branching(
        groups, np.arange(count + 1) < count, grid.sets.highest(grid.n), seen[0]
    )

    def check(_):
        assert (seen[-1] <= search.lower_bounds).all() and (
            search.lower_bounds <= least_costs
        ).all()
        seen.append(search.lower_bounds.copy())

    search.run(SimpleNamespace(check=check))
    assert (search.best == cheapest).all() and (search.lower_bounds == least_costs)[:count].all()
    assert (seen[2] > seen[0])[:count].all() and (seen[-2] > seen[2]).any()


@pytest.mark.parametrize("seed", range(8))
def test_a_time_out_at_any_step_leaves_a_solution_and_a_true_bound(monkeypatch, seed):
    clock = SimpleNamespace(perf_counter=itertools.count().__next__)
    monkeypatch.setattr("fishburn.solvers.costs.progress.time", clock)
    sets, hard, weights, soft = plan = scattered(seed, 6)
    goal = ("greatest", "least")[seed % 2]
    least, bounds = by_enumeration(plan, goal)[0], []
    for steps in itertools.count():
        result = minimize(*arguments(plan), solver="flow", goal=goal, timeout=steps + 0.5)
        best = {x: [value] for x, value in result.best.items()}
        assert all(best[x][0] in sets[x] for x in sets)
        assert result.objective == by_enumeration((best, hard, weights, soft), goal)[0]
        bounds.append(result.lower_bound)
        if result.status == "feasible":
            break
    assert bounds == sorted(bounds) and bounds[0] < bounds[1] and bounds[-1] == least


def wishes(n):
    """Each unknown would like a value in the gap of `0..400, 600..1000`."""
    wished = [401 + 37 * x % 199 for x in range(n)]
    soft = [row for x, v in enumerate(wished) for row in [(x, None, v, 1), (None, x, -v, 1)]]
    return wished, soft


@pytest.mark.parametrize("joined", [False, True])
def test_many_parts_share_their_flows(flows, joined):
    wished, soft = wishes(n := 500)
    hard = [(x, x + 1, 250) for x in range(n - 1) if joined]
    result = minimize(System(hard, "0..400, 600..1000", unknowns=range(n)), soft=soft)
    assert result.to_numpy().tolist() == [400 if v < 500 else 600 for v in wished]
    assert len(flows) <= 6


def test_a_long_search_does_not_carry_the_finished_groups_along(flows):
    _, soft = wishes(n := 300)
    easy = dict.fromkeys(range(n), "0..400, 600..1000"), [], {}, soft
    minimize(*arguments(together(easy, scattered(3, 13, n))), solver="flow")
    assert len(flows) > 20 and sum(size > n for size in flows) <= 10


def test_a_group_is_searched_again_only_if_it_has_grown(monkeypatch):
    searched, real = [], by_flow.Branching
    monkeypatch.setattr(by_flow, "Branching", lambda *x: searched.append(x[1].sum()) or real(*x))
    system = System([(2, 3, 150)], "0..400, 600..1000", unknowns=range(4))
    result = minimize(
        system,
        soft=[
            *wishes(2)[1],
            (None, 2, -590, 1),
            (2, None, 590, 1),
            (3, None, 450 + 1, 1),
            (None, 3, -451, 1),
        ],
    )
    assert result.to_numpy().tolist() == [400, 400, 600, 600] and searched == [4, 1]
