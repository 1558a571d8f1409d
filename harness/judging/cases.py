"""Failing systems: shrinking one against a worker, and saving it with its replay command."""

import shlex
from dataclasses import dataclass, replace
from pathlib import Path

from ...solvers import System
from ...solvers.internals import columns_of, dc, make_folder, printable, system_of, write_text
from ..isolation.limits import Limits
from ..isolation.worker import Worker
from ..labels import public_path, scrub, slug, solver_label
from .evidence import Evidence, Fault, failure
from .shrinking import shrink

_HANG_S = 0.25  # while shrinking; the result is tried again under the real limit
_STOPPAGES = ("crash", "hang", "memory")


@dataclass(frozen=True)
class Case:
    """A system on which a solver fails. `path` is where it was saved."""

    solver: str
    goal: str
    system: System
    kind: str
    message: str
    path: Path | None = None

    @property
    def command(self) -> str:
        return replay_command(str(self.path), self.solver)


def fault_on(worker: Worker, system: System, goal: str, limits: Limits) -> Fault | None:
    result = worker.run(system, goal, limits).result
    return failure(result) or Evidence(system).fault(result, goal)


def shrunk(case: Case, worker: Worker, limits: Limits, seconds: float) -> Case:
    """A wrong answer may shrink to any wrong answer, but a crash only to a crash, and so on."""
    quick = replace(limits, timeout=min(limits.timeout, _HANG_S)) if case.kind == "hang" else limits

    def fails(system: System) -> bool:
        fault = fault_on(worker, system, case.goal, quick)
        if fault is None:
            return False
        return fault.kind == case.kind or not {fault.kind, case.kind} & set(_STOPPAGES)

    small = shrink(case.system, fails, seconds)
    # A file holds names as text, so the case is confirmed with the names that a replay will see.
    named = system_of(replace(columns_of(small), names=tuple(map(str, small.unknowns))))
    for system in (named, small):
        if (fault := fault_on(worker, system, case.goal, limits)) is not None:
            return replace(case, system=system, kind=fault.kind, message=fault.message)
    return case


def save(case: Case, folder: Path) -> Case:
    make_folder(folder)
    label, columns = solver_label(case.solver), columns_of(case.system)
    path = folder / f"{slug(label)}-{columns.digest()[:8]}.dc"
    header = [
        f"# {label}, asked for the {case.goal} solution: {scrub(case.message)[:2000]}",
        f"# Replay: {replay_command(public_path(path), label)}",
    ]
    write_text(path, [*(printable(line) + "\n" for line in header), *dc.render(columns)])
    return replace(case, path=path)


def replay_command(path: str, solver: str) -> str:
    return shlex.join(["fishburn", "fuzz", "--replay", path, "--solver", solver])
