"""Any SMT-LIB 2 program as a solver."""

import os
import re
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from typing import Any

from ..model.errors import excerpt
from ..model.rationals import Array
from ..model.result import Status
from ..model.solver import Solver
from ..plugins.commands import command_line, option_text
from .climb import Encoding, GaveUp, Misbehaved, climb, encoding_option
from .dialogue import Afresh, Alive, stays_alive
from .order_literals import OrderLiterals

_VALUE = re.compile(r"\(\s*\|?([dp]\d+|zero)\|?\s+(\(\s*-\s*)?(\d+|true|false)")


def smtlib_solver(command: str, options: Mapping[str, Any]) -> Solver:
    """The options are `encoding`, `logic`, and those of the program's `set-option`."""
    words, name = command_line(command), encoding_option(options)
    version = str([os.stat(word).st_mtime_ns for word in words if os.path.isfile(word)])
    dialogue = Alive if stays_alive(tuple(words), version) else Afresh
    theirs = {"produce-models": True} | {
        k: v for k, v in options.items() if k not in ("encoding", "logic")
    }
    opening = "".join(f"(set-option :{key} {option_text(v)})\n" for key, v in theirs.items())

    @contextmanager
    def opened(encoding: Encoding, deadline: float) -> Iterator[_Session]:
        logic = f"(set-logic {options.get('logic', 'QF_IDL')})\n"
        with closing(dialogue(words, deadline)) as program:
            yield _Session(program, encoding, opening + logic + encoding.smtlib())

    # In arithmetic, Yices takes hundreds of rounds to climb where z3 takes two or three.
    return lambda system, settings: climb(
        system, settings, name, opened, 16 if settings.any_solution else 300
    )


class _Session:
    def __init__(self, program: Alive | Afresh, encoding: Encoding, script: str) -> None:
        self._program, self._encoding, self._script = program, encoding, script
        self._names = encoding.variables
        self._question = f"(get-value ({' '.join(self._names)}))\n" * bool(self._names)

    def solution_above(self, levels: Array | None, rise: int) -> Array | None:
        encoding = self._encoding
        held, asked = (self._script, "") if levels is None else encoding.smtlib_above(levels, rise)
        said = self._program.check(held, asked, self._question)
        verdict = re.search(
            r"^\s*(sat|unsat|unknown|\(error)(?=\s*$|\s*[(\"]|(?<=error)\b)", said, re.MULTILINE
        )
        # A verdict after an error is about another system.
        if verdict is None or verdict[1] == "(error":
            if (limit := GaveUp(" ".join(said.split())[:200])).status != Status.UNKNOWN:
                raise limit
            raise Misbehaved(f"no verdict: {excerpt(' '.join(said.split()), 200)}")
        if verdict[1] == "unknown":
            raise GaveUp("unknown")
        if verdict[1] == "unsat":
            return None
        model = {
            name: word == "true" if word.isalpha() else -int(word) if minus else int(word)
            for name, minus, word in _VALUE.findall(said)
        }
        if set(model) != set(self._names):
            raise Misbehaved(f"sat, with values for {len(model)} of {len(self._names)} variables")
        if isinstance(encoding, OrderLiterals):
            return encoding.levels(lambda variable: model[f"p{variable}"])
        return encoding.levels(model.__getitem__)
