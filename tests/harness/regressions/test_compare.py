import json
import re
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from made_up import folder, row
from scipy import stats
from support import EXAMPLES

from fishburn.harness import bench, compare, load
from fishburn.harness.store.rows import read_rows
from fishburn.solvers import InputError

PAIR = ("--solver", "old", "--solver", "new")
ONE = {"series": "s", "axis": "n"}  # puts rows into one series


def campaign(time_of, solvers=("old", "new"), series=5, seeds=3, repeats=3, **columns):
    """Rows of solvers that take turns. `time_of` gets a solver and a series, and gives a time."""
    rows = []
    for i, seed, repeat, solver in product(range(series), range(seeds), range(repeats), solvers):
        place = {"series": f"s{i}", "axis": "n", "size": 9, "seed": seed, "repeat": repeat}
        rows.append(row(f"s{i}-{seed}", solver, time_of(solver, i), **place | columns))
    return rows


def words(found):
    return {each.series: each.verdict for each in found.verdicts}


@pytest.mark.parametrize(
    ("new", "regression"),
    [
        ([row(total_s=1.9)], None),
        ([row(total_s=0.1, work=4), row("b")], None),
        ([row(total_s=3.0)], "3.0 times slower"),
        ([row(status="infeasible")], "verdict changed"),
        ([row(work=6)], "work changed from 5 to 6"),
        ([row(total_s=None)], "lost: timeout"),
        ([row("b")], "lost: it is not in the new run"),
        ([row(digest="e")], "different content"),
        ([row(check="wrong")], "wrong, was solved"),
    ],
)
def test_what_counts_as_a_regression(run, here, new, regression):
    code, out, _ = run("compare", folder(here / "old", [row()]), folder(here / "new", new))
    assert code == (regression is not None)
    assert re.search(f"REGRESSION.*{regression}" if regression else "regressions: none", out)


def test_noise_is_judged_by_the_repeats(here):
    def timed(name, *times):
        return folder(here / name, [row(total_s=t, repeat=i) for i, t in enumerate(times)])

    old = timed("old", 1.0, 1.0, 1.1)
    assert compare(old, timed("steady", 1.7, 1.8, 1.8)).regressions
    assert not compare(old, timed("noisy", 1.2, 5.0, 6.0)).regressions
    assert not compare(timed("close", 9.0), timed("over", None)).regressions


def test_a_real_campaign_is_clean_against_itself_and_not_against_its_doubled_times(suite, here):
    path = bench(suite(["naive"], n=[20, 40], repeats=3))
    found = compare(path, path)
    assert found.compared == 2 and not (found.regressions or found.doubts or found.notes)
    doubled = [replace(each, total_s=2 * each.total_s) for each in read_rows(path)]
    assert compare(path, folder(here / "doubled", doubled)).verdicts[0].verdict == "slower"


@pytest.mark.parametrize("repeats", [(10, 1), (1, 10), (10, 3)])
def test_unequal_numbers_of_repeats_give_no_bias(here, repeats):
    draw = np.random.default_rng(0)
    noise = {"total_s": 0.1, "calibration_s": 0.01}
    old, new = (
        folder(
            here / f"{side}",
            [
                row(f"i{i}", repeat=r, **{k: v * draw.lognormal(0, 0.15) for k, v in noise.items()})
                for i, r in product(range(400), range(count))
            ],
        )
        for side, count in enumerate(repeats)
    )
    (line,) = compare(old, new).overall
    assert float(re.search(r"([0-9.]+)x", line)[1]) == pytest.approx(1, abs=0.03)
    assert "machine" not in line and line.endswith("no clear change")


@pytest.mark.parametrize(
    ("factors", "machine", "verdict"),
    [
        ([2.0] * 6, 1, "2.00x (1.86–2.15) the time on 6 instances: slower"),
        ([1.25, 1.3, 1.35, 1.2, 1.4, 1.3], 1, ": slower"),
        ([0.95, 1.0, 1.05, 1.1, 0.9, 1.0], 1, ": no clear change"),
        ([0.6, 1.0, 1.9, 1.1, 2.2, 0.8], 1, ": too noisy to tell"),
        ([1.3] * 6, 1.3, "on a machine that took 1.30x as long: too noisy to tell"),
        ([3.0] * 6, 3, ": too noisy to tell"),
        ([1.0] * 6, 0.5, ": too noisy to tell"),
        ([2.6] * 6, 1.3, ": slower"),
        ([0.5] * 6, 1, ": faster"),
        ([1.5], 1, ": too noisy to tell"),
    ],
)
def test_each_solver_gets_an_overall_ratio(run, here, factors, machine, verdict):
    old = [row(f"i{i}", total_s=0.1, calibration_s=0.01, **ONE) for i in range(len(factors))]
    new = [
        row(f"i{i}", total_s=0.1 * f, calibration_s=0.01 * machine, **ONE)
        for i, f in enumerate(factors)
    ]
    code, out, _ = run("compare", folder(here / "old", old), folder(here / "new", new))
    assert f"{verdict}\n" in out and code == verdict.endswith("slower")


