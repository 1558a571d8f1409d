"""A slow solver is not failed, and a failure that is hard to repeat can be replayed."""

import shlex
import shutil
import subprocess
import sys

import pytest
from support import EXAMPLES, FAULTY, MOODY

from fishburn.generators import generate
from fishburn.harness import fuzz
from fishburn.harness.fuzzing.trial import trial_of
from fishburn.harness.isolation.limits import Limits
from fishburn.harness.isolation.messages import Call
from fishburn.harness.isolation.worker import Run
from fishburn.harness.judging import investigation
from fishburn.solvers import InputError, Result, System, read, solve

LIBRARY = (EXAMPLES / "library.cpp").read_text()


def replay_command(out):
    return shlex.split(out.partition("replay: fishburn")[2].splitlines()[0])


@pytest.mark.parametrize(
    ("solver", "system"),
    [
        (f"{MOODY}:tries_everything", generate("chain", 60, 8).system),
        (f"{MOODY}:steps_through_gaps", System([("x", "y", -1)], [0, 1, 2**50])),
        (f"{FAULTY.with_name('faulty_at_scale.py')}:endless_short_counter", None),
    ],
    ids=["exponential", "by span", "endless at 2^16"],
)
def test_a_time_out_on_a_system_that_is_not_small_is_no_failure(solver, system):
    system = system or generate("two-value", 2**16, m=1).system
    found = fuzz(solver, systems=[system], examples=0, timeout=0.1)
    assert found.cases == [] and found.too_slow[solver] == 3
    assert found.too_slow_for[solver] is system


def test_the_summary_says_at_what_size_a_solver_is_too_slow(run, here):
    (here / "a.dc").write_text(f"values: 0, 1, {2**50}\nx - y <= -1\n")
    words = ["--solver", f"{MOODY}:steps_through_gaps", "--timeout", 0.1, "--replay", "a.dc"]
    code, out, _ = run("fuzz", *words)
    assert code == 3 and "which is not a failure; the smallest has n = 2" in out
    assert "steps apart" in out and "a.dc got no answer" in out


def test_a_solver_is_spared_what_is_larger_than_two_systems_that_it_did_not_finish(monkeypatch):
    asked = []

    def never_in_time(calls):
        for call, _ in calls:
            asked.append(call.system)
            yield Run(Result("timeout"))

    monkeypatch.setattr("fishburn.harness.fuzzing.trial.time_of_ordered", lambda call: 1)
    wide = [System([("x", "y", -1)], [0, 1, 2**bits]) for bits in (50, 51, 52, 49)]
    with trial_of("naive", Limits(), ("greatest",), "fuzz") as trial:
        monkeypatch.setattr(trial.workers["naive"], "run_each", never_in_time)
        for system in wide:
            trial.try_drawn([Call(system, "greatest")], stream="one")
        trial.try_drawn([Call(wide[2], "greatest")], stream="another")
    assert asked == [wide[0], wide[1], wide[3], wide[2]]
    assert trial.findings.too_slow["naive"] == 5 and not trial.findings.cases


def test_two_time_outs_on_a_small_system_are_a_hang(monkeypatch):
    monkeypatch.setattr(investigation, "_QUICK_S", 600)
    system = System([("a", "b", 0), ("b", "b", 0)], range(2))
    (case,) = fuzz(f"{MOODY}:hangs_on_any_loop", systems=[system], examples=0, timeout=600).cases
    assert (case.kind, case.system.n, case.system.m) == ("hang", 1, 1)
    assert case.tries > 1  # one more hang does not show that it hangs every time
    assert case.command is None  # it was not saved
    assert case.replay_command("a.dc", public=False).endswith("--timeout 600")


