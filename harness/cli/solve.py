"""`solve` and `check`."""

import json
import sys
from typing import Any

from ...solvers import (
    InputError,
    Result,
    Status,
    Verdict,
    check,
    read_certificate,
    registry,
    solve,
    write_certificate,
)
from ...solvers.formats.certificate_file import DamagedCertificate
from ...solvers.formats.io.output import ensure_writable
from ...solvers.formats.syntax.names import quote
from ...solvers.formats.table_of_formats import READ
from ...solvers.model.errors import printable
from ...solvers.model.numbers.exact import show, to_json
from ...solvers.model.result import Citation, citations
from ..isolation import require_workers
from ..suites.instance_files import read_instance
from .arguments import Options, add_reading, add_solvers, command, goal, positive, reading, solvers
from .exit_codes import NO, YES, exit_code
from .listing import cut_short, print_lines

_FILE_HELP = f"a system ({', '.join(READ)}), perhaps gzipped; - for standard input"
_SHOWN = 40  # constraints of a conflict
_OVER = {"reals": ", even over the reals", "set": " over these values, though not over the reals"}


def register(commands: Any) -> None:
    add = command(commands, "solve", _solve, "examples/small.dc --goal least")
    add("file FILE", _FILE_HELP)
    add_reading(add)
    add_solvers(add, "by default ordered", named=False)
    add("--goal", "greatest (the default), least or any", type=goal, default="greatest")
    add("--certificate OUT", "write a proof of the answer, for 'fishburn check'")
    add("--timeout S", "seconds, for any solver but ours", type=positive(float))
    add("--json", "print the answer as JSON", action="store_true")

    add = command(commands, "check", _check, "examples/small.dc proof.json")
    add("file FILE", _FILE_HELP)
    add("certificate CERTIFICATE", "from 'solve --certificate'")
    add_reading(add)


def _solve(options: Options) -> int:
    """Solve one system.

    Prints its greatest or least solution, or the constraints that are to blame."""
    choice = registry.Choice.of((solvers(options) or [registry.DEFAULT])[-1])
    registry.named_files(choice)
    wanted = options.certificate is not None
    if wanted:
        able = [name for name, entry in registry.SOLVERS.items() if entry.certifies]
        if choice.use not in able:
            raise InputError(f"{choice.use} gives no certificates; {', '.join(able)} do")
        ensure_writable(options.certificate)
    system = read_instance(options.file, **reading(options))
    asked = {"certificate": wanted, "timeout": options.timeout, "options": choice.options}
    if choice.is_built_in:
        result = solve(system, choice.use, options.goal, **asked)
    else:
        require_workers("solve with a solver of your own")
        from ..judging.foreign_answer import judged_answer

        result = judged_answer(system, choice, options.goal, options.timeout)
    # What a program printed is its answer. What a function printed is for its author to see.
    if result.status == Status.ERROR or not (choice.parsed and choice.parsed.command):
        sys.stderr.writelines(printable(line) + "\n" for line in result.details.splitlines())
    if wanted and result.certificate is not None:
        write_certificate(result.certificate, options.certificate)
    print_lines([json.dumps(_as_json(result))] if options.json else _as_text(result))
    return exit_code(result.status)


def _check(options: Options) -> int:
    """Verify an answer without solving.

    Replays a certificate on the system, and names the failing step if it does not hold."""
    system = read_instance(options.file, **reading(options))
    try:
        verdict = check(system, read_certificate(options.certificate))
    except DamagedCertificate as damage:
        verdict = Verdict(False, str(damage))
    print_lines([f"verified {verdict.message}" if verdict else f"rejected at {verdict.message}"])
    return YES if verdict else NO


def _as_json(result: Result) -> dict[str, Any]:
    answer: dict[str, Any] = {"status": result.status.value}
    for key, solution in (("solution", result.solution), ("real_solution", result.real_solution)):
        if solution is not None:
            answer[key] = {str(name): to_json(value) for name, value in solution.items()}
    if result.conflict is not None:
        constraints, sets = citations(result)
        answer["conflict"] = [citation._asdict() for citation in constraints]
        answer["minimal"] = result.minimal
        if sets:
            answer["sets"] = [citation._asdict() for citation in sets]
        answer |= {"infeasible_over": result.infeasible_over, "explanation": result.explanation}
    if result.message:
        answer["message"] = result.message
    return answer


def _as_text(result: Result) -> list[str]:
    if result.conflict is None:
        solution = result.solution or result.real_solution or {}
        lines = [f"{quote(str(name))} = {show(value)}" for name, value in solution.items()]
        return [
            f"{result.status}: {result.message}" if result.message else str(result.status),
            *lines,
        ]

    def listed(citations: list[Citation]) -> list[str]:
        return cut_short([f"  {f'line {n}: ' if n else ''}{text}" for n, text in citations], _SHOWN)

    constraints, sets = citations(result)
    needed = "bounds" if result.infeasible_over == "reals" else "sets"
    return [
        "infeasible" + _OVER.get(result.infeasible_over or "", ""),
        "conflict:" if result.minimal else "conflict, which may not be minimal:",
        *listed(constraints),
        *([f"with the {needed} of:", *listed(sets)] if sets else []),
        "because:",
        *(f"  {line}" for line in result.explanation),
    ]
