"""Expands an `[[instances]]` table of a suite into its instances.

A table names either files, or a generator: a built-in family or a user's function.
"""

import glob
import hashlib
import math
import os
from itertools import filterfalse, product
from pathlib import Path
from typing import Any

from ...generators import Instance
from ...generators.families import FAMILIES, Spec
from ...solvers import InputError, Status, System
from ...solvers.formats.circuit_kinds import CIRCUIT_KINDS
from ...solvers.formats.table_of_formats import READ
from ...solvers.model.errors import at, excerpt, warn
from ...solvers.model.result import ANSWERS
from ...solvers.model.system import columns_of
from ...solvers.plugins.importing import locate
from ...solvers.plugins.naming import Kind, Name
from ..labels import public_name
from .instance_files import READ_OPTIONS, read_instance
from .roster import Places, with_absolute_paths
from .suite import Block, Entry
from .toml_text import as_list, refuse_other_keys

MOST_INSTANCES = 100_000

_PARAMETERS = ("family", "variant", "feasible", "spacing", "seed", "k", "m", "n")
_NOT_OPTIONS = (*_PARAMETERS, "generator")  # `Spec.of_user_generator` takes these names itself


def blocks_of(table: dict[str, Any], places: Places) -> list[Block]:
    """Return one block for a generator's table, or one for each file of a table of files."""
    return _from_files(table, places.base) if "file" in table else [_from_family(table, places)]


def block_of_system(name: str, given: System | Instance, expected: Status | None = None) -> Block:
    """Return the block for one given system, which the result folder will copy into `inputs/`.

    The expected verdict is that of a generated `Instance`, or else `expected`, or else the verdict
    that the system's own file states.
    """
    if isinstance(given, Instance):
        given, expected = given.system, given.status
    if not isinstance(given, System):
        raise InputError(f"instance {excerpt(name)}: {excerpt(given)} is not a System")
    columns = columns_of(given)
    expected = expected or (Status(columns.stated) if columns.stated else None)
    names_hash = hashlib.sha256(ascii(columns.names).encode()).hexdigest()[:6]
    table = {"file": f"inputs/{columns.digest()}-{names_hash}.npz", "name": name}
    if expected is not None:
        table["expect"] = expected.value
    return Block(table, [Entry(name, given, expected=expected)])


def _from_files(table: dict[str, Any], base: Path) -> list[Block]:
    refuse_other_keys(table, ["file", "name", "expect", "solvers", *READ_OPTIONS])
    if table.get("expect", Status.FEASIBLE) not in ANSWERS:
        raise InputError(f"expect must be feasible or infeasible, not {excerpt(table['expect'])}")
    expected = Status(table["expect"]) if "expect" in table else None
    reading = {key: table[key] for key in READ_OPTIONS if key in table}
    kinds = tuple(CIRCUIT_KINDS) if "period" in table else READ
    files = [
        found
        for pattern in as_list(table["file"])
        for found in _find_files(base, str(pattern), kinds)
    ]
    blocks = []
    for path, name in files:
        if "name" in table:
            name = str(table["name"]) + (f"/{name}" if len(files) > 1 else "")
        blocks.append(block_of_system(name, read_instance(path, **reading), expected))
    return blocks


def _find_files(base: Path, pattern: str, kinds: tuple[str, ...]) -> list[tuple[Path, str]]:
    """Return the files that `pattern` stands for, each as its path and its instance name.

    `pattern` is a file, a glob pattern, or a folder to search for the extensions in `kinds`. The
    name is the path from the folder, or from the matches' common folder, such as `a/small.dc`.
    """
    path = base / pattern
    if path.is_dir():
        top, paths = path, [p for p in path.rglob("*") if not p.name.startswith(".")]
        paths = [p for p in paths if p.name.lower().removesuffix(".gz").endswith(kinds)]
        # A result folder's own files, such as runs.csv, are not instances.
        paths = [p for p in paths if not (p.parent / "environment.json").exists()]
    elif path.exists() or not set("*?[") & set(pattern):
        return [(Path("-") if pattern == "-" else path, path.name)]
    else:
        paths = [base / found for found in glob.glob(pattern, root_dir=base, recursive=True)]
        top = Path(os.path.commonpath([each.parent for each in paths] or [base]))
    if not (paths := sorted(filter(Path.is_file, paths))):
        cause = (
            f"holds no suite.toml and no {', '.join(kinds)} file"
            if path.is_dir()
            else "matches no file"
        )
        raise InputError(f"{path}: {cause}")
    return [(each, str(each.relative_to(top))) for each in paths]


