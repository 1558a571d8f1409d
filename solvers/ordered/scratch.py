"""The scratch space of `ordered`: one array with a row for each use, and sets of unknowns as bits.

One array is used because each further one would add about half a microsecond to every call, which
shows on systems of a hundred unknowns. A row that is never touched costs no memory.
"""

from typing import Any

import numpy as np

from ..kernels.jit import helper
from ..model.numbers.rationals import Array

PARENT = 0  # the constraint that last lowered each unknown, or m
WAITING = 1  # the unknowns to scan next
WALK = 2  # for the search for a negative cycle
ORDER = 3  # the unknowns that are being scanned
HEAD = STACK = 4  # for the queue that ends the sweeps; for the search that orders a pass
CURSOR, LIKELY_NEXT = 5, 6  # for the search that orders a pass


def scratch_for(n: int) -> Array:
    return np.empty((7, n), np.uint32)


@helper
def fill(row: Array, value: Any) -> None:
    for i in range(len(row)):
        row[i] = value


@helper
def has(bits: Array, x: Any) -> int:
    return int(bits[np.uint64(x >> 3)] >> (x & 7)) & 1


@helper
def put(bits: Array, x: Any) -> None:
    bits[np.uint64(x >> 3)] |= np.uint8(1 << (x & 7))


@helper
def take_out(bits: Array, x: Any) -> None:
    bits[np.uint64(x >> 3)] &= np.uint8(255 - (1 << (x & 7)))


@helper
def list_members(bits: Array, out: Array) -> int:
    """Write the unknowns whose bits are set to the start of `out`, and return their number."""
    count = 0
    for word in range(len(bits)):
        if bits[word]:
            for x in range(8 * word, min(8 * word + 8, len(out))):
                out[count] = x
                count += has(bits, x)
    return count
