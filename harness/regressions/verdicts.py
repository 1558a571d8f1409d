"""Deciding whether a solver has become slower on a set of instances, given the noise.

A *sample* is the logarithm of one run's new time divided by its old time. The samples are averaged
within each instance, and then over the instances. benchmarks/gating.py measures how often a gate's
rules miss a slow-down, and how often they raise a false alarm.
"""

import math
from dataclasses import dataclass, field
from statistics import fmean

import numpy as np

from ...solvers.model.errors import counted
from ..reports.estimates import Estimate, margin, ratio_within
from ..reports.measures import WORK, Measure
from ..reports.number_text import ratio_text
from ..reports.outcomes import Outcome

Pair = tuple[Outcome, Outcome]  # the old and the new outcome on one instance

SLOWER, FASTER, UNCHANGED, TOO_NOISY = "slower", "faster", "no clear change", "too noisy to tell"
FIRST_REPEATS = 3  # a gate first looks after this many repeats, and then after each doubling

# "No clear change" must rule out a slow-down that exceeds the threshold by this share of the time.
_RULED_OUT = 0.25
# Runs that are made at different times differ in ways that no repeat shows, such as where a process
# lies in memory. These margins allow for that: one for the whole campaign, and one that is
# independent from instance to instance.
_CAMPAIGN_MARGIN, _INSTANCE_MARGIN = 0.04, 0.15
# A verdict's text mentions a machine that changed by a larger factor, or that changed the verdict.
_MACHINE_MENTIONED = 1.1


@dataclass(frozen=True)
class TimeVerdict:
    """How a solver's time changed on one series, or on all of them. `str` gives a line of text.

    Attributes:
        solver: The label of the solver's new version.
        series: The name of the series, or None for all the instances.
        ratio: The new time divided by the old, or None if no instance was solved both times.
        low: The lower end of the ratio's interval, or None if there are too few runs for one.
        high: The upper end of that interval, or None.
        verdict: "slower", "faster", "no clear change" or "too noisy to tell".
        words: The verdict as it is printed. It also tells of a change that is within the threshold.
    """

    solver: str
    series: str | None
    ratio: float | None = None
    low: float | None = None
    high: float | None = None
    verdict: str = TOO_NOISY
    words: str = field(default=TOO_NOISY, kw_only=True)
    _text: str = field(default="no instance was solved both times", repr=False)

    def __str__(self) -> str:
        place = "" if self.series is None else f" on {self.series}"
        return f"{self.solver}{place}: {self._text}"


