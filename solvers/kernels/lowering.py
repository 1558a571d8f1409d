"""The one step that `ordered` and `tarjan` take, and the state that it changes."""

from typing import Any, NamedTuple

from ..model.numbers.rationals import Array
from .jit import helper
from .rounding import Rounding, round_down

# How a phase ends. If it finds a negative cycle, it ends with the number of an unknown on that.
SETTLED, RAN_OUT, UNFINISHED = -1, -2, -3


class State(NamedTuple):
    levels: Array
    rounding: Rounding
    log: Array  # the constraint behind each step, for as long as there is room


@helper
def lower(state: State, x: Any, ceiling: Any, constraint: Any, step: Any) -> bool:
    """Bring `x` down to a ceiling that is under its level. False if it has no value left."""
    if step < len(state.log):
        state.log[step] = constraint
    level = round_down(state.rounding, x, ceiling)
    state.levels[x] = level
    return level >= 0
