from fractions import Fraction

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)
from support import solution_of

from fishburn.generators import generate
from fishburn.generators.strategies import systems, value_sets
from fishburn.solvers import Incremental, InputError, System, solve

picks = st.integers(0, 1000)


class AgainstSolvingAfresh(RuleBasedStateMachine):
    @initialize(
        system=systems(largest=0).filter(lambda system: solve(system).status == "feasible"),
        goal=st.sampled_from(["greatest", "least"]),
    )
    def start(self, system, goal):
        self.live, self.stack = Incremental(system, goal), [list(system.constraints)]
        self.sets = {name: system.values_of(name) for name in system.unknowns}
        self.goal, self.earlier_sets = goal, []

    @rule(values=value_sets())
    def add_unknown(self, values):
        self.live.add_unknown(name := f"new{len(self.sets)}", values)
        self.sets = self.sets | {name: values}

    @rule(
        picked=st.tuples(picks, picks, picks, picks), nudge=st.sampled_from([0, 1, Fraction(-1, 2)])
    )
    def add(self, picked, nudge):
        x, y = (list(self.sets)[i % len(self.sets)] for i in picked[:2])
        a, b = (
            self.sets[z][i % len(self.sets[z])] for z, i in zip((x, y), picked[2:], strict=True)
        )
        assert self.live.add(x, y, a - b + nudge) == len(self.stack[-1])
        self.stack[-1].append((x, y, a - b + nudge))

    @precondition(lambda self: self.stack[-1])
    @rule(pick=picks, by=st.sampled_from([0, 1, Fraction(1, 10)]))
    def tighten(self, pick, by):
        x, y, bound = self.stack[-1][e := pick % len(self.stack[-1])]
        self.live.tighten(e, bound - by)
        self.stack[-1][e] = (x, y, bound - by)

    @rule()
    def push(self):
        self.live.push()
        self.earlier_sets.append(self.sets)
        self.stack.append(list(self.stack[-1]))

    @precondition(lambda self: len(self.stack) > 1)
    @rule()
    def pop(self):
        self.live.pop()
        self.sets = self.earlier_sets.pop()
        self.stack.pop()

    @invariant()
    def same_answer(self):
        system = System(self.stack[-1], value_sets=self.sets, unknowns=self.sets)
        assert self.live.system == system
        assert solution_of(self.live.result()) == solution_of(solve(system, "naive", self.goal))


def test_it_matches_solving_afresh(both_modes):
    run_state_machine_as_test(AgainstSolvingAfresh, settings=settings(stateful_step_count=20))


def test_a_series_of_tightenings_costs_one_solve():
    whole = generate("random", 300, 10).system
    live = Incremental(System([], range(10), unknowns=whole.unknowns))
    for x, y, bound in whole.constraints:
        live.tighten(live.add(x, y, bound + 3), bound)
    assert live.result().solution == solve(whole).solution
    assert live.work <= whole.n + (whole.k + 2) * whole.m


def test_a_negative_cycle_is_not_walked_down():
    live = Incremental(System([("x", "y", 0), ("y", "z", 0)], range(10**6)))
    before = live.work
    live.add("z", "x", -1)
    assert (live.feasible, live.result().conflict) == (False, [0, 1, 2])
    assert live.work - before < 10


def test_a_result_is_not_changed_later():
    live = Incremental(System([("x", "y", 0)], range(5)))
    result = live.result()
    live.add("x", "y", -2)
    assert (result.solution["x"], live.value("x")) == (4, 2)


def test_mistakes_are_refused_and_change_nothing():
    system = System([("x", "y", 0)], range(5))
    live = Incremental(system)
    for mistake, message in [
        (live.pop, "without a push"),
        (lambda: live.tighten(0, 1), "1 is looser than 0"),
        (lambda: live.tighten(1, 0), "no constraint at position 1"),
        (lambda: live.add_unknown("x"), "is an unknown already"),
        (lambda: live.add_unknown(("job", [1])), "a name must be hashable"),
        (lambda: live.add("x", "q", 0), "'q' is not an unknown"),
        (lambda: live.add("x", "y", float("nan")), "not a finite number"),
    ]:
        with pytest.raises(InputError, match=message):
            mistake()
    assert live.system == system


def test_a_cycle_behind_a_long_gap_is_not_walked_down():
    far = 10**12
    sets = {"g": f"0..{far}, {3 * far}"}
    live = Incremental(
        System([("g", "x", 0), ("y", "g", far // 2), ("y", "x", 0)], range(3 * far + 1), sets)
    )
    live.add("x", "y", -1)
    assert not live.feasible and live.work < 100


def test_a_new_unknown_takes_the_shared_set():
    live = Incremental(System([], range(5), {"x": [2, 9]}, unknowns=["y"]), "least")
    live.add_unknown("z")
    live.add("x", "z", -1)
    assert live.result().solution == {"y": 0, "x": 2, "z": 3} and live.value("z") == 3


@pytest.mark.parametrize("goal", ["greatest", "least"])
def test_an_added_set_may_be_any_that_a_system_takes(goal):
    live = Incremental(System([], value_sets={"t": [0]}), goal)
    live.add_unknown("c", range(0, 10**12, 5))
    live.add("c", "t", 33)
    live.add("t", "c", -12)
    assert live.value("c") == (30 if goal == "greatest" else 15)


@pytest.mark.parametrize("goal", ["greatest", "least"])
def test_the_system_keeps_both_sides_of_an_infinite_bound(goal):
    inf = float("inf")
    first = Incremental(System([("x", "y", inf), ("w", "x", inf)], range(5), unknowns=["z"]))
    first.tighten(1, 0)
    first.add("y", "z", inf)
    second = Incremental(first.system, goal)
    for position in range(3):
        second.tighten(position, -1)
    assert second.system.constraints == (("x", "y", -1), ("w", "x", -1), ("y", "z", -1))
    assert second.result().solution == solve(second.system, goal=goal).solution


def test_a_system_without_values_gives_none_to_a_new_unknown():
    live = Incremental(System([]))
    with pytest.raises(InputError, match="it needs values"):
        live.add_unknown("x")
    live.add_unknown("x", ["0.5", 7])
    with pytest.raises(InputError, match="it needs values"):
        live.add_unknown("y")
    live = Incremental(System([], [3, 4]))
    live.add_unknown("x")
    assert live.value("x") == 4


def test_a_name_that_cannot_be_hashed_is_no_added_unknown():
    live = Incremental(System([], range(5)))
    live.add_unknown("x")
    with pytest.raises(InputError, match="is not an unknown"):
        live.value(("job", [1]))


def test_an_infeasible_system_has_no_values():
    with pytest.raises(InputError, match="there is no solution"):
        Incremental(System([("x", "y", -5)], range(5))).value("x")


def test_a_failure_midway_leaves_no_unknown_waiting(both_modes):
    # Lowering x lowers a or b, and then fails on z before that one has been followed up.
    rows = [("a", "x", 0), ("z", "x", 0), ("b", "x", 0), ("c", "a", 0), ("d", "b", 0)]
    live = Incremental(System(rows, range(10), {"z": [5], "top": [9]}))
    live.push()
    live.add("x", "top", -6)
    assert not live.feasible
    live.pop()
    live.add("x", "top", -2)
    assert (live.value("c"), live.value("d")) == (7, 7)
