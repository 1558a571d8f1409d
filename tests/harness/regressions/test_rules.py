"""Each rule and constant of a comparison, from both sides, on made-up rows."""

import math
from dataclasses import replace
from itertools import count, product

import numpy as np
import pytest
from made_up import folder, row
from scipy import stats

from fishburn.harness import compare
from fishburn.harness.regressions.verdicts import Rules
from fishburn.harness.regressions.versions import Versions
from fishburn.harness.reports.summary import Summary
from fishburn.solvers import InputError

ONE = {"series": "s", "axis": "n"}  # puts rows into one series


def repeats(*times, instance="a", **columns):
    return [row(instance, total_s=t, repeat=i, **columns) for i, t in enumerate(times)]


def steady(seconds, instances=4, **columns):
    """Instances of one series, each with three equal repeats."""
    names = (f"i{i}" for i in range(instances))
    return [x for name in names for x in repeats(*[seconds] * 3, instance=name, **ONE | columns)]


@pytest.fixture
def made(here):
    """Write rows into a new folder. The records are equal, so that they bring no note."""
    numbers = count()
    return lambda rows, **record: folder(here / str(next(numbers)), rows, **{"runs": 0} | record)


@pytest.fixture
def apart(made):
    """Compare two lists of rows as two folders."""
    return lambda old, new, **options: compare(made(old), made(new), **options)


@pytest.fixture
def in_turns(made):
    """Compare two lists of rows as two solvers that took turns."""

    def in_turns(old, new, **options):
        rows = [replace(x, solver="old") for x in old] + [replace(x, solver="new") for x in new]
        rows.sort(key=lambda each: (each.instance, each.repeat))
        return compare(made(rows), solvers=["old", "new"], **options)

    return in_turns


@pytest.mark.parametrize("measure", ["wall", "cpu"])
@pytest.mark.parametrize(
    ("old_times", "excused"),
    [
        ([6.7], True),
        ([6.6], False),
        ([0.01, 0.01, 7, 0.01, 0.01], False),
        ([9.9, 9.9, 6, 6, 6], False),
        ([0.01, 9.9], False),
        ([0.01, 7, 7, 7, 7], True),
    ],
)
def test_a_time_out_is_excused_only_if_the_old_median_was_near_the_limit(
    apart, old_times, excused, measure
):
    old = repeats(*old_times, cpu_s=0.001 if excused else 9.9)  # which the limit is not about
    found = apart(old, repeats(*[None] * len(old)), measure=measure)
    (line,) = found.notes if excused else found.regressions
    assert "lost: timeout" in line and line.endswith("near the limit") == excused
    assert bool(found.regressions) != excused


# On 36 steady instances the interval reaches 4.8% to each side of the ratio.
READINGS = {"faster": 0.85, "no clear change": 1, "slower": 1.2}


@pytest.mark.parametrize(("measured", "corrected"), list(product(READINGS, repeat=2)))
def test_two_readings_leave_a_doubt_only_if_one_allows_a_regression(apart, measured, corrected):
    machine = READINGS[measured] / READINGS[corrected]
    new = steady(READINGS[measured], 36, calibration_s=machine)
    found = apart(steady(1, 36, calibration_s=1), new)
    expected = "too noisy to tell" if "slower" in (measured, corrected) else "no clear change"
    expected = measured if measured == corrected else expected
    assert found.verdicts[0].verdict == expected
    assert bool(found.doubts) == (expected == "too noisy to tell")
    assert bool(found.regressions) == (expected == "slower")


@pytest.mark.parametrize(("measured", "corrected"), [(0.5, 1), (1, 0.5), (0.7, 1), (1, 0.7)])
def test_a_reading_that_is_too_noisy_stays_a_doubt(apart, measured, corrected):
    old = repeats(1, 1, 1, calibration_s=1)
    new = repeats(0.9 * measured, measured, 1.1 * measured, calibration_s=measured / corrected)
    assert apart(old, new).verdicts[0].verdict == "too noisy to tell"


