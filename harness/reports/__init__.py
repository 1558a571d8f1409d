"""Reports, made from a result folder alone."""

from pathlib import Path

from ...solvers.internals import PathLike, write_text
from .summary import Summary
from .text import latex, markdown


def report(folder: PathLike) -> Path:
    """Write `summary.md`, `tables.tex`, `figures/` and `report.html`, and return the last."""
    from .figures import draw_figures
    from .page import page

    path = Path(folder)
    summary = Summary(path)
    write_text(path / "summary.md", markdown(summary))
    write_text(path / "tables.tex", latex(summary))
    write_text(path / "report.html", page(summary, draw_figures(summary, path / "figures")))
    return path / "report.html"
