"""`runs.csv`: one row, on one line, for each instance, solver, goal and repeat."""

import csv
import io
import re
from dataclasses import dataclass, fields
from pathlib import Path
from typing import TYPE_CHECKING, Any, get_args

from ...solvers import InputError, Status
from ...solvers.internals import PathLike, at, decode, on_line
from .record import read_record

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, kw_only=True)
class Row:
    """The fields are the columns, in order. docs/benchmarking.md says what each means."""

    instance: str
    family: str
    n: int | None = None
    m: int | None = None
    k: int | None = None
    seed: int | None = None
    solver: str
    goal: str
    repeat: int
    status: str = Status.SKIPPED.value
    check: str = "unchecked"
    encode_s: float | None = None
    solve_s: float | None = None
    total_s: float | None = None
    peak_mb: float | None = None
    work: int | None = None
    series: str = ""
    axis: str = ""
    size: int | None = None
    digest: str = ""
    version: str = ""
    timeout_s: float
    memory_mb: int | None = None
    threads: int | None = None
    processor: str = ""
    message: str = ""

    @property
    def failed(self) -> bool:
        """A wrong answer or a crash."""
        return self.check == "wrong" or self.status == Status.ERROR


COLUMNS: dict[str, Any] = {f.name: (get_args(f.type) or [f.type])[0] for f in fields(Row)}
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
            name: pd.Series([getattr(row, name) for row in rows], dtype=kinds[kind])
            for name, kind in COLUMNS.items()
        }
    )


def format_row(row: Row) -> str:
    cells = []
    for name, kind in COLUMNS.items():
        value = getattr(row, name)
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
    values: dict[str, Any] = {
        name: cells[name].removeprefix("'")
        if kind is str
        else kind(cells[name])
        if cells[name]
        else None
        for name, kind in COLUMNS.items()
    }
    row = Row(**values)
    Status(row.status)
    if row.check not in ("ok", "wrong", "unchecked"):
        raise ValueError(f"{row.check!r} is not a valid check")
    return row
