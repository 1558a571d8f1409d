"""Talking to an SMT-LIB program.

If the program can answer commands as they arrive over a pipe, one process serves all the rounds.
Otherwise each round starts the program again, with the commands in a file.
"""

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

# By the standard, a program prints `success` after each command unless told not to. That would be
# a lot of output to read.
OPENING = "(set-option :print-success false)\n(set-option :produce-models true)\n"
# The flag that each program needs in order to read its standard input and answer several rounds.
_FLAGS = {
    "z3": "-in",
    "yices-smt2": "--incremental",
    "cvc5": "--incremental",
    "cvc4": "--incremental",
}
_VERDICTS = ("sat", "unsat", "unknown")
# Each request ends with an `echo`, whose output marks the end of the reply. Programs differ in
# whether they put quotes around the text, and in whether they print `success` after it.
_END_OF_TURN = re.compile(rb'"?end-of-turn"?\s*(?:success\s*)?\Z')
_ASK_REASON = "(get-info :reason-unknown)\n"
_PROBE_S = 3  # the time limit of `works_over_pipes`, in seconds


class Printout(NamedTuple):
    """What a program printed in one round."""

    verdict: str | None  # None if the program gave no verdict, or refused a command before it
    refusal: str | None  # the error or `unsupported` that came before any verdict
    output: str  # its standard output
    diagnostics: str  # its standard error, and its exit status if it has ended

    @staticmethod
    def of(output: bytes, child: Child) -> "Printout":
        text = output.decode(errors="replace")
        first = next((r for r in responses(text) if r in _VERDICTS or is_refusal(r)), None)
        diagnostics = child.errors.decode(errors="replace")
        if child.exit_code is not None:
            diagnostics += f" ({exit_status(child.exit_code)})"
        if first in _VERDICTS:
            return Printout(first, None, text, diagnostics)
        return Printout(None, first, text, diagnostics)

    def __str__(self) -> str:
        """Return a summary for an error message, as one line of at most 200 characters."""
        said = (self.refusal or "").partition("\n")[0] or " ".join(responses(self.output))
        return " ".join(f"{said[:2000]} {self.diagnostics}".split())[:200]


class PipeDialogue:
    """A dialogue in which one process answers every round, and keeps what it has learnt."""

    def __init__(self, words: list[str], deadline: float) -> None:
        flag = _FLAGS.get(Path(words[0]).name)
        self._child = Child([*words, flag] if flag and flag not in words else words)
        self._deadline = deadline
        self._undo = ""  # the command that takes back the last round's temporary assertions

    def check(self, commands: str, temporary: str, question: str) -> Printout:
        """Run one round: send `commands`, the `temporary` assertions and `check-sat`.

        If the verdict is sat, `question` is sent next, to ask for the values. If it is unknown, the
        reason is asked for. The temporary assertions are taken back before the next round.
        """
        script = self._undo + commands + (f"(push 1)\n{temporary}" if temporary else "")
        self._undo = "(pop 1)\n" if temporary else ""
        output = self._turn(f"{script}(check-sat)\n")
        reply = Printout.of(output, self._child)
        if reply.verdict in ("sat", "unknown"):
            output += self._turn(question if reply.verdict == "sat" else _ASK_REASON)
        return reply._replace(output=output.decode(errors="replace"))

    def close(self) -> None:
        self._child.close()

    def _turn(self, commands: str) -> bytes:
        """Send commands, and return what the program prints in reply, without the end marker."""
        request = f'{commands}(echo "end-of-turn")\n'.encode()
        said = self._child.exchange(
            request, lambda out: _END_OF_TURN.search(out[-40:]), self._deadline
        )
        return said[:-40] + _END_OF_TURN.sub(b"\n", said[-40:])


class FileDialogue:
    """A dialogue that starts the program for each round, on a file of all the commands so far."""

    def __init__(self, words: list[str], deadline: float) -> None:
        self._words, self._deadline = words, deadline
        self._script = ""

    def check(self, commands: str, temporary: str, question: str) -> Printout:
        """Run one round, with the same arguments as `PipeDialogue.check`."""
        self._script += commands
        with tempfile.NamedTemporaryFile("w", suffix=".smt2") as file:
            file.write(f"{self._script}{temporary}(check-sat)\n{question}{_ASK_REASON}")
            file.flush()
            with Child([*self._words, file.name], subprocess.DEVNULL) as child:
                return Printout.of(child.exchange(deadline=self._deadline), child)

    def close(self) -> None:
        self._script = ""


@cache
def works_over_pipes(words: tuple[str, ...], version: str) -> bool:
    """Return whether the program with this command line answers two trial rounds over pipes.

    Both answers must be right. `version` is only a part of the cache key, so that a program that
    has changed is tried again.
    """
    deadline = time.perf_counter() + _PROBE_S
    with suppress(OSError), closing(PipeDialogue(list(words), deadline)) as program:
        opening = f"{OPENING}(set-logic QF_IDL)\n(declare-fun p1 () Bool)\n"
        first = program.check(opening, "(assert p1)\n", "(get-value (p1))\n")
        if first.verdict == "sat" and values_in(first.output) == {"p1": 1}:
            return program.check("(assert false)\n", "", "").verdict == "unsat"
    return False