@dataclass(frozen=True)
class Rules:
    """How the times of one comparison are judged."""

    threshold: float  # the least change that counts, as a share of the time: 0.05 for 5%
    in_turns: bool  # whether the old and the new runs took turns, and so met the same machine
    verdicts: int  # how many verdicts the comparison gives; each is a chance of a false alarm
    # A gate must rule out a slow-down of twice the threshold. It takes more work as only a note,
    # and much more memory as a regression.
    is_gate: bool = False
    seeks_speed_ups: bool = False  # whether "no clear change" must rule out as large a speed-up too

    def judge(self, solver: str, series: str | None, pairs: list[Pair]) -> TimeVerdict:
        """Return the verdict on some instances, each of which both versions have solved.

        A slower machine does not slow all code equally. So the times are read twice: as they were
        measured, and corrected by the calibration. If the two readings differ, the verdict is "too
        noisy to tell", unless each of them rules out a regression.
        """
        if not pairs:
            return TimeVerdict(solver, series)
        ratio, machine = self._ratio(pairs), self.machine_ratio(pairs)
        corrected = Estimate(*(each / machine for each in ratio))
        readings = {self._word(ratio), self._word(corrected)}
        if len(readings) == 1:
            (word,) = readings
        else:
            word = UNCHANGED if readings == {FASTER, UNCHANGED} else TOO_NOISY
        measure = pairs[0][1].measure
        text = f"{ratio_text(ratio)} the {measure.noun} on {counted(len(pairs), 'instance')}"
        if len(readings) > 1 or max(machine, 1 / machine) > _MACHINE_MENTIONED:
            text += f", on a machine that took {machine:.2f}x as long"
        low, high = (ratio.low, ratio.high) if ratio.bounded else (None, None)
        words = self._in_words(word, ratio, corrected, measure)
        return TimeVerdict(
            solver, series, ratio.value, low, high, word, f"{text}: {words}", words=words
        )

    def _in_words(self, word: str, ratio: Estimate, corrected: Estimate, measure: Measure) -> str:
        """Return a verdict's words, which must not deny a change that the interval shows."""
        worse, better = (SLOWER, FASTER) if measure.is_time else ("worse", "better")
        if word != UNCHANGED:
            return {SLOWER: worse, FASTER: better}.get(word, word)
        if ratio.low <= 1 <= ratio.high:
            return word
        direction = worse if ratio.low > 1 else better
        if corrected.low <= 1 <= corrected.high or (corrected.low > 1) != (ratio.low > 1):
            return f"{direction}, but perhaps only because of the machine"
        return f"{direction}, but not clearly by more than {100 * self.threshold:g}%"

    def _ratio(self, pairs: list[Pair]) -> Estimate:
        """Return the new time divided by the old, with its interval."""
        samples = [_samples(old.costs, new.costs) for old, new in pairs]
        measure = pairs[0][1].measure
        is_exact = measure == WORK and not any(side.work_varies for pair in pairs for side in pair)
        noise = 0 if is_exact else self._noise(samples)
        if measure.is_time and not self.in_turns:
            noise = math.hypot(noise, _CAMPAIGN_MARGIN, _INSTANCE_MARGIN / math.sqrt(len(pairs)))
        return ratio_within(fmean(map(fmean, samples)), noise)

    def machine_ratio(self, pairs: list[Pair]) -> float:
        """Return the calibration job's new time divided by its old, or 1 if that does not apply."""
        jobs = [(old.calibrations, new.calibrations) for old, new in pairs]
        changes = [fmean(_samples(old, new)) for old, new in jobs if old and new]
        return math.exp(fmean(changes)) if changes and not self.in_turns else 1

    def _word(self, ratio: Estimate) -> str:
        tolerated = 1 + self.threshold
        if ratio.low > tolerated:
            return SLOWER
        if ratio.high < 1 / tolerated:
            return FASTER
        ruled_out = tolerated + (self.threshold if self.is_gate else _RULED_OUT)
        if self.seeks_speed_ups and ratio.low < 1 / ruled_out:
            return TOO_NOISY
        return UNCHANGED if ratio.high <= ruled_out else TOO_NOISY

    def _noise(self, samples: list[list[float]]) -> float:
        """Return half the width of the interval for the mean, from each instance's samples.

        The repeats of runs that took turns show all the noise. Otherwise a disturbance may have
        lasted through an instance's repeats, so the scatter among the instances counts too. If some
        instance has no second repeat, that scatter is the only sign of its noise.
        """
        if min(map(len, samples)) < 2:
            groups = [[fmean(instance) for instance in samples]]
        elif self.in_turns:
            groups = samples
        else:
            groups = [[sample for instance in samples for sample in instance]]
        intervals = self.verdicts * self._allowance_for_looks(max(map(len, samples)))
        return margin(groups, intervals) if len(groups[0]) > 1 else math.inf

    def _allowance_for_looks(self, repeats: int) -> int:
        """Return the number by which to divide the chance of an error, after so many repeats.

        Each look is another chance of an error. The looks of a gate get the shares 1/2, 1/6, 1/12
        and so on, which add up to 1 however long it goes on.
        """
        look = 1 + max(math.ceil(math.log2(repeats / FIRST_REPEATS)), 0)
        return look * (look + 1) if self.is_gate else 1


def _samples(old: list[float], new: list[float]) -> list[float]:
    """Return the samples of one instance, from its old and its new times in the order of repeats.

    If one side has more repeats, they are averaged in as many groups as the other side has repeats.
    """
    count = min(len(old), len(new))
    old_groups = np.array_split(np.log(old), count)
    new_groups = np.array_split(np.log(new), count)
    return [float(b.mean() - a.mean()) for a, b in zip(old_groups, new_groups, strict=True)]
