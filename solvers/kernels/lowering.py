"""Lowering one unknown, which is the basic step of `ordered`, `tarjan` and `bellman-ford`."""

from typing import Any, NamedTuple

from ..model.numbers.rationals import Array
from .jit import helper
from .rounding import Rounding, round_down

# An ending is the number with which a kernel reports why it stopped. These are negative,
# because an ending of 0 or more names an unknown or a constraint on a negative cycle.
SETTLED = -1  # every constraint holds
RAN_OUT = -2  # an unknown has no value left, so the system is infeasible
UNFINISHED = -3  # the kernel stopped early, and some constraints may still be violated
OVER_BUDGET = -4  # likewise, and it is another method's turn


class State(NamedTuple):
    """The arrays that a lowering changes."""

    levels: Array  # the present level of each unknown
    rounding: Rounding
    log: Array  # the constraint that caused each step, until the array is full


@helper
def lower(state: State, x: Any, ceiling: Any, constraint: Any, step: Any) -> bool:
    """Lower `x` to its greatest level at or under the ceiling. Return False if there is none.

    The ceiling must be below the present level of `x`. The constraint is logged at position `step`.
    """
    if step < len(state.log):
        state.log[step] = constraint
    level = round_down(state.rounding, x, ceiling)
    state.levels[x] = level
    return level >= 0
