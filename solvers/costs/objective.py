"""A cost in whole numbers on a system's grid, which is the form that both methods minimise."""

from typing import NamedTuple

import numpy as np

from ..model.numbers.rationals import Array

_NONE = np.zeros(0, np.int64)


class Soft(NamedTuple):
    """Soft constraint `e` costs `weight[e] * max(0, level[left[e]] - level[right[e]] - bound[e])`.

    No weight is negative.
    """

    left: Array = _NONE
    right: Array = _NONE
    bound: Array = _NONE
    weight: Array = _NONE


class Objective(NamedTuple):
    """The cost of a solution is the sum of three parts.

    Unknown `i` costs `weights[i]` times its level. Each of the unknowns in `tabled` also has a cost
    for each of its values, and `table` lists those in the order of `ValueSets.each_value(tabled)`.
    The third part is the `soft` constraints.
    """

    weights: Array
    tabled: Array
    table: Array
    soft: Soft = Soft()


class Unsolved(Exception):
    """A method gives no answer. The arguments are a `Status` and the reason, as a sentence."""
