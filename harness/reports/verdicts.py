"""Deciding whether a solver has become slower over all its instances, given the noise.

The ratio of new time to old is averaged over the instances as a logarithm. It is corrected by the
*calibration*, a fixed job that is timed beside each run to measure the machine's speed.
"""

import math
from statistics import fmean, variance
from typing import NamedTuple

from ...solvers.model.errors import counted
from .estimates import margin, margin_of_mean, ratio_within
from .number_text import ratio_text
from .outcomes import Outcome

# A solver is "slower" if the whole confidence interval of its ratio lies above TOLERATED. A
# slow-down by the factor SOUGHT is ruled out if the whole interval lies below that factor.
# benchmarks/comparing.py measures how often the constants of this module miss a slow-down, and how
# often they raise a false alarm.
TOLERATED, SOUGHT = 1.05, 1.3
_ENOUGH_INSTANCES = 3  # with this many, the scatter among the instances shows the noise
# Two campaigns differ in ways that no repeat shows, such as where a process lies in memory. These
# margins, on the logarithm of the ratio, allow for that. With too few instances the margin is
# larger, since their scatter then shows neither those differences nor the calibration's noise.
_BETWEEN_CAMPAIGNS, _BETWEEN_SMALL_CAMPAIGNS = 0.04, 0.15
# A slower machine does not slow all code equally, so the calibration is trusted only up to a factor
# of 1.25. Beyond that the interval widens, until it also covers the uncorrected ratio.
_TRUSTED = math.log(1.25)


class Trend(NamedTuple):
    slower: bool
    text: str


def trend_of(pairs: list[tuple[Outcome, Outcome]]) -> Trend:
    """Judge one solver's change in speed from the old and the new outcome of each instance."""
    if not pairs:
        return Trend(False, "no instance was solved both times")
    enough = len(pairs) >= _ENOUGH_INSTANCES
    # `machines`, `machine` and `changes` are logarithms of a new time divided by an old time.
    machines = [math.log(machine_ratio(*pair)) for pair in pairs]
    changes = [
        _change(old.times, new.times, by_best=enough) - machine
        for (old, new), machine in zip(pairs, machines, strict=True)
    ]
    machine = fmean(machines)
    between_campaigns = _BETWEEN_CAMPAIGNS if enough else _BETWEEN_SMALL_CAMPAIGNS
    ratio = ratio_within(fmean(changes), math.hypot(_margin(pairs, changes), between_campaigns))
    # Widen the interval towards the uncorrected ratio, by twice the part of the correction that is
    # not trusted, and at most by the whole correction.
    widening = math.exp(min(max(2 * (abs(machine) - _TRUSTED), 0), abs(machine)))
    if machine > 0:
        ratio = ratio._replace(high=ratio.high * widening)
    else:
        ratio = ratio._replace(low=ratio.low / widening)

    if ratio.low > TOLERATED:
        verdict = "slower"
    elif ratio.high < 1 / TOLERATED:
        verdict = "faster"
    else:
        verdict = "no clear change" if ratio.high < SOUGHT else "too noisy to tell"
    text = f"{ratio_text(ratio)} the time on {counted(len(pairs), 'instance')}"
    if abs(machine) > 0.02:
        text += f", corrected for a machine that takes {math.exp(machine):.2f}x as long"
    return Trend(verdict == "slower", f"{text}: {verdict}")


def machine_ratio(old: Outcome, new: Outcome) -> float:
    """Return the new calibration time divided by the old, or 1 if either is missing."""
    before, after = ([run.calibration_s for run in o.runs if run.calibration_s] for o in (old, new))
    return math.exp(_change(before, after, by_best=True)) if before and after else 1


def _change(old: list[float], new: list[float], by_best: bool) -> float:
    """Return the logarithm of the new time divided by the old.

    Each side's time is the geometric mean of its repeats or, with `by_best`, its best repeat. Noise
    only adds time, so the best repeat is the steadiest. But the best of ten tends to be lower than
    the best of three. So with three repeats against ten, the ten count as the average, over every
    choice of three of them, of the best of the three.
    """
    drawn = min(len(old), len(new)) if by_best else 1

    def mean_best(times: list[float]) -> float:
        # A time's weight is the share of all choices of `drawn` repeats in which it is the best.
        draws = math.comb(len(times), drawn)
        weights = [math.comb(len(times) - 1 - i, drawn - 1) / draws for i in range(len(times))]
        return fmean(map(math.log, sorted(times)), weights)

    return mean_best(new) - mean_best(old)


def _margin(pairs: list[tuple[Outcome, Outcome]], changes: list[float]) -> float:
    """Return half the width of the 95% interval for the mean of `changes`.

    It comes from the scatter among the instances or, with too few instances, among the repeats. It
    is infinite for a single instance without repeats.
    """
    repeats = [[*map(math.log, outcome.times)] for pair in pairs for outcome in pair]
    if len(pairs) < _ENOUGH_INSTANCES and min(map(len, repeats)) > 1:
        error = math.sqrt(sum(variance(each) / len(each) for each in repeats)) / len(pairs)
        return margin(error, sum(len(each) - 1 for each in repeats))
    return margin_of_mean(changes) if len(pairs) > 1 else math.inf
