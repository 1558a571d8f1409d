"""Reads and writes `runs.csv`, which has one line for each instance, solver, goal and repeat."""

import csv
import io
import re
import shlex
import sys
from dataclasses import MISSING, dataclass, field, fields, replace
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Any, get_args

from ...solvers import InputError, Status
from ...solvers.formats.io.decoding import PathLike, on_line, read_text
from ...solvers.formats.syntax.delimited import find_header
from ...solvers.model.errors import at, warn
from .record import VERSION, read_record

if TYPE_CHECKING:
    import pandas as pd

# The words that the column `time_note` may hold.
UNTRUE_TIME, CACHED = "stated-time-not-used", "repeats-not-used"


def since(version: int, default: object = MISSING) -> Any:
    """Declare a column that first appeared in the given format version of the result folder.

    Rows that are read from an older folder get `default`.
    """
    return field(default=default, metadata={"since": version})


@dataclass(frozen=True, kw_only=True)
class Row:
    """One run. The fields are the columns in order, and docs/benchmarking.md explains each."""

    instance: str = since(1)
    family: str = since(1)
    n: int | None = since(1, None)
    m: int | None = since(1, None)
    k: int | None = since(1, None)
    seed: int | None = since(1, None)
    solver: str = since(1)
    goal: str = since(1)
    repeat: int = since(1)
    status: str = since(1, Status.SKIPPED.value)
    check: str = since(1, "unchecked")
    encode_s: float | None = since(1, None)
    solve_s: float | None = since(1, None)
    total_s: float | None = since(1, None)
    peak_mb: float | None = since(1, None)
    work: int | None = since(1, None)
    series: str = since(1, "")
    axis: str = since(1, "")
    size: int | None = since(1, None)
    digest: str = since(1, "")
    version: str = since(1, "")
    timeout_s: float = since(1)
    memory_mb: int | None = since(1, None)
    threads: int | None = since(1, None)
    processor: str = since(1, "")
    calls: int | None = since(2, None)
    cpu_s: float | None = since(2, None)
    load: float | None = since(2, None)
    calibration_s: float | None = since(2, None)
    fixed_s: float | None = since(2, None)
    self_reported: int | None = since(2, None)
    time_note: str = since(3, "")
    cause: str = since(3, "")
    saved_file: str = since(3, "")
    shrunk_file: str = since(3, "")
    shrinking: str = since(3, "")
    log_file: str = since(3, "")
    calibration_cpu_s: float | None = since(4, None)
    work_varies: int | None = since(4, None)
    message: str = since(1, "")

    @property
    def failed(self) -> bool:
        """Whether the run gave a wrong answer or crashed."""
        return self.check == "wrong" or self.status == Status.ERROR

    def reproduce_command(self, solver: list[str], folder: Path = Path()) -> str:
        """Return the shell command that reproduces this row's failure.

        `solver` holds the arguments that name the solver, such as `["--solver", "mine.py:solve"]`.
        `folder` is the path of the result folder, as the command should spell it.
        """
        limits = [f"--timeout={self.timeout_s:g}", f"--memory={self.memory_mb}"]
        if self.threads != 1:
            limits.append(f"--threads={self.threads}")
        saved = str(folder / self.saved_file)
        return shlex.join(["fishburn", "bench", saved, *solver, "--goal", self.goal, *limits])


# The type of each column, without `| None`.
COLUMNS: dict[str, Any] = {f.name: (get_args(f.type) or [f.type])[0] for f in fields(Row)}
SINCE: dict[str, int] = {f.name: f.metadata.get("since", VERSION) for f in fields(Row)}
_REQUIRED = [name for name in COLUMNS if SINCE[name] == 1]  # the columns that every file has
HEADER = ",".join(COLUMNS) + "\n"
_LARGEST = {int: 2**63 - 1, float: sys.float_info.max}  # what a column of a DataFrame can hold

# A spreadsheet would evaluate text that starts like a formula, so such text is written with an
# apostrophe in front. Reading removes one apostrophe, so text that starts with one gets another.
_FORMULA = re.compile(r"[=+\-@']")


