"""The commands `skew`, which schedules a clock, and `sta-script`, which prints a Tcl script."""

import json
import os
import re
import sys
from importlib.resources import files
from pathlib import Path
from typing import Any, cast

from ...solvers import InputError, clock, write, write_certificate
from ...solvers.clock import Circuit, Design, Schedule
from ...solvers.formats.files import picture_format
from ...solvers.formats.io.output import ensure_writable
from ...solvers.model.errors import excerpt, warn
from .arguments import Options, command, positive
from .exit_codes import YES, exit_code
from .listing import print_lines
from .skew_answer import WrittenProof, as_json, as_text


def register(commands: Any) -> None:
    example = "netlist.v --liberty cells.lib --constraints design.sdc --shifts 0,0.2"
    add = parser = command(commands, "skew", _skew, example)
    add(
        "file FILE",
        "a gate-level Verilog netlist, an OpenSTA script (.tcl) that loads a design, a .bench "
        "or BLIF netlist, or a timing table (CSV)",
    )
    add = parser.one_of()
    add("--shifts SET", "the shifts that a register may take, such as 0,2 or '0..1 step 0.25'")
    add(
        "--domains K",
        "use at most K different shifts, and let fishburn choose their values",
        type=positive(int),
    )
    add(
        "--any-shifts",
        "allow any real shifts, which gives the best period that any set could reach",
        action="store_true",
    )
    add(
        "--buffer CELL",
        "add chains of the buffer CELL to an existing clock tree, to build the shifts",
    )
    add = parser
    add("--period T", "the period to meet (default: find the smallest)")
    add(
        "--step S",
        "with --domains: make each shift a multiple of S (default: 1, or 50 ps in a design)",
    )
    add(
        "--up-to N",
        "with --buffer: put at most N buffers in a chain (default: 3)",
        type=positive(int),
    )
    add(
        "--timeout S",
        "with --domains: stop a search after S seconds, and keep the best so far (default: 60)",
        type=positive(float),
        default=60,
    )
    add(
        "--pin REG=SET",
        "give the register REG its own set of shifts, as in 'io_*=0'; REG may contain the "
        "wildcards * and ?; with --buffer, SET counts buffers; may be repeated",
        action="append",
        default=[],
    )
    add("--margin M", "require a slack of at least M on every path (default: 0)", default="0")
    add(
        "--best-effort",
        "give a schedule even if some check must fail; with --period, minimise the "
        "total negative setup slack",
        action="store_true",
    )
    add(
        "--move-cost C",
        "with --best-effort and --period: add a penalty of C, a time, to that total for each "
        "register that moves (default: 0)",
    )

    add = parser.group("a synthesised design, which needs OpenSTA")
    file_list: dict[str, Any] = {"metavar": "FILE", "action": "extend", "nargs": "+", "default": []}
    add("--liberty", "the design's Liberty cell libraries, which may be gzipped", **file_list)
    add("--constraints", "the design's SDC constraint files", **file_list)
    add("--top NAME", "the top module (default: the one that no other module instantiates)")
    add(
        "--clock NAME",
        "the clock to schedule, if the design has several; for .bench, BLIF or a table, the name "
        "that --sdc gives the clock",
    )

    add = parser.group("the timing model of a .bench or BLIF netlist, or of a timing table")
    add(
        "--gate-delay TYPE=D",
        "the delay of a gate type, as in NAND=2; the TYPE 'default' sets all other types, whose "
        "delay is otherwise 1; may be repeated",
        action="append",
        default=[],
    )
    add("--clock-to-q D", "the registers' clock-to-output time (default: 0)", default="0")
    add("--setup D", "the registers' setup time (default: 0)", default="0")
    add("--hold D", "the registers' hold time (default: 0)", default="0")
    add("--no-io", "leave out paths from inputs and to outputs", action="store_true")

    add = parser.group("output")
    add(
        "--sdc OUT",
        "write an SDC file with the period and, except with --buffer, each clock latency",
    )
    add(
        "--clock-port NAME",
        "for .bench, BLIF or a table: the clock port that --sdc names (default: clk)",
        default="clk",
    )
    add(
        "--clock-pin NAME",
        "for .bench, BLIF or a table: the registers' clock pin that --sdc names (default: CLK)",
        default="CLK",
    )
    add(
        "--eco OUT",
        "with --buffer: write a Tcl script for OpenSTA or OpenROAD that adds the buffers",
    )
    add("--netlist OUT", "with --buffer: write the Verilog netlist with the buffers added")
    add("--plot OUT", "plot the slacks and the shifts in a .png, .svg or .pdf file")
    add(
        "--certificate OUT",
        "with --shifts: write a proof that --period cannot be met or, without --period, that the "
        "period found is the smallest",
    )
    add("--json", "print the answer as JSON", action="store_true")

    command(commands, "sta-script", _sta_script, "> export_timing.tcl")


