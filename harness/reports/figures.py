"""The plots: costs against size and over commits, the cactus plot and the performance profile."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FixedLocator, LogLocator, MaxNLocator, NullLocator

from ...solvers import registry
from ...solvers.formats.io.output import make_folder, replacing
from ..isolation.limits import AT_A_LIMIT
from ..store.history import UNBUILT, WRONG, Step, short
from .measures import WORK, Measure, measure_named
from .series import Series
from .summary import Summary

# Okabe and Ito's colours, which readers with colour blindness can tell apart, and five more.
_COLOURS = "#0072B2 #E69F00 #009E73 #D55E00 #CC79A7 #56B4E9 #000000 #999999 #882255 #999933"
_COLOURS += " #332288 #44AA99 #8C510A"
_FIRST_FREE = (3, 11, 12)  # the places of the colours that are kept for users' solvers
_OUR_PLACES = dict(zip(registry.SOLVERS, (0, 1, 2, 4, 5, 6, 7, 8, 9, 10), strict=False))
_MARKERS = "os^Dv<>P*"
_STYLE: Any = {
    "text.parse_math": False,  # a $ in the name of a solver or a series is not mathematics
    "svg.fonttype": "none",
    "svg.hashsalt": "fishburn",  # the same data give the same file
    "pdf.fonttype": 42,  # TrueType
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "grid.color": "#e6e6e6",
    "font.size": 9,
    "xtick.labelsize": 8,  # or 100,000 and 1,000,000 would touch
}
_MOST_PANELS = 24  # a figure of a cost against size has a panel for each series, up to this
# The ticks stand at the measured sizes if those lie at least this share of the axis apart.
_LEAST_TICK_GAP = 0.17
_FEWEST_TICKS = 3
_LETTERS_AN_INCH, _HANDLE = 14, 9  # in a legend; its line and gaps take as much as 9 letters
_MOST_COMMIT_LABELS = 50
_CHANGE_STYLES: dict[str, Any] = {
    "slower": {"marker": "^", "color": "#D55E00", "markersize": 8},
    "faster": {"marker": "v", "color": "#009E73", "markersize": 8},
    WRONG: {"marker": "X", "color": "#000000", "markersize": 8},
    "lost": {"marker": "D", "color": "#CC79A7"},
    UNBUILT: {"marker": "s", "color": "#999999"},
}
_ABOVE = 1.6  # the line of a proved slope starts this factor above the first point, to stay visible


def draw_figures(summary: Summary, folder: Path) -> list[tuple[Any, ...]]:
    """Save each figure as PDF and PNG, and return its title, caption and SVG for the HTML page."""
    if not any(o.costs for by_solver in summary.tasks.values() for o in by_solver.values()):
        return []
    with _our_style():
        figures = {}
        for measure in dict.fromkeys([WORK] * bool(summary.theorem) + summary.measures):
            growing = [x for x in summary.series if len(x.sizes) > 1 and x.has(measure)]
            caption = (
                "Both axes are logarithmic. Each point is a median. Its bar runs from the lowest "
                "to the highest result among the seeds or, with only one seed, among the repeats."
            )
            if measure.is_time:
                caption += " A cross at the time limit marks a run that ran out of time or memory."
            curves = (summary.bounds.curve(s, solver) for s in growing for solver in s.by_solver)
            if measure == WORK and any(curves):
                caption += " A dashed line has the slope of the solver's proved bound."
            if growing:
                figure = _scaling(summary, _most_telling(growing, measure), measure)
                if len(growing) > _MOST_PANELS:
                    part = f"The {_MOST_PANELS} of {len(growing)} series"
                    part += " on which the solvers differ most"
                    figure.supxlabel(part, fontsize=9)
                    caption += f" {part} are shown."
                title = f"{measure.noun.title()} against size"
                figures[f"scaling-{measure.noun}"] = title, caption, figure
        noun = summary.measure.noun
        figures["cactus"] = (
            f"Instances solved within a {'time' if noun == 'time' else f'limit on {noun}'}",
            "This cactus plot shows how many instances each solver solves if it is allowed the "
            f"given {noun} for each instance. Higher is better.",
            _solved_within(summary, relative=False),
        )
        figures["profile"] = (
            "Instances solved within a factor of the best",
            "This performance profile shows how many instances each solver solves within the "
            f"given factor of the best solver's {noun} on the same instance. Higher is better.",
            _solved_within(summary, relative=True),
        )
        return [(*text, _save(figure, folder / name)) for name, (*text, figure) in figures.items()]


def draw_history(steps: list[Step], folder: Path) -> list[tuple[Any, ...]]:
    """Save the figure of each series over the commits, and return it as `draw_figures` does."""
    first = next((step for step in steps if step.code), None)
    if first is None:
        return []
    measure, names = measure_named(first.measure), list(first.costs)[:_MOST_PANELS]
    with _our_style():
        figure = Figure(figsize=(9, 1.3 * len(names) + 1.3), layout="constrained")
        panels = figure.subplots(len(names), sharex=True, squeeze=False)[:, 0]
        for axes, name in zip(panels, names, strict=True):
            _history_panel(axes, steps, name)
            axes.yaxis.set_major_formatter(lambda cost, _: measure.text(cost) if cost else "0")
        places = range(0, len(steps), -(-len(steps) // _MOST_COMMIT_LABELS))
        panels[-1].set_xticks(places, [short(steps[i].commit) for i in places], rotation=90)
        figure.supylabel(measure.name, fontsize=9)
        marks = [Line2D([], [], linestyle="", **style) for style in _CHANGE_STYLES.values()]
        figure.legend(marks, _CHANGE_STYLES, frameon=False, loc="outside upper center", ncols=5)
        make_folder(folder)
        svg = _save(figure, folder / "history")
    caption = (
        "A mark shows each commit that changed a series. It stands on the axis if there is no cost."
    )
    return [("Each series over the commits", caption, svg)]


def _history_panel(axes: Any, steps: list[Step], series: str) -> None:
    costs = [step.costs.get(series, UNBUILT) for step in steps]
    heights = [np.nan if isinstance(cost, str) else cost for cost in costs]
    known = np.flatnonzero(~np.isnan(heights))
    axes.plot(known, np.take(heights, known), ":", color=_COLOURS.split()[0])  # across the gaps
    axes.plot(heights, color=_COLOURS.split()[0], marker="o", markersize=3)
    for place, step in enumerate(steps):
        words = {each.verdict for each in step.changes if each.series in (series, None)}
        for word in _CHANGE_STYLES.keys() & {*words, costs[place]}:
            height = np.nan_to_num(heights[place])
            axes.plot(place, height, clip_on=False, zorder=3, **_CHANGE_STYLES[word])
    axes.set_title(series[-80:], fontsize=9, loc="left")
    axes.set_ylim(0, 1.15 * np.nan_to_num(heights).max() or 1)


@contextmanager
def _our_style() -> Iterator[None]:
    """Start from the default style, since a user's matplotlibrc may need LaTeX or missing fonts."""
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def _save(figure: Figure, stem: Path) -> bytes:
    """Write a figure as PDF and PNG, and return it as SVG."""
    svg = io.BytesIO()
    figure.savefig(svg, format="svg", metadata={"Date": None, "Creator": None})
    figure.set_layout_engine("none")  # keep this layout; redoing it costs more than drawing
    with replacing(stem.with_suffix(".pdf")) as file:
        figure.savefig(file, format="pdf", metadata={"CreationDate": None})
    with replacing(stem.with_suffix(".png")) as file:
        figure.savefig(file, format="png", dpi=130)
    return svg.getvalue()


