import pickle
import sys
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fishburn.solvers import InputError, System, solve
from fishburn.solvers.model.inputs.set_text import number_set, show_set
from fishburn.solvers.model.numbers.exact import parse_number, show
from fishburn.solvers.model.sets.value_sets import ValueSets


def test_numbers_of_every_type_are_exact():
    bounds = [0.1, "0.1", Decimal("0.1"), Fraction(1, 10), np.float32(0.1), "1/10", "1e-1"]
    system = System([("x", "y", b) for b in bounds], [0.3, 0.1, np.int8(2), 2.0])
    assert {b for *_, b in system.constraints} == {Fraction(1, 10)}
    assert system.values_of("x") == (Fraction(1, 10), Fraction(3, 10), 2)


@given(
    st.lists(
        st.floats(allow_nan=False, allow_infinity=False)
        | st.integers(-9999, 9999).map(lambda i: i / 100)
    )
)
def test_float_arrays_are_read_as_they_print(floats):
    zeros = np.zeros(len(floats), int)
    system = System.from_arrays(1, zeros, zeros, np.array(floats, float), [0])
    assert [b for *_, b in system.constraints] == [Fraction(repr(f)) for f in floats]


@pytest.mark.parametrize(
    "bounds", [np.array([2**64 - 1], np.uint64), np.array([-(2**63)]), [2**53 + 1]]
)
def test_integer_arrays_do_not_wrap(bounds):
    system = System.from_arrays(2, [0], [1], bounds, np.array([-128, 127], np.int8))
    assert system.constraints == ((0, 1, int(bounds[0])),)
    assert solve(system).status == ("feasible" if bounds[0] > 0 else "infeasible")


@pytest.mark.parametrize("scale", [1, 0.25])
def test_from_arrays_does_no_python_work_for_each_item(no_garbage_collection, scale):
    def calls(size):
        events, items = [], np.arange(size)
        sys.setprofile(lambda *_: events.append(None))
        System.from_arrays(size, items, items[::-1], items * scale, items * scale)
        sys.setprofile(None)
        return len(events)

    calls(10)
    assert calls(50_000) == calls(50)


def test_arrays_are_copied():
    left, bounds = np.array([0], np.uint32), np.array([-1])
    system = System.from_arrays(2, left, [1], bounds, [0, 1])
    left[0], bounds[0] = 1, 5
    assert system.constraints == ((0, 1, -1),)


def test_sets_of_their_own_and_unknowns_in_no_constraint():
    system = System([("x", "y", 0)], [1, 5], {"y": [0.5, 3], "w": [7]}, unknowns=["spare"])
    assert solve(system).solution == {"spare": 5, "x": 1, "y": 3, "w": 7}
    assert pickle.loads(pickle.dumps(system)) == system


