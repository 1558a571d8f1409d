"""A design's clocks and register clock pins, and the SDC that applies a schedule to them."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import cache
from math import floor, isclose, log10
from typing import NamedTuple

from ...model.errors import InputError, not_known, shown
from ...model.numbers.exact import Number, exact, plain
from ..outputs.tcl import decimal, tcl_word
from .process import OpenSta

# The name of the time unit for each power of ten of a second.
_UNITS = {-15: "fs", -12: "ps", -9: "ns", -6: "us", -3: "ms", 0: "s"}
# The four latencies that a pin can have, as options of set_clock_latency.
_LATENCY_CASES = ("-rise -min", "-rise -max", "-fall -min", "-fall -max")


class _Clock(NamedTuple):
    name: str
    pattern: str  # the argument with which get_clocks finds this clock alone
    period: Number
    waveform: list[Number]
    generated: bool
    propagated: bool
    # Each is a name, get_ports or get_pins, and that command's argument. A virtual clock has none.
    sources: list[tuple[str, str, str]]


class _Pin(NamedTuple):
    """A register's clock pin, with the latencies that the constraints give it."""

    cell: str  # the name of the register's instance
    pattern: str  # the argument with which get_pins finds this pin alone
    latencies: dict[str, list[Number]]  # for each clock, in the order of `_LATENCY_CASES`


