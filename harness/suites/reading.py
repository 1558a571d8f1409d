"""Builds a `Suite` from what `bench` is given: a TOML file, a result folder, files or systems."""

import json
import os
import re
import tomllib
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...generators import Instance
from ...solvers import InputError, System
from ...solvers.formats.io.decoding import PathLike, check_version, read_text
from ...solvers.model.errors import at, excerpt, not_known
from ...solvers.model.limits import positive_limit
from ...solvers.model.result import checked_goal
from ..isolation.limits import Limits
from .extending import extended
from .instances import MOST_INSTANCES, block_of_system, blocks_of
from .roster import Roster
from .suite import VERSION, Block, Suite
from .toml_text import as_list, refuse_other_keys

# What `bench` takes as its suite. The keys of a mapping become names through `str`.
SuiteLike = (
    PathLike
    | System
    | Instance
    | Sequence[PathLike | System | Instance]
    | Mapping[Any, System | Instance]
)

SHIPPED = Path(__file__).parent

_MOST_REPEATS = 1_000_000  # the limit on a suite's repeats times its instances
_DEFAULTS = {
    "solvers": ["ordered", "worklist", "naive", "cpsat", "smt"],
    "goals": ["greatest"],
    **vars(Limits()),
    "repeats": 1,
    "skip_larger": False,
}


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
    if isinstance(given, Mapping):
        items = [block_of_system(str(name), each) for name, each in given.items()]
    else:
        items = list(given) if isinstance(given, list | tuple) else [given]
    if not items and earlier is not None:
        return _build({"name": earlier.name}, settings, Path(), [], earlier)
    items = items or ["quick"]
    if len(items) == 1 and (path := _suite_file(items[0])) is not None:
        with at(str(path)):
            if reading:
                raise InputError(f"--{next(iter(reading))} is for instance files, not for a suite")
            try:
                table = {"name": path.stem} | tomllib.loads(read_text(path))
            except (ValueError, RecursionError) as error:
                raise InputError(str(error)) from None
            tables = table.pop("instances", None)
            _check_keys(table)
            _restore_null_options(table, path)
            _checked_settings(_DEFAULTS | table | settings)  # only to report a bad setting first
            if (
                not tables
                or not isinstance(tables, list)
                or not all(type(t) is dict for t in tables)
            ):
                raise InputError("a suite needs at least one [[instances]] table")
            return _build(table, settings, path.parent, tables, earlier)
    tables = [_table_or_block(item, reading) for item in items]
    name = "files" if any(isinstance(each, dict) for each in tables) else "systems"
    return _build({"name": name}, settings, Path(), tables, earlier)


def _suite_file(item: Any) -> Path | None:
    """Return the TOML file that `item` names, or None if `item` stands for instances."""
    if not isinstance(item, str | os.PathLike):
        return None
    path = Path(item)
    if (path / "suite.toml").exists() or (path / "environment.json").exists():
        return path / "suite.toml"
    if str(item) in shipped() and not path.is_file():
        return SHIPPED / f"{item}.toml"
    if not path.exists() and not path.suffix and not re.search(r"^-$|[*?\[]", str(item)):
        raise not_known("suite", str(path), shipped())
    return path if path.suffix.lower() == ".toml" else None


def _table_or_block(item: Any, reading: dict[str, Any]) -> dict[str, Any] | Block:
    """Return a block for a system, or an `[[instances]]` table for a file, folder or pattern."""
    if isinstance(item, System | Instance):
        return block_of_system(getattr(item, "name", "system"), item)
    if not isinstance(item, Block | str | os.PathLike):
        raise InputError(f"{excerpt(item)} is not a suite, a file or a System")
    return item if isinstance(item, Block) else {"file": str(item), **reading}


def _check_keys(table: dict[str, Any]) -> None:
    check_version(table.get("format", VERSION), VERSION)
    if not isinstance(table.get("solver", {}), dict):
        raise not_known("key", "solver", _DEFAULTS)
    refuse_other_keys(table, ["format", "name", *_DEFAULTS, "solver", "instances"])


def _restore_null_options(table: dict[str, Any], path: Path) -> None:
    """Mend the suite of an older result folder, which has the text "None" for the option None.

    The record beside the suite has each option as a word such as `limit=null`.
    """
    if path.name != "suite.toml" or table.get("format", VERSION) > 3:
        return
    with suppress(OSError, ValueError, LookupError, TypeError):
        record = json.loads(path.with_name("environment.json").read_bytes())
        for label, words in record["arguments"].items():
            for key, _, text in (word.partition("=") for word in words[3::2]):
                if "null" in text:
                    table["solver"][label]["options"][key] = json.loads(text)


def _checked_settings(settings: dict[str, Any]) -> dict[str, Any]:
    settings |= vars(Limits(settings["timeout"], settings["memory"], settings["threads"]))
    settings["repeats"] = positive_limit("repeats", settings["repeats"], whole=True)
    if not isinstance(settings["skip_larger"], bool):
        raise InputError("skip_larger must be true or false")
    return settings | {"goals": [checked_goal(goal) for goal in as_list(settings["goals"])]}


def _build(
    table: dict[str, Any],
    overrides: dict[str, Any],
    base: Path,
    tables: list[Any],
    earlier: Suite | None,
) -> Suite:
    """Return the suite with the top-level settings `table` and the instances `tables`.

    Each item of `tables` is an `[[instances]]` table or a finished `Block`. `overrides` are the
    caller's settings, and `base` is the folder that the suite's relative paths start from.
    """
    roster = Roster(table.get("solver"), base)
    if earlier is not None:
        roster.named = earlier.solvers | roster.named
    elif roster.named and "solvers" not in table:
        table = table | {"solvers": list(roster.named)}
    settings = _checked_settings((earlier.settings if earlier else _DEFAULTS) | table | overrides)
    solvers_overridden = "solvers" in overrides
    default = roster.add(settings["solvers"], Path() if solvers_overridden else base)
    blocks: list[Block] = []
    for number, each in enumerate(tables, 1):
        if isinstance(each, Block):
            blocks.append(each)
            continue
        own_solvers = each.pop("solvers", None)
        merge = bool(each.pop("merge", False))
        with at(f"instances table {number}" if "file" not in each else ""):
            labels = None
            if own_solvers is not None and not solvers_overridden:
                labels = roster.add(own_solvers, base)
            blocks += [replace(b, solvers=labels, merge=merge) for b in blocks_of(each, base)]
        if sum(len(block.entries) for block in blocks) > MOST_INSTANCES:
            raise InputError(f"more than the limit of {MOST_INSTANCES:,} instances")
    if settings["repeats"] * sum(len(block.entries) for block in blocks) > _MOST_REPEATS:
        raise InputError(f"repeats times instances is more than the limit of {_MOST_REPEATS:,}")
    suite = Suite(
        name=str(table["name"]),
        solvers=roster.solvers,
        default_solvers=default,
        limits=Limits(settings["timeout"], settings["memory"], settings["threads"]),
        blocks=blocks,
        **{key: settings[key] for key in ("goals", "repeats", "skip_larger")},
    )
    if earlier is None:
        return suite
    return extended(earlier, suite, default if solvers_overridden else [])
