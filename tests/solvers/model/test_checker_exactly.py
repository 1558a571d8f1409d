"""The checker against a slow twin that lists every value, and at the edges of its arithmetic.

`make mutants` runs this file against each small change to the checker, so it must stay quick.
"""

import math
from dataclasses import FrozenInstanceError
from fractions import Fraction
from itertools import product
from random import Random

import numpy as np
import pytest

from fishburn.solvers import Certificate, InputError, Result, System, check, solve
from fishburn.solvers.formats import dc
from fishburn.solvers.model import checker
from fishburn.solvers.model.solution import Solution
from fishburn.solvers.model.system import columns_of

CHAIN = System([("a", "b", -1), ("b", "c", -1)], range(3))
TOP = {"a": 0, "b": 1, "c": 2}


@pytest.mark.parametrize(
    ("claim", "message"),
    [
        (("feasible", [1, 0], TOP), "feasible: the solution is the greatest, in 2 steps"),
        (("feasible", np.array([1, 0]), TOP | {"b": "1.0"}), "feasible: the solution is the"),
        (("feasible", [np.int8(1), 0], TOP | {"c": 2.0}), "feasible: the solution is the"),
        (("feasible", [1, 2], TOP), "step 2: the system has no constraint 2"),
        (("feasible", [3], TOP), "step 1: the system has no constraint 3"),
        (("infeasible", [1, 0], TOP), "step 2: the replay ends, and every unknown still has"),
        (("feasible", [-1], TOP), "step 1: the system has no constraint -1"),
        (("feasible", [1.0], TOP), "step 1: the system has no constraint 1.0"),
        (("feasible", [1, 0], None), "step 2: the certificate claims feasible and gives no"),
        (("feasible", [1, 0], {"a": 0, "b": 1}), "step 2: the solution has no value for c"),
        (("feasible", [1, 0], TOP | {"d": 0}), "step 2: the solution has 4 unknowns and the"),
        (("feasible", [1], TOP), "step 1: the replay ends with a - b <= -1 not satisfied"),
        (("unknown", [1, 0], TOP), "step 0: no such claim"),
        (("feasible", [1, 0], TOP, "any"), "step 0: no such claim"),
        (("feasible", [1, 0], TOP, "greatest", "guess"), "step 0: no such claim"),
    ],
)
def test_what_each_claim_is_told(claim, message):
    # Text from a file is never the same object as the checker's own.
    fresh = ["".join(list(part)) if isinstance(part, str) else part for part in claim]
    verdict = check(CHAIN, Certificate(*fresh))
    assert verdict.message.startswith(message)
    assert bool(verdict) is verdict.ok is (verdict.step is None) is message.startswith("feasible")


def test_a_solution_in_levels_counts_only_if_they_are_the_systems_own_and_right():
    other = System(CHAIN.constraints, range(1, 4))
    for system, levels, ok in [(CHAIN, [0, 1, 2], 1), (CHAIN, [0, 1, 1], 0), (other, [0, 1, 2], 0)]:
        claim = Certificate("feasible", [1, 0], Solution(system, np.array(levels)))
        assert check(CHAIN, claim).ok == ok


def test_what_is_no_certificate_is_bad_input_and_a_verdict_cannot_be_changed():
    for wrong in (None, Result("infeasible")):
        with pytest.raises(InputError, match="certificate"):
            check(CHAIN, wrong)
    verdict = check(CHAIN, Result("feasible", TOP, certificate=Certificate("infeasible", [1, 0])))
    with pytest.raises(FrozenInstanceError):
        verdict.ok = False
    assert verdict


def random_system(random):
    step = random.choice([1, 1, 2, Fraction(1, 2), Fraction(2, 3), 2**59 + 1])
    origin, n = random.choice([0, -3, Fraction(1, 5)]), random.randint(1, 3)

    def values():
        start, stride = random.randrange(4), random.choice([1, 1, 2, 3, 4, 6])
        levels = random.sample(range(6), random.randint(1, 4))
        return [origin + step * (start + stride * level) for level in levels]

    def bound():
        return step * Fraction(random.randint(-14, 14), random.choice([1, 2, 3]))

    shared = values()
    sets = {x: values() if random.random() < 0.7 else shared for x in range(n)}
    rows = [(random.randrange(n), random.randrange(n), bound()) for _ in range(4)]
    return System(rows, value_sets=sets, unknowns=sets)


def replay(system, steps, goal):
    """The values at the end, or the step at which an unknown has none left."""
    left = {x: list(system.values_of(x)) for x in system.unknowns}
    for number, e in enumerate(steps, 1):
        x, y, bound = system.constraints[e]
        if x == y:
            left[x] = left[x] if bound >= 0 else []
        elif goal == "greatest":
            left[x] = [v for v in left[x] if v - max(left[y]) <= bound]
        else:
            left[y] = [v for v in left[y] if min(left[x]) - v <= bound]
        if not all(left.values()):
            return number
    return {x: (max if goal == "greatest" else min)(values) for x, values in left.items()}


@pytest.mark.parametrize("goal", ["greatest", "least"])
def test_a_replay_is_judged_as_by_listing_the_values(goal):
    random, seen = Random(1), set()
    for _ in range(150):
        system = random_system(random)
        steps = random.choices(range(system.m), k=random.randrange(7))
        end = replay(system, steps, goal)
        refuting = check(system, Certificate("infeasible", steps, None, goal))
        if isinstance(end, int):
            assert refuting.message.endswith(f"runs out of values at step {end}") and refuting.ok
            wrong = check(system, Certificate("feasible", steps, {}, goal))
            failing = columns_of(system).describe(steps[end - 1])
            assert (wrong.ok, wrong.message) == (False, f"step {end}: {failing} leaves no value")
            seen.add("ran out")
            continue
        assert (refuting.ok, refuting.step) == (False, len(steps))
        holds = all(end[x] - end[y] <= bound for x, y, bound in system.constraints)
        assert check(system, Certificate("feasible", steps, end, goal)).ok == holds
        for nudge in (-1, 1):
            other = end | {system.n - 1: end[system.n - 1] + nudge}
            assert not check(system, Certificate("feasible", steps, other, goal))
        seen.add(holds)
    assert seen == {"ran out", True, False}


