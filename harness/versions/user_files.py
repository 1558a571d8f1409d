"""Finds the user's files that a solver consists of, so that its version covers all of them.

Two methods complement each other. `reachable_files` reads files without running them, which finds
imports inside functions and the programs and libraries that a file names. `loaded_files` runs in
the worker and lists what was really loaded, which finds computed imports and search paths.
"""

import ast
import os
import re
import site
import sys
import sysconfig
import threading
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

from ...solvers.plugins.importing import find_module
from ...solvers.plugins.naming import SHARED_LIBRARY

_FISHBURN_FOLDERS = [
    Path(__file__).resolve().parents[2] / name for name in ("solvers", "generators", "harness")
]
_LARGEST_READ = 2**26  # bytes; a larger file is not searched for the names of other files
# A campaign computes its solvers' versions in several threads. Some releases of Python 3.11 raise
# SystemError if two threads are in `ast.parse` at once (CPython issue 106905).
_PARSING = threading.Lock()


def reachable_files(roots: Iterable[Path]) -> set[Path]:
    """Return the roots and the user's files that they import, load or start, even indirectly."""
    found = {root.resolve() for root in roots}
    # The package that contains a root counts as the user's, even if it is installed as a library.
    own_packages = [package for root in found if (package := _top_package(root))]
    waiting = sorted(found)
    folders = [*dict.fromkeys(root.parent for root in waiting), Path.cwd()]
    while waiting:
        for path in map(Path.resolve, _referenced_by(waiting.pop(), folders)):
            if path not in found and (
                is_user_file(path) or any(map(path.is_relative_to, own_packages))
            ):
                found.add(path)
                waiting.append(path)
    return found


def loaded_files() -> set[Path]:
    """Return the files of the user's modules and shared libraries that this process has loaded."""
    names = [
        getattr(module, "__dict__", {}).get("__file__") for module in list(sys.modules.values())
    ]
    with suppress(OSError):
        mapped = (
            line.split(None, 5)[-1] for line in Path("/proc/self/maps").read_text().splitlines()
        )
        names += filter(SHARED_LIBRARY.search, set(mapped))
    libraries = tuple(map(str, _library_folders()))
    paths = {
        Path(name).resolve()
        for name in names
        if isinstance(name, str)
        and (not name.startswith(libraries) or _is_installed_from_source(Path(name)))
    }
    # Temporary files are left out, since code that is compiled on the fly gets a new name each
    # time. Without TMPDIR, "\0" serves as a folder that contains no file.
    scratch = os.environ.get("TMPDIR", "\0")
    return {p for p in paths if p.is_file() and is_user_file(p) and not p.is_relative_to(scratch)}


def is_user_file(path: Path) -> bool:
    """Return whether a file is the user's own, and not part of fishburn or an installed library.

    A package that pip installed from a folder or a repository counts as the user's.
    """
    if any(map(path.is_relative_to, _FISHBURN_FOLDERS)):
        return False
    return not any(map(path.is_relative_to, _library_folders())) or _is_installed_from_source(path)


@cache
def _library_folders() -> list[Path]:
    places = [
        *map(sysconfig.get_path, ("stdlib", "purelib", "platlib")),
        site.getusersitepackages(),
    ]
    places += [*site.getsitepackages(), f"{sys.base_prefix}/lib", "/usr/lib", "/usr/lib64", "/lib"]
    return [*map(Path, places), *(Path(place).resolve() for place in (*places, "/bin", "/usr/bin"))]


def _is_installed_from_source(path: Path) -> bool:
    return str(path) in _files_installed_from_source()


@cache
def _files_installed_from_source() -> set[str]:
    """Return the files of the packages that pip installed from a folder, a repository or a URL.

    Such a package can change without getting a new version number.
    """
    files = set()
    for place in {Path(sysconfig.get_path("purelib")), Path(site.getusersitepackages())}:
        for marker in place.glob("*.dist-info/direct_url.json"):
            if not marker.parent.name.startswith("fishburn-"):
                with suppress(OSError):
                    rows = marker.with_name("RECORD").read_text().splitlines()
                    files |= {str(place / row.partition(",")[0]) for row in rows}
    return files


