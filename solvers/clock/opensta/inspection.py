"""Inspecting a loaded design for anything that would make OpenSTA's sign-off misleading.

OpenSTA carries on when, for example, a cell is in no library, and leaves out that cell's timing
checks. Depending on how serious such a gap is, it becomes an error, a warning or a note.
"""

import re
from collections import defaultdict
from itertools import combinations
from pathlib import Path

from ...model.errors import InputError, counted, listed, shown, warn
from ...model.numbers.exact import Number, show
from .clocking import Clocking, natural_order
from .design import Design
from .liberty import libraries_in
from .process import OpenSta
from .verilog import conditions_in

# In a warning, the file and line at its start, and any word that is quoted or is not plain English.
_PLACE_OR_NAME = re.compile(r"^\S+,? (?:line )?[0-9]+,? |(?<!\S)(?![A-Za-z][a-z]*[.,]?(?!\S))\S+")
# The SDC commands whose times do not scale with the period, and what a note calls those times.
_UNSCALED_TIMES = {
    "set_input_delay": "I/O delays",
    "set_output_delay": "I/O delays",
    "set_max_delay": "delay limits",
    "set_min_delay": "delay limits",
    "set_clock_uncertainty": "clock uncertainty",
}


def inspect_design(sta: OpenSta, design: Design) -> Clocking:
    """Refuse a design that cannot be signed off, warn of lesser gaps, and return its clocking."""
    _refuse_modes(sta)
    _check_conditional_text(sta)
    _refuse_black_boxes(sta)
    _refuse_miswired_registers(sta)
    _refuse_cells_defined_twice(sta)
    _forward_warnings(sta.warnings)
    clocking = Clocking(sta, design._clock)
    # For each library cell that is used as a register: the roles of its arcs, such as "setup".
    arcs = {cell: roles for cell, *roles in sorted(sta.ask("fishburn::register_arcs"))}
    _refuse_registers_without_checks(arcs)
    clocking.notes += _unchecked_pulse_widths(sta, arcs, clocking.version)
    _warn_of_untimed(sta)
    _warn_of_cut_loops(sta)
    return clocking


def unscaled_times_note(clocking: Clocking, period: Number) -> list[str]:
    """Return a note if the period has changed while times such as I/O delays have not.

    The result is a list of one note, or an empty list.
    """
    kinds = list(
        dict.fromkeys(kind for line, kind in _UNSCALED_TIMES.items() if line in clocking.commands)
    )
    if not kinds or period == clocking.clock.period:
        return []
    return [
        f"The {listed(kinds)} stayed at the values that the constraints give for a period of "
        f"{show(clocking.clock.period)} {clocking.unit}. If any is written as a share of the "
        "period, put the new period into the constraints and run again."
    ]


def _refuse_modes(sta: OpenSta) -> None:
    if len(modes := sorted(shown(name) for (name,) in sta.ask("fishburn::modes"))) > 1:
        raise InputError(
            f"has the modes {listed(modes)}, and a schedule can be found for only one; "
            "load one mode's constraints alone"
        )


def _check_conditional_text(sta: OpenSta) -> None:
    """Raise InputError for Verilog with branches that exclude each other, and warn of others.

    OpenSTA ignores the directives, and so reads every branch.
    """
    ((_, *files),) = sta.ask("fishburn::sources")
    assumed: dict[str, str] = {}  # by macro, the directive whose branch is taken
    for path in files:
        for line, directive, macro in conditions_in(path):
            if directive in ("else", "elsif") or assumed.setdefault(macro, directive) != directive:
                raise InputError(
                    f"{Path(path).name}, line {line}: OpenSTA ignores `{directive} and would read "
                    "both branches; run the netlist through a Verilog preprocessor first"
                )
    if assumed:
        branches = [f"`{directive} {macro}" for macro, directive in assumed.items()]
        warn(
            f"OpenSTA ignores directives, so the answer includes the text under {listed(branches)}"
        )


def _refuse_black_boxes(sta: OpenSta) -> None:
    if boxes := sorted(sta.ask("fishburn::black_boxes")):
        instance, cell = map(shown, boxes[0])
        others = f" (and those of {counted(len(boxes) - 1, 'other instance')})" if boxes[1:] else ""
        raise InputError(
            f"no library has the cell {cell}, so the checks of its instance {instance}{others} "
            "would be left out; add its library, or its Verilog if it is a module"
        )


