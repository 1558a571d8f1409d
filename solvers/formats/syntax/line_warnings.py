"""Warns of lines that could be read, but perhaps not as their author meant.

`shapes` judges a line by itself. The checks here need the whole file, for example to see whether a
name is also used elsewhere.
"""

import json
import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice

import numpy as np

from ...model.errors import counted, excerpt, warn
from ...model.numbers.exact import MINUS_SIGNS
from ...model.numbers.rationals import Array
from ...model.patterns import any_number_of
from ..bulk.rows import ParsedRows
from .grammar import Statement, statement
from .names import INDICES, QUOTED, WRITTEN_BARE, in_quotes, is_plain_name, without_comment
from .shapes import is_symbol
from .sums import ParsedComparison

_MOST_WARNINGS = 5  # for one file; any further lines are only counted
_NUMBER = r"[0-9]+(?:\.[0-9]*)?"  # `7` or `7.5`
# An ASCII identifier with optional indices, such as `q[3]`.
_IDENTIFIER = f"[A-Za-z_][A-Za-z0-9_]*+{INDICES}"
_PATH = _IDENTIFIER + any_number_of(f"[./]{_IDENTIFIER}")  # `core/u1.q[3]`

# For speed, all the names are joined into one text, with a name on each line. The next
# patterns search that text for the few names that need a closer look.
#
# A keyword, or a name that is not identifiers joined by `.` or `/`: `2x`, but not `core/u1.q[3]`.
_UNUSUAL = re.compile(rf"\n(?:(?!{_PATH}\n)|(?=(?i:values|unknowns)\n))([^\n]*)")
# A name that fishburn would write in quotes, such as `t(a)`.
_NOT_AS_WE_WRITE = re.compile(rf"\n(?!{WRITTEN_BARE}\n)([^\n]*)")
# The end of a name that may be a word: it is longer than one character and does not end in a digit
# or a bracket. `check` matches, and `x` and `t1` do not.
_WORD = re.compile(r"[^0-9\])\n]\n(?<=[^\n]{2}\n)")
# In a table any text is a name, but these look like a comment (`// a`), a spreadsheet's error
# (`#REF!`), a blank (`N/A`) or a sum (`a+2`).
_ODD_CELL = re.compile(
    r"\n((?:[-+%;*,?']|//|#[A-Z])[^\n]*+|(?i:n/a|null|nan|none)|[^\n+]++\+ ?[0-9.]++)(?=\n)"
)
_ALL_NUMBERS = re.compile(any_number_of(rf"\n{_NUMBER}") + r"\n")
_ALL_WHOLE_NUMBERS = re.compile(r"[0-9\n]*")

# A name that is only a number, in a text that has one name on each line.
_NUMBER_AS_NAME = re.compile(rf"^{_NUMBER}$", re.MULTILINE)
# A number that is not a part of a name. In `7 + x1`, it matches the 7 but not the 1.
_BARE_NUMBER = re.compile(rf"(?<![\w./\[(]){_NUMBER}(?![\w./\])])")
# The first letter of a word, such as the b in `b <= 7`, but not the e in `1e3`.
_START_OF_WORD = re.compile(r"(?<![\w.])[^\W\d]")

# A name with no second letter: `t`, `t1` or `t[3]`.
_LETTER_WITH_INDEX = re.compile(r".[\W\d_]*")

# A minus sign inside a word and before a letter, as in `check-in`.
_HYPHEN = re.compile(rf"[-{MINUS_SIGNS}](?<=\w.)(?=[^\W\d])")
# A # that may not be meant to start a comment: in `job#1`, or in `#REF!` at the start of a line.
_ODD_COMMENT = re.compile(r"#(?:(?<=[^\W\d]#)|(?<=\w#)[0-9]|(?<![^\n]#)(?:N/A|[A-Z][A-Z/0]+[!?]))")


