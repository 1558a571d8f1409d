import json
import shutil
from pathlib import Path

import pytest
from support import EXAMPLES

from fishburn.harness import bench, load, worst
from fishburn.harness.hard_cases import breeding, command
from fishburn.solvers import InputError

PLAIN = {"gaps": False, "timeout": 600}


@pytest.fixture(autouse=True)
def short_search(here, monkeypatch):
    """Small sizes keep the tests quick, and no call is cut short by the clock."""
    shutil.copy(Path(__file__).with_name("slow.py"), here)
    shutil.copy(Path(__file__).parents[1] / "clocks.py", here)
    monkeypatch.setattr("fishburn.harness.hard_cases.gauge._HURRIED_S", 600)
    monkeypatch.setattr(breeding, "_SIMPLIFYING_S", 600)
    monkeypatch.setattr(breeding, "_DOUBLINGS", breeding._DOUBLINGS[:7])
    monkeypatch.setattr(command, "_LARGEST_SIZE", 2**12)


def test_an_exponential_solver_stalls_on_a_small_family_that_a_suite_can_name(run, here):
    code, out, errors = run(
        *[
            "worst",
            "--solver",
            "slow.py:stack",
            "--without",
            "gaps",
            "--examples",
            "50",
            "--timeout",
            "600",
        ]
    )
    assert code == 0 and out.startswith("No answer within 600 s on ") and "searching" in errors
    family = (here / "results/worst-1/family.py").read_text()
    assert family in out and family.count("constraints.append") <= 4
    assert out.startswith((here / "results/worst-1/worst.txt").read_text())
    assert "proves nothing" in out and (here / "results/worst-1/report.html").exists()
    runs = load("results/worst-1").query("status != 'skipped'")
    assert list(runs.status)[-1] == "timeout" and runs.n.max() < 100
    assert set(runs.check[:-1]) == {"ok"}

    (here / "results/worst-1").rename("moved")
    again = load(bench("moved", "again", solvers="tarjan"))
    assert list(again.digest[: len(runs)]) == list(runs.digest) and set(again.check) == {"ok"}


def test_a_stall_refutes_a_bound_only_through_the_sizes_below_it():
    solver = {"use": "slow.py:stack", "options": {"most": 1000}}
    refuted = worst(solver, bound="n", examples=3, **PLAIN)
    assert refuted.stalled and refuted.exceeds and not refuted.passed
    undecided = worst(solver, bound="n * m", examples=3, **PLAIN)
    assert undecided.stalled and undecided.exceeds is False


def test_a_stall_at_the_smallest_size_is_reported_and_does_not_hide_a_false_bound():
    found = worst("slow.py:walks_cycles", examples=50, **PLAIN)
    assert found.stalled and [row.status for row in found.rows] == ["timeout"]
    assert worst("slow.py:walks_cycles", bound="n + m", examples=60, **PLAIN).exceeds


def test_the_json_has_the_exponent_and_the_rows(run):
    words = ["--solver", "slow.py:quadratic", "--bound", "n + m", "--examples", 2, "--json"]
    code, out, _ = run("worst", *words, "--out", "hard", "--timeout", 600)
    found = json.loads(out)
    assert (code, found["exceeds"], found["stalled"]) == (1, True, False)
    assert found["family"] == "hard/family.py" and found["exponent"] == pytest.approx(2)
    for row in found["rows"]:
        size = row["n"] + row["m"]
        assert (row["cost"], row["to_bound"], row["against"]) == (size**2, size, None)


def test_sweeps_are_shown_to_exceed_the_papers_bound_on_few_values():
    found = worst("slow.py:sweeps", bound="n + k*m", examples=40, **PLAIN)
    assert found.exceeds and found.rows[-1].k <= 2


@pytest.mark.parametrize("solver", ["jumps", "recovers"])
def test_one_jump_in_the_cost_is_no_growth_and_nor_is_a_recovery(solver):
    assert worst(f"slow.py:{solver}", examples=1, **PLAIN).exponent == pytest.approx(1)


def test_a_ratio_that_levels_off_does_not_refute_a_bound(monkeypatch):
    monkeypatch.setattr(command, "_LARGEST_SIZE", 2**14)
    found = worst("slow.py:levels_off", bound="n + m", examples=1, **PLAIN)
    assert found.rows[-1].to_bound == 2000 and found.exceeds is False and found.passed


def test_the_papers_bound_is_kept_by_the_worklist(run):
    words = ["--solver", "worklist", "--bound", "n + k*m", "--examples", 60, "--timeout", 600]
    code, out, _ = run("worst", *words)
    assert code == 0 and out.startswith("Not refuted, which is no proof") and "above 500" in out


def test_a_search_improves_on_the_known_shapes_and_a_seed_repeats_it(monkeypatch):
    monkeypatch.setattr(breeding, "_ROUND_LENGTHS", [(8, 32)])
    monkeypatch.setattr(breeding, "_PATIENCE", 25)

    def hates_loops(system):  # no known shape has an unknown on both sides of a constraint
        from slow import with_work

        return with_work(system, system.m * (1 + sum(x == y for x, y, _ in system.constraints)))

    monkeypatch.syspath_prepend(".")
    first, second = (worst(hates_loops, examples=400, seed=3, **PLAIN) for _ in range(2))
    assert first.exponent > 1.9 and first.tried == 400
    assert first.family.read_text() == second.family.read_text() and first.rows == second.rows
    assert first.family.read_text().count("constraints.append") <= 3


