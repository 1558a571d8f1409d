"""Where chains of buffers can go in a design, and the Tcl script that puts them there.

A clock net drives each chain. Tap 0 is that net itself, and tap `i` is the output of buffer `i`.
"""

from collections.abc import Iterable, Mapping
from itertools import count
from pathlib import Path
from typing import NamedTuple

from ...model.errors import InputError, counted, excerpt, shown, warn
from ..opensta.clocking import Clocking, natural_order
from ..opensta.design import Design, loaded
from ..opensta.process import OpenSta
from ..outputs.tcl import tcl_word

Taps = Mapping[str, int]  # each register's tap; a register that is left out stays on tap 0


class Buffer(NamedTuple):
    """A buffer of the library: the names of the cell and of its two pins."""

    cell: str
    input: str
    output: str


class Sink(NamedTuple):
    """A register's clock pin.

    Attributes:
        pin: The pin's full name, such as "core/alu/r1/CK".
        port: The pin's name within its cell, such as "CK".
        net: The full name of the pin's net. It is empty if nothing drives the pin.
        driver: The full name of the pin that drives that net.
        scope: The prefix of the full names in the register's module, such as "core/alu/".
        path: The instances from the top module down to the register: ("core", "alu", "r1").
    """

    pin: str
    port: str
    net: str
    driver: str
    scope: str
    path: tuple[str, ...]


class Chain(NamedTuple):
    """A chain of new buffers on the clock net `net`, in the module whose prefix is `scope`.

    `buffers[i]` drives `nets[i]`, which is tap `i + 1`. The names in both lists lack the prefix.
    """

    net: str
    scope: str
    buffers: list[str]
    nets: list[str]
    moved: list[tuple[Sink, str]]  # each pin that moves, with its new net


