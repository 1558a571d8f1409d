"""The commands `fuzz` and `c-header`."""

import json
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.resources import files
from typing import TYPE_CHECKING, Any

from hypothesis.configuration import set_hypothesis_home_dir, storage_directory

from ...solvers import InputError, registry
from ...solvers.model.errors import counted
from ...solvers.model.result import GOALS
from ...solvers.model.system import columns_of
from ..defaults import FUZZ_FEATURES, FUZZ_SECONDS
from ..isolation import require_workers
from ..judging.case_text import case_as_json, failure_lines
from ..judging.smallness import is_small
from ..labels import sizes
from .arguments import Options, add_search, add_solvers, command, goal, search, solvers
from .exit_codes import NO, NO_ANSWER, YES
from .listing import print_lines

if TYPE_CHECKING:
    from ..fuzzing.findings import Findings

# The attributes that --json prints for each solver.
_COUNTS = ("answered", "unsupported", "unknown", "too_slow")


def register(commands: Any) -> None:
    add = command(commands, "fuzz", _fuzz, "--solver mine.py:solve --seconds 30")
    add_solvers(add, "a solver to test; repeat it for several (default: all the built-in ones)")
    hang = "a time-out on a small system counts as a hang if it happens again"
    add_search(add, FUZZ_SECONDS, "random systems", hang, FUZZ_FEATURES)
    add(
        "--goal",
        "the solution to ask for: greatest, least or any; repeat it for several (default: all "
        "three). Give any for a solver that returns some solution, which need not be the greatest",
        type=goal,
        action="append",
    )
    add(
        "--out DIR",
        "the folder to save failing systems in (default: results/fuzz)",
        default="results/fuzz",
    )
    add(
        "--replay PATH",
        "try these saved cases, or folders of them, instead of searching",
        nargs="+",
    )
    add("--json", "print the findings as JSON", action="store_true")

    command(commands, "c-header", _c_header, "> fishburn.h")


@contextmanager
def no_hypothesis_files() -> Iterator[None]:
    """Keep Hypothesis from writing its files into the user's working folder."""
    usual_folder: Any = storage_directory(intent_to_write=False)
    with tempfile.TemporaryDirectory() as scratch:
        set_hypothesis_home_dir(scratch)
        try:
            yield
        finally:
            set_hypothesis_home_dir(getattr(usual_folder, "path", usual_folder))


@no_hypothesis_files()
def _fuzz(options: Options) -> int:
    """Search for a wrong answer, a crash or a hang.

    A failing system is shrunk and saved as a .dc file, with the command that replays it."""

    require_workers("fuzz")
    from ..fuzzing.search import fuzz

    try:
        found = fuzz(
            solvers(options) or list(registry.SOLVERS),
            goals=options.goal or GOALS,
            out=options.out,
            replay=options.replay,
            **search(options, FUZZ_SECONDS, FUZZ_FEATURES),
        )
    except InputError as error:  # its notes hold any failures that could not be saved
        for note in getattr(error, "__notes__", ()):
            print_lines(note.splitlines())
        raise
    if options.replay and not found.systems:
        raise InputError(
            f"{options.replay[0]}: holds no .dc files to replay, outside any .slow folder"
        )
    print_lines([json.dumps(_as_json(found))] if options.json else _as_text(found, options))
    if found.cases:
        return NO
    return YES if found.passed else NO_ANSWER


def _as_json(found: "Findings") -> dict[str, Any]:
    cases = [case_as_json(case) for case in found.cases]
    solvers = {}
    for solver, largest in found.largest.items():
        counts = {key: getattr(found, key)[solver] for key in _COUNTS}
        solvers[solver] = counts | {
            "largest": largest._asdict(),
            "deepest": found.deepest[solver]._asdict(),
            "cautions": found.cautions.get(solver, []),
        }
    totals = {key: getattr(found, key) for key in ("systems", "edges", "deep", "large", "seconds")}
    return {"passed": found.passed, "cases": cases, "solvers": solvers, **totals}


def _as_text(found: "Findings", options: Options) -> list[str]:
    failed = {case.solver for case in found.cases}
    lines = [line for case in found.cases for line in failure_lines(case)]
    lines += [
        line
        for solver in found.largest
        if solver not in failed
        for line in _summary_lines(found, solver)
    ]
    every = counted(found.tried, "system")
    edges = counted(found.edges, "edge case")
    kinds = f": {edges}, {found.systems:,} ordinary, {found.deep:,} deep and {found.large:,} large"
    if options.replay:
        kinds = ", each for every goal"
    lines.append(f"{every} in {found.seconds:.1f} s{kinds}")
    return lines


def _summary_lines(found: "Findings", solver: str) -> list[str]:
    """Return the lines that sum up a solver that did not fail."""
    unsupported = f"{found.unsupported[solver]:,} unsupported"
    if found.unsupported[solver]:
        unsupported += " (it declined them, or their numbers are too large to pass to it)"
    if found.unknown[solver]:
        unsupported += f', and it answered "unknown" to {found.unknown[solver]:,}'
    lines = [f"no answer from {solver}: {unsupported}"]
    if found.answered[solver]:
        lines = [f"ok {solver}: {counted(found.answered[solver], 'answer')} verified"]
        lines.append(f"  largest: {found.largest[solver]}; {unsupported}")
        if any(found.deepest[solver]):
            lines.append(f"  deepest: {found.deepest[solver]}")
    if (system := found.too_slow_for.get(solver)) is not None:
        size = sizes(system)
        if (span := columns_of(system).sets.span) > 100 * system.k:
            size += f", with values {span:,} steps apart"
        count = counted(found.too_slow[solver], "system")
        # Exceeding a limit once on a small system does not show that the solver is slow. A caution
        # line gives the possible causes.
        outcome = "over a limit on" if is_small(system) else "too slow for"
        lines.append(f"  {outcome} {count}, which is not a failure; the smallest has {size}")
    return lines + [f"  caution: {sentence}" for sentence in found.cautions.get(solver, [])]


def _c_header(options: Options) -> int:
    """Print the C header for a solver in a shared library.

    The header declares the function that your library must export, and explains its arguments."""
    print(files("fishburn.solvers").joinpath("plugins/fishburn.h").read_text(), end="")
    return YES