class Clocking:
    """The clock to schedule, the clocks that scale with it, and the registers that they reach.

    Any other clock keeps its period, and its registers are not shifted.

    Attributes:
        clock: The clock to schedule, with the period that the constraints give it.
        related_clocks: The names of the clocks whose periods scale together: `clock`, the clocks
            generated from it, and the virtual clocks that `_is_related_virtual` accepts.
        registers: The register's name for each clock pin that can be shifted. A register is named
            after its instance, or after the pin if the instance has several such pins.
        propagated: Words for a message, such as "clock core", that say where the clock is
            propagated. It is None if the clock is ideal.
        commands: The `set_` commands that the constraints use, such as "set_input_delay".
        has_pin_latencies: Whether the constraints set a clock latency on any pin.
        largest_latency: The largest absolute latency that the constraints give a register.
        unit: The design's time unit, such as "ns" or "10 ps".
        tick: The resolution of a period, in that unit.
        version: The version of OpenSTA.
        notes: Remarks on this OpenSTA and this design, which go into `Schedule.notes`.
    """

    def __init__(self, sta: OpenSta, name: str | None) -> None:
        ((self.version,),) = sta.ask("fishburn::version")
        self.notes: list[str] = []
        self._clocks = clocks = _read_clocks(sta)
        self.clock = _clock_to_schedule(clocks, name)
        virtual = [c for c in clocks.values() if self._is_related_virtual(sta, c)]
        self._redefined = [self.clock, *virtual]  # the clocks that our SDC creates again

        # To find the related clocks, double the period and see which periods change.
        sta.read_sdc(self._create_clock_lines(2 * self.clock.period))
        self.related_clocks = [
            c.name for c in _read_clocks(sta).values() if c.period != clocks[c.name].period
        ]
        sta.read_sdc(self._create_clock_lines(self.clock.period))
        _read_clocks(sta)  # for its side effect: OpenSTA updates the generated clocks

        places = [f"clock {shown(each)}" for each in self.related_clocks if clocks[each].propagated]
        constraints = sta.ask("fishburn::read_constraints")
        places += [f"clock at {row[1]}" for row in constraints if row[0] == "propagated"]
        self.commands = {row[0] for row in constraints}
        self.propagated = places[0] if places else None
        self.has_pin_latencies = sta.ask("fishburn::has_pin_latencies") == [["1"]]
        self._pins: dict[str, _Pin] = {}
        for each in self.related_clocks:
            self._find_pins(sta, each)
        if not self._pins:
            raise InputError(
                f"the clock {shown(self.clock.name)} reaches no register; check that the "
                "constraints create it on the right port"
            )
        self._pins = {x: self._pins[x] for x in sorted(self._pins, key=natural_order)}
        latencies = (t for pin in self._pins.values() for ts in pin.latencies.values() for t in ts)
        self.largest_latency = max(map(abs, set(latencies)))
        pins_of = Counter(pin.cell for pin in self._pins.values())
        self.registers = {
            x: pin.cell if pins_of[pin.cell] == 1 else x for x, pin in self._pins.items()
        }
        self._cells = set(pins_of)
        # If there are further clocks, a pin may be on several, so each latency must name its clock.
        self._needs_clock_option = len(clocks) > len(self._redefined)

        power = round(log10(float(sta.ask("fishburn::time_unit")[0][0])))
        self.unit = (f"{10 ** (power % 3)} " if power % 3 else "") + _UNITS[power - power % 3]
        # The tick is a picosecond, or more if the period is so long that the six reliable digits
        # of OpenSTA's floats cannot resolve a picosecond.
        self.tick = plain(Fraction(10) ** max(-12 - power, floor(log10(self.clock.period)) - 5))

    @property
    def latency_removal(self) -> str:
        """The Tcl commands that remove the pin latencies which `sdc` sets."""
        options = (
            [f"-clock {tcl_word(name)} " for name in self.related_clocks]
            if self._needs_clock_option
            else [""]
        )
        return "; ".join(f"unset_clock_latency {o}[all_registers -clock_pins]" for o in options)

    def get_pins_command(self, pin: str) -> str:
        """Return the Tcl that finds a register's clock pin."""
        return _finding(pin, "get_pins", self._pins[pin].pattern)

    def register_at(self, pin: str) -> str:
        """Return the name of the register that has this pin, or the pin's name if none does."""
        cell = pin.rpartition("/")[0]
        return self.registers.get(pin) or (cell if cell in self._cells else pin)

    def sdc(
        self, period: Number, schedule: Mapping[str, Number], only: Iterable[str] | None = None
    ) -> str:
        """Return the SDC that sets the period and adds each register's shift to its clock latency.

        If `only` is given, latencies are written for those registers alone. For a propagated clock,
        the SDC sets only the period.
        """
        if self.propagated:
            return self._period_only_sdc(period)
        lines = []
        wanted = None if only is None else set(only)
        for name, pin in self._pins.items():
            if wanted is not None and self.registers[name] not in wanted:
                continue
            shift = schedule.get(self.registers[name], 0)
            place = self.get_pins_command(name)
            for clock, latencies in pin.latencies.items():
                named = f"-clock {tcl_word(clock)} " if self._needs_clock_option else ""
                cases = (
                    [""] if len(set(latencies)) == 1 else [f"{each} " for each in _LATENCY_CASES]
                )
                for case, latency in zip(cases, latencies, strict=False):
                    lines.append(
                        f"set_clock_latency {named}{case}{decimal(latency + shift)} {place}\n"
                    )
        head = f"# Clock skew schedule by fishburn, in {self.unit}.\n"
        head += "# Read it after the design's constraints.\n"
        head += "# These latencies hide a real clock tree, even after set_propagated_clock.\n"
        head += f"# Once the tree is built, remove them: {self.latency_removal}\n"
        return head + self._create_clock_lines(period) + "".join(lines)

    def _period_only_sdc(self, period: Number) -> str:
        head = f"# The period of a schedule by fishburn, in {self.unit}.\n"
        head += "# Read it after the design's constraints. The shifts are in the edited netlist.\n"
        propagation = (
            f"set_propagated_clock {_finding(clock.name, 'get_clocks', clock.pattern)}\n"
            for clock in self._redefined
            if clock.propagated
        )
        return head + self._create_clock_lines(period) + "".join(propagation)

    def _create_clock_lines(self, period: Number) -> str:
        """Return the `create_clock` commands that scale the clocks and their waveforms to `period`.

        The clocks keep their names, so the constraints that refer to them stay in force.
        """
        lines, ratio = [], Fraction(period) / self.clock.period
        for clock in self._redefined:
            edges = " ".join(decimal(edge * ratio) for edge in clock.waveform)
            words = [
                f"create_clock -name {tcl_word(clock.name)}",
                f"-period {decimal(clock.period * ratio, up=True)} -waveform {{{edges}}}",
            ]
            # Without -add, this clock would replace another that has the same source.
            if any(
                set(clock.sources) & set(c.sources) for c in self._clocks.values() if c is not clock
            ):
                words.append("-add")
            sources = [_finding(*source) for source in clock.sources]
            words += sources if len(sources) < 2 else [f"[concat {' '.join(sources)}]"]
            lines.append(" ".join(words) + "\n")
        return "".join(lines)

    def _is_related_virtual(self, sta: OpenSta, clock: _Clock) -> bool:
        """Return whether `clock` is a virtual clock that should scale with the scheduled clock.

        It should if either period is a multiple of the other. The exception is a virtual clock that
        has the same period as another real clock, and no path to or from the scheduled clock.
        """
        ratio = max(clock.period, self.clock.period) / min(clock.period or 1, self.clock.period)
        if clock.sources or not isclose(ratio, round(ratio), rel_tol=1e-4):
            return False
        others = (
            c
            for c in self._clocks.values()
            if c.sources and not c.generated and c is not self.clock
        )
        if any(other.period == clock.period for other in others):
            return bool(sta.ask("fishburn::has_path_between", clock.name, self.clock.name))
        return True

    def _find_pins(self, sta: OpenSta, clock: str) -> None:
        """Record the register clock pins that `clock` reaches. Clock gates are left out."""
        for name, cell, kind, pattern, *latencies in sta.ask("fishburn::registers", clock):
            if kind == "latch":
                raise InputError(
                    f"{shown(cell)} is a level-sensitive latch that holds data, and only "
                    "flip-flops can be scheduled; schedule a block without it"
                )
            if kind == "register":
                pin = self._pins.setdefault(name, _Pin(cell, pattern, {}))
                pin.latencies[clock] = [*map(parse_time, latencies)]


