"""The command `solve`."""

import json
import sys
from collections.abc import Iterator
from itertools import islice
from typing import Any

from ...solvers import (
    InputError,
    Result,
    Status,
    minimize,
    registry,
    solve,
    write_certificate,
)
from ...solvers.formats.io.output import ensure_writable
from ...solvers.formats.syntax.names import as_typed
from ...solvers.formats.syntax.weighted_sum import read_sum
from ...solvers.model.errors import at, printable
from ...solvers.model.numbers.exact import show, to_json
from ...solvers.model.result import Citations, citations
from ...solvers.model.solution import Solution
from ..isolation import require_workers
from ..suites.instance_files import read_instance
from .arguments import (
    SYSTEM_HELP,
    Options,
    add_reading,
    add_solvers,
    command,
    goal,
    positive,
    reading,
    solvers,
)
from .exit_codes import exit_code
from .listing import citation_as_json, citation_as_text, print_lines

_SHOWN = 40  # the most constraints of a conflict that are printed as text
_OVER = {"reals": ", even over the reals", "set": " over these values, though not over the reals"}


def register(commands: Any) -> None:
    add = command(commands, "solve", _solve, "examples/small.dc --goal least")
    add("file FILE", SYSTEM_HELP)
    add_reading(add)
    add_solvers(add, "the solver (default: ordered)", named=False)
    add(
        "--goal",
        "the solution to find: greatest (the default), least or any",
        type=goal,
        default="greatest",
    )
    add(
        "--minimize SUM",
        "find the solution in which a weighted sum, such as 'back - leave + 2*shop', is least; "
        "@FILE reads the sum from a file; --solver is then auto, flow, cut or cpsat, and "
        "--goal breaks ties",
    )
    add("--maximize SUM", "find the solution in which a weighted sum is greatest")
    add("--certificate OUT", "write a proof of the answer to this file, for 'fishburn check'")
    add(
        "--timeout S",
        "a time limit in seconds for the solver; reading the file and explaining a conflict do not "
        "count",
        type=positive(float),
    )
    add("--json", "print the answer as JSON", action="store_true")


def _solve(options: Options) -> int:
    """Solve one system.

    It prints the greatest or the least solution. If there is none, it prints the constraints that
    cannot hold together.
    """
    has_sum = options.minimize is not None or options.maximize is not None
    result = _best_for_a_sum(options) if has_sum else _solved(options)
    if options.json:
        print_lines([json.dumps(_as_json(result, options))])
    else:
        for lines in _as_text(result):
            print_lines(lines)
            sys.stdout.flush()
    return exit_code(result.status)


def _best_for_a_sum(options: Options) -> Result:
    """Minimise or maximise the user's sum. The result's figures are those of the sum as written."""
    flag = "--minimize" if options.maximize is None else "--maximize"
    chosen: Any = (options.solver or [{"use": "auto"}])[-1]
    others = {"--certificate": options.certificate, "--option": chosen.get("options")}
    others["--minimize"] = options.minimize if flag == "--maximize" else None
    for other, value in others.items():
        if value is not None:
            raise InputError(f"{other} cannot be used with {flag}")
    system = read_instance(options.file, **reading(options))
    with at(flag):
        weights = read_sum(options.maximize or options.minimize or "", system.unknowns)
    sign = 1 if flag == "--minimize" else -1
    cost = {name: sign * weight for name, weight in weights.items()}
    result = minimize(
        system, cost, solver=chosen["use"], goal=options.goal, timeout=options.timeout
    )
    if result.objective is not None and result.lower_bound is not None:
        result.objective, result.lower_bound = sign * result.objective, sign * result.lower_bound
    return result


