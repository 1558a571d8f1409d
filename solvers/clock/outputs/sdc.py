"""Writing a schedule as an SDC (Synopsys Design Constraints) file."""

import re

from ...formats.io.decoding import PathLike
from ...formats.io.output import write_text
from ...model.errors import InputError, excerpt, warn
from ...model.numbers.exact import show
from ..model.circuit import IO
from ..model.schedule import Schedule, files_of, still_failing
from .tcl import decimal, tcl_word

# What get_pins and get_ports do not take literally, however it is quoted.
_NOT_LITERAL = re.compile(r'[*?\s]|^[-{"]')


def write_sdc(
    schedule: Schedule,
    path: PathLike,
    *,
    clock_port: str = "clk",
    clock_pin: str = "CLK",
    clock_name: str | None = None,
) -> None:
    """Write a schedule as an SDC file: the period, and a `set_clock_latency` for each register.

    For a design, the file holds exactly the constraints that OpenSTA timed, and `clock_port`,
    `clock_pin` and `clock_name` are ignored. After `schedule_buffers`, it sets only the period. For
    a circuit, the shift of `<io>` becomes the latency of a virtual clock, `io_clock`.

    SDC has no fractions such as 1/3. If a circuit's schedule has one, the period is rounded up and
    the shifts are rounded down, to nine decimal places. A check whose delay has at most nine
    decimal places still passes after this rounding.

    Args:
        schedule: The answer of a `schedule_` function.
        path: The file to write.
        clock_port: The port on which the clock is created, by default `clk`.
        clock_pin: The name of the registers' clock pin, by default `CLK`.
        clock_name: The clock's name, by default the same as `clock_port`.

    Raises:
        InputError: The answer has no schedule, or the file cannot be written.

    >>> from pathlib import Path
    >>> from fishburn.solvers.clock import Circuit, schedule_shifts
    >>> write_sdc(schedule_shifts(Circuit([("a", "b", 2, 7)]), [0, 1]), "skew.sdc")
    >>> print(Path("skew.sdc").read_text(), end="")
    # Clock skew schedule by fishburn, in the time unit of the delays.
    create_clock -name {clk} -period 6 [get_ports {clk}]
    set_clock_latency 0 [get_pins {a/CLK}]
    set_clock_latency 1 [get_pins {b/CLK}]
    """
    files = files_of(schedule)
    if schedule.schedule is None or schedule.period is None:
        raise InputError(f"there is no schedule to write: the status is {schedule.status}")
    caution = f"# This is best effort: {still_failing(schedule)}.\n" if schedule.violations else ""
    if (timed := files.sdc) is not None:
        write_text(path, caution + timed)
        return
    rounded = any("/" in show(t) for t in (schedule.period, *schedule.schedule.values()))

    period = decimal(schedule.period, up=True, rounded=rounded)
    port = f"[get_ports {tcl_word(clock_port)}]"
    lines = ["# Clock skew schedule by fishburn, in the time unit of the delays."]
    if rounded:
        lines.append(f"# Rounded to nine places; the exact period is {show(schedule.period)}.")
    lines.append(f"create_clock -name {tcl_word(clock_name or clock_port)} -period {period} {port}")
    for register, shift in schedule.schedule.items():
        if register != IO:
            pin = tcl_word(f"{register}/{clock_pin}")
            lines.append(f"set_clock_latency {decimal(shift, rounded=rounded)} [get_pins {pin}]")
    if IO in schedule.schedule:
        shift = decimal(schedule.schedule[IO], rounded=rounded)
        lines += [
            "# Inputs and outputs share one shift. Give their delays with -clock io_clock.",
            f"create_clock -name io_clock -period {period}",
            f"set_clock_latency -source {shift} [get_clocks io_clock]",
        ]
    if wild := [name for name in (*schedule.schedule, clock_port) if _NOT_LITERAL.search(name)]:
        warn(
            f"{path}: a timing tool may read {excerpt(wild[0])} as a pattern, a list or an option; "
            "check what it matches"
        )
    write_text(path, caution + "\n".join(lines) + "\n")
