"""The limits on slew, capacitance and fanout, of which an edit may add or worsen no violation.

Each version of OpenSTA leaves some violations out of its reports, and early ones check only slews.
So the clock nets that an edit can change are also compared here with their limits.
"""

import math
from contextlib import suppress
from functools import cache
from itertools import chain

from ...model.errors import counted, listed
from ..opensta.liberty import Group, libraries_in
from ..opensta.process import OpenSta

KINDS = ("slew", "capacitance", "fanout")
_NOISE = 1e-4  # a violation may grow by this share of its limit, which is only rounding
_FARADS = {"ff": 1e-15, "pf": 1e-12}

Excesses = dict[tuple[str, str], float]  # by kind and pin, the pin's figure divided by its limit


class ElectricalLimits:
    """The violations of the design that `sta` has loaded, which is the one without an edit."""

    def __init__(self, sta: OpenSta, clock: str, load_pins: list[str]) -> None:
        self._clock = clock
        self._stated = sta.ask("fishburn::limits_in_constraints")
        self._libraries = list(libraries_in(sta))
        self._limit = cache(self._limit_of)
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
        if kind != "slew":  # Every OpenSTA checks a library's limits on slew.
            limits += [_library_limit(each, kind, cell, port) for each in self._libraries]
        return min(limits)


def _library_limit(library: Group, kind: str, cell: str, port: str) -> float:
    """Return a library's limit on a pin's fanout or capacitance, in farads, or else infinity."""
    pins = [pin for each in library.groups("cell", named=cell) for pin in each.pins(port)]
    if not pins:
        return math.inf
    stated = [pin.attributes.get(f"max_{kind}", []) for pin in pins]
    stated.append(library.attributes.get(f"default_max_{kind}", []))
    scale = _capacitance_unit(library) if kind == "capacitance" else 1
    for word in chain(*stated):
        number = library.attributes.get(word, [word])[0]  # The word may name a variable.
        with suppress(ValueError):  # OpenSTA also skips a limit that is not a number.
            return float(number) * scale
    return math.inf


def _capacitance_unit(library: Group) -> float:
    """Return the unit in farads. As in OpenSTA, it is 1 pF unless the library states another."""
    try:
        size, name = library.attributes["capacitive_load_unit"]
        return float(size) * _FARADS[name.lower()]
    except (KeyError, ValueError):
        return _FARADS["pf"]
