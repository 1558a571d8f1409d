"""Windows against the same sets listed value by value, and at lengths that could not be listed."""

import bisect
import runpy
import sys
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import EXAMPLES, solution_of

from fishburn.generators import generate, strategies
from fishburn.harness import judge
from fishburn.solvers import Incremental, InputError, System, check, read, solve, write
from fishburn.solvers.model import system as system_module
from fishburn.solvers.model.numbers.exact import show

FAR = 10**12

run = st.tuples(st.integers(-9, 20), st.integers(0, 12), st.sampled_from([1, 1, 1, 2, 3]))
rows = st.lists(st.tuples(st.integers(0, 2), st.integers(0, 2), st.integers(-9, 12)), max_size=6)
three_sets = st.lists(st.lists(run, min_size=1, max_size=4), min_size=3, max_size=3)


def plainly(sets, constraints):
    """The greatest solution, on lists."""
    value = [each[-1] for each in sets]
    while broken := [(x, value[y] + b) for x, y, b in constraints if value[x] > value[y] + b]:
        x, ceiling = broken[0]
        if sets[x][0] > ceiling:
            return None
        value[x] = max(v for v in sets[x] if v <= ceiling)
    return dict(enumerate(value))


@given(three_sets, rows, st.sampled_from([1, 60, Fraction(1, 4), 2**70]))
def test_windows_are_their_values(both_modes, monkeypatch, tmp_path, runs, constraints, unit):
    monkeypatch.setattr(system_module, "_MOST_LISTED", 0)
    lists = [
        sorted({v * unit for a, n, s in each for v in range(a, a + n + 1, s)}) for each in runs
    ]
    texts = [
        ", ".join(
            f"{show(a * unit)}..{show((a + n) * unit)} step {show(s * unit)}" for a, n, s in each
        )
        for each in runs
    ]
    constraints = [(x, y, b * unit) for x, y, b in constraints]
    system = System(constraints, value_sets=dict(enumerate(texts)), unknowns=range(3))
    assert system == System(constraints, value_sets=dict(enumerate(lists)), unknowns=range(3))
    assert system.k == max(map(len, lists))
    for x, listed in enumerate(map(tuple, lists)):
        values = system.values_of(x)
        assert values == listed == tuple(values) and hash(values) == hash(listed)
        assert (values[-1], values[1:3], values[::-1]) == (listed[-1], listed[1:3], listed[::-1])
        assert [v * unit in values for v in range(-9, 33)] == [
            v * unit in listed for v in range(-9, 33)
        ]
        assert [values.index(v) for v in listed] == list(range(len(listed)))
        assert tuple(reversed(values)) == listed[::-1]
        assert (values + (1,), (1,) + values) == ((*listed, 1), (1, *listed))  # noqa: RUF005
        assert {end for window in system.windows_of(x) for end in window} <= set(listed)
    for solver in ("ordered", "tarjan", "worklist"):
        result = solve(system, solver, certificate=True)
        assert solution_of(result) == plainly(lists, constraints) and check(system, result)
    for name in ("a.dc", "a.csv", "a.npz"):
        write(system, tmp_path / name)
        assert [list(read(tmp_path / name).values_of(x)) for x in "012"] == lists


@given(three_sets, rows)
def test_windows_from_arrays_may_overlap_and_come_in_any_order(runs, constraints):
    low, high = zip(*((a, a + n) for each in runs for a, n, _ in each), strict=True)
    start = np.cumsum([0, *map(len, runs), 0])
    left, right, bounds = np.array(constraints, int).reshape(-1, 3).T
    system = System.from_arrays(4, left, right, bounds, [0.5], windows=(start, low, high))
    lists = [sorted({v for a, n, _ in each for v in range(a, a + n + 1)}) for each in runs]
    assert solution_of(solve(system)) == plainly([*lists, [0.5]], constraints)


@given(
    strategies.windows(longest=FAR)
    | strategies.chains(st.just(range(FAR)))
    | strategies.tangles(st.just(range(FAR))),
    st.sampled_from(["greatest", "least"]),
)
def test_long_windows_cost_nothing(tmp_path, system, goal):
    for solver in ("ordered", "tarjan"):
        result = solve(system, solver, goal, certificate=True)
        assert check(system, result) and result.work < 10_000 + 100 * system.m
    assert result.status == "feasible" or result.explanation
    live = Incremental(
        System([], value_sets={x: system.values_of(x) for x in system.unknowns}), goal
    )
    for constraint in system.constraints:
        live.add(*constraint)
    assert solution_of(live.result()) == solution_of(result)
    for name in ("a.dc", "a.csv", "a.npz"):
        write(system, tmp_path / name)
        assert read(tmp_path / name) == system and (tmp_path / name).stat().st_size < 20_000


