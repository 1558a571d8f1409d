"""A suite: which solvers run on which instances, under which limits. It is stored as TOML."""

import json
import math
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

from ...generators.families import Spec
from ...solvers import InputError, System
from ...solvers.internals import (
    PathLike,
    at,
    check_version,
    checked_goal,
    columns_of,
    excerpt,
    not_known,
    read_text,
    registry,
)
from ..isolation.limits import Limits
from ..labels import solver_label
from .instance_files import READ_OPTIONS, read_instance

VERSION = 1
SHIPPED = Path(__file__).parent
FILE_SOLVERS = ["ordered", "worklist", "naive", "cpsat", "smt"]

_DEFAULTS = {
    "solvers": FILE_SOLVERS,
    "goals": ["greatest"],
    "timeout": Limits.timeout,
    "memory": Limits.memory,
    "threads": Limits.threads,
    "repeats": 1,
    "skip_larger": False,
}
_PARAMETERS = ("family", "variant", "feasible", "spacing", "seed", "k", "m", "n")
_MOST_INSTANCES = 100_000


@dataclass(frozen=True)
class Entry:
    """One instance. Those of a series differ only in `axis` and in seed; `size` is their `axis`."""

    name: str
    source: Spec | System
    solvers: tuple[str, ...]
    series: str = ""
    axis: str = ""
    size: int = 0


@dataclass(frozen=True)
class Suite:
    name: str
    solvers: dict[str, str]  # what to run for each label
    goals: list[str]
    limits: Limits
    repeats: int
    skip_larger: bool
    entries: list[Entry]
    text: str  # the suite as a result folder stores it, with its files under inputs/


def shipped() -> list[str]:
    return sorted(path.stem for path in SHIPPED.glob("*.toml"))


def find_suite(
    given: Sequence[PathLike], settings: dict[str, Any], reading: dict[str, Any]
) -> Suite:
    """A shipped suite, a TOML file, a result folder, or instance files. `settings` replace the
    suite's own, and `reading` says how to read files."""
    given = given or ["quick"]
    first = Path(given[0])
    if len(given) == 1:
        if (
            str(given[0]) in shipped()
            and not first.is_file()
            and not (first / "suite.toml").exists()
        ):
            first = SHIPPED / f"{given[0]}.toml"
        elif first.is_dir():
            first = first / "suite.toml"
        elif not first.exists() and not first.suffix and str(first) != "-":
            raise not_known("suite", str(first), shipped())
        if first.suffix.lower() == ".toml":
            with at(str(first)):
                if reading:
                    raise InputError(
                        f"--{next(iter(reading))} is for instance files, not for a suite"
                    )
                try:
                    table = tomllib.loads(read_text(first))
                except (ValueError, RecursionError) as error:
                    raise InputError(str(error)) from None
                return _build({"name": first.stem} | table, settings, first.parent)
    blocks = [{"file": str(path), **reading} for path in given]
    return _build({"name": "files", "instances": blocks}, settings, Path())


def _build(table: dict[str, Any], overrides: dict[str, Any], base: Path) -> Suite:
    _only(table, ["format", "name", *_DEFAULTS, "instances"])
    check_version(table.get("format", VERSION), VERSION)
    settings = {
        key: overrides.get(key, table.get(key, default)) for key, default in _DEFAULTS.items()
    }
    for key, kind in (("timeout", float), ("memory", int), ("threads", int), ("repeats", int)):
        value = settings[key]
        if type(value) not in (int, kind) or not 0 < value < 1e9:
            raise InputError(
                f"{key} must be a positive {'whole ' * (kind is int)}number, not {excerpt(value)}"
            )
        settings[key] = kind(value)
    if not isinstance(settings["skip_larger"], bool):
        raise InputError("skip_larger must be true or false")
    goals = settings["goals"] = [checked_goal(goal) for goal in _listed(settings["goals"])]
    blocks = table.get("instances")
    if not blocks or not isinstance(blocks, list) or not all(isinstance(b, dict) for b in blocks):
        raise InputError("a suite needs at least one [[instances]] table")

    solvers: dict[str, str] = {}
    settings["solvers"] = _labels(
        settings["solvers"], Path() if "solvers" in overrides else base, solvers
    )
    entries: dict[str, Entry] = {}
    text = _toml({"format": VERSION, "name": str(table["name"]), **settings})
    for number, block in enumerate(map(dict, blocks), 1):
        own = block.pop("solvers", None)
        with at(f"instances table {number}" if "file" not in block else ""):
            if own is not None and "solvers" not in overrides:
                block["solvers"] = _labels(own, base, solvers)
            chosen = tuple(block.get("solvers", settings["solvers"]))
            if "file" in block:
                block = _add_file(block, base, chosen, entries)
            else:
                _add_generated(block, chosen, entries)
        text += "\n[[instances]]\n" + _toml(block)
    limits = Limits(settings["timeout"], settings["memory"], settings["threads"])
    return Suite(
        str(table["name"]),
        solvers,
        goals,
        limits,
        settings["repeats"],
        settings["skip_larger"],
        list(entries.values()),
        text,
    )


