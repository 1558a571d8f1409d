"""Comment rows and titles of a table: statements as in `.dc`, or prose.

A row that is a statement about the table's own unknowns is applied. One that only resembles a
statement is left as prose, with a warning if it looks like data.
"""

import re

from ...model.errors import InputError, doubt, excerpt
from ...model.inputs.relations import EQUAL
from ...model.numbers.exact import MINUS_SIGNS
from ..io.decoding import on_line
from .declarations import Declarations
from .grammar import Comparison, OwnSet, SharedSet, Statement, Unknowns, statement
from .names import NAME

_STARTS_A_SET = rf"[{{\[(\s]*[-+{MINUS_SIGNS}]?\s*\.?[0-9]"
_ABOUT_A_NAME = re.compile(
    rf"({NAME})\s*(?:[-+{MINUS_SIGNS}]\s*{NAME}\s*)?(?:\sin\b|[∈≤≥≠<>=!]+){_STARTS_A_SET}", re.I
)


def read_comments(
    comments: list[tuple[int, str]], names: list[str], declarations: Declarations
) -> None:
    statements: list[tuple[int, str, Statement | None]] = []
    for line, text in comments:
        try:
            statements.append((line, text, statement(text, declarations.decimal_comma)))
        except InputError:
            statements.append((line, text, None))
    if not any(
        isinstance(said, Unknowns | OwnSet | Comparison) or _ABOUT_A_NAME.match(text)
        for _, text, said in statements
    ):
        names = []  # spares a large table the set of its names
    used = {*names, *(said.name for _, _, said in statements if _is_braced(said))}  # type: ignore
    known = used.union(*(said.names for _, _, said in statements if isinstance(said, Unknowns)))
    for line, text, said in statements:
        try:
            if said is not None and _applies(said, known):
                declarations.take(line, said)
            elif cause := _looks_like_data(text, said, known):
                doubt(cause, f"line {line}: {excerpt(text)} is read as a comment: {cause}")
        except InputError as error:
            raise on_line(line, text, error) from None
        if isinstance(said, Unknowns) and (new := [x for x in said.names if x not in used]):
            _doubt_prose(line, text, new)


def _is_braced(said: Statement | None) -> bool:
    """No prose looks like this, so it may bring an unknown that is in no row."""
    return isinstance(said, OwnSet) and said.text[:1] == "{" and _is_set(said.text)


def _is_set(text: str) -> bool:
    return bool(re.match(_STARTS_A_SET, text))


def _applies(said: Statement, known: set[str]) -> bool:
    if isinstance(said, SharedSet):
        return _is_set(said.text)
    if isinstance(said, OwnSet):
        return said.name in known and _is_set(said.text)
    return isinstance(said, Unknowns) or (said.y is None and said.x in known)


def _looks_like_data(text: str, said: Statement | None, known: set[str]) -> str | None:
    """Why a comment is not applied, unless it is plain prose or a note such as `seed = 3`."""
    if isinstance(said, Comparison) and said.y is not None:
        return "to apply it, write it as a row" if {said.x, said.y} & known else None
    if isinstance(said, Comparison):
        return "no row has that unknown" if said.limits[0][0] != EQUAL else None
    if (
        isinstance(said, OwnSet)
        and re.search(r"[0-9] ?(\.\.|[\]})])", said.text)
        and _is_set(said.text)
    ):
        return "no row has that unknown"
    subject = _ABOUT_A_NAME.match(text)
    if (subject and subject[1].strip('"') in known) or re.match(
        rf"values\b\W*{_STARTS_A_SET}", text, re.I
    ):
        return "it is not a statement that can be applied"
    return None


def _doubt_prose(line: int, text: str, new: list[str]) -> None:
    sentence = len(new) > 1 and not re.search(r'[,;"]', text) and any(map(str.isalpha, new))
    if sentence or not text.startswith("unknowns") or (len(new) == 1 and new[0].isdigit()):
        doubt(
            "prose",
            f"line {line}: {excerpt(text)} is read as a list, which adds the unknowns "
            f"{excerpt(', '.join(new))}; if it is prose, start it with another word",
        )