def test_against_finds_where_one_solver_loses_to_another(run):
    words = ["--against", "ordered", "--name", "ours", "--solver", "tarjan", "--without", "large"]
    code, out, _ = run("worst", *words, "--examples", 40, "--out", "hard", "--timeout", 600)
    last = load("hard").groupby("solver").last()
    assert code == 0 and last.work["tarjan"] > 10 * last.work["ours"] and last.n.max() <= 2100
    assert out.splitlines()[1].endswith("times that of ours.")
    assert out.splitlines()[3].split() == ["n", "m", "k", "status", "work", "against"]


@pytest.mark.parametrize(
    ("kind", "measure"),
    [
        ("function", "cpu"),
        ("arrays", "cpu"),
        ("library", "work"),
        ("program", "cpu"),
        ("pipe", "wall"),
    ],
)
def test_every_kind_of_solver_is_measured(kind, measure, compile_cpp, monkeypatch):
    monkeypatch.setattr(breeding, "_DOUBLINGS", [4, 8])
    monkeypatch.setattr(breeding, "_ROUND_LENGTHS", [(4,)])
    monkeypatch.setattr(breeding, "_SIMPLIFYING_S", 0)
    monkeypatch.setattr(command, "_LARGEST_SIZE", 1)
    monkeypatch.setattr("fishburn.harness.isolation.timing._JIT_CALLS", 0)
    solver = {
        "function": lambda: "slow.py:uncounted",
        "arrays": lambda: f"{EXAMPLES}/array_solver.py:solve",
        "library": lambda: compile_cpp("queue.so", EXAMPLES / "library.cpp"),
        "program": lambda: compile_cpp("queue", EXAMPLES / "library.cpp", EXAMPLES / "program.cpp"),
        "pipe": lambda: f"pipe:python3 {EXAMPLES}/pipe_solver.py",
    }[kind]()
    found = worst(solver, examples=1, goal="least", huge=False, timeout=600)
    assert found.passed and found.measure == measure and all(row.cost > 0 for row in found.rows)
    assert set(load(found.folder).goal) == {"least"}


def test_a_wrong_answer_is_shrunk_and_saved(run, here):
    words = ["--solver", "slow.py:wrong_from", "--option", "n=5", "--timeout", 600]
    code, out, _ = run("worst", *words, "--out", "hard")
    assert code == 1 and out.startswith("FAILED (verdict)") and "to n = 5, m = 0" in out
    assert [path.suffix for path in (here / "hard").iterdir()] == [".dc"]
    assert run("fuzz", "--replay", "hard", *words)[0] == 1


def test_a_wrong_answer_in_the_campaign_fails_too(run, monkeypatch):
    monkeypatch.setattr("fishburn.harness.campaigns.schedule._SHRUNK_PER_SOLVER", 0)
    words = ["--solver", "slow.py:wrong_by_name", "--examples", 1, "--timeout", 600]
    code, out, _ = run("worst", *words)
    assert code == 1 and "reproduce: fishburn bench results/worst-1/wrong/" in out


def test_a_solver_that_declines_everything_gets_no_verdict(run):
    code, out, _ = run("worst", "--solver", "slow.py:declines", "--examples", 5)
    assert code == 3 and out.startswith("no answer")


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--bound", "km"], "bound 'km': unknown name 'km'"),
        (["--solver", "slow.py:uncounted", "--measure", "work"], "uncounted counts no work"),
        (["--against", "slow.py:uncounted", "--measure", "work"], "uncounted counts no work"),
        (["--solver", "naive", "--solver", "tarjan"], "name a second solver with --against"),
        (["--against", "ordered"], "a different one to set it against"),
        (["--out", "."], "holds other files"),
    ],
)
def test_bad_input_is_refused_before_the_search(run, here, words, cause):
    code, _, errors = run("worst", *words)
    assert code == 2 and cause in errors and "searching" not in errors
    assert not (here / "results").exists()


def test_bad_arguments_from_python_are_refused():
    with pytest.raises(InputError, match="unknown measure 'memory'"):
        worst(measure="memory")
    with pytest.raises(InputError, match="give seconds or examples"):
        worst(seconds=None)


def test_ctrl_c_in_the_campaign_says_where_the_family_is(run, here, monkeypatch):
    def interrupted(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr(command, "open_campaign", interrupted)
    code, _, errors = run("worst", "--examples", 1, "--out", "hard", "--timeout", 600)
    assert code == 130 and "its family is in hard/family.py" in errors
    assert (here / "hard" / "family.py").read_text().count("def make") == 1


def test_a_bound_is_undecided_if_the_smallest_size_stalls(run):
    words = ["--solver", "slow.py:walks_cycles", "--bound", "n * m", "--measure", "cpu"]
    code, out, _ = run("worst", *words, "--examples", 1, "--without", "gaps", "--timeout", 600)
    assert code == 0 and out.startswith("The bound is undecided") and "No answer within" in out


def test_a_bound_on_times_counts_the_solvers_own_steps(run, monkeypatch):
    monkeypatch.setattr(breeding, "_DOUBLINGS", [4, 8])
    monkeypatch.setattr(command, "_LARGEST_SIZE", 1)
    words = ["--solver", "tarjan", "--bound", "n * m", "--measure", "cpu", "--examples", 1]
    out = run("worst", *words, "--timeout", 600)[1]
    assert "times n * m, at the solver's speed on an easy system" in out
