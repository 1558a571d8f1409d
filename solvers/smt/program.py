"""Any SMT-LIB 2 program as a solver."""

import os
import re
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from functools import partial
from typing import Any

from ..model.errors import InputError, at, excerpt
from ..model.numbers.rationals import Array
from ..model.result import Result
from ..model.solver import Solver, SolveSettings
from ..model.system import System
from ..plugins.commands import command_line, option_text
from ..plugins.naming import Name
from .climb import (
    Encoding,
    GaveUp,
    climb,
    encoding_option,
    possible_encodings,
    stopped,
    try_out,
)
from .dialogue import OPENING, Afresh, Alive, stays_alive
from .order_literals import OrderLiterals
from .responses import values_in

_SYMBOL = re.compile(r"[\w~!@$%^&*+=<>.?/-]+", re.ASCII)  # or a number; it needs no quotes
_OURS = ("encoding", "logic")


def smtlib_solver(name: Name, options: Mapping[str, Any]) -> Solver:
    """The options are `encoding`, `logic`, and those of the program's `set-option`."""
    words = command_line(name.command)
    version = str([os.stat(word).st_mtime_ns for word in words if os.path.isfile(word)])
    dialogue = Alive if stays_alive(tuple(words), version) else Afresh

    def solve(system: System, settings: SolveSettings, options: Mapping[str, Any]) -> Result:
        commands = [_command(*item) for item in options.items() if item[0] not in _OURS]
        opening = "".join([OPENING, *commands, _command("logic", options.get("logic", "QF_IDL"))])

        @contextmanager
        def opened(encoding: Encoding, deadline: float) -> Iterator[_Session]:
            with closing(dialogue(words, deadline)) as program:
                yield _Session(program, encoding, opening + encoding.smtlib())

        # In Yices, order literals cost the same for each clause. Arithmetic costs about n / 4
        # times that for each assertion, since it keeps the distances between all pairs of
        # unknowns and takes dozens of rounds. One round, for any solution, is cheaper.
        worth = system.n / (32 if settings.any_solution else 4)
        return climb(system, settings, encoding_option(options), opened, worth)

    for encoding in possible_encodings(options):
        # One at a time, since `unsupported` does not say which command it answers.
        for key in options.keys() - {"encoding"}:
            with at(f"option {key}"):
                try_out(partial(solve, options={key: options[key], "encoding": encoding}))
    return partial(solve, options=options)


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
            lacking = "no verdict" if reply.verdict is None else "sat, but no whole model"
            raise stopped(f"{lacking}: {reply}")
        if isinstance(encoding, OrderLiterals):
            return encoding.levels(lambda variable: model[f"p{variable}"])
        return encoding.levels(model.__getitem__)
