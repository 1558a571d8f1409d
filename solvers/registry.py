"""The table of built-in solvers, and the lookup from a user's choice to a solver function.

A built-in solver's module, and the library behind it, is imported only when the solver is used.
"""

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
from .model.solver import Solver, timed_as_a_whole
from .plugins.commands import command_line
from .plugins.functions import function_solver
from .plugins.importing import load_function, locate
from .plugins.libraries import library_file, library_solver
from .plugins.naming import ALIASES, FORMS, Kind, Name
from .plugins.programs import pipe_solver, program_solver
from .smt.program import smtlib_solver

DEFAULT = "ordered"
# For each kind of user's solver, the function that makes a `Solver` from its name and options.
_USER_SOLVERS = {
    Kind.FILE: lambda name, options: function_solver(load_function(name), options),
    Kind.MODULE: lambda name, options: function_solver(load_function(name), options),
    Kind.LIBRARY: library_solver,
    Kind.PROGRAM: program_solver,
    Kind.PIPE: pipe_solver,
    Kind.SMTLIB: lambda name, options: timed_as_a_whole(smtlib_solver(name, options)),
}


@dataclass(frozen=True)
class BuiltIn:
    """A built-in solver.

    Its module defines `solve`. If the solver takes options, the module also defines
    `with_options(options) -> Solver`.
    """

    module: str  # the module's name, relative to this package
    packages: tuple[str, ...] = ("numba",)  # the libraries whose versions can affect its results
    certifies: bool = False  # whether it can prove every answer


SOLVERS = {
    "ordered": BuiltIn("ordered", certifies=True),
    "worklist": BuiltIn("worklist", certifies=True),
    "naive": BuiltIn("naive", certifies=True),
    "tarjan": BuiltIn("tarjan", certifies=True),
    "scaling": BuiltIn("scaling", certifies=True),
    "two-sat": BuiltIn("two_sat"),
    "bellman-ford": BuiltIn("bellman_ford"),
    "cpsat": BuiltIn("cpsat", ("ortools",)),
    "smt": BuiltIn("smt.z3_session", ("z3-solver",)),
    "pysmt": BuiltIn("smt.pysmt_session", ("pysmt", "z3-solver")),
}


@dataclass(frozen=True)
class Choice:
    """A solver as a user specifies it.

    `use` is its name or a function, and `options` are passed to it. `files` lists further files,
    folders or glob patterns that count as its code, so that editing them changes its version.
    A solver that was built from a commit runs in its own `folder`, and imports from there first.
    """

    use: str | Callable[..., Any]
    options: Mapping[str, Any] = field(default_factory=dict)
    files: tuple[str, ...] = ()
    folder: str = ""
    variant_of: str = ""  # the name of the solver whose `vary` table gave this one

    @staticmethod
    def of(given: Any) -> "Choice":
        """Make a choice from a name, a function, or a mapping of `use`, `options` and `files`."""
        if isinstance(given, Choice):
            return given
        table = given if isinstance(given, Mapping) else {"use": given}
        for key in set(table) - {"use", "options", "files"}:
            raise not_known("key", key, ["use", "options", "vary", "files"])
        use, options, files = table.get("use"), table.get("options") or {}, table.get("files", [])
        if not isinstance(use, str | PathLike) and not callable(use):
            raise InputError(f"use must be the name of a solver or a function, not {excerpt(use)}")
        if not isinstance(options, Mapping) or not all(isinstance(key, str) for key in options):
            raise InputError(f"options must be a table of names and values, not {excerpt(options)}")
        files = files if isinstance(files, list | tuple) else [files]
        return Choice(use if callable(use) else str(use), dict(options), tuple(map(str, files)))

    @property
    def name(self) -> str:
        """The name that the user gave, or the name of the function."""
        if isinstance(self.use, str):
            return self.use
        function = getattr(self.use, "func", self.use)  # Look inside a functools.partial.
        return getattr(function, "__name__", type(function).__name__)

    @property
    def parsed(self) -> Name | None:
        """The parsed name, or None if the user gave a function."""
        return Name.parse(self.use) if isinstance(self.use, str) else None

    @property
    def entry(self) -> BuiltIn | None:
        """The solver's entry in `SOLVERS`, or None if it is not built in."""
        name = self.parsed
        return SOLVERS.get(name.place) if name and name.kind == Kind.BUILT_IN else None

    @property
    def is_built_in(self) -> bool:
        return self.entry is not None


def known_names() -> list[str]:
    """Return the built-in names, their aliases, and forms such as `FILE.py:FUNCTION`."""
    return [*SOLVERS, *ALIASES, *FORMS]


def find(choice: Choice) -> Solver:
    """Load the chosen solver and apply its options, or raise InputError."""
    if isinstance(choice.use, str) and choice.use in SOLVERS and not choice.options:
        return timed_as_a_whole(_module(choice.use).solve)
    named_files(choice)  # This raises InputError for an unknown name or a missing file.
    with at(f"solver {choice.name}"):
        if callable(choice.use):
            return function_solver(choice.use, choice.options)
        if (name := Name.parse(choice.use)).kind != Kind.BUILT_IN:
            return _USER_SOLVERS[name.kind](name, choice.options)
        if not hasattr(module := _module(name.place), "with_options"):
            raise InputError(f"it takes no options, but was given {', '.join(choice.options)}")
        back_end = [name.member] if name.member else []
        return timed_as_a_whole(module.with_options(choice.options, *back_end))


def named_files(choice: Choice) -> list[Path]:
    """Return the files that a choice names: its `files`, and the file or program of its solver.

    This also checks the choice as far as is possible without running the user's code. It raises
    InputError for an unknown solver or a missing file.
    """
    name = choice.parsed
    if name is not None and name.kind == Kind.BUILT_IN and choice.entry is None:
        raise not_known("solver", choice.use, known_names())
    with at(f"solver {excerpt(choice.name, 200)}"):
        roots = [path for pattern in choice.files for path in _matching_files(pattern)]
        if name is None or name.kind == Kind.BUILT_IN:
            return roots
        if name.command:
            return [*roots, *map(Path, filter(os.path.isfile, command_line(name.command)))]
        return [*roots, (library_file if name.kind == Kind.LIBRARY else locate)(name)]


def _matching_files(pattern: str) -> list[Path]:
    """Return the files that a path or a glob pattern names, including those inside folders."""
    places = map(Path, [pattern] if Path(pattern).exists() else glob.glob(pattern, recursive=True))
    found = [each for place in places for each in (place, *place.rglob("*")) if each.is_file()]
    if not found:
        raise InputError(f"files: no file matches {excerpt(pattern, 200)}")
    # Leave out result folders, __pycache__ and .git, which change while the solver stays the same.
    results = [path.parent for path in found if path.name == "runs.csv"]
    kept = (path for path in found if not any(map(path.is_relative_to, results)))
    return [path for path in kept if not {"__pycache__", ".git"} & set(path.parts)]


@cache
def _module(name: str) -> Any:
    return import_module(f".{SOLVERS[name].module}", __package__)