def _refuse_miswired_registers(sta: OpenSta) -> None:
    if rows := sta.ask("fishburn::miswired_registers"):
        raise InputError(
            f"OpenSTA has put a net on an internal pin of {shown(min(rows)[0])}, as early versions "
            "do if a register's pins are given by position; name the pins, as in .D(net)"
        )


def _refuse_cells_defined_twice(sta: OpenSta) -> None:
    """Raise InputError if two libraries define a cell of the design for the same corner and side.

    OpenSTA would silently time the cell with only one of them.
    """
    reads = defaultdict(list)
    for cell, *read in sta.ask("fishburn::cell_libraries"):
        reads[cell].append(read)
    for cell in sorted(reads):
        for (path, *use), (other, *other_use) in combinations(reads[cell], 2):
            # Each use is a corner and the sides (min, max). An empty entry stands for all of them.
            overlap = all(
                not a or not b or {*a.split()} & {*b.split()}
                for a, b in zip(use, other_use, strict=True)
            )
            if overlap and path != other:
                names = (Path(path).name, Path(other).name)
                first, second = (path, other) if names[0] == names[1] else names
                raise InputError(
                    f"both {first} and {second} have the cell {shown(cell)}, and OpenSTA would use "
                    "only one of them; leave one out, or load the design with a .tcl script that "
                    "has define_corners and read_liberty -corner"
                )


def _refuse_registers_without_checks(arcs: dict[str, list[str]]) -> None:
    """Raise InputError if all register cells lack setup checks, or all lack hold checks.

    If only some do, give a warning. OpenSTA takes a cell's checks from the first library that has
    the cell, even if separate libraries are read for min and max.
    """
    for kind in ("setup", "hold"):
        lacking = [shown(cell) for cell, roles in arcs.items() if kind not in roles]
        if len(lacking) == len(arcs):
            raise InputError(
                f"the registers have no {kind} checks: there are none in the first library that "
                f"has {lacking[0]}; read a library with both setup and hold checks first"
            )
        if lacking:
            warn(
                f"the library has no {kind} checks for {listed(lacking)}, so OpenSTA makes none "
                "at those registers"
            )


def _unchecked_pulse_widths(sta: OpenSta, arcs: dict[str, list[str]], version: str) -> list[str]:
    """Return a note if this OpenSTA has skipped a register's `min_pulse_width` timing group.

    Early versions skip these groups, so we look for them in the libraries. The result is a
    list of one note, or an empty list.
    """
    without = [cell for cell, roles in arcs.items() if "width" not in roles]
    if not without:
        return []
    for library in libraries_in(sta):
        for cell in without:
            pins = (pin for each in library.groups("cell", named=cell) for pin in each.pins())
            timings = (timing.attributes for pin in pins for timing in pin.groups("timing"))
            if any(timing.get("timing_type") == ["min_pulse_width"] for timing in timings):
                return [
                    f"OpenSTA {version} does not check the minimum pulse width that the library "
                    f"gives for {shown(cell)}. A newer OpenSTA does."
                ]
    return []


def _warn_of_untimed(sta: OpenSta) -> None:
    """Warn of the inputs that start no timed path, and the outputs and registers that end none."""
    names: dict[str, list[str]] = {"input": [], "output": [], "register": []}
    for kind, name in sta.ask("fishburn::untimed"):
        names[kind].append(name)
    parts = [
        f"{counted(len(each), kind)} ({shown(min(each, key=natural_order))}"
        + (", ...)" if each[1:] else ")")
        for kind, each in names.items()
        if each
    ]
    if parts:
        warn(
            f"OpenSTA does not time {listed(parts)}, so the answer does not cover them; "
            "unless they are false paths, add set_input_delay, set_output_delay or a clock"
        )


def _warn_of_cut_loops(sta: OpenSta) -> None:
    if cuts := sorted(sta.ask("fishburn::cut_loops")):
        start, end = map(shown, cuts[0])
        warn(
            f"OpenSTA has cut {counted(len(cuts), 'combinational loop')}, such as between {start} "
            f"and {end}, so the answer does not cover the paths through there"
        )


def _forward_warnings(warnings: list[str]) -> None:
    """Show the user the first of each kind of OpenSTA's warnings, with the number of that kind.

    Early versions do not number their warnings, so a kind is told by its first and last two words.
    """
    kinds = defaultdict(list)
    for warning in dict.fromkeys(warnings):
        words = _PLACE_OR_NAME.sub("", warning).split()
        if "Creating black box" not in warning:
            kinds[*words[:1], *words[-2:]].append(warning)
    for first, *others in kinds.values():
        warn(f"OpenSTA: {first}" + (f" (and {len(others):,} more like it)" if others else ""))
