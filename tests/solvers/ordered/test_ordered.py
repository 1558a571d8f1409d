import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import solution_of

from fishburn.generators import generate
from fishburn.generators.families import FAMILIES
from fishburn.generators.strategies import systems
from fishburn.solvers import check, ordered, solve
from fishburn.solvers.kernels import jit
from fishburn.solvers.model.system import columns_of, system_of
from fishburn.solvers.ordered import array_sweeps


@pytest.mark.parametrize("allowance", [0, 1000])
@given(system=systems(largest=0))
def test_the_second_phase_alone_matches_the_worklist(both_modes, monkeypatch, allowance, system):
    monkeypatch.setattr(ordered, "STALLS", 1)
    monkeypatch.setattr(ordered, "ORDERING_ALLOWANCE", allowance)
    result = solve(system, certificate=True)
    assert solution_of(result) == solution_of(solve(system, "worklist"))
    assert check(system, result)


@pytest.mark.parametrize("variant", ["random", "grid", "path"])
@pytest.mark.parametrize("feasible", [True, False])
def test_the_queue_and_the_cycle_search_work_alike_compiled_and_not(monkeypatch, variant, feasible):
    monkeypatch.setattr(ordered, "NUMPY_FROM", 10**9)
    system, results = generate("potential", 500, variant=variant, feasible=feasible).system, []
    for compiled in (True, False):
        jit.force_compiling(compiled)
        results.append(solve(system, certificate=True))
    assert results[0].work == results[1].work and all(check(system, each) for each in results)


@given(
    st.sampled_from(["random", "chain", "cycle", "clock", "grid", "worst-case"]),
    st.integers(6, 3000),
    st.sampled_from([2, 3, 16, 127, 128, 129, 1000]),
    st.integers(0, 99),
    st.booleans(),
    st.sampled_from(["even", "uneven"]),
    st.sampled_from(["greatest", "least"]),
)
def test_it_matches_the_worklist_on_generated_instances(
    family, n, k, seed, feasible, spacing, goal
):
    system = generate(family, n, k, seed, feasible=feasible, spacing=spacing).system
    assert solution_of(solve(system, goal=goal)) == solution_of(solve(system, "worklist", goal))


@pytest.mark.parametrize("k", [127, 128, 129, 2**15, 2**15 + 1])
def test_narrow_levels_do_not_wrap(k):
    instance = generate("chain", 20_000, k)
    for goal in ("greatest", "least"):
        assert (solve(instance.system, goal=goal).to_numpy() == instance.greatest).all()


@pytest.mark.parametrize("variant", ["gor-padded", "dfs-padded"])
@pytest.mark.parametrize("feasible", [True, False])
def test_certificates_name_the_right_constraints_when_dead_ones_are_left_out(variant, feasible):
    instance = generate("adversarial", 600, variant=variant, feasible=feasible)
    result = solve(instance.system, certificate=True)
    assert result.status == instance.status and check(instance.system, result)


@pytest.mark.parametrize(("block", "sweeps"), [(3, 128), (2**14, 128), (5, 2)])
@given(system=systems(largest=200), goal=st.sampled_from(["greatest", "least"]))
def test_the_sweeps_in_numpy_match_the_compiled_ones(monkeypatch, block, sweeps, system, goal):
    jit.force_compiling(True)
    expected = solve(system, goal=goal)
    over = expected.infeasible_over
    with monkeypatch.context() as patch:
        patch.setattr(ordered, "NUMPY_FROM", 0)
        patch.setattr(array_sweeps, "BLOCK", block)
        patch.setattr(array_sweeps, "MAX_SWEEPS", sweeps)
        patch.setattr(array_sweeps, "SWEEPS_PER_SEARCH", 1)
        jit.force_compiling(False)
        result = solve(system, goal=goal, certificate=True)
        assert solution_of(result) == solution_of(expected) and check(system, result)
        assert result.infeasible_over == over


@pytest.mark.parametrize("family", sorted(FAMILIES))
@pytest.mark.parametrize("feasible", [True, False])
def test_a_large_system_gets_its_proof_and_its_conflict_without_compiling(family, feasible):
    instance = generate(family, 4000, feasible=feasible, spacing="uneven")
    jit.force_compiling(False)
    result = solve(instance.system, certificate=True)
    assert result.status == instance.status and check(instance.system, result)
    conflict = result.conflict if family in ("random", "clock", "potential") else None
    jit.force_compiling(True)
    assert solution_of(result) == solution_of(solve(instance.system, "tarjan"))
    if conflict is not None:
        part = system_of(columns_of(instance.system).subsystem(np.array(conflict)))
        assert solve(part, "tarjan").status == "infeasible"
