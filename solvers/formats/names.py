"""Names in text files. A name that could be misread is written as a JSON string."""

import json
import re
from collections import Counter
from collections.abc import Hashable, Sequence

from ..model.errors import InputError, excerpt
from ..model.numbers import MINUS_SIGNS

QUOTED = r'"(?:[^"\\]|\\.)*+"'

_LETTER = rf'[^\s\-+<>=≤≥⩽⩾≦≧≠∈#,;{{}}"|*!()\[\]{MINUS_SIGNS}]'
NAME = rf'(?:{QUOTED}|{_LETTER}(?:{_LETTER}|\([^()\s#"]*+\)|\[[^\[\]\s#"]*+\])*+)'
_PLAIN = re.compile(r"\w[\w.$/]*(?:\[[0-9]+\])*")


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
