"""Names as they are stored: safe for a file, and free of absolute paths and so of user names."""

import re
import shlex
from pathlib import Path

from ..solvers.internals import printable, registry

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


def solver_label(name: str) -> str:
    if name.startswith(registry.SMTLIB_PREFIX):
        words = shlex.split(name.removeprefix(registry.SMTLIB_PREFIX))
        return registry.SMTLIB_PREFIX + shlex.join(
            public_path(word) if Path(word).is_absolute() else scrub(word) for word in words
        )
    place, _, function = name.rpartition(":")
    return f"{public_path(place)}:{function}" if place.endswith(".py") else name


def scrub(message: str) -> str:
    """One line, with each absolute path cut to its last part."""
    return printable(_ABSOLUTE.sub("", " ".join(message.split())))


def slug(name: str) -> str:
    """A name that is safe for a file."""
    return re.sub(r"[^\w.]+", "-", name, flags=re.ASCII).strip("-.")[-80:] or "unnamed"
