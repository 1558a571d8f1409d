"""The solvers by name. A back end is imported only when it is used."""

import glob
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache
from importlib import import_module
from os import PathLike
from pathlib import Path
from typing import Any

from .model.errors import InputError, at, excerpt, not_known
from .model.solver import Solver
from .plugins.commands import command_line
from .plugins.functions import function_solver
from .plugins.importing import load_function, locate
from .plugins.libraries import library_file, library_solver
from .plugins.naming import ALIASES, FORMS, Kind, Name
from .plugins.programs import pipe_solver, program_solver
from .smt.program import smtlib_solver

DEFAULT = "ordered"
_USERS = {
    Kind.FILE: lambda name, options: function_solver(load_function(name), options),
    Kind.MODULE: lambda name, options: function_solver(load_function(name), options),
    Kind.LIBRARY: library_solver,
    Kind.PROGRAM: program_solver,
    Kind.PIPE: pipe_solver,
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


def find(choice: Choice) -> Solver:
    if isinstance(choice.use, str) and choice.use in SOLVERS and not choice.options:
        return _module(choice.use).solve
    named_files(choice)
    with at(f"solver {choice.name}"):
        if callable(choice.use):
            return function_solver(choice.use, choice.options)
        if (name := Name.parse(choice.use)).kind != Kind.BUILT_IN:
            return _USERS[name.kind](name, choice.options)
        if not hasattr(module := _module(name.place), "with_options"):
            raise InputError(f"it has no options, and is given {', '.join(choice.options)}")
        back_end = [name.member] if name.member else []
        return module.with_options(choice.options, *back_end)


def named_files(choice: Choice) -> list[Path]:
    """Return the files that a choice names. Raises InputError for whatever can be seen to be
    wrong with it without running anyone's code."""
    name = choice.parsed
    if name is not None and name.kind == Kind.BUILT_IN and choice.entry is None:
        raise not_known("solver", choice.use, known_names())
    with at(f"solver {excerpt(choice.name, 200)}"):
        roots = [path for pattern in choice.files for path in _declared(pattern)]
        if name is None or name.kind == Kind.BUILT_IN:
            return roots
        if name.command:
            return [*roots, *map(Path, filter(os.path.isfile, command_line(name.command)))]
        return [*roots, (library_file if name.kind == Kind.LIBRARY else locate)(name)]


def _declared(pattern: str) -> list[Path]:
    places = map(Path, [pattern] if Path(pattern).exists() else glob.glob(pattern, recursive=True))
    found = [each for place in places for each in (place, *place.rglob("*")) if each.is_file()]
    if not found:
        raise InputError(f"files: there is no {excerpt(pattern, 200)}")
    # A result folder, or Python's own cache, changes while the solver stays the same.
    results = [path.parent for path in found if path.name == "runs.csv"]
    kept = (path for path in found if not any(map(path.is_relative_to, results)))
    return [path for path in kept if not {"__pycache__", ".git"} & set(path.parts)]


@cache
def _module(name: str) -> Any:
    return import_module(f".{SOLVERS[name].module}", __package__)
