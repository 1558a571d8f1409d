"""A system of difference constraints whose unknowns take values from finite sets."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from . import limits
from .columns import Columns
from .errors import InputError, at, excerpt
from .inputs.arrays import finite_bounds, sets_of_windows, unknown_numbers
from .inputs.foreign import cells_of, flat_array, refuse_missing, rows_of
from .inputs.frames_and_graphs import frame_rows, graph_rows
from .inputs.set_text import Values, number_set
from .numbers.exact import Number, NumberLike, upper_bound
from .numbers.rationals import Rationals
from .sets.members import Members
from .sets.number_set import NumberSet, refuse_large
from .sets.value_sets import SetSlice, ValueSets

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd

# A constraint `(x, y, bound)` as a user may give it: a tuple, a list or a row of an array.
ConstraintLike = tuple[Hashable, Hashable, NumberLike] | Iterable[Hashable]
# Sets for single unknowns. The keys are `Any` since a `Mapping[Hashable, ...]` would not admit a
# `dict[str, ...]`.
SetsByName = Mapping[Any, Values]

# `values_of` always returns tuples if the distinct sets have at most this many values together.
_MOST_LISTED = 2**20
_ROW = "(x, y, bound)"


class System:
    """Constraints `x - y <= bound` on unknowns that take their values from finite sets.

    A system does not change once it is made. Its numbers are exact: a float is read as the decimal
    that it prints as.

    Args:
        constraints: Rows `(x, y, bound)`. A name may be anything hashable. A row with an infinite
            bound constrains nothing. It is held as `x - x <= 0`, so that the other rows keep their
            positions.
        values: The set that the unknowns share: a collection of numbers and `range`s, an array, or
            text such as `"0..100 step 5, 250"`. It is needed unless every unknown has its own set.
        value_sets: A mapping from an unknown to its own set, which replaces `values` for that
            unknown. By default there is none. A name that is in no constraint becomes an unknown.
        unknowns: Names to put first in `system.unknowns`, in this order. They need not be in any
            constraint. The other names follow in the order in which they appear.

    Raises:
        InputError: A row, a number or a set cannot be read, or an unknown has no values.

    >>> system = System([("x", "y", -1), ("y", "z", 3)], values=[0, 2, 5], value_sets={"x": [0, 2]})
    >>> system.unknowns, system.values_of("x")
    (('x', 'y', 'z'), (0, 2))
    """

    _columns: Columns

    def __init__(
        self,
        constraints: Iterable[ConstraintLike],
        values: Values | None = None,
        value_sets: SetsByName | None = None,
        *,
        unknowns: Iterable[Hashable] = (),
    ) -> None:
        with at("unknowns"):
            try:
                index = {name: i for i, name in enumerate(dict.fromkeys(unknowns))}
            except TypeError:
                raise InputError(f"{excerpt(unknowns)} is not a list of names") from None
        with at("constraints"):
            rows = rows_of(constraints, _ROW)
        left, right, bounds, unbounded = [], [], [], {}
        for position, item in enumerate(rows):
            try:
                x, y, bound = cells_of(item, 3, _ROW)
                left.append(index.setdefault(x, len(index)))
                right.append(index.setdefault(y, len(index)))
                if (number := upper_bound(bound)) is None:
                    unbounded[position] = right[-1]
                    right[-1] = left[-1]
                bounds.append(number or 0)
            except (TypeError, ValueError) as error:
                cause = error if isinstance(error, InputError) else f"expected {_ROW}"
                raise InputError(f"constraint {position}, {excerpt(item)}: {cause}") from None
        refuse_missing(index)
        own_sets = _read_sets(value_sets)
        numbered = {index.setdefault(name, len(index)): each for name, each in own_sets.items()}
        names = tuple(index)
        self._columns = Columns(
            names,
            np.array(left, np.uint32),
            np.array(right, np.uint32),
            Rationals.of(bounds),
            gather_sets(names, values, numbered),
            unbounded=unbounded,
        )

    @classmethod
    def from_arrays(
        cls,
        n: int,
        left: ArrayLike,
        right: ArrayLike,
        bounds: ArrayLike,
        values: Values | None = None,
        value_sets: SetsByName | None = None,
        *,
        windows: tuple[ArrayLike, ArrayLike, ArrayLike] | None = None,
    ) -> "System":
        """Make a large system quickly, from arrays. Its unknowns are named 0 to `n - 1`.

        All the arrays are copied.

        Args:
            n: The number of unknowns.
            left: For each constraint `x - y <= bound`, the number of `x`.
            right: For each constraint, the number of `y`.
            bounds: For each constraint, its bound, which may be infinite as for `System`.
            values: The set that the unknowns share, as for `System`.
            value_sets: A mapping from an unknown's number to its own set. By default there is none.
            windows: In place of `value_sets`, three arrays `(start, low, high)`. Unknown `v` takes
                the integers from `low[s]` to `high[s]`, for each `s` in
                `range(start[v], start[v + 1])`. If there is no such `s`, it takes `values`.

        Returns:
            The system.

        Raises:
            InputError: The arrays differ in length or name an unknown that does not exist, a number
                or a set cannot be read, or an unknown has no values.

        >>> System.from_arrays(2, [0], [1], [-3], range(10)).constraints
        ((0, 1, -3),)
        """
        if not isinstance(n, int | np.integer) or not 0 <= n <= limits.UNKNOWNS:
            raise InputError(f"n: {excerpt(n)} is not a whole number from 0 to {limits.UNKNOWNS:,}")
        n = int(n)  # A narrow NumPy integer could overflow.
        names = range(n)
        x, y = unknown_numbers("left", left, n), unknown_numbers("right", right, n)
        with at("bounds"):
            # NumPy would turn a list that mixes large integers and floats into floats.
            listed = isinstance(bounds, list | tuple)
            numbers, infinite = finite_bounds(
                flat_array(np.array(bounds, object) if listed else bounds)
            )
        if not len(x) == len(y) == len(numbers):
            raise InputError(
                f"left, right and bounds differ in length: {len(x)}, {len(y)} and {len(numbers)}"
            )
        unbounded = dict(zip(infinite.tolist(), y[infinite].tolist(), strict=True))
        y[infinite] = x[infinite]
        own_sets = _read_sets(value_sets)
        if windows is not None:
            if own_sets:
                raise InputError("give windows or value_sets, and not both")
            with at("values"):
                shared = None if values is None else number_set(values)
            with at("windows"):
                sets = sets_of_windows(n, windows, shared)
        else:
            sets = gather_sets(names, values, _numbered(own_sets, n))
        return system_of(Columns(names, x, y, numbers, sets, unbounded=unbounded))

    @classmethod
    def from_dataframe(
        cls,
        frame: "pd.DataFrame",
        values: Values | None = None,
        value_sets: SetsByName | None = None,
        *,
        columns: Sequence[str] = ("x", "y", "bound"),
    ) -> "System":
        """Make a system from a pandas DataFrame that has a constraint in each row.

        Args:
            frame: The table. In place of the bound it may have the columns `min` and `max`, which
                say `min <= x - y <= max`. Row `i` then gives constraint `2i` for `min` and `2i + 1`
                for `max`, and an empty cell in either column sets no limit.
            values: The set that the unknowns share, as for `System`.
            value_sets: A mapping from an unknown to its own set. By default there is none.
            columns: The names of the three columns, by default `x`, `y` and `bound`. Case is
                ignored. Four names may be given if the last two read as a minimum and a maximum,
                such as `min_lag` and `max_lag`.

        Returns:
            The system.

        Raises:
            InputError: A column is missing, a cell cannot be read, or another column gives a row a
                relation other than `<=`.

        >>> import pandas as pd
        >>> frame = pd.DataFrame({"x": ["a"], "y": ["b"], "bound": [-3]})
        >>> System.from_dataframe(frame, range(10)).constraints
        (('a', 'b', -3),)
        """
        return cls(frame_rows(frame, columns), values, value_sets)

    @classmethod
    def from_networkx(
        cls,
        graph: "nx.Graph",
        values: Values | None = None,
        value_sets: SetsByName | None = None,
        *,
        weight: str = "weight",
    ) -> "System":
        """Make a system from a networkx graph, whose edge from `u` to `v` says `v - u <= weight`.

        Args:
            graph: The graph. Every node becomes an unknown, and an undirected edge holds both ways.
            values: The set that the unknowns share, as for `System`.
            value_sets: A mapping from a node to its own set. By default there is none.
            weight: The edge attribute that holds the bound, by default `weight`.

        Returns:
            The system.

        Raises:
            InputError: An edge lacks the attribute `weight`, or its value is not a number.

        >>> import networkx as nx
        >>> System.from_networkx(nx.DiGraph([("a", "b", {"weight": 3})]), range(10)).constraints
        (('b', 'a', 3),)
        """
        return cls(graph_rows(graph, weight), values, value_sets, unknowns=graph.nodes)

    @property
    def unknowns(self) -> Sequence[Any]:
        """The names of the unknowns, in the order that solutions use."""
        return self._columns.names

    @cached_property
    def constraints(self) -> Sequence[tuple[Any, Any, Number]]:
        """Each constraint as `(x, y, bound)`."""
        columns = self._columns
        x, y = (map(self.unknowns.__getitem__, a.tolist()) for a in (columns.left, columns.right))
        return tuple(zip(x, y, columns.bounds.tolist(), strict=True))

    def values_of(self, name: Hashable) -> Sequence[Number]:
        """Return the values that an unknown may take.

        Args:
            name: The name of the unknown.

        Returns:
            The values in ascending order, as a tuple of `int`s and `Fraction`s. If the system has
            over a million values, the result may be a sequence that indexes and compares like that
            tuple, but does not list the values in memory.

        Raises:
            InputError: The name is not an unknown of the system.

        >>> System([], value_sets={"x": "10, 0..4 step 2"}).values_of("x")
        (0, 2, 4, 10)
        """
        sets = self._columns.sets
        set_slice = sets.slice_of(number_of(self, name))
        if set_slice not in self._values_by_slice:
            self._values_by_slice[set_slice] = _values_in(sets, set_slice)
        return self._values_by_slice[set_slice]

    def windows_of(self, name: Hashable) -> list[tuple[Number, Number]]:
        """Return an unknown's set as windows, without listing every value.

        A window holds its two ends and every point of the system's grid between them. The grid is
        the coarsest evenly spaced sequence that includes the values of all the unknowns.

        Args:
            name: The name of the unknown.

        Returns:
            A pair `(low, high)` for each window, in ascending order.

        Raises:
            InputError: The name is not an unknown of the system.

        >>> System([], value_sets={"x": "0..86400, 90000"}).windows_of("x")
        [(0, 86400), (90000, 90000)]
        >>> System([], value_sets={"x": [0, 5, 10, 30]}).windows_of("x")  # the grid's step is 5
        [(0, 10), (30, 30)]
        """
        sets = self._columns.sets
        low, high = (
            sets.values(ends).tolist()
            for ends in sets.windows(sets.slice_of(number_of(self, name)))
        )
        return list(zip(low, high, strict=True))

    @property
    def n(self) -> int:
        """The number of unknowns."""
        return self._columns.n

    @property
    def m(self) -> int:
        """The number of constraints."""
        return self._columns.m

    @property
    def k(self) -> int:
        """The size of the largest set."""
        return self._columns.sets.k

    @cached_property
    def _values_by_slice(self) -> dict[SetSlice, Sequence[Number]]:
        """The cache of `values_of`. Unknowns that share a set share an entry."""
        return {}

    @cached_property
    def _positions(self) -> dict[Hashable, int]:
        return {name: i for i, name in enumerate(self.unknowns)}

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, System)
            and tuple(self.unknowns) == tuple(other.unknowns)
            and self.constraints == other.constraints
            and all(self.values_of(name) == other.values_of(name) for name in self.unknowns)
        )

    def __hash__(self) -> int:
        return hash((self.n, self.m))

    def __reduce__(self) -> tuple[Any, ...]:
        return system_of, (self._columns,)

    def __repr__(self) -> str:
        if self.m > 30 or self.n > 30 or self.k > 30:
            return f"<System of {self.n:,} unknowns, {self.m:,} constraints, {self.k:,} values>"
        sets = {name: list(self.values_of(name)) for name in self.unknowns}
        return f"System({list(self.constraints)}, value_sets={sets})"


def _values_in(sets: ValueSets, set_slice: SetSlice) -> Sequence[Number]:
    """Return one set as a tuple, or as `Members` if the system is large and the windows long."""
    low, high = (ends.tolist() for ends in sets.windows(set_slice))
    count = sum(high) - sum(low) + len(low)
    if count > 4 * len(low) and sets.distinct_total > _MOST_LISTED:
        return Members(sets.alone(set_slice))
    if count > 100:
        return tuple(sets.alone(set_slice).tolist())
    return tuple(sets.value(i) for a, z in zip(low, high, strict=True) for i in range(a, z + 1))


def columns_of(system: System) -> Columns:
    """Return the arrays that a system is made of, or raise InputError if it is not a System."""
    if not isinstance(system, System):
        raise InputError(f"{excerpt(system)} is not a System")
    return system._columns


def system_of(columns: Columns) -> System:
    """Wrap arrays as a System, without checking or copying them."""
    system = System.__new__(System)
    system._columns = columns
    return system


def fill_caches(system: System) -> None:
    """Build now the tuples and the index that a system would otherwise build on first use."""
    _ = system.constraints
    _ = system._positions
    sets = system._columns.sets
    for set_slice in set(sets.every_slice(system.n)):
        system._values_by_slice[set_slice] = _values_in(sets, set_slice)


def number_of(system: System, name: Hashable) -> int:
    """Return the position of a name in `system.unknowns`, or raise InputError."""
    names = system.unknowns
    try:
        if isinstance(names, range):
            return names.index(name if isinstance(name, int) else name.__index__())  # type: ignore
        return system._positions[name]
    except (AttributeError, KeyError, TypeError, ValueError):
        raise InputError(f"{excerpt(name)} is not an unknown of the system") from None


def gather_sets(
    names: Sequence[Hashable], values: Values | None, own_sets: Mapping[int, NumberSet]
) -> ValueSets:
    """Return the sets of all the unknowns. Unknown `i` takes `own_sets[i]`, or else `values`.

    Raise InputError if an unknown has neither.
    """
    if values is None and len(own_sets) < len(names):
        name = next(name for i, name in enumerate(names) if i not in own_sets)
        raise InputError(f"no values are given for {excerpt(name)}")
    with at("values"):
        if values is None and own_sets:
            return ValueSets.build(len(names), None, own_sets)
        if values is None:  # There are no unknowns, but a grid needs at least one value.
            return replace(ValueSets.build(0, number_set([0]), {}), shared=None)
        return ValueSets.build(len(names), number_set(values), own_sets)


def _read_sets(value_sets: SetsByName | None) -> dict[Any, NumberSet]:
    """Read each set in `value_sets`. An object that several unknowns share is read only once."""
    if value_sets is not None and not isinstance(value_sets, Mapping):
        raise InputError(
            f"value_sets: {excerpt(value_sets)} is not a mapping from name to values; "
            "for a pandas Series, use .to_dict()"
        )
    items = list((value_sets or {}).items())
    read: dict[int, NumberSet] = {}
    count = 0
    for name, values in items:
        if id(values) not in read:
            with at(f"value_sets[{excerpt(name)}]"):
                read[id(values)] = number_set(values)
                count += len(read[id(values)].low)
                refuse_large(count)
    return {name: read[id(values)] for name, values in items}


def _numbered(own_sets: dict[Any, NumberSet], n: int) -> dict[int, NumberSet]:
    """Return `own_sets`, or raise InputError if a key is not a number from 0 to `n - 1`."""
    for name in own_sets:
        if not isinstance(name, int | np.integer) or not 0 <= name < n:
            raise InputError(f"value_sets: {excerpt(name)} is not an unknown from 0 to {n - 1}")
    return own_sets
