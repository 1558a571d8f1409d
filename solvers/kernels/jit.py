"""Kernels: plain Python functions that Numba compiles, with a cache, when that pays.

The same source runs uncompiled for small systems, which then need not wait for Numba to load, and
for numbers beyond 64 bits, which are held as Python integers.
"""

import threading
from collections.abc import Callable
from functools import cache
from typing import Any, Generic, ParamSpec, TypeVar

P = ParamSpec("P")
R = TypeVar("R")

# Constraint visits that the interpreter makes in about the time that Numba takes to load.
SMALL_WORK = 200_000

_helpers: list[Callable[..., Any]] = []
_lock = threading.Lock()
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
            from . import compiler

            with _lock:
                if self._compiled is None:
                    self._compiled = compiler.dispatcher(self.interpreted, _helpers)
        return self._compiled


@cache
def can_compile() -> bool:
    from . import compiler

    return not compiler.disabled()


def worth_compiling(work: int) -> bool:
    """Whether to compile for about this many visits. Many small jobs add up to a large one."""
    global _interpreted
    if _forced is not None:
        return _forced and can_compile()
    if work > SMALL_WORK or _interpreted > 5 * SMALL_WORK:
        return can_compile()
    _interpreted += work
    return False


def force_compiling(on: bool | None) -> None:
    """Compile at every size, so that timings compare; or never; or with None, when it pays."""
    global _forced
    _forced = on
