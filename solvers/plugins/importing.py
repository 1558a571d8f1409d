"""Finding and importing a user's function, named as `FILE.py:FUNCTION` or `MODULE:FUNCTION`.

A file's module needs a name that another process can import. Numba stores that name in its cache,
and a process pool that spawns looks functions up by it. In a worker, the module gets the name that
the user would import it by. That name may be taken, and in the user's own process we must not take
it. The module then gets an *encoded* name, which holds the file's path, and which `_Finder` can
import wherever fishburn is installed.
"""

import hashlib
import importlib.util
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

from ..model.errors import InputError
from .failures import describe_exception
from .naming import Kind, Name

__path__: list[str] = []  # This makes the module a package, which holds the encoded names.
_has_own_process = False


def claim_process() -> None:
    """Declare that this process exists for one solver, whose modules may take any free name."""
    global _has_own_process
    _has_own_process = True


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
    name = path.stem
    if not _has_own_process or not _leads_to(name, path):
        name = f"{__name__}.{bytes(path).hex()}_{content_hash(path)}"
    if name not in sys.modules:
        module = sys.modules[name] = importlib.util.module_from_spec(_spec(name, path))
        try:
            _Loader(name, str(path)).exec_module(module)
        except BaseException:
            del sys.modules[name]
            raise
    return sys.modules[name]


def _leads_to(name: str, path: Path) -> bool:
    """Return whether importing this top-level name would load the file at `path` anew."""
    if "." in name or name in sys.modules:
        return False
    spec = importlib.util.find_spec(name)
    return spec is not None and Path(spec.origin or "").resolve() == path


def _spec(name: str, path: Path) -> ModuleSpec:
    spec = importlib.util.spec_from_file_location(name, path, loader=_Loader(name, str(path)))
    assert spec is not None
    return spec


class _Loader(SourceFileLoader):
    def get_code(self, fullname: str) -> CodeType:
        """Compile the source, since Python's bytecode cache can miss an edit in the same second.

        A file that has moved since Numba stored its encoded name gives an empty module. That is
        enough for Numba, which only needs the name to exist.
        """
        path = Path(self.path)
        return compile(path.read_bytes() if path.is_file() else b"", path, "exec")


class _Finder:
    @staticmethod
    def find_spec(fullname: str, path: object = None, target: object = None) -> ModuleSpec | None:
        """Return the spec of a module that has an encoded name, or None for any other name."""
        package, _, encoded = fullname.rpartition(".")
        if package != __name__:
            return None
        file = Path(os.fsdecode(bytes.fromhex(encoded.partition("_")[0])))
        sys.path.append(str(file.parent))  # for the neighbours that the file imports
        return _spec(fullname, file)


sys.meta_path.append(_Finder)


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
