"""Reads and writes systems as NumPy archives, the format for large systems. Nothing is pickled.

The sets are stored as windows of levels. docs/formats.md lists the arrays.
"""

import io
import json
import math
import struct
import tokenize
import zipfile
import zlib
from collections.abc import Hashable, Sequence
from typing import IO, Any

import numpy as np

from ..model import limits
from ..model.columns import Columns
from ..model.errors import InputError, at, warn
from ..model.inputs.arrays import unknown_numbers
from ..model.inputs.set_text import Values
from ..model.numbers.exact import TOO_LARGE, exact
from ..model.numbers.rationals import Array, Rationals, holding, integers
from ..model.sets.number_set import refuse_large
from ..model.sets.value_sets import SetSlices, ValueSets
from ..model.system import System, gather_sets, system_of
from .io.decoding import check_version
from .syntax.names import as_text

VERSION = 2

# The arrays of a user's own archive that make up the `windows` of `System.from_arrays`.
_WINDOWS = ("start", "low", "high")
# The last record of a zip archive starts with these bytes, and counts the files at this offset.
_END_OF_ZIP, _FILE_COUNT_OFFSET = b"PK\x05\x06", 10
# What zipfile and NumPy raise for a damaged archive.
_UNZIP_ERRORS = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    OSError,
    RuntimeError,
    ValueError,
    SyntaxError,
    tokenize.TokenError,
    TypeError,
)


def write(columns: Columns, file: IO[bytes]) -> None:
    sets, bounds = columns.sets, columns.bounds
    header: dict[str, Any] = {"n": columns.n, "origin": str(sets.origin), "step": str(sets.step)}
    if not isinstance(columns.names, range):
        header["names"] = as_text(columns.names)
    arrays = {"left": columns.left, "right": columns.right, "bounds": bounds.num}
    arrays |= {"low": sets.low, "high": sets.high}
    if bounds.den is not None:
        arrays["denominators"] = bounds.den
    if sets.slices is not None:
        arrays |= sets.slices._asdict()
    # NumPy would pickle an array of Python integers, so it is stored as strings of digits.
    stored: dict[str, Any] = {
        key: array.astype(str).astype("S") if array.dtype == object else array
        for key, array in arrays.items()
    }
    text = np.frombuffer(json.dumps(header).encode(), np.uint8)
    np.savez(file, format=VERSION, header=text, **stored)


def looks_like(data: bytes) -> bool:
    """Return whether the bytes are a zip archive that holds a NumPy array."""
    return data.startswith(b"PK") and b".npy" in data


def parse(data: bytes, values: Values | None = None) -> System:
    arrays = _unpack(data)
    if "header" not in arrays and {"left", "right", "bounds"} <= set(arrays):
        return _from_user_arrays(arrays, values)
    try:
        check_version(arrays["format"].item(), VERSION)
        header = json.loads(arrays["header"].tobytes())
        names = _names(header)
        left, right = (
            unknown_numbers(side, arrays[side], len(names)) for side in ("left", "right")
        )
        num = _integers(arrays, "bounds")
        den = _integers(arrays, "denominators") if "denominators" in arrays else np.ones_like(num)
        if not len(left) == len(right) == len(num) == len(den) or (den <= 0).any():
            raise InputError(
                "left, right, bounds and any denominators must have the same length, "
                "and denominators must be positive"
            )
        sets = _sets(header, arrays, len(names))
    except KeyError as missing:
        raise InputError(f"is not a system: it has no {missing}") from None
    except InputError:
        raise
    except (TypeError, ValueError, IndexError, RecursionError) as error:
        raise InputError(f"is damaged: {error}") from None
    if values is not None:
        if sets.slices is not None:
            raise InputError("gives unknowns their own sets, which other values cannot replace")
        sets = gather_sets(names, values, {})
    return system_of(Columns(names, left, right, Rationals.ratio(num, den), sets))


