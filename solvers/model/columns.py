"""How a system is held inside: arrays, and where in a file each constraint came from."""

import hashlib
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from .numbers import Number, show
from .rationals import Array, Rationals
from .value_sets import ValueSets


@dataclass(frozen=True, eq=False)
class Source:
    """The file that a system was read from, so that answers can quote it."""

    lines: Array  # the line of each constraint, from 1
    text: str | None = None  # the whole file, if its lines read well as constraints
    # For each unknown, the lines that gave it a set or narrowed it.
    set_lines: dict[int, list[int]] = field(default_factory=dict)
    # `x - y < b` is held as `<=` the next difference that the values allow. Over the reals that
    # is another constraint, so `b` is kept here by position.
    strict: dict[int, Number] = field(default_factory=dict)
    # A line such as `y <= -1` that leaves y no value is held as `y - y <= -1` at these positions.
    emptying: frozenset[int] = frozenset()


@dataclass(frozen=True, eq=False)
class Columns:
    """Constraint `e` is `names[left[e]] - names[right[e]] <= bounds[e]`."""

    names: Sequence[Hashable]
    left: Array  # uint32, which spares compiled code the test for a negative index
    right: Array
    bounds: Rationals
    sets: ValueSets
    source: Source | None = None

    @property
    def n(self) -> int:
        return len(self.names)

    @property
    def m(self) -> int:
        return len(self.left)

    def describe(self, e: int) -> str:
        x, y = self.names[int(self.left[e])], self.names[int(self.right[e])]
        return f"{x} - {y} <= {show(self.bounds[e])}"

    def mirrored(self) -> "Columns":
        """The system in `-x`, whose greatest solution is minus the least of this one."""
        return replace(self, left=self.right, right=self.left, sets=self.sets.mirrored())

    def subsystem(self, positions: Array) -> "Columns":
        """The given constraints, in the given order, with only the unknowns that they name."""
        both = np.concatenate([self.left[positions], self.right[positions]])
        used, renumbered = np.unique(both, return_inverse=True)
        left, right = np.split(renumbered.astype(np.uint32), 2)
        names = tuple(self.names[i] for i in used.tolist())
        return Columns(names, left, right, self.bounds.take(positions), self.sets.take(used))

    def digest(self) -> str:
        """A hash of the constraints and sets, the same on every machine. Names play no part."""
        sets = self.sets
        sha = hashlib.sha256(f"{self.n} {self.m} {sets.origin} {sets.step}".encode())
        arrays = (self.left, self.right, self.bounds.num, self.bounds.den, sets.points)
        for array in (*arrays, *(sets.windows or ())):
            if array is None or array.dtype == object:
                sha.update(repr(array if array is None else array.tolist()).encode())
            else:
                sha.update(np.ascontiguousarray(array, array.dtype.newbyteorder("<")).data)
        return sha.hexdigest()[:16]
