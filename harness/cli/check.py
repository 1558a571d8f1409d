"""The command `check`."""

import json
from typing import Any

from ...solvers import InputError, Status, System, Verdict, check, read_certificate
from ...solvers.diagnosis.violations import Breach, violations
from ...solvers.formats.assignment import read_assignment
from ...solvers.formats.certificate_file import DamagedCertificate
from ...solvers.model.errors import counted
from ...solvers.model.numbers.exact import show, to_json
from ...solvers.model.system import columns_of
from ..judging.evidence import Evidence
from ..suites.instance_files import read_instance
from .arguments import SYSTEM_HELP, Options, add_reading, command, reading
from .exit_codes import NO, YES
from .listing import citation_as_json, citation_as_text, print_lines


def register(commands: Any) -> None:
    add = command(commands, "check", _check, "examples/small.dc --solution answer.txt")
    add("file FILE", SYSTEM_HELP)
    add("certificate [CERTIFICATE]", "a proof that 'fishburn solve --certificate' wrote")
    add(
        "--solution ANSWER",
        "check the values in this file instead of a proof; it may hold what 'fishburn solve' "
        "prints, or a table of names and values",
    )
    add_reading(add)
    add("--json", "print the verdict as JSON", action="store_true")


def _check(options: Options) -> int:
    """Verify a certificate, or an assignment from any tool.

    A certificate is checked without solving the system. If it is wrong, the step that fails is
    named. For an assignment, every line that it violates is listed.
    """
    if (options.certificate is None) == (options.solution is None):
        raise InputError("give either a CERTIFICATE or --solution ANSWER")
    system = read_instance(options.file, **reading(options))
    if options.solution is None:
        record, lines = _check_certificate(system, options.certificate)
    else:
        record, lines = _check_assignment(system, options.solution)
    print_lines([json.dumps(record)] if options.json else lines)
    return YES if record["ok"] else NO


def _check_certificate(system: System, path: str) -> tuple[dict[str, Any], list[str]]:
    """Return the verdict on a certificate twice: as a record for JSON, and as lines of text."""
    try:
        verdict = check(system, read_certificate(path))
    except DamagedCertificate as damage:
        verdict = Verdict(False, str(damage))
    line = f"verified {verdict.message}" if verdict else f"rejected at {verdict.message}"
    return {"ok": verdict.ok, "message": line}, [line]


def _check_assignment(system: System, path: str) -> tuple[dict[str, Any], list[str]]:
    """Return the verdict on an assignment twice: as a record for JSON, and as lines of text."""
    given = read_assignment(path, set(map(str, system.unknowns)))
    evidence = Evidence(system)
    if given is None:  # the file says "infeasible"
        ok = evidence.answer("greatest").status == Status.INFEASIBLE
        line = "verified: there is no solution" if ok else "rejected: the system has a solution"
        return {"ok": ok, "message": line}, [line]
    if found := violations(columns_of(system), given):
        line = f"rejected: {counted(len(found), 'violation')}"
        record = {"ok": False, "message": line, "violations": [*map(_as_json, found)]}
        return record, [line, *map(_as_text, found)]
    values = [given[str(name)] for name in system.unknowns]
    matches = {
        goal: evidence.answer(goal).to_numpy().tolist() == values for goal in ("greatest", "least")
    }
    which = {
        (True, True): "the only one, so both the greatest and the least",
        (True, False): "the greatest",
        (False, True): "the least",
        (False, False): "neither the greatest nor the least",
    }[matches["greatest"], matches["least"]]
    line = f"verified: it is a solution, and it is {which}"
    return {"ok": True, "message": line, "violations": [], **matches}, [line]


def _as_json(violation: Breach) -> dict[str, Any]:
    citation, excess, cause = violation
    place = {"line": None, "constraint": None} if citation is None else citation_as_json(citation)
    return place | {"excess": None if excess is None else to_json(excess), "cause": cause}


def _as_text(violation: Breach) -> str:
    citation, excess, cause = violation
    if excess is None:
        return f"  {cause}"
    amount = f"by {show(excess)}" if excess else "by 0, as the comparison is strict"
    if citation is None:
        return f"  {cause}, {amount}"
    return f"{citation_as_text(citation, 100)}: violated {amount} ({cause})"