def test_a_hang_that_earlier_calls_cause_is_saved_with_them(monkeypatch):
    monkeypatch.setattr(investigation, "_shrunk", lambda worker, case, seconds: case)
    cause, small = generate("chain", 200, 8).system, System([("x", "y", -1)], range(2))
    solver = f"{MOODY}:hangs_after_a_large_system"
    (case,) = fuzz(solver, systems=[cause, small], examples=0, timeout=600).cases
    assert (case.kind, [call.system for call in case.before]) == ("hang", [cause])


def test_the_summary_says_when_little_was_shown(run):
    code, out, _ = run("fuzz", "--solver", f"{MOODY}:gives_up", "--seconds", 0.001)
    assert code in (0, 3) and "give it more --seconds" in out
    assert (
        'answered "unknown" to' in run("fuzz", "--solver", f"{MOODY}:gives_up", "--examples", 9)[1]
    )


@pytest.mark.parametrize(("slowdown", "kinds"), [(1000, []), (1, ["hang"])])
def test_a_busy_machine_does_not_make_a_hang(here, monkeypatch, slowdown, kinds):
    monkeypatch.setattr(investigation, "slowdown", lambda: slowdown)
    monkeypatch.setattr("fishburn.harness.fuzzing.trial._SHRINK_S", 0.001)

    def starved(system):
        __import__("time").sleep(0.2)
        return solve(system)

    found = fuzz(
        [starved], systems=[System([], value_sets={"x": [0]})], examples=0, timeout=0.1, goals="any"
    )
    assert [case.kind for case in found.cases] == kinds


def test_huge_numbers_are_left_out_for_a_solver_that_does_not_take_them(run, monkeypatch):
    monkeypatch.setattr("fishburn.harness.fuzzing.trial._SHRINK_S", 0.01)
    words = ["fuzz", "--solver", f"{FAULTY}:floats", "--examples", 9, "--without", "fractions"]
    assert run(*words)[0] == 1 and run(*words, "--without", "huge")[0] == 0


def test_a_solver_that_returns_some_solution_passes_for_the_goal_any(run, here):
    words = ["--solver", f"{FAULTY}:not_greatest", "--examples", 9, "--without", "huge"]
    assert run("fuzz", *words, "--goal", "any")[0] == 0
    assert "FAILED (optimum)" in run("fuzz", *words, "--goal", "any", "--goal", "least")[1]

    words[1] = f"{FAULTY}:skips_self_loops"
    code, out, _ = run("fuzz", *words, "--goal", "any", "--examples", 500, "--out", "cases")
    assert code == 1 and "for any solution" in out and replay_command(out)[-2:] == ["--goal", "any"]
    mended = ["--solver", f"{FAULTY}:not_greatest", "--goal", "any"]
    assert "1 answer verified" in run("fuzz", "--replay", "cases", *mended)[1]


def test_a_solver_for_ranges_is_never_shown_a_gap_even_while_its_case_shrinks(run, here):
    solver = ["--solver", f"{MOODY}:for_ranges", "--examples", 60]
    assert "has a gap" in run("fuzz", *solver)[1]
    assert run("fuzz", *solver, "--without", "gaps")[0] == 0
    code, out, _ = run("fuzz", *solver, "--option", "hasty=true", "--without", "gaps")
    assert code == 1 and "FAILED (constraint)" in out


def test_a_failure_is_shown_even_if_it_cannot_be_saved(run, monkeypatch):
    def full_disk(path, *_):
        raise InputError(f"{path}: cannot be written: No space left on device")

    for writer in ("write_text", "write"):
        monkeypatch.setattr(f"fishburn.harness.judging.case_files.{writer}", full_disk)
    code, out, errors = run("fuzz", "--solver", f"{FAULTY}:papers_typo")
    assert code == 2 and "No space left" in errors
    assert out.startswith("FAILED (constraint)") and " <= " in out.splitlines()[-2]


def test_the_same_seed_repeats_the_same_search():
    first, second, other = (
        fuzz("ordered", seconds=None, examples=20, seed=seed, edges=False, timeout=600).largest
        for seed in (1, 1, 2)
    )
    assert first == second != other


