"""Reading the built-in cells that Yosys writes into BLIF as `.subckt` or `.gate` lines."""

import re
from typing import NamedTuple

from ...model.errors import InputError

# In a name such as `$_DFFE_NP_`, the first N or P is the clock's edge: negative or positive.
# `$_FF_` has no clock pin, and is on the global clock.
_FLIP_FLOP = re.compile(r"\$_(?:(?:DFF(?:SR)?E?|SDFF(?:C?E)?|ALDFFE?)_([NP])[NP01]*|FF)_")
_LATCH = re.compile(r"\$_(DLATCH(SR)?|SR)_[NP01]+_")
_GATE = re.compile(r"\$_(BUF|NOT|N?AND|X?N?OR|ANDNOT|ORNOT|N?MUX(?:4|8|16)?|AOI[34]|OAI[34])_")


class Cell(NamedTuple):
    """A gate or a flip-flop.

    A flip-flop's `inputs` are the nets on its data, enable, set, reset and load pins, since a
    timing path ends at each of those. Its `clock` is None if it is on the global clock.
    """

    output: str
    inputs: list[str]
    gate: str | None = None  # the gate's type, or None for a flip-flop
    clock: str | None = None
    falling: bool = False


def is_built_in(kind: str) -> bool:
    return any(pattern.fullmatch(kind) for pattern in (_FLIP_FLOP, _LATCH, _GATE))


def cell(kind: str, connections: list[str]) -> Cell:
    """Return the built-in cell with these `PIN=net` words. Raise InputError if it is a latch."""
    pins = {pin: net for pin, _, net in (word.partition("=") for word in connections)}
    if len(pins) < len(connections) or not all(pins.values()):
        raise InputError("expected PIN=net, once for each pin")

    def take(pin: str) -> str:
        if pin not in pins:
            raise InputError(f"{kind} lacks its pin {pin}")
        return pins.pop(pin)

    if gate := _GATE.fullmatch(kind):
        return Cell(take("Y"), list(pins.values()), gate[1])
    if not (flip_flop := _FLIP_FLOP.fullmatch(kind)):
        raise InputError(f"{take('Q')} is a level-sensitive latch; only flip-flops are supported")
    output = take("Q")
    clock = take("C") if flip_flop[1] else None
    return Cell(output, [take("D"), *pins.values()], None, clock, flip_flop[1] == "N")
