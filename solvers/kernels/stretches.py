"""Running a kernel whose work cannot be foreseen, and compiling it only once that repays."""

from collections.abc import Callable
from typing import Any

from .deadline import check_time
from .jit import Kernel
from .lowering import UNFINISHED, State

_COMPILED_STRETCH = 2**23  # after this many visits, Python can notice Ctrl-C or a time limit
_VISIT_COST = 3  # a visit by such a kernel, with its bookkeeping, costs this many plain visits


def run_in_stretches(
    kernel: Kernel[..., int],
    call: Callable[[Any, State, int], int],
    state: State,
    level_type: type,
    stretch: int,
) -> tuple[State, int]:
    """Run a kernel to its end, and return the final state and the ending.

    `call(function, state, visits)` must let the kernel go on for about that many more visits, and
    return its ending. The interpreter gets `stretch` visits at a time. `level_type` is the type of
    the levels in compiled code, or `object` if they are too large for it.
    """
    ending = UNFINISHED
    while ending == UNFINISHED:
        check_time()
        kernel.charge(_VISIT_COST * stretch, level_type)
        compiled = level_type is not object and kernel.repays(level_type)
        # The interpreter's arithmetic would overflow in a narrow type.
        kind = level_type if compiled or level_type is object else "int64"
        state = state._replace(levels=state.levels.astype(kind, copy=False))
        visits = _COMPILED_STRETCH if compiled else stretch
        ending = call(kernel.pick(compiled, level_type), state, visits)
    return state, ending
