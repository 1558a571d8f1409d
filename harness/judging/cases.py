"""A failing system: what is known of it, and shrinking it against a worker."""

import shlex
from dataclasses import dataclass, field, replace
from pathlib import Path

from ...solvers import System, registry
from ...solvers.model.system import columns_of, system_of
from ..isolation.limits import FUZZING, Limits
from ..isolation.worker import Call, Worker
from ..labels import sizes
from ..suites.roster import as_arguments
from .evidence import Fault
from .recurrence import Prober, Recurrence
from .shrinking import shrink
from .slowness import for_shrinking

_UNSEEN_TRIES = 5000  # for a failure that was seen once and never again


@dataclass(frozen=True)
class Case:
    """A system on which a solver fails.

    `path` is where it was saved. `details` has the traceback, exit status and last output, and
    `shrinking` says what shrinking did. `before` has the `(system, goal)` calls that must come
    first, if the order of calls matters, and `tries` is above 1 if it does not always fail.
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

    @property
    def command(self) -> str:
        """The command, or the Python call, that replays the case under the same limits."""
        return self.replay_command(str(self.path), public=False)

    def replay_command(self, path: str, public: bool) -> str:
        choice = self._choice or registry.Choice(self.solver)
        limits = {key: getattr(self._limits, key) for key in ("timeout", "memory")}
        limits = {key: value for key, value in limits.items() if value != getattr(FUZZING, key)}
        if callable(choice.use):
            plain = not self.before and self.tries == 1
            what = f"systems=[read({path!r})], examples=0" if plain else f"replay={path!r}"
            more = "".join(f", {key}={value}" for key, value in limits.items())
            return f"fuzz([{choice.name}], {what}{more})"
        flags = [word for key, value in limits.items() for word in (f"--{key}", f"{value:.10g}")]
        solver = as_arguments(choice, public)
        return shlex.join(["fishburn", "fuzz", "--replay", path, *solver, *flags])


def case_of(label: str, worker: Worker, call: Call, fault: Fault, limits: Limits) -> Case:
    more = {"details": fault.details, "_choice": worker.solver, "_limits": limits}
    return Case(label, call.goal, call.system, fault.kind, fault.message, **more)


def shrunk(
    case: Case, fault: Fault, worker: Worker, seconds: float, how: Recurrence | None = None
) -> Case:
    """Make a case small, and sure to fail again. The worker's last call must have been the case,
    unless `how` says already what makes it recur."""
    call, prober = Call(case.system, case.goal), Prober(worker, case._limits, fault)
    if (how := how or prober.study(call, list(worker.history)[:-1], seconds)) is None:
        note = f"it did not fail again, so a replay makes up to {_UNSEEN_TRIES:,} tries"
        return replace(
            case, shrinking=f"not shrunk from {sizes(call.system)}: {note}", tries=_UNSEEN_TRIES
        )
    limits = for_shrinking(case._limits, worker) if case.kind == "hang" else case._limits
    quick, hasty = Prober(worker, limits, fault), how._replace(tries=-(-how.tries // 4))

    def fails(system: System) -> bool:
        return quick.provoke(Call(system, call.goal), hasty) is not None

    small, out_of_time = shrink(call.system, fails, seconds, call.goal, fault)
    # A replay starts a new process, and reads every name as text. Shrinking did neither.
    for system in (_named_as_text(small), small):
        if (found := prober.provoke(Call(system, call.goal), how, afresh=True)) is not None:
            case = case_of(case.solver, worker, Call(system, call.goal), found, case._limits)
            break
    if len(how.before) == 1:
        how = _with_smaller_earlier_call(prober, Call(case.system, call.goal), how, seconds / 3)
    before, after = sizes(call.system), sizes(case.system)
    notes = [f"not shrunk from {before}" if before == after else f"shrunk from {before} to {after}"]
    notes += [f"time ran out after {seconds:g} s" if out_of_time else "", how.note]
    shrinking = "; ".join(filter(None, notes))
    return replace(case, shrinking=shrinking, before=how.before, tries=how.tries)


def _with_smaller_earlier_call(
    prober: Prober, call: Call, how: Recurrence, seconds: float
) -> Recurrence:
    def after(system: System) -> Recurrence:
        return how._replace(before=(how.before[0]._replace(system=system),))

    def fails(system: System) -> bool:
        return prober.provoke(call, after(system)) is not None

    smaller = after(_named_as_text(shrink(how.before[0].system, fails, seconds).system))
    return smaller if prober.provoke(call, smaller, afresh=True) else how


def _named_as_text(system: System) -> System:
    return system_of(replace(columns_of(system), names=tuple(map(str, system.unknowns))))
