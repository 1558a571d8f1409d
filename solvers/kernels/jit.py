"""Kernels: plain Python functions that Numba compiles when the job is large enough to repay it.

The same source also runs in the interpreter. That serves small systems, which then need not wait
for Numba to load, and numbers beyond 64 bits, which are held as Python integers.
"""

import math
import sys
import threading
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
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


@dataclass
class Budget:
    """How much work each kernel may do in the interpreter before it is compiled.

    Attributes:
        visits: The work that is allowed. None allows as much as getting the compiled code would
            cost, which never takes over twice as long as the better choice would have.
        spent: The work that has been charged so far, by kernel and form.
    """

    visits: float | None = None
    spent: defaultdict[object, float] = field(default_factory=lambda: defaultdict(float))


budget = Budget()  # the one in force, which `force_compiling` and the tests replace


def helper(function: Callable[P, R]) -> Callable[P, R]:
    """Mark a function that kernels call, so that Numba compiles it along with them."""
    _helpers.append(function)
    return function


class Kernel(Generic[P, R]):
    """A decorator for a function that can run compiled or interpreted.

    Call the function as `kernel.for_job(work)(arguments)`. A caller that must know the choice takes
    its three steps itself: `charge`, `repays` and `pick`. A kernel that is compiled anew for each
    type of levels gets that type as its `form` in each step.
    """

    def __init__(self, function: Callable[P, R]) -> None:
        self.interpreted = function
        self._compiled: dict[object, Any] = {}  # by form

    def for_job(self, work: float, wide: bool = False) -> Callable[P, R]:
        """Charge a job, and return the function to do it. `wide` numbers need the interpreter."""
        if wide:
            return self.interpreted
        self.charge(work)
        return self.pick(self.repays())

    def charge(self, work: float, form: object = "") -> None:
        """Charge the budget for a job that takes `work` visits in the interpreter."""
        budget.spent[self, form] += work

    def repays(self, form: object = "") -> bool:
        """Return whether the jobs so far have used up the budget, so that it is time to compile."""
        spent = budget.spent.get((self, form), 0)
        if budget.visits is not None:
            return spent >= budget.visits and can_compile()
        if form in self._compiled:
            return True
        price = LOADING if "numba" in sys.modules else LOADING + IMPORTING
        if spent > price and not code_cache.holds(self._name(form)):
            price += COMPILING + COMPILING_PER_CHARACTER * len(self._ingredients)
        return spent > price and can_compile()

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
    """Start a new budget.

    True compiles at every size, which makes timings comparable. False never compiles. None restores
    the choice by cost.
    """
    global budget
    budget = Budget({True: 0, False: math.inf, None: None}[on])