@pytest.mark.parametrize(
    ("factor", "machine", "mentioned"),
    [(2, 1.09, False), (2, 1.11, True), (2, 0.92, False), (2, 0.9, True), (0.88, 0.95, True)],
)
def test_the_machine_is_mentioned_if_it_changed_much_or_decided(apart, factor, machine, mentioned):
    found = apart(steady(1, 36, calibration_s=1), steady(factor, 36, calibration_s=machine))
    assert (f"on a machine that took {machine:.2f}x as long" in found.overall[0]) == mentioned


USUAL_LIMITS = {"timeout_s": 10.0, "memory_mb": 8192, "threads": 1}


@pytest.mark.parametrize(
    ("limit", "said"),
    [
        ({"memory_mb": 50}, "the memory limit was 8,192 MB and is 50 MB"),
        ({"memory_mb": 2000000}, "the memory limit was 8,192 MB and is 2,000,000 MB"),
        ({"timeout_s": 2.5}, "the time limit was 10 s and is 2.5 s"),
        ({"threads": 4}, "the number of threads was 1 and is 4"),
    ],
)
def test_limits_that_differ_are_named_once_and_beside_each_loss(apart, in_turns, limit, said):
    old = [row(name, **USUAL_LIMITS) for name in "abc"]
    new = [row(name, **USUAL_LIMITS | limit) for name in "ab"]
    assert f"fast: {said}" in apart(old, new).notes
    new.append(row("c", total_s=None, status="memout", **USUAL_LIMITS | limit))
    for found, solver in [(apart(old, new), "fast"), (in_turns(old, new), "new")]:
        assert found.notes == [f"{solver}: {said}"]
        assert found.regressions == [f"c, {solver}: lost: memout, was solved in 1.00 s; {said}"]


def test_a_limit_is_named_with_the_solvers_for_which_it_is_known_to_differ(apart):
    old = [row(solver=x, threads=n) for x, n in zip("abcde", [1, 1, 2, None, 1], strict=True)]
    new = [row(solver=x, threads=n) for x, n in zip("abcde", [2, 2, 2, 2, None], strict=True)]
    assert apart(old, new).notes == ["a and b: the number of threads was 1 and is 2"]


@pytest.mark.parametrize("side", [0, 1])
def test_one_unknown_processor_time_is_refused_and_never_left_out(run, made, side):
    sides = [steady(1), steady(1)]
    sides[side][7] = replace(sides[side][7], cpu_s=None)
    folders = [*map(made, sides)]
    for words in (["compare", *folders], ["report", folders[side]]):
        code, out, errors = run(*words, "--measure", "cpu")
        assert code == 2 and not out
        assert f"{folders[side]}: the runs of fast have no processor time" in errors
        assert "on i2;" in errors and "use the measure wall" in errors
        assert run(*words)[0] == 0


def test_a_wrong_answer_needs_no_processor_time_to_be_a_regression(apart):
    new = [row(cpu_s=None), row(repeat=1, check="wrong", cpu_s=None, cause="x is too low")]
    found = apart([row()], new, measure="cpu")
    assert found.regressions == ["a, fast: wrong, was solved: x is too low"]


@pytest.mark.parametrize(
    ("state", "is_regression"),
    [
        ("timeout", True),
        ("memout", True),
        ("unknown", True),
        ("unsupported", True),
        ("skipped", False),
    ],
)
def test_any_missing_answer_in_any_repeat_is_a_loss_unless_it_was_skipped(
    apart, state, is_regression
):
    found = apart(repeats(1, 1), [row(), row(total_s=None, repeat=1, status=state)])
    line = f"a, fast: lost: {state}, was solved in 1.00 s"
    assert (found.regressions, found.notes) == (([line], []) if is_regression else ([], [line]))


@pytest.mark.parametrize("state", ["memout", "unknown", "unsupported"])
def test_being_near_the_time_limit_excuses_only_a_time_out(apart, state):
    assert apart([row(total_s=9.9)], [row(total_s=None, status=state)]).regressions


