"""Each rule and constant of a comparison, from both sides, on made-up rows."""

from dataclasses import replace
from itertools import count, product

import pytest
from made_up import folder, row

from fishburn.harness import compare

ONE = {"series": "s", "axis": "n"}  # puts rows into one series


def repeats(*times, instance="a", **columns):
    return [row(instance, total_s=t, repeat=i, **columns) for i, t in enumerate(times)]


def steady(seconds, instances=4, **columns):
    """Instances of one series, each with three equal repeats."""
    names = (f"i{i}" for i in range(instances))
    return [x for name in names for x in repeats(*[seconds] * 3, instance=name, **ONE | columns)]


@pytest.fixture
def made(here):
    """Write rows into a new folder."""
    numbers = count()
    return lambda rows, **record: folder(here / str(next(numbers)), rows, **record)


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
