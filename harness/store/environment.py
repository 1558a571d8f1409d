"""Describes the machine and the software that a campaign runs on.

The description contains no host name, user name or path, so that it can be published.
"""

import os
import platform
import subprocess
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from ... import generators
from ..versions.hashes import PACKAGES, package_version, source_hash

# These keys of a record describe one invocation or are derived from other keys.
_NOT_COMPARED = ("started", "campaign", "ran", "reused")
_ONLY_FOR_FUZZING = ("strategies", "planted")  # modules that no instance of a campaign comes from


def environment() -> dict[str, Any]:
    import psutil

    files = Path(generators.__file__).parent.glob("*.py")
    sources = sorted(path for path in files if path.stem not in _ONLY_FOR_FUZZING)
    return {
        "generators": source_hash(*sources),
        "commit": _commit(),
        "python": platform.python_version(),
        "packages": {package: package_version(package) for package in PACKAGES},
        "system": f"{platform.system()} {platform.machine()}",
        "processor": processor(),
        "cores": os.cpu_count(),
        "memory_gb": round(psutil.virtual_memory().total / 2**30),
    }


def differences(old: dict[str, Any], new: dict[str, Any]) -> list[str]:
    """Return a line for each value that differs between two records.

    A key that only one record has is ignored, and so are the keys in `_NOT_COMPARED`.
    """
    lines = []
    for key in (key for key in old if key in new and key not in _NOT_COMPARED):
        if isinstance(old[key], dict) and isinstance(new[key], dict):
            lines += differences(old[key], new[key])
        elif old[key] != new[key]:
            lines.append(f"{key} was {old[key]} and is {new[key]}")
    return lines


@cache
def processor() -> str:
    with suppress(OSError, StopIteration):
        lines = Path("/proc/cpuinfo").read_text().splitlines()
        return (
            next(line for line in lines if line.startswith("model name")).partition(":")[2].strip()
        )
    return platform.processor() or platform.machine()


def _commit() -> str | None:
    """Return the commit of fishburn's own checkout, with "+changes" if its source was edited.

    Return None for an installed copy. Asking git there could give the commit of an unrelated
    repository that happens to contain the installation.
    """
    root = Path(__file__).resolve().parents[2]
    if not (root / ".git").exists():
        return None

    def git(*words: str) -> str:
        return subprocess.run(
            ["git", *words], cwd=root, capture_output=True, text=True
        ).stdout.strip()

    with suppress(OSError):
        changed = git("status", "--porcelain", "solvers", "generators", "harness")
        return git("rev-parse", "--short=12", "HEAD") + ("+changes" if changed else "") or None
    return None