def _skew(options: Options) -> int:
    """Schedule a circuit's clock skew.

    Gives each register a shift, which is a delay of its clock, so that the setup and hold checks
    pass. Finds the smallest period, or with --period tells whether that period can be met. Times
    are in the unit of the circuit's delays, or for a design in OpenSTA's time unit, such as ns."""
    _check_options(options)
    circuit = _circuit(options)
    found = _schedule(circuit, options)
    if found.schedule is not None:
        if options.sdc:
            clock.write_sdc(
                found,
                options.sdc,
                clock_port=options.clock_port,
                clock_pin=options.clock_pin,
                clock_name=options.clock,
            )
        if options.plot:
            clock.plot_schedule(circuit, found, options.plot)
        if options.eco:
            clock.write_eco(found, options.eco)
        if options.netlist:
            clock.write_netlist(found, options.netlist)
    else:
        for path in filter(None, (options.sdc, options.plot, options.eco, options.netlist)):
            warn(f"there is no schedule, so {path} is not written")
    proved = None
    if options.certificate and found.proof is None:
        warn(
            f"this answer has no proof of an infeasible period, "
            f"so {options.certificate} is not written"
        )
    elif options.certificate and found.proof is not None:
        write_certificate(found.proof.certificate, options.certificate)
        proved = WrittenProof(found.proof.period)
        if _proof_needs_its_system(circuit, options):
            system_file = _system_file(options)
            write(found.proof.system, system_file)
            proved = WrittenProof(found.proof.period, system_file)
    if options.json:
        print_lines([json.dumps(as_json(found, proved, options))])
    else:
        print_lines(as_text(found, proved, options))
    return exit_code(found.status)


def _system_file(options: Options) -> str:
    """Return the name of the file for the constraints that a certificate is about."""
    return f"{options.certificate}.dc"


def _proof_needs_its_system(circuit: Circuit | Design, options: Options) -> bool:
    """Return whether the proof's system must be written out beside the certificate.

    `fishburn check` rebuilds a system from only the circuit's file, the shifts and the period. If
    anything else has shaped the system, that command would reject a valid certificate.
    """
    changed = options.best_effort or options.pin or options.margin != "0"
    return bool(isinstance(circuit, Design) or changed or _has_own_timing_model(options))


def _has_own_timing_model(options: Options) -> bool:
    """Return whether any option changes the default delays of a circuit."""
    register_times = {options.clock_to_q, options.setup, options.hold}
    return bool(options.gate_delay or options.no_io or register_times != {"0"})


def _check_options(options: Options) -> None:
    """Raise InputError if options do not go together, or if an output cannot be written."""
    if options.step is not None and options.domains is None:
        raise InputError("--step goes with --domains")
    if options.buffer is None and (options.up_to or options.eco or options.netlist):
        raise InputError("--up-to, --eco and --netlist go with --buffer")
    if options.certificate and options.shifts is None:
        raise InputError("--certificate goes with --shifts")
    at_a_period = options.best_effort and options.period is not None
    if options.move_cost is not None and not at_a_period:
        raise InputError("--move-cost goes with --best-effort and --period")
    if options.certificate and at_a_period:
        raise InputError("--certificate cannot prove the total of --best-effort with --period")
    taken = {
        os.path.realpath(path) for path in (options.file, *options.liberty, *options.constraints)
    }
    outputs = [options.sdc, options.certificate, options.eco, options.netlist, options.plot]
    for path in filter(None, outputs):
        ensure_writable(path)
    if options.certificate:
        outputs.append(_system_file(options))
    for path in filter(None, outputs):
        if os.path.realpath(path) in taken and not Path(path).is_char_device() and path != "-":
            raise InputError(f"{path}: is also an input or another output; choose another name")
        taken.add(os.path.realpath(path))
    if options.plot:
        picture_format(options.plot)


def _sta_script(options: Options) -> int:
    """Print an OpenSTA script that exports timing tables.

    The script's first lines say how to use it."""
    print(files(clock).joinpath("opensta/export_timing.tcl").read_text(), end="")
    return YES


def _circuit(options: Options) -> Circuit | Design:
    """Read the input: as a design if its extension or an option says so, or as a circuit."""
    design_options: dict[str, Any] = {
        "liberty": options.liberty,
        "constraints": options.constraints,
        "top": options.top,
    }
    has_design_extension = re.search(r"\.(tcl|s?v|vg)(\.gz)?$", options.file, re.I)
    if not any(design_options.values()) and not has_design_extension:
        return clock.read_circuit(
            options.file,
            gate_delays=_assignments("--gate-delay", options.gate_delay),
            clock_to_q=options.clock_to_q,
            setup=options.setup,
            hold=options.hold,
            io=not options.no_io,
        )
    if _has_own_timing_model(options):
        raise InputError(
            "--gate-delay, --clock-to-q, --setup, --hold and --no-io do not apply to a design, "
            "whose times come from its libraries and constraints"
        )

    def progress(line: str) -> None:
        print(line, file=sys.stderr, flush=True)

    return clock.read_design(options.file, **design_options, clock=options.clock, progress=progress)


def _schedule(circuit: Circuit | Design, options: Options) -> Schedule:
    shared: dict[str, Any] = {
        "register_shifts": _assignments("--pin", options.pin),
        "margin": options.margin,
        "best_effort": options.best_effort,
    }
    with_move_cost: dict[str, Any] = shared | {"move_cost": options.move_cost or 0}
    if options.shifts is not None:
        return clock.schedule_shifts(circuit, options.shifts, options.period, **with_move_cost)
    if options.buffer is not None:
        design = cast(Design, circuit)  # `schedule_buffers` refuses a Circuit itself
        up_to = options.up_to or 3
        return clock.schedule_buffers(
            design, options.buffer, up_to, options.period, **with_move_cost
        )
    if options.any_shifts:
        return clock.schedule_any(circuit, options.period, **shared)
    shared |= {"step": options.step, "time_limit": options.timeout}
    return clock.schedule_domains(circuit, options.domains, options.period, **shared)


def _assignments(flag: str, words: list[str]) -> dict[str, str]:
    """Parse the `NAME=VALUE` words of a repeated option into a dictionary."""
    found: dict[str, str] = {}
    for word in words:
        name, _, value = word.rpartition("=")
        if not name or found.setdefault(name, value) != value:
            raise InputError(f"{flag} {excerpt(word)}: expected NAME=VALUE, once for each name")
    return found