def test_one_slow_series_is_named_though_the_calibration_also_moved(here):
    old = campaign(lambda *_: 0.101, ["mine"], calibration_s=0.01)
    new = campaign(lambda _, i: 0.183 if i == 2 else 0.101, ["mine"], calibration_s=0.0125)
    found = compare(folder(here / "old", old), folder(here / "new", new))
    assert [series for series, word in words(found).items() if word == "slower"] == ["s2"]
    assert found.regressions[0].startswith("mine on s2: 1.81x")


@pytest.mark.parametrize(("factor", "machine"), list(product([1, 1.4, 3], [0.3, 0.7, 1.4, 3])))
def test_the_calibration_can_only_make_a_verdict_too_noisy(here, factor, machine):
    old = folder(here / "old", campaign(lambda *_: 0.1, ["mine"], calibration_s=0.01))
    new = campaign(lambda *_: 0.1 * factor, ["mine"], calibration_s=0.01 * machine)
    found = compare(old, folder(here / "new", new))
    uncorrected = "slower" if factor > 1 else "no clear change"
    assert set(words(found).values()) <= {uncorrected, "too noisy to tell"}
    assert bool(found.regressions) == (factor > 1 and factor / machine > 1.3)


def test_the_interval_of_runs_in_turns_is_that_of_a_paired_t_test(here):
    old, new = [1.0, 3.0, 2.0, 1.5], [1.2, 3.9, 2.3, 1.9]
    times = iter(np.ravel([old, new], "F"))
    path = folder(here / "a", campaign(lambda *_: next(times), series=1, seeds=1, repeats=4))
    whole, only = compare(path, solvers=["old", "new"]).verdicts
    expected = np.exp(stats.ttest_rel(np.log(new), np.log(old)).confidence_interval())
    assert [whole.low, whole.high] == pytest.approx(expected) and whole.verdict == "slower"
    assert (whole.series, only.series, only.ratio) == (None, "s0", whole.ratio)


def test_processor_time_shows_what_a_busy_machine_hides(run, here):
    draw = np.random.default_rng(1)
    rows = [
        replace(each, total_s=each.cpu_s * draw.choice([1, 3, 9]))
        for each in campaign(lambda solver, _: 0.0013 if solver == "new" else 0.001)
    ]
    path = folder(here / "a", rows)
    code, out, _ = run("compare", path, *PAIR, "--strict")
    assert code == 3 and "--measure cpu" in out and run("compare", path, *PAIR)[0] == 0
    code, out, _ = run("compare", path, *PAIR, "--measure", "cpu")
    assert code == 1 and "REGRESSION: new: 1.30x" in out


@pytest.mark.parametrize(
    ("factor", "threshold", "code"), [(1.08, 5, 1), (1.08, 10, 0), (3, 250, 0)]
)
def test_a_change_under_the_threshold_does_not_count(run, here, factor, threshold, code):
    path = folder(here / "a", campaign(lambda solver, _: factor if solver == "new" else 1))
    assert run("compare", path, *PAIR, "--threshold", threshold, "--strict")[0] == code


def test_solvers_that_did_not_take_turns_get_the_margins_of_two_campaigns(here):
    rows = campaign(lambda solver, _: 1.08 if solver == "new" else 1)
    apart = folder(here / "apart", sorted(rows, key=lambda each: each.solver))
    for path in (apart, folder(here / "parallel", rows, jobs=2)):
        found = compare(path, solvers=["old", "new"])
        assert not found.regressions and "did not take turns" in found.notes[0]


