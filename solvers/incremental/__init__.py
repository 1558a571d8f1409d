"""A system that is tightened step by step, with its greatest or least solution kept up to date.

`Incremental` checks the user's input, translates names and values, and keeps a journal of the
changes. `Network` does the solving, in levels. It only finds greatest solutions, so for the least
it gets every unknown negated.
"""

from collections.abc import Hashable
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ..diagnosis.conflict import Diagnosis
from ..model import limits
from ..model.columns import Columns
from ..model.errors import InputError, at, excerpt
from ..model.inputs.foreign import refuse_missing
from ..model.inputs.set_text import Values, number_set
from ..model.numbers.exact import Number, NumberLike, show, upper_bound
from ..model.numbers.rationals import Array, affine, integers
from ..model.result import Goal, Result, Status, checked_goal, with_diagnosis
from ..model.sets.grid import Grid
from ..model.sets.number_set import NumberSet
from ..model.sets.value_sets import ValueSets
from ..model.solution import Solution
from ..model.system import System, columns_of, number_of, system_of
from .network import Network


class _NewBound(NamedTuple):
    """A change that adds or tightens the constraint `x - y <= bound` at a position."""

    position: int
    x: int
    y: int
    bound: Number | None  # None if the bound is infinite
    earlier: "_NewBound | None" = None  # the previous change at this position, which `pop` restores


class _Unknown(NamedTuple):
    """A change that adds an unknown."""

    name: Hashable
    values: NumberSet


_Change = _NewBound | _Unknown | None  # an entry of the journal, in which None marks a `push`


