"""Describes the machine and the software that a campaign runs on.

The description contains no host name, user name or path, so that it can be published.
"""

import json
import os
import platform
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from ... import generators
from ...solvers import InputError, registry
from ..versions.git import git
from ..versions.hashes import PACKAGES, package_version, source_hash
from ..versions.user_files import is_user_file

# These keys of a record describe one invocation or are derived from other keys.
_NOT_COMPARED = ("started", "campaign", "ran", "reused", "measure")
_NOT_SHOWN = ("variants", "working_folder", "solver_commits_are")
# The names to show for some keys of a record. In those of a table, {} stands for an entry's key.
_NAMES = {
    "commit": "the commit of fishburn",
    "solver_commits": "the commit of the folder of {} (not necessarily of its build)",
    "builds": "the command that built {}",
    "arguments": "the command line for {}",
    "own_generators": "the generator {}",
}
_ONLY_FOR_FUZZING = ("strategies", "planted")  # modules that no instance of a campaign comes from
_COMMIT_DIGITS = 12


def environment() -> dict[str, Any]:
    import psutil

    files = Path(generators.__file__).parent.glob("*.py")
    sources = sorted(path for path in files if path.stem not in _ONLY_FOR_FUZZING)
    return {
        "generators": source_hash(*sources),
        "commit": _own_commit(),
        "python": platform.python_version(),
        "packages": {package: package_version(package) for package in PACKAGES},
        "system": f"{platform.system()} {platform.machine()}",
        "processor": processor(),
        "cores": os.cpu_count(),
        "memory_gb": round(psutil.virtual_memory().total / 2**30),
    }


def facts(record: dict[str, Any]) -> dict[str, Any]:
    """Return the values of a record in one flat table, each under a name that says what it is."""
    flat = {}
    names = _NAMES | ({"solver_commits": "the commit of {}"} if "builds" in record else {})
    for key, value in record.items():
        if key in _NOT_SHOWN:
            continue
        if isinstance(value, dict):
            flat |= {names.get(key, "{}").format(name): each for name, each in value.items()}
        else:
            flat[names.get(key, key)] = value
    return flat


def differences(old: dict[str, Any], new: dict[str, Any]) -> list[str]:
    """Return a line for each value that differs between two records.

    A key that only one record has is ignored, and so are the keys in `_NOT_COMPARED`.
    """
    before, after = facts(old), facts(new)
    shared = [name for name in before if name in after and name not in _NOT_COMPARED]
    return [f"{x} was {before[x]} and is {after[x]}" for x in shared if before[x] != after[x]]


@cache
def processor() -> str:
    with suppress(OSError, StopIteration):
        lines = Path("/proc/cpuinfo").read_text().splitlines()
        return (
            next(line for line in lines if line.startswith("model name")).partition(":")[2].strip()
        )
    return platform.processor() or platform.machine()


def solver_commit(choice: registry.Choice) -> str | None:
    """Return the commit of the repository that holds a user's solver, or None if there is none.

    The solver's file decides which repository that is. For a function, or a program that is not the
    user's own, the working folder decides.
    """
    if choice.is_built_in:
        return None
    if choice.folder:
        return _commit(Path(choice.folder))
    files = [path for path in registry.named_files(choice) if is_user_file(path)]
    return _commit(files[-1].resolve().parent if files else Path.cwd())


def _own_commit() -> str | None:
    """Return fishburn's commit, if it runs from a checkout or pip installed it from a repository.

    Git is not asked about an installed copy, since that may lie inside an unrelated repository.
    """
    root = Path(__file__).resolve().parents[2]
    if (root / ".git").exists():
        return _commit(root, "solvers", "generators", "harness")
    with suppress(metadata.PackageNotFoundError, KeyError, ValueError):
        origin = json.loads(metadata.distribution("fishburn").read_text("direct_url.json") or "")
        return origin["vcs_info"]["commit_id"][:_COMMIT_DIGITS]
    return None


def _commit(folder: Path, *paths: str) -> str | None:
    """Return the commit of the repository around a folder, or None if there is none.

    It ends in "+changes" if a tracked file was edited, among `paths` if any are given.
    """
    with suppress(InputError):
        changed = git(folder, "status", "--porcelain", "--untracked-files=no", *paths)
        commit = git(folder, "rev-parse", f"--short={_COMMIT_DIGITS}", "HEAD")
        return f"{commit}+changes" if changed else commit
    return None