def test_a_cycle_is_judged_as_by_listing_the_differences():
    random, seen = Random(2), set()
    for _ in range(150):
        sets = random_system(random)
        step, names = columns_of(sets).sets.step, list(sets.unknowns)
        ends = list(zip(names, names[1:] + names[:1], strict=True))
        rows = [(x, y, step * Fraction(random.randint(-9, 12), 2)) for x, y in ends]
        system = System(rows, value_sets={x: sets.values_of(x) for x in names})
        total = 0
        for x, y, bound in rows:
            apart = [a - b for a, b in product(system.values_of(x), system.values_of(y))]
            spacing = step * (math.gcd(*(int((d - apart[0]) / step) for d in apart)) or 1)
            total += apart[0] + (bound - apart[0]) // spacing * spacing
        for kind, amount in (("cycle", sum(row[2] for row in rows)), ("rounded-cycle", total)):
            verdict = check(system, Certificate("infeasible", range(len(rows)), kind=kind))
            assert verdict.ok == (amount < 0) and f" {checker.show(amount)}" in verdict.message
            assert not check(system, Certificate("feasible", range(len(rows)), {}, kind=kind))
            seen.add((kind, verdict.ok))
    assert len(seen) == 4


def test_two_spacings_round_to_their_common_divisor_and_not_to_the_larger():
    system = System([("a", "b", 2), ("b", "a", -2)], value_sets={"a": [0, 4, 8], "b": [0, 6, 7]})
    assert not check(system, Certificate("infeasible", [0, 1], kind="rounded-cycle"))
    system = System(system.constraints, value_sets={"a": [0, 4, 8], "b": [0, 6]})
    assert solve(system).solution == {"a": 8, "b": 6}
    assert not check(system, Certificate("infeasible", [0, 1], kind="rounded-cycle"))


@pytest.mark.parametrize(
    ("steps", "message"),
    [
        ([0], "step 1: a does not cancel"),
        ([3, 0], "step 2: a does not cancel"),
        ([0, 1, 1], "step 1: a does not cancel"),
        ([1, 0, 2], "step 1: b does not cancel"),
        ([4, 1, 0], "step 1: c does not cancel"),
        ([3], "step 1: the bounds add up to 0, which"),
        ([0, 5, 6], "step 1: b does not cancel"),
    ],
)
def test_steps_that_are_no_cycle(steps, message):
    rows = ["ab", "ba", "bc", "dd", "cd", "da", "cd"]
    system = System([(x, y, 0 if x == y else -1) for x, y in rows], range(3))
    verdict = check(system, Certificate("infeasible", steps, kind="cycle"))
    assert not verdict and verdict.message.startswith(message)


@pytest.mark.parametrize(
    ("text", "kind", "how"),
    [
        ("a - b <= -1|b - a <= 0|c - a < 0", "cycle", "cycle adds up"),
        ("a - b < 0|b - a <= 0", "cycle", "as the values tighten it"),
        ("a - a <= 0|a <= -1", "cycle", "as the values tighten it"),
        ("a - b < 0|b - a <= 0", "rounded-cycle", "rounded down to the values"),
    ],
)
def test_the_verdict_says_where_the_bounds_are_not_as_written(text, kind, how):
    system = dc.parse("values: 0..3\n" + text.replace("|", "\n"))
    assert how in check(system, Certificate("infeasible", [0, 1], kind=kind)).message


@pytest.mark.parametrize("position", [0, 2**20 - 1, 2**20, 2**20 + 1, 2**21 + 5])
def test_every_constraint_of_a_large_system_is_looked_at(position):
    bounds = np.zeros(2**21 + 6, np.int8)
    bounds[position] = -1
    left, right = np.zeros_like(bounds), np.ones_like(bounds)
    system = System.from_arrays(2, left, right, bounds, [0, 1])
    assert checker.first_violated(columns_of(system), np.array([1, 1])) == position
    assert not check(system, Certificate("feasible", [], {0: 1, 1: 1}))


@pytest.mark.parametrize("bits", [30, 31, 32, 59, 60, 61, 62, 63, 64, 1100])
@pytest.mark.parametrize("factor", [1, 2, 3, 7, 2**31 + 1, 2**33 + 1])
def test_no_product_overflows(bits, factor):
    """The large number is in turn the span, the step, the bound and each denominator."""
    big, small = 2**bits - 1, Fraction(1, factor)
    for values, bound in [
        ([0, 1, big], small),
        ([0, factor, big * factor], 1),
        ([0, big], small),
        ([7], Fraction(1, big)),
        ([0, Fraction(1, big)], 0),
        ([0, factor, 2 * factor], Fraction(1, big)),
        ([0, small, 1], big),
        ([0, Fraction(1, big), Fraction(2, big)], factor),
    ]:
        for sign in (1, -1):
            columns = columns_of(System([("x", "y", sign * bound)], values))
            for levels in ([columns.sets.span, 0], [0, columns.sets.span]):
                broken = (levels[0] - levels[1]) * columns.sets.step > sign * bound
                found = checker.first_violated(columns, np.array(levels, object))
                assert found == (0 if broken else None)
