"""Accepting objects from other libraries, such as pandas and SciPy, as input.

An object that would be misread is refused, and the message says how to convert it. Objects are
recognised by their attributes, so that none of those libraries has to be imported.
"""

import array as standard_array
from collections.abc import Iterable, Mapping, Set
from typing import Any

import numpy as np

from ..errors import InputError, excerpt
from ..numbers.exact import not_in_units

# Objects that can be iterated but do not yield rows. Each key is an attribute that identifies one
# kind of object, and its value describes that kind for the error message.
_NOT_ROWS = {
    "tocoo": "a sparse matrix: with c = matrix.tocoo(), use "
    "System.from_arrays(n, c.col, c.row, c.data, ...) if entry (u, v) says v - u <= weight",
    "columns": "a table: use System.from_dataframe, or pass a list of its rows",
    "edges": "a graph: use System.from_networkx",
}


def is_array(given: object) -> bool:
    """Return whether an object should be read through NumPy, and not by iterating over it.

    Iterating would turn a 32-bit 0.1 into another number, or yield a DataFrame's column labels.
    """
    return hasattr(given, "__array__") or isinstance(given, standard_array.array | memoryview)


def flat_array(given: Any) -> np.ndarray:
    """Return the object as a one-dimensional array.

    Raise InputError for any other shape, a sparse matrix, masked items, dates or durations.
    """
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
        raise InputError(f"{excerpt(type(given).__name__)} is {_NOT_ROWS['tocoo']}")


def rows_of(given: Any, shape: str) -> Iterable[Any]:
    """Return `given` if iterating over it yields rows, and raise InputError otherwise.

    A sparse matrix, a table and a graph are refused, since they yield other things. `shape`
    describes a row for the message, as in "(x, y, bound)".
    """
    for attribute, what in _NOT_ROWS.items():
        if hasattr(type(given), attribute):
            raise InputError(f"expected a list of {shape}, and got {what}")
    scalar = isinstance(given, np.ndarray) and given.ndim == 0
    if scalar or isinstance(given, str | bytes) or not isinstance(given, Iterable):
        raise InputError(f"{excerpt(given)} is not a list of {shape}")
    return given


def cells_of(row: Any, count: int, shape: str) -> tuple[Any, ...]:
    """Return the cells of a row as a tuple, or raise InputError unless there are `count`.

    A string, a mapping and a set are not rows. `shape` describes a row for the message.
    """
    if type(row) is not tuple:
        unordered = isinstance(row, str | bytes | Mapping | Set) or not isinstance(row, Iterable)
        if unordered:
            raise InputError(f"expected {shape}")
        row = tuple(flat_array(row) if hasattr(row, "iloc") else row)
    if len(row) != count:
        raise InputError(f"expected {shape}")
    return row


def refuse_missing(names: Iterable[Any]) -> None:
    """Raise InputError if a name is NaN, NaT or NA, which mark an empty cell in a table.

    Such a marker would otherwise become an unknown, or several, as it does not equal itself.
    """
    for name in names:
        same = type(name) in (str, int) or name == name
        if same is False or same is np.False_ or type(same).__name__ == "NAType":
            raise InputError(f"{excerpt(name)} is a missing value, not the name of an unknown")


def items_of(given: Any) -> Iterable[tuple[Any, Any]]:
    """Return the pairs of a mapping, or those of a Series' index and its values."""
    if isinstance(given, Mapping):
        return given.items()
    if not given.index.is_unique:
        raise InputError(f"its index has {excerpt(given.index[given.index.duplicated()][0])} twice")
    return zip(given.index, flat_array(given), strict=True)


def has_items(given: object) -> bool:
    """Return whether an object is a mapping or a Series."""
    return isinstance(given, Mapping) or (hasattr(given, "iloc") and not hasattr(given, "columns"))
