"""Packs a solver into bytes for its workers, as the caller holds it at this moment.

Pickle sends an importable function by name. A worker would then read its file again, and miss a
global that the caller has set, or run an edit that the caller has not loaded. So for each of the
user's modules that a function reaches, the parcel has all the present globals, with functions and
classes sent as code. A worker imports the module, and then replaces its globals with those.

The running script is never imported again. Of its globals, only those that the function reaches are
sent, and they become the globals of the worker's `__main__`.

The bytes are a series of pickles: the solver with its limit on recursion, then pairs of a module's
name and some of its globals, and then None.
"""

import ctypes
import hashlib
import io
import os
import pickle
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field
from enum import EnumType
from functools import lru_cache
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import BuiltinMethodType, CodeType, MethodType, ModuleType
from typing import Any

import cloudpickle

from ...solvers import InputError
from ...solvers.model.errors import listed, warn
from ...solvers.plugins.failures import describe_exception
from ...solvers.registry import Choice
from ..versions.user_files import is_user_module

NAME_ITS_FILE = "put the function in a file, and pass it as FILE.py:FUNCTION"

_SCRIPT = "__main__"
_CACHED_FUNCTION = type(lru_cache(print))  # the type of what `functools.cache` returns
_registry_lock = threading.Lock()  # cloudpickle has one list of modules to send as code


@dataclass(frozen=True)
class Parcel:
    """A solver, and the bytes from which every one of its workers loads it."""

    choice: Choice
    data: bytes = field(repr=False)
    search_path: tuple[str, ...] = ()  # where its modules are looked for first

    @property
    def digest(self) -> str:
        return hashlib.sha256(self.data).hexdigest()[:8]


def pack(choice: Choice) -> Parcel:
    """Pack a solver. Raise InputError if it cannot be sent at all.

    If a module holds something that cannot be sent, such as a loaded library, no module is sent.
    Their other globals may belong with that object, as an address in the library does.
    """
    packer = _Packer(sends_modules=True)
    try:
        data = packer.pack(choice)
    except Exception as error:
        data = _without_modules(choice)
        warn(
            f"solver {choice.name}: the globals of {listed(packer.modules)} cannot be sent to a "
            f"worker ({describe_exception(error)}), so the worker reads the files again, and "
            "misses any change that this process has made to them"
        )
    search_path = map(os.path.abspath, sys.path) if callable(choice.use) else ()
    if choice.folder:
        search_path = (choice.folder, os.path.join(choice.folder, "src"))
    return Parcel(choice, data, tuple(search_path))


def unpack(data: bytes) -> Choice:
    """Load a parcel's bytes in a worker, and bring the user's modules up to date."""
    unpickler = _Unpacker(io.BytesIO(data))
    choice, recursion_limit = unpickler.load()
    sys.setrecursionlimit(max(recursion_limit, sys.getrecursionlimit()))
    for name, present_globals in iter(unpickler.load, None):
        vars(_module_named(name)).update(present_globals)
    return choice