@pytest.mark.parametrize(
    ("solver", "note"),
    [
        ("after_infeasible", "the order of calls matters: it fails after 1 earlier call"),
        ("on_the_fortieth_call", "the order of calls matters"),
        ("now_and_then", "it does not always fail"),
    ],
)
def test_a_failure_that_one_call_does_not_show_is_replayed(run, here, monkeypatch, solver, note):
    monkeypatch.setattr("fishburn.harness.judging.recurrence.MANY_TRIES", 500)
    words = ["--solver", f"{MOODY}:{solver}", "--examples", 500, "--timeout", 600, "--out", "cases"]
    code, out, _ = run("fuzz", *words)
    assert code == 1 and note in out and replay_command(out)[-2:] == ["--timeout", "600"]
    assert run(*replay_command(out))[0] == 1
    code, out, _ = run("fuzz", "--replay", "cases", "--solver", f"{MOODY}:plain")
    assert code == 0 and "3 answers verified" in out
    assert ("caution: " in out and " passed all " in out) == (solver == "now_and_then")


def test_a_replay_that_runs_out_of_time_says_how_many_tries_it_made(here, monkeypatch):
    monkeypatch.setattr("fishburn.harness.fuzzing.trial.TRIES_S", -1)
    shutil.copy(EXAMPLES / "small.dc", "a.dc")
    (here / "a.replay").write_text('{"format": 1, "before": [], "goal": "any", "tries": 9000}')
    found = fuzz("naive", replay="a.dc")
    assert found.passed and "only 1 of 9,000 fitted" in found.cautions["naive"][0]


def test_a_single_time_out_on_a_small_system_is_reported_but_is_no_failure(run, monkeypatch):
    words = [
        "--solver",
        f"{MOODY}:stalls_once",
        "--timeout",
        600,
        "--replay",
        EXAMPLES / "small.dc",
    ]
    monkeypatch.setattr("fishburn.harness.judging.recurrence.MANY_TRIES", 50)
    code, out, _ = run("fuzz", *words)
    assert code == 0 and "caution: one call exceeded a limit (no answer in 600 s)" in out
    assert "over a limit on 1 system" in out and "too slow" not in out


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("{", "is damaged"),
        ("[]", "is damaged"),
        ('{"format": 2}', "upgrade"),
        ('{"format": 1, "before": [], "goal": "any"}', "has no 'tries'"),
        ('{"format": 1, "before": [{"file": "b.dc", "goal": "any"}]}', "b.dc: cannot be read"),
    ],
)
def test_a_damaged_replay_file_is_named(here, text, cause):
    shutil.copy(EXAMPLES / "small.dc", "a.dc")
    (here / "a.replay").write_text(text)
    with pytest.raises(InputError, match=f"a.replay: .*{cause}"):
        fuzz("naive", replay="a.dc")


def test_the_manuals_pytest_file_passes_a_right_library_and_keeps_a_wrong_ones_case(
    here, compile_cpp
):
    text = (EXAMPLES / "test_my_solver.py").read_text()
    assert len([line for line in text.splitlines() if line]) <= 10
    (here / "test_mine.py").write_text(text)

    def outcome(source, *more):
        compile_cpp("libqueue.so", source)
        words = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", *more]
        return subprocess.run(words, capture_output=True, text=True).stdout.splitlines()[-1]

    assert outcome(
        LIBRARY.replace("ceiling < low[first[x]]", "ceiling <= low[first[x]]")
    ).startswith("2 failed")
    assert read(next(here.glob("cases/*.dc"))).m <= 2
    declining = LIBRARY.replace("visits = 0;", "if (m <= 2) return FISHBURN_UNSUPPORTED;")
    assert outcome(declining, "-k", "saved").startswith("1 failed")
    assert outcome(LIBRARY).startswith("2 passed")
