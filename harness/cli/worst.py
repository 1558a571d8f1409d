"""The command `worst`."""

import json
from typing import TYPE_CHECKING, Any

from ...solvers import InputError, registry
from ...solvers.formats.io.output import write_text
from ...solvers.model.errors import counted
from ..defaults import WORST_SECONDS
from ..hard_cases.bounds import CONSTANT, GROWING_STEPS
from ..isolation import require_workers
from ..judging.case_text import case_as_json, failure_lines
from ..reports.measures import measure_named
from ..reports.summary import Summary
from ..reports.terminal import print_summary
from .arguments import Options, add_search, add_solvers, command, goal, search, solvers
from .exit_codes import NO, NO_ANSWER, YES
from .listing import print_lines
from .progress import progress_line

if TYPE_CHECKING:
    from ..hard_cases.command import HardCase

_JSON_KEYS = ("passed", "wrong", "exponent", "stalled", "exceeds", "measure", "tried")


def register(commands: Any) -> None:
    add = command(commands, "worst", _worst, '--solver naive --bound "n + k*m"')
    against = "search for where the solver loses most to this other one"
    add_solvers(add, "the solver to search against (default: ordered)", against=against)
    add(
        "--bound FORMULA",
        "a claimed bound to refute, in n, m, k and the number of windows w, with log, sqrt, min "
        "and max; the exit code is 1 if it is exceeded",
    )
    add(
        "--measure",
        "the cost: work (the default if each solver counts it), or cpu for processor time",
        choices=("work", "cpu"),
    )
    add_search(add, WORST_SECONDS, "patterns", "the search ends if a pattern takes longer")
    add("--goal", "the solution to ask for: greatest (the default), least or any", type=goal)
    add("--out DIR", "the result folder (default: a new one under results/)")
    add("--json", "print the outcome as JSON", action="store_true")


def _worst(options: Options) -> int:
    """Search for the systems on which a solver is slowest, or test a claimed bound.

    The hardest family is written as a short Python function, and measured as a campaign."""

    require_workers("worst")
    from ..hard_cases.command import worst

    flags = getattr(options, "flags", [])
    given = dict(zip(flags, solvers(options) or (), strict=True))
    if len(given) < len(flags):
        raise InputError("give --solver once, and name a second solver with --against")
    with progress_line() as progress:
        found = worst(
            given.get("--solver", registry.DEFAULT),
            against=given.get("--against"),
            goal=options.goal or "greatest",
            progress=progress,
            **{key: getattr(options, key) for key in ("bound", "measure", "out")},
            **search(options, WORST_SECONDS),
        )
    lines = [] if found.wrong else _as_text(found, options)
    if lines and found.family:
        write_text(found.folder / "worst.txt", [f"{line}\n" for line in lines])
    if options.json:
        print_lines([json.dumps(_as_json(found))])
    elif found.cases:
        print_lines(line for case in found.cases for line in failure_lines(case))
    elif found.wrong:
        print_summary(Summary(found.folder), found.folder, [], {})
    else:
        print_lines([*lines, *_where(found)])
    if found.wrong or found.exceeds:
        return NO
    return YES if found.passed else NO_ANSWER


def _as_json(found: "HardCase") -> dict[str, Any]:
    return {key: getattr(found, key) for key in _JSON_KEYS} | {
        "family": found.family and str(found.family),
        "folder": str(found.folder),
        "rows": [row._asdict() for row in found.rows],
        "cases": [case_as_json(case) for case in found.cases],
    }


def _as_text(found: "HardCase", options: Options) -> list[str]:
    tried = counted(found.tried, "pattern")
    if found.family is None:
        return [f"no answer: none of {tried} could be measured; the solver may have declined them"]
    cost, last = measure_named(found.measure).name, found.rows[-1]
    lines = [] if options.bound is None else _on_the_bound(found, options.bound)
    if found.stalled:
        limit = f"{options.timeout:g} s" if last.status == "timeout" else f"{options.memory} MB"
        size = f"{counted(last.n, 'unknown')} and {counted(last.m, 'constraint')}"
        lines.append(f"No answer within {limit} on {size}, with {counted(last.k, 'value')}.")
        if options.bound is None:
            lines.append(
                'To look past a cost that grows with k, give --bound "n + k*m" or the like.'
            )
    elif found.exponent is not None:
        lines.append(f"The {cost} grows like (n + m)^{found.exponent:.2f} on the family below.")
    if losses := [row.cost / row.against for row in found.rows if row.cost and row.against]:
        other = options.solver[options.flags.index("--against")]
        name = other.get("name", other["use"])
        lines.append(f"The {cost} reaches {_number(losses[-1])} times that of {name}.")
    lines += ["", *_table(found), "", *found.family.read_text().splitlines(), ""]
    weight = f"That is the hardest of {tried}, and finding none harder proves nothing."
    return [*lines, f"{weight} No answer was wrong."]


def _where(found: "HardCase") -> list[str]:
    page = found.folder / "report.html"
    return [f"Open {page}, or name {found.family}:make in a suite."] if found.family else []


def _on_the_bound(found: "HardCase", bound: str) -> list[str]:
    ratios = [row.to_bound for row in found.rows if row.to_bound is not None]
    if not ratios:
        return ["The bound is undecided, since no size of the family got an answer."]
    cost = measure_named(found.measure).name
    if found.measure != "work":
        bound += ", at the solver's speed on an easy system"
    reached = f"the {cost} reaches {_number(ratios[-1])} times {bound}"
    rule = f"above {CONSTANT} that has grown at each of the last {GROWING_STEPS} sizes"
    if found.exceeds:
        return [f"EXCEEDED: {reached}.", f"That is a ratio {rule}."]
    return [f"Not refuted, which is no proof: {reached}.", f"It would take a ratio {rule}."]


def _table(found: "HardCase") -> list[str]:
    """Return the rows as lines, without the columns that are empty."""
    show = measure_named(found.measure).text
    rows = found.rows
    columns = {name: [f"{getattr(row, name):,}" for row in rows] for name in "nmk"}
    columns["status"] = [row.status for row in rows]
    for title, name, as_text in [
        (measure_named(found.measure).name, "cost", show),
        ("against", "against", show),
        ("/ bound", "to_bound", _number),
    ]:
        numbers = [getattr(row, name) for row in rows]
        if any(number is not None for number in numbers):
            columns[title] = ["-" if number is None else as_text(number) for number in numbers]
    cells = [[title, *column] for title, column in columns.items()]
    padded = [[cell.rjust(max(map(len, column))) for cell in column] for column in cells]
    return ["  ".join(line) for line in zip(*padded, strict=True)]


def _number(ratio: float) -> str:
    return f"{ratio:,.0f}" if ratio >= 100 else f"{ratio:.3g}"
