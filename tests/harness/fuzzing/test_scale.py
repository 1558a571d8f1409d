import re
from itertools import islice
from random import Random

from support import EXAMPLES, FAULTY, ROOT

from fishburn.generators import generate
from fishburn.harness import fuzz, judge
from fishburn.harness.fuzzing.large import LADDERS, RUNGS, Rung, Sizes, rungs
from fishburn.harness.fuzzing.trial import trial_of
from fishburn.harness.isolation.limits import Limits
from fishburn.harness.isolation.messages import Call
from fishburn.solvers import read

AT_SCALE = FAULTY.with_name("faulty_at_scale.py")
FAULTS = re.findall(r"^def (\w+)\(a\):", AT_SCALE.read_text(), re.M)
EARLY = list(islice(rungs(Random(0), True), len(LADDERS) + 5 * (len(RUNGS) - 1)))


def test_the_first_ladders_pass_every_threshold():
    sizes = Sizes()
    for rung in EARLY:
        sizes = sizes.including(rung.build())
    assert min(sizes) > 2**16


def test_the_very_first_ladder_shows_a_wrapped_index_or_degree_for_both_goals():
    names = [f"{AT_SCALE}:{name}" for name in FAULTS if re.match("short_[icd]", name)]
    for goal in ("greatest", "least"):
        with trial_of(names, Limits(timeout=60)) as trial:
            for worker in trial.workers.values():
                system = Rung(0, RUNGS[-1], 0, {}).build()
                assert judge(system, worker.run(Call(system, goal), trial.limits).result, goal)
    assert len(names) == 3


def test_every_rung_can_be_built():
    for rung in islice(rungs(Random(1), True), 4 * len(LADDERS) * len(RUNGS)):
        assert rung.size > 6000 or rung.build().n


def test_every_fault_of_scale_is_caught():
    assert all(
        f"`{name}`" in (ROOT / "tests" / "harness" / "faults.md").read_text() for name in FAULTS
    )
    with trial_of(
        [f"{AT_SCALE}:{name}" for name in FAULTS if "endless" not in name], Limits(), shrinks=False
    ) as trial:
        for rung in islice(rungs(Random(0), True), len(LADDERS) * len(RUNGS)):
            trial.try_large(rung, "greatest")
    assert len(FAULTS) > 8 and trial.active == []


def test_a_large_case_shrinks_to_what_matters(tmp_path, monkeypatch):
    monkeypatch.setattr(
        "fishburn.harness.fuzzing.trial._SHRINK_S", 3600
    )  # on a machine of any speed
    system = generate("two-value", 70_000, m=1).system
    (case,) = fuzz([f"{AT_SCALE}:short_index"], systems=[system], examples=0, out=tmp_path).cases
    assert case.system.n == 2**16 + 1
    assert case.system.m <= 40 and case.shrinking.startswith("shrunk from n = 70,000, m = 52,500")
    assert read(case.path).n == case.system.n


def test_the_summary_gives_the_largest_sizes_and_what_was_unsupported(run, here):
    (here / "shy.py").write_text(
        "from fishburn.solvers import Result, solve\n"
        "f = lambda s: Result('unsupported') if s.k > 200 else solve(s)"
    )
    code, out, _ = run("fuzz", "--solver", "shy.py:f", "--examples", 100)
    assert code == 0 and re.search(r"largest: n = 302, m = \d+, k = .*; [1-9]\d* unsupported", out)
    solver = f"{EXAMPLES / 'my_solver.py'}:solve"
    assert (
        " and 0 large" in run("fuzz", "--solver", solver, "--examples", 40, "--without", "large")[1]
    )