def input_file(system: System) -> str:
    return f"inputs/{columns_of(system).digest()}.npz"


def _add_file(
    block: dict[str, Any], base: Path, solvers: tuple[str, ...], entries: dict[str, Entry]
) -> dict[str, Any]:
    """Returns the table as it is stored."""
    _only(block, ["file", "name", "solvers", *READ_OPTIONS])
    path = base / str(block["file"])
    system = read_instance(path, **{key: block[key] for key in READ_OPTIONS if key in block})
    name = _unique(str(block.get("name", path.name)), entries)
    entries[name] = Entry(name, system, solvers)
    own = {"solvers": block["solvers"]} if "solvers" in block else {}
    return {"file": input_file(system), "name": name, **own}


def _add_generated(
    block: dict[str, Any], solvers: tuple[str, ...], entries: dict[str, Entry]
) -> None:
    _only(block, [*_PARAMETERS, "solvers"])
    if "family" not in block:
        raise InputError("needs a family or a file")
    choices = {key: _listed(block[key]) for key in _PARAMETERS if key in block}
    if len(entries) + math.prod(map(len, choices.values())) > _MOST_INSTANCES:
        raise InputError(f"more than the limit of {_MOST_INSTANCES:,} instances")
    specs = [Spec.of(**dict(zip(choices, row, strict=True))) for row in product(*choices.values())]
    axis = next((key for key in "nmk" if len(choices.get(key, ())) > 1), "n")
    series = {spec: spec.name(without=(axis, "seed")) for spec in specs}
    order = {name: i for i, name in enumerate(series.values())}
    for spec in sorted(series, key=lambda spec: (order[series[spec]], getattr(spec, axis))):
        name = _unique(spec.name(), entries)
        entries[name] = Entry(name, spec, solvers, series[spec], axis, getattr(spec, axis))


def _labels(names: Any, base: Path, solvers: dict[str, str]) -> list[str]:
    """Enter solvers under labels that hold no absolute path. A file is sought beside the suite,
    and then from the working folder."""
    labels = []
    for name in map(str, _listed(names)):
        place, _, function = name.rpartition(":")
        if registry.is_plugin(name) and place.endswith(".py"):
            found = next((p for p in (base / place, Path(place)) if p.is_file()), None)
            name = name if found is None else f"{found.resolve()}:{function}"
        registry.validate(name)
        known = [label for label, other in solvers.items() if other == name]
        labels.append(known[0] if known else _unique(solver_label(name), solvers))
        solvers[labels[-1]] = name
    return list(dict.fromkeys(labels))


def _unique(name: str, taken: dict[str, Any]) -> str:
    name = "".join(c if c.isprintable() else "?" for c in name)
    numbered = (f"{name} ({i})" if i > 1 else name for i in range(1, len(taken) + 2))
    return next(each for each in numbered if each not in taken)


def _listed(value: Any) -> list[Any]:
    items = list(value) if isinstance(value, list | tuple) else [value]
    if not items or not all(isinstance(item, str | int | float) for item in items):
        raise InputError(f"{excerpt(value)} is not a value or a list of values")
    return list(dict.fromkeys(items))


def _only(table: dict[str, Any], keys: list[str]) -> None:
    for key in table:
        if key not in keys:
            raise not_known("key", key, keys)


def _toml(table: dict[str, Any]) -> str:
    """Strings, numbers, truth values and lists of them are written alike in JSON and TOML."""
    return "".join(
        f"{key} = {json.dumps(value, ensure_ascii=False)}\n" for key, value in table.items()
    )
