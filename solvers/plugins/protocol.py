"""The text that a `program:` or `pipe:` solver reads and prints.

docs/own-solver.md describes it for users. An answer has a verdict, such as `feasible`, followed by
the values if there are any. It may also report two statistics, `seconds T` and `work N`.
"""

import io
import re
from collections.abc import Iterator

import numpy as np

from ..model.errors import InputError, counted, excerpt
from ..model.numbers.rationals import Array
from ..model.result import Result, Status
from .integer_form import Arrays, checked_levels

_VERDICT_WORDS = {
    Status.FEASIBLE: "feasible sat satisfiable",
    Status.INFEASIBLE: "infeasible unsat unsatisfiable",
    Status.UNSUPPORTED: "unsupported",
    Status.UNKNOWN: "unknown",
}
_STATUSES = {
    word.encode(): status for status in _VERDICT_WORDS for word in _VERDICT_WORDS[status].split()
}
_STATISTIC = rb"(seconds|work)[ \t]+(\S+)"
# A verdict starts a line, or follows `s` as in SAT solvers, or follows the statistics. If more
# words come after it, the line is prose and not a verdict, as in "feasible region found".
_VERDICT = re.compile(
    rb"^[ \t]*(?:s[ \t]+|(?:(?:seconds|work)[ \t]+\S+[ \t]+)*)(%s)" % b"|".join(_STATUSES)
    + rb"(?=[ \t]*(?:[\r\n]|\Z)|[ \t]+[-+0-9])",
    re.MULTILINE | re.IGNORECASE,
)
_STATISTICS_LINE = re.compile(rb"^[ \t]*%s(?:[ \t]+%s)?" % (_STATISTIC, _STATISTIC), re.MULTILINE)
# The text to skip among the values: `c` comment lines, statistics, and the `v` that starts a line.
_NOT_VALUES = re.compile(rb"^[ \t]*(?:c(?!\S).*|(?:%s[ \t]*)+|v(?!\S))" % _STATISTIC, re.MULTILINE)
# The exit codes that are not a crash, and the verdict that each implies, as in SAT solvers.
EXIT_CODES = {0: None, 10: Status.FEASIBLE, 20: Status.INFEASIBLE}
_ROWS_AT_A_TIME = 2**20
_MANY_ROWS = 2**19  # from here on, importing PyArrow costs less than writing the rows in Python


class SelfTimed(Result):
    """The answer of a program or a library that stated how long its solving took."""

    seconds: float


def read_answer(output: bytes, n: int) -> Result:
    """Parse a program's whole answer for a system of `n` unknowns.

    The solution in the result is the array of integers that the program printed. Raise InputError
    if the answer is malformed.
    """
    if (verdict := _VERDICT.search(output)) is None:
        start = output[:200].decode(errors="replace")
        raise InputError(f"printed no verdict; its output starts with {excerpt(start)}")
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
        printed = list(map(int, words)) if status == Status.FEASIBLE else None
    except ValueError as error:
        raise InputError(f"printed a value that is not an integer: {error}") from None
    values = checked_levels(printed, n)
    rows = _STATISTICS_LINE.findall(output) if b"seconds" in output or b"work" in output else []
    statistics = {row[i]: row[i + 1] for row in rows for i in (0, 2)}
    work = int(statistics[b"work"]) if statistics.get(b"work", b"").isdigit() else None
    if b"seconds" not in statistics:
        return Result(status, values, work=work)
    result = SelfTimed(status, values, work=work)
    try:
        result.seconds = float(statistics[b"seconds"])
    except ValueError:
        result.seconds = float("nan")
    return result


class AnswerEnd:
    """A test for whether a `pipe:` program has printed its verdict and all `n` of its values.

    Call it with all the output so far. It reads each complete line only once, since it runs while
    the program is being timed.
    """

    def __init__(self, n: int) -> None:
        self._n = n
        self._seen = 0  # how many bytes of the output have been read
        self._missing: int | None = None  # the values still to come, once there is a verdict

    def __call__(self, output: bytearray) -> bool:
        end = output.rfind(b"\n", self._seen) + 1 or self._seen
        lines, self._seen = bytes(output[self._seen : end]), end
        if self._missing is None:
            if (verdict := _VERDICT.search(lines)) is None:
                return False
            feasible = _STATUSES[verdict[1].lower()] == Status.FEASIBLE
            self._missing = self._n if feasible else 0
            lines = lines[verdict.end() :]
        self._missing -= len(_value_words(lines))
        return self._missing <= 0


def _value_words(text: bytes) -> list[bytes]:
    """Split the text after a verdict into the words that should be values."""
    # Whatever `_NOT_VALUES` matches has one of these letters, and they are much quicker to find.
    has_letters = any(letter in text for letter in (b"c", b"v", b"w"))
    return (_NOT_VALUES.sub(b"", text) if has_letters else text).split()


def system_text(arrays: Arrays) -> Iterator[bytes]:
    """Yield the integer form as text, in pieces."""
    yield f"{arrays.n} {arrays.m} {len(arrays.low)}\n".encode()
    constraints = (arrays.left, arrays.right, arrays.bound)
    sets = (arrays.first, arrays.last)
    windows = (arrays.low, arrays.high)
    for columns in (constraints, sets, windows):
        for start in range(0, len(columns[0]), _ROWS_AT_A_TIME):
            yield _as_lines([each[start : start + _ROWS_AT_A_TIME] for each in columns])


def _as_lines(columns: list[Array]) -> bytes:
    """Return the rows of some columns of integers as lines, with spaces between the numbers."""
    if len(columns[0]) < _MANY_ROWS:
        line = " ".join(["%d"] * len(columns)) + "\n"
        numbers = np.stack(columns, axis=1, dtype=np.int64).ravel().tolist()
        return (line * len(columns[0]) % tuple(numbers)).encode()
    import pyarrow
    import pyarrow.csv

    table = pyarrow.table({str(i): column for i, column in enumerate(columns)})
    text = io.BytesIO()
    layout = pyarrow.csv.WriteOptions(include_header=False, delimiter=" ")
    pyarrow.csv.write_csv(table, text, layout)
    return text.getvalue()
