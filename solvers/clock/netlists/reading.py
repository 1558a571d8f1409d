"""Reading a circuit from a netlist or a timing table."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ...formats.circuit_kinds import CIRCUIT_KINDS, TIMING_COLUMNS, circuit_kind
from ...formats.io.decoding import PathLike, extension, label, read_text
from ...formats.syntax.names import warn_of_lookalikes
from ...formats.syntax.table import read_table
from ...model.errors import InputError, at, shown, warn
from ...model.numbers.exact import NumberLike, exact
from ...model.numbers.rationals import Array
from ..model.circuit import IO, Circuit, Pairs, circuit_of, duration
from . import blif, iscas
from .paths import register_pairs

_PIN = re.compile(r"[/.:|]\w+$")  # the end of a pin's name, such as /CK


def read_circuit(
    path: PathLike,
    *,
    gate_delays: Mapping[str, NumberLike] | None = None,
    clock_to_q: NumberLike = 0,
    setup: NumberLike = 0,
    hold: NumberLike = 0,
    io: bool = True,
) -> Circuit:
    """Read a circuit from a `.bench` or BLIF netlist, or from a table of path delays.

    A table is a CSV file with the columns `launch`, `capture`, `min_delay` and `max_delay`. For a
    Verilog netlist, use `read_design`. All times are in one unit of your choice.

    Args:
        path: The file, which may be gzipped. If its extension does not give the format, its
            contents do.
        gate_delays: The delays of a netlist's gates by type, such as `{"NAND": 2}`. Case does not
            matter. The key `"default"` sets the delay of all other types, which is otherwise 1.
        clock_to_q: The time from a register's clock to its output, 0 by default. It is added to
            every delay.
        setup: The registers' setup time, 0 by default. It is added to every longest delay.
        hold: The registers' hold time, 0 by default. It is subtracted from every shortest delay.
        io: Whether paths from inputs and to outputs count, which they do by default. All inputs and
            outputs together are then one more register, `<io>`. In a table, these paths are the
            rows that name `<io>`.

    Returns:
        The `Circuit`. A netlist's registers are named after the nets that they drive.

    Raises:
        InputError: The file cannot be read, or it has a combinational loop, a latch, several clocks
            or no flip-flops. It is also raised for a negative gate delay, and for `gate_delays`
            with a table.

    >>> read_circuit("examples/pipeline.bench").registers
    ('A', 'B', 'C', '<io>')
    >>> read_circuit("examples/pipeline.bench", setup=2, io=False).pairs[0]
    ('A', 'B', 3, 8)
    """
    delays = {
        kind.upper(): duration(f"the delay of {kind}", given)
        for kind, given in (gate_delays or {}).items()
    }
    with at("clock-to-output, setup and hold times"):
        output_time, setup_time, hold_time = exact(clock_to_q), exact(setup), exact(hold)
    with at(label(path)):
        text = read_text(path)
        kind = CIRCUIT_KINDS.get(extension(path)) or circuit_kind(text)
        if kind is None:
            columns = ",".join(TIMING_COLUMNS)
            raise InputError(
                f"is not a .bench or BLIF netlist, nor a table of {columns}"
                + ("; for Verilog, use 'fishburn skew' with --liberty" if "module" in text else "")
            )
        if kind != "table":
            netlist = iscas.parse(text) if kind == "bench" else blif.parse(text)
            pairs = register_pairs(netlist, delays, io)
        elif delays:
            raise InputError("is a timing table, which has no gates to give delays to")
        else:
            pairs = _table(text, io)
    return circuit_of(pairs.padded(output_time - hold_time, output_time + setup_time))


def _table(text: str, io: bool) -> Pairs:
    """Read a timing table. Unless `io` is true, drop the rows that start or end at `<io>`."""
    rows, comments, _ = read_table(text, TIMING_COLUMNS)
    for line, comment in comments:
        if comment.startswith("left out: "):  # written by opensta/export_timing.tcl
            warn(f"line {line}: {comment}; 'fishburn skew netlist.v' would count them")
    warn_of_lookalikes(rows.names, ignoring_case=True)
    _warn_of_pins(rows.names, rows.pairs)
    keep = np.ones(len(rows.lines), np.bool_)
    names, ends = rows.names, rows.pairs
    if IO in names:  # move it to the end of the names, or remove it
        place = names.index(IO)
        keep = (ends != place).all(axis=1) | io
        names = [*names[:place], *names[place + 1 :], *([IO] if io else [])]
        ends = np.where(ends == place, len(rows.names) - 1, ends - (ends > place))
    if not keep.any():
        raise InputError("has no pairs of registers")
    pairs = Pairs.of(names, ends[keep], *(column.take(keep) for column in rows.numbers))
    absent_bits = rows.relations[keep]  # 1 if the row has no min_delay, 2 if no max_delay
    if absent_bits.any():
        pairs = replace(pairs, absent=np.stack([absent_bits & 1, absent_bits & 2], axis=1) > 0)
    if (inverted := (pairs.shortest > pairs.longest) & (absent_bits == 0)).all():
        raise InputError(
            f"line {rows.lines[keep][0]}: min_delay is above max_delay, here and in every "
            "other row; the two columns may be swapped"
        )
    if inverted.any():  # only a warning, since negative setup and hold times can cause this
        warn(f"line {rows.lines[keep][inverted.argmax()]}: min_delay is above max_delay")
    return pairs


def _warn_of_pins(names: list[str], ends: Array) -> None:
    """Warn if a table seems to name pins, such as `a/CK` and `a/D`, in place of registers."""
    launching, capturing = ({names[i] for i in np.unique(side)} - {IO} for side in ends.T)
    if launching & capturing:
        return
    by_cell = {_PIN.sub("", name): name for name in sorted(launching)}
    for name in sorted(capturing):
        if twin := by_cell.get(_PIN.sub("", name)):
            warn(
                f"{shown(twin)} and {shown(name)} are taken as two registers, each with a shift of "
                "its own; if they are pins of one register, write that register's name for both"
            )
            return