def test_the_work_of_a_randomised_solver_is_not_compared(here):
    (here / "mine.py").write_text(
        "import time\nfrom fishburn.solvers import solve as ours\n"
        "def solve(system):\n"
        "    result = ours(system, 'naive')\n    result.work = time.time_ns()\n    return result"
    )
    solvers = {"old": "mine.py:solve", "new": "mine.py:solve"}
    path = bench(EXAMPLES / "small.dc", "a", solvers=solvers, repeats=2)
    found = compare(path, solvers=list(solvers), threshold=1e9)
    assert not found.regressions and any("work varies" in note for note in found.notes)
    # A short run is called many times, which shows the same without repeats.
    assert all(run.work_varies == (run.calls > 1) for run in load(path).itertuples())


@pytest.mark.parametrize(
    ("new", "record", "doubt"),
    [
        ({"total_s": None, "status": "unsupported"}, {}, "new: no instance was solved both times"),
        ({}, {"runs": 99}, "Unfinished: 6 of 99 runs"),
    ],
)
def test_strict_wants_an_answer_from_every_solver_and_every_run(run, here, new, record, doubt):
    rows = [row(solver=x, repeat=i, **new) for i in range(3) for x in ("old", "new")]
    path = folder(here / "a", rows, **record)
    assert run("compare", path, *PAIR)[0] == 0
    code, out, _ = run("compare", path, *PAIR, "--strict")
    assert code == 3 and doubt in out


def test_a_cure_of_the_old_version_s_wrong_answer_is_no_regression(here):
    rows = [row(solver="old", check="wrong"), row(solver="new"), row("b", "old")]
    path = folder(here / "a", rows)
    assert not compare(path, solvers=["old", "new"]).regressions
    assert "wrong, was solved" in compare(path, solvers=["new", "old"]).regressions[0]


def test_the_answers_for_programs(run, here):
    rows = campaign(lambda solver, i: 1.5 if (solver, i) == ("new", 1) else 1, series=2)
    path = folder(here / "a", [*rows, row("a|b", "old"), row("a|b", "new")])
    (here / "summary.md").write_text("Kept.")
    code, out, _ = run("compare", path, *PAIR, "--json", "--markdown", "summary.md")
    found = json.loads(out)
    assert code == 1 and found["compared"] == 7 and found["regressions"] and not found["notes"]
    assert [each["series"] for each in found["verdicts"]] == [None, "s0", "s1", "a|b"]
    unbounded = {"ratio": 1, "low": None, "high": None, "verdict": "too noisy to tell"}
    assert found["verdicts"][3] == {"solver": "new", "series": "a|b", **unbounded}
    text = (here / "summary.md").read_text()
    assert text.startswith("Kept.\n") and "| new | s1 | 1.50 | 1.50 | 1.50 | slower |" in text
    assert "| a\\|b |" in text and "wall-clock time" in text


@pytest.mark.parametrize(
    ("keywords", "error"),
    [
        ({}, "name the old and then the new solver with --solver; this folder has old and new"),
        ({"solvers": ["old", "old"]}, "give a second folder"),
        ({"solvers": ["old", "neu"]}, "unknown solver 'neu'"),
        ({"solvers": ["old", "new"], "measure": "cpu"}, "the runs of new have no processor time"),
        ({"measure": "user"}, "unknown measure 'user'"),
        ({"threshold": -1}, "threshold must be a percentage"),
        ({"threshold": float("nan")}, "threshold must be a percentage"),
        ({"solvers": ["old", "new"], "markdown": "no/such.md"}, "such.md: cannot be written"),
    ],
)
def test_a_comparison_that_cannot_be_made_says_why(here, keywords, error):
    path = folder(here / "a", [row(solver="old"), row(solver="new", cpu_s=None)])
    with pytest.raises(InputError, match=error):
        compare(path, **keywords)


def test_a_slow_size_is_found_among_unchanged_ones(here):
    rows = []
    for size, repeat, solver in product(range(1, 21), range(3), ("old", "new")):
        seconds = 0.0016 if (size, solver) == (20, "new") else 0.001
        rows.append(row(f"i{size}", solver, seconds, size=size, repeat=repeat, **ONE))
    found = compare(folder(here / "a", rows), solvers=["old", "new"])
    assert set(words(found).values()) == {"no clear change"}
    assert [line.split(":")[0] for line in found.regressions] == ["new on s at n = 20"]