def _solved(options: Options) -> Result:
    choice = registry.Choice.of((solvers(options) or [registry.DEFAULT])[-1])
    registry.named_files(choice)
    wants_proof = options.certificate is not None
    if wants_proof:
        certifying = [name for name, entry in registry.SOLVERS.items() if entry.certifies]
        if choice.use not in certifying:
            raise InputError(f"{choice.use} gives no certificates; {', '.join(certifying)} do")
        ensure_writable(options.certificate)
    system = read_instance(options.file, **reading(options))
    asked = {"certificate": wants_proof, "timeout": options.timeout, "options": choice.options}
    if choice.is_built_in:
        result = solve(system, choice.use, options.goal, **asked)
    else:
        require_workers("solve with a solver of your own")
        from ..judging.verified_answer import judged_answer

        result = judged_answer(system, choice, options.goal, options.timeout)
    # Show what a user's function or library printed, since its author may be debugging. A
    # program's output is its answer, and is shown only after a failure.
    if result.status == Status.ERROR or not (choice.parsed and choice.parsed.command):
        sys.stderr.writelines(printable(line) + "\n" for line in result.details.splitlines())
    if wants_proof and result.certificate is not None:
        write_certificate(result.certificate, options.certificate)
    return result


def _as_json(result: Result, options: Options) -> dict[str, Any]:
    answer: dict[str, Any] = {"status": result.status.value}
    solutions = {"solution": result.solution, "real_solution": result.real_solution}
    if result.objective is not None and result.lower_bound is not None:
        answer["objective"] = to_json(result.objective)
        if result.solution is None:
            solutions["best"] = result.best
            bound = "lower_bound" if options.maximize is None else "upper_bound"
            answer[bound] = to_json(result.lower_bound)
    for key, solution in solutions.items():
        if solution is not None:
            answer[key] = {str(name): to_json(value) for name, value in solution.items()}
    if result.conflict is not None:
        constraints, sets = citations(result)
        answer["conflict"] = [*map(citation_as_json, constraints.items)]
        answer["minimal"] = result.minimal
        if sets.total:
            answer["sets"] = [*map(citation_as_json, sets.items)]
        answer |= {"infeasible_over": result.infeasible_over, "explanation": result.explanation}
    if result.message:
        answer["message"] = result.message
    return answer


def _as_text(result: Result) -> Iterator[list[str]]:
    """Yield the verdict first, since the explanation of a large conflict may take a while."""
    if result.status != Status.INFEASIBLE:
        solution = result.solution or result.real_solution or result.best or {}
        verdict = f"{result.status}: {result.message}" if result.message else str(result.status)
        values = (
            solution.numbers().tolist() if isinstance(solution, Solution) else solution.values()
        )
        if result.objective is not None and result.lower_bound is not None:
            verdict += f"; the sum is {show(result.objective)}"
            if result.solution is None:
                verdict += f" here, and no solution does better than {show(result.lower_bound)}"
        names = map(_readable_name, map(str, solution))
        yield [verdict, *map("{} = {}".format, names, map(show, values))]
        return
    yield ["infeasible" + _OVER.get(result.infeasible_over or "", "")]
    if result.conflict is None:
        return
    constraints, sets = citations(result)
    lines = ["conflict:" if result.minimal else "conflict, which may not be minimal:"]
    lines += _first_few(constraints)
    if sets.total:
        needed = "bounds" if result.infeasible_over == "reals" else "sets"
        lines += [f"with the {needed} of:", *_first_few(sets)]
    yield [*lines, "because:", *(f"  {line}" for line in result.explanation)]


def _readable_name(name: str) -> str:
    """Write a name so that `check` reads it back, even if the output's encoding lacks a letter."""
    try:
        if not name.isascii():
            name.encode(sys.stdout.encoding or "utf-8")
    except UnicodeEncodeError:
        return json.dumps(name)
    return as_typed(name)


def _first_few(cited: Citations) -> list[str]:
    """Return the lines of the first citations, and one that counts the rest without making them."""
    lines = [citation_as_text(citation) for citation in islice(cited.items, _SHOWN)]
    if more := cited.total - len(lines):
        lines.append(f"  ... {more:,} more; --json lists all")
    return lines
