"""Reading from a Liberty library the few attributes that OpenSTA does not let a script ask for.

A library is a tree of groups, such as `cell (buf) { pin (X) { max_fanout : 4; } }`. Most of a large
library is tables that we never need, so a group's body is parsed only when it is asked for.
"""

import re
from collections.abc import Iterator
from pathlib import Path

from .process import OpenSta
from .verilog import text_of

_COMMENT = r"/\*.*?\*/"
_STRING = r'"[^"\\]*(?:\\.[^"\\]*)*"'
_CONTINUATION = re.compile(r"\\\r?\n")
_WORD = r'(?:[^\s"\\/(),:;=]|/(?!\*)|:(?=[0-9]+[]>]))+'  # only a range such as D[3:0] has a colon
# Matches up to the next brace that is in no comment or string. Group 1 is that brace.
_UP_TO_BRACE = re.compile(rf'(?:[^{{}}"/]+|{_STRING}|{_COMMENT}|["/])*([{{}}]?)', re.DOTALL)
# Group 1 is a string, a word or a mark. It is empty for a comment.
_TOKEN = re.compile(rf"{_COMMENT}|({_STRING}|{_WORD}|[():=])", re.DOTALL)


class Group:
    """The contents of a group, or of a whole file.

    Attributes:
        attributes: Each attribute's values. Of two attributes with one name, the later counts.
    """

    def __init__(self, text: str, folder: str) -> None:
        """Parse `text`. The paths in its `include_file` statements start from `folder`."""
        self.attributes: dict[str, list[str]] = {}
        self._folder = folder
        self._groups: list[tuple[str, list[str], str]] = []  # the kind, the names and the body
        self._read(text)

    def groups(self, *kinds: str, named: str | None = None) -> Iterator["Group"]:
        """Yield the groups of these kinds that lie directly inside, or only those of one name."""
        for kind, names, body in self._groups:
            if kind in kinds and (named is None or named in names):
                yield Group(body, self._folder)

    def pins(self, named: str | None = None) -> Iterator["Group"]:
        """Yield a cell's pins, each followed by any bus or bundle whose attributes it inherits."""
        yield from self.groups("pin", named=named)
        for outer in self.groups("bus", "bundle"):
            members = list(outer.groups("pin", named=named))
            if members or named is None or named in outer.attributes.get("members", []):
                yield from [*members, outer]

    def _read(self, text: str) -> None:
        for head, body in _outermost_groups(text):
            statements = list(_statements(head))
            if body is not None and statements:
                kind, names = statements.pop()
                self._groups.append((kind, names, body))
            for name, values in statements:
                if name == "include_file":
                    self._read(text_of(str(Path(self._folder, *values))))
                else:
                    self.attributes[name] = values


def libraries_in(sta: OpenSta) -> Iterator[Group]:
    """Yield each library that an OpenSTA has read."""
    for path, folder in sta.ask("fishburn::library_files"):
        yield from Group(text_of(path), folder).groups("library")


def _outermost_groups(text: str) -> Iterator[tuple[str, str | None]]:
    """Yield the text before each outermost pair of braces, and the text between them.

    The text after the last pair comes with None.
    """
    depth = start = 0
    head = ""
    for piece in _UP_TO_BRACE.finditer(text):
        if piece[1] == "{":
            if depth == 0:
                head, start = text[start : piece.start(1)], piece.end()
            depth += 1
        elif piece[1] == "}":
            depth -= 1
            if depth == 0:
                yield head, text[start : piece.start(1)]
                start = piece.end()
    yield text[start:], None


def _statements(text: str) -> Iterator[tuple[str, list[str]]]:
    """Yield the name and the values of each `name : value`, `name = value` and `name (values)`."""
    tokens = [token for token in _TOKEN.findall(text) if token]
    words = [_CONTINUATION.sub("", token).strip('"') for token in tokens]
    for i in range(1, len(tokens) - 1):
        if tokens[i] in (":", "="):
            yield words[i - 1], [words[i + 1]]
        elif tokens[i] == "(":
            yield words[i - 1], words[i + 1 : tokens.index(")", i)]