@pytest.mark.parametrize("times", [(9.0, None), (None, None)])
def test_a_series_that_a_limit_keeps_from_being_timed_is_a_doubt(here, times):
    rows = campaign(lambda solver, i: times[solver == "new"] if i == 1 else 1, series=2)
    found = compare(folder(here / "a", rows), solvers=["old", "new"], markdown="a.md")
    assert not found.regressions
    assert found.doubts == ["new on s1: no instance was solved both times"]
    assert all(note.partition(": ")[2] in (here / "a.md").read_text() for note in found.notes)


def test_a_series_that_only_the_new_version_finishes_is_no_doubt(here):
    rows = campaign(lambda solver, i: None if (solver, i) == ("old", 1) else 1, series=2)
    found = compare(folder(here / "a", rows), solvers=["old", "new"])
    assert not found.regressions and not found.doubts
    assert "s1-0, new: solved, was timeout" in found.notes


@pytest.mark.parametrize("old", [{"check": "wrong"}, {"total_s": None}])
@pytest.mark.parametrize(("second", "code"), [(1.0, 0), (None, 3)])
def test_strict_passes_the_cure_of_a_version_that_solved_nothing(run, here, old, second, code):
    rows = [row(name, "old", **old) for name in "ab"]
    rows += [row("a", "new"), row("b", "new", second)]
    result, out, _ = run("compare", folder(here / "a", rows), *PAIR, "--strict")
    assert result == code
    assert ("the old version solved nothing" in out) == (code == 0)


def test_a_repeated_campaign_first_says_what_was_reproduced(run, here):
    run("bench", EXAMPLES / "small.dc", "--solver", "naive", "--solver", "two-sat", "--out", "a")
    said = "The answers and the work were reproduced, for 1 result."
    assert said in run("bench", "a", "--out", "b")[1]
    assert run("compare", "a", "b")[1].splitlines()[0] == said


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ({"work": 6}, ""),
        ({"digest": "e"}, ""),
        ({"check": "wrong"}, ""),
        ({"total_s": None}, "for 1 result; 1 more got an answer in only one campaign."),
    ],
)
def test_only_equal_answers_and_work_count_as_reproduced(here, change, said):
    old = folder(here / "old", [row("a"), row("b")])
    new = folder(here / "new", [row("a"), row("b", **change)])
    assert compare(old, new).reproduction.partition("reproduced, ")[2] == said


def in_turns(old, new, **columns):
    pairs = enumerate(zip(old, new, strict=True))
    return [
        row("a", x, t, repeat=i, **columns)
        for i, pair in pairs
        for x, t in zip("ab", pair, strict=True)
    ]


def test_the_words_do_not_deny_a_change_that_the_interval_shows(run, here):
    path = folder(here / "a", in_turns([1] * 4, [0.81, 0.88, 0.82, 0.88]))
    words = ["compare", path, "--solver", "a", "--solver", "b", "--threshold", 15]
    out = run(*words, "--markdown", "a.md")[1] + (here / "a.md").read_text()
    assert out.count("faster, but not clearly by more than 15%") == 3 + 1 and "no clear" not in out
    assert json.loads(run(*words, "--json")[1])["verdicts"][0]["verdict"] == "no clear change"


def test_a_verdict_that_differs_from_the_report_s_medians_says_why(here):
    path = folder(here / "a", in_turns([2.85, 2.85, 9.5], [4.54, 4.54, 4.54]))
    (note,) = compare(path, solvers=["a", "b"]).notes
    assert "the medians 2.85 s and 4.54 s, whereas 1.07x is the geometric mean" in note


@pytest.mark.parametrize(("measure", "column"), [("work", "work"), ("memory", "peak_mb")])
def test_work_and_memory_get_verdicts_by_the_folder_s_measure(here, measure, column):
    old = folder(here / "old", [row(repeat=i, **{column: 20}) for i in range(2)], measure=measure)
    new = folder(here / "new", [row(repeat=i, **{column: 22}) for i in range(2)])
    (verdict, _) = compare(old, new).verdicts
    assert (verdict.low, verdict.high) == pytest.approx((1.1, 1.1)) and verdict.verdict == "slower"
    assert str(verdict).endswith(f"the {measure} on 1 instance: worse")


def test_a_repeat_without_any_answer_is_not_said_to_differ(run, here):
    run("bench", EXAMPLES / "small.dc", "--solver", "two-sat", "--out", "a")
    assert (
        "were not all reproduced; see: fishburn compare a b" in run("bench", "a", "--out", "b")[1]
    )
