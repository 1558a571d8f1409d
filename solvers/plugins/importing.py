"""Finding and importing a user's function, named as `FILE.py:FUNCTION` or `MODULE:FUNCTION`."""

import hashlib
import importlib.util
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from types import ModuleType
from typing import Any

from ..model.errors import InputError
from .failures import describe_exception
from .naming import Kind, Name


def locate(name: Name) -> Path:
    """Return the source file of a function's module, without running the module."""
    importlib.invalidate_caches()  # the file may be newer than Python's listing of its folder
    place = name.place
    if name.kind not in (Kind.FILE, Kind.MODULE) or not place or not name.member.isidentifier():
        raise InputError("expected FILE.py:FUNCTION, MODULE:FUNCTION or LIBRARY.so:FUNCTION")
    if name.kind == Kind.FILE:
        if not Path(place).is_file():
            raise InputError("there is no such file")
        return Path(place)
    spec = _find_module(place)[-1:]
    if not spec or spec[0].name != place:
        # An import hook may provide the package, as it does in an editable install of fishburn.
        with suppress(ImportError, ValueError):
            spec = list(filter(None, [importlib.util.find_spec(place)]))
    if not spec or spec[0].name != place or not Path(spec[0].origin or "").is_file():
        raise InputError(f"there is no module {place}")
    return Path(spec[0].origin or "")


def _find_module(name: str) -> list[ModuleSpec]:
    """Find a module without running any code of it or of its packages.

    For `a.b.c`, return the specs of `a`, `a.b` and `a.b.c`, stopping at the first that is missing.
    Search `sys.path` and then the working folder.
    """
    top, *rest = name.split(".")
    found: list[ModuleSpec] = []
    with _importing_from(Path.cwd()), suppress(ImportError, ValueError, KeyError):
        spec = PathFinder.find_spec(top) or importlib.util.find_spec(top)
        while spec is not None:
            found.append(spec)
            inside = list(spec.submodule_search_locations or ())
            spec = PathFinder.find_spec(f"{spec.name}.{rest.pop(0)}", inside) if rest else None
    return found


def load_function(name: Name) -> Callable[..., Any]:
    """Import the function that a name refers to. Raise InputError if that fails."""
    place, attribute = name.place, name.member
    path = locate(name)
    try:
        if name.kind == Kind.FILE:
            module = _import_file(path.resolve())
        else:
            with _importing_from(Path.cwd()):
                module = importlib.import_module(place)
    except (Exception, SystemExit) as error:
        raise InputError(f"importing it failed: {describe_exception(error)}") from None
    function = getattr(module, attribute, None)
    if not callable(function):
        raise InputError(f"{place} has no function {attribute}")
    return function


def content_hash(path: Path) -> str:
    """Return a short hash of a file's contents, so that an edited file can be loaded again."""
    return hashlib.sha256(path.read_bytes()).hexdigest()[:8]


def _import_file(path: Path) -> ModuleType:
    """Import a Python file, once for each version of its contents.

    Equal files in two folders are two modules, since each may read the files beside it.
    """
    # The folder stays on the path, since the file may import its neighbours at any later time.
    if str(path.parent) not in sys.path:
        sys.path.append(str(path.parent))
    folder_hash = hashlib.sha256(bytes(path.parent)).hexdigest()[:8]
    name = f"fishburn_plugin_{path.stem}_{folder_hash}_{content_hash(path)}"
    if name in sys.modules:
        return sys.modules[name]
    spec = importlib.util.spec_from_file_location(name, path)
    assert spec is not None
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    try:
        # Compile the source, since Python's bytecode cache can miss an edit in the same second.
        exec(compile(path.read_bytes(), path, "exec"), vars(module))
    except BaseException:
        del sys.modules[name]
        raise
    return module


@contextmanager
def _importing_from(folder: Path) -> Iterator[None]:
    """Add a folder to the end of `sys.path` for a while, unless it is on the path already."""
    is_new = str(folder) not in sys.path
    if is_new:
        sys.path.append(str(folder))
    try:
        yield
    finally:
        if is_new:
            sys.path.remove(str(folder))