class ClockNets:
    """The clock nets of a design, and the means to add chains to them.

    Attributes:
        buffer: The library cell from which chains are built.
        sinks: The clock pin of each register that can be connected to a chain.
        prefix: The start of every new name, such as "skew_". The netlist does not yet contain it.
    """

    def __init__(
        self, design: Design, sta: OpenSta, clocking: Clocking, cell: str, netlist_text: str
    ) -> None:
        self.buffer = _buffer(sta, cell)
        rows = {}
        for pin, port, net, driver, scope, *path in sta.ask("fishburn::clock_nets"):
            rows[pin] = Sink(pin, port, net, driver, scope, tuple(path))
        # By driver, the capacitances and the delays of each net that has parasitics or SDF delays.
        self._loads = {row[0]: row[1] for row in sta.ask("fishburn::wires")}
        self._delays = _wire_delays(design, self._loads)
        self.sinks, unmovable = {}, []
        for pin, register in clocking.registers.items():
            if rows[pin].net and "[" not in rows[pin].port:
                self.sinks[register] = rows[pin]
            else:
                unmovable.append(register)
        if unmovable:
            warn(
                f"{counted(len(unmovable), 'register')}, such as {shown(unmovable[0])}, cannot "
                "be moved to a buffer, since the clock pin is one bit of a bus or has no driver"
            )
        nets = sorted({sink.net for sink in self.sinks.values()}, key=natural_order)
        self._number = {net: i for i, net in enumerate(nets, 1)}
        self.prefix = next(
            prefix
            for prefix in (f"skew{i}_" if i > 1 else "skew_" for i in count(1))
            if prefix not in netlist_text
            and sta.ask("fishburn::has_names_like", f"{prefix}*") == [["0"]]
        )

    def chains(self, taps: Taps) -> list[Chain]:
        """Return a chain for each net on which a register moves, ending at its last used tap."""
        on_net: dict[str, list[tuple[Sink, int]]] = {}
        for register, sink in self.sinks.items():
            if tap := taps.get(register, 0):
                on_net.setdefault(sink.net, []).append((sink, tap))
        chains = []
        for net in sorted(on_net, key=self._number.__getitem__):
            places = range(1, max(tap for _, tap in on_net[net]) + 1)
            buffers, nets = (
                [f"{self.prefix}{kind}_{self._number[net]}_{i}" for i in places]
                for kind in ("buf", "tap")
            )
            moved = [(sink, nets[tap - 1]) for sink, tap in on_net[net]]
            chains.append(Chain(net, moved[0][0].scope, buffers, nets, moved))
        return chains

    def script(self, chains: list[Chain]) -> str:
        """Return the Tcl script that adds the chains and reconnects the moved registers."""
        lines = [
            f"# Clock skew edit by fishburn: {counted(buffers_in(chains), 'new buffer')}.",
            "# Source it once, after the design is loaded. The last command lists the edit.",
            "",
            Path(__file__).with_name("edit.tcl").read_text(),
            f"skew_edit {' '.join(map(tcl_word, self.buffer))} {{",
        ]
        for chain in chains:
            lines.append("    {")
            for buffer, net in zip(chain.buffers, chain.nets, strict=True):
                pins = " ".join(tcl_word(sink.pin) for sink, tap in chain.moved if tap == net)
                lines.append(f"        {buffer} {net} {{{pins}}}")
            lines.append("    }")
        return "\n".join([*lines, "}\n"])

    def changes_wires(self, chains: list[Chain]) -> bool:
        """Return whether a net with a chain has parasitics or delays that the user gave."""
        return any(chain.moved[0][0].driver in self._loads for chain in chains)

    def build(self, chains: list[Chain], sta: OpenSta) -> None:
        """Make the edit in an OpenSTA, and keep the wires as they were.

        Each old net keeps its wire's capacitance, and each of its pins keeps its wire's delay.
        """
        drivers = sorted({chain.moved[0][0].driver for chain in chains} & self._loads.keys())
        for driver in drivers:
            sta.ask("fishburn::keep_load", driver, self._loads[driver])
        sta.source(self.script(chains))
        self.verify(sta, chains)
        for driver in drivers:
            sta.ask("fishburn::keep_delays", self._delays[driver])

    def load_pins(self, chains: list[Chain]) -> list[str]:
        """Return the pins of all the registers that may move, and the inputs of the buffers."""
        inputs = (f"{x.scope}{each}/{self.buffer.input}" for x in chains for each in x.buffers)
        return [*(sink.pin for sink in self.sinks.values()), *inputs]

    def nets_behind(self, pins: Iterable[str], chains: list[Chain]) -> set[str]:
        """Return the nets whose chains affect the cells of these pins, or else all with a chain."""
        cells = {pin.rpartition("/")[0] for pin in pins}
        near = {chain.net for chain in chains if cells & {chain.scope + x for x in chain.buffers}}
        for sink in self.sinks.values():
            if cells & {sink.pin.rpartition("/")[0], sink.driver.rpartition("/")[0]}:
                near.add(sink.net)
        chained = {chain.net for chain in chains}
        return near & chained or chained

    def verify(self, sta: OpenSta, chains: list[Chain]) -> None:
        """Raise InputError unless every pin that the edit touches is on its new net."""
        wanted = {}  # each pin's net; for the input of a chain it is None, and any net will do
        for chain in chains:
            sources = [None, *chain.nets]
            for buffer, source, tap in zip(chain.buffers, sources, chain.nets, strict=False):
                wanted[f"{chain.scope}{buffer}/{self.buffer.input}"] = source
                wanted[f"{chain.scope}{buffer}/{self.buffer.output}"] = tap
            wanted |= {sink.pin: tap for sink, tap in chain.moved}
        for pin, net in sta.ask("fishburn::nets_at", *wanted):
            if not net or wanted[pin] not in (None, net):
                raise InputError(
                    f"after the edit, OpenSTA does not show {shown(pin)} on its new net; "
                    "keep the registers of that net in place with --pin REG=0"
                )


def buffers_in(chains: list[Chain]) -> int:
    return sum(len(chain.buffers) for chain in chains)


def _wire_delays(design: Design, loads: dict[str, str]) -> dict[str, str]:
    """Return the delays of each driver's wires, as Tcl text. They need an OpenSTA of their own."""
    if not loads:
        return {}
    with loaded(design) as sta:
        rows = sta.ask("fishburn::wire_delays", *(word for pair in loads.items() for word in pair))
    return {driver: delays for driver, (delays,) in zip(loads, rows, strict=True)}


def _buffer(sta: OpenSta, cell: str) -> Buffer:
    """Look up a library cell, and raise InputError unless its one output repeats its one input."""
    # Each row is a pin's name, direction and function. Sorting puts the input before the output.
    if not (pins := sorted(sta.ask("fishburn::cell_pins", cell), key=lambda pin: pin[1])):
        raise InputError(f"no library has the cell {excerpt(cell)}; name a buffer of your library")
    if [pin[1] for pin in pins] != ["input", "output"] or pins[1][2] != pins[0][0]:
        raise InputError(
            f"{shown(cell)} is not a buffer, so it would change the logic; name a cell with one "
            "input and one output that repeats it"
        )
    return Buffer(cell, pins[0][0], pins[1][0])
