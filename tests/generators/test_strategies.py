from collections import Counter
from itertools import islice

import pytest
from hypothesis import Phase, find, given, settings

from fishburn.generators.planted import Kinds, build
from fishburn.generators.strategies import scales, systems
from fishburn.harness import judge
from fishburn.harness.fuzzing.streams import _draw
from fishburn.harness.judging.smallness import has_gaps
from fishburn.solvers import solve
from fishburn.solvers.model.system import columns_of


def sets(system):
    return columns_of(system).sets


@pytest.mark.parametrize(
    "feature",
    [
        lambda s: any(x == y for x, y, _ in s.constraints),
        lambda s: len({c[:2] for c in s.constraints}) < s.m,
        lambda s: s.n > 500,
        lambda s: s.n > 64 and s.n % 64 == 1,
        lambda s: sets(s).step.denominator > 1,
        lambda s: sets(s).span >= 2**63,
        lambda s: 2**30 < sets(s).span < 2_100_000_000,
        lambda s: len(s.windows_of(s.unknowns[0])) > 300,
        lambda s: len(set(sets(s).every_slice(s.n))) > 100,
    ],
)
def test_the_strategies_reach_the_hard_cases(feature):
    generating = settings(max_examples=3000, phases=[Phase.generate])
    assert feature(find(systems(), feature, settings=generating))


def test_a_drawn_system_shrinks_towards_the_size_that_matters():
    found = find(systems(), lambda s: s.n > 300 and solve(s).status == "infeasible")
    assert found.n <= 1024 and found.m <= found.n + 1 and found.k <= 3


def test_each_scale_is_as_likely_as_any_other_and_most_systems_are_feasible():
    kinds = Kinds(True, True, True, True, 255)
    drawn = list(islice(_draw(scales(kinds), 0), 1000))
    for sizes in (Counter(x.unknowns for x in drawn), Counter(x.constraints for x in drawn)):
        assert sorted(sizes) == list(range(8)) and min(sizes.values()) > 1000 / 8 / 2
    assert 700 < sum(solve(build(each, kinds)).status == "feasible" for each in drawn) < 950


@given(system=systems(largest=300))
def test_our_solvers_are_right_at_every_scale(system):
    assert judge(system, solve(system, "tarjan")) is None


@given(system=systems(fractions=False, huge=False, own_sets=False, gaps=False, largest=300))
def test_what_is_turned_off_is_never_drawn(system):
    assert not has_gaps(sets(system)) and sets(system).slices is None
    assert sets(system).span <= 2**20 and columns_of(system).bounds.den is None


@given(system=systems(gaps=False, largest=20))
def test_without_gaps_each_set_is_one_range_of_integers(system):
    for name in system.unknowns:
        ((low, high),) = system.windows_of(name)
        assert len(system.values_of(name)) == high - low + 1
