from unittest.mock import Mock

import pytest
from ortools.sat.python import cp_model

from fishburn.generators import generate
from fishburn.harness import judge
from fishburn.solvers import InputError, minimize, solve

SYSTEM = generate("random", 60, 16, spacing="uneven").system


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"num_search_workers": 2}, "Do not specify both num_search_workers and num_workers"),
        ({"subsolvers": ["no_such"]}, "subsolver 'no_such' is not valid"),
        ({"max_time_in_seconds": -1}, "max_time_in_seconds"),
        ({"subsolvers": [1]}, "subsolvers cannot be"),
        ({"subsolver_params": [{"nme": "a"}]}, "subsolver_params cannot be"),
    ],
)
def test_options_that_cpsat_refuses_are_bad_input(options, reason):
    with pytest.raises(InputError, match=reason):
        solve(SYSTEM, "cpsat", options=options)


@pytest.mark.parametrize(
    "options",
    [
        {"subsolvers": ["no_lp", "quick_restart"], "num_workers": 2},
        {"subsolvers": "no_lp, quick_restart", "num_workers": 2},
        {"restart_algorithms": ["LUBY_RESTART"]},
        {"subsolver_params": [{"name": "mine", "linearization_level": 2}], "subsolvers": ["mine"]},
        {"search_branching": "FIXED_SEARCH"},
        {"relative_gap_limit": 0.9, "initial_polarity": "POLARITY_RANDOM"},
        {"absolute_gap_limit": 10**6, "use_optimization_hints": False},
    ],
)
def test_accepted_options_leave_the_answer_the_greatest(options):
    assert judge(SYSTEM, solve(SYSTEM, "cpsat", options=options)) is None


@pytest.mark.parametrize(("own", "ours"), [(0, 600), (600, 1e-9), (0, None)])
def test_the_smaller_time_limit_holds(own, ours):
    result = solve(SYSTEM, "cpsat", timeout=ours, options={"max_time_in_seconds": own})
    assert result.status == "timeout"


def test_another_limit_is_not_called_a_timeout():
    options = {"stop_after_presolve": True}
    assert solve(SYSTEM, "cpsat", timeout=600, options=options).status == "unknown"


@pytest.mark.parametrize(
    "ask", [lambda: solve(SYSTEM, "cpsat"), lambda: minimize(SYSTEM, {0: 1}, solver="cpsat")]
)
def test_a_model_that_cpsat_refuses_is_unsupported(monkeypatch, ask):
    def solve_with_an_empty_domain(solver, model):
        model.proto.variables.add()
        return real(solver, model)

    real = cp_model.CpSolver.solve
    monkeypatch.setattr(cp_model.CpSolver, "solve", solve_with_an_empty_domain)
    result = ask()
    assert result.status == "unsupported"
    assert result.message.startswith("CP-SAT refuses the model: ") and "domain" in result.message


def test_a_model_that_cpsat_cannot_parse_is_never_solved(monkeypatch):
    model = Mock(**{"proto.parse_text_format.return_value": False})
    monkeypatch.setattr(cp_model, "CpModel", lambda: model)
    with pytest.raises(RuntimeError, match="CP-SAT cannot parse its model"):
        solve(SYSTEM, "cpsat")
