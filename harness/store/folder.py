"""Opens a result folder for a campaign, and appends rows to it.

Only one campaign at a time can write to a folder. Each row is written as soon as its run ends, so
an interrupted campaign can resume.
"""

import os
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import Any

from ...solvers import InputError, Status, System, write
from ...solvers.formats.io.decoding import PathLike
from ...solvers.formats.io.output import make_folder, replacing, unwritable, write_text
from ...solvers.model.errors import counted, warn
from ..isolation.limits import Limits
from ..labels import slug
from ..suites.suite import Suite
from ..versions.solver_version import may_be_the_same
from .environment import differences
from .record import RECORD_FILE, VERSION, read_record, write_record
from .rows import HEADER, Row, format_row, read_rows

FAMILY_FILE = "family.py"  # the generator that `worst` writes into its result folder


class Folder:
    """An open result folder, with the rows that its `runs.csv` holds so far."""

    def __init__(self, path: Path, rows: list[Row]) -> None:
        self.path, self.rows = path, rows

    def append(self, row: Row) -> None:
        self.write(format_row(row))
        self.rows.append(row)

    def write(self, line: str) -> None:
        """Append a line to `runs.csv`. A failed write, as on a full disk, leaves no partial row."""
        path = self.path / "runs.csv"
        size = path.stat().st_size if path.exists() else 0
        try:
            with open(path, "ab") as file:
                file.write((line if size else HEADER + line).encode())
        except OSError as error:
            with suppress(OSError):
                os.truncate(path, size)
            raise InputError(f"{unwritable(path, error)}; run the same command to resume") from None


def default_folder(record: dict[str, Any]) -> Path:
    """Return this campaign's unfinished folder under results/, or else the path of a new folder."""

    def is_unfinished(path: Path) -> bool:
        try:
            same = read_record(path)["campaign"] == record["campaign"]
            return same and len(read_rows(path)) < record["runs"]
        except InputError:
            return False

    paths = numbered_folders(record["name"])
    return next(path for path in paths if not path.exists() or is_unfinished(path))


def new_folder(out: PathLike | None, name: str) -> Path:
    """Return `out`, which must be new or empty, or else a free path under results/."""
    path = Path(out or next(path for path in numbered_folders(name) if not path.exists()))
    if path.is_dir() and any(path.iterdir()):
        raise InputError(f"{path}: holds other files; choose a new or empty folder")
    return path


def numbered_folders(name: str) -> Iterator[Path]:
    return (Path("results") / f"{slug(name)}-{number}" for number in count(1))


@contextmanager
def open_folder(
    path: Path,
    suite: Suite,
    record: dict[str, Any],
    extend: bool,
    opaque: set[str],
    missing: set[str],
) -> Iterator[Folder]:
    """Lock a result folder, and yield it with the rows that can be reused.

    The campaign starts in an empty folder, resumes in its own folder, or with `extend` adds to the
    folder of an earlier campaign. `opaque` holds the labels of the solvers whose code may change
    without a change of version. Their rows are never reused. Those of the `missing` solvers
    are kept, since they cannot be made again.
    """
    import fcntl

    make_folder(path)
    lock = os.open(path, os.O_RDONLY)
    try:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)  # released however the process ends
        except BlockingIOError:
            raise InputError(f"{path}: is in use by another campaign") from None
        extend = extend or _differs_only_in_bytes_sent(path, suite, record)
        if not extend:
            _start_or_resume(path, suite, record)
        rows = read_rows(path)
        if extend:
            rows = _still_valid(path, rows, record)
            rows = [
                x for x in rows if x.solver in missing or not _hit_a_lower_limit(x, suite.limits)
            ]
        for label, number in Counter(row.solver for row in rows if row.solver in opaque).items():
            warn(
                f"{path}: fishburn cannot tell which files {label} runs, so its "
                f"{counted(number, 'row')} will be run again; list them with --files to keep rows"
            )
        rows = [row for row in rows if row.solver not in opaque]
        _rewrite_if_different(path / "runs.csv", rows)
        if extend or not (path / "suite.toml").exists():
            _store_suite(path, suite)
        if extend:
            kept = {key: value for key, value in read_record(path).items() if key == "measure"}
            write_record(path, kept | record)
        folder = Folder(path, rows)
        folder.write("")  # gives a new file its header
        yield folder
    finally:
        os.close(lock)


def _differs_only_in_bytes_sent(path: Path, suite: Suite, record: dict[str, Any]) -> bool:
    """Return whether the folder may hold this campaign, though a function has another version.

    We cannot tell whether that function has changed, so its rows are made again.
    """
    if not (path / RECORD_FILE).exists() or not _holds_suite(path, suite):
        return False
    earlier = read_record(path)
    pairs = [(earlier["solvers"].get(x, ""), version) for x, version in record["solvers"].items()]
    differs = any(stored != present for stored, present in pairs)
    return differs and all(may_be_the_same(*pair) for pair in pairs)


