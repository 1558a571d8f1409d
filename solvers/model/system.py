"""A system of difference constraints whose unknowns take values from finite sets."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import limits
from .columns import Columns
from .errors import InputError, at, excerpt
from .inputs.arrays import finite_bounds, sets_of_windows, unknown_numbers
from .inputs.foreign import cells_of, flat_array, refuse_missing, rows_of
from .inputs.frames_and_graphs import frame_rows, graph_rows
from .inputs.set_text import Values, number_set
from .numbers.exact import Number, upper_bound
from .numbers.rationals import Rationals
from .sets.members import Members
from .sets.number_set import NumberSet, refuse_large
from .sets.value_sets import ValueSets

OwnSets = Mapping[Any, Values] | None

OffTheClock = Callable[[], AbstractContextManager[object]]

_LISTED = 2**20  # values in all the distinct sets together, up to which `values_of` gives tuples
_ROW = "(x, y, bound)"


class System:
    """Constraints `x - y <= bound` on unknowns that take their values from finite sets.

    A system does not change once it is made. Its numbers are exact: a float is read as the decimal
    that it prints as.

    Args:
        constraints: Rows `(x, y, bound)`. A name may be anything hashable. An infinite bound is no
            constraint; it is held as `x - x <= 0`, so that the others keep their positions.
        values: The set that the unknowns share. It is a collection of numbers and `range`s, or text
            such as `"0..100 step 5, 250"`. It is needed unless every unknown has its own set.
        value_sets: Sets for single unknowns, by name, in place of `values`.
        unknowns: Names that come first, in this order. They need not be in any constraint.

    Raises:
        InputError: A row, a number or a set cannot be read, or an unknown has no values.

    >>> system = System([("x", "y", -1), ("y", "z", 3)], values=[0, 2, 5], value_sets={"x": [0, 2]})
    >>> system.unknowns, system.values_of("x")
    (('x', 'y', 'z'), (0, 2))
    """

    _columns: Columns
    _building: OffTheClock = nullcontext  # what is built on demand is built inside this

    def __init__(
        self,
        constraints: Iterable[Sequence[Any]],
        values: Values | None = None,
        value_sets: OwnSets = None,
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
                    unbounded[position], right[-1] = right[-1], left[-1]
                bounds.append(number or 0)
            except (TypeError, ValueError) as error:
                cause = error if isinstance(error, InputError) else f"expected {_ROW}"
                raise InputError(f"constraint {position}, {excerpt(item)}: {cause}") from None
        refuse_missing(index)
        own = _own_sets(value_sets)
        numbered = {index.setdefault(name, len(index)): each for name, each in own.items()}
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
        value_sets: OwnSets = None,
        *,
        windows: tuple[ArrayLike, ArrayLike, ArrayLike] | None = None,
    ) -> "System":
        """Make a large system quickly, from arrays. Its unknowns are named 0 to `n - 1`.

        Args:
            n: The number of unknowns.
            left: For each constraint `x - y <= bound`, the number of `x`. All arrays are copied.
            right: For each constraint, the number of `y`.
            bounds: For each constraint, its bound.
            values: The set that the unknowns share, as for `System`.
            value_sets: Sets for single unknowns, by number.
            windows: In place of `value_sets`, three arrays `(start, low, high)`. Unknown `v` takes
                the integers from `low[s]` to `high[s]`, for each `s` in
                `range(start[v], start[v + 1])`. If there is no such `s`, it takes `values`.

        Returns:
            The system.

        Raises:
            InputError: The arrays differ in length, or name an unknown that does not exist.

        >>> System.from_arrays(2, [0], [1], [-3], range(10)).constraints
        ((0, 1, -3),)
        """
        if not isinstance(n, int | np.integer) or not 0 <= n <= limits.UNKNOWNS:
            raise InputError(f"n: {excerpt(n)} is not a whole number from 0 to {limits.UNKNOWNS:,}")
        names = range(n)
        x, y = unknown_numbers("left", left, n), unknown_numbers("right", right, n)
        with at("bounds"):
            # NumPy would turn a list that mixes large integers and floats into floats.
            listed = isinstance(bounds, list | tuple)
            numbers, absent = finite_bounds(
                flat_array(np.array(bounds, object) if listed else bounds)
            )
        if not len(x) == len(y) == len(numbers):
            raise InputError(
                f"left, right and bounds differ in length: {len(x)}, {len(y)} and {len(numbers)}"
            )
        unbounded = dict(zip(absent.tolist(), y[absent].tolist(), strict=True))
        y[absent] = x[absent]
        own = _own_sets(value_sets)
        if windows is not None:
            if own:
                raise InputError("give windows or value_sets, and not both")
            with at("values"):
                shared = None if values is None else number_set(values)
            with at("windows"):
                sets = sets_of_windows(n, windows, shared)
        else:
            sets = gather_sets(names, values, _numbered(own, n))
        return system_of(Columns(names, x, y, numbers, sets, unbounded=unbounded))

    @classmethod
    def from_dataframe(
        cls,
        frame: Any,
        values: Values | None = None,
        value_sets: OwnSets = None,
        *,
        columns: Sequence[str] = ("x", "y", "bound"),
    ) -> "System":
        """Make a system from a pandas DataFrame that has a constraint in each row.

        Args:
            frame: The table. It may have the columns `min` and `max` in place of the bound. Row `i`
                then gives the constraints `2i` and `2i + 1`, and a missing end is infinite.
            values: The set that the unknowns share, as for `System`.
            value_sets: Sets for single unknowns, by name.
            columns: The names of the three columns, by default `x`, `y` and `bound`.

        Returns:
            The system.

        Raises:
            InputError: A column is missing, or a cell cannot be read.

        >>> import pandas as pd
        >>> frame = pd.DataFrame({"x": ["a"], "y": ["b"], "bound": [-3]})
        >>> System.from_dataframe(frame, range(10)).constraints
        (('a', 'b', -3),)
        """
        return cls(frame_rows(frame, columns), values, value_sets)

    @classmethod
    def from_networkx(
        cls,
        graph: Any,
        values: Values | None = None,
        value_sets: OwnSets = None,
        *,
        weight: str = "weight",
    ) -> "System":
        """Make a system from a networkx graph, whose edge from `u` to `v` says `v - u <= weight`.

        Args:
            graph: The graph. Every node becomes an unknown, and an undirected edge holds both ways.
            values: The set that the unknowns share, as for `System`.
            value_sets: Sets for single unknowns, by node.
            weight: The edge attribute that holds the bound, by default `weight`.

        Returns:
            The system.

        Raises:
            InputError: An edge has no such attribute, or it is not a number.

        >>> import networkx as nx
        >>> System.from_networkx(nx.DiGraph([("a", "b", {"weight": 3})]), range(10)).constraints
        (('b', 'a', 3),)
        """
        return cls(graph_rows(graph, weight), values, value_sets, unknowns=graph.nodes)

    @property
    def unknowns(self) -> Sequence[Any]:
        """The names of the unknowns."""
        return self._columns.names

    @cached_property
    def constraints(self) -> Sequence[tuple[Any, Any, Number]]:
        """Each constraint as `(x, y, bound)`."""
        columns = self._columns
        with self._building():
            x, y = (
                map(self.unknowns.__getitem__, a.tolist()) for a in (columns.left, columns.right)
            )
            return tuple(zip(x, y, columns.bounds.tolist(), strict=True))

    def values_of(self, name: Hashable) -> Sequence[Number]:
        """Return the values that the unknown `name` may take, in ascending order.

        The result is a tuple. For a very large set it is a sequence that compares and indexes like
        that tuple, without listing it. A name that is not an unknown raises `InputError`.
        """
        sets = self._columns.sets
        part = sets.part(number_of(self, name))
        if part not in self._members:
            with self._building():
                # Someone who asks for many sets will ask for all, and each pause has a cost.
                every = len(self._members) >= 100 and self._building is not nullcontext
                for each in set(sets.every_part(self.n)) if every else [part]:
                    self._members[each] = _listing(sets, each)
        return self._members[part]

    def windows_of(self, name: Hashable) -> list[tuple[Number, Number]]:
        """An unknown's set as `(low, high)` pairs, in ascending order. A window holds both of its
        ends, and the values between them on the grid that all the system's values share.

        >>> System([], value_sets={"x": "0..86400, 90000"}).windows_of("x")
        [(0, 86400), (90000, 90000)]
        """
        sets = self._columns.sets
        low, high = (
            sets.values(ends).tolist() for ends in sets.windows(sets.part(number_of(self, name)))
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
    def _members(self) -> dict[tuple[int, ...], Sequence[Number]]:
        return {}

    @cached_property
    def _numbers(self) -> dict[Hashable, int]:
        with self._building():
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


def _listing(sets: ValueSets, part: tuple[int, int, int, int]) -> Sequence[Number]:
    low, high = (ends.tolist() for ends in sets.windows(part))
    count = sum(high) - sum(low) + len(low)
    if count > 4 * len(low) and sets.distinct_total > _LISTED:
        return Members(sets.alone(part))
    if count > 100:
        return tuple(sets.alone(part).tolist())
    return tuple(sets.value(i) for a, z in zip(low, high, strict=True) for i in range(a, z + 1))


def columns_of(system: System) -> Columns:
    if not isinstance(system, System):
        raise InputError(f"{excerpt(system)} is not a System")
    return system._columns


def system_of(columns: Columns, building: OffTheClock = nullcontext) -> System:
    system = System.__new__(System)
    system._columns, system._building = columns, building
    return system


def number_of(system: System, name: Hashable) -> int:
    """The position of a name in `system.unknowns`."""
    names = system.unknowns
    try:
        if isinstance(names, range):
            return names.index(name if isinstance(name, int) else name.__index__())  # type: ignore
        return system._numbers[name]
    except (AttributeError, KeyError, TypeError, ValueError):
        raise InputError(f"{excerpt(name)} is not an unknown of the system") from None


def gather_sets(
    names: Sequence[Hashable], values: Values | None, own: Mapping[int, NumberSet]
) -> ValueSets:
    if values is None and len(own) < len(names):
        name = next(name for i, name in enumerate(names) if i not in own)
        raise InputError(f"no values are given for {excerpt(name)}")
    with at("values"):
        if values is None and own:
            return ValueSets.build(len(names), None, own)
        return ValueSets.build(len(names), number_set([0] if values is None else values), own)


def _own_sets(value_sets: OwnSets) -> dict[Any, NumberSet]:
    """Read each set, once for all the unknowns that were given the same object."""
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


def _numbered(own: dict[Any, NumberSet], n: int) -> dict[int, NumberSet]:
    for name in own:
        if not isinstance(name, int | np.integer) or not 0 <= name < n:
            raise InputError(f"value_sets: {excerpt(name)} is not an unknown from 0 to {n - 1}")
    return own
