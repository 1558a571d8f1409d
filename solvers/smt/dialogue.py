"""Talking to an SMT-LIB program: over pipes if it can stay alive, or else through a file."""

import re
import subprocess
import tempfile
import time
from contextlib import closing, suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple

from ..plugins.child import Child
from ..plugins.failures import exit_status
from .responses import is_refusal, responses, values_in

# The standard prints `success` after each command unless told not to, which is much to read.
OPENING = "(set-option :print-success false)\n(set-option :produce-models true)\n"
# What each program needs in order to read from its standard input, and to be asked more than once.
_FLAGS = {
    "z3": "-in",
    "yices-smt2": "--incremental",
    "cvc5": "--incremental",
    "cvc4": "--incremental",
}
_VERDICTS = ("sat", "unsat", "unknown")
_END = re.compile(rb'"?end-of-turn"?\s*(?:success\s*)?\Z')  # programs differ on both options
_WHY = "(get-info :reason-unknown)\n"
_PROBE_S = 3


class Reply(NamedTuple):
    """`verdict` is None if the program gave none, or refused a command before it."""

    verdict: str | None
    refusal: str | None
    output: str
    diagnostics: str  # its standard error, and its exit status if it has ended

    @staticmethod
    def of(output: bytes, child: Child) -> "Reply":
        text = output.decode(errors="replace")
        first = next((r for r in responses(text) if r in _VERDICTS or is_refusal(r)), None)
        diagnostics = child.errors.decode(errors="replace")
        if child.exit_code is not None:
            diagnostics += f" ({exit_status(child.exit_code)})"
        if first in _VERDICTS:
            return Reply(first, None, text, diagnostics)
        return Reply(None, first, text, diagnostics)

    def __str__(self) -> str:
        said = (self.refusal or "").partition("\n")[0] or " ".join(responses(self.output))
        return " ".join(f"{said[:2000]} {self.diagnostics}".split())[:200]


class Alive:
    """One process answers every round, and keeps what it has learnt."""

    def __init__(self, words: list[str], deadline: float) -> None:
        flag = _FLAGS.get(Path(words[0]).name)
        self._child = Child([*words, flag] if flag and flag not in words else words)
        self._deadline, self._undo = deadline, ""

    def check(self, commands: str, once: str, question: str) -> Reply:
        """Send the commands and `check-sat`, and if the verdict is sat, the question.

        The assertions in `once` are taken back before the next round.
        """
        script = self._undo + commands + (f"(push 1)\n{once}" if once else "")
        self._undo = "(pop 1)\n" if once else ""
        output = self._turn(f"{script}(check-sat)\n")
        reply = Reply.of(output, self._child)
        if reply.verdict in ("sat", "unknown"):
            output += self._turn(question if reply.verdict == "sat" else _WHY)
        return reply._replace(output=output.decode(errors="replace"))

    def close(self) -> None:
        self._child.close()

    def _turn(self, commands: str) -> bytes:
        request = f'{commands}(echo "end-of-turn")\n'.encode()
        said = self._child.exchange(request, lambda out: _END.search(out[-40:]), self._deadline)
        return said[:-40] + _END.sub(b"\n", said[-40:])


class Afresh:
    """Each round starts the program again, with a file of all the commands so far."""

    def __init__(self, words: list[str], deadline: float) -> None:
        self._words, self._deadline, self._script = words, deadline, ""

    def check(self, commands: str, once: str, question: str) -> Reply:
        self._script += commands
        with tempfile.NamedTemporaryFile("w", suffix=".smt2") as file:
            file.write(f"{self._script}{once}(check-sat)\n{question}{_WHY}")
            file.flush()
            with Child([*self._words, file.name], subprocess.DEVNULL) as child:
                return Reply.of(child.exchange(deadline=self._deadline), child)

    def close(self) -> None:
        self._script = ""


@cache
def stays_alive(words: tuple[str, ...], version: str) -> bool:
    """Whether the program answers two rounds rightly over pipes."""
    deadline = time.perf_counter() + _PROBE_S
    with suppress(OSError), closing(Alive(list(words), deadline)) as program:
        opening = f"{OPENING}(set-logic QF_IDL)\n(declare-fun p1 () Bool)\n"
        first = program.check(opening, "(assert p1)\n", "(get-value (p1))\n")
        if first.verdict == "sat" and values_in(first.output) == {"p1": 1}:
            return program.check("(assert false)\n", "", "").verdict == "unsat"
    return False
