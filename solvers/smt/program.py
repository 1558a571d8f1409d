"""Any SMT-LIB 2 program as a solver. It is started without a shell, with a file to read."""

import re
import subprocess
import tempfile
import time
from collections.abc import Mapping
from typing import Any

from ..formats.smtlib import assertions, integer
from ..model.errors import excerpt
from ..model.grid import Grid
from ..model.result import Result, Status
from ..model.solution import Solution
from ..model.solver import Solver, SolveSettings
from ..model.system import System, columns_of
from ..plugins.commands import command_line, option_text
from .climb import GaveUp, climb, depths

_VALUE = re.compile(r"\(\s*\|?(d\d+|zero)\|?\s+(\(\s*-\s*)?(\d+)")


class _Misbehaved(Exception):
    pass


def smtlib_solver(command: str, options: Mapping[str, Any]) -> Solver:
    words = command_line(command)

    def solve(system: System, settings: SolveSettings) -> Result:
        started = time.perf_counter()
        grid = depths(Grid.of(columns_of(system)))
        names = [f"d{i}" for i in range(grid.n)]
        script = "".join(f"(set-option :{k} {option_text(v)})\n" for k, v in options.items())
        script += "".join(assertions(grid, names))
        encode_s = time.perf_counter() - started
        deadline = None if settings.timeout is None else started + settings.timeout
        try:
            levels = climb(
                grid, lambda best: _ask(words, script, names, best, deadline), settings.any_solution
            )
        except subprocess.TimeoutExpired:
            return Result(Status.TIMEOUT, encode_s=encode_s)
        except GaveUp as reason:
            return Result(reason.status, message=f"the program said {reason}", encode_s=encode_s)
        except (_Misbehaved, OSError, OverflowError) as error:
            return Result(Status.ERROR, message=str(error), encode_s=encode_s)
        if levels is None:
            return Result(Status.INFEASIBLE, encode_s=encode_s)
        if not columns_of(system).sets.allow(levels):  # to be judged by its values
            values = columns_of(system).sets.values(levels).tolist()
            return Result(Status.FEASIBLE, dict(zip(system.unknowns, values, strict=True)))
        return Result(Status.FEASIBLE, Solution(system, levels), encode_s=encode_s)

    return solve


def _ask(
    words: list[str], script: str, names: list[str], best: list[int] | None, deadline: float | None
) -> list[int] | None:
    if best is not None:
        rows = [(f"(- {x} zero)", depth) for x, depth in zip(names, best, strict=True)]
        script += "".join(f"(assert (<= {x} {integer(depth)}))\n" for x, depth in rows)
        script += f"(assert (or false {' '.join(f'(< {x} {integer(d)})' for x, d in rows)}))\n"
    script += f"(check-sat)\n(get-value (zero {' '.join(names)}))\n" if names else "(check-sat)\n"
    with tempfile.NamedTemporaryFile("w", suffix=".smt2") as file:
        file.write(script)
        file.flush()
        done = subprocess.run(
            [*words, file.name],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=None if deadline is None else max(deadline - time.perf_counter(), 0),
        )
    verdict = re.search(r"^\s*(sat|unsat|unknown|\(error)\b", done.stdout, re.MULTILINE)
    # A verdict after an error is about another system.
    if verdict is None or verdict[1] == "(error":
        said = excerpt(" ".join((done.stdout or done.stderr).split()), 200)
        if GaveUp(words_said := done.stdout + done.stderr).status != Status.UNKNOWN:
            raise GaveUp(" ".join(words_said.split())[:200])
        raise _Misbehaved(f"exit code {done.returncode} and no verdict: {said}")
    if verdict[1] == "unknown":
        raise GaveUp("unknown")
    if verdict[1] == "unsat":
        return None
    model = {x: -int(v) if minus else int(v) for x, minus, v in _VALUE.findall(done.stdout)}
    if names and set(model) != {"zero", *names}:
        raise _Misbehaved(f"sat, with values for {len(model)} of {len(names) + 1} variables")
    found = [model[x] - model["zero"] for x in names]
    if best is not None and sum(found) >= sum(best):
        raise _Misbehaved("sat, with values that break an assertion")
    return found