def _from_family(table: dict[str, Any], places: Places) -> Block:
    """Return a block with an instance for each combination of the table's listed values.

    The first of `n`, `m` and `k` that has several values is the axis. Instances that differ only
    along the axis and in seed form a series, and each series is ordered by size.
    """
    refuse_other_keys(table, [*_PARAMETERS, "name", "options", "solvers"])
    if "family" not in table:
        raise InputError("needs a family or a file")
    options = table.get("options", {})
    if not isinstance(options, dict) or set(options) & set(_NOT_OPTIONS):
        raise InputError(
            "options must be a table of the generator's own parameters, "
            f"and may not set {', '.join(_NOT_OPTIONS)}"
        )
    choices = {key: as_list(table[key]) for key in _PARAMETERS if key in table}
    located = {str(name): with_absolute_paths(str(name), places) for name in choices["family"]}
    public = {x: public_name(x) if places.home is None else name for name, x in located.items()}
    choices["family"] = list(public)
    for family in public:
        if _is_user_generator(family):
            with at(f"generator {public[family]}"):
                locate(Name.parse(family))
        elif options:
            raise InputError(f"options are only for your own generators, not for {family}")
    choices |= {key: as_list(value) for key, value in options.items()}
    if math.prod(map(len, choices.values())) > MOST_INSTANCES:
        raise InputError(f"more than the limit of {MOST_INSTANCES:,} instances")
    rows = [dict(zip(choices, row, strict=True)) for row in product(*choices.values())]
    rows = _possible(rows)
    specs = [_spec(public[row["family"]], **row) for row in rows]
    axis = next((key for key in "nmk" if len(choices.get(key, ())) > 1), "n")
    series = {spec: spec.series(axis) for spec in specs}
    if "name" in table:
        varied = [key for key in choices if len(choices[key]) > 1 and key not in (axis, "seed")]
        series = {
            spec: _series_name(
                table["name"], {x: (row | {"family": spec.family})[x] for x in varied}
            )
            for spec, row in zip(specs, rows, strict=True)
        }
    order = {name: i for i, name in enumerate(series.values())}
    entries = [
        Entry(spec.name(), spec, (), series[spec], axis, getattr(spec, axis))
        for spec in sorted(series, key=lambda spec: (order[series[spec]], getattr(spec, axis)))
    ]
    stored = list(public.values())
    return Block(
        table | {"family": stored if isinstance(table["family"], list) else stored[0]}, entries
    )


def _possible(rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Leave out each combination that asks for a feasible system of a variant that has none.

    If nothing else is asked for, they stay, and are refused later.
    """

    def is_impossible(row: dict[str, Any]) -> bool:
        family = FAMILIES.get(row["family"])
        return bool(family and row.get("feasible") and row.get("variant") in family.never_feasible)

    impossible = list(filter(is_impossible, rows))
    if len(impossible) == len(rows):
        return rows
    for family, variant in dict.fromkeys((row["family"], row["variant"]) for row in impossible):
        warn(f"the {variant} variant of {family} is never feasible, so that pair is left out")
    return list(filterfalse(is_impossible, rows))


def _series_name(name: object, varied: dict[str, Any]) -> str:
    """Return the user's name for a table, followed by what sets this series apart from its others.

    For example, "roads" with `varied={"density": 2}` gives "roads, density=2".
    """
    if not isinstance(name, str) or not name.strip():
        raise InputError(f"name must be a non-empty string, not {excerpt(name)}")
    words = [name.strip()]
    for key, value in varied.items():
        if key == "feasible":
            if not value:
                words.append("infeasible")
        elif key in ("family", "variant", "spacing"):
            words.append(str(value))
        else:
            words.append(f"{key}={value}")
    return ", ".join(words)


def _spec(public: str, /, family: str, **parameters: Any) -> Spec:
    if _is_user_generator(family):
        return Spec.of_user_generator(public, family, **parameters)
    return Spec.of(family, **parameters)


def _is_user_generator(family: str) -> bool:
    return Name.parse(family).kind != Kind.BUILT_IN