@pytest.mark.parametrize(("old_limit", "new_limit", "lost"), [(10, 60, True), (60, 10, False)])
def test_it_is_the_new_limit_that_the_old_time_must_be_near(apart, old_limit, new_limit, lost):
    found = apart(repeats(9, timeout_s=old_limit), repeats(None, timeout_s=new_limit))
    assert bool(found.regressions) == lost


TIMEOUT, WRONG = {"total_s": None}, {"check": "wrong", "cause": "why"}
CRASH = {"total_s": None, "status": "error", "message": "why"}
INFEASIBLE = {"status": "infeasible"}


@pytest.mark.parametrize(
    ("old", "new", "regression", "note"),
    [
        ({}, {}, None, None),
        ({}, None, "lost: it is not in the new run", None),
        (TIMEOUT, None, None, "lost: it is not in the new run"),
        (None, {}, None, "new"),
        (None, TIMEOUT, None, "new"),
        (None, WRONG, "wrong, was not run: why", None),
        (None, CRASH, "error, was not run: why", None),
        ({}, CRASH, "error, was solved: why", None),
        (WRONG, WRONG, "wrong, was wrong: why", None),
        (TIMEOUT, CRASH, "error, was timeout: why", None),
        (TIMEOUT, TIMEOUT, None, None),
        (TIMEOUT, TIMEOUT | {"status": "memout"}, None, "memout, was timeout"),
        (CRASH, {}, None, "solved, was error"),
        ({}, {"check": "unchecked"}, "lost: unknown, was solved in 1.00 s", None),
        ({}, INFEASIBLE, "verdict changed from feasible to infeasible", None),
        (INFEASIBLE, {}, "verdict changed from infeasible to feasible", None),
        ({}, {"digest": "e", "work": 9, "total_s": 9}, "different content", None),
        (TIMEOUT, {"digest": "e"}, "different content", None),
        ({"digest": ""}, {}, None, None),
        ({}, {"digest": ""}, None, None),
        ({"work": 10**9}, {"work": 10**9 + 1}, "from 1,000,000,000 to 1,000,000,001", None),
        ({"work": 0}, {}, "work changed from 0 to 5", None),
        ({}, {"work": 0}, None, "work changed from 5 to 0"),
        ({}, {"work": None}, None, "no longer counts its work"),
        ({"work": None}, {}, None, None),
        ({"work": None}, {"work": None}, None, None),
    ],
)
def test_each_change_on_one_instance_is_a_regression_or_a_note(apart, old, new, regression, note):
    """None stands for a folder without the instance."""
    sides = [[row("b")] if each is None else [row("b"), row(**each)] for each in (old, new)]
    found = apart(*sides)
    for lines, ending in [(found.regressions, regression), (found.notes, note)]:
        assert [line.endswith(ending or "\n") for line in lines] == ([True] if ending else [])
    assert found.compared == (1 if None in (old, new) else 2)


def test_each_goal_is_compared_with_itself(apart):
    old = [row(), row(goal="least", work=9)]
    found = apart(old, [row(goal="least", work=10), row()])
    assert found.regressions == ["a (least), fast: work changed from 9 to 10"]


@pytest.mark.parametrize("side", [0, 1])
@pytest.mark.parametrize("sign", [{"work": 6}, {"work_varies": 1}])
def test_work_that_varies_in_either_version_is_compared_on_no_instance(apart, side, sign):
    sides = [[row(), row("b")], [row(), row("b", work=9)]]
    sides[side].append(row(repeat=1, **sign))
    found = apart(*sides)
    assert not found.regressions
    assert found.notes == ["fast: its work varies from call to call, and is not compared"]


def about_a(lines):
    return [line for line in lines if line.startswith("a, ")]