def natural_order(name: str) -> tuple[list[str | int], str]:
    """Return a sort key that puts r2 before r10. OpenSTA's own order changes from run to run."""
    parts = re.split(r"([0-9]{1,18})", name)
    return [int(part) if i % 2 else part for i, part in enumerate(parts)], name


@cache
def parse_time(text: str) -> Number:
    """Parse a time from OpenSTA, rounded to the six digits that are reliable in its floats."""
    return exact(f"{float(text):.6g}")


def _finding(name: str, getter: str, pattern: str) -> str:
    """Return the Tcl that finds the object `name`. An empty pattern means that none does."""
    if not pattern:
        raise InputError(
            f"no pattern for {getter} matches only {shown(name)}, so an SDC file cannot refer to "
            "it; rename it"
        )
    return f"[{getter} {tcl_word(pattern)}]"


def _read_clocks(sta: OpenSta) -> dict[str, _Clock]:
    clocks = {}
    for row in sta.ask("fishburn::clocks"):
        name, pattern, period, waveform, generated, propagated, *sources = row
        edges = [*map(parse_time, waveform.split())]
        places = list(zip(sources[::3], sources[1::3], sources[2::3], strict=True))
        clocks[name] = _Clock(
            name, pattern, parse_time(period), edges, generated == "1", propagated == "1", places
        )
    return clocks


def _clock_to_schedule(clocks: dict[str, _Clock], name: str | None) -> _Clock:
    """Return the clock called `name`, or by default the only one not generated or virtual."""
    real = [clock.name for clock in clocks.values() if clock.sources and not clock.generated]
    if not real:
        raise InputError(
            "its constraints create no clock on a port or a pin; add a line such as "
            "create_clock -period 10 [get_ports clk]"
        )
    if name is None and real[1:]:
        raise InputError(
            f"has the clocks {', '.join(map(shown, real))}: name the one to schedule with --clock"
        )
    if name is not None and name not in real:
        if name in clocks:
            raise InputError(
                f"{shown(name)} is generated or virtual; schedule one of {', '.join(real)}"
            )
        raise not_known("clock", name, real)
    if not (chosen := clocks[name or real[0]]).period:
        raise InputError(f"the clock {shown(chosen.name)} has the period 0; give it a longer one")
    return chosen