class Incremental:
    """A system to which you add constraints one by one, with its solution kept up to date.

    Each change resumes from the last solution, so a whole series of additions and tightenings looks
    at O(n + km) constraints, like a single solve. On ranges, one change looks at each constraint at
    most once. Only `pop` can loosen the system again.

    Args:
        system: The system to start from. It is not changed.
        goal: `"greatest"`, the default, or `"least"`, which is the earliest schedule if the values
            are times. `"any"` gives the greatest solution.

    Raises:
        InputError: The goal is not known, or `system` is not a `System`.

    >>> live = Incremental(System([("x", "y", 0)], values=range(10)))
    >>> live.push()
    >>> position = live.add("x", "y", -4)
    >>> live.value("x")
    5
    >>> live.tighten(position, -10)
    >>> live.feasible
    False
    >>> live.pop()
    >>> live.value("x")
    9
    """

    def __init__(self, system: System, goal: Goal = "greatest") -> None:
        self._base = system
        self._sign = -1 if checked_goal(goal) == "least" else 1
        self._journal: list[_Change] = []  # the changes that are in force, oldest first
        self._bounds: dict[int, _NewBound] = {}  # the latest change at each position that has one
        self._added: dict[Hashable, tuple[int, NumberSet]] = {}  # new unknowns: (number, set)
        self._earlier_work = 0  # the work of networks that have been replaced
        self._pushes = 0  # the pushes that have not been popped
        self._build_network(columns_of(system))

    @property
    def feasible(self) -> bool:
        """Whether the system, as it stands, has a solution."""
        return self._network.feasible

    @property
    def work(self) -> int:
        """How many times a constraint has been looked at so far, including in the first solve."""
        return self._earlier_work + self._network.work

    def add(self, x: Hashable, y: Hashable, bound: NumberLike) -> int:
        """Add the constraint `x - y <= bound`, and update the solution.

        If no solution is left, `feasible` becomes false, and no error is raised.

        Args:
            x: The name of the unknown on the left side.
            y: The name of the unknown on the right side.
            bound: The bound. It may be infinite, to reserve a position for `tighten`.

        Returns:
            The position of the new constraint in `system.constraints`.

        Raises:
            InputError: A name is not an unknown of the system, or the bound is not a number or is
                -inf. Use `add_unknown` for a new name.

        >>> live = Incremental(System([], range(10), unknowns=["x", "y"]))
        >>> live.add("x", "y", -3)
        0
        >>> live.value("x")
        6
        """
        position = self._network.m
        self._apply_and_record(
            _NewBound(position, self._number(x), self._number(y), upper_bound(bound))
        )
        return position

    def add_unknown(self, name: Hashable, values: Values | None = None) -> None:
        """Add an unknown, which has no constraints yet.

        If its values do not lie on the system's grid, as with 0.5 among whole numbers, the whole
        system is solved again on a new grid.

        Args:
            name: The name of the new unknown, which may be anything hashable.
            values: Its set, in any form that `System` takes. The default is the shared set.

        Raises:
            InputError: The name is taken or is not hashable, the set cannot be read, or no set is
                given and the system has no shared set.

        >>> live = Incremental(System([("x", "y", 0)], range(10)))
        >>> live.add_unknown("z", [2, 4])
        >>> live.value("z")
        4
        """
        with at(f"unknown {excerpt(name)}"):
            if not _can_be_hashed(name):
                raise InputError("a name must be hashable")
            if name in self._added or self._in_base(name):
                raise InputError("it is an unknown already")
            refuse_missing([name])
            sets = columns_of(self._base).sets
            shared = sets.shared
            if shared is None and sets.slices is None and self._base.n:
                shared = sets.members(sets.slice_of(0))
            if (given := shared if values is None else values) is None:
                raise InputError("it needs values, since the system has no shared set")
            self._apply_and_record(_Unknown(name, number_set(given)))

    def tighten(self, position: int, bound: NumberLike) -> None:
        """Lower the bound of a constraint, and update the solution.

        Args:
            position: The position of the constraint in `system.constraints`, as `add` returns it.
            bound: The new bound, which must not be greater than the current bound.

        Raises:
            InputError: There is no constraint at the position, or the bound is not a number, is
                -inf, or is greater than the current bound.

        >>> live = Incremental(System([("x", "y", 0)], range(10)))
        >>> live.tighten(0, -4)
        >>> live.value("x")
        5
        """
        if not isinstance(position, int | np.integer) or not 0 <= position < self._network.m:
            raise InputError(f"there is no constraint at position {excerpt(position)}")
        e, base = int(position), columns_of(self._base)
        with at(f"constraint {e}"):
            number, earlier = upper_bound(bound), self._bounds.get(e)
            current = earlier or _NewBound(e, int(base.left[e]), int(base.right[e]), base.bounds[e])
            if earlier is None and e in base.unbounded:
                current = _NewBound(e, current.x, base.unbounded[e], None)
            if current.bound is not None and (number is None or number > current.bound):
                looser = "inf" if number is None else show(number)
                raise InputError(
                    f"{looser} is looser than {show(current.bound)}; only pop can loosen a system"
                )
        self._apply_and_record(current._replace(bound=number, earlier=earlier))

    def push(self) -> None:
        """Remember the current state, so that `pop` can return to it. Pushes may be nested.

        >>> live = Incremental(System([("x", "y", 0)], range(10)))
        >>> live.push()
        >>> live.tighten(0, -4)
        >>> live.pop()
        >>> live.value("x")
        9
        """
        self._apply_and_record(None)

    def pop(self) -> None:
        """Undo every change since the matching `push`, including any unknowns that were added.

        Raises:
            InputError: There is no matching `push`.

        >>> live = Incremental(System([("x", "y", 0)], range(10)))
        >>> live.push()
        >>> live.tighten(0, -10)
        >>> live.feasible
        False
        >>> live.pop()
        >>> live.feasible
        True
        """
        if not self._pushes:
            raise InputError("pop without a push")
        self._pushes -= 1
        self._network.pop()
        while (change := self._journal.pop()) is not None:
            if isinstance(change, _Unknown):
                del self._added[change.name]
            elif change.earlier is None:
                del self._bounds[change.position]
            else:
                self._bounds[change.position] = change.earlier

    def value(self, name: Hashable) -> Number:
        """Look up one unknown in the current solution, in constant time.

        Args:
            name: The name of the unknown.

        Returns:
            Its value, as an `int` or a `Fraction`.

        Raises:
            InputError: The system is infeasible, or the name is not one of its unknowns.

        >>> Incremental(System([("x", "y", -4)], range(10)), "least").value("y")
        4
        """
        if not self.feasible:
            raise InputError("there is no solution: the system is infeasible")
        return self._sign * self._sets.value(self._network.levels[self._number(name)])

    @property
    def system(self) -> System:
        """The system with all the changes that are in force. Building it takes O(n + m) time."""
        columns, m = self._with_unknowns(self._added), self._network.m
        left, right = (np.resize(side, m) for side in (columns.left, columns.right))
        unbounded = {e: y for e, y in columns.unbounded.items() if e not in self._bounds}
        for e, x, y, bound, _ in self._bounds.values():
            left[e] = x
            right[e] = x if bound is None else y
            if bound is None:
                unbounded[e] = y
        bounds = columns.bounds.changed({e: each.bound or 0 for e, each in self._bounds.items()})
        return system_of(
            replace(
                columns,
                left=left,
                right=right,
                bounds=bounds,
                source=None,
                stated=None,
                unbounded=unbounded,
            )
        )

    def result(self) -> Result:
        """Return a snapshot of the current answer, which later changes do not affect.

        This takes O(n) time, or O(n + m) for an infeasible system.

        Returns:
            A `Result` with the `solution`, or with a `conflict` if the system is infeasible.

        >>> Incremental(System([("x", "y", -4)], range(10))).result()
        Result('feasible', {'x': 5, 'y': 9})
        """
        if not self.feasible:
            result = Result(Status.INFEASIBLE, work=self.work)
            return with_diagnosis(result, Diagnosis(columns_of(self.system)))
        system = system_of(self._with_unknowns(self._added)) if self._added else self._base
        # The network's grid may be negated, or laid out for other unknowns, so convert its levels.
        network_sets, system_sets = self._sets, columns_of(system).sets
        factor = Fraction(self._sign * network_sets.step) / system_sets.step
        offset = Fraction(self._sign * network_sets.origin - system_sets.origin) / system_sets.step
        scale = factor.denominator * offset.denominator
        levels = integers(
            affine(self._network.levels, int(factor * scale), int(offset * scale)) // scale
        )
        return Result(Status.FEASIBLE, Solution(system, levels), work=self.work)

    def _build_network(self, columns: Columns) -> None:
        """Build a new network that has only the unknowns and constraints of the base system.

        `columns` may have further unknowns. They only decide the grid, so that they fit in later.
        """
        if self._sign > 0 and columns.unbounded:
            # `x - y <= inf` is held as `x - x <= 0`. The network cannot change a right side when
            # the bound is tightened, so it gets `y - y <= 0`. In the negated system, the right side
            # is `x` already.
            left, right = columns.left.copy(), columns.right.copy()
            infinite = list(columns.unbounded)
            left[infinite] = right[infinite] = list(columns.unbounded.values())
            columns = replace(columns, left=left, right=right)
        columns = columns.mirrored() if self._sign < 0 else columns
        self._sets = sets = columns.sets
        grid = replace(Grid.of(columns), n=self._base.n, sets=sets.take(np.arange(self._base.n)))
        self._network = Network(grid, columns.bounds.in_steps(sets.step))

    def _apply_and_record(self, change: _Change) -> None:
        """Apply a change and record it in the journal.

        If a new unknown does not fit the grid, first build a new network and replay the journal.
        """
        if isinstance(change, _Unknown) and self._windows_on_grid(change.values) is None:
            unknowns = [each for each in (*self._journal, change) if isinstance(each, _Unknown)]
            columns = self._with_unknowns({name: (0, values) for name, values in unknowns})
            self._earlier_work += self._network.work
            self._build_network(columns)
            for each in self._journal:
                self._apply(each)
        self._apply(change)
        self._journal.append(change)
        if isinstance(change, _Unknown):
            self._added[change.name] = (self._network.n - 1, change.values)
        elif change is None:
            self._pushes += 1
        else:
            self._bounds[change.position] = change

    def _apply(self, change: _Change) -> None:
        """Pass a change on to the network, without recording it."""
        network = self._network
        if change is None:
            network.push()
        elif isinstance(change, _Unknown):
            network.add_node(*(self._windows_on_grid(change.values) or ()))
        else:
            left, right = (change.x, change.y) if self._sign > 0 else (change.y, change.x)
            if change.position == network.m:
                network.add_arc(right)
            if change.bound is not None:
                network.impose(change.position, left, change.bound // self._sets.step)

    def _windows_on_grid(self, values: NumberSet) -> tuple[Array, Array] | None:
        """Return the low and high levels of a set's windows, or None if it needs another grid."""
        grid = self._sets
        factor = Fraction(self._sign) / grid.step
        offset = -Fraction(grid.origin) / grid.step
        levels = ValueSets.of(values.mapped(factor, offset))  # Its values are the grid's levels.
        lowest, highest = levels.origin, levels.value(levels.span)
        stride = levels.step if levels.span else 1
        if lowest % 1 or stride % 1 or not self._network.has_room_for(max(-lowest, highest)):
            return None
        if stride > 1:  # Each value needs a window of its own on this grid.
            if levels.total > limits.WINDOWS:  # A grid with the set's own step may need only one.
                return None
            levels = levels.by_value(0)
        low, high = (affine(ends, int(stride), int(lowest)) for ends in (levels.low, levels.high))
        return low, high

    def _with_unknowns(self, added: dict[Hashable, tuple[int, NumberSet]]) -> Columns:
        """Return the base system with these unknowns appended, on a grid that holds all sets."""
        columns = columns_of(self._base)
        if not added:
            return columns
        sets = columns.sets
        slices = sets.every_slice(columns.n)
        members = {set_slice: sets.members(set_slice) for set_slice in dict.fromkeys(slices)}
        all_sets = [*map(members.__getitem__, slices), *(each for _, each in added.values())]
        built = ValueSets.build(len(all_sets), sets.shared, dict(enumerate(all_sets)))
        return replace(columns, names=(*columns.names, *added), sets=built, source=None)

    def _number(self, name: Hashable) -> int:
        """Return the number of an unknown in the network, or raise InputError."""
        if self._added and _can_be_hashed(name) and name in self._added:
            return self._added[name][0]
        return number_of(self._base, name)

    def _in_base(self, name: Hashable) -> bool:
        try:
            return number_of(self._base, name) >= 0
        except InputError:
            return False


def _can_be_hashed(name: object) -> bool:
    """Return whether `hash` works. A tuple that holds a list passes for `Hashable`, but fails."""
    try:
        hash(name)
    except TypeError:
        return False
    return True
