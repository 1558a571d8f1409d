"""Numba, with a cache that can cost a compilation but never a crash or a run of old code."""

import hashlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from types import CodeType
from typing import Any

import numba
from llvmlite import ir
from numba.core.caching import FunctionCache
from numba.extending import intrinsic, overload, register_jitable

from .prefetch import prefetch

Function = Callable[..., Any]

_registered: set[Function] = set()


def disabled() -> bool:
    """By `NUMBA_DISABLE_JIT`."""
    return bool(numba.config.DISABLE_JIT)  # type: ignore[attr-defined]


def dispatcher(function: Function, helpers: Sequence[Function]) -> Any:
    for each in set(helpers) - _registered:
        register_jitable(_nrt=False)(each)  # no reference counts in inner loops
        _registered.add(each)
    # Numba watches only the kernel's own file, and reuses file names from version to version. With
    # all that is compiled in as a part of the name, no two versions ever share a file.
    parts = "\n".join(_ingredients(function.__code__, function.__globals__, helpers, set()))
    function.__qualname__ += "_" + hashlib.sha256(parts.encode()).hexdigest()[:12]
    compiled = numba.njit(nogil=True)(function)
    with suppress(RuntimeError, OSError):  # no folder for the cache can be written
        vars(compiled)["_cache"] = _Cache(function)  # what `cache=True` does, with our class
    return compiled


@intrinsic
def _llvm_prefetch(_: Any, address: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pointer, word = ir.IntType(8).as_pointer(), ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [pointer, word, word, word])
        function = builder.module.declare_intrinsic("llvm.prefetch", [pointer], kind)
        # To read, into every level of cache, as data.
        builder.call(function, [builder.inttoptr(arguments[0], pointer), word(0), word(3), word(1)])
        return context.get_dummy_value()

    return numba.void(numba.int64), generate


@overload(prefetch, strict=False)
def _prefetch(array: Any, index: Any) -> Any:
    hint: Any = _llvm_prefetch
    return lambda array, index: hint(
        numba.int64(array.ctypes.data) + numba.int64(index) * array.itemsize
    )


def _ingredients(
    code: CodeType, scope: dict[str, Any], helpers: Sequence[Function], seen: set[Function]
) -> Iterator[str]:
    """A function's instructions, and the constants, tuple types and helpers that they name."""
    yield f"{code.co_code.hex()} {code.co_names}"
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _ingredients(constant, scope, helpers, seen)
        else:
            yield repr(constant)
    for value in (scope[name] for name in code.co_names if name in scope):
        if isinstance(value, int | float | str | bytes | tuple | type):
            yield repr(getattr(value, "_fields", value))
        elif any(value is each for each in helpers) and value not in seen:
            seen.add(value)
            yield from _ingredients(value.__code__, value.__globals__, helpers, seen)


class _Cache(FunctionCache):
    """Numba writes its index before the code, and fails on a file that is empty or cut short."""

    def __init__(self, function: Function) -> None:
        super().__init__(function)
        self._files = f"*.{function.__qualname__}-*.nb[ic]"

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:
            return self._discard()

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except Exception:
            self._discard()

    def _discard(self) -> None:
        with suppress(OSError):
            for path in Path(self.cache_path).glob(self._files):
                path.unlink()
