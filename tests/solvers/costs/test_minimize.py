import itertools
import json
import math
import re
import sys
from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from ortools.graph.python import max_flow, min_cost_flow
from ortools.sat.python import cp_model
from support import EXAMPLES

from fishburn.generators import generate
from fishburn.solvers import InputError, System, minimize
from fishburn.solvers.costs.flow import source_side
from fishburn.solvers.model import limits

METHODS = ["auto", "cut", "cpsat"]
NAMES = "abcd"
name = st.sampled_from(NAMES)
number = st.integers(-8, 8) | st.fractions(-8, 8, max_denominator=4)


def soft_row(value, price):
    side = name | st.none()
    return st.tuples(side, side, value, price.map(abs)).filter(lambda row: any(row[:2]))


@st.composite
def problems(draw, value=number, price=number, spare=number, functions=True):
    """Most are feasible, since most bounds leave room for one hidden assignment."""
    sets = {x: draw(st.lists(value, min_size=1, max_size=4, unique=True)) for x in NAMES}
    hidden = {x: draw(st.sampled_from(sets[x])) for x in NAMES}
    rows = draw(st.lists(st.tuples(name, name, spare.map(abs) | st.just(-1)), max_size=5))
    system = System([(x, y, hidden[x] - hidden[y] + s) for x, y, s in rows], value_sets=sets)
    cost = {}
    for x in draw(st.sets(name).map(sorted)):
        table = st.fixed_dictionaries(dict.fromkeys(sets[x], price))
        cost[x] = draw(price | table | table.map(lambda t: t.__getitem__) if functions else price)
    soft = draw(st.lists(soft_row(value, price), max_size=4))
    return system, cost, soft


def by_enumeration(system, cost, soft, goal="greatest"):
    totals = {}
    cost = {x: c.__getitem__ if isinstance(c, dict) else c for x, c in cost.items()}
    for values in itertools.product(*map(system.values_of, system.unknowns)):
        s = dict(zip(system.unknowns, values, strict=True)) | {None: 0}
        if all(s[x] - s[y] <= bound for x, y, bound in system.constraints):
            totals[values] = sum(c(s[x]) if callable(c) else c * s[x] for x, c in cost.items())
            totals[values] += sum(w * max(0, s[x] - s[y] - bound) for x, y, bound, w in soft)
    if not totals:
        return "infeasible", None, None
    least = min(totals.values())
    best = [values for values, total in totals.items() if total == least]
    greatest = tuple(map(max if goal == "greatest" else min, zip(*best, strict=True)))
    assert greatest in best
    return "feasible", dict(zip(system.unknowns, greatest, strict=True)), least


def outcome(result):
    return result.status, result.solution and dict(result.solution.items()), result.objective


goals = st.sampled_from(["greatest", "least"])


@given(problems(), goals)
def test_the_methods_agree_with_enumeration(problem, goal):
    for solver in METHODS:
        assert outcome(minimize(*problem, solver=solver, goal=goal)) == by_enumeration(
            *problem, goal
        )


@given(problems(functions=False) | problems(price=st.integers(-1, 1), functions=False), goals)
def test_the_flow_agrees_with_enumeration_ties_included(both_modes, problem, goal):
    assert outcome(minimize(*problem, solver="flow", goal=goal)) == by_enumeration(*problem, goal)


