"""A slow solver is not failed, and a failure that is hard to repeat can be replayed."""

import shlex
import shutil
import subprocess
import sys

import pytest
from support import EXAMPLES, FAULTY, MOODY

from fishburn.generators import generate
from fishburn.harness import fuzz
from fishburn.harness.fuzzing.edges import edge_systems
from fishburn.harness.judging import investigation
from fishburn.solvers import InputError, System, read, solve

LIBRARY = (EXAMPLES / "library.cpp").read_text()
SUM = "int64_t ceiling = value[y] + bound[e];"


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
    found = fuzz(solver, systems=[system], examples=0, timeout=0.5)
    assert found.cases == [] and found.too_slow[solver] == 3
    assert found.too_slow_for[solver] is system


def test_the_summary_says_at_what_size_a_solver_is_too_slow(run):
    words = ["--solver", f"{MOODY}:steps_through_gaps", "--timeout", 0.5, "--examples", 2]
    code, out, _ = run("fuzz", *words)
    assert code == 0 and "which is not a failure; the smallest has n = " in out
    assert "steps apart" in out


def test_two_time_outs_on_a_small_system_are_a_hang():
    system = System([("a", "b", 0), ("b", "b", 0)], range(2))
    (case,) = fuzz(f"{MOODY}:hangs_on_any_loop", systems=[system], examples=0, timeout=0.5).cases
    assert (case.kind, case.system.n, case.system.m) == ("hang", 1, 1)
    assert case.tries > 1  # one more hang does not show that it hangs every time
    assert case.command is None  # it was not saved
    assert case.replay_command("a.dc", public=False).endswith("--timeout 0.5")


def test_a_hang_that_earlier_calls_cause_is_saved_with_them(monkeypatch):
    monkeypatch.setattr(investigation, "_shrunk", lambda worker, case, seconds: case)
    cause, small = generate("chain", 200, 8).system, System([("x", "y", -1)], range(2))
    solver = f"{MOODY}:hangs_after_a_large_system"
    (case,) = fuzz(solver, systems=[cause, small], examples=0, timeout=0.5).cases
    assert (case.kind, [call.system for call in case.before]) == ("hang", [cause])


def test_the_summary_says_when_little_was_shown(run):
    code, out, _ = run("fuzz", "--solver", f"{MOODY}:gives_up", "--seconds", 0.001)
    assert code in (0, 3) and "give it more --seconds" in out
    assert (
        'answered "unknown" to' in run("fuzz", "--solver", f"{MOODY}:gives_up", "--examples", 9)[1]
    )


@pytest.mark.parametrize(("slowdown", "kinds"), [(100, []), (1, ["hang"])])
def test_a_busy_machine_does_not_make_a_hang(here, monkeypatch, slowdown, kinds):
    monkeypatch.setattr(investigation, "slowdown", lambda: slowdown)
    monkeypatch.setattr("fishburn.harness.fuzzing.trial._SHRINK_S", 0.001)
    monkeypatch.setattr("fishburn.harness.fuzzing.trial.GOALS", ["greatest"])

    def starved(system):
        __import__("time").sleep(0.2)
        return solve(system)

    found = fuzz([starved], systems=[System([], value_sets={"x": [0]})], examples=0, timeout=0.1)
    assert [case.kind for case in found.cases] == kinds


@pytest.mark.parametrize(
    "faulty_sum",
    [
        *(f"({kind})(value[y] + bound[e])" for kind in ("int32_t", "int16_t", "int8_t")),
        "bound[e] < 0 ? value[y] + bound[e] : (uint32_t)(value[y] + bound[e])",
        "value[y] + (int32_t)bound[e]",
        "(double)value[y] + (double)bound[e]",
        "(float)value[y] + (float)bound[e]",
        "(int64_t)((uint64_t)(value[y] + bound[e]) * 4) / 4",
    ],
)
def test_a_narrow_sum_is_found_among_the_first_systems(compile_cpp, monkeypatch, faulty_sum):
    monkeypatch.setattr("fishburn.harness.fuzzing.trial._SHRINK_S", 0.1)
    library = compile_cpp("a.so", LIBRARY.replace(SUM, f"int64_t ceiling = {faulty_sum};"))
    found = fuzz(library, examples=0, edges=True)
    assert len(found.cases) == 1 and found.edges <= 4


def test_a_sum_in_32_bits_is_found_where_every_value_fits_them(compile_cpp):
    narrow = (
        "if (value[y] > INT32_MAX) return -1; int64_t ceiling = (int32_t)(value[y] + bound[e]);"
    )
    (case,) = fuzz(compile_cpp("a.so", LIBRARY.replace(SUM, narrow)), examples=0, edges=True).cases
    assert max(map(max, map(case.system.values_of, case.system.unknowns))) < 2**31


def test_the_edge_systems_are_left_out_for_a_solver_that_does_not_take_them(run):
    assert {solve(system).status for system in edge_systems()} == {"feasible", "infeasible"}
    words = ["fuzz", "--solver", f"{FAULTY}:wrap_around", "--examples", 3, "--without", "large"]
    assert run(*words)[0] == 1 and run(*words, "--without", "huge")[0] == 0


@pytest.mark.parametrize(
    ("solver", "note"),
    [
        ("after_infeasible", "the order of calls matters: it fails after 1 earlier call"),
        ("on_the_fortieth_call", "the order of calls matters"),
        ("now_and_then", "it does not always fail"),
    ],
)
def test_a_failure_that_one_call_does_not_show_is_replayed(run, here, monkeypatch, solver, note):
    monkeypatch.setattr("fishburn.harness.fuzzing.trial._SHRINK_S", 20)
    words = ["--solver", f"{MOODY}:{solver}", "--examples", 500, "--timeout", 30, "--out", "cases"]
    code, out, _ = run("fuzz", *words)
    assert code == 1 and note in out and replay_command(out)[-2:] == ["--timeout", "30"]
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


def test_a_single_time_out_on_a_small_system_is_reported_but_is_no_failure(run, here):
    words = ["--solver", f"{MOODY}:stalls_once", "--timeout", 2, "--examples", 2]
    code, out, _ = run("fuzz", *words, "--without", "huge")
    assert code == 0 and "caution: one call exceeded a limit (no answer in 2 s)" in out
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

    def outcome(source):
        compile_cpp("libqueue.so", source)
        words = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider"]
        return subprocess.run(words, capture_output=True, text=True).stdout.splitlines()[-1]

    assert outcome(
        LIBRARY.replace("ceiling < low[first[x]]", "ceiling <= low[first[x]]")
    ).startswith("2 failed")
    assert read(next(here.glob("cases/*.dc"))).m <= 2
    shy = "for (int64_t v = 0; v < n; v++) if (high[last[v]] > 1000) return FISHBURN_UNSUPPORTED;"
    assert outcome(LIBRARY.replace("visits = 0;", shy)).startswith("2 passed")