def _holds_suite(path: Path, suite: Suite) -> bool:
    stored = path / "suite.toml"
    return stored.is_file() and stored.read_bytes() == suite.text.encode()


def _start_or_resume(path: Path, suite: Suite, record: dict[str, Any]) -> None:
    """Write the record into an empty folder, or check that the folder holds this same campaign.

    Raise InputError if the folder holds anything else.
    """
    if (path / RECORD_FILE).exists():
        earlier = read_record(path)
        changes = differences(earlier, record)
        if earlier["format"] < VERSION:
            raise InputError(
                f"{path}: is a result folder of format {earlier['format']}, from an earlier "
                "release, and cannot be resumed; use --extend, or choose a new folder"
            )
        if earlier["campaign"] != record["campaign"]:
            cause = "its suite, limits or files differ"
            if changes and _holds_suite(path, suite):
                cause = _changed_solver(earlier, record) or changes[0]
            raise InputError(
                f"{path}: holds a different campaign ({cause}); "
                "choose another --out, or --extend it"
            )
        for change in changes:
            warn(f"{path}: resuming, though {change}")
    elif any(x.suffix != ".part" and x.name != FAMILY_FILE for x in path.iterdir()):
        # A .part file is only the remains of an interrupted write.
        raise InputError(f"{path}: holds other files; choose a new or empty folder")
    else:
        write_record(path, record)


def _changed_solver(earlier: dict[str, Any], record: dict[str, Any]) -> str | None:
    """Say which solver has another version in the two records, or return None if none has."""
    for name, version in record["solvers"].items():
        if earlier.get("solvers", {}).get(name, version) != version:
            return f"the solver {name}, or a package that it uses, has changed"
    return None


def _still_valid(path: Path, rows: list[Row], record: dict[str, Any]) -> list[Row]:
    """Return the rows that can be kept, and warn about the others.

    A row is dropped if its solver has changed, or the user's generator that made its instance.
    Changes to the built-in generators are not looked for.
    """
    earlier = read_record(path)
    conditions = {key: record[key] for key in ("python", "system", "processor", "cores", "jobs")}
    for change in differences(earlier, conditions):
        warn(f"{path}: extending it, though {change}")
    old_generators, new_generators = (each.get("own_generators", {}) for each in (earlier, record))

    def changed(row: Row) -> str | None:
        """Return the name of the row's solver or user's generator if that has changed."""
        if row.version != record["solvers"].get(row.solver, row.version):
            return row.solver
        return (
            row.family if old_generators.get(row.family) != new_generators.get(row.family) else None
        )

    for name, number in Counter(filter(None, map(changed, rows))).items():
        warn(f"{path}: {name} has changed, so its {counted(number, 'row')} will be run again")
    return [row for row in rows if changed(row) is None]


def _hit_a_lower_limit(row: Row, limits: Limits) -> bool:
    """Return whether a run hit a limit that is now higher, or was skipped for one that did."""
    if row.failed:
        return False
    status = row.status
    if status == Status.SKIPPED:  # its message is like "after timeout on INSTANCE"
        status = row.message.removeprefix("after ").partition(" ")[0]
    if status == Status.TIMEOUT:
        return row.timeout_s < float(f"{limits.timeout:.6g}")  # rounded as in `runs.csv`
    return status == Status.MEMOUT and (row.memory_mb or limits.memory) < limits.memory


def _store_suite(path: Path, suite: Suite) -> None:
    """Write `suite.toml`, and copy into `inputs/` each instance that no generator can rebuild."""
    for block in (block for block in suite.blocks if "file" in block.table):
        make_folder(path / "inputs")
        if (
            isinstance(system := block.entries[0].source, System)
            and not (path / block.table["file"]).exists()
        ):
            write(system, path / block.table["file"])
    # The suite is written last, so that its presence shows that the inputs are complete.
    write_text(path / "suite.toml", suite.text)


def _rewrite_if_different(path: Path, rows: list[Row]) -> None:
    """Rewrite `runs.csv` unless it holds exactly `rows`, in the form that fishburn writes.

    Appending is safe only in that form, and a spreadsheet may have saved the file in another. The
    old file is kept as `runs-as-found-N.csv`, since it may hold data that `rows` lacks.
    """
    expected = HEADER + "".join(map(format_row, rows))
    if path.exists() and (data := path.read_bytes()) not in (b"", expected.encode()):
        copies = (path.with_name(f"runs-as-found-{number}.csv") for number in count(1))
        with replacing(copy := next(each for each in copies if not each.exists())) as file:
            file.write(data)
        write_text(path, expected)
        warn(f"{path}: has been rewritten; the previous file is kept as {copy.name}")
