"""Reads a table's comment rows and the titles above its header, which may be statements or prose.

A comment is applied if it is a `.dc` statement that declares unknowns or sets, or that bounds an
unknown of the table. Any other comment is ignored, with a warning if it compares something.
"""

import re

from ...model.errors import InputError
from ...model.numbers.exact import MINUS_SIGNS
from ..io.decoding import on_line
from .declarations import Declarations
from .grammar import OwnSet, SharedSet, Statement, Unknowns, statement
from .sums import ParsedComparison

# The start of a set, which is a number after any brackets: `{0`, `[-1` or `.5`.
_STARTS_A_SET = re.compile(rf"[{{\[(\s]*[-+{MINUS_SIGNS}]?\s*\.?[0-9]")
# The sign of an inequality or of a set: `<`, `0..9`, `in {`, or `values 0` at the start.
_COMPARES = re.compile(
    r"[<>≤≥≠∈]|[0-9] ?\.\. ?-?[0-9]|\bin\s*[{\[(]|^values\W*[0-9]", re.IGNORECASE
)
# The table's own meaning, which a title may well repeat.
_MEANING = re.compile(r"\bx ?- ?y ?(?:<=|≤) ?bound")


def read_comments(
    comments: list[tuple[int, str]], names: list[str], declarations: Declarations, ours: bool
) -> None:
    """Apply the comments that are statements, and record warnings for any that may be misread.

    Each comment is (line number, text without the `#`). `names` are the names in the table's rows,
    and `ours` says that fishburn wrote the file.
    """
    statements = [_statement_if_any(text, declarations.decimal_comma) for _, text in comments]
    if ours and not any(isinstance(parsed, OwnSet | ParsedComparison) for parsed in statements):
        names = []  # No statement needs the names, so avoid building a large set of them.
    known = set(names if comments else ())
    for parsed in statements:
        if isinstance(parsed, Unknowns):
            known.update(parsed.names)
        elif (
            isinstance(parsed, OwnSet)
            and parsed.text[:1] == "{"
            and _STARTS_A_SET.match(parsed.text)
        ):
            known.add(parsed.name)  # Prose never looks like `x in {0`, so x may be a new unknown.
    for (line, text), parsed in zip(comments, statements, strict=True):
        if parsed is None or not _applies(parsed, known):
            if _compares(text, parsed, known):
                declarations.warnings.add(line, f"was read as a comment; {_advice(parsed)}")
            continue
        try:
            declarations.take(line, parsed)
        except InputError as error:
            raise on_line(line, text, error) from None
        if isinstance(parsed, ParsedComparison) and (parsed.advice or not ours):
            advice = "delete the row if it is only a note, or was meant to be switched off"
            declarations.warnings.add_reading(line, parsed.advice or advice, parsed)


def _statement_if_any(text: str, decimal_comma: bool) -> Statement | None:
    try:
        return statement(text, decimal_comma)
    except InputError:
        return None


def _applies(parsed: Statement, known: set[str]) -> bool:
    """Return whether a comment that parses as a statement is to be applied, and is not prose.

    `known` holds the names of the unknowns. A constraint on two unknowns is never applied.
    """
    if isinstance(parsed, SharedSet):
        return bool(_STARTS_A_SET.match(parsed.text))
    if isinstance(parsed, OwnSet):
        return parsed.name in known and bool(_STARTS_A_SET.match(parsed.text))
    return isinstance(parsed, Unknowns) or (parsed.y is None and parsed.x in known)


def _compares(text: str, parsed: Statement | None, known: set[str]) -> bool:
    """Return whether a comment has an inequality or a set, or says what an unknown equals."""
    subject = parsed.x if isinstance(parsed, ParsedComparison) else text.partition("=")[0].strip()
    return ("=" in text and subject in known) or bool(_COMPARES.search(_MEANING.sub("", text)))


def _advice(parsed: Statement | None) -> str:
    """Return advice for a comment that compares something, but was not applied."""
    if isinstance(parsed, ParsedComparison) and parsed.y is not None:
        return "to apply it, write it as a row, or quote a name that has a hyphen"
    if isinstance(parsed, ParsedComparison | OwnSet):
        return "no row has that unknown, or its name needs double quotes"
    return "to apply it, write it as in a .dc file, with quotes around a name with spaces or signs"
