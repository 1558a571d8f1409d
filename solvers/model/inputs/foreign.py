"""Other libraries' objects, taken for what they hold or refused with the way to convert them.

They are told by their attributes, so that none of those libraries is imported.
"""

import array as standard_array
from collections.abc import Iterable, Mapping, Set
from typing import Any

import numpy as np

from ..errors import InputError, excerpt
from ..numbers.exact import not_in_units

_NO_LIST_OF_ROWS = {
    "tocoo": "a sparse matrix: with c = matrix.tocoo(), use "
    "System.from_arrays(n, c.col, c.row, c.data, ...) if entry (u, v) says v - u <= weight",
    "columns": "a table: use System.from_dataframe, or pass a list of its rows",
    "edges": "a graph: use System.from_networkx",
}


def is_array(given: object) -> bool:
    """Iterating over these would widen a 32-bit 0.1 into another number, or yield their labels."""
    return hasattr(given, "__array__") or isinstance(given, standard_array.array | memoryview)


def flat_array(given: Any) -> np.ndarray:
    refuse_sparse(given)
    try:
        array = np.asarray(given)
    except (ValueError, TypeError, RuntimeError) as error:
        cause = "rows of unequal length" if isinstance(given, list | tuple) else excerpt(str(error))
        raise InputError(f"expected one dimension, got {cause}") from None
    if array.ndim != 1:
        got = f"shape {array.shape}" if array.ndim else excerpt(given)
        raise InputError(f"expected one dimension, got {got}")
    if np.any(mask := getattr(given, "mask", False) if isinstance(given, np.ndarray) else False):
        raise InputError(
            f"item {np.argmax(mask)} is masked: leave such items out, or use .filled(number)"
        )
    if array.dtype.kind in "mM":
        raise not_in_units(array.dtype)
    return array


def refuse_sparse(given: object) -> None:
    if hasattr(given, "tocoo"):
        raise InputError(f"{excerpt(type(given).__name__)} is {_NO_LIST_OF_ROWS['tocoo']}")


def rows_of(given: Any, shape: str) -> Iterable[Any]:
    """Something that yields rows. A matrix, a table or a graph yields other things."""
    for attribute, what in _NO_LIST_OF_ROWS.items():
        if hasattr(type(given), attribute):
            raise InputError(f"expected a list of {shape}, and got {what}")
    scalar = isinstance(given, np.ndarray) and given.ndim == 0
    if scalar or isinstance(given, str | bytes) or not isinstance(given, Iterable):
        raise InputError(f"{excerpt(given)} is not a list of {shape}")
    return given


def cells_of(row: Any, count: int, shape: str) -> tuple[Any, ...]:
    """The items of a row that has an order of its own."""
    if type(row) is not tuple:
        unordered = isinstance(row, str | bytes | Mapping | Set) or not isinstance(row, Iterable)
        row = () if unordered else tuple(flat_array(row) if hasattr(row, "iloc") else row)
    if len(row) != count:
        raise InputError(f"expected {shape}")
    return row


def refuse_missing(names: Iterable[Any]) -> None:
    """NaN, NaT and NA mark a gap in a table. Each would become an unknown, or several."""
    for name in names:
        same = type(name) in (str, int) or name == name
        if same is False or same is np.False_ or type(same).__name__ == "NAType":
            raise InputError(f"{excerpt(name)} is a missing value, not the name of an unknown")
