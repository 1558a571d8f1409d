"""Kernels: plain Python functions that Numba compiles, with a cache, when that pays.

The same source runs uncompiled for small systems, which then need not wait for Numba to load, and
for numbers beyond 64 bits, which are held as Python integers.
"""

import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, Generic, ParamSpec, TypeVar

P = ParamSpec("P")
R = TypeVar("R")

# Constraint visits that the interpreter makes in about the time that Numba takes to load.
SMALL_WORK = 200_000

_helpers: list[Callable[..., Any]] = []
_registered = 0
_dispatchers: list[Any] = []
_forced: bool | None = None
_interpreted = 0


def helper(function: Callable[P, R]) -> Callable[P, R]:
    """Mark a function that kernels call."""
    _helpers.append(function)
    return function


class Kernel(Generic[P, R]):
    def __init__(self, function: Callable[P, R]) -> None:
        self.interpreted = function
        self._compiled: Any = None

    def pick(self, compiled: bool) -> Callable[P, R]:
        if not compiled:
            return self.interpreted
        if self._compiled is None:
            self._compiled = _compile(self.interpreted)
        return self._compiled


def _compile(function: Callable[..., Any]) -> Any:
    from numba import njit
    from numba.extending import register_jitable

    global _registered
    for each in _helpers[_registered:]:
        register_jitable(_nrt=False)(each)  # no reference counts in inner loops
    _registered = len(_helpers)
    # Numba's cache watches only the kernel's own file, so its name carries those of the folders
    # that its helpers, constants and tuple types can come from.
    folders = {Path(function.__code__.co_filename).parent, Path(__file__).parent}
    files = sorted(file for folder in folders for file in folder.glob("*.py"))
    function.__qualname__ += f"_{zlib.crc32(b''.join(file.read_bytes() for file in files)):x}"
    try:
        dispatcher = njit(cache=True, nogil=True)(function)
    except RuntimeError:  # no folder for the cache can be written
        dispatcher = njit(nogil=True)(function)
    _dispatchers.append(dispatcher)
    return dispatcher


def worth_compiling(work: int) -> bool:
    """Whether to compile for about this many visits. Many small jobs add up to a large one."""
    global _interpreted
    if _forced is not None:
        return _forced
    if work > SMALL_WORK or _interpreted > 5 * SMALL_WORK:
        return True
    _interpreted += work
    return False


def force_compiling(on: bool | None) -> None:
    """Compile at every size, so that timings compare; or never; or with None, when it pays."""
    global _forced
    _forced = on


def compilations() -> int:
    """How many specialisations this process has compiled or loaded."""
    return sum(len(dispatcher.signatures) for dispatcher in _dispatchers)
