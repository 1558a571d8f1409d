"""`Case`, the one record of a failure, from the judging of an answer to the saved file."""

import shlex
from dataclasses import dataclass, field
from pathlib import Path

from ...solvers import System, registry
from ...solvers.model.result import GOALS
from ..isolation.limits import FUZZING, Limits
from ..isolation.messages import Call
from ..suites.roster import as_arguments

OVER_A_LIMIT = ("hang", "memory")  # the kinds of failure that may only mean a slow solver


@dataclass(frozen=True)
class Case:
    """A system on which a solver fails.

    Attributes:
        solver: The solver's label.
        goal: The solution that the solver was asked for.
        system: The system, shrunk if that was possible.
        kind: The kind of failure, such as `"constraint"`, `"optimum"`, `"crash"` or `"hang"`.
            docs/fuzzing.md lists the kinds of wrong answer.
        message: A sentence that says what went wrong.
        path: The file in which the case is saved, or None.
        details: The solver's traceback, exit status and last output, where there are any.
        shrinking: A note on what shrinking did, with the sizes before and after.
        before: The `(system, goal)` calls that must come first in the same process. It is empty
            unless the failure depends on earlier calls.
        tries: How many times a replay tries the case at most. It is 1 if the case failed every
            time that it was tried, and otherwise 5,000.
    """

    solver: str
    goal: str
    system: System
    kind: str
    message: str
    path: Path | None = None
    details: str = field(default="", repr=False)
    shrinking: str = ""
    _choice: registry.Choice | None = field(default=None, repr=False, compare=False)
    _limits: Limits = field(default=FUZZING, repr=False, compare=False)
    before: tuple[Call, ...] = field(default=(), repr=False, kw_only=True)
    tries: int = field(default=1, kw_only=True)
    _goals: tuple[str, ...] = field(default=GOALS, repr=False, compare=False, kw_only=True)
    # The index of the unknown or of the constraint at which a wrong answer was caught, if any.
    _unknown: int | None = field(default=None, repr=False, compare=False, kw_only=True)
    _constraint: int | None = field(default=None, repr=False, compare=False, kw_only=True)

    @property
    def command(self) -> str | None:
        """The command, or the Python call, that replays the case. It is None if not saved."""
        return None if self.path is None else self.replay_command(str(self.path), public=False)

    def replay_command(self, path: str, public: bool) -> str:
        """Return the command that replays the case from `path`, with any limits that were changed.

        A solver that was given as a function gets a Python call instead. With `public`, the
        solver's name is written without absolute paths, so that the command can be stored.
        """
        choice = self._choice or registry.Choice(self.solver)
        limits = {key: getattr(self._limits, key) for key in ("timeout", "memory")}
        limits = {key: value for key, value in limits.items() if value != getattr(FUZZING, key)}
        goals = [] if self._goals == GOALS else list(self._goals)
        if callable(choice.use):
            plain = not self.before and self.tries == 1
            what = f"systems=[read({path!r})], examples=0" if plain else f"replay={path!r}"
            more = "".join(f", {key}={value}" for key, value in limits.items())
            more += f", goals={goals}" if goals else ""
            return f"fuzz([{choice.name}], {what}{more})"
        flags = [word for key, value in limits.items() for word in (f"--{key}", f"{value:.10g}")]
        flags += [word for goal in goals for word in ("--goal", goal)]
        solver = as_arguments(choice, public)
        return shlex.join(["fishburn", "fuzz", "--replay", path, *solver, *flags])