def _line_style(summary: Summary, solver: str) -> dict[str, Any]:
    """Return the style of a solver, which is the same in every report of its folder.

    Each of our solvers has a place among the colours, so it looks the same in other folders too.
    """
    colours = _COLOURS.split()
    taken = {_OUR_PLACES[x] for x in summary.all_solvers if x in _OUR_PLACES}
    free = [i for i in dict.fromkeys([*_FIRST_FREE, *range(len(colours))]) if i not in taken]
    others = [x for x in summary.all_solvers if x not in _OUR_PLACES]
    if solver in _OUR_PLACES:
        i = _OUR_PLACES[solver]
    else:
        lap, turn = divmod(others.index(solver), len(free))
        i = free[turn] + lap * len(colours)
    return {
        "color": colours[i % len(colours)],
        "marker": _MARKERS[i % len(_MARKERS)],
        "markersize": 3.5,
        "label": solver,
    }


def _legend(figure: Figure, summary: Summary, solvers: list[str], **placing: Any) -> None:
    handles = [Line2D([], [], **_line_style(summary, solver)) for solver in solvers]
    # Matplotlib hides a label that starts with an underscore, so each label starts with a space.
    labels = [f" {solver[-40:]}" for solver in solvers]
    if any(line.get_linestyle() == "--" for axes in figure.axes for line in axes.lines):
        handles.append(Line2D([], [], linestyle="--", color="grey", linewidth=0.9))
        labels.append(" slope of the proved bound")
    figure.legend(handles, labels, frameon=False, **placing)


def _logarithmic(*axes: Any) -> None:
    """Make the axes logarithmic, with plain numbers such as 0.01 and 1,000 at the ticks."""
    for axis in axes:
        axis.axes.set(**{f"{axis.axis_name}scale": "log"})
        axis.set_major_formatter(lambda value, _: f"{value:,.9f}".rstrip("0").rstrip("."))
        low, high = axis.get_view_interval()
        # The first of these that puts enough ticks into view is used.
        for locator in (
            LogLocator(numticks=6),
            LogLocator(subs=(1, 2, 5), numticks=9),
            MaxNLocator(4),
        ):
            axis.set_major_locator(locator)
            if sum(low <= tick <= high for tick in locator()) >= _FEWEST_TICKS:
                break
        axis.set_minor_locator(NullLocator())


