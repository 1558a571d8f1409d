"""Hashes a solver that is passed as a Python object, such as a function in a script or notebook.

Such a solver may have no file to hash. So the hash covers its bytecode and, recursively, the values
that it uses: its defaults, its closure and the globals that it names. A function or class that can
be imported contributes only its name, and its file is noted if it is the user's.
"""

import hashlib
import sys
from collections.abc import Iterator, Mapping
from functools import partial
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from ...solvers.plugins.importing import find_module
from .user_files import is_user_file


class Fingerprint:
    """`digest` is the hash of a function, and `files` are the user's modules that it uses."""

    def __init__(self, function: object) -> None:
        self.files: set[Path] = set()
        self._seen: dict[int, object] = {}
        parts = "\0".join(self._parts(function))
        self.digest = hashlib.sha256(parts.encode(errors="replace")).hexdigest()[:8]

    def _parts(self, value: Any) -> Iterator[str]:
        """Yield the texts to hash for a value and for everything that it contains."""
        if value is None or isinstance(value, str | bytes | int | float):
            yield repr(value)
        elif isinstance(value, set | frozenset):
            yield from sorted("".join(self._parts(item)) for item in value)
        elif isinstance(value, np.ndarray) and value.dtype != object:
            yield f"{value.dtype} {value.shape} {hashlib.sha256(value.tobytes()).hexdigest()}"
        elif isinstance(value, tuple) or id(value) not in self._seen:
            self._seen[id(value)] = value  # keeping the value stops Python from reusing its id
            yield type(value).__name__
            for item in self._contents(value):
                yield from self._parts(item)

    def _contents(self, value: Any) -> list[Any]:
        """Return the values that determine `value`, and add any user's file found to `files`."""
        if isinstance(value, ModuleType):
            self._add_file_of(value)
            return [value.__name__]
        if isinstance(value, CodeType):
            for name in value.co_names:  # any name could be a module that the function imports
                origins = (spec.origin for spec in find_module(name, Path.cwd()))
                self.files |= {
                    path
                    for origin in origins
                    if origin and _is_existing_user_file(path := Path(origin))
                }
            return [value.co_code, value.co_names, value.co_consts]
        if isinstance(value, list | tuple | Mapping):
            return list(value.items() if isinstance(value, Mapping) else value)
        if isinstance(value, partial):
            return [value.func, value.args, value.keywords]
        if hasattr(type(value), "compile") and hasattr(value, "py_func"):  # compiled by Numba
            return [value.py_func, value.targetoptions]
        if isinstance(value, FunctionType | type) and self._is_imported(value):
            return [value.__module__, value.__qualname__]
        if isinstance(value, FunctionType):
            named = {
                x: value.__globals__[x] for x in _names(value.__code__) if x in value.__globals__
            }
            cells = [cell.cell_contents for cell in value.__closure__ or ()]
            return [value.__code__, value.__defaults__, value.__kwdefaults__, cells, named]
        if isinstance(value, type):
            members = {k: v for k, v in vars(value).items() if k not in _NOT_CODE}
            return [value.__bases__, members]
        if isinstance(value, staticmethod | classmethod | property):
            return [getattr(value, "__func__", None), getattr(value, "fget", None)]
        try:  # describe any other object as pickle would
            reduced = value.__reduce_ex__(4)
        except Exception:
            return []
        parts = [reduced] if isinstance(reduced, str) else reduced
        return [list(part) if isinstance(part, Iterator) else part for part in parts]

    def _is_imported(self, value: Any) -> bool:
        """Return whether a worker imports this function or class, instead of being sent a copy."""
        found = module = sys.modules.get(value.__module__)
        if module is None or module.__name__ == "__main__":
            return False
        self._add_file_of(module)
        for part in value.__qualname__.split("."):
            found = getattr(found, part, None)
        return found is value or (
            isinstance(value, type) and not _is_existing_user_file(_file(module))
        )

    def _add_file_of(self, module: ModuleType) -> None:
        if _is_existing_user_file(path := _file(module)):
            self.files.add(path)


# The attributes of a class that are Python's own bookkeeping, and are left out of the hash.
_NOT_CODE = ("__dict__", "__weakref__", "__slotnames__", "_abc_impl", "__dataclass_fields__")


def _file(module: ModuleType) -> Path:
    return Path(getattr(module, "__file__", None) or "")


def _is_existing_user_file(path: Path) -> bool:
    return path.is_file() and is_user_file(path.resolve())


def _names(code: CodeType) -> list[str]:
    """Return the global and attribute names that code uses, including its nested functions."""
    inner = (name for c in code.co_consts if isinstance(c, CodeType) for name in _names(c))
    return [*code.co_names, *inner]
