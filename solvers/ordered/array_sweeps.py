"""Phase 1 of `ordered` in NumPy, for a process that has no compiled code yet.

A sweep takes the constraints in blocks, and applies all the violated ones of a block at once. That
is several times slower than the compiled sweeps, but needs no wait for Numba. It is also a hundred
times faster than an interpreted pass, so the sweeps go on for longer here before phase 2 begins.
"""

import numpy as np

from ..kernels.deadline import check_time
from ..kernels.lowering import RAN_OUT, SETTLED, UNFINISHED, State
from ..kernels.rounding import level_type
from ..model.numbers.rationals import Array
from ..model.sets.grid import Grid
from .sweeps import sweep_while_it_pays

MAX_SWEEPS = 128
SWEEPS_PER_SEARCH = 16  # a search for a cycle costs about as much as two sweeps
BLOCK = 2**14  # a larger block does not fit the processor's cache, and passes lowerings on later
# What a sweep costs, in visits by the interpreter: for each block, constraint and violation.
BLOCK_COST, VISIT_COST, VIOLATION_COST = 40, 0.01, 0.1


def sweep_in_numpy(grid: Grid, state: State, parent: Array) -> tuple[int, int, int, Array] | None:
    """Sweep until the system is decided, or MAX_SWEEPS are made.

    Each block is charged to the compiled sweeps, and the result is None once those repay. Otherwise
    the result is the ending, the number of visits, the number of lowerings, and the unknowns that
    the last sweep lowered. The ending is SETTLED, RAN_OUT, UNFINISHED, or the number of an unknown
    on a negative cycle. `parent` is set to the constraint that last lowered each unknown, or m.
    """
    levels, form = state.levels, level_type(grid)
    # NumPy would convert narrower indices on every use.
    left, right = grid.left.astype(np.intp), grid.right.astype(np.intp)
    starts = list(range(0, grid.m, BLOCK))
    moved = np.zeros(grid.n, np.bool_)
    visits = steps = 0
    parent[:] = grid.m
    rounds = len(state.rounding.table) or len(state.rounding.window)
    for sweep in range(1, MAX_SWEEPS + 1):
        check_time()
        moved[:] = False
        steps_before = steps
        for start in starts:
            block = slice(start, start + BLOCK)
            ceilings = levels[right[block]] + grid.bound[block]
            violated = np.flatnonzero(ceilings < levels[left[block]])
            visits += len(ceilings)
            cost = BLOCK_COST + VISIT_COST * len(ceilings) + VIOLATION_COST * len(violated)
            if len(violated):
                unknowns, ceilings = left[block][violated], ceilings[violated]
                applied = _lower_all(grid, state, unknowns, ceilings)
                parent[unknowns[applied]] = causes = start + violated[applied]
                room = state.log[steps : steps + len(applied)]
                room[:] = causes[: len(room)]
                steps += len(applied)
                if levels[unknowns[applied[-1]]] < 0:
                    return RAN_OUT, visits, steps, applied[:0]
                moved[unknowns] = True
            sweep_while_it_pays.charge(cost, form)
            if sweep_while_it_pays.repays(form):
                return None
        if steps == steps_before:
            break
        # If no level is ever rounded, every cycle of parents is negative.
        if (
            sweep % SWEEPS_PER_SEARCH == 0
            and not rounds
            and (found := _on_cycle(grid, parent)) >= 0
        ):
            return found, visits, steps, np.flatnonzero(moved)
        starts.reverse()  # changing direction suits chains and lattices, however they are listed
    return UNFINISHED if moved.any() else SETTLED, visits, steps, np.flatnonzero(moved)


def _lower_all(grid: Grid, state: State, unknowns: Array, ceilings: Array) -> Array:
    """Lower each unknown under all its ceilings. Return the positions of the ceilings that decided.

    There is one for each unknown. If some unknown has no value left, only its own is returned.
    """
    levels = state.levels
    np.minimum.at(levels, unknowns, ceilings)
    lowest = np.flatnonzero(ceilings == levels[unknowns])
    # Several ceilings of an unknown may be equal. Its level briefly holds the position of one.
    levels[unknowns[lowest]] = lowest
    deciding = lowest[levels[unknowns[lowest]] == lowest]
    windows, rounded = grid.sets.floors(unknowns[deciding], ceilings[deciding])
    if len(state.rounding.window):  # phase 2 goes on searching from there
        state.rounding.window[unknowns[deciding]] = windows
    levels[unknowns[deciding]] = rounded
    return deciding if rounded.min() >= 0 else deciding[[rounded.argmin()]]


def _on_cycle(grid: Grid, parent: Array) -> int:
    """Return an unknown on a cycle of parents, or -1 if there is none."""
    # `ahead[x]` is where x leads in ever twice as many steps. It is n once the way has ended.
    ahead = np.append(np.append(grid.right, grid.n)[parent], grid.n)
    for _ in range(grid.n.bit_length()):
        ahead = ahead[ahead]
    return int(ahead.min()) if ahead.min() < grid.n else -1
