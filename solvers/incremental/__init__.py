"""A system that is tightened step by step, with its greatest or least solution kept up to date."""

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
from ..model.numbers.exact import Number, show, upper_bound
from ..model.numbers.rationals import Array, affine, integers
from ..model.result import Goal, Result, Status, checked_goal, with_blame
from ..model.sets.grid import Grid
from ..model.sets.number_set import NumberSet
from ..model.sets.value_sets import ValueSets
from ..model.solution import Solution
from ..model.system import System, columns_of, number_of, system_of
from .network import Network


class _Bound(NamedTuple):
    """The constraint at a position is added, or tightened. A bound of None is infinite."""

    position: int
    x: int
    y: int
    bound: Number | None
    earlier: "_Bound | None" = None


class _Unknown(NamedTuple):
    name: Hashable
    values: NumberSet


_Change = _Bound | _Unknown | None  # None is a push


class Incremental:
    """A system to which you add constraints one by one, with its solution kept up to date.

    Each change resumes from the last solution, so all the changes together cost O(n + km).

    Args:
        system: The system to start from. It is not changed.
        goal: `"greatest"`, the default, or `"least"`, which is the earliest schedule.

    Raises:
        InputError: The goal is not known. The methods raise it for a name that is not an unknown,
            a bound that would loosen a constraint, and a `pop` without a `push`.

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
        self._base, self._sign = system, -1 if checked_goal(goal) == "least" else 1
        self._journal: list[_Change] = []
        self._bounds: dict[int, _Bound] = {}  # of the added and tightened constraints
        self._added: dict[Hashable, tuple[int, NumberSet]] = {}
        self._earlier_work = self._pushes = 0
        self._start(columns_of(system))

    @property
    def feasible(self) -> bool:
        """Whether the system, as it stands, has a solution."""
        return self._network.feasible

    @property
    def work(self) -> int:
        """Constraint visits so far."""
        return self._earlier_work + self._network.work

    def add(self, x: Hashable, y: Hashable, bound: object) -> int:
        """Add `x - y <= bound` on unknowns of the system, and return its position."""
        position = self._network.m
        self._do(_Bound(position, self._number(x), self._number(y), upper_bound(bound)))
        return position

    def add_unknown(self, name: Hashable, values: Values | None = None) -> None:
        """Add an unknown with these values, or with the set that the others share.

        If its values lie between those that the system can have so far, all is solved afresh.
        """
        with at(f"unknown {excerpt(name)}"):
            if not isinstance(name, Hashable) or name in self._added or self._in_base(name):
                raise InputError(
                    "it is an unknown already" if isinstance(name, Hashable) else "it is no name"
                )
            refuse_missing([name])
            sets = columns_of(self._base).sets
            shared = sets.shared or (sets.members(sets.part(0)) if sets.parts is None else None)
            if (given := shared if values is None else values) is None:
                raise InputError("it needs values, since the system has no shared set")
            self._do(_Unknown(name, number_set(given)))

    def tighten(self, position: int, bound: object) -> None:
        """Give the constraint at a position a bound that is no greater than its present one."""
        if not isinstance(position, int | np.integer) or not 0 <= position < self._network.m:
            raise InputError(f"there is no constraint at position {excerpt(position)}")
        e, base = int(position), columns_of(self._base)
        with at(f"constraint {e}"):
            number, earlier = upper_bound(bound), self._bounds.get(e)
            now = earlier or _Bound(e, int(base.left[e]), int(base.right[e]), base.bounds[e])
            if earlier is None and e in base.unbounded:
                now = _Bound(e, now.x, base.unbounded[e], None)
            if now.bound is not None and (number is None or number > now.bound):
                looser = "inf" if number is None else show(number)
                raise InputError(
                    f"{looser} is looser than {show(now.bound)}; only pop can loosen a system"
                )
        self._do(now._replace(bound=number, earlier=earlier))

    def push(self) -> None:
        """Remember the present state, for `pop`."""
        self._do(None)

    def pop(self) -> None:
        """Take back everything since the matching `push`, unknowns too."""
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
        """An unknown's value in the solution, in constant time."""
        if not self.feasible:
            raise InputError("there is no solution: the system is infeasible")
        return self._sign * self._sets.value(self._network.levels[self._number(name)])

    @property
    def system(self) -> System:
        """The system as it stands, in time O(n + m)."""
        columns, m = self._with_unknowns(self._added), self._network.m
        left, right = (np.resize(side, m) for side in (columns.left, columns.right))
        for e, x, y, bound, _ in self._bounds.values():
            left[e], right[e] = x, x if bound is None else y
        bounds = columns.bounds.changed({e: each.bound or 0 for e, each in self._bounds.items()})
        return system_of(
            replace(
                columns,
                left=left,
                right=right,
                bounds=bounds,
                source=None,
                stated=None,
                unbounded={},
            )
        )

    def result(self) -> Result:
        """The present answer, which later changes leave alone. It takes time O(n), or O(m) for
        an infeasible system."""
        if not self.feasible:
            result = Result(Status.INFEASIBLE, work=self.work)
            return with_blame(result, Diagnosis(columns_of(self.system)))
        system = system_of(self._with_unknowns(self._added)) if self._added else self._base
        ours, theirs = self._sets, columns_of(system).sets
        factor = Fraction(self._sign * ours.step) / theirs.step
        offset = Fraction(self._sign * ours.origin - theirs.origin) / theirs.step
        scale = factor.denominator * offset.denominator
        levels = integers(
            affine(self._network.levels, int(factor * scale), int(offset * scale)) // scale
        )
        return Result(Status.FEASIBLE, Solution(system, levels), work=self.work)

    def _start(self, columns: Columns) -> None:
        """On the grid of these columns, with the unknowns and constraints of the base alone."""
        if self._sign > 0 and columns.unbounded:  # each idle loop hangs on its true right side
            left, right, idle = columns.left.copy(), columns.right.copy(), list(columns.unbounded)
            left[idle] = right[idle] = list(columns.unbounded.values())
            columns = replace(columns, left=left, right=right)
        columns = columns.mirrored() if self._sign < 0 else columns
        self._sets = sets = columns.sets
        grid = replace(Grid.of(columns), n=self._base.n, sets=sets.take(np.arange(self._base.n)))
        self._network = Network(grid, columns.bounds.in_steps(sets.step))

    def _do(self, change: _Change) -> None:
        if isinstance(change, _Unknown) and self._windows(change.values) is None:
            unknowns = [each for each in (*self._journal, change) if isinstance(each, _Unknown)]
            columns = self._with_unknowns({name: (0, values) for name, values in unknowns})
            self._earlier_work += self._network.work
            self._start(columns)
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
        network = self._network
        if change is None:
            network.push()
        elif isinstance(change, _Unknown):
            network.add_node(*(self._windows(change.values) or ()))
        else:
            left, right = (change.x, change.y)[:: self._sign]
            if change.position == network.m:
                network.add_arc(right)
            if change.bound is not None:
                network.impose(change.position, left, change.bound // self._sets.step)

    def _windows(self, values: NumberSet) -> tuple[Array, Array] | None:
        """Return a set as windows on the present grid, or None if it needs another grid."""
        grid = self._sets
        factor, offset = Fraction(self._sign) / grid.step, -Fraction(grid.origin) / grid.step
        own = ValueSets.of(values.mapped(factor, offset))
        lowest, highest, stride = own.origin, own.value(own.span), own.step if own.span else 1
        if lowest % 1 or stride % 1 or not self._network.has_room_for(max(-lowest, highest)):
            return None
        if stride > 1 and own.total > limits.WINDOWS:  # a grid of its step may hold it in one
            return None
        own = own.by_value(0) if stride > 1 else own
        return affine(own.low, int(stride), int(lowest)), affine(own.high, int(stride), int(lowest))

    def _with_unknowns(self, added: dict[Hashable, tuple[int, NumberSet]]) -> Columns:
        columns = columns_of(self._base)
        if not added:
            return columns
        sets, every = columns.sets, columns.sets.every_part(columns.n)
        members = {part: sets.members(part) for part in dict.fromkeys(every)}
        own = dict(
            enumerate([*map(members.__getitem__, every), *(each for _, each in added.values())])
        )
        built = ValueSets.build(len(own), sets.shared, own)
        return replace(columns, names=(*columns.names, *added), sets=built, source=None)

    def _number(self, name: Hashable) -> int:
        if self._added and isinstance(name, Hashable) and name in self._added:
            return self._added[name][0]
        return number_of(self._base, name)

    def _in_base(self, name: Hashable) -> bool:
        try:
            return number_of(self._base, name) >= 0
        except InputError:
            return False