@pytest.mark.parametrize(
    ("fast", "slow", "threshold", "counts"),
    [
        # With three repeats, the slow side must take twice as long, and 5 ms longer.
        ([1, 1, 1], [2.01] * 3, 5, True),
        ([1, 1, 1], [2] * 3, 5, False),
        ([0.001] * 3, [0.0061] * 3, 5, True),
        ([0.001] * 3, [0.0059] * 3, 5, False),
        # With fewer on either side, that is 2.5 times and 30 ms.
        ([1, 1], [2.51] * 3, 5, True),
        ([1, 1], [2.49] * 3, 5, False),
        ([1, 1, 1], [2.49] * 2, 5, False),
        ([0.001] * 2, [0.0311] * 2, 5, True),
        ([0.001] * 2, [0.0309] * 2, 5, False),
        # The two repeats that lie closest to each other decide.
        ([1, 2, 1], [9, 4.01, 9], 5, True),
        ([1, 2, 1], [9, 3.99, 9], 5, False),
        ([0.001, 0.002, 0.001], [1, 0.0069, 1], 5, False),
        ([1, 1, 1], [4.01] * 3, 300, True),
        ([1, 1, 1], [3.99] * 3, 300, False),
    ],
)
def test_how_far_a_single_instance_must_change(apart, fast, slow, threshold, counts):
    worse = apart(repeats(*fast), repeats(*slow), threshold=threshold)
    assert ["times slower" in line for line in about_a(worse.regressions)] == [True] * counts
    assert not about_a(worse.notes)
    better = apart(repeats(*slow), repeats(*fast), threshold=threshold)
    assert ["times faster" in line for line in about_a(better.notes)] == [True] * counts
    assert not better.regressions


def test_a_single_instance_s_change_is_told_by_its_medians(apart):
    slow, fast = repeats(9, 6, 5), repeats(1, 1.5, 2.4)
    assert apart(fast, slow).regressions[0] == "a, fast: 4.0 times slower: 1.50 s to 6.00 s"
    assert apart(slow, fast).notes == ["a, fast: 4.0 times faster: 6.00 s to 1.50 s"]


@pytest.mark.parametrize(("machine", "excused"), [(0.5, False), (1.49, False), (1.51, True)])
def test_a_slower_machine_excuses_a_single_instance_only_if_the_runs_were_apart(
    apart, in_turns, machine, excused
):
    old, new = repeats(1, 1, 1, calibration_s=1), repeats(3, 3, 3, calibration_s=machine)
    found = apart(old, new)
    assert bool(about_a(found.regressions)) != excused
    assert ["the machine was slower too" in line for line in found.notes] == [True] * excused
    assert about_a(in_turns(old, new).regressions)
    assert apart(new, old).notes == ["a, fast: 3.0 times faster: 3.00 s to 1.00 s"]


@pytest.mark.parametrize(("measure", "verdict"), [("wall", "too noisy to tell"), ("cpu", "slower")])
def test_the_calibration_is_read_by_the_same_measure(apart, measure, verdict):
    old = steady(1, calibration_s=1, calibration_cpu_s=1)
    new = steady(1.5, calibration_s=1.5, calibration_cpu_s=1)
    assert apart(old, new, measure=measure).verdicts[0].verdict == verdict


@pytest.mark.parametrize(
    ("factor", "options", "verdict"),
    [
        (1.051, {}, "slower"),
        (1.049, {}, "no clear change"),
        (1 / 1.049, {}, "no clear change"),
        (1 / 1.051, {}, "faster"),
        (1.51, {"threshold": 50}, "slower"),
        (1.49, {"threshold": 50}, "no clear change"),
        (1 / 1.49, {"threshold": 50}, "no clear change"),
        (1 / 1.51, {"threshold": 50}, "faster"),
        (1.001, {"threshold": 0}, "slower"),
        (1, {"threshold": 0}, "no clear change"),
    ],
)
def test_slower_and_faster_both_need_the_threshold(in_turns, factor, options, verdict):
    found = in_turns(steady(1), steady(factor), **options)
    assert [each.verdict for each in found.verdicts] == [verdict] * 2
    # An only series has the same verdict as the whole, and is not listed again.
    assert found.regressions == found.overall * (verdict == "slower") and not found.doubts


