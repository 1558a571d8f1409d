"""The plots: time and work against size, the cactus plot and the performance profile."""

import io
import warnings
from pathlib import Path
from typing import Any

import matplotlib.style
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator

from ...solvers.formats.io.output import replacing
from .series import MEASURES, Series
from .summary import Summary

# Okabe and Ito's colours, which readers with colour blindness can tell apart.
_COLOURS = "#0072B2 #E69F00 #009E73 #D55E00 #CC79A7 #56B4E9 #000000 #999999 #882255 #999933"
_MARKERS = "os^Dv<>P*"
_STYLE: Any = {
    "text.parse_math": False,  # a user's name is text
    "svg.fonttype": "none",
    "svg.hashsalt": "fishburn",
    "pdf.fonttype": 42,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "grid.color": "#e6e6e6",
    "font.size": 9,
}
_MOST_PANELS = 24


def draw_figures(summary: Summary, folder: Path) -> list[tuple[Any, ...]]:
    """Save the figures for papers, and return each one's title, caption and SVG for the page."""
    if not any(o.solved for by in summary.tasks.values() for o in by.values()):
        return []
    # From the defaults, since a matplotlibrc may ask for LaTeX, or for fonts that are not there.
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figures = {}
        for measure in MEASURES:
            measured = (s for s in summary.series if any(s.points(x, measure) for x in s.by_solver))
            growing = [series for series in measured if len(series.sizes) > 1]
            caption = "Both axes are logarithmic. A bar spans the seeds, or one seed's repeats."
            if measure == "time":
                caption += " A cross marks a run that hit the limit on time or memory."
            if growing[_MOST_PANELS:]:
                caption += f" The first {_MOST_PANELS} series are shown."
            if growing:
                figure = _scaling(summary, growing[:_MOST_PANELS], measure)
                figures[f"scaling-{measure}"] = f"{measure.title()} against size", caption, figure
        for name, title, kind in (
            ("cactus", "Instances solved within a time", "cactus plot"),
            ("profile", "Instances solved within a factor of the fastest", "performance profile"),
        ):
            figure = _solved_within(summary, relative=name == "profile")
            figures[name] = title, f"This is a {kind}. Higher is better.", figure
        return [(*text, _save(figure, folder / name)) for name, (*text, figure) in figures.items()]


def _save(figure: Figure, stem: Path) -> bytes:
    svg = io.BytesIO()
    figure.savefig(svg, format="svg", metadata={"Date": None, "Creator": None})
    figure.set_layout_engine("none")  # the layout is done, and costs more than the drawing
    with replacing(stem.with_suffix(".pdf")) as file:
        figure.savefig(file, format="pdf", metadata={"CreationDate": None})
    with replacing(stem.with_suffix(".png")) as file:
        figure.savefig(file, format="png", dpi=130)
    return svg.getvalue()


def _look(summary: Summary, solver: str) -> dict[str, Any]:
    i = summary.solvers.index(solver)
    return {
        "color": _COLOURS.split()[i % 10],
        "marker": _MARKERS[i % len(_MARKERS)],
        "markersize": 3.5,
    }


def _legend(figure: Figure, summary: Summary, solvers: list[str], **placing: Any) -> None:
    handles = [Line2D([], [], **_look(summary, solver)) for solver in solvers]
    # The space keeps a name that starts with an underscore from being hidden.
    figure.legend(handles, [f" {solver[-40:]}" for solver in solvers], frameon=False, **placing)


def _logarithmic(*axes: Any) -> None:
    for axis in axes:
        axis.axes.set(**{f"{axis.axis_name}scale": "log"})
        axis.set_major_formatter(lambda value, _: f"{value:,.9f}".rstrip("0").rstrip("."))
        low, high = axis.get_view_interval()
        axis.set_major_locator(LogLocator(subs=(1,) if high > 30 * low else (1, 2, 5), numticks=6))
        axis.set_minor_locator(NullLocator())


def _solved_within(summary: Summary, relative: bool) -> Figure:
    """Count the instances solved within a time, or within a factor of the fastest solver's."""
    costs: dict[str, list[float]] = {solver: [] for solver in summary.solvers}
    for by in summary.tasks.values():
        times = {solver: outcome.time for solver, outcome in by.items() if outcome.solved}
        for solver, time in times.items():
            costs[solver].append(time / min(times.values()) if relative else time)
    every = [cost for each in costs.values() for cost in each]
    figure = Figure(figsize=(7.5, 4), layout="constrained")
    axes = figure.subplots()
    for solver, each in costs.items():
        x, y = [min(every), *sorted(each), 2 * max(every)], [*range(len(each) + 1), len(each)]
        axes.step(x, y, where="post", markevery=0.08, **_look(summary, solver))
    axes.set_xlabel("factor of the fastest solver's time" if relative else "seconds")
    axes.set_ylabel(f"instances solved, of {len(summary.tasks)}")
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    _logarithmic(axes.xaxis)
    _legend(figure, summary, summary.solvers, loc="outside right center")
    return figure


def _scaling(summary: Summary, shown: list[Series], measure: str) -> Figure:
    columns = min(len(shown), 3)
    rows = -(-len(shown) // columns)
    figure = Figure(figsize=(max(3.7 * columns, 6), 2.7 * rows + 0.7), layout="constrained")
    for i, series in enumerate(shown, 1):
        _panel(figure.add_subplot(rows, columns, i), summary, series, measure)
    solvers = [x for x in summary.solvers if any(s.points(x, measure) for s in shown)]
    _legend(figure, summary, solvers, loc="outside upper center", ncols=max(3 * columns, 4))
    return figure


def _panel(axes: Any, summary: Summary, series: Series, measure: str) -> None:
    for solver, sizes in series.by_solver.items():
        look = _look(summary, solver)
        if points := series.points(solver, measure).values():
            x, y, spreads, _ = zip(*points, strict=True)
            axes.plot(x, y, **look)
            axes.vlines(x, [*map(min, spreads)], [*map(max, spreads)], color=look["color"])
        for size, seeds in sizes.items() if measure == "time" else ():
            for outcome in (o for o in seeds if o.state in ("timeout", "memout")):
                # Each solver's cross has its own size, so that none hides another.
                width = 3 + 1.5 * (len(summary.solvers) - summary.solvers.index(solver))
                cross = look | {"marker": "x", "markersize": width, "zorder": 99 - width}
                axes.plot(size, outcome.row.timeout_s, **cross)
    axes.set(xlabel=series.axis, ylabel="seconds" if measure == "time" else "constraint visits")
    axes.set_title(series.name[-50:], fontsize=9)
    _logarithmic(axes.xaxis, axes.yaxis)
