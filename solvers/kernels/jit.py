"""Kernels: plain Python functions that Numba compiles when the job is large enough to repay it.

The same source also runs in the interpreter. That serves small systems, which then need not wait
for Numba to load, and numbers beyond 64 bits, which are held as Python integers.
"""

import sys
import threading
from collections.abc import Callable
from functools import cache, cached_property
from typing import Any, Generic, ParamSpec, TypeVar

from . import code_cache

P = ParamSpec("P")
R = TypeVar("R")

# These costs are counted in the constraint visits that the interpreter makes in the same time. A
# visit takes about half a microsecond. benchmarks/whole_command.py tests the choices that follow.
IMPORTING = 1_300_000  # importing Numba, and making it ready
LOADING = 20_000  # loading one kernel's machine code from disk
COMPILING = 300_000  # compiling the smallest kernel
COMPILING_PER_CHARACTER = 500  # compiling more, for each character of `code_cache.ingredients`

_helpers: list[Callable[..., Any]] = []
_lock = threading.Lock()
_forced: bool | None = None  # set by `force_compiling`


def helper(function: Callable[P, R]) -> Callable[P, R]:
    """Mark a function that kernels call, so that Numba compiles it along with them."""
    _helpers.append(function)
    return function


class Kernel(Generic[P, R]):
    """A decorator for a function that can run compiled or interpreted.

    Call the function as `kernel.pick(kernel.repays(work))(arguments)`. A kernel that is compiled
    anew for each type of levels gets that type as its `form` in both calls.
    """

    def __init__(self, function: Callable[P, R]) -> None:
        self.interpreted = function
        self._compiled: dict[object, Any] = {}  # by form
        self._spent = 0.0  # the work of all the jobs that were done without compiling

    def pick(self, compiled: bool, form: object = "") -> Callable[P, R]:
        """Return the compiled or the plain function. Only the compiled one loads Numba."""
        if not compiled:
            return self.interpreted
        if form not in self._compiled:
            from . import compiler

            with _lock:
                name = self._name(form)
                self._compiled[form] = compiler.dispatcher(self.interpreted, _helpers, name)
        return self._compiled[form]

    def repays(self, work: float, form: object = "") -> bool:
        """Return whether to use compiled code for a job of `work` visits in the interpreter.

        The jobs that were done without it are added up, and it is used once they would cost more
        than getting it does. That never takes over twice as long as the better choice would have.
        """
        if _forced is not None:
            return _forced and can_compile()
        if form in self._compiled:
            return True
        self._spent += work
        price = LOADING if "numba" in sys.modules else LOADING + IMPORTING
        if self._spent > price and not code_cache.holds(self._name(form)):
            price += COMPILING + COMPILING_PER_CHARACTER * len(self._ingredients)
        return self._spent > price and can_compile()

    @cached_property
    def _ingredients(self) -> str:
        return code_cache.ingredients(self.interpreted, _helpers)

    def _name(self, form: object) -> str:
        """Return the name under which the machine code is stored."""
        return f"{self.interpreted.__name__}-{code_cache.short_hash(f'{self._ingredients} {form}')}"


@cache
def can_compile() -> bool:
    """Load Numba, and return False if `NUMBA_DISABLE_JIT` has switched it off."""
    from . import compiler

    return not compiler.disabled()


def force_compiling(on: bool | None) -> None:
    """Override the choice that `Kernel.repays` makes.

    True compiles at every size, which makes timings comparable. False never compiles. None restores
    the choice by cost.
    """
    global _forced
    _forced = on
