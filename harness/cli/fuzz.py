"""`fuzz`."""

import os
import tempfile
from importlib.resources import files
from typing import TYPE_CHECKING, Any

from ...generators.strategies import systems
from ...solvers import registry
from ...solvers.formats import dc
from ...solvers.model.errors import counted
from ...solvers.model.system import columns_of
from ..isolation import require_workers
from .arguments import Options, add_solvers, command, positive, solvers
from .exit_codes import NO, NO_ANSWER, YES
from .listing import print_lines

if TYPE_CHECKING:
    from ..fuzzing.trial import Findings
    from ..judging.cases import Case

_FEATURES = {"fractions": "fractions", "huge": "huge", "own-sets": "own_sets", "large": "large"}


def register(commands: Any) -> None:
    add = command(commands, "fuzz", _fuzz, "--solver mine.py:solve --seconds 30")
    add_solvers(add, "repeat for each (default: ours)")
    add("--seconds S", "how long to search (default: 10)", type=positive(float))
    add("--examples N", "stop after so many drawn examples", type=positive(int))
    add("--seed S", "(default: 0)", type=int, default=0)
    add("--without", "leave these systems out", choices=_FEATURES, action="append", default=[])
    add("--timeout S", "counts as a hang (default: 5)", type=positive(float), default=5)
    add("--memory MB", "(default: 2048)", type=positive(int), default=2048)
    add("--out DIR", "for the cases (default: results/fuzz)", default="results/fuzz")
    add("--replay PATH", "try saved cases or folders of them instead", nargs="+")

    command(commands, "c-header", _c_header, "> fishburn.h")


def _fuzz(options: Options) -> int:
    """Search for a wrong answer, a crash or a hang.

    What is found is shrunk and saved as a .dc file, with the command that replays it."""

    with tempfile.TemporaryDirectory() as scratch:  # or Hypothesis would write to the user's folder
        os.environ["HYPOTHESIS_STORAGE_DIRECTORY"] = scratch
        return _run(options)


def _run(options: Options) -> int:
    require_workers("fuzz")
    from ..fuzzing.search import fuzz, replay

    chosen = solvers(options) or list(registry.SOLVERS)
    if options.replay:
        found = replay(options.replay, chosen, options.timeout, options.memory)
    else:
        wanted = {name: feature not in options.without for feature, name in _FEATURES.items()}
        found = fuzz(
            chosen,
            seconds=options.seconds or (None if options.examples else 10),
            large=wanted.pop("large"),
            own_sets=wanted["own_sets"],
            strategy=systems(**wanted),
            **{
                key: getattr(options, key)
                for key in ("examples", "seed", "out", "timeout", "memory")
            },
        )
    failed = {case.solver for case in found.cases}
    lines = [line for case in found.cases for line in _failure(case)]
    lines += [
        line for solver in found.largest if solver not in failed for line in _success(found, solver)
    ]
    every = counted(found.systems + found.large, "system")
    lines.append(f"{every} in {found.seconds:.1f} s, {found.large:,} of them large")
    print_lines(lines)
    return NO if failed else YES if all(found.answered[x] for x in found.largest) else NO_ANSWER


def _failure(case: "Case") -> list[str]:
    lines = [f"FAILED ({case.kind}) {case.solver}, for the {case.goal} solution: {case.message}"]
    if case.system.n + case.system.m <= 40:
        text = "".join(dc.render(columns_of(case.system)))
        lines += [f"    {line[:200]}" for line in text.splitlines() if not line.startswith("#")]
    lines += [f"  | {line}" for line in case.details.splitlines()]
    if case.shrinking:
        lines.append(f"  {case.shrinking}")
    return [*lines, f"  replay: {case.command}"]


def _success(found: "Findings", solver: str) -> list[str]:
    counts = f"{found.unsupported[solver]:,} unsupported"
    if slow := found.too_slow[solver]:
        counts += f"; too slow for {counted(slow, 'large system')}"
    if not found.answered[solver]:
        return [f"no answer from {solver}: {counts}"]
    return [
        f"ok {solver}: {found.answered[solver]:,} answers verified",
        f"  largest: {found.largest[solver]}; {counts}",
    ]


def _c_header(options: Options) -> int:
    """Print the C header for a solver in a shared library.

    It declares the function, and says what its arguments mean."""
    print(files("fishburn.solvers").joinpath("plugins/fishburn.h").read_text(), end="")
    return YES
