"""Failing systems: shrinking one against a worker, and saving it with its replay command."""

import shlex
from dataclasses import dataclass, field, replace
from itertools import chain
from pathlib import Path

from ...solvers import InputError, System, registry, write
from ...solvers.formats import dc
from ...solvers.formats.files import readable
from ...solvers.formats.io.output import make_folder, write_text
from ...solvers.model.errors import printable
from ...solvers.model.system import columns_of, system_of
from ..isolation.limits import Limits
from ..isolation.worker import Worker
from ..labels import public_name, public_path, scrub, slug
from ..suites.roster import as_arguments
from .evidence import Evidence, Fault, failure
from .shrinking import shrink

_HANG_S = 0.25  # while shrinking; the result is tried again under the real limit
_STOPPAGES = ("crash", "hang", "memory")


@dataclass(frozen=True)
class Case:
    """A system on which a solver fails. `path` is where it was saved, `details` has the traceback,
    exit status and last output, and `shrinking` says what shrinking did."""

    solver: str
    goal: str
    system: System
    kind: str
    message: str
    path: Path | None = None
    details: str = field(default="", repr=False)
    shrinking: str = ""
    _choice: registry.Choice | None = field(default=None, repr=False, compare=False)

    @property
    def command(self) -> str:
        return _replay_command(str(self.path), self, public=False)


def case_of(label: str, worker: Worker, system: System, goal: str, fault: Fault) -> Case:
    return Case(
        label, goal, system, fault.kind, fault.message, None, fault.details, "", worker.solver
    )


def fault_on(worker: Worker, system: System, goal: str, limits: Limits) -> Fault | None:
    result = worker.run(system, goal, limits).result
    return failure(result) or Evidence(system).fault(result, goal)


def shrunk(case: Case, fault: Fault, worker: Worker, limits: Limits, seconds: float) -> Case:
    """A wrong answer may shrink to any wrong answer, but a crash only to a crash, and so on."""
    quick = replace(limits, timeout=min(limits.timeout, _HANG_S)) if case.kind == "hang" else limits

    def fails(system: System) -> bool:
        found = fault_on(worker, system, case.goal, quick)
        if found is None:
            return False
        return found.kind == case.kind or not {found.kind, case.kind} & set(_STOPPAGES)

    small, out_of_time = shrink(case.system, fails, seconds, case.goal, fault)
    # A file holds names as text, so the case is confirmed with the names that a replay will see.
    named = system_of(replace(columns_of(small), names=tuple(map(str, small.unknowns))))
    for system in (named, small):
        if (found := fault_on(worker, system, case.goal, limits)) is not None:
            before, after = _sizes(case.system), _sizes(system)
            note = (
                f"not shrunk from {before}"
                if before == after
                else f"shrunk from {before} to {after}"
            )
            note += f"; time ran out after {seconds:g} s" if out_of_time else ""
            return replace(case_of(case.solver, worker, system, case.goal, found), shrinking=note)
    return replace(
        case, shrinking=f"not shrunk from {_sizes(case.system)}: it does not always fail"
    )


def save(case: Case, folder: Path) -> Case:
    """As `.dc`, or as `.npz` if too large for that, with its details in a `.log` beside it."""
    make_folder(folder)
    label, columns = public_name(case.solver), columns_of(case.system)
    stem = f"{slug(label)}-{columns.digest()[:8]}"

    def header(path: Path) -> list[str]:
        lines = [
            f"{label}, asked for the {case.goal} solution: {scrub(case.message)[:2000]}",
            f"Replay: {_replay_command(public_path(path), case, public=True)}",
            case.shrinking.capitalize(),
        ]
        return [f"# {printable(line)}\n" for line in lines if line]

    try:
        path = folder / f"{stem}.dc"
        write_text(path, readable(chain(header(path), dc.render(columns)), path))
    except InputError:
        write(case.system, path := folder / f"{stem}.npz")
    if case.details or path.suffix == ".npz":
        write_log(folder / f"{stem}.log", header(path), case.details)
    return replace(case, path=path)


def write_log(path: Path, header: list[str], details: str) -> None:
    write_text(
        path, [*header, *(scrub(line, one_line=False) + "\n" for line in details.splitlines())]
    )


def _sizes(system: System) -> str:
    return f"n = {system.n:,}, m = {system.m:,}, k = {system.k:,}"


def _replay_command(path: str, case: Case, public: bool) -> str:
    choice = case._choice or registry.Choice(case.solver)
    if callable(choice.use):
        return f"fuzz([{choice.name}], systems=[read({path!r})], examples=0)"
    return shlex.join(["fishburn", "fuzz", "--replay", path, *as_arguments(choice, public)])
