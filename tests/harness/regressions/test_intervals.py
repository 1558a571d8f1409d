"""Each interval that we print, against the textbook's and against simulated campaigns."""

import math
from itertools import product
from types import SimpleNamespace

import numpy as np
import pytest
from made_up import series
from scipy import stats

from fishburn.harness.regressions.verdicts import Rules
from fishburn.harness.reports.estimates import exponent, margin
from fishburn.harness.reports.measures import WALL
from fishburn.harness.reports.outcomes import outcomes
from fishburn.harness.reports.ratios import average
from fishburn.harness.reports.series import series_of

TRIALS = 400
TRUE_RATIO = 1.5


def verdict_on(logarithms, in_turns=True, verdicts=1):
    """The verdict on instances whose repeats have these logarithms of new time over old time."""

    def outcome(times):
        return SimpleNamespace(costs=times, calibrations=[], measure=WALL)

    pairs = [(outcome(np.ones(len(each))), outcome(np.exp(each))) for each in logarithms]
    return Rules(0.05, in_turns, verdicts).judge("new", None, pairs)


def share_missed(estimate, truth=TRUE_RATIO):
    """How often an interval misses. `estimate` makes one from a source of random numbers."""
    draw = np.random.default_rng(0)
    found = [estimate(draw) for _ in range(TRIALS)]
    return np.mean([not each.low <= truth <= each.high for each in found])


def test_two_groups_get_the_interval_of_welch_s_test():
    quiet, noisy = [0.1, 0.12, 0.11, 0.13, 0.1], [0.5, -0.3, 0.9]
    low, high = stats.ttest_ind(quiet, noisy, equal_var=False).confidence_interval()
    # That interval is for a difference of two means, which has twice the error of their mean.
    assert margin([quiet, noisy]) == pytest.approx((high - low) / 4)


def test_steady_instances_add_no_degrees_of_freedom_to_a_noisy_one():
    noisy = [0.5, -0.3, 0.9]
    found = verdict_on([noisy] + [[0, 0, 0]] * 11)
    expected = np.exp(np.array(stats.ttest_1samp(noisy, 0).confidence_interval()) / 12)
    assert [found.low, found.high] == pytest.approx(expected)


@pytest.mark.parametrize("samples", [[[0.1], [0.3], [0.2]], [[0.1], [0.2, 0.4], [0, 0.1, 0.5]]])
def test_with_a_single_repeat_each_instance_is_one_sample(samples):
    found = verdict_on(samples, verdicts=5)
    expected = np.exp(stats.ttest_1samp([0.1, 0.3, 0.2], 0).confidence_interval(0.99))
    assert [found.low, found.high] == pytest.approx(expected)


def test_runs_apart_add_the_two_margins_to_the_scatter_of_all_the_samples():
    samples = [[0.1, 0.12], [0.3, 0.31], [0.2, 0.17], [0.2, 0.2]]
    low, high = stats.ttest_1samp(np.ravel(samples), 0).confidence_interval()
    found = verdict_on(samples, in_turns=False)
    expected = math.hypot((high - low) / 2, 0.04, 0.15 / 2)
    assert np.log([found.low, found.high]) == pytest.approx([0.2 - expected, 0.2 + expected])


@pytest.mark.parametrize(
    ("repeats", "noisiest", "in_turns", "least"),
    [
        ([3] * 12, 1, True, 0.02),
        ([3] * 12, 100, True, 0.02),
        ([5] * 3, 10, True, 0.02),
        ([1] * 6, 1, True, 0.02),
        ([1, 1, 1, 1, 9, 9], 1, True, 0.02),
        ([3] * 6, 1, False, 0.01),
        ([3] * 6, 30, False, 0),
    ],
)
def test_a_verdict_s_interval_misses_about_once_in_twenty(repeats, noisiest, in_turns, least):
    """The first instance has `noisiest` times the others' noise. Runs apart also drift."""
    noises = [0.02 * noisiest] + [0.02] * (len(repeats) - 1)

    def estimate(draw):
        centres = np.full(len(repeats), math.log(TRUE_RATIO))
        if not in_turns:
            centres += draw.normal(0, 0.04 / 1.96) + draw.normal(0, 0.15 / 1.96, len(repeats))
        return verdict_on(map(draw.normal, centres, noises, repeats), in_turns)

    assert least <= share_missed(estimate) <= 0.08


@pytest.mark.parametrize(("seeds", "repeats"), [(3, 1), (2, 1), (1, 5)])
def test_a_table_s_ratio_misses_about_once_in_twenty_however_the_series_differ(seeds, repeats):
    def estimate(draw):
        rows = []
        for factor, seed, repeat in product([0.01, 1, 10, 10], range(seeds), range(repeats)):
            luck = draw.lognormal(0, 0.1)  # the sizes of one seed or repeat share it
            name = f"series {len(rows) // (4 * seeds * repeats)}"
            for solver, time in (("a", 1), ("b", TRUE_RATIO * factor * luck)):
                rows += series(name, solver, {10: time, 20: time}, seed, repeat=repeat)
        return average(series_of(outcomes(rows, WALL, strict=True)), [("b", "a")]).ratio

    assert 0.01 <= share_missed(estimate) <= 0.09


def test_an_exponent_misses_about_once_in_twenty():
    sizes = np.array([10, 20, 40, 80])

    def estimate(draw):
        return exponent(sizes, sizes**2 * draw.lognormal(0, [0.4, 0.2, 0.1, 0.05], (3, 4)))

    assert 0.02 <= share_missed(estimate, truth=2) <= 0.08


@pytest.mark.parametrize(("true_ratio", "mistake"), [(1.1, "slower"), (1.2, "no clear change")])
def test_a_gate_that_looks_again_and_again_keeps_its_chance_of_a_mistake(true_ratio, mistake):
    """Each ratio lies on a border, where one verdict may be given wrongly in 2.5% of the gates."""
    rules = Rules(0.1, True, 1, is_gate=True)
    draw = np.random.default_rng(0)

    def decision():
        costs = true_ratio * np.exp(draw.normal(0, 1, 96))
        for repeats in (3, 6, 12, 24, 48, 96):
            sides = (np.ones(repeats), costs[:repeats])
            pair = [SimpleNamespace(costs=x, calibrations=[], measure=WALL) for x in sides]
            if (verdict := rules.judge("new", None, [pair]).verdict) != "too noisy to tell":
                break
        return verdict

    assert np.mean([decision() == mistake for _ in range(TRIALS)]) <= 0.035
