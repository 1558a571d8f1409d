"""The text that a program reads and prints. docs/own-solver.md states it for users."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..kernels.jit import Kernel, worth_compiling
from ..model.errors import InputError, counted, excerpt
from ..model.numbers.rationals import Array
from ..model.result import Result, Status
from .integer_form import Arrays

_WORDS = {
    Status.FEASIBLE: "feasible sat satisfiable",
    Status.INFEASIBLE: "infeasible unsat unsatisfiable",
    Status.UNSUPPORTED: "unsupported",
    Status.UNKNOWN: "unknown",
}
_STATUSES = {word.encode(): status for status in _WORDS for word in _WORDS[status].split()}
_FIGURE = rb"(seconds|work)[ \t]+(\S+)"
# A verdict starts a line, perhaps behind `s`, as in SAT solvers, or behind the figures. Words
# behind it show that the line is prose, such as "feasible region found".
_VERDICT = re.compile(
    rb"^[ \t]*(?:s[ \t]+|(?:(?:seconds|work)[ \t]+\S+[ \t]+)*)(%s)" % b"|".join(_STATUSES)
    + rb"(?=[ \t]*(?:[\r\n]|\Z)|[ \t]+[-+0-9])",
    re.MULTILINE | re.IGNORECASE,
)
_FIGURES = re.compile(rb"^[ \t]*%s(?:[ \t]+%s)?" % (_FIGURE, _FIGURE), re.MULTILINE)
_NOT_VALUES = re.compile(rb"^[ \t]*(?:c(?!\S).*|(?:%s[ \t]*)+|v(?!\S))" % _FIGURE, re.MULTILINE)
# SAT solvers also give their verdict as an exit code.
EXIT_CODES = {0: None, 10: Status.FEASIBLE, 20: Status.INFEASIBLE}


class SelfTimed(Result):
    """The answer of a program that stated how long its solving took."""

    seconds: float


def read_answer(output: bytes, n: int) -> Result:
    """Read a program's whole answer. Its solution is still the program's own list of integers."""
    if (verdict := _VERDICT.search(output)) is None:
        raise InputError(
            f"printed no verdict, but {excerpt(output[:200].decode(errors='replace'))}"
        )
    status, rest = _STATUSES[verdict[1].lower()], output[verdict.end() :]
    words = _value_words(rest)
    if status != Status.FEASIBLE and words:
        raise InputError(
            f"printed more after {status}: {excerpt(b' '.join(words[:9]).decode(errors='replace'))}"
        )
    if len(words) == n + 1 and words[-1] == b"0" and re.search(rb"^v\s", rest, re.MULTILINE):
        words.pop()  # a SAT solver ends its `v` lines with 0
    if status == Status.FEASIBLE and len(words) != n:
        raise InputError(f"printed {counted(len(words), 'value')} for {counted(n, 'unknown')}")
    try:
        values: Any = list(map(int, words)) if status == Status.FEASIBLE else None
    except ValueError as error:
        raise InputError(f"printed what is not an integer: {error}") from None
    rows = _FIGURES.findall(output) if b"seconds" in output or b"work" in output else []
    figures = {row[i]: row[i + 1] for row in rows for i in (0, 2)}
    work = int(figures[b"work"]) if figures.get(b"work", b"").isdigit() else None
    if b"seconds" not in figures:
        return Result(status, values, work=work)
    result = SelfTimed(status, values, work=work)
    try:
        result.seconds = float(figures[b"seconds"])
    except ValueError:
        result.seconds = float("nan")
    return result


class AnswerEnd:
    """Tells when a program that stays alive has printed its verdict and all of its values.

    It looks at each finished line once, since it runs while the program is being timed.
    """

    def __init__(self, n: int) -> None:
        self._n, self._seen = n, 0
        self._missing: int | None = None  # the values still to come, once there is a verdict

    def __call__(self, output: bytearray) -> bool:
        end = output.rfind(b"\n", self._seen) + 1 or self._seen
        lines, self._seen = bytes(output[self._seen : end]), end
        if self._missing is None:
            if (verdict := _VERDICT.search(lines)) is None:
                return False
            feasible = _STATUSES[verdict[1].lower()] == Status.FEASIBLE
            self._missing, lines = self._n if feasible else 0, lines[verdict.end() :]
        self._missing -= len(_value_words(lines))
        return self._missing <= 0


def _value_words(text: bytes) -> list[bytes]:
    has_letters = any(
        letter in text for letter in (b"c", b"v", b"w")
    )  # far quicker than the search
    return (_NOT_VALUES.sub(b"", text) if has_letters else text).split()


def system_text(arrays: Arrays) -> Iterator[bytes]:
    """Yield the integer form as text, in pieces."""
    yield f"{arrays.n} {arrays.m} {len(arrays.low)}\n".encode()
    for columns in (arrays[2:5], arrays[5:7], arrays[7:9]):
        for start in range(0, len(columns[0]), 2**18):
            rows = np.stack([each[start : start + 2**18] for each in columns], 1, dtype=np.int64)
            if rows.size > 100_000 and worth_compiling(10 * rows.size):
                text = np.empty(21 * rows.size, np.uint8)
                yield text[_spell.pick(True)(rows, text) :].tobytes()
            else:
                line = " ".join(["%d"] * len(columns)) + "\n"
                yield (line * len(rows) % tuple(rows.ravel().tolist())).encode()


@Kernel
def _spell(rows: Array, text: Array) -> int:
    """Write the rows in decimal, from the end of `text` backwards, and return where they start."""
    at = len(text)
    for i in range(len(rows) - 1, -1, -1):
        for j in range(rows.shape[1] - 1, -1, -1):
            at -= 1
            text[at], rest = 10 if j == rows.shape[1] - 1 else 32, abs(rows[i, j])
            while True:
                at -= 1
                text[at], rest = 48 + rest % 10, rest // 10
                if rest == 0:
                    break
            if rows[i, j] < 0:
                at -= 1
                text[at] = 45
    return at
