"""Collects the solvers of a suite or a fuzzing run, and gives each the label that reports show."""

import glob
import json
import math
import os
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from ...solvers import InputError, registry
from ...solvers.formats.io.decoding import PathLike
from ...solvers.model.errors import at, excerpt
from ...solvers.plugins.commands import option_text
from ...solvers.plugins.naming import Name, with_paths
from ...solvers.registry import Choice
from ..labels import public_name, public_path, unique

# A solver as a user gives it: a name (as text or a path), a function, or a table with the keys
# `use`, `options`, `vary` and `files`. A mapping without the key `use` holds several solvers by
# label.
SolverLike = PathLike | Callable[..., object] | Mapping[str, object] | Choice

# A function or an object that was passed from Python cannot be stored. In a stored suite, a solver
# that has one gets this as its name.
IN_MEMORY = "<function>"
_MOST_VARIANTS = 1000


class Places(NamedTuple):
    """Where relative paths are looked for: in `base`, in the working folder, and then in `home`.

    `home` is set only for the suite of a result folder, to the folder in which its campaign ran.
    The names in such a suite are kept as they are, so that a repeat has the same names.
    """

    base: Path = Path()
    home: Path | None = None

    def find(self, path: str, exists: Callable[[str], object]) -> str | None:
        """Return the absolute form of the first place for which `exists` holds, if there is one."""
        tries = (str(folder / path) for folder in (self.base, Path(), self.home or Path()))
        return next((os.path.abspath(each) for each in tries if exists(each)), None)


HERE = Places()


class Roster:
    """The solvers that are to run, which `solvers` holds by label.

    `named` holds a suite's `[solver.NAME]` tables. Such a solver runs only if `add` is given
    its name, which for a table with `vary` stands for all of its variants.
    """

    def __init__(self, named: Any = None, places: Places = HERE, public: bool = True) -> None:
        self._public = public  # whether to keep absolute paths out of the labels
        self.solvers: dict[str, Choice] = {}
        self.named = _labelled_choices(named or {}, places)

    def add(self, given: Any, places: Places = HERE) -> list[str]:
        """Add a solver, a list of them or a mapping from label to solver. Return the labels."""
        if isinstance(given, Mapping) and "use" not in given:
            labelled = _labelled_choices(given, places)
            self.named |= labelled
            given = list(labelled)
        items = list(given) if isinstance(given, list | tuple) else [given]
        if not items:
            raise InputError("solvers: the list is empty")
        labels = []
        for item in items:
            if isinstance(item, Mapping) and "use" not in item:
                labels += self.add(item, places)
            elif isinstance(item, Mapping) and "vary" in item:
                labels += self.add({public_name(Choice.of(item["use"]).name): item}, places)
            elif named := self._named_by(item):
                self.solvers |= named
                labels += named
            else:
                labels.append(self._enter_unlabelled(Choice.of(item), places))
        return list(dict.fromkeys(labels))

    def _named_by(self, item: object) -> dict[str, Choice]:
        if not isinstance(item, str) or not item:
            return {}
        return {x: each for x, each in self.named.items() if item in (x, each.variant_of)}

    def _enter_unlabelled(self, given: Choice, places: Places) -> str:
        """Add a solver unless it is there already, and return its label.

        A new label is made from the solver's name and its options.
        """
        choice = with_files_located(given, places)
        for label, other in self.solvers.items():
            if other == choice:
                return label
        # The label keeps the user's spelling if that finds the same files from the working folder.
        keeps_spelling = places.home is not None or with_files_located(given, HERE) == choice
        name = given.name
        if isinstance(given.use, str) and self._public:
            name = public_name(given.name if keeps_spelling else choice.name)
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
    if choice.variant_of:
        table["variant_of"] = choice.variant_of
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


def with_absolute_paths(name: str, places: Places) -> str:
    """Return a solver's or generator's name with the absolute path of each file that it names.

    A worker on a cluster needs absolute paths.
    """
    return with_paths(name, lambda word: places.find(word, os.path.isfile) or word)


def varied_options(solvers: dict[str, Choice]) -> dict[str, dict[str, dict[str, str]]]:
    """For each solver that has `vary`, return the options of its variants as text, by label."""
    groups: dict[str, dict[str, dict[str, str]]] = {}
    for label, choice in solvers.items():
        if choice.variant_of:
            options = {key: option_text(value) for key, value in choice.options.items()}
            groups.setdefault(choice.variant_of, {})[label] = options
    return groups


def with_relative_paths(name: str, folder: str = "") -> str:
    """Return the name with each path below `folder`, or the working folder, made relative to it."""
    here = os.path.join(folder or os.getcwd(), "")
    # Without "./", a program in the working folder would be looked for on the PATH.
    dot = "./" if Name.parse(name).command else ""

    def relative(path: str) -> str:
        return dot + path.removeprefix(here) if path.startswith(here) and here != "/" else path

    return with_paths(name, relative)


def _labelled_choices(tables: Mapping[Any, Any], places: Places) -> dict[str, Choice]:
    """Return the solver for each label, or with `vary` one for each combination of options.

    A table without `use` takes the label as the solver's name.
    """
    choices: dict[str, Choice] = {}
    for key, given in tables.items():
        with at(f"solver {key}"):
            label = str(key)
            if not label.isprintable() or label != label.strip() or not label:
                raise InputError("a name must be printable, with no space at its ends")
            table = {"use": label, **given} if isinstance(given, Mapping) else {"use": given}
            vary, variant_of = table.pop("vary", None), str(table.pop("variant_of", ""))
            if isinstance(table.get("options"), str):
                with suppress(ValueError):  # `Choice.of` refuses any other text
                    table["options"] = json.loads(table["options"])
            choice = with_files_located(
                Choice.of(given if isinstance(given, Choice) else table), places
            )
            if vary is None:
                choices[label] = replace(choice, variant_of=variant_of)
                continue
            for options in _combinations(vary, choice):
                words = (f"{option}={option_text(value)}" for option, value in options.items())
                variant = replace(choice, options={**choice.options, **options}, variant_of=label)
                choices[unique(" ".join([label, *words]), {*choices, *tables})] = variant
    return choices


def _combinations(vary: object, choice: Choice) -> list[dict[str, Any]]:
    """Check a `vary` table, and return each combination of its values."""
    if not isinstance(vary, Mapping) or not vary:
        raise InputError("vary must be a table of lists, such as { sweeps = [0, 2] }")
    for option, values in vary.items():
        if not isinstance(values, list | tuple) or not values:
            raise InputError(f"vary: {option} must be a list of values, not {excerpt(values)}")
        if len(set(map(option_text, values))) < len(values):
            raise InputError(f"vary: {option} lists a value twice")
        if option in choice.options:
            raise InputError(f"{option} stands in both options and vary")
    if math.prod(map(len, vary.values())) > _MOST_VARIANTS:
        raise InputError(f"vary gives more than the limit of {_MOST_VARIANTS:,} solvers")
    return [dict(zip(vary, values, strict=True)) for values in product(*vary.values())]


def with_files_located(choice: Choice, places: Places) -> Choice:
    """Return the choice with absolute paths in its name and in its `files`."""

    def matches(pattern: str) -> bool:
        return os.path.exists(pattern) or bool(glob.glob(pattern, recursive=True))

    use = with_absolute_paths(choice.use, places) if isinstance(choice.use, str) else choice.use
    files = (places.find(each, matches) or os.path.abspath(each) for each in choice.files)
    return replace(choice, use=use, files=tuple(files))
