"""Reads and writes names in text files. A name that could be misread is a JSON string there."""

import json
import re
import unicodedata
from collections import Counter
from collections.abc import Hashable, Sequence

from ...model.errors import InputError, excerpt, warn
from ...model.numbers.exact import MINUS_SIGNS
from ...model.patterns import any_number_of

# A name in double quotes, with backslash escapes: `"a-b"`.
QUOTED = '"' + any_number_of(r'[^"\\]|\\.') + '"'

# A character of a name without quotes: anything but white space and the grammar's own signs.
_LETTER = rf'[^\s\-+<>=≤≥⩽⩾≦≧≠∈#,;{{}}"|*!()\[\]{MINUS_SIGNS}]'
_BRACKETS = r'\([^()\s#"]*+\)|\[[^\[\]\s#"]*+\]'  # `(a,b)` or `[3]`
# Any name that can be read: `x`, `q[3]`, `t(a,b)`, `7` or `"a-b"`.
NAME = f"(?:{QUOTED}|{_LETTER}{any_number_of(f'{_LETTER}|{_BRACKETS}')})"
INDICES = any_number_of(r"\[[0-9]++\]")  # `[3][0]`, or nothing
# The names that fishburn writes without quotes: `x`, `7` or `core/u1.q[3]`.
WRITTEN_BARE = rf"\w[\w.$/]*+{INDICES}"
_WRITTEN_BARE = re.compile(WRITTEN_BARE)
_PLAIN_START = r"(?:[$./]?[^\W\d]|[0-9]+(?:st|nd|rd|th)(?![a-z]))"  # `a`, `$a` or `1st`
_PLAIN_REST = any_number_of(r"[\w.$]|/(?![0-9.]+$)")  # It stops at a divisor, such as `/2`.
_PLAIN_BRACKETS = any_number_of(r"(?:\[[\w,.:]+\]|\([\w,.]+\))[\w.$/]*+")  # `[3].q` or `(a,b)`
# A name that cannot be arithmetic: `start`, `1st`, `t(a)` or `x'`, but not `2x` or `x/2`. The group
# is the text before any brackets.
_PLAIN_NAME = re.compile(f"({_PLAIN_START}{_PLAIN_REST}){_PLAIN_BRACKETS}'*")
# The start of a call such as `abs(x)`, or a keyword of the grammar.
_FUNCTION_OR_KEYWORD = re.compile(
    r"(?:abs|min|max|sum|floor|ceil|round|sqrt|exp|log|mod)\(|(?i:values|unknowns)$"
)
# A line up to its first `#` outside quotes: `"a#1" <= 3 ` in `"a#1" <= 3 # note`.
_UNCOMMENTED = re.compile(any_number_of(f'[^#"]++|{QUOTED}|"'))


def without_comment(line: str) -> str:
    """Return a line stripped and without its comment. A `#` in a quoted name starts no comment."""
    return (_UNCOMMENTED.match(line)[0] if "#" in line else line).strip()  # type: ignore[index]


def warn_of_lookalikes(names: Sequence[str], ignoring_case: bool = False) -> None:
    """Warn of the first two names that look alike but differ, such as two encodings of `é`.

    Such names stay separate, which is seldom what their author meant.
    """
    if ignoring_case or not "".join(names).isascii():
        seen: dict[str, str] = {}
        for name in names:
            normalized = unicodedata.normalize("NFKC", name.lower() if ignoring_case else name)
            if (twin := seen.setdefault(normalized, name)) != name:
                warn(f"{twin!a} and {name!a} look alike, and are taken as two names")
                return


def quote(name: str) -> str:
    """Return a name as fishburn writes it: bare if it is simple, or else as a JSON string."""
    return name if _WRITTEN_BARE.fullmatch(name) else json.dumps(name)


def in_quotes(name: str) -> str:
    """Quote a name for a person, keeping non-ASCII characters if the name is printable."""
    return json.dumps(name, ensure_ascii=not name.isprintable())


def as_typed(name: str) -> str:
    """Write a name as a person would in a file, with quotes only if it needs them."""
    return name if _WRITTEN_BARE.fullmatch(name) else in_quotes(name)


def is_plain_name(name: str) -> bool:
    """Return whether a word without quotes can only be meant as a name.

    `q`, `core/u1.q[3]`, `t(a)` and `1st` are plain. `10`, `2x`, `$5`, `x/2` and `abs(x)` are not,
    since they may be meant as arithmetic.
    """
    if not (match := _PLAIN_NAME.fullmatch(name)) or _FUNCTION_OR_KEYWORD.match(name):
        return False
    if name.endswith("."):  # the full stop of a sentence
        return False
    # Outside ASCII, `\w` also matches signs such as ½ and ², which an identifier cannot hold.
    return name.isascii() or re.sub(r"^[0-9]|[./$]", "_", match[1]).isidentifier()


def unquote(word: str) -> str:
    """Return the content of a quoted name, or the word itself if it has no quotes."""
    if not word.startswith('"'):
        return word
    try:
        return json.loads(word, strict=False)
    except ValueError:
        raise InputError(f"the quoted name {excerpt(word)} has a bad escape") from None


def as_text(names: Sequence[Hashable]) -> list[str]:
    """Return the names as strings. Raise InputError if two become equal, as `1` and `"1"` do."""
    texts = [str(name) for name in names]
    if not isinstance(names, range) and len(set(texts)) < len(texts):
        twice = Counter(texts).most_common(1)[0][0]
        raise InputError(f"two unknowns would both be written as {excerpt(twice)}")
    return texts