def test_every_solver_takes_a_long_range_or_says_why_not():
    system = System([("x", "y", -1)], range(FAR), {"y": f"5..{FAR // 2}, {FAR}"})
    for solver in ("ordered", "tarjan", "bellman-ford", "cpsat", "smt", "yices"):
        assert judge(system, solve(system, solver)) is None
    for solver in ("naive", "worklist", "two-sat"):
        assert solve(system, solver).status == "unsupported"
    values = system.values_of("y")
    assert (system.k, len(values), bisect.bisect(values, FAR - 1)) == (
        FAR,
        FAR // 2 - 3,
        FAR // 2 - 4,
    )
    assert values[3:][0] == 8 and values[:-1][-1] == FAR // 2 and (5,) < values < (6,)
    assert system.windows_of("y") == [(5, FAR // 2), (FAR, FAR)]


def test_no_python_work_for_each_unknown(tmp_path):
    def calls(function, *arguments, **more):
        events = []
        function(*arguments, **more)
        sys.setprofile(lambda *_: events.append(None))
        function(*arguments, **more)
        sys.setprofile(None)
        return len(events)

    system, n = generate("windows", 20_000).system, 20_000
    write(system, path := tmp_path / "a.dc")
    path.write_text("".join(f"{x} >= 3\n2 <= y{x} <= 9999\n" for x in range(n)) + path.read_text())
    assert calls(read, path) < n // 2
    windows = np.arange(n + 1), np.arange(n), np.arange(n) + FAR
    assert calls(System.from_arrays, n, [], [], [], windows=windows) < n // 10


@pytest.mark.parametrize(
    ("windows", "message"),
    [
        (([0, 1], [0]), "expected .start, low, high"),
        (([0, 1, 2], [0, 1], [5]), "low and high differ in length: 2 and 1"),
        (([0, 1], [0], [5]), "start needs n . 1 = 3 items"),
        (([0, 1, 2], [0, 9], [5, 8]), "window 1 is empty: 9..8"),
        (([0, 0, 1], [0], [5]), "unknown 0 has no windows"),
        (([0, 2, 1], [0], [5]), "start decreases at item 2"),
        (([0, 1, 2], [0, 0.5], [5, 5]), "low: item 1: 0.5 is not a whole number"),
    ],
)
def test_bad_windows_are_refused(windows, message):
    with pytest.raises(InputError, match=f"windows: {message}"):
        System.from_arrays(2, [], [], [], windows=windows)


def test_infinite_bounds_keep_the_positions_of_the_others():
    rows = [(0, 1, np.inf), (0, 1, -1), (1, 0, 0)]
    frame = pd.DataFrame({"x": [0, 0], "y": [1, 1], "min": [None, 0], "max": [-1, np.inf]})
    for system in (
        System(rows, range(9)),
        System.from_arrays(2, [0, 0, 1], [1, 1, 0], np.array([np.inf, -1, 0]), range(9)),
        System.from_dataframe(frame, range(9)),
    ):
        assert solve(system).conflict == [1, 2]
    for goal, values in (("greatest", {0: 5, 1: 8}), ("least", {0: 0, 1: 3})):
        live = Incremental(System(rows[:1], range(9)), goal)
        live.tighten(0, -3)
        assert live.result().solution == values == solve(live.system, goal=goal).solution


def test_a_month_of_deliveries():
    system = runpy.run_path(str(EXAMPLES / "deliveries.py"))["plan"]()
    result = solve(system, goal="least", certificate=True)
    assert result.status == "feasible" and check(system, result) and system.k > 600_000


@pytest.mark.parametrize("ends", [(10**1200, 10**1200 + 3), (-(10**1200), 0)])
def test_the_limit_on_digits_holds_for_a_range_alone_and_in_a_list(ends):
    for values in (range(*ends), [range(5), range(*ends)]):
        with pytest.raises(InputError, match="more than 1000 digits"):
            System([("a", "b", 0)], values)


@pytest.fixture
def unlisted():
    return System([], f"0..{10**20} step 0.5", unknowns=["x"]).values_of("x")


@pytest.mark.parametrize("value", [2.5, Decimal("2.5"), np.float32(2.5), np.longdouble(2.5)])
def test_an_unlisted_set_finds_a_number_of_any_type(unlisted, value):
    assert (unlisted.count(value), unlisted.index(value)) == (1, 5)


@pytest.mark.parametrize("value", [0.25, -1, "1", None, np.nan, np.inf, Decimal("NaN")])
def test_an_unlisted_set_holds_nothing_else(unlisted, value):
    assert unlisted.count(value) == 0
    with pytest.raises(ValueError, match="is not among the values"):
        unlisted.index(value)


def test_an_unlisted_set_is_true_and_prints_its_ends(unlisted):
    assert unlisted and repr(unlisted) == f"<{2 * 10**20 + 1:,} values from 0 to {10**20}>"


def test_an_unlisted_set_is_ordered_as_a_tuple_is(unlisted):
    assert (0, 0.5) < unlisted < (0, 1)
    with pytest.raises(TypeError, match="not supported"):
        sorted([unlisted, [0]])


def test_a_narrow_integer_may_count_the_unknowns():
    windows = np.arange(256), np.zeros(255), np.ones(255)
    assert System.from_arrays(np.uint8(255), [], [], [], windows=windows).values_of(254) == (0, 1)
