"""Computes a solver's version: a text that changes whenever the code that the solver runs does."""

import json
import os
import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from ... import solvers
from ...solvers.plugins.commands import command_line
from ...solvers.plugins.naming import ALIASES
from ...solvers.registry import Choice
from .hashes import package_version, source_hash, text_hash

_SENT_PART = re.compile(r", code \w+")
_computed_here: set[str] = set()  # every version that this process has computed


def is_opaque(choice: Choice) -> bool:
    """Return whether the solver is a command that may run code that its version does not cover.

    A script may start anything, and so may a program that is told what to run, as in `java Mine`.
    That leaves a compiled program with no arguments but options. No command is opaque if the user
    has listed its files.
    """
    name = choice.parsed
    if name is None or not name.command or choice.files or choice.use in ALIASES:
        return False
    program, *arguments = command_line(name.command)
    with open(program, "rb") as file:
        is_script = file.read(2) == b"#!"
    return is_script or not all(word.startswith("-") for word in arguments)


def version_of(choice: Choice, made_of: Iterable[Path] = (), sent: str = "") -> str:
    """Return the version of a solver that consists of the files `made_of`.

    `sent` is the hash of the bytes that its workers are sent. The version starts with fishburn's
    own version and a hash of its solvers. Further parts cover the solver's packages, function or
    command, and its files and options if it has any.
    """
    parts = [f"fishburn {package_version('fishburn')}+{_solvers_hash()}"]
    if (name := choice.parsed) is None:
        parts.append(f"code {sent}")
    elif choice.entry is not None:
        packages = choice.entry.packages if name.member in ("", "z3") else ("pysmt", name.member)
        parts += [f"{each} {package_version(each)}" for each in packages]
    else:  # hash the function's name or the command, but no paths, so that files may be moved
        words = command_line(name.command) if name.command else [name.member]
        parts.append(f"call {text_hash(*(word for word in words if not os.path.isfile(word)))}")
    if made_of := list(made_of):
        parts.append(f"files {source_hash(*made_of)}")
    if choice.options:
        plain = json.dumps(choice.options, sort_keys=True, default=lambda _: sent)
        parts.append(f"options {text_hash(plain)}")
    version = ", ".join(parts)
    _computed_here.add(version)
    return version


def may_be_the_same(stored: str, present: str) -> bool:
    """Return whether two versions of a solver may stand for the same code, even if they differ.

    The bytes of an unchanged function can differ from one process to the next, for example in the
    order of a set. Within one process, different bytes do mean a change.
    """
    if stored in _computed_here:
        return stored == present
    return _SENT_PART.sub("", stored) == _SENT_PART.sub("", present)


@cache
def _solvers_hash() -> str:
    """Return a hash of all the source in `solvers/` except `clock/`, which no solver imports.

    A separate list of files for each solver would be more precise, but could easily go stale.
    """
    top = Path(solvers.__file__).parent
    return source_hash(*(path for path in top.rglob("*.py") if top / "clock" not in path.parents))
