"""Traits of a system that decide what a solver may be blamed for: being small, and having gaps."""

import math

from ...solvers import System
from ...solvers.model.sets.value_sets import ValueSets
from ...solvers.model.system import columns_of


def assignments(system: System) -> int:
    """Return the number of possible assignments, which is the product of the sets' sizes."""
    return math.prod(columns_of(system).sets.sizes(system.n).tolist())


def is_small(system: System) -> bool:
    """Return whether any correct solver should finish this system quickly.

    The span, which is the number of grid steps from the least value to the greatest, counts too.
    A correct solver may walk through the gaps of a set one step at a time.
    """
    few = system.n <= 50 and system.m <= 100 and columns_of(system).sets.span <= 10_000
    return few and assignments(system) <= 10_000


def has_gaps(sets: ValueSets) -> bool:
    """Return whether some set is anything but one range of consecutive integers."""
    first, last, bottom, top = sets.ends(1)
    is_whole = sets.origin.denominator == sets.step.denominator == 1
    has_unit_step = sets.step == 1 or (bottom == top).all()
    return not (is_whole and has_unit_step and (first == last).all())
