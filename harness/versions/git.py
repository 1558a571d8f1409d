"""Runs git so that it changes nothing in the user's repository."""

import os
import subprocess
from pathlib import Path

from ...solvers import InputError

# Git sets these for its hooks. They would lead a command in a checkout to the user's repository.
_PLACES = ("DIR", "COMMON_DIR", "WORK_TREE", "INDEX_FILE", "OBJECT_DIRECTORY", "PREFIX")
# These settings would run the user's hooks, write beside the user's index, or leave files out.
_SWITCHED_OFF = ("core.fsmonitor", "core.splitIndex", "core.sparseCheckout", "submodule.recurse")


def git(folder: Path, *words: str | Path, index: Path | None = None) -> str:
    """Run git in a folder, perhaps with another index file, and return what it printed.

    Raise InputError with git's own message if it fails.
    """
    variables = unbound_environment() | {"GIT_OPTIONAL_LOCKS": "0"}
    if index is not None:
        variables["GIT_INDEX_FILE"] = str(index)
    settings = [f"core.hooksPath={os.devnull}", *(f"{name}=false" for name in _SWITCHED_OFF)]
    command = ["git", *(word for each in settings for word in ("-c", each)), *words]
    try:
        done = subprocess.run(command, cwd=folder, env=variables, capture_output=True)
    except OSError as error:
        raise InputError(f"git cannot be run: {error.strerror}") from None
    if done.returncode:
        raise InputError(f"git says: {' '.join(os.fsdecode(done.stderr).split())}")
    return os.fsdecode(done.stdout).removesuffix("\n")


def unbound_environment() -> dict[str, str]:
    """Return this process's variables, without those that tie git to one repository."""
    places = {f"GIT_{name}" for name in _PLACES}
    return {name: value for name, value in os.environ.items() if name not in places}
