"""The caution for a call that takes far longer than `ordered`. Such a solver may never end."""

import shlex
from pathlib import Path
from timeit import repeat
from typing import NamedTuple

from ...solvers import System, registry, solve
from ...solvers.kernels import jit
from ..isolation.messages import Call
from ..labels import sizes
from ..reports.number_text import duration
from ..suites.roster import as_arguments

FAR_SLOWER = 1000  # a solver gets a caution if it takes this many times as long as `ordered`


class SlowCall(NamedTuple):
    """A call that got no answer in `limit_s`, although `ordered` takes only `ordered_s`."""

    call: Call
    limit_s: float
    ordered_s: float

    def caution(self, solver: registry.Choice, path: Path | None, left_out: list[str]) -> str:
        """Describe the call. `left_out` lists the kinds of system that the search was without."""
        system: System = self.call.system
        goal = [] if self.call.goal == "greatest" else [self.call.goal]
        saved = f" The system is saved as {path}." if path else ""
        if callable(solver.use):
            arguments = [f"goal={x!r}" for x in goal] + [f"{x}=False" for x in left_out]
            command = f"worst({', '.join([solver.name, *arguments])})"
        else:
            words = [*as_arguments(solver), *(word for x in goal for word in ("--goal", x))]
            if path:
                again = shlex.join(["fishburn", "solve", str(path), *words, "--timeout", "60"])
                saved += f" `{again}` gives it a minute."
            words += [word for x in left_out for word in ("--without", x.replace("_", "-"))]
            command = shlex.join(["fishburn", "worst", *words])
        return (
            f"it gave no answer in {duration(self.limit_s)} on a system with {sizes(system)}, "
            f"which ordered solves in {duration(self.ordered_s)}, so it is very slow or never ends."
            f"{saved} To see how slow it can get, run: {command}"
        )


def time_of_ordered(call: Call) -> float:
    """Return the least of a few times of the default solver on a call, in compiled code."""
    usual, jit.budget = jit.budget, jit.Budget(0)
    try:
        return min(repeat(lambda: solve(call.system, goal=call.goal), number=1, repeat=3))  # type: ignore
    finally:
        jit.budget = usual