def _unpack(data: bytes) -> dict[str, Array]:
    """Return the archive's arrays by name, after checking their total size against the limit."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            _check_directory(archive, data)
            members = [item for item in archive.infolist() if item.filename.endswith(".npy")]
            if sum(item.file_size for item in members) > limits.ARRAY_BYTES:
                raise InputError(
                    f"holds more than the limit of {limits.ARRAY_BYTES >> 20:,} MB, unpacked"
                )
            return {item.filename[:-4]: _array(archive, item) for item in members}
    except InputError:
        raise
    except _UNZIP_ERRORS as error:
        raise InputError(f"is damaged, or is not a readable .npz file: {error}") from None


def _check_directory(archive: zipfile.ZipFile, data: bytes) -> None:
    """Raise BadZipFile if the archive's list of files, which has no checksum, is damaged.

    An optional array, such as the denominators, could otherwise go missing in silence.
    """
    (stated,) = struct.unpack_from("<H", data, data.rindex(_END_OF_ZIP) + _FILE_COUNT_OFFSET)
    if stated != len(archive.infolist()):
        raise zipfile.BadZipFile("its list of files is incomplete")
    for item in archive.infolist():
        archive.open(item).close()  # This compares the listed name with the file's own.


def _array(archive: zipfile.ZipFile, item: zipfile.ZipInfo) -> Array:
    """Load one array. Check its header first, so that a false shape cannot exhaust the memory."""
    npy = np.lib.format
    with archive.open(item) as file:
        is_version_1 = npy.read_magic(file) == (1, 0)
        read_header = npy.read_array_header_1_0 if is_version_1 else npy.read_array_header_2_0
        shape, _, kind = read_header(file)
        if kind.hasobject:
            raise InputError(f"{item.filename} holds pickled objects, which are never loaded")
        # The archive's checksum is tested only if the array is read to its last byte.
        if file.tell() + math.prod(shape) * max(kind.itemsize, 1) != item.file_size:
            raise InputError(f"is damaged: {item.filename} is not as long as its header says")
        file.seek(0)
        return npy.read_array(file, allow_pickle=False)


def _from_user_arrays(arrays: dict[str, Array], values: Values | None) -> System:
    """Read an archive in which a user saved the arguments of `System.from_arrays`."""
    if unread := sorted(set(arrays) - {"n", "left", "right", "bounds", "values", *_WINDOWS}):
        warn(f"ignoring {', '.join(unread)}: only the arguments of System.from_arrays are read")
    left, right = (
        unknown_numbers(side, arrays[side], limits.UNKNOWNS) for side in ("left", "right")
    )
    windows: Any = [arrays[key] for key in _WINDOWS if key in arrays] or None
    if windows and len(windows) < len(_WINDOWS):
        raise InputError("needs all three of the arrays start, low and high, or none of them")
    n: Any = int(max(left.max(initial=0), right.max(initial=0))) + 1
    if "n" in arrays:
        n = arrays["n"][()]
    elif windows:
        n = windows[0].size - 1
    # `[()]` turns an array without dimensions into its item, such as the text "0..9".
    given = arrays["values"][()] if values is None and "values" in arrays else values
    return System.from_arrays(n, left, right, arrays["bounds"], given, windows=windows)


def _names(header: dict[str, Any]) -> Sequence[Hashable]:
    """Return the names in the header, or `range(n)` if it lists none."""
    n = header["n"]
    if type(n) is not int or not 0 <= n <= limits.UNKNOWNS:
        raise InputError(f"n is not a whole number from 0 to {limits.UNKNOWNS:,}")
    if "names" not in header:
        return range(n)
    names = tuple(map(str, header["names"]))
    if not len(names) == len(set(names)) == n:
        raise InputError(f"does not have {n} distinct names")
    return names


def _integers(arrays: dict[str, Array], key: str) -> Array:
    """Return the array `key` as integers. It may be stored as integers or as strings of digits."""
    array = arrays[key]
    if array.ndim != 1 or array.dtype.kind not in "iuS":
        raise InputError(f"{key} is not a list of integers")
    if array.dtype.kind != "S":
        return integers(array)
    numbers = [int(digits) for digits in array.tolist()]
    if max(map(abs, numbers), default=0) >= TOO_LARGE**3:
        raise InputError(f"{key} has a number that is too long")
    return integers(numbers)


def _sets(header: dict[str, Any], arrays: dict[str, Array], n: int) -> ValueSets:
    """Rebuild the sets of the `n` unknowns. Raise InputError if the arrays are inconsistent."""
    with at("origin and step"):
        origin, step = exact(header["origin"]), exact(header["step"])
    low, high, slices = (_windows if arrays["format"] > 1 else _windows_of_points)(arrays)
    refuse_large(len(low))
    valid = step > 0 and len(low) == len(high) > 0 and low.min() == 0 and (low <= high).all()
    if valid:
        # A block is a sequence of windows that ascend with gaps between them. Each unknown's
        # windows must lie in one block.
        block = np.concatenate([[0], np.cumsum(low[1:] <= high[:-1] + 1)])
        first, last, bottom, top = slices or (
            np.array([0]),
            np.array([len(low) - 1]),
            low[:1],
            high[-1:],
        )
        valid = slices is None or len(first) == len(last) == len(bottom) == len(top) == n
        valid = valid and ((first >= 0) & (first <= last) & (last < len(low))).all()
        valid = valid and ((block[first] == block[last]) & (bottom <= top)).all()
        for level, window in ((bottom, first), (top, last)):
            valid = valid and ((low[window] <= level) & (level <= high[window])).all()
    if not valid:
        raise InputError("its sets of values are damaged")
    span = int(high.max())
    slices = slices and SetSlices(*slices[:2], *(holding(each, span) for each in slices[2:]))
    return ValueSets(origin, step, holding(low, span), holding(high, span), span, slices)


def _windows(arrays: dict[str, Array]) -> tuple[Array, Array, SetSlices | None]:
    """Return the windows' lowest levels, their highest levels, and which windows each unknown has.

    The third element is None if all the unknowns share all the windows.
    """
    slices = (
        SetSlices(*(_integers(arrays, key) for key in SetSlices._fields))
        if "first" in arrays
        else None
    )
    return _integers(arrays, "low"), _integers(arrays, "high"), slices


def _windows_of_points(arrays: dict[str, Array]) -> tuple[Array, Array, SetSlices | None]:
    """Return the same as `_windows`, from an archive of format 1.

    Format 1 lists every level in `points`, and gives each unknown's first and last position in that
    list. Consecutive levels are joined into windows here.
    """
    points = _integers(arrays, "points")
    starts_window = np.diff(points, prepend=points[:1]) != 1
    low, high = points[starts_window], points[np.roll(starts_window, -1)]
    if "first" not in arrays:
        return low, high, None
    window = np.cumsum(starts_window) - 1
    first, last = _integers(arrays, "first"), _integers(arrays, "last")
    if len(first) and (
        min(first.min(), last.min()) < 0 or max(first.max(), last.max()) >= len(points)
    ):
        raise InputError("its sets of values are damaged")
    return low, high, SetSlices(window[first], window[last], points[first], points[last])