def _solved_within(summary: Summary, relative: bool) -> Figure:
    """Plot the instances solved within a cost or, if `relative`, within a factor of the best."""
    costs: dict[str, list[float]] = {x: [] for x in summary.solvers if x not in summary.uncounted}
    for by_solver in summary.tasks.values():
        known = {solver: outcome.cost for solver, outcome in by_solver.items() if outcome.costs}
        for solver, cost in known.items():
            costs[solver].append(cost / min(known.values()) if relative else cost)
    every = [cost for each in costs.values() for cost in each]
    legend_inches = (min(max(map(len, costs)), 40) + _HANDLE) / _LETTERS_AN_INCH
    figure = Figure(
        figsize=(3.5 + legend_inches, max(2.8, 0.22 * len(costs))), layout="constrained"
    )
    axes = figure.subplots()
    for solver, each in costs.items():
        x = [min(every), *sorted(each), 2 * max(every)]
        y = [*range(len(each) + 1), len(each)]
        axes.step(x, y, where="post", markevery=0.08, **_line_style(summary, solver))
    factor = f"factor of the best solver's {summary.measure.noun}"
    axes.set_xlabel(factor if relative else _axis_label(summary.measure))
    axes.set_ylabel(f"instances solved, of {len(summary.tasks)}")
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    _logarithmic(axes.xaxis)
    _legend(figure, summary, list(costs), loc="outside right center")
    return figure


def _most_telling(every: list[Series], measure: Measure) -> list[Series]:
    """Return the series that fit into a figure, preferring those where the solvers differ most."""

    def gap(place: int) -> float:
        series = every[place]
        if series.is_unfinished:
            return np.inf
        points = [series.points(x, measure).get(series.sizes[-1]) for x in series.by_solver]
        costs = [point.value for point in points if point] or [1]
        return max(costs) / min(costs)

    places = sorted(range(len(every)), key=gap, reverse=True)[:_MOST_PANELS]
    return [every[place] for place in sorted(places)]


def _scaling(summary: Summary, shown: list[Series], measure: Measure) -> Figure:
    """Plot a cost against size, with one panel for each series."""
    columns = min(len(shown), 3)
    rows = -(-len(shown) // columns)
    figure = Figure(figsize=(max(3.7 * columns, 4.4), 2.7 * rows + 0.7), layout="constrained")
    for i, series in enumerate(shown, 1):
        _panel(figure.add_subplot(rows, columns, i), summary, series, measure)
    drawn = {line.get_label() for axes in figure.axes for line in axes.lines}
    solvers = [solver for solver in summary.solvers if solver in drawn]
    fitting = int(_LETTERS_AN_INCH * figure.get_figwidth() / (max(map(len, solvers)) + _HANDLE))
    _legend(figure, summary, solvers, loc="outside upper center", ncols=max(fitting, 1))
    return figure


def _panel(axes: Any, summary: Summary, series: Series, measure: Measure) -> None:
    for solver in series.by_solver:
        style = _line_style(summary, solver)
        if points := series.points(solver, measure).values():
            x, y, spreads, *_ = zip(*points, strict=True)
            axes.plot(x, y, **style)
            axes.vlines(x, [*map(min, spreads)], [*map(max, spreads)], color=style["color"])
            if measure == WORK and (bound := summary.bounds.curve(series, solver)):
                first = min(bound)
                scale = _ABOVE * y[x.index(first)] / bound[first]
                heights = [scale * value for value in bound.values()]
                axes.plot(list(bound), heights, "--", color=style["color"], linewidth=0.9)
        if measure.is_time:
            _mark_limits(axes, summary, series, solver)
    axes.set_xlabel(series.axis)
    axes.set_ylabel(_axis_label(measure))
    axes.set_title(series.name[-50:], fontsize=9)
    _logarithmic(axes.xaxis, axes.yaxis)
    gaps = np.diff(np.log(np.maximum(series.sizes, 1)))
    if gaps.min() >= _LEAST_TICK_GAP * gaps.sum():
        axes.xaxis.set_major_locator(FixedLocator(series.sizes))


def _mark_limits(axes: Any, summary: Summary, series: Series, solver: str) -> None:
    """Draw a cross at the time limit for each run that ran out of time or memory."""
    # Each solver's cross has its own size, and the smaller lies on top, so that none is hidden.
    width = 3 + 1.5 * (len(summary.solvers) - summary.solvers.index(solver))
    cross = _line_style(summary, solver) | {"marker": "x", "markersize": width}
    for size, seeds in series.by_solver[solver].items():
        for outcome in seeds:
            if outcome.state in AT_A_LIMIT:
                axes.plot(size, outcome.row.timeout_s, zorder=99 - width, **cross)


def _axis_label(measure: Measure) -> str:
    return f"{measure.name} in {'seconds' if measure.is_time else measure.unit}"
