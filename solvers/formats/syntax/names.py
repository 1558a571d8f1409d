"""Names in text files. A name that could be misread is written as a JSON string."""

import json
import re
import unicodedata
from collections import Counter
from collections.abc import Hashable, Sequence

from ...model.errors import InputError, excerpt, warn
from ...model.numbers.exact import MINUS_SIGNS

QUOTED = r'"(?:[^"\\]|\\.)*+"'

_LETTER = rf'[^\s\-+<>=≤≥⩽⩾≦≧≠∈#,;{{}}"|*!()\[\]{MINUS_SIGNS}]'
NAME = rf'(?:{QUOTED}|{_LETTER}(?:{_LETTER}|\([^()\s#"]*+\)|\[[^\[\]\s#"]*+\])*+)'
_PLAIN = re.compile(r"\w[\w.$/]*(?:\[[0-9]+\])*")
_UNCOMMENTED = re.compile(rf'(?:[^#"]++|{QUOTED}|")*+')


def without_comment(line: str) -> str:
    """A `#` starts a comment, except in a quoted name."""
    return (_UNCOMMENTED.match(line)[0] if "#" in line else line).strip()  # type: ignore[index]


def warn_of_twins(names: Sequence[str], ignoring_case: bool = False) -> None:
    """Names that look the same but are not stay apart, which is seldom what their author meant."""
    if ignoring_case or not "".join(names).isascii():
        seen: dict[str, str] = {}
        for name in names:
            look = unicodedata.normalize("NFKC", name.lower() if ignoring_case else name)
            if (twin := seen.setdefault(look, name)) != name:
                warn(f"{twin!a} and {name!a} look alike, and are taken as two names")
                return


def quote(name: str) -> str:
    return name if _PLAIN.fullmatch(name) else json.dumps(name)


def unquote(word: str) -> str:
    if not word.startswith('"'):
        return word
    try:
        return json.loads(word, strict=False)
    except ValueError:
        raise InputError(f"the quoted name {excerpt(word)} has a bad escape") from None


def as_text(names: Sequence[Hashable]) -> list[str]:
    """Files hold every name as text, which must keep them apart."""
    texts = [str(name) for name in names]
    if not isinstance(names, range) and len(set(texts)) < len(texts):
        twice = Counter(texts).most_common(1)[0][0]
        raise InputError(f"two unknowns would both be written as {excerpt(twice)}")
    return texts
