"""What the name of a solver says. This is the one place where such a name is parsed."""

import os
import re
import shlex
import shutil
from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum

from ..model.errors import InputError, excerpt

ALIASES = {"yices": "smtlib:yices-smt2"}
FORMS = (
    "pysmt:NAME",
    "FILE.py:FUNCTION",
    "MODULE:FUNCTION",
    "LIBRARY.so:FUNCTION",
    "program:COMMAND",
    "pipe:COMMAND",
    "smtlib:COMMAND",
)
SHARED_LIBRARY = re.compile(r"\.(so(\.[0-9]+)*|dylib)$")


class Kind(StrEnum):
    """The kinds that run a command have their prefix as their value."""

    BUILT_IN = "built-in"  # ordered, pysmt:cvc5
    FILE = "file"  # mine.py:solve
    MODULE = "module"  # mine.solvers:solve
    LIBRARY = "library"  # ./libmine.so:solve
    PROGRAM = "program"
    PIPE = "pipe"
    SMTLIB = "smtlib"


_COMMANDS = (Kind.PROGRAM, Kind.PIPE, Kind.SMTLIB)


@dataclass(frozen=True)
class Name:
    """A parsed name. A user's generator is named as a solver in Python is."""

    kind: Kind
    place: str = ""  # the built-in solver, the file, the module or the library
    member: str = ""  # the function in it, or the back end of pysmt
    command: tuple[str, ...] = ()

    @staticmethod
    def parse(text: str) -> "Name":
        """Any name without a colon is taken to be built in, and the registry judges it."""
        prefix, colon, rest = ALIASES.get(text, text).partition(":")
        if colon and prefix in _COMMANDS and not _is_module_named_pipe(prefix, rest):
            return Name(Kind(prefix), command=_words(rest))
        if not colon or (prefix == "pysmt" and rest):
            return Name(Kind.BUILT_IN, prefix, rest)
        place, _, member = text.rpartition(":")
        if SHARED_LIBRARY.search(place):
            return Name(Kind.LIBRARY, place, member)
        return Name(Kind.FILE if place.endswith(".py") else Kind.MODULE, place, member)


def with_paths(text: str, change: Callable[[str], str]) -> str:
    """Return a name with `change` applied to its file, or to each word of its command."""
    name = Name.parse(text)
    if name.command and text not in ALIASES:
        return f"{name.kind}:{shlex.join(map(change, name.command))}"
    if name.kind in (Kind.FILE, Kind.LIBRARY):
        return f"{change(name.place)}:{name.member}"
    return text


def _is_module_named_pipe(prefix: str, rest: str) -> bool:
    """`pipe:solve` named a function in `pipe.py` before `pipe:` was a prefix, and still does."""
    is_module = prefix == Kind.PIPE and rest.isidentifier() and os.path.isfile("pipe.py")
    return is_module and not shutil.which(rest) and not os.path.isfile(rest)


def _words(command: str) -> tuple[str, ...]:
    try:
        words = tuple(shlex.split(command))
    except ValueError:
        words = ()
    if not words:
        raise InputError(f"cannot read the command {excerpt(command)}")
    return words
