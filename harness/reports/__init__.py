"""Tables, figures and summaries of a campaign. They need only its result folder, and no solver."""

from collections.abc import Sequence
from pathlib import Path

from ...solvers import InputError
from ...solvers.formats.io.decoding import PathLike
from ...solvers.formats.io.output import make_folder, write_text
from ...solvers.model.limits import positive_limit
from ..labels import slug
from ..store.record import RECORD_FILE
from . import latex
from .markdown import markdown
from .measures import WALL
from .summary import Summary
from .tables import detail_tables, leading_tables

# By subfolder, the name of every file that a report may have written. These files are deleted
# first, so that a table or figure which the new report lacks is not left behind, out of date.
_GENERATED = {
    "tables": "times work memory ablation reach solvers extremes ratios families sizes instances "
    "exponents-of-time exponents-of-work exponents-of-memory",
    "figures": "cactus profile head-to-head scaling-time scaling-work scaling-memory",
}


def report(
    folder: PathLike,
    *,
    solvers: Sequence[str] = (),
    out: PathLike | None = None,
    measure: str | None = None,
    size: int | None = None,
) -> Path:
    """Write the reports of a result folder again, without running any solver.

    Args:
        folder: A result folder, as `bench` returns it.
        solvers: The labels of the solvers to show, in this order. Ratios are relative to
            the first. By default all the solvers are shown.
        out: The folder to write to. The default is `folder` itself, whose reports are replaced.
        measure: The cost that leads, and that ratios are of: `"wall"` or `"cpu"` for a time,
            `"work"` or `"memory"`. The default is the measure that `bench` was given, or `"wall"`.
        size: The size at which the main table stands. By default, each series stands at the largest
            size that nearly all the solvers reach.

    Returns:
        The path of `report.html`. Beside it are `summary.md`, the plots in `figures/`, one LaTeX
        file for each table in `tables/`, and `tables.tex` with the main tables for a paper.

    Raises:
        InputError: `folder` is not a result folder or lacks one of `solvers` or the costs of
            `measure`, or `out` is another result folder or cannot be written.

    >>> from fishburn.harness import bench
    >>> folder = bench("examples/small.dc", "both-solvers", solvers=["worklist", "naive"])
    >>> report(folder, solvers=["naive"], out="paper").as_posix()
    'paper/report.html'
    """
    from .figures import draw_figures
    from .page import page

    size = None if size is None else positive_limit("size", size, whole=True)
    chosen = [solvers] if isinstance(solvers, str) else solvers
    summary = Summary(Path(folder), chosen, measure, size)
    path = Path(folder if out is None else out)
    if (path / RECORD_FILE).exists() and not path.samefile(folder):
        raise InputError(f"{path}: is another result folder, whose own reports would be lost")
    for place, names in _GENERATED.items():
        make_folder(path / place)
        for old in (path / place).iterdir():
            if old.stem in names.split() and old.suffix in (".tex", ".pdf", ".png"):
                old.unlink()
    write_text(path / "summary.md", markdown(summary))
    _write_latex(summary, path)
    write_text(path / "report.html", page(summary, draw_figures(summary, path / "figures")))
    return path / "report.html"


def _write_latex(summary: Summary, folder: Path) -> None:
    """Write each table into `tables/`, and the main ones together into `tables.tex`."""
    head = f"{latex.HEAD}% {latex.escaped(summary.verdict)}\n"
    alarm = [summary.verdict] if summary.failures or summary.unfinished else []
    leading = leading_tables(summary)
    texts = {}
    for table in (*leading, *detail_tables(summary)):
        warnings = alarm + summary.warnings_for(table.measure or summary.measure)
        texts[table.name] = latex.latex_table(table, _label(summary, table.name), warnings)
        write_text(folder / "tables" / f"{table.name}.tex", [head, texts[table.name]])
    main = [*(table.name for table in leading), "solvers", "families"]
    write_text(folder / "tables.tex", [head, "\n".join(texts.get(name, "") for name in main)])


def _label(summary: Summary, table: str) -> str:
    """Return a LaTeX label that differs between any two reports of one folder.

    Solvers that were chosen are given by their positions in the folder, counted from 1.
    """
    words = [slug(summary.record["name"]).replace("_", "-"), table]
    if summary.measure.key != summary.record.get("measure", WALL.key):
        words.append(summary.measure.key)
    if summary.solvers != summary.all_solvers:
        words += ["of", *(str(summary.all_solvers.index(x) + 1) for x in summary.solvers)]
    if summary.size is not None:
        words += ["at", str(summary.size)]
    return f"tab:{'-'.join(words)}"
