"""The scaling method, alone and as the last phase of `ordered`."""

import math
from dataclasses import replace
from random import Random

import pytest
from hypothesis import given
from support import solution_of

from fishburn.generators import generate
from fishburn.generators.patterns.changing import Variety
from fishburn.generators.patterns.language import Pattern, Rule
from fishburn.generators.patterns.shapes import SHAPES
from fishburn.generators.planted import Kinds
from fishburn.generators.strategies import patterns
from fishburn.solvers import Incremental, System, check, ordered, solve
from fishburn.solvers.model.system import columns_of
from fishburn.solvers.scaling import potentials

LADDER = SHAPES["ladder"]
# Constraints that can bind join each layer to the one before, so there is one strong component.
TIED = (Rule("a[i]", "a[i + 1]", per_length=3), Rule("b[i]", "a[i + 1]", per_length=3))
TIED_LADDER = replace(LADDER, rules=(*LADDER.rules, *TIED))
HARD = {
    "ladder": LADDER,
    "shuffled ladder": replace(LADDER, numbering="shuffled", listing="shuffled"),
    "padded ladder": replace(LADDER, padded=True),
    "tied ladder": TIED_LADDER,
    "feedback": SHAPES["feedback"],
    "closed feedback": replace(
        SHAPES["feedback"], rules=(*SHAPES["feedback"].rules, Rule("d[0]", "a[-1]", -2, 0, 2))
    ),
}


def proved(system, solver="scaling", goal="greatest"):
    result = solve(system, solver, goal, certificate=True)
    assert check(system, result)
    return result


def visits_each(system, solver):
    return solve(system, solver).work / (system.n + system.m)


@given(system=patterns(longest=20))
def test_every_answer_is_proved(system):
    for goal in ("greatest", "least"):
        assert solution_of(proved(system, goal=goal)) == solution_of(solve(system, "tarjan", goal))


@pytest.mark.parametrize("greedy", [True, False])
@pytest.mark.parametrize("factor", [1, 2**40 + 1, 2**70 + 1])
def test_turns_of_any_length_reach_the_same_answer(monkeypatch, greedy, factor):
    for name, value in {"MANY_VALUES": 0, "PASSES_FIRST": 0.1, "SCALING_SHARE": 4}.items():
        monkeypatch.setattr(ordered, name, value)
    monkeypatch.setattr(ordered, "STALLS", 0)
    monkeypatch.setattr(potentials, "GREEDY", greedy)
    random, kinds = Random(factor), set()
    variety = Variety(random, Kinds(True, False, True, True, 10**6))
    for _ in range(60):
        plain = variety.varied(random.choice([*HARD.values(), *variety.known()])).system(9)
        rows = [(x, y, bound * factor) for x, y, bound in plain.constraints]
        sets = {
            x: [range(a * factor, z * factor + 1) for a, z in plain.windows_of(x)]
            for x in plain.unknowns
        }
        system = System(rows, value_sets=sets, unknowns=sets)
        result = proved(system, "ordered")
        assert solution_of(result) == solution_of(proved(system))
        kinds.add((result.status, result.certificate.kind))
    assert len(kinds) >= 3


def test_potentials_may_outgrow_64_bits_although_the_values_do_not(both_modes):
    top = 2**61 - 1
    down = [(i + 1, i, -top) for i in range(12)]
    system = System(
        [*down, *((i, i + 1, top - 1) for i in (20, 21)), (0, 12, top - 1)], range(top + 1)
    )
    assert proved(system).status == "infeasible"
    zero_cycle = [(i + 1, i, -top + 1) for i in range(8)] + [
        (i + 1, i, top - 1) for i in range(8, 16)
    ]
    system = System([*zero_cycle, (0, 16, 0)], range(top + 1))
    assert proved(system).certificate.kind == "replay"


@pytest.mark.usefixtures("compiled")
@pytest.mark.parametrize("name", HARD)
@pytest.mark.parametrize("solver", ["ordered", "scaling"])
def test_the_work_on_a_hard_pattern_hardly_grows(name, solver):
    small, large = (visits_each(HARD[name].system(length), solver) for length in (1000, 16_000))
    assert large < 1.5 * small and large < 150


@pytest.mark.usefixtures("compiled")
def test_the_passes_alone_are_quadratic_on_the_ladder(monkeypatch):
    monkeypatch.setattr(ordered, "MANY_VALUES", math.inf)
    assert visits_each(LADDER.system(4000), "ordered") > 500


@pytest.mark.usefixtures("compiled")
def test_goldbergs_steps_alone_keep_the_square_root(monkeypatch):
    monkeypatch.setattr(potentials, "GREEDY", False)
    for system in (TIED_LADDER.system(400), generate("potential", 900, variant="grid").system):
        bits = columns_of(system).sets.span.bit_length()
        assert visits_each(system, "scaling") < 2 * math.sqrt(system.n) * bits


@pytest.mark.usefixtures("compiled")
def test_followers_of_a_ratchet_in_other_components_are_lowered_once():
    system = SHAPES["ratchet with followers"].system(20_000)
    assert solve(system, "scaling").work < 10 * (system.m + system.k)
    assert solve(system).work < 100 * (system.m + system.k)


@pytest.mark.usefixtures("compiled")
def test_a_ratchet_within_one_component_keeps_the_papers_bound():
    back = Rule("b[0]", "c[i]", 3)
    system = Pattern((*SHAPES["ratchet with followers"].rules, back), sets="parity").system(600)
    assert solve(system).work <= 3 * (system.n + system.k * system.m)


def test_one_change_to_a_solved_ladder_looks_at_each_constraint_once():
    ladder = LADDER.system(500)
    top = 2 * ladder.k
    live = Incremental(System(ladder.constraints, range(top + 1), unknowns=[*ladder.unknowns, "s"]))
    before = live.work
    live.add(500, "s", -ladder.k)
    assert live.feasible and ladder.m / 2 < live.work - before <= ladder.m + 1
    assert live.result().solution == solve(live.system).solution


@pytest.mark.usefixtures("compiled")
def test_the_conflict_of_a_large_pattern_is_its_cycle_even_with_huge_bounds():
    plain = HARD["closed feedback"].system(800)
    for factor in (1, 2**60):
        system = System([(x, y, b * factor) for x, y, b in plain.constraints], range(3))
        result = solve(system)
        assert result.infeasible_over == "reals"
        assert sum(system.constraints[e][2] for e in result.conflict) < 0
