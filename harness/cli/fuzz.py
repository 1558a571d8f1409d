"""`fuzz`."""

import os
import tempfile
from typing import Any

from ...generators.strategies import systems
from ...solvers.internals import columns_of, dc, registry
from ..fuzzing.search import fuzz, replay
from .arguments import SOLVER_HELP, Options, command, positive
from .exit_codes import NO, NO_ANSWER, YES
from .listing import print_lines

_FEATURES = {"fractions": "fractions", "huge": "huge", "own-sets": "own_sets"}


def register(commands: Any) -> None:
    parser = command(commands, "fuzz", _fuzz, "--solver mine.py:solve --seconds 30")
    add = parser.add_argument
    add(
        "--solver",
        metavar="S",
        action="append",
        help=f"repeat for each (default: ours): {SOLVER_HELP}",
    )
    add("--seconds", metavar="S", type=positive(float), help="how long to search (default: 10)")
    add("--examples", metavar="N", type=positive(int), help="stop after so many drawn examples")
    add("--seed", metavar="S", type=int, default=0, help="(default: 0)")
    add("--without", choices=_FEATURES, action="append", default=[], help="leave these systems out")
    add(
        "--timeout",
        metavar="S",
        type=positive(float),
        default=5,
        help="counts as a hang (default: 5)",
    )
    add("--memory", metavar="MB", type=positive(int), default=2048, help="(default: 2048)")
    add(
        "--out", metavar="DIR", default="results/fuzz", help="for the cases (default: results/fuzz)"
    )
    add("--replay", metavar="PATH", nargs="+", help="try saved cases or folders of them instead")


def _fuzz(options: Options) -> int:
    """Search for a wrong answer, a crash or a hang.

    What is found is shrunk and saved as a .dc file, with the command that replays it."""

    with tempfile.TemporaryDirectory() as scratch:  # or Hypothesis would write to the user's folder
        os.environ["HYPOTHESIS_STORAGE_DIRECTORY"] = scratch
        return _run(options)


def _run(options: Options) -> int:

    solvers = list(dict.fromkeys(options.solver or registry.SOLVERS))
    if options.replay:
        found = replay(options.replay, solvers, options.timeout, options.memory)
    else:
        found = fuzz(
            solvers,
            seconds=options.seconds or (None if options.examples else 10),
            strategy=systems(**{_FEATURES[feature]: False for feature in options.without}),
            **{
                key: getattr(options, key)
                for key in ("examples", "seed", "out", "timeout", "memory")
            },
        )
    for case in found.cases:
        print_lines(
            [f"FAILED ({case.kind}) {case.solver}, for the {case.goal} solution: {case.message}"]
        )
        if case.system.m <= 20:
            lines = "".join(dc.render(columns_of(case.system))).splitlines()
            print("".join(f"    {line}\n" for line in lines if not line.startswith("#")), end="")
        print(f"  replay: {case.command}")
    failed = {case.solver for case in found.cases}
    for solver in (solver for solver in solvers if solver not in failed):
        answered = found.answered[solver]
        print(
            f"ok {solver}: {answered:,} answers verified"
            if answered
            else f"no answer from {solver}"
        )
    rate = found.systems / max(found.seconds, 1e-3)
    print(f"{found.systems:,} systems in {found.seconds:.1f} s, {rate:,.0f} a second")
    return NO if failed else YES if all(found.answered[solver] for solver in solvers) else NO_ANSWER
