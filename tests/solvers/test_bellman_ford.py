from fractions import Fraction

import networkx as nx
import pytest
from hypothesis import given

from fishburn.generators.strategies import systems
from fishburn.harness import judge
from fishburn.solvers import System, check, solve
from fishburn.solvers.formats import dc


@given(system=systems(largest=0))
@pytest.mark.parametrize("goal", ["greatest", "least"])
def test_it_gives_a_real_solution_or_a_negative_cycle(both_modes, goal, system):
    graph = nx.MultiDiGraph((y, x, {"weight": b}) for x, y, b in system.constraints)
    result = solve(system, "bellman-ford", goal, certificate=True)
    assert (result.status == "infeasible") == nx.negative_edge_cycle(graph)
    if result.status == "infeasible":
        assert check(system, result)
        assert solve(system).infeasible_over == "reals"
    else:
        real = result.real_solution
        assert all(real[x] - real[y] <= b for x, y, b in system.constraints)
        assert result.status == "unknown" or judge(system, result, goal) is None
        assert solve(system).infeasible_over in (None, "set")


def test_a_real_solution_is_not_called_feasible():
    result = solve(System([("x", "y", "-1/2"), ("y", "x", "1/2")], [0, 1]), "bellman-ford")
    assert (result.status, result.solution) == ("unknown", None)
    assert result.real_solution == {"x": Fraction(1, 2), "y": 1}


@pytest.mark.parametrize(
    ("lines", "over"),
    [
        ("x - y < 1\ny - x < 0", "set"),
        ("x - y < 1\ny - x <= -1", "reals"),
        ("x - y = 1/2", "set"),
        ("x > 9", "set"),
    ],
)
def test_the_reals_see_constraints_as_written(lines, over):
    assert solve(dc.parse(f"values: 0..9\n{lines}")).infeasible_over == over


def test_bounds_without_a_common_denominator_are_unsupported():
    tiny = [("a", "b", Fraction(1, 10**600 + i)) for i in range(2)]
    result = solve(System(tiny, [0, 1]), "bellman-ford")
    assert result.status == "unsupported"
    assert result.message == "bounds: the common denominator has more than 1000 digits"