def load(folder: PathLike) -> "pd.DataFrame":
    """Read the runs of a result folder into a pandas DataFrame.

    Args:
        folder: A result folder that `bench` wrote, in this release or an earlier one.

    Returns:
        A DataFrame with one row for each instance, solver, goal and repeat, and the columns that
        docs/benchmarking.md lists. Times are in seconds. A number that a run lacks, such as the
        time of a run that timed out, is a missing value.

    Raises:
        InputError: `folder` is not a result folder, comes from a later release, or has a damaged
            row in `runs.csv`.

    >>> from fishburn.harness import bench
    >>> folder = bench("examples/small.dc", "small-results", solvers=["worklist", "naive"])
    >>> load(folder)[["instance", "solver", "status", "check"]]
       instance    solver    status check
    0  small.dc  worklist  feasible    ok
    1  small.dc     naive  feasible    ok
    """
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
            text = "".join(c if c.isprintable() else " " for c in value).strip()
            cells.append("'" + text if _FORMULA.match(text) else text)
        else:
            cells.append(f"{value:.6g}" if kind is float else str(value))
    line = io.StringIO()
    csv.writer(line, lineterminator="\n").writerow(cells)
    return line.getvalue()


def read_rows(folder: Path) -> list[Row]:
    """Return the rows of a folder's `runs.csv`, or [] if there is no such file.

    The file may have been saved again by an editor or a spreadsheet, with another delimiter, column
    order or number format. A last row that was cut off is left out with a warning. Any other
    damaged row raises InputError.
    """
    path = folder / "runs.csv"
    if not path.exists():
        return []
    with at(str(path)):
        text = read_text(path)
        if HEADER.startswith(text):  # the file has at most a header, which may be cut off
            return []
        header = find_header(text, _REQUIRED)
        if header is None:
            first = [
                cell.strip('" ').lower() for cell in re.split("[,;\t|]", text.partition("\n")[0])
            ]
            causes = (f"lacks the column {name}" for name in _REQUIRED if name not in first)
            raise InputError(f"line 1 {next(causes, 'mixes delimiters')}")
        lines = text.split("\n")[header.line :]
        rows = []
        records = csv.reader((line + "\n" for line in lines), delimiter=header.delimiter)
        cells: list[str] = []
        try:
            for cells in records:
                if any(map(str.strip, cells)):
                    rows.append(_parse_row(header.cells, cells))
        except (ValueError, csv.Error) as error:
            number, line = header.line + records.line_num, lines[records.line_num - 1]
            # Only a single last line without a line end can come from an interrupted write.
            if records.line_num < len(lines) or "".join(cells).count("\n") > 1:
                raise on_line(number, line, f"the row is damaged: {error}") from None
            warn(f"line {number} is left out: it has no line end, and seems to be cut off")
    return rows


def _parse_row(names: list[str], cells: list[str]) -> Row:
    named = sum(map(bool, names))
    # An empty `message` at the end of the line may be left out.
    fewest = named - 1 if names[-1] == "message" else named
    if len(cells) < fewest or any(cells[len(names) :]):
        raise ValueError(f"expected {named} cells, as in the header, and found {len(cells)}")
    values: dict[str, Any] = {}
    for name, cell in zip(names, cells, strict=False):
        if COLUMNS.get(name) is str:
            values[name] = cell.strip().removeprefix("'")
        elif name in COLUMNS and cell.strip():
            values[name] = _parse_number(name, cell.strip())
    if missing := [name for name in ("repeat", "timeout_s") if name not in values]:
        raise ValueError(f"{missing[0]} is empty")
    row = Row(**values)
    # A spreadsheet may have taken the digest for a number and rounded it, as in 1.23E+15.
    if re.fullmatch(r"[0-9][.,]?[0-9]*E\+[0-9]+", row.digest):
        row = replace(row, digest="")
    # Formats 1 and 2 have no `time_note`, and record an impossible time only in the message.
    if "time_note" not in names and "cannot be true" in row.message:
        row = replace(row, time_note=UNTRUE_TIME)
    Status(row.status)  # raises ValueError for an unknown status
    if row.check not in ("ok", "wrong", "unchecked"):
        raise ValueError(f"{row.check!r} is not a valid check")
    return row


def _parse_number(name: str, cell: str) -> int | float:
    """Parse a cell of the column `name`, allowing a decimal comma or an integer such as 1,000."""
    whole = COLUMNS[name] is int
    is_grouped = whole and re.fullmatch(r"[0-9]{1,3}(?:[,.\s'][0-9]{3})+", cell)
    try:
        number = Decimal(re.sub(r"\D", "", cell) if is_grouped else cell.replace(",", "."))
        if not number.is_finite() or (whole and number != number.to_integral_value()):
            raise ArithmeticError
    except ArithmeticError:
        raise ValueError(
            f"{name} is {cell!r}, which is not a {'whole ' if whole else ''}number"
        ) from None
    if number.copy_abs() > _LARGEST[COLUMNS[name]]:
        raise ValueError(f"{name} is {cell!r}, which is too large")
    return int(number) if whole else float(number)
