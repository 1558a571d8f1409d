"""A picture of a schedule: slack before and after, and the registers at each shift."""

from collections import Counter

import numpy as np

from ..formats.files import picture_format
from ..formats.text.decoding import PathLike
from ..formats.text.output import replacing
from ..model.errors import InputError
from ..model.numbers import show
from .circuit import Circuit, pairs_of
from .schedule import Schedule

_BEFORE, _AFTER = "#D55E00", "#0072B2"


def plot_schedule(circuit: Circuit, schedule: Schedule, path: PathLike) -> None:
    """Draw each register's worst setup and hold slack at the schedule's period, with and without
    the shifts, and how many registers take each shift."""
    from matplotlib import style

    with style.context("default"):  # a matplotlibrc may ask for LaTeX, which may not be there
        _draw(circuit, schedule, path)


def _draw(circuit: Circuit, schedule: Schedule, path: PathLike) -> None:
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator

    kind, pairs = picture_format(path), pairs_of(circuit)
    if schedule.schedule is None or schedule.period is None:
        raise InputError(f"there is no schedule to draw: the status is {schedule.status}")
    shift = np.array([float(schedule.schedule[name]) for name in pairs.names])
    skew = shift[pairs.capture] - shift[pairs.launch]
    setup = float(schedule.period) - (pairs.longest / pairs.scale).astype(float)
    hold = (pairs.shortest / pairs.scale).astype(float)

    def worst(slack: np.ndarray) -> np.ndarray:
        least = np.full(len(shift), np.inf)
        np.minimum.at(least, pairs.capture, slack)
        return np.sort(least[np.isfinite(least)])

    figure = Figure(figsize=(12, 3.9), layout="constrained")
    figure.suptitle(f"Period {show(schedule.period)}")
    *panels, counts = figure.subplots(1, 3)
    slacks = {"Setup": (setup, setup + skew), "Hold": (hold, hold - skew)}
    for axes, (title, (before, after)) in zip(panels, slacks.items(), strict=True):
        axes.axhline(0, color="black", linewidth=0.8)
        axes.stairs(worst(after), baseline=None, color=_AFTER, linewidth=2.5, label="scheduled")
        axes.stairs(worst(before), baseline=None, color=_BEFORE, linewidth=1.5, label="zero skew")
        axes.set(title=f"{title} slack", xlabel="capturing registers, worst first", ylabel="slack")
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
        axes.legend(frameon=False)
    used = Counter(schedule.schedule.values())
    shifts = sorted({*used, *schedule.shifts})
    if len(shifts) <= 12:
        bars = counts.bar([show(s) for s in shifts], [used[s] for s in shifts], color=_AFTER)
        counts.bar_label(bars)
        counts.margins(y=0.1)
    else:
        counts.hist(shift, bins=30, color=_AFTER)
    counts.set(title="Registers per shift", xlabel="shift", ylabel="registers")
    counts.yaxis.set_major_locator(MaxNLocator(integer=True))
    with replacing(path) as file:
        figure.savefig(file, format=kind, dpi=130)
