"""The cactus plot, the performance profile and the scaling plots."""

import io
import warnings
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib.style
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator

from ...solvers.internals import make_folder, replacing
from .summary import MEASURES, Series, Summary, points, slope

# Okabe and Ito's colours, which readers with colour blindness can tell apart.
_COLOURS = ["#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9", "#000000", "#999999"]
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


class Picture(NamedTuple):
    title: str
    caption: str
    svg: bytes


def draw_figures(summary: Summary, folder: Path) -> list[Picture]:
    """Save the figures for papers, and return them for the page."""
    if not any(o.solved for by in summary.tasks.values() for o in by.values()):
        return []
    make_folder(folder)
    # From the defaults, since a matplotlibrc may ask for LaTeX, or for fonts that are not there.
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figures = {
            "cactus": (
                "Cactus plot",
                "Each solver's times in ascending order. Lower and longer is better.",
                _cactus(summary),
            ),
            "profile": (
                "Performance profile",
                "The share of all instances that a solver solves within a factor of the fastest.",
                _profile(summary),
            ),
        }
        for name in MEASURES if summary.series else ():
            shown = f" The first {_MOST_PANELS} series are shown." * (
                len(summary.series) > _MOST_PANELS
            )
            crosses = " A cross marks a run that hit a limit." * (name == "time")
            caption = f"The numbers are the fitted slopes.{crosses}{shown}"
            figures[f"scaling-{name}"] = (f"Scaling of {name}", caption, _scaling(summary, name))
        return [
            Picture(*figure[:2], _save(figure[2], folder / name))
            for name, figure in figures.items()
        ]


def _save(figure: Figure, stem: Path) -> bytes:
    svg = io.BytesIO()
    figure.savefig(svg, format="svg", metadata={"Date": None, "Creator": None})
    figure.set_layout_engine("none")  # the layout is done, and costs more than the drawing
    with replacing(stem.with_suffix(".pdf")) as file:
        figure.savefig(file, format="pdf", metadata={"CreationDate": None})
    if len(figure.axes) <= 3:  # a sheet of many panels is only legible as a vector picture
        with replacing(stem.with_suffix(".png")) as file:
            figure.savefig(file, format="png", dpi=130)
    return svg.getvalue()


def _look(summary: Summary, solver: str) -> dict[str, Any]:
    i = summary.solvers.index(solver)
    return {
        "color": _COLOURS[i % len(_COLOURS)],
        "marker": _MARKERS[i % len(_MARKERS)],
        "markersize": 3.5,
    }


def _legend(figure: Figure, summary: Summary, **placing: Any) -> None:
    handles = [Line2D([], [], **_look(summary, solver)) for solver in summary.solvers]
    labels = [
        f" {solver[-40:]}" for solver in summary.solvers
    ]  # one that starts with _ would be hidden
    figure.legend(handles, labels, frameon=False, **placing)


def _logarithmic(*axes: Any) -> None:
    for axis in axes:
        axis.axes.set(**{f"{axis.axis_name}scale": "log"})
        axis.set_major_formatter(
            lambda value, _: f"{value:g}".replace("e+0", "e").replace("e-0", "e-")
        )
        low, high = axis.get_view_interval()
        axis.set_major_locator(LogLocator(subs=(1,) if high > 30 * low else (1, 2, 5), numticks=9))
        axis.set_minor_locator(NullLocator())


def _cactus(summary: Summary) -> Figure:
    figure = Figure(figsize=(7.5, 4), layout="constrained")
    axes = figure.subplots()
    for solver in summary.solvers:
        times = sorted(o.time for o in summary.of(solver) if o.solved)
        axes.plot(range(1, len(times) + 1), times, markevery=0.05, **_look(summary, solver))
    limit = max(row.timeout_s for row in summary.rows)
    axes.axhline(limit, color="#666666", linestyle=":", linewidth=1)
    axes.annotate(
        "time limit",
        (0.01, limit),
        xycoords=("axes fraction", "data"),
        va="bottom",
        color="#666666",
    )
    axes.set(xlabel=f"instances solved, of {len(summary.tasks)}", ylabel="seconds")
    axes.set_xlim(0, len(summary.tasks) + 0.5)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    _logarithmic(axes.yaxis)
    _legend(figure, summary, loc="outside right center")
    return figure


def _profile(summary: Summary) -> Figure:
    figure = Figure(figsize=(7.5, 4), layout="constrained")
    axes = figure.subplots()
    ratios: dict[str, list[float]] = {solver: [] for solver in summary.solvers}
    for by in summary.tasks.values():
        times = {solver: outcome.time for solver, outcome in by.items() if outcome.solved}
        for solver, time in times.items():
            ratios[solver].append(time / min(times.values()))
    end = 2 * max(max(each, default=1) for each in ratios.values())
    for solver, each in ratios.items():
        shares = [i / len(summary.tasks) for i in (*range(len(each) + 1), len(each))]
        axes.step(
            [1, *sorted(each), end], shares, where="post", markevery=0.08, **_look(summary, solver)
        )
    axes.set(xlabel="time over the fastest solver's", ylabel="share of instances", ylim=(0, 1.03))
    _logarithmic(axes.xaxis)
    _legend(figure, summary, loc="outside right center")
    return figure


def _scaling(summary: Summary, measure: str) -> Figure:
    shown = summary.series[:_MOST_PANELS]
    columns = min(len(shown), 3)
    rows = -(-len(shown) // columns)
    figure = Figure(figsize=(max(3.7 * columns, 6), 2.6 * rows + 0.6), layout="constrained")
    for i, series in enumerate(shown):
        _panel(figure.add_subplot(rows, columns, i + 1), summary, series, measure)
    _legend(
        figure,
        summary,
        loc="outside upper center",
        ncols=min(len(summary.solvers), 2 * columns + 2),
    )
    return figure


def _panel(axes: Any, summary: Summary, series: Series, measure: str) -> None:
    for solver, sizes in series.by_solver.items():
        look, curve = _look(summary, solver), points(sizes, MEASURES[measure])
        if curve:
            fitted = slope(curve)
            axes.plot(
                [*curve],
                [*curve.values()],
                label=None if fitted is None else f"{fitted:z.2f}",
                **look,
            )
        for size, seeds in sizes.items() if measure == "time" else ():
            for outcome in (o for o in seeds if o.state in ("timeout", "memout")):
                # Each solver's cross has its own size, so that none hides another.
                width = 3 + 1.5 * (len(summary.solvers) - summary.solvers.index(solver))
                cross = look | {"marker": "x", "markersize": width, "zorder": 99 - width}
                axes.plot(size, outcome.row.timeout_s, **cross)
    axes.set(xlabel=series.axis, ylabel="seconds" if measure == "time" else "constraint visits")
    axes.set_title(series.name, fontsize=9)
    if axes.lines:
        _logarithmic(axes.xaxis, axes.yaxis)
    if axes.get_legend_handles_labels()[0]:
        axes.legend(
            loc="center left", bbox_to_anchor=(1, 0.5), frameon=False, fontsize=8, handlelength=1
        )
