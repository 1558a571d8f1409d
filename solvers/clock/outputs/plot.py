"""A picture of a schedule: slack before and after, and the registers at each shift."""

from collections import Counter
from typing import TYPE_CHECKING

import numpy as np

from ...formats.files import picture_format
from ...formats.io.decoding import PathLike
from ...formats.io.output import replacing
from ...model.errors import InputError
from ...model.numbers.exact import Number, show
from ..model.circuit import Circuit, pairs_of
from ..model.schedule import Schedule, files_of, still_failing
from ..opensta.design import Design
from ..opensta.sign_off import slacks_before_and_after

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_BEFORE, _AFTER = "#D55E00", "#0072B2"  # the colours of zero skew and of the schedule

# The endpoints' slacks, as `[[setup, hold] at zero skew, [setup, hold] with the schedule]`.
Slacks = list[list[list[float]]]


def plot_schedule(circuit: Circuit | Design, schedule: Schedule, path: PathLike) -> None:
    """Draw the slacks with and without a schedule, and how many registers have each shift.

    The picture has three panels: the endpoints' setup slacks, their hold slacks, and the shifts.
    The slacks do not have the margin subtracted. For a design, OpenSTA is run again to get them.

    Args:
        circuit: The `Circuit` or `Design` that was scheduled.
        schedule: The answer that a `schedule_` function gave for it. All slacks, those of zero skew
            too, are taken at this answer's period.
        path: The picture to write, whose name ends in `.png`, `.svg` or `.pdf`.

    Raises:
        InputError: The answer has no schedule, a `Design` is given with the schedule of a
            `Circuit`, or the picture cannot be written.

    >>> import os
    >>> from fishburn.solvers.clock import schedule_shifts
    >>> circuit = Circuit([("a", "b", 2, 7)])
    >>> plot_schedule(circuit, schedule_shifts(circuit, [0, 1]), "skew.svg")
    >>> os.path.exists("skew.svg")
    True
    """
    from matplotlib import style

    kind = picture_format(path)
    files = files_of(schedule)
    if schedule.schedule is None or schedule.period is None:
        raise InputError(f"there is no schedule to draw: the status is {schedule.status}")
    if not isinstance(circuit, Design):
        timed = _slacks(circuit, schedule.period, dict(schedule.schedule))
    elif files.sdc is None:
        raise InputError("a Design was given, but the schedule was made for a Circuit")
    else:
        timed = slacks_before_and_after(circuit, schedule)
    # Use the default style, since the user's matplotlibrc may ask for LaTeX.
    with style.context("default"), replacing(path) as file:
        _figure(timed, schedule, schedule.period).savefig(file, format=kind, dpi=130)


def _slacks(circuit: Circuit, period: Number, shifts: dict[str, Number]) -> Slacks:
    pairs = pairs_of(circuit)
    shift = np.array([float(shifts[name]) for name in pairs.names])
    setup = float(period) - (pairs.longest / pairs.scale).astype(float)
    hold = (pairs.shortest / pairs.scale).astype(float)
    if pairs.absent is not None:
        hold[pairs.absent[:, 0]] = setup[pairs.absent[:, 1]] = np.inf

    def worst(slack: np.ndarray) -> list[float]:
        least = np.full(len(shift), np.inf)
        np.minimum.at(least, pairs.capture, slack)
        return least[np.isfinite(least)].tolist()

    return [
        [worst(setup + skew), worst(hold - skew)]
        for skew in (0, shift[pairs.capture] - shift[pairs.launch])
    ]


def _figure(timed: Slacks, schedule: Schedule, period: Number) -> "Figure":
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator

    unit = f" {schedule.unit}" if schedule.unit else ""
    zero = schedule.zero_skew_period
    measured_in = f"({schedule.unit or 'time units'})"
    figure = Figure(figsize=(12, 4), layout="constrained")
    if schedule.violations:
        outcome = f"with best effort, {still_failing(schedule)}"
    elif zero is None:
        outcome = "zero skew meets no period"
    else:
        outcome = f"zero skew needs {show(zero)}{unit}"
    figure.suptitle(f"Period {show(period)}{unit}; {outcome}")
    *panels, counts = figure.subplots(1, 3)
    for axes, title, before, after in zip(panels, ("Setup", "Hold"), *timed, strict=True):
        axes.axhline(0, color="black", linewidth=0.8)
        for name, each, colour, width in (
            ("scheduled", after, _AFTER, 2.5),
            ("zero skew", before, _BEFORE, 1.5),
        ):
            label = f"{name}: worst {min(each):z.3f}{unit}" if each else f"{name}: no checks"
            axes.stairs(
                sorted(each) or [np.nan], baseline=None, color=colour, linewidth=width, label=label
            )
        axes.set(
            title=f"{title} slack at that period",
            xlabel="endpoints, worst first",
            ylabel=f"slack {measured_in}",
        )
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.17), frameon=False)
    used = Counter((schedule.schedule or {}).values())
    shifts = sorted({*used, *schedule.shifts})
    if len(shifts) <= 8:
        counts.bar_label(
            counts.bar([show(s) for s in shifts], [used[s] for s in shifts], color=_AFTER)
        )
        counts.margins(y=0.1)
    else:
        counts.hist([*map(float, used.elements())], bins=30, color=_AFTER)
    title = f"{schedule.moved:,} of {used.total():,} registers moved"
    counts.set(title=title, xlabel=f"shift {measured_in}", ylabel="registers")
    counts.yaxis.set_major_locator(MaxNLocator(integer=True))
    return figure
