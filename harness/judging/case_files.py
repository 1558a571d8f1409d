"""Saving a failing case, and reading saved cases back.

The system goes into a `.dc` file, or into an `.npz` file if it exceeds the limits of text files.
Some failures take more than one call in a new process to show. A `.replay` file beside the system
then gives the number of tries and the calls to make first, and a `.before` folder holds the systems
of those calls.
"""

import json
from collections.abc import Iterable
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from ...solvers import InputError, System, read, write
from ...solvers.formats import dc
from ...solvers.formats.files import within_read_limits
from ...solvers.formats.io.decoding import PathLike, check_version, read_text
from ...solvers.formats.io.output import make_folder, write_text
from ...solvers.model.errors import at, printable
from ...solvers.model.limits import positive_limit
from ...solvers.model.result import checked_goal
from ...solvers.model.system import columns_of
from ..isolation.limits import Limits
from ..isolation.messages import Call
from ..labels import public_name, public_path, scrub, slug
from .case_text import solution_for
from .cases import Case
from .failures import Scenario

VERSION = 1  # the version of the format of `.replay` files
_NOT_CASES = (".before", ".slow")  # the folders whose systems are not replayed, unless named


class SavedCase(NamedTuple):
    path: Path
    system: System
    scenario: Scenario | None  # what the case's `.replay` file says, if it has one


def save(case: Case, folder: Path) -> Case:
    """Write a case's files into `folder`, and return the case with its `path` set."""
    make_folder(folder)
    label = public_name(case.solver)
    stem = f"{slug(label)}-{columns_of(case.system).digest()[:8]}"

    def header(path: Path) -> list[str]:
        lines = [
            f"{label}, asked for {solution_for(case.goal)}: {scrub(case.message)[:2000]}",
            f"Replay: {case.replay_command(public_path(path), public=True)}",
            case.shrinking.capitalize(),
        ]
        return [f"# {printable(line)}\n" for line in lines if line]

    path = _write(case.system, folder, stem, header(folder / f"{stem}.dc"))
    if case.details or path.suffix == ".npz":  # an .npz file has no place for the header
        write_log(folder / f"{stem}.log", header(path), case.details)
    if case.before or case.tries > 1:
        before = []
        for number, (system, goal) in enumerate(case.before, 1):
            make_folder(folder / f"{stem}.before")
            file = _write(system, folder / f"{stem}.before", str(number), [])
            before.append({"file": file.relative_to(folder).as_posix(), "goal": goal})
        record = {"format": VERSION, "goal": case.goal, "tries": case.tries, "before": before}
        write_text(path.with_suffix(".replay"), json.dumps(record, indent=2) + "\n")
    return replace(case, path=path)


def save_slow(system: System, label: str, folder: Path) -> Path:
    """Write a system that is no failure into a `.slow` folder, which a replay passes over."""
    make_folder(place := folder / f"{slug(public_name(label))}.slow")
    return _write(system, place, columns_of(system).digest()[:8], [])


def write_log(path: Path, header: list[str], details: str) -> None:
    """Write `header` and then `details`, with each absolute path in `details` cut to its name."""
    lines = (scrub(line, one_line=False) + "\n" for line in details.splitlines())
    write_text(path, [*header, *lines])


def saved_cases(paths: Iterable[PathLike], limits: Limits) -> list[SavedCase]:
    """Read the given files, and search the given folders for cases.

    `limits` are those under which the cases are to be replayed.
    """
    files = []
    for path in map(Path, paths):
        found = sorted([*path.rglob("*.dc"), *path.rglob("*.npz")]) if path.is_dir() else [path]
        files += [
            each
            for each in found
            if path in (each, each.parent) or each.parent.suffix not in _NOT_CASES
        ]
    return [_read_case(file, limits) for file in files]


def _write(system: System, folder: Path, stem: str, header: list[str]) -> Path:
    """Write a system as `.dc`, or as `.npz` if that fails, and return the file's path."""
    try:
        path = folder / f"{stem}.dc"
        write_text(path, within_read_limits(chain(header, dc.render(columns_of(system))), path))
    except InputError:
        write(system, path := folder / f"{stem}.npz")
    return path


def _read_case(file: Path, limits: Limits) -> SavedCase:
    system = read(file)
    if file.name in ("", "-") or not (path := file.with_suffix(".replay")).is_file():
        return SavedCase(file, system, None)
    with at(str(path)):
        try:
            record = json.loads(read_text(path))
            check_version(record["format"], VERSION)
            before = tuple(
                Call(read(path.parent / each["file"]), checked_goal(each["goal"]))
                for each in record["before"]
            )
            tries = positive_limit("tries", record["tries"], whole=True)
            goal = checked_goal(record["goal"])
            return SavedCase(file, system, Scenario(system, goal, limits, before, tries))
        except KeyError as key:
            raise InputError(f"is damaged: it has no {key}") from None
        except (TypeError, json.JSONDecodeError, RecursionError) as error:
            raise InputError(f"is damaged: {error}") from None