class LineWarnings:
    """Collects at most one warning for each line of a file. `report` issues the first few."""

    def __init__(self, text: str, decimal_comma: bool) -> None:
        self._text, self._decimal_comma = text, decimal_comma
        self._lines: list[str] = []  # The text is split only when a line is needed.
        self._found: dict[int, str] = {}  # the warning for each line number

    def add(self, line: int, what_happened: str) -> None:
        """Record a warning such as "was read as a comment", unless the line already has one."""
        self._found.setdefault(line, what_happened)

    def add_reading(self, line: int, advice: str, parsed: Statement | None = None) -> None:
        """Record a warning that shows how a line was read, followed by the advice.

        `parsed` is the line's statement. If it is not given, the line is parsed again.
        """
        if line not in self._found and len(self._found) < 1000:
            parsed = parsed or statement(self._line(line), self._decimal_comma)
            reading = (
                f"as {excerpt(str(parsed), 100)}"
                if isinstance(parsed, ParsedComparison)
                else "as a set"
            )
            self.add(line, f"was read {reading}; {advice}")
        self.add(line, "")  # After the first thousand warnings, a line is only counted.

    def check_names(
        self, rows: ParsedRows, declared: Mapping[str, int], listed: Mapping[str, int], ours: bool
    ) -> None:
        """Warn of each name in a `.dc` file that may have been meant as something else.

        `declared` maps each name that has a set or a bound to the first line that gives it one.
        `listed` has the names under `unknowns:`. `ours` says that fishburn wrote the file, so a
        name such as `7` is meant as a name even without quotes.
        """
        for name in self._odd_names([*rows.names, *declared], listed, ours):
            advice = f"{in_quotes(name)} is taken as the name of an unknown; if that is meant, "
            self.add_reading(
                _first_line(name, rows, declared), advice + "write it in double quotes"
            )
        for line in self._hyphenated(rows, {*declared, *listed}):
            advice = "quote a name that has a hyphen, or put spaces around a minus sign"
            self.add_reading(line, advice)
        if not ours:
            self._check_missing_quotes([*rows.names, *declared, *listed])
        self._check_comments()

    def check_bounds(self, lines: Array, names: Iterable[str]) -> None:
        """Warn of each bound with a number that is also the name of an unknown.

        If there is an unknown named 7, then `7 + 1 <= b` may be meant as a constraint on it, but is
        read as `b >= 8`. Only lines whose unknown is a word without quotes are suspect: `"3" <= 7`
        and `3 <= 7` are ordinary bounds on a numbered unknown. `lines` are the lines of the bounds.
        """
        if not len(lines):
            return
        numeric_names = set(_NUMBER_AS_NAME.findall("\n".join(names)))
        if not numeric_names:
            return
        for line in np.unique(lines).tolist():
            text = without_comment(self._line(line))
            twins = [word for word in _BARE_NUMBER.findall(text) if word in numeric_names]
            if twins and '"' not in text and _START_OF_WORD.search(text):
                self.add_reading(line, f"for the unknown {in_quotes(twins[0])}, use double quotes")

    def _check_missing_quotes(self, names: list[str]) -> None:
        """Warn where a name with a hyphen, such as `"T-1"`, also occurs without its quotes."""
        for name in [x for x in names if "-" in x[1:-1] and x[0].isalpha()][:20]:
            bare = re.compile(rf'{re.escape(name)}(?<![\w"-]{re.escape(name)})(?![\w"])')
            for line in self._lines_with(bare):
                if bare.search(self._outside_quotes(line)):
                    self.add_reading(line, f"the unknown {in_quotes(name)} needs its quotes")

    def _check_comments(self) -> None:
        """Warn where a # starts a comment that the writer may not have meant as one."""
        for line in self._lines_with(_ODD_COMMENT):
            text = self._line(line).strip()
            if _ODD_COMMENT.match(text, len(kept := without_comment(text))):
                as_what = excerpt(kept) if kept else "a comment"
                self.add(line, f"was read as {as_what}, since # starts a comment outside quotes")

    def check_cells(self, rows: ParsedRows) -> None:
        """Warn of the names in a table that look like a comment, a blank, a sum or a number."""
        joined = "\n" + "\n".join(rows.names) + "\n"
        odd = _ODD_CELL.findall(joined)[:_MOST_WARNINGS]
        # Whole numbers are ordinary names for the nodes of a graph. Beside other names, a number
        # may be meant as a constant, or be the `1.0` that a spreadsheet has made of `1`.
        if not _ALL_WHOLE_NUMBERS.fullmatch(joined):
            numbers = _NUMBER_AS_NAME.findall(joined)
            odd += sorted(numbers, key=str.isdigit)[:1]
        for name in filter(rows.names.__contains__, odd):
            what = f"was read with {in_quotes(name)} as the name of an unknown"
            self.add(_first_line(name, rows, {}), what)

    def check_case(
        self, rows: ParsedRows, declared: Mapping[str, int], listed: Mapping[str, int]
    ) -> None:
        """Warn of names that differ only in case, unless both are listed under `unknowns:`.

        Single letters such as `t1` and `T1` may well be two unknowns, if both are in constraints.
        """
        names = [*rows.names, *declared]
        if (joined := "".join(names)) == joined.lower():
            return
        first_spelling: dict[str, str] = {}
        twins = [(first_spelling.setdefault(name.lower(), name), name) for name in names]
        twins = [(twin, name) for twin, name in twins if twin != name]
        constrained = set(rows.names if twins else ())
        suspects = (
            (twin, name)
            for twin, name in twins
            if not (twin in listed and name in listed)
            and not (name in constrained and _LETTER_WITH_INDEX.fullmatch(name))
        )
        for twin, name in islice(suspects, _MOST_WARNINGS):
            unused = "" if name in constrained else "is in no constraint and "
            self.add(
                _first_line(name, rows, declared),
                f"names the unknown {in_quotes(name)}, which {unused}is not {in_quotes(twin)}; "
                "if both are meant, list them under 'unknowns:'",
            )

    def report(self) -> None:
        """Issue the warnings of the first few lines, and one more that counts the other lines."""
        shown = sorted(line for line, text in self._found.items() if text)[:_MOST_WARNINGS]
        for line in shown:
            warn(f"line {line}, {excerpt(self._line(line).strip())}, {self._found[line]}")
        if more := len(self._found) - len(shown):
            warn(f"{counted(more, 'more line')} may not have been read as meant")

    def _odd_names(self, names: list[str], listed: Mapping[str, int], ours: bool) -> list[str]:
        """Return up to 100 names that are not plain, not under `unknowns:`, and never in quotes."""
        joined = "\n" + "\n".join(names) + "\n"
        if _ALL_NUMBERS.fullmatch(joined):  # as the nodes of a graph are
            return []
        suspects = dict.fromkeys((_NOT_AS_WE_WRITE if ours else _UNUSUAL).findall(joined))
        odd = [x for x in suspects if x and x not in listed and not is_plain_name(x)]
        quoted = {word[1:-1] for word in re.findall(QUOTED, self._text)} if odd else set()
        # A name that holds a newline is two lines of `joined`, and those halves are not names.
        known = set(names) if odd else set()
        return [x for x in odd if x in known and quoted.isdisjoint((x, json.dumps(x)[1:-1]))][:100]

    def _hyphenated(self, rows: ParsedRows, known: set[str]) -> Iterator[int]:
        """Yield the numbers of the lines like `check-in <= 5`, where a minus sign may be a hyphen.

        Such a line is surely a difference only if both names are symbols (see `is_symbol`), or if
        both are also used in another way. A name is so used if it is in `known`, or if it occurs on
        both the left and the right side of constraints.
        """
        if not _WORD.search("\n".join(rows.names) + "\n") or not _HYPHEN.search(self._text):
            return
        first, second = (np.bincount(side, minlength=len(rows.names)) > 0 for side in rows.pairs.T)
        symbol = np.fromiter(map(is_symbol, rows.names), np.bool_)
        known_too = (first & second) | np.fromiter(map(known.__contains__, rows.names), np.bool_)
        sure = symbol[rows.pairs].all(axis=1) | known_too[rows.pairs].all(axis=1)
        for line in np.unique(rows.lines[~sure]).tolist():
            if _HYPHEN.search(self._outside_quotes(line)):
                yield line

    def _lines_with(self, pattern: re.Pattern[str]) -> Iterator[int]:
        """Yield the line number of each of the first hundred matches in the text."""
        line, seen = 1, 0
        for match in islice(pattern.finditer(self._text), 100):
            line += self._text.count("\n", seen, match.start())
            seen = match.start()
            yield line

    def _outside_quotes(self, line: int) -> str:
        """Return a line's text without its comment and its quoted names."""
        return re.sub(QUOTED, " ", without_comment(self._line(line)))

    def _line(self, number: int) -> str:
        self._lines = self._lines or self._text.split("\n")
        return self._lines[number - 1]


def _first_line(name: str, rows: ParsedRows, declared: Mapping[str, int]) -> int:
    """Return the line of the first row with this name, or else the line that declares the name."""
    lines: Array = rows.lines[:0]
    if name in rows.names:
        lines = rows.lines[(rows.pairs == rows.names.index(name)).any(axis=1)]
    return int(lines[0]) if len(lines) else declared[name]
