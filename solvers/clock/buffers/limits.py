"""The limits on slew, capacitance and fanout, of which an edit may add or worsen no violation.

Each version of OpenSTA leaves some violations out of its reports, and early ones check only slews.
So the clock nets that an edit can change are also compared here with their limits.
"""

import math
import re
from functools import cache

from ...formats.io.decoding import read_bytes
from ...model.errors import counted, listed
from ..opensta.process import OpenSta

KINDS = ("slew", "capacitance", "fanout")
_NOISE = 1e-4  # a violation may grow by this share of its limit, which is only rounding
_FARADS = {b"ff": 1e-15, b"pf": 1e-12}
_UNIT = re.compile(rb'capacitive_load_unit\s*\(\s*([0-9.]+)\s*,\s*"?([fp]f)', re.IGNORECASE)

Excesses = dict[tuple[str, str], float]  # by kind and pin, the pin's figure divided by its limit


class ElectricalLimits:
    """The violations of the design that `sta` has loaded, which is the one without an edit."""

    def __init__(self, sta: OpenSta, clock: str, load_pins: list[str]) -> None:
        self._clock = clock
        self._stated = sta.ask("fishburn::limits_in_constraints")
        self._libraries = [path for (path,) in sta.ask("fishburn::library_files")]
        self._limit = cache(self._limit_of)
        self._text = cache(lambda path: read_bytes(path, in_lines=False))
        self._unchecked: list[str] = []
        self._before = self._excesses(sta, load_pins)

    def worsened(self, edited: OpenSta, load_pins: list[str]) -> set[str]:
        """Return the pins at which an edited design has a new or a worse violation."""
        after = self._excesses(edited, load_pins)
        return {key[1] for key in after if after[key] > self._before.get(key, 1) + _NOISE}

    def notes(self) -> list[str]:
        """Return a note on the violations that the design already had, if it had any."""
        if not self._before:
            return []
        kinds = [kind for kind in KINDS if any(key[0] == kind for key in self._before)]
        note = (
            f"The original design has {counted(len(self._before), 'violation')} of its limits on "
            f"{listed(kinds)}. No edit may worsen them, and the slacks do not cover them."
        )
        if self._unchecked:
            note += f" This OpenSTA cannot count those of {listed(self._unchecked)} on other nets."
        return [note]

    def _excesses(self, sta: OpenSta, load_pins: list[str]) -> Excesses:
        reports = {kind: sta.ask("fishburn::limit_violations", kind) for kind in KINDS}
        self._unchecked = [kind for kind in KINDS if reports[kind] == [["unchecked"]]]
        figures = {
            (kind, pin): (float(figure), float(limit))
            for kind in KINDS
            if kind not in self._unchecked
            for pin, limit, figure in reports[kind]
        }
        for pin, cell, port, *loads in sta.ask("fishburn::driver_loads", *load_pins):
            own = dict(zip(KINDS, map(float, loads), strict=True))
            if "fanout" not in self._unchecked:  # OpenSTA knows each pin's weight in the fanout.
                del own["fanout"]
            for kind, figure in own.items():
                if figure > (limit := self._limit(kind, cell, port)):
                    figures.setdefault((kind, pin), (figure, limit))
        return {key: x / limit if limit else 1 + x for key, (x, limit) in figures.items()}

    def _limit_of(self, kind: str, cell: str, port: str) -> float:
        """Return the tightest limit on a clock net's driver. For an input port, `cell` is empty."""
        scopes = [["current_design", ""], ["get_clocks", self._clock]]
        if not cell:
            scopes.append(["get_ports", port])
        limits = [math.inf]
        for stated_kind, limit, *scope in self._stated:
            if stated_kind == kind and scope in scopes:
                limits.append(float(limit))
        for text in map(self._text, self._libraries if cell else ()):
            pin = _group(_group(text, "cell", cell), "pin", port)
            number = rb'max_%s\s*:\s*"?([0-9.eE+-]+)' % kind.encode()
            found = pin and (re.search(number, pin) or re.search(b"default_" + number, text))
            if found and kind == "fanout":
                limits.append(float(found[1]))
            elif found and (unit := _UNIT.search(text)):
                limits.append(float(found[1]) * float(unit[1]) * _FARADS[unit[2].lower()])
        return min(limits)


def _group(text: bytes, kind: str, name: str) -> bytes:
    """Return a Liberty group's text, up to the next group of its kind. It is empty if not found."""
    start = rb"\b%s\s*\(" % kind.encode()
    named = re.search(start + rb'\s*"?%s"?\s*\)' % re.escape(name.encode()), text)
    if named is None:
        return b""
    following = re.compile(start).search(text, named.end())
    return text[named.end() : following.start() if following else None]
