"""Collects the solvers of a suite or a fuzzing run, and gives each the label that reports show."""

import glob
import json
import os
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...solvers import InputError, registry
from ...solvers.formats.io.decoding import PathLike
from ...solvers.model.errors import at
from ...solvers.plugins.naming import Name, with_paths
from ...solvers.registry import Choice
from ..labels import public_name, public_path, unique

# A solver as a user gives it: a name (as text or a path), a function, or a table with the keys
# `use`, `options` and `files`. A mapping without the key `use` holds several solvers by label.
SolverLike = PathLike | Callable[..., object] | Mapping[str, object] | Choice

# A function or an object that was passed from Python cannot be stored. In a stored suite, a solver
# that has one gets this as its name.
IN_MEMORY = "<function>"
FAMILY_FILE = "family.py"  # the generator that `worst` writes into its result folder


class Roster:
    """The solvers that are to run, which `solvers` holds by label.

    `named` holds a suite's `[solver.NAME]` tables. Such a solver runs only if `add` is given
    its name. A solver's files are looked for in `base` first, and then in the working folder.
    """

    def __init__(self, named: Any = None, base: Path = Path(), public: bool = True) -> None:
        self._public = public  # whether to keep absolute paths out of the labels
        self.solvers: dict[str, Choice] = {}
        self.named = {
            label: _labelled_choice(label, table, base) for label, table in (named or {}).items()
        }

    def add(self, given: Any, base: Path = Path()) -> list[str]:
        """Add a solver, a list of them or a mapping from label to solver. Return the labels."""
        if isinstance(given, Mapping) and "use" not in given:
            labelled = {
                str(label): _labelled_choice(label, each, base) for label, each in given.items()
            }
            self.named |= labelled
            given = list(labelled)
        items = list(given) if isinstance(given, list | tuple) else [given]
        if not items:
            raise InputError("solvers: the list is empty")
        labels = []
        for item in items:
            if isinstance(item, Mapping) and "use" not in item:
                labels += self.add(item, base)
            elif isinstance(item, str) and item in self.named:
                self.solvers[item] = self.named[item]
                labels.append(item)
            else:
                labels.append(self._enter_unlabelled(Choice.of(item), base))
        return list(dict.fromkeys(labels))

    def _enter_unlabelled(self, given: Choice, base: Path) -> str:
        """Add a solver unless it is there already, and return its label.

        A new label is made from the solver's name and its options.
        """
        choice = with_files_located(given, base)
        for label, other in self.solvers.items():
            if other == choice:
                return label
        # The label keeps the user's spelling if that finds the same files from the working folder.
        same_from_working_folder = base == Path() or with_files_located(given, Path()) == choice
        name = given.name
        if isinstance(given.use, str) and self._public:
            name = public_name(given.name if same_from_working_folder else choice.name)
        options = " ".join(f"{key}={value}" for key, value in choice.options.items())
        label = unique(f"{name} {options}".strip(), self.solvers)
        self.solvers[label] = choice
        return label


def refuse_missing(label: str, choice: Choice) -> None:
    """Raise InputError if the solver or one of its files cannot be found. No solver code runs."""
    if choice.use == IN_MEMORY:
        raise InputError(
            f"solver {label} was a function in Python, or had an object as an option; "
            "give it to bench again"
        )
    if not choice.folder:  # a solver with a folder was loaded when it was built
        registry.named_files(choice)


def stored_table(choice: Choice) -> dict[str, Any]:
    """Return the solver's `[solver.NAME]` table for a stored suite, with no absolute path.

    The options are stored as JSON text, since TOML has no null.
    """
    name = with_relative_paths(choice.name, choice.folder) if choice.folder else choice.name
    table: dict[str, Any] = {"use": IN_MEMORY if callable(choice.use) else public_name(name)}
    if choice.options:
        table["options"] = json.dumps(choice.options, default=repr, ensure_ascii=False)
        try:
            json.dumps(choice.options)
        except TypeError:  # the text only describes some option, and cannot bring it back
            table["use"] = IN_MEMORY
    if choice.files:
        table["files"] = [public_path(file) for file in choice.files]
    return table


def as_arguments(choice: Choice, public: bool = False) -> list[str]:
    """Return the command-line arguments that select this solver and its options.

    With `public`, the solver's name contains no absolute path.
    """
    name = with_relative_paths(choice.name, choice.folder)
    words = ["--solver", public_name(name) if public else name]
    for key, value in choice.options.items():
        words += ["--option", f"{key}={json.dumps(value, default=repr)}"]
    return words


def with_absolute_paths(name: str, base: Path) -> str:
    """Return a solver's or generator's name with the absolute path of each file that it names.

    A worker on a cluster needs absolute paths. Files are looked for in `base` first. That is also
    where a result folder's own generator is, if the folder has moved.
    """

    def found(word: str) -> str:
        tries = [base / word, Path(word)]
        if Path(word).name == FAMILY_FILE:
            tries.append(base / FAMILY_FILE)
        places = filter(os.path.isfile, tries)
        return next((os.path.abspath(path) for path in places), word)

    return with_paths(name, found)


def with_relative_paths(name: str, folder: str = "") -> str:
    """Return the name with each path below `folder`, or the working folder, made relative to it."""
    here = os.path.join(folder or os.getcwd(), "")
    # Without "./", a program in the working folder would be looked for on the PATH.
    dot = "./" if Name.parse(name).command else ""

    def relative(path: str) -> str:
        return dot + path.removeprefix(here) if path.startswith(here) and here != "/" else path

    return with_paths(name, relative)


def _labelled_choice(label: object, table: Any, base: Path) -> Choice:
    """Return the solver for a label. A table without `use` takes the label as the solver's name."""
    with at(f"solver {label}"):
        if not str(label).isprintable() or str(label) != str(label).strip() or not label:
            raise InputError("a name must be printable, with no space at its ends")
        if isinstance(table, Mapping) and "use" not in table:
            table = {"use": label, **table}
        if isinstance(table, Mapping) and isinstance(table.get("options"), str):
            with suppress(ValueError):  # `Choice.of` refuses any other text
                table = {**table, "options": json.loads(table["options"])}
        return with_files_located(Choice.of(table), base)


def with_files_located(choice: Choice, base: Path) -> Choice:
    """Return the choice with absolute paths in its name and in its `files`."""

    def found(pattern: str) -> str:
        in_base = (base / pattern).exists() or glob.glob(str(base / pattern), recursive=True)
        return os.path.abspath(base / pattern if in_base else pattern)

    use = with_absolute_paths(choice.use, base) if isinstance(choice.use, str) else choice.use
    return replace(choice, use=use, files=tuple(map(found, choice.files)))
