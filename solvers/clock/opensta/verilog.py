"""Finding the modules and instances in the text of a gate-level netlist."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import cached_property

from ...formats.io.decoding import read_bytes

NAME = r"\\\S++|[A-Za-z_][\w$]*+"  # an escaped name runs from its backslash to the next space

# Text that could be mistaken for code: escaped names, comments, attributes, strings and directives.
_NO_CODE = re.compile(
    r'\\\S+|//[^\n]*|/\*.*?\*/|\(\*(?!\)).*?\*\)|"(?:\\.|[^"\\\n])*"|`[^\n]*', re.DOTALL
)
# Matches `module NAME`, with the name as group 1, or `endmodule`.
_KEYWORD = re.compile(
    rf"module(?<![\w$\\]module)\s+({NAME})|endmodule(?<![\w$\\]endmodule)(?![\w$])"
)
_CONDITION = re.compile(r"`(ifdef|ifndef|elsif|else)\b[ \t]*([\w$]*)")
_PARAMETERS = r"#\s*(?:[0-9.]+|\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*\))"
# Matches `CELL #(PARAMETERS) NAME (PINS)`, starting at the semicolon of the statement before it.
_INSTANCE = re.compile(
    rf";\s*(?P<cell>{NAME})\s*(?:{_PARAMETERS})?\s*(?P<name>{NAME})\s*\((?P<pins>[^;]*)\)\s*(?=;)"
)


class Verilog:
    """The text of some Verilog files, with an index of their modules and instances.

    Attributes:
        text: The files' text, joined in order.
        code: A copy of `text` in which comments, attributes, strings and directives are blanked,
            and escaped names are filled with underscores. Patterns are matched in `code`, so that
            none of those can mislead them. Positions in `code` and in `text` are the same.
        modules: For each module's name, the match of `module NAME` and the position of its
            `endmodule`.
    """

    def __init__(self, paths: Sequence[str]) -> None:
        self.text = "\n".join(text_of(path) for path in paths)
        self.code = _NO_CODE.sub(_blanked, self.text)
        self.modules: dict[str, tuple[re.Match[str], int]] = {}
        opened = None
        for keyword in _KEYWORD.finditer(self.code):
            if keyword[1]:
                opened = keyword
                self.modules[self.name(opened, 1)] = opened, len(self.code)
            elif opened is not None:
                self.modules[self.name(opened, 1)] = opened, keyword.start()
        self._instances: dict[str, dict[str, re.Match[str]]] = {}

    def name(self, match: re.Match[str], group: int | str) -> str:
        """Return the name in `text` at the span of a group in `code`, without its escape."""
        return self.text[slice(*match.span(group))].removeprefix("\\")

    def instances(self, module: str) -> dict[str, re.Match[str]]:
        """Return a module's instances by name. Each match has the groups cell, name and pins."""
        if module not in self._instances:
            opened, end = self.modules[module]
            found = _INSTANCE.finditer(self.code, opened.end(), end)
            self._instances[module] = {self.name(each, "name"): each for each in found}
        return self._instances[module]

    @cached_property
    def uses(self) -> Counter[str]:
        """How often each cell or module is instantiated in the text."""
        every = (each for module in self.modules for each in self.instances(module).values())
        return Counter(self.name(each, "cell") for each in every)


def conditions_in(path: str) -> list[tuple[int, str, str]]:
    """Return (line number, directive, macro) for each `ifdef, `ifndef, `elsif and `else."""
    text = text_of(path)
    if "`if" not in text:
        return []
    found, line, counted_to = [], 1, 0
    directives = (piece for piece in _NO_CODE.finditer(text) if piece[0].startswith("`"))
    for piece in directives:
        for directive, macro in _CONDITION.findall(piece[0]):
            line += text.count("\n", counted_to, piece.start())
            counted_to = piece.start()
            found.append((line, directive, macro))
    return found


def from_opensta(name: str) -> str:
    """Return one of OpenSTA's names without the backslashes that escape its characters."""
    return re.sub(r"\\(.)", r"\1", name)


def for_opensta(module: str) -> str:
    """Return a module's name as OpenSTA spells it, which escapes brackets and both slashes."""
    return re.sub(r"[][/\\]", r"\\\g<0>", module)


def identifier(name: str) -> str:
    """Return a name as a Verilog identifier, escaped if necessary."""
    return name if re.fullmatch(r"[A-Za-z_][\w$]*", name, re.ASCII) else f"\\{name} "


def text_of(path: str) -> str:
    """Return the text of a design's file, which may be gzipped or start with a byte-order mark."""
    data = read_bytes(path, in_lines=False)
    if data.startswith(b"\xff\xfe"):
        return data.decode("utf-16", "replace")
    return data.decode("utf-8-sig", "surrogateescape")


def _blanked(match: re.Match[str]) -> str:
    """Return a harmless replacement of the same length for a match of `_NO_CODE`."""
    size = match.end() - match.start()
    return "\\".ljust(size, "_") if match[0].startswith("\\") else " " * size
