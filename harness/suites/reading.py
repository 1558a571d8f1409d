"""Finds the suite that `bench` was given: a TOML file, a result folder, files or systems.

Each of these is read into an `Outline`, from which `building.py` makes the `Suite`.
"""

import json
import os
import re
import tomllib
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from ...generators import Instance
from ...solvers import InputError, System
from ...solvers.formats.io.decoding import PathLike, check_version, read_text
from ...solvers.model.errors import at, excerpt, not_known
from .building import DEFAULTS, Outline, build
from .instances import block_of_system
from .roster import Places
from .suite import VERSION, Block, Suite
from .toml_text import refuse_other_keys

# What `bench` takes as its suite. The keys of a mapping become names through `str`.
SuiteLike = (
    PathLike
    | System
    | Instance
    | Sequence[PathLike | System | Instance]
    | Mapping[Any, System | Instance]
)

SHIPPED = Path(__file__).parent

_DEFAULT_SUITE = "quick"
_FIRST_FORMAT_WITH_NULL = 4  # the suites of older result folders could not store the option None


def shipped() -> list[str]:
    """Return the names of the suites that come with fishburn."""
    return sorted(path.stem for path in SHIPPED.glob("*.toml"))


def find_suite(
    given: Any, settings: dict[str, Any], reading: dict[str, Any], earlier: Suite | None = None
) -> Suite:
    """Return the suite for `given`, which is the `suite` argument of `bench`.

    `settings` replace the suite's own settings. `reading` holds the options for reading instance
    files: `values`, `shifts` and `period`. `earlier` is the suite of a folder that is being
    extended. The result then includes everything in `earlier`, which also supplies each setting
    that is stated nowhere else.
    """
    items = _as_items(given)
    if not items and earlier is None:
        items = [_DEFAULT_SUITE]
    path = _suite_file(items[0]) if len(items) == 1 else None
    if path is None:
        return build(_outline_of_instances(items, reading), settings, earlier)

    with at(str(path)):
        if reading:
            raise InputError(f"--{next(iter(reading))} is for instance files, not for a suite")
        outline = _outline_of_file(path)
        suite = build(outline, settings, earlier)
        if not outline.instances:
            raise InputError("a suite needs at least one [[instances]] table")
        return suite


def _as_items(given: Any) -> list[Any]:
    """Return what was given as a list. A mapping gives a block for each of its named systems."""
    if isinstance(given, Mapping):
        return [block_of_system(str(name), system) for name, system in given.items()]
    return list(given) if isinstance(given, list | tuple) else [given]


def _suite_file(item: Any) -> Path | None:
    """Return the TOML file that `item` names, or None if `item` stands for instances."""
    if not isinstance(item, str | os.PathLike):
        return None
    path = Path(item)
    if (path / "suite.toml").exists() or (path / "environment.json").exists():
        return path / "suite.toml"
    if str(item) in shipped() and not path.is_file():
        return SHIPPED / f"{item}.toml"
    if path.suffix.lower() == ".toml":
        return path
    is_standard_input = str(item) == "-"
    is_pattern = re.search(r"[*?\[]", str(item))
    if path.exists() or path.suffix or is_standard_input or is_pattern:
        return None
    raise not_known("suite", str(path), shipped())  # a bare word that names no file


def _outline_of_instances(items: list[Any], reading: dict[str, Any]) -> Outline:
    """Return the outline of a suite that has only these systems, files, folders and patterns."""
    name = "systems"
    instances: list[dict[str, Any] | Block] = []
    for item in items:
        if isinstance(item, Block):
            instances.append(item)
        elif isinstance(item, System | Instance):
            instances.append(block_of_system(getattr(item, "name", "system"), item))
        elif isinstance(item, str | os.PathLike):
            name = "files"
            instances.append({"file": str(item), **reading})
        else:
            raise InputError(f"{excerpt(item)} is not a suite, a file or a System")
    return Outline(name, instances)


def _outline_of_file(path: Path) -> Outline:
    try:
        contents = tomllib.loads(read_text(path))
    except (ValueError, RecursionError) as error:
        raise InputError(str(error)) from None
    version = contents.get("format", VERSION)
    check_version(version, VERSION)

    solver_tables = contents.get("solver", {})
    if not isinstance(solver_tables, dict):  # `solver = "naive"` is a slip for the key `solvers`
        raise not_known("key", "solver", DEFAULTS)
    refuse_other_keys(contents, ["format", "name", *DEFAULTS, "solver", "instances"])
    instances = contents.get("instances", [])
    if not isinstance(instances, list) or not all(isinstance(each, dict) for each in instances):
        raise InputError("a suite needs at least one [[instances]] table")
    places = Places(path.parent)
    if (record := _record_beside(path)) is not None:
        places = Places(path.parent, home=path.parent / str(record.get("working_folder", "")))
        if version < _FIRST_FORMAT_WITH_NULL:
            _restore_null_options(solver_tables, record)

    name = str(contents.get("name", path.stem))
    settings = {key: contents[key] for key in DEFAULTS if key in contents}
    return Outline(name, instances, settings, solver_tables, places)


def _record_beside(suite: Path) -> dict[str, Any] | None:
    """Return the record of the result folder that holds a suite, or None if none does."""
    with suppress(OSError, ValueError, TypeError):
        if suite.name == "suite.toml":
            return dict(json.loads(suite.with_name("environment.json").read_bytes()))
    return None


def _restore_null_options(solver_tables: dict[str, Any], record: dict[str, Any]) -> None:
    """Mend the suite of an older result folder, which has the text "None" for the option None.

    The record beside that suite has the true values, among each solver's arguments. Those look like
    `["--solver", "mine.py:solve", "--option", "limit=null"]`.
    """
    with suppress(ValueError, LookupError, TypeError):
        for label, arguments in record["arguments"].items():
            for option in arguments[3::2]:
                key, _, text = option.partition("=")
                if "null" in text:
                    solver_tables[label]["options"][key] = json.loads(text)
