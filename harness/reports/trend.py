"""Whether a solver has become slower over all its instances, as far as the noise lets one tell."""

import math
from statistics import fmean, variance
from typing import NamedTuple

from ...solvers.model.errors import counted
from .estimates import margin, margin_of_mean, ratio_within
from .number_text import ratio_text
from .outcomes import Outcome

# A slow-down counts if the whole interval lies above the first, and is ruled out if it lies under
# the second. benchmarks/comparing.py measures what these and the two below catch and miss.
TOLERATED, SOUGHT = 1.05, 1.3
_ENOUGH = 3  # instances, for their scatter to show the noise
# Two campaigns differ in ways that no repeat shows, such as where a process lies in memory.
# With too few instances their scatter shows none of it, nor the noise of the calibration.
_BETWEEN_CAMPAIGNS, _BETWEEN_SMALL_CAMPAIGNS = 0.04, 0.15
# Code feels a slower machine in different degrees, so calibration is trusted only this far.
# Beyond it the interval widens, until it holds the ratio without the calibration too.
_TRUSTED = math.log(1.25)


class Trend(NamedTuple):
    slower: bool
    text: str


def trend_of(pairs: list[tuple[Outcome, Outcome]]) -> Trend:
    """`pairs` are the old and the new outcome of each instance."""
    if not pairs:
        return Trend(False, "no instance was solved both times")
    machines = [math.log(machine_ratio(*pair)) for pair in pairs]
    changes = [
        _change(old.times, new.times, len(pairs) >= _ENOUGH) - machine
        for (old, new), machine in zip(pairs, machines, strict=True)
    ]
    machine = fmean(machines)
    unseen = _BETWEEN_CAMPAIGNS if len(pairs) >= _ENOUGH else _BETWEEN_SMALL_CAMPAIGNS
    ratio = ratio_within(fmean(changes), math.hypot(_margin(pairs, changes), unseen))
    doubt = math.exp(min(max(2 * (abs(machine) - _TRUSTED), 0), abs(machine)))
    ratio = (
        ratio._replace(high=ratio.high * doubt)
        if machine > 0
        else ratio._replace(low=ratio.low / doubt)
    )

    if ratio.low > TOLERATED:
        verdict = "slower"
    elif ratio.high < 1 / TOLERATED:
        verdict = "faster"
    else:
        verdict = "no clear change" if ratio.high < SOUGHT else "too noisy to tell"
    text = f"{ratio_text(ratio)} the time on {counted(len(pairs), 'instance')}"
    if abs(machine) > 0.02:
        text += f", allowing for a machine at {math.exp(machine):.2f}x"
    return Trend(verdict == "slower", f"{text}: {verdict}")


def machine_ratio(old: Outcome, new: Outcome) -> float:
    """The time of the calibration beside the new runs, over that beside the old ones."""
    before, after = ([run.calibration_s for run in o.runs if run.calibration_s] for o in (old, new))
    return math.exp(_change(before, after, by_best=True)) if before and after else 1


def _change(old: list[float], new: list[float], by_best: bool) -> float:
    """Return the logarithm of the new time over the old, from the best repeats or from their mean.

    Noise only adds, so the best repeat is the steadiest. But the best of many is lower than the
    best of few, so both sides get the mean best of as many repeats as the smaller side has.
    """
    drawn = min(len(old), len(new)) if by_best else 1

    def mean_best(times: list[float]) -> float:
        # The weight of a time is the number of draws in which it is the best.
        draws = math.comb(len(times), drawn)
        weights = [math.comb(len(times) - 1 - i, drawn - 1) / draws for i in range(len(times))]
        return fmean(map(math.log, sorted(times)), weights)

    return mean_best(new) - mean_best(old)


def _margin(pairs: list[tuple[Outcome, Outcome]], changes: list[float]) -> float:
    """From the scatter of the instances, or where they are too few, from that of the repeats."""
    repeats = [[*map(math.log, outcome.times)] for pair in pairs for outcome in pair]
    if len(pairs) < _ENOUGH and min(map(len, repeats)) > 1:
        error = math.sqrt(sum(variance(each) / len(each) for each in repeats)) / len(pairs)
        return margin(error, sum(len(each) - 1 for each in repeats))
    return margin_of_mean(changes) if pairs[1:] else math.inf
