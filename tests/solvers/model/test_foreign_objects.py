"""Other libraries' objects give the right system, or say how to convert them."""

import array
import datetime
from fractions import Fraction
from types import SimpleNamespace

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from fishburn.harness import judge
from fishburn.solvers import InputError, InputWarning, System, solve
from fishburn.solvers.clock import Circuit, schedule_shifts

PAIR = [("a", "b", 0.1), ("b", "a", -0.1)]
FRAME = pd.DataFrame(PAIR, columns=["x", "y", "bound"])
MATRIX = sparse.csr_array(np.ones((3, 3), int))
SECONDS = np.array([1], "timedelta64[s]")


@pytest.mark.parametrize(
    "tenths",
    [
        *(pd.Series([0, 0.1], dtype=kind) for kind in ("float32", "Float32", "float16")),
        pd.Series([0, 0.1], dtype="float32").astype("category"),
        pd.Index([0, 0.1], dtype="float32"),
        array.array("f", [0, 0.1]),
        np.ma.array([0, 0.1], np.float32),
    ],
)
def test_narrow_floats_are_the_decimals_that_they_print_as(tenths):
    right = {"a": Fraction(1, 10), "b": 0}
    assert solve(System(PAIR, tenths)).solution == right
    assert solve(System(PAIR, value_sets={"a": tenths, "b": tenths})).solution == right
    assert System.from_arrays(1, [0, 0], [0, 0], tenths, [0]).constraints[1][2] == right["a"]
    frame = FRAME.assign(bound=pd.Series(np.asarray(tenths)))
    assert System.from_dataframe(frame, [0]).constraints[1][2] == right["a"]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: System([("a", "b", np.timedelta64(1, "ns"))], [0]), "choose a unit"),
        (lambda: System([("a", "b", pd.Timedelta(1))], [0]), "choose a unit"),
        (lambda: System(PAIR, [datetime.date(2020, 1, 1)]), "choose a unit"),
        (lambda: System(PAIR, pd.date_range("2020", periods=2)), "choose a unit"),
        (lambda: System.from_arrays(2, [0], [1], SECONDS, [0]), "bounds: .*choose a unit"),
        (lambda: System.from_dataframe(FRAME.assign(bound=SECONDS[0]), [0]), "choose a unit"),
        (lambda: solve(System(PAIR, [0]), timeout=datetime.timedelta(1)), "number of seconds"),
        (lambda: System(MATRIX, [0]), "sparse matrix.*from_arrays"),
        (lambda: System(sparse.lil_matrix(MATRIX), [0]), "sparse matrix"),
        (lambda: System(PAIR, MATRIX), "sparse matrix"),
        (lambda: System.from_networkx(MATRIX, [0]), "sparse matrix"),
        (lambda: System(FRAME, [0]), "use System.from_dataframe"),
        (lambda: System(PAIR, pd.DataFrame([[5, 6]])), "one dimension"),
        (lambda: System(nx.grid_graph([2, 2, 2]), [0]), "use System.from_networkx"),
        (lambda: System([{0: "a", 1: "b", 2: 3}], [0]), r"expected \(x, y, bound\)"),
        (lambda: System([{1, 2, 3}], [0]), r"expected \(x, y, bound\)"),
        (lambda: System([(np.nan, "b", 0)], [0]), "missing value"),
        (lambda: System([(pd.NA, "b", 0)], [0]), "missing value"),
        (lambda: System(PAIR, np.ma.array([0, 1], mask=[0, 1])), "item 1 is masked"),
        (lambda: System.from_arrays(2, [0], [1], np.ma.array([7], mask=[1]), [0]), "is masked"),
        (
            lambda: System.from_arrays(2, np.ma.array([0], mask=[1]), [1], [0], [0]),
            "left: .*masked",
        ),
        (lambda: System(PAIR, value_sets=pd.Series({"a": [0]})), "to_dict"),
        (lambda: System.from_dataframe(FRAME, [0], columns=[*FRAME, "x"]), "not three names"),
        (lambda: System.from_dataframe(dict(FRAME), [0]), "not a pandas DataFrame"),
        (lambda: System.from_dataframe(FRAME.assign(op="ge"), [0]), "would be read as <="),
        (lambda: System.from_dataframe(FRAME.assign(how=["<=", ">="]), [0]), "holds '>='"),
        (lambda: System.from_dataframe(FRAME.assign(sense=[1, -1]), [0]), "'sense' holds '1'"),
        (lambda: System.from_dataframe(FRAME.assign(bound=[np.inf, "k"]), [0]), "item 1: 'k'"),
        (
            lambda: System.from_dataframe(FRAME.assign(bound=[0, -np.inf]), [0]),
            "column 'bound': row 1: no difference can meet",
        ),
        (lambda: System.from_networkx(SimpleNamespace(edges=list), [0]), "not a networkx graph"),
        (lambda: Circuit(FRAME), "a table"),
        (lambda: Circuit(5), "is not a list of"),
        (
            lambda: schedule_shifts(Circuit([("a", "a", 1, 1)]), [0], register_shifts=FRAME.bound),
            "not a mapping",
        ),
        (lambda: solve(System(PAIR, [0]), goal="earliest"), "did you mean least"),
        (lambda: solve(System(PAIR, [0]), goal="Latest"), "did you mean greatest"),
        (lambda: judge(System(PAIR, [0]), solve(System(PAIR, [0])), "min"), "did you mean least"),
    ],
)
def test_what_would_be_misread_is_refused(make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_a_column_of_numbers_beside_one_of_text():
    with pytest.warns(InputWarning, match="1 and '1' are taken as two unknowns"):
        System.from_dataframe(pd.DataFrame({"x": [1, 2], "y": ["end", "1"], "bound": 0}), [0])


def test_rows_of_arrays_and_frames_are_rows():
    frame = FRAME.assign(op="<=", note="fine")
    assert System.from_dataframe(frame, [0]) == System(FRAME.to_numpy(), [0]) == System(PAIR, [0])
    assert System((row for _, row in FRAME.iterrows()), [0]) == System(PAIR, [0])


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"min": 0, "max": 1}, "min and max are not read, since there is a column bound"),
        ({"note": ["fine", ">="]}, "'note' is not read, though it holds '>='"),
    ],
)
def test_a_column_that_may_be_meant_as_a_limit_is_named(columns, message):
    with pytest.warns(InputWarning, match=message):
        assert System.from_dataframe(FRAME.assign(**columns), [0]) == System(PAIR, [0])


def test_an_empty_or_infinite_cell_sets_no_limit():
    frame = pd.DataFrame({"x": "a", "y": "b", "min": [None, 0.5], "max": ["inf", "3/2"]})
    rows = [("b", "a", np.inf), ("a", "b", np.inf), ("b", "a", -0.5), ("a", "b", 1.5)]
    assert System.from_dataframe(frame, [0]) == System(rows, [0])
