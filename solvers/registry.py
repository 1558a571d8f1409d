"""The solvers by name, and what identifies each. A back end is imported only when it is used."""

import glob
import json
import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache
from importlib import import_module
from itertools import pairwise
from os import PathLike
from pathlib import Path
from typing import Any

from .model.errors import InputError, at, excerpt, not_known
from .model.solver import Solver
from .plugins.commands import command_line
from .plugins.fingerprint import Fingerprint
from .plugins.functions import function_solver
from .plugins.importing import find_module, load_function, locate
from .plugins.libraries import library_file, library_solver
from .plugins.naming import ALIASES, FORMS, Kind, Name
from .plugins.programs import program_solver
from .plugins.sources import reached_from
from .plugins.versions import package_version, source_hash, text_hash
from .smt.program import smtlib_solver

DEFAULT = "ordered"
_USERS = {
    Kind.FILE: lambda name, options: function_solver(load_function(name), options),
    Kind.MODULE: lambda name, options: function_solver(load_function(name), options),
    Kind.LIBRARY: library_solver,
    Kind.PROGRAM: program_solver,
    Kind.SMTLIB: smtlib_solver,
}


@dataclass(frozen=True)
class Entry:
    """The module has `solve`, and `with_options(options) -> Solver` if it takes any."""

    module: str
    packages: tuple[str, ...] = ("numba",)
    certifies: bool = False


SOLVERS = {
    "ordered": Entry("ordered", certifies=True),
    "worklist": Entry("worklist", certifies=True),
    "naive": Entry("naive", certifies=True),
    "tarjan": Entry("tarjan", certifies=True),
    "two-sat": Entry("two_sat"),
    "bellman-ford": Entry("bellman_ford"),
    "cpsat": Entry("cpsat", ("ortools",)),
    "smt": Entry("smt.z3_session", ("z3-solver",)),
    "pysmt": Entry("smt.pysmt_session", ("pysmt", "z3-solver")),
}


@dataclass(frozen=True)
class Choice:
    """A solver as a user gives it. `files` are further files or patterns that make its version."""

    use: str | Callable[..., Any]
    options: Mapping[str, Any] = field(default_factory=dict)
    files: tuple[str, ...] = ()

    @staticmethod
    def of(given: Any) -> "Choice":
        """From a name, a function, or a table of `use`, `options` and `files`."""
        if isinstance(given, Choice):
            return given
        table = given if isinstance(given, Mapping) else {"use": given}
        for key in set(table) - {"use", "options", "files"}:
            raise not_known("key", key, ["use", "options", "files"])
        use, options, files = table.get("use"), table.get("options") or {}, table.get("files", [])
        if not isinstance(use, str | PathLike) and not callable(use):
            raise InputError(f"use must name a solver, or be a function, and is {excerpt(use)}")
        if not isinstance(options, Mapping) or not all(isinstance(key, str) for key in options):
            raise InputError(f"options must be a table of names and values, not {excerpt(options)}")
        files = files if isinstance(files, list | tuple) else [files]
        return Choice(use if callable(use) else str(use), dict(options), tuple(map(str, files)))

    @property
    def name(self) -> str:
        """For a function, its own."""
        if isinstance(self.use, str):
            return self.use
        function = getattr(self.use, "func", self.use)
        return getattr(function, "__name__", type(function).__name__)

    @property
    def parsed(self) -> Name | None:
        """None for a function that was given as it is."""
        return Name.parse(self.use) if isinstance(self.use, str) else None

    @property
    def entry(self) -> Entry | None:
        """The row of `SOLVERS`, for a built-in solver."""
        name = self.parsed
        return SOLVERS.get(name.place) if name and name.kind == Kind.BUILT_IN else None

    @property
    def is_built_in(self) -> bool:
        return self.entry is not None


def known_names() -> list[str]:
    return [*SOLVERS, *ALIASES, *FORMS]


def validate(choice: Choice) -> None:
    """Refuse what can be seen to be wrong without running anyone's code."""
    _roots(choice)


def find(choice: Choice) -> Solver:
    if isinstance(choice.use, str) and choice.use in SOLVERS and not choice.options:
        return _module(choice.use).solve
    validate(choice)
    with at(f"solver {choice.name}"):
        if callable(choice.use):
            return function_solver(choice.use, choice.options)
        if (name := Name.parse(choice.use)).kind != Kind.BUILT_IN:
            return _USERS[name.kind](name, choice.options)
        if not hasattr(module := _module(name.place), "with_options"):
            raise InputError(f"it has no options, and is given {', '.join(choice.options)}")
        back_end = [name.member] if name.member else []
        return module.with_options(choice.options, *back_end)


def files(choice: Choice, loaded: Iterable[Path] = ()) -> set[Path]:
    """The files of a user's solver, given those that were seen to be loaded with it."""
    roots = [*_roots(choice), *loaded]
    return reached_from([*roots, *Fingerprint(choice.use).files] if callable(choice.use) else roots)


def version(choice: Choice, made_of: Iterable[Path] = ()) -> str:
    """Changes with any code that runs under this choice: ours, a back end's or the user's."""
    parts = [f"fishburn {package_version('fishburn')}+{_our_hash()}"]
    if (name := choice.parsed) is None:
        parts.append(f"code {Fingerprint(choice.use).digest}")
    elif choice.entry is not None:
        packages = choice.entry.packages
        if name.member not in ("", "z3"):
            packages = ("pysmt", name.member)
        parts += [f"{each} {package_version(each)}" for each in packages]
    else:  # its function or its arguments, wherever its files lie
        words = command_line(name.command) if name.command else [name.member]
        parts.append(f"call {text_hash(*(word for word in words if not os.path.isfile(word)))}")
    if made_of := list(made_of):
        parts.append(f"files {source_hash(*made_of)}")
    if choice.options:
        plain = json.dumps(choice.options, sort_keys=True, default=lambda v: Fingerprint(v).digest)
        parts.append(f"options {text_hash(plain)}")
    return ", ".join(parts)


def _roots(choice: Choice) -> list[Path]:
    name = choice.parsed
    if name is not None and name.kind == Kind.BUILT_IN and choice.entry is None:
        raise not_known("solver", choice.use, known_names())
    with at(f"solver {excerpt(choice.name, 200)}"):
        roots = [path for pattern in choice.files for path in _declared(pattern)]
        if name is None or name.kind == Kind.BUILT_IN:
            return roots
        if name.command:
            words = command_line(name.command)
            modules = [b for a, b in pairwise(words) if a == "-m"]  # as Python takes them
            specs = [s for each in modules for s in find_module(f"{each}.__main__", Path.cwd())]
            named = [*words, *(spec.origin or "" for spec in specs)]
            return [*roots, *map(Path, filter(os.path.isfile, named))]
        return [*roots, (library_file if name.kind == Kind.LIBRARY else locate)(name)]


def _declared(pattern: str) -> list[Path]:
    places = map(Path, [pattern] if Path(pattern).exists() else glob.glob(pattern, recursive=True))
    found = [each for place in places for each in (place, *place.rglob("*")) if each.is_file()]
    if not found:
        raise InputError(f"files: there is no {excerpt(pattern, 200)}")
    return [path for path in found if "__pycache__" not in path.parts]


@cache
def _module(name: str) -> Any:
    return import_module(f".{SOLVERS[name].module}", __package__)


@cache
def _our_hash() -> str:
    here, folders = Path(__file__).parent, (".", "model", "kernels", "ordered", "smt", "plugins")
    return source_hash(*(path for folder in folders for path in (here / folder).glob("*.py")))
