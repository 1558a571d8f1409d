"""Computes a solver's version: a text that changes whenever the code that the solver runs does."""

import json
import os
import re
from collections.abc import Iterable
from functools import cache
from itertools import pairwise
from pathlib import Path

from ... import solvers
from ...solvers.plugins.commands import command_line
from ...solvers.plugins.importing import find_module
from ...solvers.plugins.naming import Kind
from ...solvers.registry import Choice, named_files
from .fingerprint import Fingerprint
from .hashes import package_version, source_hash, text_hash
from .user_files import is_user_file, reachable_files

# The names of programs that run code from elsewhere: interpreters, shells and `env`.
_LAUNCHERS = re.compile(r"(java|node|deno|bun|julia|dotnet|mono|ruby|perl|env|\w{0,2}sh)[0-9.]*")


def files_of(choice: Choice, loaded: Iterable[Path] = ()) -> set[Path]:
    """Return the files that a user's solver consists of.

    `loaded` holds the files that a worker was seen to load with the solver.
    """
    roots = [*named_files(choice), *loaded]
    name = choice.parsed
    if name is None:
        roots += Fingerprint(choice.use).files
    elif name.command:
        modules = [b for a, b in pairwise(name.command) if a == "-m"]  # as in `python -m MODULE`
        specs = [spec for each in modules for spec in find_module(f"{each}.__main__", Path.cwd())]
        roots += [Path(spec.origin) for spec in specs if spec.has_location and spec.origin]
    return reachable_files(roots)


def is_opaque(choice: Choice) -> bool:
    """Return whether the solver is a command that may run code that its version does not cover.

    The files of a native program or a Python script can be traced, unless the script starts other
    programs. An interpreter such as `java` or `node`, or a shell script, finds its code in ways
    that cannot be traced. No command is opaque if the user has listed its files.
    """
    if (name := choice.parsed) is None or not name.command or choice.files:
        return False
    program = Path(command_line(name.command)[0])
    with open(program, "rb") as file:
        first_line = file.readline(200)
    if re.fullmatch(r"python[0-9.]*", program.name) or re.match(rb"#!.*python", first_line):
        scripts = [path for path in files_of(choice) if path.suffix == ".py"]
        texts = [
            path.read_bytes()
            for path in (*scripts, program)
            if path != program or first_line[:2] == b"#!"
        ]
        return not texts or any(
            re.search(rb"subprocess|os\.(system|popen|exec)", text) for text in texts
        )
    if first_line.startswith(b"#!") or _LAUNCHERS.fullmatch(program.name):
        return True
    # A program that was found on the PATH may be an interpreter that _LAUNCHERS does not list.
    return name.kind != Kind.SMTLIB and not (
        os.path.isfile(name.command[0]) and is_user_file(program)
    )


def version_of(choice: Choice, made_of: Iterable[Path] = ()) -> str:
    """Return the solver's version, given the files that `files_of` found for it.

    The version starts with fishburn's own version and a hash of its solvers. Further parts cover
    the solver's packages, function or command, and its files and options if it has any.
    """
    parts = [f"fishburn {package_version('fishburn')}+{_solvers_hash()}"]
    if (name := choice.parsed) is None:
        parts.append(f"code {Fingerprint(choice.use).digest}")
    elif choice.entry is not None:
        packages = choice.entry.packages if name.member in ("", "z3") else ("pysmt", name.member)
        parts += [f"{each} {package_version(each)}" for each in packages]
    else:  # hash the function's name or the command, but no paths, so that files may be moved
        words = command_line(name.command) if name.command else [name.member]
        parts.append(f"call {text_hash(*(word for word in words if not os.path.isfile(word)))}")
    if made_of := list(made_of):
        parts.append(f"files {source_hash(*made_of)}")
    if choice.options:
        plain = json.dumps(choice.options, sort_keys=True, default=lambda v: Fingerprint(v).digest)
        parts.append(f"options {text_hash(plain)}")
    return ", ".join(parts)


@cache
def _solvers_hash() -> str:
    """Return a hash of all the source in `solvers/` except `clock/`, which no solver imports.

    A separate list of files for each solver would be more precise, but could easily go stale.
    """
    top = Path(solvers.__file__).parent
    return source_hash(*(path for path in top.rglob("*.py") if top / "clock" not in path.parents))
