"""The search goes deep, and says how strong a pass is."""

import json
import re
from bisect import bisect
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import find, given, settings
from support import FAULTY

from fishburn.generators.patterns import depths
from fishburn.generators.strategies import patterns
from fishburn.harness import fuzz
from fishburn.harness.fuzzing import climbing, streams, trial
from fishburn.harness.fuzzing.slowness import SlowCall
from fishburn.harness.fuzzing.trial import trial_of
from fishburn.harness.isolation.limits import Limits
from fishburn.harness.isolation.messages import Call
from fishburn.harness.isolation.worker import Run
from fishburn.harness.judging.smallness import has_gaps
from fishburn.solvers import Result, System, read, solve
from fishburn.solvers.model.system import columns_of
from fishburn.solvers.registry import Choice

DEPTH = FAULTY.with_name("faults_of_depth.cpp")
FAULTS = sorted(set(re.findall(r'"(\w+_\w+)"', DEPTH.read_text())))
ONLY_DEEP = {"seconds": None, "examples": 1, "edges": False, "timeout": 600}
NEVER_ENDS = """
from clocks import hang
from fishburn.solvers import solve
f = lambda system: hang() if system.k > 2**40 and system.n > 90 else solve(system)
"""


@pytest.fixture
def climb(monkeypatch):
    """Return a function that sets the lengths and the number of deep systems, without a clock."""

    def climb(lengths, systems, probes=None):
        monkeypatch.setattr(climbing, "_LENGTHS", lengths)
        monkeypatch.setattr(climbing, "_expected", lambda *_: 0)
        monkeypatch.setattr(depths, "PROBES", dict(list(depths.PROBES.items())[:probes]))
        monkeypatch.setitem(streams._EXAMPLES_PER, "deep", 1 / (systems + 0.5))

    return climb


def test_every_fault_of_depth_is_caught(compile_cpp, climb, monkeypatch):
    monkeypatch.setattr(trial, "investigate", lambda worker, case, *_: case)
    climb(climbing._LENGTHS, 4 * len(climbing._LENGTHS) + 2, probes=4)
    library = compile_cpp("a.so", DEPTH)
    solvers = {x: {"use": library, "options": {"fault": x}} for x in [*FAULTS, "none"]}
    found = fuzz(solvers, **ONLY_DEEP)
    kinds = {case.solver: case.kind for case in found.cases}
    assert kinds == {x: "crash" if "recursive" in x else "verdict" for x in FAULTS}
    assert len(FAULTS) == 7 and found.deepest["none"] == (200_000,) * 4


def sweep(system):
    """Return the rounds of a solver that sweeps, and the most lowerings of one unknown."""
    value = {x: system.values_of(x)[-1] for x in system.unknowns}
    lowerings, rounds = dict.fromkeys(value, 0), 0
    while any(value[x] - value[y] > b for x, y, b in system.constraints):
        rounds += 1
        for x, y, b in system.constraints:
            if value[x] - value[y] > b:
                allowed = system.values_of(x)
                value[x] = allowed[bisect(allowed, value[y] + b) - 1]
                lowerings[x] += 1
    return {"rounds": rounds, "lowerings": max(lowerings.values())}


@pytest.mark.parametrize(("pattern", "kinds"), depths.PROBES.items())
def test_a_probe_has_the_depth_that_the_summary_claims(pattern, kinds):
    system = pattern.system(30)
    result = solve(system, "scaling", certificate=True)
    if result.status == "infeasible":
        assert kinds == ("cycle",) and len(result.conflict) == 30
        return
    measured = sweep(system) | {"path": len(result.certificate.steps)}
    assert all(29 <= measured[kind] <= 31 for kind in kinds)


@pytest.mark.parametrize(
    ("seconds", "expected"),
    [([], 0), ([1], 2), ([1, 4], 16), ([9, 1, 4, 16], 256), ([5, 5, 5], 10), ([0, 1], 2)],
)
def test_the_next_time_is_expected_from_the_growth_so_far(seconds, expected):
    assert climbing._expected(seconds, [1, 2, 4, 8, 32]) == pytest.approx(expected)


