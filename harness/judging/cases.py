"""`Case`, the record of a failure that users get, with the command that replays it."""

import shlex
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from ...solvers import System, registry
from ...solvers.model.result import GOALS
from ..isolation.limits import FUZZING, Limits
from ..isolation.messages import Call
from ..suites.roster import as_arguments
from .failures import Failure


class ReplaySettings(NamedTuple):
    """What the command that replays a case has to state."""

    solver: registry.Choice
    limits: Limits
    goals: tuple[str, ...] = GOALS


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
    before: tuple[Call, ...] = field(default=(), repr=False, kw_only=True)
    tries: int = field(default=1, kw_only=True)
    _settings: ReplaySettings = field(repr=False, compare=False, kw_only=True)

    @property
    def command(self) -> str | None:
        """The command, or the Python call, that replays the case. It is None if not saved."""
        return None if self.path is None else self.replay_command(str(self.path), public=False)

    def replay_command(self, path: str, public: bool) -> str:
        """Return the command that replays the case from `path`, with any limits that were changed.

        A solver that was given as a function gets a Python call instead. With `public`, the
        solver's name is written without absolute paths, so that the command can be stored.
        """
        choice, all_limits, asked = self._settings
        limits = {key: getattr(all_limits, key) for key in ("timeout", "memory")}
        limits = {key: value for key, value in limits.items() if value != getattr(FUZZING, key)}
        goals = [] if asked == GOALS else list(asked)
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


def case_of(
    failure: Failure, label: str, solver: registry.Choice, goals: tuple[str, ...] = GOALS
) -> Case:
    """Return the record of a failure of the solver `label`, which claims to meet `goals`."""
    scenario, fault, shrinking = failure
    return Case(
        label,
        scenario.goal,
        scenario.system,
        fault.kind,
        fault.message,
        details=fault.details,
        shrinking=shrinking,
        before=scenario.before,
        tries=scenario.tries,
        _settings=ReplaySettings(solver, scenario.limits, goals),
    )
