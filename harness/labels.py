"""Names as they are stored: safe for a file, and free of absolute paths and so of user names."""

import re
from collections.abc import Container
from itertools import count
from pathlib import Path

from ..solvers import System
from ..solvers.model.errors import printable
from ..solvers.plugins.naming import Name, with_paths

_ABSOLUTE = re.compile(r"""(?<![\w./])/(?:[^\s/'"]+/)+""")


def public_path(path: Path | str) -> str:
    """The path from the working folder if it lies below that, or else only its name."""
    whole, here = Path(path).resolve(), Path.cwd().resolve()
    above_home = here in Path.home().parents  # from there, a path could pass through a user's name
    return (
        str(whole.relative_to(here))
        if whole.is_relative_to(here) and not above_home
        else whole.name
    )


def public_name(name: str) -> str:
    """A solver's or a generator's name with no absolute path in it."""
    runs_a_command = bool(Name.parse(name).command)

    def public(word: str) -> str:
        if Path(word).is_absolute() or (word.endswith(".py") and not runs_a_command):
            return public_path(word)
        return scrub(word) if runs_a_command else word

    return with_paths(name, public)


def unique(name: str, taken: Container[str]) -> str:
    name = "".join(c if c.isprintable() else "?" for c in name)
    numbered = (f"{name} ({i})" if i > 1 else name for i in count(1))
    return next(each for each in numbered if each not in taken)


def scrub(message: str, one_line: bool = True) -> str:
    """With each absolute path cut to its last part."""
    return printable(_ABSOLUTE.sub("", " ".join(message.split()) if one_line else message))


def slug(name: str) -> str:
    """A name that is safe for a file."""
    return re.sub(r"[^\w.]+", "-", name, flags=re.ASCII).strip("-.")[-80:] or "unnamed"


def sizes(system: System) -> str:
    return f"n = {system.n:,}, m = {system.m:,}, k = {system.k:,}"
