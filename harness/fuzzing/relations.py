"""Changes to a system whose effect on the answer is known without solving."""

from collections.abc import Callable
from fractions import Fraction
from random import Random
from typing import Any, NamedTuple

from ...solvers import System
from ...solvers.model.inputs.set_text import number_set
from ...solvers.model.numbers.exact import Number
from ...solvers.model.system import columns_of

Answer = dict[Any, Number] | None


class Relative(NamedTuple):
    """`holds(old, new)` relates the greatest solution of the old system to this one's answer."""

    system: System
    holds: Callable[[Answer, Answer], bool]
    goal: str = "greatest"


def reorder(system: System, random: Random) -> Relative:
    constraints = random.sample(system.constraints, system.m)
    names = random.sample(system.unknowns, system.n)
    return Relative(_like(system, constraints, names), lambda old, new: old == new)


def rename(system: System, random: Random) -> Relative:
    """To names that sort differently, and some that look like numbers or like nothing."""
    pool = ["007", "7", "NA", "a b", "é", *(f"v{i}" for i in range(system.n))]
    names = dict(zip(system.unknowns, random.sample(pool, system.n), strict=True))
    return _mapped(system, names.__getitem__, 1, 0)


def translate(system: System, random: Random) -> Relative:
    return _mapped(system, lambda name: name, 1, random.choice([1, -7, 1000, -(10**6)]))


def scale(system: System, random: Random) -> Relative:
    whole = (
        columns_of(system).sets.origin.denominator == columns_of(system).sets.step.denominator == 1
    )
    return _mapped(
        system, lambda name: name, random.choice([2, 3, 10 if whole else Fraction(1, 7)]), 0
    )


def mirror(system: System, random: Random) -> Relative:
    return _mapped(system, lambda name: name, -1, 0)


def add_implied(system: System, random: Random) -> Relative:
    """The sum of two constraints that follow on, or a looser copy of one."""
    constraints = list(system.constraints)
    if constraints:
        x, y, a = random.choice(constraints)
        _, z, b = random.choice([c for c in constraints if c[0] == y] + [(y, y, 1)])
        constraints.insert(random.randint(0, system.m), (x, z, a + b))
    return Relative(_like(system, constraints, system.unknowns), lambda old, new: old == new)


def tighten(system: System, random: Random) -> Relative:
    constraints = list(system.constraints)
    if constraints:
        x, y, bound = constraints[e := random.randrange(system.m)]
        constraints[e] = (x, y, bound - Fraction(1, bound.denominator))

    def no_higher(old: Answer, new: Answer) -> bool:
        return new is None or (old is not None and all(x in new and new[x] <= old[x] for x in old))

    return Relative(_like(system, constraints, system.unknowns), no_higher)


RELATIONS = (reorder, rename, translate, scale, mirror, add_implied, tighten)


def _like(system: System, constraints: Any, names: Any) -> System:
    return System(constraints, value_sets={x: system.values_of(x) for x in names}, unknowns=names)


def _mapped(system: System, name: Callable[[Any], Any], factor: Number, offset: Number) -> Relative:
    """Every value `v` becomes `v * factor + offset`."""
    constraints = [
        (name(x), name(y), b * factor) if factor > 0 else (name(y), name(x), b * -factor)
        for x, y, b in system.constraints
    ]
    images = {
        s: number_set(s).mapped(factor, offset) for s in set(map(system.values_of, system.unknowns))
    }
    sets = {name(x): images[system.values_of(x)] for x in system.unknowns}

    def holds(old: Answer, new: Answer) -> bool:
        return new == (old and {name(x): v * factor + offset for x, v in old.items()})

    mapped = System(constraints, value_sets=sets, unknowns=sets)
    return Relative(mapped, holds, "greatest" if factor > 0 else "least")
