"""Reports, made from a result folder alone."""

from pathlib import Path

from ...solvers.formats.io.decoding import PathLike
from ...solvers.formats.io.output import make_folder, write_text
from . import latex
from .summary import Summary
from .tables import tables as tables_of
from .text import markdown


def report(folder: PathLike) -> Path:
    """Write `summary.md`, the LaTeX tables, `figures/` and `report.html`, and return the last."""
    from .figures import draw_figures
    from .page import page

    path = Path(folder)
    summary = Summary(path)
    write_text(path / "summary.md", markdown(summary))
    head = f"% Needs \\usepackage{{booktabs}}\n% {latex.escaped(summary.verdict)}\n"
    floats = {
        latex.file_name(t): latex.floats(t, summary.record["name"]) for t in tables_of(summary)
    }
    make_folder(path / "tables")
    for name, text in floats.items():
        write_text(path / "tables" / f"{name}.tex", [head, text])
    write_text(path / "tables.tex", "\n".join([head, *floats.values()]))
    write_text(path / "report.html", page(summary, draw_figures(summary, path / "figures")))
    return path / "report.html"
