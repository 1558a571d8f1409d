"""Tells the user's own files from those of Python, of installed libraries and of fishburn."""

import os
import site
import sys
import sysconfig
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import ModuleType

from ...solvers.plugins.naming import SHARED_LIBRARY

_FISHBURN_FOLDERS = [
    Path(__file__).resolve().parents[2] / name for name in ("solvers", "generators", "harness")
]


def loaded_paths() -> set[str]:
    """Return the paths of all the modules and shared libraries that this process has loaded."""
    modules = list(sys.modules.values())
    paths = {getattr(module, "__dict__", {}).get("__file__") for module in modules}
    with suppress(OSError):
        lines = Path("/proc/self/maps").read_text().splitlines()
        mapped = {line.split(None, 5)[-1] for line in lines}
        paths.update(filter(SHARED_LIBRARY.search, mapped))
    return {path for path in paths if isinstance(path, str)}


def user_files(paths: Iterable[str], named: Iterable[Path]) -> set[Path]:
    """Return the user's files among `paths`, which a worker loaded for a solver.

    The package of a file in `named` counts as the user's, even if it is installed as a library.
    """
    packages = [
        folder
        for path in named
        for folder in path.resolve().parents
        if (folder / "__init__.py").is_file()
    ]
    # Code that is compiled on the fly gets a new temporary name each time, so it is left out.
    scratch = os.environ["TMPDIR"]
    files = {Path(path).resolve() for path in paths if not path.startswith(scratch)}
    return {
        file
        for file in files
        if file.is_file() and (is_user_file(file) or any(map(file.is_relative_to, packages)))
    }


def is_user_module(module: ModuleType) -> bool:
    """Return whether a module is Python source of the user's, other than the running script."""
    file = getattr(module, "__dict__", {}).get("__file__")
    is_source = isinstance(file, str) and file.endswith(".py")
    return is_source and module.__name__ != "__main__" and is_user_file(Path(str(file)))


@cache
def is_user_file(path: Path) -> bool:
    """Return whether a file is the user's own, and not part of fishburn or an installed library.

    A package that pip installed from a folder or a repository counts as the user's.
    """
    path = path.resolve()
    if any(map(path.is_relative_to, _FISHBURN_FOLDERS)):
        return False
    in_a_library = any(map(path.is_relative_to, library_folders()))
    return not in_a_library or str(path) in _files_installed_from_source()


@cache
def library_folders() -> set[Path]:
    """Return the folders that hold Python's and the system's installed libraries."""
    places = [sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib")]
    places += [site.getusersitepackages(), *site.getsitepackages(), f"{sys.base_prefix}/lib"]
    return {Path(place).resolve() for place in (*places, "/usr/lib", "/usr/lib64", "/lib")}


@cache
def _files_installed_from_source() -> set[str]:
    """Return the files of the packages that pip installed from a folder, a repository or a URL.

    Such a package can change without getting a new version number.
    """
    files = set()
    for place in {sysconfig.get_path("purelib"), site.getusersitepackages()}:
        folder = Path(place).resolve()
        for marker in folder.glob("*.dist-info/direct_url.json"):
            if not marker.parent.name.startswith("fishburn-"):
                with suppress(OSError):
                    rows = marker.with_name("RECORD").read_text().splitlines()
                    files |= {str(folder / row.partition(",")[0]) for row in rows}
    return files
