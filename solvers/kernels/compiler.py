"""Compiling kernels with Numba. `jit` imports this module only when it is needed."""

import pickle
import sys
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from typing import Any

import numba
from llvmlite import ir
from numba.extending import intrinsic, overload, register_jitable

from . import code_cache
from .code_cache import Function
from .prefetch import prefetch

_COMPILING = "fishburn: compiling the solver, which takes a few seconds; later runs reuse the code"
_NOT_KEPT = (
    "fishburn: compiling the solver, which takes a few seconds in every run; to keep the code, set "
    "NUMBA_CACHE_DIR to a folder that you can write to"
)
_CORE: Any = vars(numba).get("core")
_REDUCE, _REBUILD = "_reduce", "_rebuild"  # Numba's methods that store and restore compiled code

_registered: set[Function] = set()


def disabled() -> bool:
    """Return whether `NUMBA_DISABLE_JIT` has switched compiling off."""
    return bool(numba.config.DISABLE_JIT)  # type: ignore[attr-defined]


def dispatcher(function: Function, helpers: Sequence[Function], name: str) -> Any:
    """Return the compiled form of a kernel, which may call any of the `helpers`.

    Its machine code is kept on disk under `name`.
    """
    for each in set(helpers) - _registered:
        register_jitable(_nrt=False)(each)  # no reference counts in inner loops
        _registered.add(each)
    compiled = numba.njit(nogil=True)(function)
    if (usual := vars(compiled).get("_cache")) is not None:
        vars(compiled)["_cache"] = _Cache(name, usual)  # where `cache=True` puts Numba's own
    return compiled


@intrinsic
def _llvm_prefetch(_: Any, address: Any) -> Any:
    """Emit LLVM's prefetch instruction for a memory address."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pointer, word = ir.IntType(8).as_pointer(), ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [pointer, word, word, word])
        function = builder.module.declare_intrinsic("llvm.prefetch", [pointer], kind)
        # The three numbers mean: for reading, into every level of cache, as data.
        builder.call(function, [builder.inttoptr(arguments[0], pointer), word(0), word(3), word(1)])
        return context.get_dummy_value()

    return numba.void(numba.int64), generate


@overload(prefetch, strict=False)
def _prefetch(array: Any, index: Any) -> Any:
    """Give `prefetch` its meaning in compiled code."""
    hint: Any = _llvm_prefetch
    return lambda array, index: hint(
        numba.int64(array.ctypes.data) + numba.int64(index) * array.itemsize
    )


class _Cache:
    """Connects a compiled function to `code_cache`, in place of Numba's cache.

    Numba's own keeps no checksum, and does not notice a change in another file. There is no public
    way to replace it, so this class uses private methods. If a newer Numba has changed them, the
    kernel is compiled as if nothing were stored.
    """

    def __init__(self, name: str, empty_cache: Any) -> None:
        self._name, self._empty_cache = name, empty_cache

    def __getattr__(self, name: str) -> Any:
        return getattr(self._empty_cache, name)

    def load_overload(self, signature: Any, context: Any) -> Any:
        with suppress(Exception):
            context.refresh()
            if code := code_cache.load(self._name, _key(signature, context.codegen())):
                stored_signature, parts = pickle.loads(code)
                if stored_signature == tuple(signature):
                    return getattr(_CORE.compiler.CompileResult, _REBUILD)(context, *parts)
        _announce()
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        with suppress(Exception):
            if not result.library.has_dynamic_globals:  # addresses are valid in one process only
                code = _CORE.serialize.dumps((tuple(signature), getattr(result, _REDUCE)()))
                code_cache.save(self._name, _key(signature, result.codegen), code)


def _key(signature: Any, generator: Any) -> str:
    """Return what machine code depends on besides our own code: types, processor and versions."""
    return f"{tuple(signature)} {generator.magic_tuple()} {numba.__version__} {sys.version}"


@cache
def _announce() -> None:
    """Say once why the user has to wait."""
    if code_cache.folder() is None:
        print(_NOT_KEPT, file=sys.stderr)
    elif sys.stderr is not None and sys.stderr.isatty():
        print(_COMPILING, file=sys.stderr)
