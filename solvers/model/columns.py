"""How a system is held inside: arrays, and where in a file each constraint came from."""

import hashlib
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from .errors import InputError, shown
from .numbers.exact import show
from .numbers.rationals import Array, Rationals
from .sets.value_sets import ValueSets
from .source import Source


@dataclass(frozen=True, eq=False)
class Columns:
    """Constraint `e` is `names[left[e]] - names[right[e]] <= bounds[e]`."""

    names: Sequence[Hashable]
    left: Array  # uint32, which spares compiled code the test for a negative index
    right: Array
    bounds: Rationals
    sets: ValueSets
    source: Source | None = None
    stated: str | None = None  # the verdict that its file claims
    # An infinite bound is held as `x - x <= 0`. By position, the `y` that it was given with.
    unbounded: dict[int, int] = field(default_factory=dict)

    @property
    def n(self) -> int:
        return len(self.names)

    @property
    def m(self) -> int:
        return len(self.left)

    def describe(self, e: int) -> str:
        x, y = self.names[int(self.left[e])], self.names[int(self.right[e])]
        if self.source is not None and e in self.source.strict:
            return f"{shown(x)} - {shown(y)} < {show(self.source.strict[e])}"
        return f"{shown(x)} - {shown(y)} <= {show(self.bounds[e])}"

    def mirrored(self) -> "Columns":
        """The system in `-x`, whose greatest solution is minus the least of this one."""
        sets, source = self.sets.mirrored(), self.source and self.source.mirrored()
        return replace(self, left=self.right, right=self.left, sets=sets, source=source)

    def subsystem(self, positions: Array, also: Array | None = None) -> "Columns":
        """These constraints, in this order, with the unknowns that they name and `also`."""
        both = np.concatenate([self.left[positions], self.right[positions]])
        used, renumbered = np.unique(
            both if also is None else np.append(both, also), return_inverse=True
        )
        left, right = np.split(renumbered[: len(both)].astype(np.uint32), 2)
        names = tuple(self.names[i] for i in used.tolist())
        return Columns(names, left, right, self.bounds.take(positions), self.sets.take(used))

    def digest(self) -> str:
        """A hash of the constraints and sets, the same on every machine. Names play no part."""
        sets = self.sets
        sha = hashlib.sha256(f"{self.n} {self.m} {sets.origin} {sets.step}".encode())
        arrays = [self.left, self.right, self.bounds.num, self.bounds.den]
        try:  # value by value, as the digests in stored result folders are
            listed = sets.by_value(0)
            arrays += [listed.low, *listed.ends(0)[:2]] if sets.parts else [listed.low]
        except InputError:
            arrays += [sets.low, sets.high, *(sets.parts or ())]
        for array in arrays:
            if array is None or array.dtype == object:
                sha.update(repr(array if array is None else array.tolist()).encode())
            else:
                sha.update(np.ascontiguousarray(array, array.dtype.newbyteorder("<")).data)
        return sha.hexdigest()[:16]