@pytest.mark.parametrize(
    ("low", "high", "threshold", "verdict"),
    [
        (0.9, 1.299, 5, "no clear change"),
        (0.9, 1.301, 5, "too noisy to tell"),
        (0.9, 1.749, 50, "no clear change"),
        (0.9, 1.751, 50, "too noisy to tell"),
        (1.049, 1.29, 5, "no clear change"),
        (1.049, 1.9, 5, "too noisy to tell"),
        (1.051, 1.9, 5, "slower"),
        (0.5, 0.953, 5, "no clear change"),
        (0.5, 0.952, 5, "faster"),
    ],
)
def test_the_ends_of_the_interval_decide_the_verdict(in_turns, low, high, threshold, verdict):
    # Three times that lie this factor apart give the wanted interval.
    step = (high / low) ** (math.sqrt(3) / 2 / stats.t.isf(0.025, 2))
    middle = math.sqrt(low * high)
    new = repeats(middle / step, middle, middle * step)
    found = in_turns(repeats(1, 1, 1), new, threshold=threshold)
    whole = found.verdicts[0]
    assert [whole.low, whole.high] == pytest.approx([low, high], rel=1e-4)
    assert whole.verdict == verdict
    assert found.doubts == found.overall * (verdict == "too noisy to tell")


def test_each_instance_weighs_the_same_in_the_ratio(in_turns):
    old = repeats(1, 1, **ONE) + repeats(*[0.001] * 6, instance="b", **ONE)
    new = repeats(2, 8, **ONE) + repeats(*[0.001] * 6, instance="b", **ONE)
    assert in_turns(old, new).verdicts[0].ratio == pytest.approx(2)


def test_further_repeats_of_one_version_are_averaged_in_their_order(apart):
    old, new = repeats(1, 2), repeats(1, 4, 2, 8)
    for found, ratio in [(apart(old, new), 2), (apart(new, old), 0.5)]:
        assert found.verdicts[0].ratio == pytest.approx(ratio)
        assert found.verdicts[0].high == pytest.approx(ratio * math.exp(math.hypot(0.04, 0.15)))


@pytest.mark.parametrize(
    ("series", "new_versions", "verdicts"), [(1, 1, 1), (2, 1, 3), (5, 1, 6), (1, 2, 2), (2, 3, 9)]
)
def test_the_intervals_allow_for_every_verdict_that_can_differ(
    made, series, new_versions, verdicts
):
    times, labels = [1.0, 1.1, 1.3], [f"new{i}" for i in range(new_versions)]
    rows = [
        row(f"i{i}", solver, 1 if solver == "old" else times[repeat], repeat=repeat)
        for i, repeat, solver in product(range(series), range(3), ["old", *labels])
    ]
    last = compare(made(rows), solvers=["old", *labels]).verdicts[-1]
    expected = stats.ttest_1samp(np.log(times), 0).confidence_interval(1 - 0.05 / verdicts)
    assert np.log([last.low, last.high]) == pytest.approx(expected)


def by_size(*at_each_size):
    """One series, with the given repeats at the sizes 1, 2 and so on."""
    sizes = enumerate(at_each_size, 1)
    return [x for n, times in sizes for x in repeats(*times, instance=f"n{n}", size=n, **ONE)]


@pytest.mark.parametrize(("low", "named"), [(1.051, ["new on s at n = 1"]), (1.049, [])])
def test_single_sizes_are_judged_with_an_allowance_for_their_number(in_turns, low, named):
    # The whole, two series and three sizes make six verdicts. A lone size is not judged again.
    middle = low * 1.02 ** (stats.t.isf(0.025 / 6, 2) / math.sqrt(3))
    new = by_size([middle / 1.02, middle, middle * 1.02], [0.9] * 3, [0.9] * 3)
    found = in_turns(by_size(*[[1] * 3] * 3) + repeats(1, 1, 1), new + repeats(1, 1, 1))
    assert [line.partition(":")[0] for line in found.regressions] == named


def test_single_sizes_are_not_judged_apart_or_in_a_series_that_is_slower(apart, in_turns):
    old = by_size([1] * 3, [1] * 3)
    assert not apart(old, by_size([1.9] * 3, [0.55] * 3)).regressions
    assert len(in_turns(old, by_size([1.9] * 3, [0.55] * 3)).regressions) == 1
    found = in_turns(old, by_size([1.9] * 3, [1.9] * 3))
    assert found.regressions == found.overall


