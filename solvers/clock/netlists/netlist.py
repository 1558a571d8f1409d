"""A flat circuit on one clock, as the netlist readers give it."""

from dataclasses import dataclass, field
from typing import NamedTuple

from ...model.errors import InputError

WIRE = "WIRE"  # the type of a connection that is no gate, and has no delay


class Gate(NamedTuple):
    type: str
    inputs: list[str]


@dataclass
class Netlist:
    """Gates and registers are named by the nets that they drive."""

    inputs: list[str] = field(default_factory=list)
    outputs: list[str] = field(default_factory=list)
    gates: dict[str, Gate] = field(default_factory=dict)
    registers: dict[str, list[str]] = field(default_factory=dict)  # and the nets they capture
    driven_at: dict[str, int] = field(default_factory=dict)  # the line of each net's driver

    def add_input(self, net: str, line: int) -> None:
        if net not in self.driven_at or net in self.gates or net in self.registers:
            self._drive(net, line)
            self.inputs.append(net)

    def add_gate(self, net: str, gate: Gate, line: int) -> None:
        self._drive(net, line)
        self.gates[net] = gate

    def add_register(self, net: str, captured: list[str], line: int) -> None:
        self._drive(net, line)
        self.registers[net] = captured

    def _drive(self, net: str, line: int) -> None:
        if net in self.driven_at:
            raise InputError(f"{net} is driven already, on line {self.driven_at[net]}")
        self.driven_at[net] = line
