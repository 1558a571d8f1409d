"""Keeps the machine code of the kernels on disk. It needs no Numba, which is slow to load.

Each file holds one compiled function, after a checksum. Its name has a hash of everything that the
code was made from, and it is written in one step. So a file that is stale, damaged or unwritable
can cost a compilation, but never causes a crash or a run of other code.
"""

import hashlib
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import CodeType
from typing import Any

Function = Callable[..., Any]

_CHECKSUM_BYTES = hashlib.sha256().digest_size
_HASH_DIGITS = 16


@cache
def folder() -> Path | None:
    """Return the first of the usual folders for compiled code that is writable, or None."""
    choices = [Path(__file__).with_name("__pycache__")]
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    if os.path.isabs(user_cache):  # for a user without a home, it still starts with "~"
        choices.append(Path(user_cache, "fishburn"))
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        choices.insert(0, Path(chosen, "fishburn"))
    for choice in choices:
        with suppress(OSError):
            choice.mkdir(parents=True, exist_ok=True)
            if os.access(choice, os.W_OK):
                return choice
    return None


def holds(name: str) -> bool:
    """Return whether some code is stored under this name, for any key."""
    place = folder()
    return place is not None and any(place.glob(f"{name}.*.nbc"))


def load(name: str, key: str) -> bytes | None:
    """Return the stored code, or None if it is missing or damaged."""
    if (path := _path(name, key)) is not None:
        with suppress(OSError):
            stored = path.read_bytes()
            checksum, code = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
            return code if hashlib.sha256(code).digest() == checksum else None
    return None


def save(name: str, key: str, code: bytes) -> None:
    """Store code if that is possible. `key` tells apart the forms of one kernel."""
    if (path := _path(name, key)) is None:
        return
    draft = path.with_suffix(f".{os.getpid()}.part")
    with suppress(OSError):
        try:
            draft.write_bytes(hashlib.sha256(code).digest() + code)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)


def ingredients(function: Function, helpers: Sequence[Function]) -> str:
    """Return, as text, everything in our own code that a function's machine code depends on.

    That is the function's bytecode, the constants and tuple types that it names, and the same for
    each of the `helpers` that it calls.
    """
    seen: set[Function] = set()

    def parts(code: CodeType, scope: dict[str, Any]) -> Iterator[str]:
        yield f"{code.co_code.hex()} {code.co_names}"
        for constant in code.co_consts:
            yield from (
                parts(constant, scope) if isinstance(constant, CodeType) else [repr(constant)]
            )
        for value in (scope[name] for name in code.co_names if name in scope):
            if isinstance(value, int | float | str | bytes | tuple | type):
                yield repr(getattr(value, "_fields", value))
            elif any(value is each for each in helpers) and value not in seen:
                seen.add(value)
                yield from parts(value.__code__, value.__globals__)

    return "\n".join(parts(function.__code__, function.__globals__))


def short_hash(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:_HASH_DIGITS]


def _path(name: str, key: str) -> Path | None:
    place = folder()
    return place and place / f"{name}.{short_hash(key)}.nbc"
