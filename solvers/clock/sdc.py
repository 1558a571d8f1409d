"""A schedule as Synopsys Design Constraints."""

import re
from fractions import Fraction

from ..formats.text.decoding import PathLike
from ..formats.text.output import write_text
from ..model.errors import InputError, excerpt, warn
from ..model.numbers import Number, plain, show
from .circuit import IO
from .schedule import Schedule

_GRAIN = Fraction(1, 10**9)


def write_sdc(
    schedule: Schedule, path: PathLike, *, clock_port: str = "clk", clock_pin: str = "CLK"
) -> None:
    """Write the period, and a `set_clock_latency` on `<register>/<clock_pin>` for each register.

    SDC has no fractions. If one occurs, the period is rounded up and the shifts down to nine
    places, which keeps every constraint whose delay has at most nine.
    """
    if schedule.schedule is None or schedule.period is None:
        raise InputError(f"there is no schedule to write: the status is {schedule.status}")
    exact = not any("/" in show(t) for t in (schedule.period, *schedule.schedule.values()))

    def decimal(time: Number, sign: int = 1) -> str:
        return show(time if exact else plain(sign * (sign * time // _GRAIN) * _GRAIN))

    period, port = decimal(schedule.period, -1), f"[get_ports {tcl_word(clock_port)}]"
    lines = ["# Clock skew schedule by fishburn, in the time unit of the delays."]
    if not exact:
        lines.append(f"# Rounded to nine places; the exact period is {show(schedule.period)}.")
    lines.append(f"create_clock -name {tcl_word(clock_port)} -period {period} {port}")
    for register, shift in schedule.schedule.items():
        if register != IO:
            pin = tcl_word(f"{register}/{clock_pin}")
            lines.append(f"set_clock_latency {decimal(shift)} [get_pins {pin}]")
    if IO in schedule.schedule:
        lines += [
            "# Inputs and outputs share one shift. Give their delays with -clock io_clock.",
            f"create_clock -name io_clock -period {period}",
            f"set_clock_latency -source {decimal(schedule.schedule[IO])} [get_clocks io_clock]",
        ]
    if wild := [name for name in schedule.schedule if re.search(r"[*?\s]", name)]:
        warn(
            f"{path}: get_pins may read {excerpt(wild[0])} as a pattern or a list; check its match"
        )
    write_text(path, "\n".join(lines) + "\n")


def tcl_word(text: str) -> str:
    """One word that Tcl reads as this very text, with no substitution."""
    if text.isprintable() and not re.search(r"[{}\\]", text):
        return f"{{{text}}}"
    return re.sub(
        r"[^\w/.]",
        lambda m: (
            "\\" + m[0] if m[0].isprintable() or ord(m[0]) > 0xFFFF else f"\\u{ord(m[0]):04x}"
        ),
        text,
    )
