"""Flat BLIF netlists on one clock edge."""

import re

from ...formats.text.decoding import on_line, statements
from ...model.errors import InputError, warn
from .netlist import WIRE, Gate, Netlist

# Directives that do not change the paths. Delays come from the options, not from the file.
_PASSED_OVER = re.compile(
    r"\.(attr|param|cname|code|clock|clock_event|cycle|area|delay|wire|wire_load_slope"
    r"|latch_order|(default_)?(max_)?(input|output)_(arrival|required|drive|load)"
    r"|and_gate_delay)"
)
# A state table only repeats what the logic beside it does.
_STATE_TABLE = re.compile(
    r"^\.start_kiss\b(?:(?!\.start_kiss).)*?^\.end_kiss\b", re.I | re.M | re.S
)
_REFUSED = {
    ".subckt": "hierarchy is not supported: flatten the design to .names and .latch",
    ".search": "hierarchy is not supported: flatten the design to .names and .latch",
    ".gate": "library cells are not supported: export a timing table, or unmap the design",
    ".mlatch": "library cells are not supported: export a timing table, or unmap the design",
}
_LATCH_TYPES = {"ah": "level-sensitive", "al": "level-sensitive", "as": "asynchronous"}


def parse(text: str, name: str = "the file") -> Netlist:
    text = _STATE_TABLE.sub(lambda table: "\n" * table[0].count("\n"), text)
    lines = [(number, line.split()) for number, line in statements(text)]
    for number, words in lines:
        if words[0].lower() in _REFUSED:
            raise on_line(number, " ".join(words), _REFUSED[words[0].lower()])
    reader = _Reader()
    for number, words in lines:
        try:
            reader.statement(number, words[0].lower(), words[1:])
        except InputError as error:
            raise on_line(number, " ".join(words), error) from None
    if len(reader.clocks) > 1:
        listed = ", ".join(f"{clock} (line {line})" for clock, line in reader.clocks.items())
        raise InputError(f"has {len(reader.clocks)} clocks, and only one is supported: {listed}")
    if lines and not reader.ended:
        warn(f"{name}: there is no .end, so the file may be cut short")
    return reader.netlist


class _Reader:
    def __init__(self) -> None:
        self.netlist = Netlist()
        self.clocks: dict[str, int] = {}
        self.ended = self._in_cover = self._in_dont_cares = False

    def statement(self, number: int, word: str, rest: list[str]) -> None:
        if not word.startswith("."):
            if not (self._in_cover and re.fullmatch("[-01]+", "".join([word, *rest]))):
                raise InputError("expected a directive, or a row of a .names table")
            return
        self._in_cover = word == ".names"
        if word == ".model" and self.netlist.driven_at:
            self.ended = True
        if word in (".end", ".exdc"):
            self.ended, self._in_dont_cares = True, word == ".exdc"
        elif self.ended:  # only declarations of black boxes may follow
            if word in (".names", ".latch") and not self._in_dont_cares:
                raise InputError("hierarchy is not supported: this is in a second model")
        elif word == ".inputs":
            for net in rest:
                self.netlist.add_input(net, number)
        elif word == ".outputs":
            self.netlist.outputs += rest
        elif word == ".names" and rest:
            self.netlist.add_gate(rest[-1], Gate("LUT", rest[:-1]), number)
        elif word in (".conn", ".barbuf") and len(rest) == 2:
            self.netlist.add_gate(rest[1], Gate(WIRE, rest[:1]), number)
        elif word == ".latch":
            self._latch(number, rest)
        elif word != ".model" and not _PASSED_OVER.fullmatch(word):
            raise InputError("this directive is not known, or lacks its nets")

    def _latch(self, number: int, words: list[str]) -> None:
        kind = words[2].lower() if len(words) > 3 else "re"
        if kind in _LATCH_TYPES:
            raise InputError(
                f"{words[1]} is a {_LATCH_TYPES[kind]} latch; only flip-flops are supported"
            )
        bad_start = len(words) % 2 and words[-1] not in ("0", "1", "2", "3")
        if not 2 <= len(words) <= 5 or kind not in ("re", "fe") or bad_start:
            raise InputError("expected '.latch input output [re|fe clock] [initial value]'")
        if len(words) > 3 and words[3].upper() != "NIL":
            self.clocks.setdefault(words[3] + " falling" * (kind == "fe"), number)
        self.netlist.add_register(words[1], words[0], number)
