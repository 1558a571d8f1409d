"""Adding chains of buffers to the text of the user's own netlist.

OpenSTA's `write_verilog` would rewrite the whole netlist, and some versions lose constants and
`assign` statements when they do. This module changes only the clock connections of the moved
registers, and adds lines for the new buffers.
"""

import re
from collections import defaultdict
from itertools import count

from ...model.errors import InputError, shown
from ..opensta.verilog import NAME, Verilog, from_opensta, identifier
from .chains import Buffer, Chain, Sink

Replacement = tuple[int, int, str]  # (start, stop, new): `new` replaces `text[start:stop]`
InstancePath = tuple[str, ...]  # the instances from the top module down to a module

_NAMED_PIN = re.compile(rf"\.\s*({NAME})\s*\(([^()]*)\)")  # such as .CK(clk)


class NetlistEditor:
    def __init__(self, verilog: Verilog, buffer: Buffer, prefix: str, chains: list[Chain]) -> None:
        self._verilog, self._buffer = verilog, buffer
        # For each module's path: its chains, and its instances that have a chain somewhere inside.
        # The inner dict serves as an ordered set.
        self._chains: dict[InstancePath, list[Chain]] = defaultdict(list)
        self._children: dict[InstancePath, dict[str, None]] = defaultdict(dict)
        for chain in chains:
            self._chains[path := chain.moved[0][0].path[:-1]].append(chain)
            for depth, instance in enumerate(path):
                self._children[path[:depth]][instance] = None
        self._suffixes = (f"_{prefix}{i}" for i in count(1))  # for the names of copied modules
        self._changes: list[Replacement] = []  # to the original text
        self._copies: list[str] = []  # the text of each copied module
        self._newline = "\r\n" if "\r\n" in verilog.text else "\n"

    def edited(self, top: str) -> str:
        """Return the edited text of the netlist, followed by any copied modules."""
        self._edit(from_opensta(top), (), shared=False)
        text = self._verilog.text
        return self._newline.join(
            [_apply_changes(text, 0, len(text), self._changes), *self._copies]
        )

    def _edit(self, module: str, path: InstancePath, shared: bool) -> str | None:
        """Edit `module`, whose instance is at `path`, and the modules below it.

        If its text is `shared` with other instances, edit a copy and return the copy's name.
        Otherwise edit it in place and return None.
        """
        verilog = self._verilog
        if module not in verilog.modules:
            raise InputError(_not_found(f"the module {shown(module)}"))
        opened, end = verilog.modules[module]
        changes = [
            change for chain in self._chains[path] for change in self._chain_changes(module, chain)
        ]
        for name in self._children[path]:
            instance = self._instance(module, name)
            inner = verilog.name(instance, "cell")
            if copy := self._edit(inner, (*path, name), shared or verilog.uses[inner] > 1):
                changes.append((*instance.span("cell"), identifier(copy)))
        if not shared:
            self._changes += changes
            return None
        copy = module + next(self._suffixes)
        changes.append((*opened.span(1), identifier(copy)))
        body = _apply_changes(verilog.text, opened.start(), end, changes)
        self._copies.append(f"{body}endmodule{self._newline}")
        return copy

    def _chain_changes(self, module: str, chain: Chain) -> list[Replacement]:
        """Return the changes that reconnect a chain's registers and add its wires and buffers."""
        verilog, end = self._verilog, self._verilog.modules[module][1]
        changes = [(*self._connection(module, sink), tap) for sink, tap in chain.moved]
        # The first buffer is driven by whatever the first moved pin was connected to.
        source = verilog.text[changes[0][0] : changes[0][1]]
        source += " " if "\\" in source else ""  # an escaped name ends with a space
        cell, in_pin, out_pin = map(identifier, self._buffer)
        added = ""
        for buffer, tap in zip(chain.buffers, chain.nets, strict=True):
            added += f"  {cell} {buffer} (.{in_pin}({source}), .{out_pin}({tap}));{self._newline}"
            source = tap
        # The wires are declared straight after the module's header, where no `ifdef is open.
        first = verilog.code.index(";", verilog.modules[module][0].end()) + 1
        if rest_of_line := re.compile(r"[ \t]*(//[^\r\n]*)?(?=\r?\n)").match(verilog.text, first):
            first = rest_of_line.end()
        wires = f"{self._newline}  wire {', '.join(chain.nets)};"
        return [*changes, (first, first, wires), (end, end, added)]

    def _connection(self, module: str, sink: Sink) -> tuple[int, int]:
        """Return the start and stop, in the text, of the net on a register's clock pin."""
        verilog, pins = self._verilog, self._instance(module, sink.path[-1]).span("pins")
        if named := list(_NAMED_PIN.finditer(verilog.code, *pins)):
            port = from_opensta(sink.port)
            spans = [each.span(2) for each in named if verilog.name(each, 1) == port]
        else:  # the pins are connected by position, so look for the clock net's name
            spans = [each.span() for each in re.compile(r"[^,]+").finditer(verilog.code, *pins)]
            net = from_opensta(sink.net.removeprefix(sink.scope))
            nets = {span: "".join(verilog.text[slice(*span)].split()) for span in spans}
            spans = [span for span in spans if nets[span].removeprefix("\\") == net]
        if len(spans) != 1:
            raise InputError(_not_found(f"the connection of {shown(sink.pin)}"))
        # Leave out the spaces and comments around the net.
        code = verilog.code[slice(*spans[0])]
        return spans[0][1] - len(code.lstrip()), spans[0][0] + len(code.rstrip())

    def _instance(self, module: str, name: str) -> re.Match[str]:
        if (found := self._verilog.instances(module).get(from_opensta(name))) is None:
            raise InputError(
                _not_found(f"the instance {shown(name)} of the module {shown(module)}")
            )
        return found


def _apply_changes(text: str, start: int, stop: int, changes: list[Replacement]) -> str:
    """Return `text[start:stop]` with the changes made. They must not overlap."""
    pieces = []
    for begin, end, new in sorted(changes, key=lambda change: change[:2]):
        pieces += [text[start:begin], new]
        start = end
    return "".join([*pieces, text[start:stop]])


def _not_found(what: str) -> str:
    return (
        f"{what} cannot be found in the Verilog text, so no netlist is written; use --eco instead"
    )
