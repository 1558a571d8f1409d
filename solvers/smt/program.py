"""Any SMT-LIB 2 program as a solver."""

import os
import re
import time
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from typing import Any

from ..model.errors import InputError, excerpt
from ..model.numbers.rationals import Array
from ..model.result import Result, Status
from ..model.solver import Solver, SolveSettings
from ..model.system import System
from ..plugins.commands import command_line, option_text
from ..plugins.naming import Name
from .climb import Encoding, GaveUp, Misbehaved, climb, encoding_option
from .dialogue import OPENING, Afresh, Alive, stays_alive
from .order_literals import OrderLiterals
from .responses import values_in

_SYMBOL = re.compile(r"[\w~!@$%^&*+=<>.?/-]+", re.ASCII)  # or a number; it needs no quotes
_USUAL_LOGIC = "(set-logic QF_IDL)\n"
_TRIAL_S = 10  # for trying out one option


def smtlib_solver(name: Name, options: Mapping[str, Any]) -> Solver:
    """The options are `encoding`, `logic`, and those of the program's `set-option`."""
    words, encoding = command_line(name.command), encoding_option(options)
    version = str([os.stat(word).st_mtime_ns for word in words if os.path.isfile(word)])
    dialogue = Alive if stays_alive(tuple(words), version) else Afresh
    commands = {key: _command(key, value) for key, value in options.items() if key != "encoding"}
    logic = commands.pop("logic", _USUAL_LOGIC)
    for key in options.keys() - {"encoding"}:
        script = OPENING + commands.get(key, "") + (logic if key == "logic" else _USUAL_LOGIC)
        with suppress(OSError), closing(dialogue(words, time.perf_counter() + _TRIAL_S)) as program:
            if (reply := program.check(script, "", "")).refusal:
                raise InputError(f"it refuses the option {key} = {excerpt(options[key])}: {reply}")
    opening = OPENING + "".join(commands.values()) + logic

    @contextmanager
    def opened(encoding: Encoding, deadline: float) -> Iterator[_Session]:
        with closing(dialogue(words, deadline)) as program:
            yield _Session(program, encoding, opening + encoding.smtlib())

    def solve(system: System, settings: SolveSettings) -> Result:
        # In Yices, order literals cost the same for each clause. Arithmetic costs about n / 4
        # times that for each assertion, since it keeps the distances between all pairs of
        # unknowns and takes dozens of rounds. One round, for any solution, is cheaper.
        worth = system.n / (32 if settings.any_solution else 4)
        return climb(system, settings, encoding, opened, worth)

    return solve


def _command(key: str, value: object) -> str:
    """The command that sets an option. A value that is no symbol is written as a string."""
    text = option_text(value)
    if not _SYMBOL.fullmatch(key.removeprefix(":")):
        raise InputError(f"{excerpt(key)} cannot be the name of an SMT-LIB option")
    if not _SYMBOL.fullmatch(text) and not re.fullmatch(r'"(?:[^"]|"")*"|\([^"]*\)', text):
        text = '"' + text.replace('"', '""') + '"'
    if key == "logic":
        return f"(set-logic {text})\n"
    return f"(set-option :{key.removeprefix(':')} {text})\n"


class _Session:
    def __init__(self, program: Alive | Afresh, encoding: Encoding, script: str) -> None:
        self._program, self._encoding, self._script = program, encoding, script
        self._names = encoding.variables
        self._question = f"(get-value ({' '.join(self._names)}))\n" if self._names else ""

    def solution_above(self, levels: Array | None, rise: int) -> Array | None:
        encoding = self._encoding
        held, asked = (self._script, "") if levels is None else encoding.smtlib_above(levels, rise)
        reply = self._program.check(held, asked, self._question)
        if reply.verdict == "unsat":
            return None
        if reply.verdict == "unknown":
            reason = re.search(r':reason-unknown\s+"?([^")]*)', reply.output)
            raise GaveUp(f"unknown ({reason[1]})" if reason and reason[1] else "unknown")
        model = values_in(reply.output)
        if reply.verdict is None or set(model) != set(self._names):
            if (limit := GaveUp(str(reply))).status != Status.UNKNOWN:
                raise limit
            raise Misbehaved(
                f"no verdict: {excerpt(str(reply), 200)}"
                if reply.verdict is None
                else f"sat, with values for {len(model)} of {len(self._names)} variables"
            )
        if isinstance(encoding, OrderLiterals):
            return encoding.levels(lambda variable: model[f"p{variable}"])
        return encoding.levels(model.__getitem__)
