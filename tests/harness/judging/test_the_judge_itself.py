"""The certified answers agree with enumeration, and change as the system's changes require."""

from random import Random

import pytest
from enumeration import by_enumeration
from hypothesis import assume, given
from hypothesis import strategies as st
from support import solution_of

from fishburn.generators.strategies import systems
from fishburn.harness import judge
from fishburn.harness.fuzzing import changes
from fishburn.harness.judging.evidence import Evidence
from fishburn.harness.judging.smallness import assignments
from fishburn.solvers.formats import dc
from fishburn.solvers.model.system import columns_of, system_of


def certified(system, goal="greatest"):
    return solution_of(Evidence(system).answer(goal))


@given(system=systems(largest=0), goal=st.sampled_from(["greatest", "least"]))
def test_the_judge_agrees_with_enumeration(system, goal):
    assume(assignments(system) <= 500)
    truth = by_enumeration(system, goal)
    assert certified(system, goal) == truth and judge(system, truth, goal) is None
    assert judge(system, dict.fromkeys(system.unknowns, 2**99), goal)


@pytest.mark.parametrize("change", changes.CHANGES)
@given(system=systems(largest=15), seed=st.integers())
def test_a_change_has_its_known_effect_on_the_answer(change, system, seed):
    changed = system_of(change(columns_of(system), Random(seed)))
    old = certified(system)
    new = certified(changed, "least" if change is changes.mirror else "greatest")
    before, after = columns_of(system).sets, columns_of(changed).sets
    if change is changes.tighten:
        assert new is None or all(new[x] <= old[x] for x in old)
    elif old is None:
        assert new is None
    elif change is changes.mirror:
        assert new == {x: -value for x, value in old.items()}
    elif change is changes.rename:
        assert list(new.values()) == list(old.values())
    else:  # the values move with the grid, if that moves at all
        levels = {x: (value - before.origin) // before.step for x, value in old.items()}
        assert new == {x: after.origin + after.step * level for x, level in levels.items()}
    saved = dc.parse("".join(dc.render(columns_of(changed))))
    assert certified(saved) == certified(changed)
