"""The solver `smtlib:COMMAND`, which runs any program that reads SMT-LIB 2."""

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
from .dialogue import OPENING, FileDialogue, PipeDialogue, works_over_pipes
from .order_literals import OrderLiterals
from .responses import values_in
from .rounds import (
    Encoding,
    GaveUp,
    check_options,
    encoding_option,
    exception_for,
    possible_encodings,
    solve_in_rounds,
)

# An SMT-LIB symbol or number, which can be written without quotes.
_SYMBOL = re.compile(r"[\w~!@$%^&*+=<>.?/-]+", re.ASCII)
_OWN_OPTIONS = ("encoding", "logic")  # the options that are not passed on with `set-option`


def smtlib_solver(name: Name, options: Mapping[str, Any]) -> Solver:
    """Return a solver that runs the program which `name` gives.

    The options are `encoding`, `logic`, and any that the program's `set-option` takes. Raises
    InputError if the program refuses one.
    """
    words = command_line(name.command)
    version = str([os.stat(word).st_mtime_ns for word in words if os.path.isfile(word)])
    dialogue = PipeDialogue if works_over_pipes(tuple(words), version) else FileDialogue

    def solve(system: System, settings: SolveSettings, options: Mapping[str, Any]) -> Result:
        commands = [_command(*item) for item in options.items() if item[0] not in _OWN_OPTIONS]
        opening = "".join([OPENING, *commands, _command("logic", options.get("logic", "QF_IDL"))])

        @contextmanager
        def opened(encoding: Encoding, deadline: float) -> Iterator[_ProgramSession]:
            with closing(dialogue(words, deadline)) as program:
                yield _ProgramSession(program, encoding, opening + encoding.smtlib())

        # In Yices, each clause of the order encoding has a fixed cost. An arithmetic assertion
        # costs about n / 4 times as much, since Yices keeps the distances between all pairs of
        # unknowns and needs dozens of rounds. It is cheaper if any solution will do, since that
        # takes one round.
        size_ratio = system.n / (32 if settings.any_solution else 4)
        return solve_in_rounds(system, settings, encoding_option(options), opened, size_ratio)

    for encoding in possible_encodings(options):
        # The options are tried one at a time, since `unsupported` does not name the command.
        for key in options.keys() - {"encoding"}:
            with at(f"option {key}"):
                check_options(partial(solve, options={key: options[key], "encoding": encoding}))
    return partial(solve, options=options)


def _command(key: str, value: object) -> str:
    """Return the SMT-LIB command that sets an option, or the logic.

    The value is put in quotes unless it is a symbol, a number, a quoted string or a list.
    """
    text = option_text(value)
    if not _SYMBOL.fullmatch(key.removeprefix(":")):
        raise InputError(f"{excerpt(key)} cannot be the name of an SMT-LIB option")
    if not _SYMBOL.fullmatch(text) and not re.fullmatch(r'"(?:[^"]|"")*"|\([^"]*\)', text):
        text = '"' + text.replace('"', '""') + '"'
    if key == "logic":
        return f"(set-logic {text})\n"
    return f"(set-option :{key.removeprefix(':')} {text})\n"


class _ProgramSession:
    """A `Session` with a program. `script` sets the options and states the system."""

    def __init__(
        self, program: PipeDialogue | FileDialogue, encoding: Encoding, script: str
    ) -> None:
        self._program, self._encoding, self._script = program, encoding, script
        self._names = encoding.variables
        self._question = f"(get-value ({' '.join(self._names)}))\n" if self._names else ""

    def solution_above(self, levels: Array | None, rise: int) -> Array | None:
        encoding = self._encoding
        if levels is None:
            commands, temporary = self._script, ""
        else:
            commands, temporary = encoding.smtlib_above(levels, rise)
        reply = self._program.check(commands, temporary, self._question)
        if reply.verdict == "unsat":
            return None
        if reply.verdict == "unknown":
            reason = re.search(r':reason-unknown\s+"?([^")]*)', reply.output)
            raise GaveUp(f"unknown ({reason[1]})" if reason and reason[1] else "unknown")
        model = values_in(reply.output)
        if reply.verdict is None:
            raise exception_for(f"the program printed no verdict: {reply}")
        if set(model) != set(self._names):
            raise exception_for(f"the program said sat, but printed no complete model: {reply}")
        if isinstance(encoding, OrderLiterals):
            return encoding.levels(lambda variable: model[f"p{variable}"])
        return encoding.levels(model.__getitem__)