def test_a_solver_stops_climbing_while_another_goes_on(climb, monkeypatch):
    climb([10, 20, 40, 80], 6, probes=1)
    monkeypatch.setattr(climbing, "_expected", lambda seconds, _: len(seconds) // 3 * 600)

    def shy(system):
        return Result("unsupported") if system.k > 15 else solve(system)

    found = fuzz([shy, "ordered"], **ONLY_DEEP)
    assert (found.deepest["shy"].rounds, found.deepest["ordered"].rounds) == (10, 40)
    assert found.passed and not found.too_slow


def test_the_summary_gives_the_depths_and_leaves_out_what_is_asked(run, climb):
    climb([10, 2000, 4000], 30)
    words = ["fuzz", "--solver", "tarjan", "--examples", 1, "--timeout", 600]
    out = run(*words, "--without", "large", "--without", "gaps", "--without", "huge")[1]
    assert (
        "deepest: 2,000 rounds, 2,000 lowerings, a path of 2,000, a negative cycle of 2,000" in out
    )
    assert ", 30 deep and 0 large" in out
    assert "deepest" not in run(*words, "--without", "deep")[1]


def test_a_solver_that_never_ends_gets_a_caution_and_a_saved_system(run, here, climb):
    climb([10], 14)
    (here / "clocks.py").write_text(FAULTY.with_name("clocks.py").read_text())
    (here / "mine.py").write_text(NEVER_ENDS)
    words = ["--solver", "mine.py:f", "--timeout", 60_000]
    code, out, _ = run(
        "fuzz", *words, "--examples", 1, "--goal", "any", "--without", "gaps", "--json"
    )
    (caution,) = json.loads(out)["solvers"]["mine.py:f"]["cautions"]
    assert code == 0 and "which ordered solves in" in caution
    assert caution.endswith("run: fishburn worst --solver mine.py:f --goal any --without gaps")
    (saved,) = Path("results/fuzz").rglob("*.dc")
    assert f"saved as {saved}." in caution and read(saved).n == 97
    assert f"`fishburn solve {saved} --solver mine.py:f --goal any --timeout 60`" in caution
    assert "holds no .dc files" in run("fuzz", *words, "--replay", "results/fuzz")[2]
    assert "got no answer" in run("fuzz", *words, "--replay", saved.parent)[1]


@pytest.mark.parametrize(
    ("ordered_s", "answers_in", "limits", "is_cautioned"),
    [
        (1e-4, 99, [0.2], True),
        (2e-3, 99, [0.2, 2], True),
        (2e-3, 1, [0.2, 2], False),
        (6e-3, 99, [0.2], False),
    ],
)
def test_a_caution_needs_a_thousand_times_the_time_of_ordered(
    monkeypatch, ordered_s, answers_in, limits, is_cautioned
):
    system, given = System([("x", "y", -1)], [0, 1, 2**50]), []

    def slowly(calls):
        for _, each in calls:
            given.append(round(each.timeout, 2))
            yield Run(solve(system) if each.timeout > answers_in else Result("timeout"))

    monkeypatch.setattr(trial, "time_of_ordered", lambda call: ordered_s)
    with trial_of("naive", Limits(timeout=5), ("greatest",), "fuzz") as made:
        monkeypatch.setattr(made.workers["naive"], "run_each", slowly)
        made.try_drawn([Call(system, "greatest")], stream=1)
    assert given == limits and bool(made.slow_calls) == is_cautioned
    assert made.findings.too_slow["naive"] == 1


def test_only_the_first_time_outs_are_free(monkeypatch):
    clock = SimpleNamespace(now=0)

    def never_in_time(calls):
        for _, limits in calls:
            clock.now += limits.timeout
            yield Run(Result("timeout"))

    monkeypatch.setattr(trial, "time", SimpleNamespace(monotonic=lambda: clock.now))
    with trial_of("naive", Limits(timeout=5), ("greatest",), "fuzz") as made:
        monkeypatch.setattr(made.workers["naive"], "run_each", never_in_time)
        monkeypatch.setattr(trial, "time_of_ordered", lambda call: 1)
        for _ in range(6):
            made.try_every_goal(System([], [0, 1, 2**50], unknowns="x"))
        assert made.clock() == 10


def test_a_search_that_tried_few_systems_says_so(monkeypatch):
    clock, count = SimpleNamespace(now=0), trial.Trial._count

    def count_slowly(*arguments):
        clock.now += 0.1
        count(*arguments)

    monkeypatch.setattr(trial, "time", SimpleNamespace(monotonic=lambda: clock.now))
    monkeypatch.setattr(trial.Trial, "_count", count_slowly)
    found = fuzz("ordered", timeout=600, large=False)
    assert found.passed and re.match(r"only \d+ systems fitted into", found.cautions["ordered"][0])
    assert fuzz("ordered", examples=1, seconds=None, timeout=600).cautions == {}


@given(patterns(huge=False, gaps=False, longest=200))
def test_the_strategy_keeps_to_what_it_is_allowed(system):
    assert system.n <= 800 and system.k <= 2**20 + 1 and not has_gaps(columns_of(system).sets)


def test_the_strategy_reaches_a_cap_on_the_rounds():
    def is_deep(system):
        return system.n == 2 and system.k < 500 and solve(system, "tarjan").work > 200

    assert (
        find(patterns(), is_deep, settings=settings(phases=["generate"], max_examples=999)).k > 30
    )


def test_the_caution_for_a_function_names_the_call_to_make_in_python():
    slow = SlowCall(Call(System([], [0], unknowns="x"), "least"), 2, 1e-3)
    caution = slow.caution(Choice(sweep), None, ["own_sets"])
    assert "saved" not in caution and caution.endswith("worst(sweep, goal='least', own_sets=False)")


def test_a_climb_ends_once_judging_takes_too_much_work(climb, monkeypatch):
    climb([10, 20, 40], 4, probes=1)
    monkeypatch.setattr(climbing, "_MOST_WORK_TO_JUDGE", 0)
    assert fuzz("tarjan", **ONLY_DEEP).deepest["tarjan"].rounds == 10