def _top_package(path: Path) -> Path | None:
    """Return the outermost package that contains the file, or None if it is not in a package."""
    packages = [folder for folder in path.parents if (folder / "__init__.py").is_file()]
    return packages[-1] if packages and path.parent in packages else None


def _referenced_by(path: Path, folders: list[Path]) -> Iterator[Path]:
    """Yield the code files that a file refers to, looking beside the file and in `folders`.

    The file may be Python source, another kind of script, or a binary that names shared libraries.
    """
    try:
        data = path.read_bytes() if path.stat().st_size <= _LARGEST_READ else b""
    except OSError:
        return
    folders = [path.parent, *folders]
    if path.suffix == ".py" or re.match(rb"#![^\n]*python", data):
        with suppress(SyntaxError, ValueError, RecursionError):
            with _PARSING:
                tree = ast.parse(data)
            yield from _referenced_by_python(tree, path, folders)
    elif data.startswith(b"#!"):
        yield from _code_files(
            re.findall(r"[\w.+-][\w./+-]*|/[\w./+-]+", data.decode(errors="replace")), folders
        )
    else:
        needed = {name.decode() for name in re.findall(rb"lib[\w+-]{1,60}\.so[.0-9]*", data)}
        searched = map(Path, filter(None, os.environ.get("LD_LIBRARY_PATH", "").split(":")))
        yield from _code_files(needed, [*folders, *searched])


def _referenced_by_python(tree: ast.AST, path: Path, folders: list[Path]) -> Iterator[Path]:
    for node in ast.walk(tree):
        names: list[str] = []
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            names = [".".join(filter(None, (node.module, alias.name))) for alias in node.names]
            if node.level:
                yield from _relative_imports(
                    path.parents[min(node.level, len(path.parents)) - 1], names
                )
                continue
        elif isinstance(node, ast.Constant) and isinstance(node.value, str):
            yield from _code_files([node.value], folders)
        elif isinstance(node, ast.Call) and re.search("import", ast.unparse(node.func)):
            names = [
                a.value
                for a in node.args
                if isinstance(a, ast.Constant) and isinstance(a.value, str)
            ]
        for name in (
            name for name in names if name.partition(".")[0] not in sys.stdlib_module_names
        ):
            specs = [
                spec
                for folder in dict.fromkeys(folders)
                for spec in find_module(name, folder, True)
            ]
            specs += find_module(name, Path.cwd())
            yield from (Path(spec.origin) for spec in specs if spec.has_location and spec.origin)


def _relative_imports(package: Path, names: list[str]) -> Iterator[Path]:
    """Yield the files that importing each dotted name from the folder `package` would load."""
    for name in names:
        place = package
        for part in ("", *name.split(".")):
            place /= part
            yield from filter(Path.is_file, [place / "__init__.py", Path(f"{place}.py")])
            if part.isidentifier():
                yield from place.parent.glob(f"{part}.*so")


def _code_files(words: Iterable[str], folders: list[Path]) -> Iterator[Path]:
    """Yield the files of code in `folders` that the words name: scripts, programs and libraries.

    Any other file, such as a log that the solver writes, counts toward the version only if the user
    lists it in `files`.
    """
    for word in (word for word in words if 0 < len(word) < 200 and word.isprintable()):
        for path in (folder / word for folder in folders):
            with suppress(OSError):
                is_code = path.suffix in (".py", ".jar") or SHARED_LIBRARY.search(word)
                if path.is_file() and (is_code or (os.access(path, os.X_OK) and _is_program(path))):
                    yield path


def _is_program(path: Path) -> bool:
    """Return whether the file starts like a script, an ELF binary or a Mach-O binary."""
    with open(path, "rb") as file:
        return file.read(4).startswith((b"#!", b"\x7fELF", b"\xcf\xfa\xed\xfe"))