class _Packer(cloudpickle.Pickler):
    """A pickler that collects the user's modules which it meets.

    Without `sends_modules`, it sends the functions of those modules by name.
    """

    def __init__(self, sends_modules: bool) -> None:
        self._bytes = io.BytesIO()
        super().__init__(self._bytes)
        self.modules: list[str] = []
        self._sends_modules = sends_modules
        self._globals: list[tuple[str, dict[str, Any]]] = []  # to send, with their modules' names
        self._namespaces: dict[int, str] = {}  # the modules' names, by the id of their globals
        self._share_globals(_SCRIPT)

    def pack(self, choice: Choice) -> bytes:
        self.dump((choice, sys.getrecursionlimit() if callable(choice.use) else 0))
        for pair in self._globals:  # the list grows, since sending one module may add others
            self.dump(pair)
        self.dump(None)
        return self._bytes.getvalue()

    def persistent_id(self, obj: Any) -> str | None:
        """Return a module's name if `obj` is the dictionary of its globals, and otherwise None."""
        return self._namespaces.get(id(obj))

    def reducer_override(self, obj: Any) -> Any:
        if isinstance(obj, ctypes.CDLL):  # cloudpickle would write it, and then fail to load it
            raise pickle.PicklingError("a loaded library cannot be pickled")
        if isinstance(code := getattr(obj, "__code__", None), CodeType):
            self._add_modules_named_in(code)
        if isinstance(obj, ModuleType) and self._add_module(obj.__name__):
            return _module_named, (obj.__name__,)
        if (place := _place_in_a_library(obj)) is not None:
            return getattr, place
        home = _home_of(obj)
        is_users = home is not None and self._add_module(home.__name__)
        in_script = home is sys.modules[_SCRIPT]
        if in_script:
            self._add_to_script(obj.__qualname__.partition(".")[0])
        if (is_users or in_script) and isinstance(obj, _CACHED_FUNCTION):  # or it would go by name
            return _with_cache, (obj.__wrapped__, obj.cache_parameters())
        # An enumeration goes by name, since cloudpickle's copy loses its members' attributes.
        as_code = is_users and not isinstance(obj, EnumType)
        with _sent_as_code(home) if as_code else nullcontext():
            reduced = super().reducer_override(obj)
        return _without_random_id(obj, reduced)

    def _add_modules_named_in(self, code: CodeType) -> None:
        """Add the modules that a function may import when it runs."""
        for name in code.co_names:
            self._add_module(name)
        for constant in code.co_consts:
            if isinstance(constant, CodeType):
                self._add_modules_named_in(constant)

    def _add_module(self, name: str) -> bool:
        """Add a module and its package if it is one of the user's, and return whether it is."""
        module = sys.modules.get(name)
        if not self._sends_modules or module is None or not is_user_module(module):
            return False
        if name not in self.modules:
            self.modules.append(name)
            present = {x: value for x, value in vars(module).items() if not x.startswith("__")}
            self._globals.append((name, present))
            self._share_globals(name)
            self._add_module(name.rpartition(".")[0])
        return True

    def _add_to_script(self, name: str) -> None:
        """Add a global of the running script, so that a process pool can find it by its name.

        A pool that spawns runs the script's file in its processes, as it would for the caller.
        """
        present = vars(sys.modules[_SCRIPT])
        origin = {"__file__": present["__file__"]} if "__file__" in present else {}
        if (spec := present.get("__spec__")) is not None:  # the script was run with `python -m`
            origin["__spec__"] = ModuleSpec(spec.name, None)
        self._globals.append((_SCRIPT, {name: present[name], **origin}))

    def _share_globals(self, module_name: str) -> None:
        """Have a module's functions use the globals of the worker's module, and not a copy."""
        namespace = vars(sys.modules[module_name])
        self.globals_ref[id(namespace)] = namespace
        self._namespaces[id(namespace)] = module_name


class _Unpacker(pickle.Unpickler):
    def persistent_load(self, pid: str) -> dict[str, Any]:
        return vars(_module_named(pid))


@contextmanager
def _sent_as_code(module: Any) -> Iterator[None]:
    """Have cloudpickle send a module's functions and classes as code, until the block ends."""
    with _registry_lock:
        was_registered = module.__name__ in cloudpickle.list_registry_pickle_by_value()
        cloudpickle.register_pickle_by_value(module)
        try:
            yield
        finally:
            if not was_registered:
                cloudpickle.unregister_pickle_by_value(module)


def _home_of(obj: Any) -> ModuleType | None:
    """Return the module from which `obj` can be imported by its own name, or None."""
    module, name = getattr(obj, "__module__", None), getattr(obj, "__qualname__", None)
    if not isinstance(module, str) or not isinstance(name, str):
        return None
    found = home = sys.modules.get(module)
    for part in name.split("."):
        found = getattr(found, part, None)
    return home if found is obj else None


def _place_in_a_library(obj: Any) -> tuple[ModuleType, str] | None:
    """Return the module and the name under which a library offers a bound method, or None.

    `random.random` is such a method. Pickle would bind it to a copy of the library's generator, on
    which `random.seed` has no effect.
    """
    if not isinstance(obj, BuiltinMethodType | MethodType) or isinstance(obj.__self__, ModuleType):
        return None
    module = sys.modules.get(type(obj.__self__).__module__)
    name = getattr(obj, "__name__", "")
    if module is None or module.__name__ == _SCRIPT or is_user_module(module):
        return None
    return (module, name) if vars(module).get(name) == obj else None


def _without_random_id(obj: Any, reduced: Any) -> Any:
    """Drop the id that cloudpickle gives a class, since it differs from process to process."""
    if not isinstance(obj, type) or reduced is NotImplemented or len(reduced[1]) < 2:
        return reduced
    make, (*arguments, _, extra), *rest = reduced
    return make, (*arguments, None, extra), *rest


def _without_modules(choice: Choice) -> bytes:
    try:
        return _Packer(sends_modules=False).pack(choice)
    except Exception as error:
        cause = describe_exception(error)
        raise InputError(
            f"solver {choice.name}: cannot be sent to a worker: {cause}; {NAME_ITS_FILE}"
        ) from None


def _module_named(name: str) -> ModuleType:
    """Import a module. One that was loaded by other means, as pytest's are, starts out empty."""
    try:
        return import_module(name)
    except ModuleNotFoundError as error:
        if not f"{name}.".startswith(f"{error.name}."):
            raise
        return sys.modules.setdefault(name, ModuleType(name))


def _with_cache(function: Any, parameters: dict[str, Any]) -> Any:
    return lru_cache(**parameters)(function)
