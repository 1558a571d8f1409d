"""The cactus plot, the performance profile, the head-to-head and the scaling plots."""

import io
import warnings
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib.style
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator

from ...solvers.formats.io.output import make_folder, replacing
from .outcomes import Outcome
from .series import MEASURES, Series
from .summary import Summary

# Okabe and Ito's colours, which readers with colour blindness can tell apart.
_COLOURS = [
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#D55E00",
    "#CC79A7",
    "#56B4E9",
    "#000000",
    "#999999",
    "#882255",
]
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
        if len(summary.solvers) > 1:
            figures["head-to-head"] = (
                "Head to head",
                f"Each point is an instance. Above the diagonal, {summary.solvers[0]} is faster; "
                "dotted lines mark factors of 10. A cross is a run that hit a limit.",
                _head_to_head(summary),
            )
        for name in MEASURES if summary.series else ():
            if not any(
                series.points(x, name) for series in summary.series for x in summary.solvers
            ):
                continue
            caption = (
                "The numbers are the fitted slopes. Bars span the seeds, or one seed's repeats."
            )
            if name == "time":
                caption += " Hollow points are too near the fixed cost to be fitted."
                caption += " A cross marks a limit."
            if len(summary.series) > _MOST_PANELS:
                caption += f" The first {_MOST_PANELS} series are shown."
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
        axis.set_major_locator(LogLocator(subs=(1,) if high > 30 * low else (1, 2, 5), numticks=6))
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


def _head_to_head(summary: Summary) -> Figure:
    first, *others = summary.solvers[: _MOST_PANELS + 1]
    figure, panels = _sheet(len(others), 3.1, 3)

    def seconds(outcome: Outcome | None) -> float | None:
        if outcome is not None and outcome.state in ("timeout", "memout"):
            return outcome.row.timeout_s
        return outcome.time if outcome is not None and outcome.solved else None

    for axes, solver in zip(panels, others, strict=True):
        look, seen = _look(summary, solver) | {"linestyle": "none", "alpha": 0.7}, []
        pairs = [(by.get(first), by.get(solver)) for by in summary.tasks.values()]
        for solved, marks in ((True, {}), (False, {"marker": "x", "markersize": 6})):
            chosen = [
                (seconds(a), seconds(b))
                for a, b in pairs
                if a and b and (a.solved and b.solved) == solved
            ]
            if times := [(a, b) for a, b in chosen if a and b]:
                axes.plot(*zip(*times, strict=True), **(look | marks))
                seen += [time for pair in times for time in pair]
        ends = min(seen, default=1) / 2, max(seen, default=1) * 2
        for factor, style in ((1, "-"), (10, ":"), (0.1, ":")):
            axes.plot(ends, [end * factor for end in ends], style, color="#666666", linewidth=0.8)
        axes.set(
            xlim=ends,
            ylim=ends,
            xlabel=f"{first[-28:]}, seconds",
            ylabel=f"{solver[-28:]}, seconds",
        )
        _logarithmic(axes.xaxis, axes.yaxis)
        axes.tick_params("x", labelrotation=40)
    return figure


def _sheet(count: int, width: float, height: float) -> tuple[Figure, list[Any]]:
    columns = min(count, 3)
    rows = -(-count // columns)
    figure = Figure(
        figsize=(max(width * columns, 1.6 * width), height * rows + 0.6), layout="constrained"
    )
    return figure, [figure.add_subplot(rows, columns, i + 1) for i in range(count)]


def _scaling(summary: Summary, measure: str) -> Figure:
    shown = summary.series[:_MOST_PANELS]
    figure, panels = _sheet(len(shown), 3.7, 2.6)
    for axes, series in zip(panels, shown, strict=True):
        _panel(axes, summary, series, measure)
    _legend(
        figure,
        summary,
        loc="outside upper center",
        ncols=min(len(summary.solvers), 2 * min(len(shown), 3) + 2),
    )
    return figure


def _panel(axes: Any, summary: Summary, series: Series, measure: str) -> None:
    for solver, sizes in series.by_solver.items():
        look, points = _look(summary, solver), series.points(solver, measure)
        if points:
            slope, fitted = series.slope(solver, measure), series.fitted(solver, measure)
            x, y, spreads, _ = zip(*points, strict=True)
            axes.plot(x, y, markerfacecolor="white", **look)
            axes.vlines(x, [*map(min, spreads)], [*map(max, spreads)], color=look["color"])
            label = None if slope is None else f"{slope.value:z.2f}"
            axes.plot([p.size for p in fitted], [p.value for p in fitted], label=label, **look)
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
