"""Talking to an SMT-LIB program: over pipes if it can stay alive, or else by a file a turn."""

import os
import re
import selectors
import subprocess
import tempfile
import time
from contextlib import suppress
from functools import cache
from pathlib import Path

from .climb import GaveUp

# What each needs in order to read from its standard input, and to be asked more than once.
_FLAGS = {
    "z3": "-in",
    "yices-smt2": "--incremental",
    "cvc5": "--incremental",
    "cvc4": "--incremental",
}
_END = re.compile(rb'(?:^|\n)"?end-of-turn"?\s*\Z')
_PROBE_S = 3


class Alive:
    def __init__(self, words: list[str], deadline: float) -> None:
        flag = _FLAGS.get(Path(words[0]).name)
        pipe, self._deadline, self._undo = subprocess.PIPE, deadline, ""
        words = [*words, flag] if flag and flag not in words else words
        self._process = subprocess.Popen(words, stdin=pipe, stdout=pipe, stderr=subprocess.STDOUT)

    def check(self, commands: str, once: str, question: str) -> str:
        """What it says to the commands and `check-sat`, and if that is sat, to the question.
        The assertions in `once` are taken back before the next turn."""
        commands, self._undo = (
            self._undo + commands + f"(push 1)\n{once}" * bool(once),
            "(pop 1)\n" * bool(once),
        )
        said = self._turn(f"{commands}(check-sat)\n")
        return said + self._turn(question) if re.search(r"^\s*sat\b", said, re.M) else said

    def close(self) -> None:
        self._process.kill()
        self._process.__exit__(None, None, None)

    def _turn(self, commands: str) -> str:
        """Writes and reads at once, so that neither side waits on a full pipe."""
        to, source = self._process.stdin, self._process.stdout
        assert to is not None and source is not None
        unsent, said = memoryview(f'{commands}(echo "end-of-turn")\n'.encode()), bytearray()
        os.set_blocking(to.fileno(), False)
        with selectors.DefaultSelector() as selector:
            selector.register(to, selectors.EVENT_WRITE)
            selector.register(source, selectors.EVENT_READ)
            while not _END.search(said[-30:]):
                if (left := self._deadline - time.perf_counter()) <= 0:
                    raise GaveUp("nothing before the timeout")
                for key, _ in selector.select(min(left, 3600)):
                    if key.fileobj is to:
                        try:
                            unsent = unsent[os.write(key.fd, unsent) :]
                        except BrokenPipeError:
                            unsent = unsent[:0]
                        if not unsent:
                            selector.unregister(to)
                    elif chunk := os.read(key.fd, 2**20):
                        said += chunk
                    else:
                        return f"{said.decode(errors='replace')} (exit code {self._process.wait()})"
        return _END.sub(b"\n", said).decode(errors="replace")


class Afresh:
    """Each turn starts the program again, with all that was said so far as its last argument."""

    def __init__(self, words: list[str], deadline: float) -> None:
        self._words, self._deadline, self._script = words, deadline, ""

    def check(self, commands: str, once: str, question: str) -> str:
        self._script += commands
        with tempfile.NamedTemporaryFile("w", suffix=".smt2") as file:
            file.write(f"{self._script}{once}(check-sat)\n{question}")
            file.flush()
            left = self._deadline - time.perf_counter()
            try:
                done = subprocess.run(
                    [*self._words, file.name],
                    stdin=subprocess.DEVNULL,
                    capture_output=True,
                    timeout=max(left, 0) if left < 1e9 else None,
                )
            except subprocess.TimeoutExpired:
                raise GaveUp("nothing before the timeout") from None
        return (
            f"{(done.stdout + done.stderr).decode(errors='replace')} (exit code {done.returncode})"
        )

    def close(self) -> None:
        self._script = ""


@cache
def stays_alive(words: tuple[str, ...], version: str) -> bool:
    """Whether the program answers two turns rightly over pipes."""
    with suppress(GaveUp, OSError):
        program = Alive(list(words), time.perf_counter() + _PROBE_S)
        try:
            opening = (
                "(set-option :produce-models true)\n(set-logic QF_IDL)\n(declare-fun p () Bool)\n"
            )
            first = program.check(opening, "(assert p)\n", "(get-value (p))\n")
            return "true" in first and program.check("(assert false)\n", "", "").split() == [
                "unsat"
            ]
        finally:
            program.close()
    return False