def test_one_folder_may_give_an_instance_to_one_version_only(in_turns):
    found = in_turns([*steady(1), row("x")], [*steady(1), row("y")])
    assert found.notes == ["x, new: was not run", "y, new: new"]
    assert not found.regressions and not found.doubts and found.compared == 4


@pytest.mark.parametrize(
    ("old", "new", "doubt"),
    [
        ("timeout", "memout", True),
        ("memout", "skipped", True),
        ("unknown", "timeout", True),
        ("unsupported", "unsupported", False),
    ],
)
def test_a_series_without_answers_is_a_doubt_only_if_a_limit_was_hit(in_turns, old, new, doubt):
    found = in_turns(*([*steady(1), row(total_s=None, status=state)] for state in (old, new)))
    assert found.doubts == ["new on a: no instance was solved both times"] * doubt


@pytest.mark.parametrize(("seconds", "doubts"), [(1, []), (None, ["other: gave no answer"])])
def test_a_solver_that_only_the_new_folder_has_needs_an_answer(apart, seconds, doubts):
    found = apart(steady(1), [*steady(1), row("a", "other", seconds), row("b", "other", None)])
    assert found.doubts == doubts and not found.regressions and len(found.overall) == 1


def test_a_cure_must_cover_the_same_instances(in_turns):
    found = in_turns([row(total_s=None), row("b", total_s=None)], [row()])
    assert found.doubts == ["new: no instance was solved both times"]


@pytest.mark.parametrize("side", [0, 1])
def test_either_unfinished_folder_is_a_doubt(made, side):
    folders = [made(steady(1), runs=12 + (i == side)) for i in range(2)]
    assert compare(*folders).doubts == [f"{folders[side]}: Unfinished: 12 of 13 runs are done."]


def test_another_machine_and_a_missing_calibration_are_noted(made):
    old, new = made(steady(1), cores=2), made(steady(1, calibration_s=1), cores=8)
    machine, calibration = compare(old, new).notes
    assert machine == "cores was 2 and is 8" and "earlier release" in calibration


def test_two_folders_are_compared_only_for_the_chosen_solvers(apart):
    old, new = [row(), row(solver="other")], [row(), row(solver="other", work=6)]
    assert not apart(old, new, solvers="fast").regressions
    assert apart(old, new, solvers="other").regressions


def test_a_folder_without_runs_is_refused_as_old_and_a_loss_as_new(apart):
    with pytest.raises(InputError, match="has no runs to compare with"):
        apart([], [row()])
    found = apart([row()], [])
    assert found.regressions and found.doubts == ["fast: gave no answer"]


def test_the_command_s_threshold_is_five_percent(run, made):
    for factor, code in [(1.049, 0), (1.051, 1)]:
        rows = [
            row(solver=x, total_s=t, repeat=i) for i in (0, 1) for x, t in [("a", 1), ("b", factor)]
        ]
        assert run("compare", made(rows), "--solver", "a", "--solver", "b", "--strict")[0] == code


def test_a_regression_outranks_a_doubt_and_the_last_lines_count_both(run, made):
    code, out, _ = run("compare", made([row()]), made([row(work=6)]), "--strict")
    assert code == 1 and out.splitlines()[-2:] == [
        "Some times are too noisy to tell; try both versions in one campaign.",
        "1 result compared; regressions: 1; doubts: 1",
    ]


@pytest.mark.parametrize(
    ("name", "seconds", "is_judged"),
    [("a.so:solve", 0.02, True), ("program:./a", 0.02, False), ("program:./a", 1, True)],
)
def test_a_gate_judges_memory_only_where_it_was_not_missed(here, name, seconds, is_judged):
    rows = [row("a", label, seconds, peak_mb=size) for label, size in (("old", 0), ("new", 50))]
    summary = Summary(folder(here / "a", rows, arguments={"new": ["--solver", name]}))
    _, changes = Versions(summary, "old", summary, "new").judge(Rules(0.1, True, 1, is_gate=True))
    assert any("more memory" in each.text for each in changes) == is_judged
