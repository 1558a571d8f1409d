import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fishburn.solvers import InputError, read, solve
from fishburn.solvers.formats import dimacs
from fishburn.solvers.formats.bulk import row_reader

GRAPH = "c three nodes and a spare\np sp 4 3\na 1 2 5\na 2 3 -7\na 3 1 2\n"
nodes = st.integers(1, 5)


@pytest.fixture(autouse=True, params=[10**9, 0], ids=["line by line", "in bulk"])
def reader(request, monkeypatch):
    monkeypatch.setattr(row_reader, "BULK_FROM", request.param)


def test_an_arc_bounds_its_head(file):
    system = read(file("a.gr", GRAPH))
    assert list(system.constraints) == [("2", "1", 5), ("3", "2", -7), ("1", "3", 2)]
    assert dict(solve(system).solution) == {"1": -5, "2": 0, "3": -7, "4": 0}
    assert solve(read(file("graph", GRAPH), range(7))).status == "infeasible"


@given(st.lists(st.tuples(nodes, nodes, st.integers(-9, 20)), max_size=9))
def test_infeasible_means_a_negative_cycle(arcs):
    text = f"p sp 5 {len(arcs)}\n" + "".join(f"a {u} {v} {w}\n" for u, v, w in arcs)
    graph = nx.MultiDiGraph()
    graph.add_weighted_edges_from(arcs)
    assert (solve(dimacs.parse(text)).status == "infeasible") == nx.negative_edge_cycle(graph)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("a 3 1 2\n", "", "line 2 counts 3 arcs, but the file has 2"),
        ("a 3 1", "a 5 1", "line 5: the nodes are numbered from 1 to 4"),
        ("a 3 1", "a 0 4", "line 5: the nodes are numbered from 0 to 3"),
        ("a 3 1 2", "a 1 2[3] 4", "line 5.*expected"),
        ("a 3 1 2", "a 3 1", "line 5.*expected 'a FROM TO LENGTH'"),
        ("a 3 1 2", "a 3 1 2 9", "line 5.*expected"),
        ("a 3 1 2", "a 3 1 2.5", "need --values"),
        (GRAPH, "c nothing\n", "has no arcs, and no line 'p sp"),
        ("p sp 4 3", "a 1 %s 0" % ("9" * 30), "more than the limit"),
        ("p sp 4", "p sp 4000000000", "more than the limit"),
    ],
)
def test_a_damaged_graph_is_refused(file, old, new, cause):
    with pytest.raises(InputError, match=cause):
        read(file("a.gr", GRAPH.replace(old, new)))


@pytest.mark.parametrize(
    ("text", "solution"),
    [
        ("t grid_2\np sp 2 1\nn 1\na 1 2 -3\n", {"1": 0, "2": -3}),
        ("a 1 3 -3\n", {"1": 0, "2": 0, "3": -3}),
        ("a 0 1 -3\n", {"0": 0, "1": -3}),
        ("p sp 3 1\na 0 1 -3\n", {"0": 0, "1": -3, "2": 0}),
    ],
)
def test_graphs_as_generators_write_them(file, text, solution):
    assert solve(read(file("a.gr", text))).solution == solution


def test_convert_keeps_the_system(run, file):
    assert run("convert", file("a.gr", GRAPH), "a.dc")[0] == 0
    assert run("solve", "a.dc") == run("solve", file("a.gr", GRAPH))
