"""A cache is found, and noise is not taken for one. All times here are simulated and seeded."""

import itertools
import math
import pickle
from random import Random

import pytest
from hypothesis import assume, example, given
from support import EXAMPLES, solution_of

from fishburn.generators import generate
from fishburn.generators.strategies import systems
from fishburn.harness.isolation import caches, stopwatch
from fishburn.harness.isolation.measuring import Meter
from fishburn.harness.isolation.messages import Request, Timing
from fishburn.solvers import Result, System, read, solve

# Each function gives the factor by which the machine slows down call number `i`.
NOISE = {
    "two speeds": lambda random, i: 2 if random.random() < 0.6 else 1,
    "wide": lambda random, i: random.lognormvariate(0, 0.7),
    "stalls": lambda random, i: 1000 if random.random() < 0.1 else 1,
    "every other call": lambda random, i: 1 if i % 2 else 3,
    "slow at first": lambda random, i: 3 if i < 9 else 1,
}


@pytest.fixture(autouse=True)
def seeded_coin(monkeypatch):
    monkeypatch.setattr(caches, "_random", Random(0))


@pytest.fixture
def made(monkeypatch):
    """Replace the variants with numbers, which are quicker to make, and return the list of them."""
    made = []

    def make_variant(_):
        made.append(str(len(made)).encode())
        return made[-1]

    monkeypatch.setattr(caches, "_make_variant", make_variant)
    return made


def first_calls(seconds, usual_s=1):
    """Test a solver for which `seconds(i, is_new)` is the time of call number `i`."""
    seen, numbers = set(), itertools.count()

    def call(variant):
        is_new = variant not in seen
        seen.add(variant)
        return Timing(seconds(next(numbers), is_new), 0, 0, None, 1, 0)

    return caches.first_calls_if_cached(b"", usual_s, call)


@pytest.mark.parametrize("noise", NOISE.values(), ids=NOISE)
def test_noise_is_not_taken_for_a_cache(made, noise):
    random = Random(1)
    assert not any(first_calls(lambda i, _: noise(random, i)) for _ in range(2000))


def test_a_call_that_our_own_work_slows_down_is_not_taken_for_a_cache(made):
    counts = []  # how many variants had been made at each call

    def seconds(*_):
        follows_our_work = counts[-1:] != [len(made)]
        counts.append(len(made))
        return 2 if follows_our_work else 1

    assert not any(first_calls(seconds) for _ in range(200))


@pytest.mark.parametrize("noise", NOISE.values(), ids=NOISE)
def test_a_cache_is_found_in_spite_of_noise(made, noise):
    random = Random(1)
    found = [
        first_calls(lambda i, is_new: (50 if is_new else 1) * noise(random, i)) for _ in range(200)
    ]
    assert sum(map(bool, found)) >= 198


@pytest.mark.parametrize(("gain", "found"), [(1.4, False), (1.6, True)])
def test_a_cache_is_reported_if_first_calls_take_one_and_a_half_times_as_long(made, gain, found):
    timings = first_calls(lambda _, is_new: gain if is_new else 1)
    assert {each.seconds for each in timings} == ({gain} if found else set())


def test_a_cache_that_knows_the_first_variant_is_found(made):
    assert first_calls(lambda i, is_new: 50 if is_new and i else 1)


def test_a_steady_solver_without_a_cache_gets_two_more_calls(made):
    assert first_calls(lambda *_: 1) == [] and len(made) == 2


def variant_of(system):
    return pickle.loads(caches._make_variant(pickle.dumps(system)))


@given(system=systems())
@example(system=System([("x", "y", 9 * 10**999), ("y", "z", 9 * 10**999)], [0, 1]))
@example(system=System([("x", "y", math.inf), ("y", "z", -1), ("z", "x", math.inf)], [0, 1]))
def test_a_variant_has_the_same_answers_and_no_new_loop(system):
    assume(system.m)
    variant = variant_of(system)
    for goal in ("greatest", "least"):
        assert solution_of(solve(variant, goal=goal)) == solution_of(solve(system, goal=goal))
    loops = [{x for x, y, _ in each.constraints if x == y} for each in (system, variant)]
    assert loops[0] == loops[1]


def test_even_a_tiny_system_has_many_variants():
    system = read(EXAMPLES / "small.dc")
    assert len({system.constraints, *(variant_of(system).constraints for _ in range(20))}) == 21


@pytest.mark.parametrize("family", ["chain", "random"])
def test_a_variant_is_new_to_a_cache_that_keeps_one_bound_for_each_pair(family):
    system = generate(family, 200).system
    tried = [system, *(variant_of(system) for _ in range(20))]
    assert len({frozenset((x, y) for x, y, _ in each.constraints) for each in tried}) == 21


@pytest.mark.parametrize(
    ("hit_s", "notes"),
    [(0.001, [False, True]), (0.03, [False, True]), (0.09, [False, False])],
    ids=["short repeats", "long repeats", "little gain"],
)
def test_a_long_call_gains_nothing_from_an_earlier_run(tmp_path, monkeypatch, hit_s, notes):
    ticks, seen = [], set()  # the clock is the sum of the ticks
    monkeypatch.setattr(stopwatch.time, "perf_counter", lambda: sum(ticks))

    def solver(system, settings):
        with settings.stopwatch:
            ticks.append(hit_s if system.constraints in seen else 0.1)
        seen.add(system.constraints)
        return Result("infeasible")

    meter = Meter(solver, stopwatch.SharedState(tmp_path / "state"), may_cache=True)
    request = Request(pickle.dumps(System([("x", "x", -1)], [0])), "greatest", 1, timed=True)
    timings = [meter.measure(request).timing for _ in range(2)]
    assert [each.cached for each in timings] == notes
    assert timings[1].seconds == pytest.approx(0.1 if notes[1] else hit_s)
