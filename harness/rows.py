"""`runs.csv`: one row, on one line, for each instance, solver, goal and repeat."""

import csv
import io
import re
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..solvers import InputError, Status
from ..solvers.formats.text import PathLike, decode, on_line
from ..solvers.model.errors import at
from .record import read_record

if TYPE_CHECKING:
    import pandas as pd

Row = dict[str, Any]

COLUMNS = {
    "instance": str,
    "family": str,
    "n": int,
    "m": int,
    "k": int,
    "seed": int,
    "solver": str,
    "goal": str,
    "repeat": int,
    "status": str,
    "check": str,
    "encode_s": float,
    "solve_s": float,
    "total_s": float,
    "peak_mb": float,
    "work": int,
    "series": str,
    "axis": str,
    "size": int,
    "digest": str,
    "version": str,
    "timeout_s": float,
    "memory_mb": int,
    "threads": int,
    "processor": str,
    "message": str,
}
HEADER = ",".join(COLUMNS) + "\n"

# A spreadsheet would run text that starts like a formula. An apostrophe keeps it text.
_FORMULA = re.compile(r"[=+\-@']")


def load(folder: PathLike) -> "pd.DataFrame":
    """The runs of a result folder, as a typed DataFrame. Numbers that a run lacks are missing."""
    import pandas as pd

    read_record(Path(folder))
    rows = read_rows(Path(folder))
    kinds = {str: "string", int: "Int64", float: "float64"}
    return pd.DataFrame(
        {
            name: pd.Series([row[name] for row in rows], dtype=kinds[kind])
            for name, kind in COLUMNS.items()
        }
    )


def format_row(row: Row) -> str:
    cells = []
    for name, kind in COLUMNS.items():
        value = row.get(name)
        if value is None:
            cells.append("")
        elif kind is str:
            text = "".join(c if c.isprintable() else " " for c in value)
            cells.append("'" + text if _FORMULA.match(text) else text)
        else:
            cells.append(f"{value:.6g}" if kind is float else str(value))
    line = io.StringIO()
    csv.writer(line, lineterminator="\n").writerow(cells)
    return line.getvalue()


def read_rows(folder: Path) -> list[Row]:
    """A last line with no line end was cut off while being written, and is left out."""
    path = folder / "runs.csv"
    if not path.exists():
        return []
    with at(str(path)):
        data = path.read_bytes()
        torn = data[data.rfind(b"\n") + 1 :] if b"\n" in data else b""
        header, *lines = decode(data.removesuffix(torn), str(path)).split("\n")
        names = next(csv.reader([header]), [])
        if lines and (missing := [name for name in COLUMNS if name not in names]):
            raise InputError(f"line 1 lacks the column {missing[0]}")
        rows = []
        for number, line in enumerate(lines, 2):
            try:
                if line.strip(", "):
                    rows.append(_parse(dict(zip(names, next(csv.reader([line])), strict=True))))
            except (ValueError, csv.Error) as error:
                raise on_line(number, line, f"the row is damaged: {error}") from None
    return rows


def _parse(cells: dict[str, str]) -> Row:
    row = {
        name: cells[name].removeprefix("'")
        if kind is str
        else kind(cells[name])
        if cells[name]
        else None
        for name, kind in COLUMNS.items()
    }
    Status(row["status"])
    if row["check"] not in ("ok", "wrong", "unchecked"):
        raise ValueError(f"{row['check']!r} is not a valid check")
    return row
