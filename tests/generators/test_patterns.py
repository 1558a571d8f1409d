from dataclasses import replace
from itertools import islice
from random import Random

import pytest
from scipy.sparse import coo_array, csgraph

from fishburn.generators import generate
from fishburn.generators.patterns.changing import MOST_RULES, Variety, simplifications
from fishburn.generators.patterns.language import ORDERS, Pattern, Rule
from fishburn.generators.patterns.shapes import SHAPES
from fishburn.generators.patterns.source import size_for, source
from fishburn.generators.planted import Kinds
from fishburn.harness.judging.smallness import has_gaps
from fishburn.solvers import solve
from fishburn.solvers.model.system import columns_of

EVERYTHING = Kinds(True, True, True, True, 10**6)


def random_patterns(count, kinds=EVERYTHING):
    variety = Variety(Random(1), kinds)
    for pattern in [*variety.known(), *(variety.drawn() for _ in range(count))]:
        yield pattern
        for _ in range(3):
            yield (pattern := variety.varied(pattern))


def from_source(pattern, length):
    exec(source(pattern), module := {})
    return module["make"](**{"n": 100, "k": 8, "seed": 0} | dict([size_for(pattern, length)]))


def test_a_pattern_gives_the_constraints_that_it_states():
    rules = (Rule("a[i + 1]", "b[-1 - i]", 1, 10, 100, 1000), Rule("c[-1]", "a[-1]", per_power=1))
    system = Pattern(rules, "by layer", "by column, backwards").system(3)
    # The unknowns are a0, b0, a1, b1, a2, b2 and c.
    assert list(system.constraints) == [(6, 4, 8), (4, 3, 4311), (2, 5, 8301)]


def test_the_written_function_gives_the_same_systems():
    for number, pattern in enumerate(random_patterns(100)):
        length = (3, 4, 9, 50)[number % 4]
        built, written = pattern.system(length), from_source(pattern, length)
        if "shuffled" in (pattern.numbering, pattern.listing):
            answers = (solve(each).solution or {} for each in (built, written))
            assert len({tuple(sorted(each.values())) for each in answers}) == 1
            assert (built.n, built.m, built.k) == (written.n, written.m, written.k)
        else:
            assert columns_of(built).digest() == columns_of(written).digest(), source(pattern)


def test_every_order_is_another():
    rules = SHAPES["braid"].rules
    systems = (Pattern(rules, a, b).system(5) for a in ORDERS for b in ORDERS)
    assert len({tuple(system.constraints) for system in systems}) == len(ORDERS) ** 2


def test_padding_joins_all_unknowns_and_changes_no_answer():
    for pattern in islice(random_patterns(0), 0, None, 2):
        plain, padded = (replace(pattern, padded=each).system(9) for each in (False, True))
        columns = columns_of(padded)
        graph = coo_array(([1] * padded.m, (columns.left, columns.right)), (padded.n, padded.n))
        assert csgraph.connected_components(graph, connection="strong")[0] == 1
        assert solve(plain).solution == solve(padded).solution


def test_a_ratchet_gets_more_windows_while_its_system_stays():
    system = SHAPES["ratchet"].system(500)
    assert (system.n, system.m, system.k) == (2, 2, 501)
    assert solve(system).solution == {0: 0, 1: 0}


def test_the_largest_numbers_fit_the_integer_form():
    rules = (Rule("a[i]", "b[i]", -3, -3, -3, -3),) * MOST_RULES
    assert columns_of(Pattern(rules, sets="windows").system(2**17)).sets.span < 2**61


def test_patterns_have_only_what_is_allowed():
    plain = [x.system(8) for x in random_patterns(50, Kinds(True, False, True, False, 99))]
    assert not any(has_gaps(columns_of(system).sets) or system.k > 2**20 for system in plain)
    shared = [x.system(8) for x in random_patterns(50, EVERYTHING._replace(own_sets=False))]
    assert all(columns_of(system).sets.slices is None for system in shared)
    assert any(has_gaps(columns_of(system).sets) for system in shared)


def test_simplifying_always_ends_at_one_plain_rule():
    for pattern in random_patterns(10):
        for _ in range(60):
            pattern = [pattern, *simplifications(pattern)][-1]
        ((_, _, *numbers),) = pattern.rules
        assert pattern == Pattern(pattern.rules) and not any(numbers)


@pytest.mark.usefixtures("compiled")
def test_the_feedback_variant_is_quadratic_for_subtree_disassembly():
    small, large = (
        solve(generate("adversarial", n, variant="feedback").system, "tarjan").work
        for n in (300, 1200)
    )
    assert large > 12 * small