def plan(seed):
    """A sparse system with gaps, on which the flow forms groups, branches and merges."""
    draw = np.random.default_rng(seed)
    n, top, spread = draw.integers([5, 8, 1], [30, 60, 4]).tolist()
    hidden = draw.integers(0, top, n).tolist()
    kept = draw.random((n, top // 3 + 1)).repeat(3, axis=1)[:, :top] < 0.5
    sets = {x: sorted({hidden[x], *np.flatnonzero(kept[x]).tolist()}) for x in range(n)}
    pairs = draw.integers(0, n, (2 * n, 2)).tolist()
    hard = [(x, y, hidden[x] - hidden[y] + int(draw.integers(0, top // 3))) for x, y in pairs]
    soft = [
        (
            x,
            y if draw.random() < 0.6 else None,
            *draw.integers([-top, 0], [top, spread + 1]).tolist(),
        )
        for x, y in draw.integers(0, n, (n, 2)).tolist()
    ]
    system = System(hard, value_sets=sets)
    return system, dict(enumerate(draw.integers(-spread, spread + 1, n).tolist())), soft


@given(st.integers(0, 10**6), goals)
def test_the_flow_agrees_with_the_cut_on_plans_with_many_gaps(seed, goal):
    flow, cut = (outcome(minimize(*plan(seed), solver=x, goal=goal)) for x in ("flow", "cut"))
    assert flow == cut


@pytest.fixture
def ticking(monkeypatch):
    """Each look at the clock takes a second, so that a time limit counts steps."""
    clock = SimpleNamespace(perf_counter=itertools.count().__next__)
    monkeypatch.setattr("fishburn.solvers.costs.progress.time", clock)


@given(st.integers(0, 10**6), goals, st.sampled_from(["flow", "cut", "auto"]), st.integers(0, 25))
def test_a_time_out_leaves_a_solution_and_a_true_bound(ticking, seed, goal, solver, steps):
    system, cost, soft = plan(seed)
    cost = {x: Fraction(weight, 3) for x, weight in cost.items()}
    least = minimize(system, cost, soft, solver="cut").objective
    result = minimize(system, cost, soft, solver=solver, goal=goal, timeout=steps + 0.5)
    assert result.lower_bound <= least <= result.objective
    assert (result.solution is None) == (result.status == "timeout")
    fixed = System(system.constraints, value_sets={x: [v] for x, v in result.best.items()})
    assert minimize(fixed, cost, soft).objective == result.objective
    assert steps or result.status == "timeout"


@pytest.mark.parametrize("steps", [0, 3, 6])
def test_the_bound_after_a_time_out_scales_with_the_costs(ticking, steps):
    system, cost, _ = plan(1)
    whole, small = (
        minimize(system, {x: w * unit for x, w in cost.items()}, timeout=steps + 0.5)
        for unit in (1, Fraction(1, 1009))
    )
    assert small.lower_bound * 1009 == whole.lower_bound


def test_the_time_limit_also_stops_the_calls_of_a_cost_function(ticking):
    asked = []
    system = System([("a", "b", -1)], range(1000))
    result = minimize(system, {"a": lambda v: asked.append(v) or -v}, timeout=5)
    assert len(asked) < 10 and result.status == "timeout" and result.objective == -998
    assert result.lower_bound is None


def test_an_infeasible_system_is_called_so_even_after_a_time_out(ticking):
    system = System([("a", "b", -1), ("b", "a", 0)], range(3))
    result = minimize(system, {"a": 1}, solver="cpsat", timeout=0.5)
    assert (result.status, result.conflict) == ("infeasible", [0, 1])


def test_an_exception_from_a_cost_function_names_the_unknown_and_the_value():
    with pytest.raises(ZeroDivisionError) as raised:
        minimize(System([("a", "b", 0)], range(3)), {"b": lambda v: 1 // (v - 2)})
    assert raised.value.__notes__ == ["This came from cost['b'] at the value 2."]


def test_a_maximum_flow_that_failed_gives_no_answer(monkeypatch):
    network = max_flow.SimpleMaxFlow
    monkeypatch.setattr(network, "solve", lambda *_: network.POSSIBLE_OVERFLOW)
    with pytest.raises(RuntimeError, match="maximum flow ended with .*POSSIBLE_OVERFLOW"):
        minimize(*plan(1), solver="cut")


def test_a_cheapest_flow_that_failed_is_unsupported(monkeypatch):
    network = min_cost_flow.SimpleMinCostFlow
    monkeypatch.setattr(network, "solve", lambda _: network.BAD_COST_RANGE)
    result = minimize(*plan(1), solver="flow")
    assert result.status == "unsupported" and result.message.endswith("with BAD_COST_RANGE")


def test_a_flow_that_is_not_the_cheapest_gives_no_answer(monkeypatch):
    monkeypatch.setattr(min_cost_flow.SimpleMinCostFlow, "flows", lambda _, arcs: 1 * (arcs < 2))
    cycle = System([("a", "b", -1), ("b", "a", 3)], range(9))  # any flow around it is a waste
    with pytest.raises(RuntimeError, match="minimum-cost flow is not optimal"):
        minimize(cycle, {"a": -1, "b": 2}, solver="flow")


def test_a_solution_that_cpsat_has_not_proved_is_not_called_the_best(monkeypatch):
    real = cp_model.CpSolver.solve
    monkeypatch.setattr(cp_model.CpSolver, "solve", lambda *x: real(*x) and cp_model.FEASIBLE)
    least = minimize(*plan(1), solver="cut").objective
    result = minimize(*plan(1), solver="cpsat", timeout=1e6)
    assert (result.status, result.solution) == ("timeout", None)
    assert result.lower_bound == least == result.objective


@pytest.mark.parametrize("solver", ["auto", "flow", "cpsat"])
def test_long_ranges_need_no_listing(solver):
    unit = 100_000
    gaps = [("a", "b", 10), ("a", "c", 10), ("b", "c", 3), ("b", "d", 18), ("c", "d", 13)]
    system = System([(x, y, -gap * unit) for x, y, gap in gaps], range(200 * unit + 1))
    result = minimize(system, [-3, -2, 1, 2], solver=solver)
    assert result.to_numpy().tolist() == [x * unit for x in (172, 182, 185, 200)]
    assert result.objective == result.lower_bound == -295 * unit


def test_auto_uses_the_cut_only_where_it_is_quicker(monkeypatch):
    cuts = []
    module = sys.modules["fishburn.solvers.costs.minimize"]
    real = module.cheapest_by_cut
    monkeypatch.setattr(module, "cheapest_by_cut", lambda *x: cuts.append(1) or real(*x))
    assert minimize(System([("a", "b", -30)], range(3_900_001)), [-1, 1]).objective == 30
    assert not cuts
    system = generate("random", 300, 8, spacing="uneven").system
    assert minimize(system, np.arange(300) % 5 - 2).status == "feasible" and cuts


def test_the_flow_is_exact_where_the_cost_passes_64_bits():
    system = System([("a", "b", -1)], range(2**40))
    result = minimize(system, [-(2**45) - 1, 2**45], solver="flow")
    assert result.objective == 2**45 - (2**40 - 2)
    assert (
        minimize(System([], range(2**60), unknowns="a"), [1], solver="flow").status == "unsupported"
    )


@given(st.integers(0, 10**6), st.sampled_from([1 / 3, 2**200 + 1]))
def test_the_flow_is_exact_for_weights_with_many_digits(seed, factor):
    system, cost, soft = plan(seed)
    cost = {x: weight * factor if x % 2 else weight for x, weight in cost.items()}
    soft = [(x, y, bound, w * factor if x % 3 else w) for x, y, bound, w in soft]
    flow, cut = (outcome(minimize(system, cost, soft, solver=x)) for x in ("flow", "cut"))
    assert flow == cut


@pytest.mark.parametrize("solver", ["auto", "cut"])
def test_capacities_whose_sum_passes_64_bits(solver):
    system = System([(i, i + 1, 0) for i in range(11)], [0, 1])
    cost = {i: 2**60 if i >= 6 else -(2**60) for i in range(12)}
    cost |= {i: -weight for i, weight in cost.items() if i in (0, 11)}
    assert outcome(minimize(system, cost, solver=solver)) == by_enumeration(system, cost, [])
    system = System([(i, j, 0) for i in range(12) for j in range(12, 24)], [0, 1])
    cost = dict(enumerate([-(2**60)] * 12 + [2**60 + 1] * 12))
    assert minimize(system, cost, solver=solver).objective == 0


def test_functions_with_the_same_code_are_different_costs():
    cost = {x: lambda v, aim=aim: abs(v - aim) for x, aim in [("a", 1), ("b", 3)]}
    assert minimize(System([], range(5), unknowns="ab"), cost).solution == {"a": 1, "b": 3}


PRICES = {0.1: 5, 0.2: 4, 0.3: 1, 0.4: 9}


@pytest.mark.parametrize(
    "cost",
    [
        lambda v: 100 if v > 0.3 else -v,
        lambda v: 100 if 2 * v > 0.6 else -v,
        lambda v: 0 if v in (0.3, 7) else 1,
        lambda v: 0 if 1 - v == 0.7 and v - 1 == -0.7 and 1 + v == v + 1 == 1.3 else 1,
        lambda v: 0 if v * 2 == 0.6 and v / 3 == 0.1 and v and Fraction(3, 100) / v == 0.1 else 1,
        lambda v: 0 if abs(v) == v % 1 == 0.3 and -v == -0.3 and v**2 == 0.09 else 1,
        lambda v: np.where(v <= np.float32(0.3), -v, 100),
        PRICES,
        pd.Series(PRICES),
    ],
)
def test_a_cost_reads_floats_as_decimals(cost):
    system = System([], list(PRICES), unknowns="a")
    assert minimize(system, {"a": cost}).solution == {"a": Fraction(3, 10)}


def test_costs_from_pandas_and_numpy():
    system = System([(0, 1, -2), (1, 2, -2)], range(5, 20))
    soft = [(2, None, 12, 3), (None, 0, -7, 0.5), (1, 0, 1, 1)]
    expected = outcome(minimize(system, {0: -0.1, 1: 0, 2: 0.2}, soft))
    weights = np.array([-0.1, 0, 0.2], np.float32)
    frame = pd.DataFrame(soft, columns=["x", "y", "bound", "weight"]).iloc[:, ::-1]
    for cost in (weights, pd.Series(weights)[::-1], [-0.1, 0, 0.2]):
        assert outcome(minimize(system, cost, frame)) == expected
    assert minimize(system, weights, None).objective == Fraction("1.3")


def test_none_is_zero_unless_it_is_an_unknown():
    soft = [("a", None, 0, 5)]
    assert minimize(System([], range(3, 9), unknowns="a"), {"a": -1}, soft).objective == 12
    assert minimize(System([], range(3, 9), unknowns=["a", None]), {"a": -1}, soft).objective == -8


huge = st.builds(
    lambda a, p, b: a * 2**p + b, *(st.integers(*r) for r in [(-3, 3), (48, 200), (-3, 3)])
)
near_64_bits = st.builds(
    lambda a, p, b: a * 2**p + b, *(st.integers(*r) for r in [(-3, 3), (48, 62), (-3, 3)])
)


@given(
    problems(price=huge | number)
    | problems(price=near_64_bits | st.integers(-2, 2), value=st.integers(0, 3))
    | problems(value=near_64_bits | number, price=near_64_bits | number, functions=False)
    | problems(value=huge | near_64_bits | number, spare=huge | number)
)
def test_large_numbers_give_the_exact_answer_or_a_method_says_that_it_cannot(problem):
    right = by_enumeration(*problem)
    assert outcome(minimize(*problem)) == right
    for peer in (minimize(*problem, solver=solver) for solver in ("flow", "cpsat")):
        declined = peer.status == "unsupported" and re.search("64 bits|only weights", peer.message)
        assert outcome(peer) == right or declined


@pytest.mark.parametrize("family", ["random", "grid", "clock", "chain"])
def test_the_methods_agree_on_larger_systems(family):
    system, draw = generate(family, 30, 6, 1).system, np.random.default_rng(1)
    names = list(system.unknowns)
    cost = {x: int(draw.integers(-3, 4)) for x in names} | {names[0]: lambda v: v * v % 7}
    soft = [(*draw.choice(names, 2).tolist(), -1.5, 2) for _ in range(20)]
    cut, peer = (outcome(minimize(system, cost, soft, solver=solver)) for solver in METHODS[1:])
    assert cut == peer and cut[0] == "feasible"


def test_a_later_phase_of_the_flow_takes_back_what_an_earlier_one_sent():
    draw = np.random.default_rng(2)
    for _ in range(60):
        tails, heads = draw.integers(0, 7, (2, 25))
        sizes = [
            int(a) * 2**130 + int(b) * 2**65 + int(c) for a, b, c in draw.integers(0, 3, (25, 3))
        ]
        sides = ({0, *s} for r in range(6) for s in itertools.combinations(range(2, 7), r))
        arcs = list(zip(tails, heads, sizes, strict=True))
        best = min(sides, key=lambda s: sum(c for a, b, c in arcs if a in s and b not in s))
        assert set(source_side(tails, heads, np.array(sizes, object)).tolist()) == best


def test_floats_are_the_decimals_that_they_print_as():
    system = System([("a", "b", -1)], range(50))
    result = minimize(system, {"a": lambda v: -math.sqrt(v), "b": 0.1})
    assert result.solution == {"a": 25, "b": 26} and result.objective == Fraction("-2.4")


def test_only_the_values_between_the_least_and_the_greatest_solution_are_listed():
    asked = []
    system = System([("a", "t", 9), ("t", "a", -5)], range(10**15), {"t": [10**12]})
    result = minimize(system, {"a": lambda v: asked.append(v - 10**12) or v % 7})
    assert asked == [5, 6, 7, 8, 9] and result.objective == 0


def test_long_windows_go_to_the_flow_if_all_costs_are_weights():
    system = System([("a", "b", -7)], value_sets={"a": "0..1e9, 3e9..4e9", "b": "2e9..3e9"})
    assert outcome(minimize(system, {"b": 1, "a": -1})) == (
        "feasible",
        {"a": 10**9, "b": 2 * 10**9},
        10**9,
    )
    for solver, cost in [("cut", 1), ("auto", abs), ("cpsat", abs)]:
        result = minimize(system, {"a": cost}, solver=solver)
        assert result.status == "unsupported" and result.solution is result.objective is None
        assert f"{limits.TABLED if solver == 'cpsat' else limits.ARCS:,}" in result.message


def test_costs_whose_common_denominator_is_too_long_are_unsupported():
    result = minimize(System([], range(1, 4000), unknowns="a"), {"a": lambda v: Fraction(1, v)})
    assert result.status == "unsupported" and "common denominator" in result.message


def test_running_out_of_time_gives_no_solution():
    system = generate("random", 2000, 16, 1).system
    result = minimize(system, {x: x % 5 - 2 for x in system.unknowns}, solver="cpsat", timeout=1e-6)
    assert result.status == "timeout" and result.solution is None


@pytest.mark.parametrize("solver", METHODS)
def test_infeasible_and_empty_systems(solver):
    system = System([("a", "b", -1), ("b", "c", 5), ("b", "a", 0)], range(3))
    assert minimize(system, {"a": 1}, solver=solver).conflict == [0, 2]
    assert minimize(System([]), solver=solver).objective == 0


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"cost": {"z": 1}}, r"cost\['z'\]: 'z' is not an unknown"),
        ({"cost": 7}, "is not a mapping"),
        ({"cost": [1, 2, 3]}, "cost: has 3 items, but the system has 2 unknowns"),
        ({"cost": pd.Series([1, 2], ["a", "a"])}, "its index has 'a' twice"),
        ({"soft": pd.DataFrame({"x": ["a"]})}, "soft: the table has no column y"),
        ({"soft": [(None, None, 1, 2)]}, "it names no unknown"),
        ({"soft": ("a", "b", 1, 2)}, "put it into a list"),
        ({"goal": "earliest"}, "did you mean least"),
        ({"cost": {"a": {0: 1}}}, "at the value 1: the mapping has no cost for it"),
        ({"cost": {"a": lambda v: None}}, "at the value 0: None is not a number"),
        ({"cost": {"a": lambda v: math.inf}}, "leave it out of the set"),
        ({"soft": [("a", "b", 1)]}, r"soft constraint 0.*expected \(x, y, bound, weight\)"),
        ({"soft": [("a", "b", 1, -2)]}, "the weight -2 is negative"),
        ({"soft": [("a", "z", 1, 2)]}, "'z' is not an unknown"),
        ({"solver": "ordered"}, "known: auto, flow, cut, cpsat"),
        ({"timeout": -1}, "timeout must be"),
    ],
)
def test_bad_input_is_named(arguments, cause):
    with pytest.raises(InputError, match=cause):
        minimize(System([("a", "b", 0)], range(3)), **arguments)


def test_the_command_minimises_and_maximises_a_sum(run):
    route = EXAMPLES / "route.dc"
    code, out, _ = run("solve", route, "--minimize", "back - leave + 1/2 * shop", "--json")
    assert code == 0 and json.loads(out)["objective"] == 28_200
    code, out, _ = run("solve", route, "--maximize", 'leave + -1*"back"', "--goal", "least")
    assert code == 0 and out.startswith("feasible; the sum is -5700\n") and "shop = 46800" in out


@pytest.mark.parametrize(("flag", "bound"), [("--minimize", "lower"), ("--maximize", "upper")])
def test_the_command_gives_the_best_so_far_after_a_time_out(run, ticking, flag, bound):
    words = ["solve", EXAMPLES / "route.dc", flag, "back - leave", "--timeout", 0.5]
    code, out, _ = run(*words, "--json")
    found = json.loads(out)
    assert code == 3 and "solution" not in found
    assert found["objective"] == found["best"]["back"] - found["best"]["leave"]
    assert (found[f"{bound}_bound"] < found["objective"]) == (bound == "lower")
    assert "no solution does better than" in run(*words)[1]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--minimize", "back leave"], "cannot read 'leave'"),
        (["--minimize", "back*2"], "cannot read '*2'"),
        (["--minimize", ""], "cannot read ''"),
        (["--maximize", "2shop"], "--maximize: '2shop' is not an unknown"),
        (["--minimize", "back", "--maximize", "leave"], "--minimize cannot be used with"),
        (["--minimize", "back", "--certificate", "a.json"], "--certificate cannot be used with"),
        (["--minimize", "back", "--solver", "naive"], "known: auto, flow, cut, cpsat"),
    ],
)
def test_a_mistake_in_a_sum_is_named(run, words, cause):
    code, _, errors = run("solve", EXAMPLES / "route.dc", *words)
    assert code == 2 and cause in errors