def test_a_dataframe_and_a_graph_convert_in_one_call():
    system = System([("a", "b", Fraction(-1, 10))], [0, 1])
    frame = pd.DataFrame({"Bound": [-0.1], "note": [None], "X": ["a"], "y": ["b"]})
    assert System.from_dataframe(frame, [0, 1]) == system
    graph = nx.DiGraph([("b", "a", {"weight": -0.1})])
    assert System.from_networkx(graph, [0, 1]).constraints == system.constraints
    assert System.from_networkx(graph.to_undirected(), [0, 1]).m == 2


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: System([("x", "y")], [0]), r"constraint 0, \('x', 'y'\): expected"),
        (lambda: System([("x", "y", 0), ("x", "y", np.nan)], [0]), "constraint 1.*not a finite"),
        (lambda: System([("x", "y", True)], [0]), "True is not a number"),
        (lambda: System([([], "y", 1)], [0]), "constraint 0"),
        (lambda: System([("x", "y", 0)], []), "values: the set of values is empty"),
        (lambda: System([("x", "y", 0)], 5), "not a collection"),
        (lambda: System([("x", "y", 0)], value_sets={"x": [1]}), "no values are given for 'y'"),
        (lambda: System([], [0], {"x": []}), r"value_sets\['x'\]: the set"),
        (lambda: System([], range(0, 10**30, 2), {"x": [1]}, unknowns="y"), "more than the limit"),
        (lambda: System([], [10**5000]), "more than 1000 digits"),
        (lambda: System([], [Fraction(1, p) for p in range(1, 5000)]), "common denominator"),
        (lambda: System([], [0]).values_of("x"), "'x' is not an unknown"),
        (lambda: System.from_arrays(2, [0, 2], [1, 1], [0, 0], [0]), "left: item 1: 2 is not"),
        (lambda: System.from_arrays(2, [0], [-1], [0], [0]), "right: item 0: -1 is not"),
        (lambda: System.from_arrays(2, [0.5], [1], [0], [0]), "left: expected integers"),
        (lambda: System.from_arrays(2, [0], [1], [0, 0], [0]), "differ in length: 1, 1 and 2"),
        (lambda: System.from_arrays(2, [0], [1], np.array([-np.inf]), [0]), "bounds: item 0"),
        (
            lambda: System.from_dataframe(pd.DataFrame({"x": [1]}), [0]),
            "needs one column 'y'",
        ),
        (
            lambda: System.from_dataframe(pd.DataFrame({"x": [None], "y": 1, "bound": 1})),
            "row 0: x is",
        ),
        (lambda: System([], [0], unknowns=5), "unknowns: 5 is not a list of names"),
        (lambda: System([("x", "y", -np.inf)], [0]), "constraint 0.*no difference can meet"),
        (lambda: System.from_arrays(2.0, [], [], [], [0]), "n: 2.0 is not a whole number"),
        (lambda: System.from_arrays(2, [[0], [0, 1]], [], [], [0]), "left: .*unequal length"),
        (lambda: System.from_arrays(2, [0, 0], [1, 1], [0, "a"], [0]), "bounds: item 1: 'a' is"),
        (lambda: System.from_arrays(2, [], [], [], [0], {2: [1]}), "value_sets: 2 is not an"),
        (
            lambda: System.from_arrays(1, [], [], [], None, {0: [1]}, windows=([0, 1], [0], [0])),
            "windows or value_sets, and not both",
        ),
        (lambda: solve([("x", "y", 0)]), "is not a System"),
        (lambda: solve(System([("x", "y", -1)], [0])).to_numpy(), "the status is infeasible"),
        (lambda: System.from_networkx(nx.path_graph(2), [0]), r"edge \(0, 1\) has no 'weight'"),
    ],
)
def test_bad_input_names_the_place_and_the_value(make, message):
    with pytest.raises(InputError, match=message):
        make()


@given(st.fractions())
def test_a_number_reads_back_as_shown(number):
    assert parse_number(show(number)) == number


@given(st.sets(st.integers(-12, 12) | st.fractions(max_denominator=4), min_size=1))
def test_a_set_reads_back_as_shown(numbers):
    for separator in (", ", " "):
        sets = ValueSets.of(number_set(numbers))
        text = separator.join(show_set(sets, sets.slice_of(0)))
        assert ValueSets.of(number_set(text)).tolist() == sorted(numbers)


@pytest.mark.parametrize(
    "text",
    [
        "-1,0.5,2",
        "{2, -1, .5, 2}",
        "2 −1 1/2",
        "-1; 0,5; 2",
        "-1 .. 2 STEP 1.5",
        "[ -1,\t0.5 ,2, ]",
    ],
)
def test_ways_to_write_a_set(text):
    assert ValueSets.of(number_set(text)).tolist() == [-1, Fraction(1, 2), 2]


@pytest.mark.parametrize(
    "text", ["0,5 1,5", "0, 1,000", "0...9", "9..0", "0..9 step 0", "", "{}", "0-9", "1 - 3"]
)
def test_unclear_sets_are_refused(text):
    with pytest.raises(InputError):
        number_set(text)


def test_a_set_is_a_tuple_wherever_the_distinct_sets_are_small_enough_to_list():
    chain = [(i, i + 1, 1) for i in range(1100)]
    assert System(chain, range(1000), {0: [1, 2]}).values_of(1) == tuple(range(1000))
    assert type(System(chain, range(1000), {0: [1, 2]}).values_of(1)) is tuple
    many = System(chain, value_sets={i: range(i, 10_000) for i in range(1101)})
    assert type(many.values_of(1)) is not tuple and len(many.values_of(1)) == 9999


def test_a_solution_has_no_value_for_other_names():
    solution = solve(System.from_arrays(2, [0], [1], [-1], range(5))).solution
    assert [solution.get(name) for name in (0, 2, -1, "0", [])] == [3, None, None, None, None]
