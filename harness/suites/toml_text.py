"""Helpers for checking the contents of a TOML table and for writing TOML."""

import json
import re
from collections.abc import Iterable, Mapping
from typing import Any

from ...solvers import InputError
from ...solvers.model.errors import excerpt, not_known


def as_list(value: Any) -> list[Any]:
    """Return a single value or a list of values as a non-empty list without duplicates."""
    items = list(value) if isinstance(value, list | tuple) else [value]
    if not items or not all(isinstance(item, str | int | float) for item in items):
        raise InputError(f"{excerpt(value)} is not a value or a list of values")
    return list(dict.fromkeys(items))


def refuse_other_keys(table: Mapping[str, Any], keys: Iterable[str]) -> None:
    known = list(keys)
    for key in table:
        if key not in known:
            raise not_known("key", key, known)


def as_lines(table: Mapping[str, Any]) -> str:
    """Return a table as TOML, with one line of `key = value` for each item."""
    return "".join(f"{as_key(key)} = {_as_value(value)}\n" for key, value in table.items())


def as_key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else _as_value(key)


def _as_value(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{ " + ", ".join(as_lines(value).split("\n")[:-1]) + " }"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_as_value, value))}]"
    if isinstance(value, float):
        return repr(value)
    # JSON and TOML write strings, integers and booleans alike.
    return json.dumps(value, ensure_ascii=False)
