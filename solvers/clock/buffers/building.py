"""`schedule_buffers`, and the functions that write its edit as a Tcl script or as a netlist."""

from dataclasses import replace
from functools import partial

from ...formats.io.decoding import PathLike
from ...formats.io.output import replacing, write_text
from ...model.errors import InputError, at, excerpt, shown
from ...model.limits import positive_limit
from ...model.numbers.exact import NumberLike
from ...model.result import Status
from ...model.sets.value_sets import ValueSets
from ..model.checks import Checks, OwnShifts
from ..model.schedule import Files, Schedule, files_of, with_failures
from ..opensta.clocking import Clocking
from ..opensta.design import Design, loaded, progress_of
from ..opensta.inspection import inspect_design
from ..opensta.loop import Loop
from ..opensta.sign_off import sign_off, with_design_details
from ..opensta.verilog import Verilog
from ..searches.request import ScheduleRequest
from .chains import Chain, ClockNets, buffers_in
from .limits import ElectricalLimits
from .netlist import NetlistEditor
from .search import EditSearch

_LONGEST_CHAIN = 100  # buffers
_UNPLACED_NOTE = (
    "The new buffers still have to be placed and routed, which will change these figures."
)
_ESTIMATE_NOTE = (
    "The edit changes wires whose loads or delays were given, so the figures are estimates: each "
    "old net keeps its load, and each moved register its wire's delay. An old SPEF or SDF no "
    "longer fits the design, so extract it again."
)
_NO_GAIN_NOTE = "No edit that was tried shortens the period. The listed paths set it."
_OVERLOAD_NOTE = (
    "Some clock nets got no chain, since one there broke a limit on slew, capacitance or fanout at "
    "{pin}. A stronger buffer may do better."
)


def schedule_buffers(
    design: Design,
    buffer: str,
    up_to: int = 3,
    period: NumberLike | None = None,
    *,
    register_shifts: OwnShifts = None,
    margin: NumberLike = 0,
    best_effort: bool = False,
    move_cost: NumberLike = 0,
) -> Schedule:
    """Delay registers' clocks with chains of buffers, in a design whose clock tree exists.

    Each clock net gets at most one chain in each module. A register that moves is reconnected to a
    *tap*, which is the output of one of the chain's buffers. Several such edits are built and timed
    in OpenSTA, and the best is kept. It is never worse than the original design, and worsens no
    violation of a limit on slew, capacitance or fanout. It is not proved to be the best possible.
    Save the edit with `write_eco` or `write_netlist`.

    Times are in the design's time unit, and may be numbers or text such as `"0.25"`.

    Args:
        design: A design from `read_design`, whose clock is propagated.
        buffer: The name of the library cell to build the chains from.
        up_to: The most buffers in a chain, from 1 to 100. The default is 3.
        period: The period to meet. By default, the smallest is sought.
        register_shifts: For single registers, the numbers of buffers that each may get, which must
            include 0. A name may hold the wildcards `*` and `?`, so `{"io_*": 0}` keeps all those
            registers in place. By default, each register may get from 0 to `up_to` buffers.
        margin: The slack that every check must have to spare, 0 by default.
        best_effort: Give an edit even if some check must fail, by the rules of `schedule_shifts`.
            It is off by default.
        move_cost: With `best_effort` and a `period`, a time that is added to the total negative
            slack for each register that moves, 0 by default.

    Returns:
        A `Schedule` with OpenSTA's figures for the edited design. Its `buffers` is the number of
        new buffers, and its `taps` says how many of them each register's clock passes through.
        `estimated` is true if the edit changes wires that have parasitics or SDF delays.
        Without `best_effort`, its status is `unknown` if no edit that was tried passes every check.

    Raises:
        InputError: The clock is not propagated, the constraints set clock latencies on pins, the
            cell is not a buffer, another argument is wrong, or OpenSTA cannot load or time the
            design.

    >>> from contextlib import chdir
    >>> from fishburn.solvers.clock import read_design
    >>> with chdir("examples/design"):  # load.tcl names its files relative to this folder
    ...     found = schedule_buffers(read_design("load.tcl"), "CLKBUF", up_to=2)
    >>> print(f"{float(found.zero_skew_period):.1f} -> {float(found.period):.1f} {found.unit}")
    1.8 -> 1.4 ns
    >>> found.buffers, found.taps
    (2, {'decode': 2, 'execute': 0, 'fetch': 0})
    """
    if not isinstance(design, Design):
        raise InputError(
            f"{excerpt(design)} has no clock tree to put buffers in; give a design, which is a "
            "Verilog netlist with its libraries and constraints"
        )
    if not isinstance(buffer, str):
        raise InputError(f"buffer: {excerpt(buffer)} is not the name of a cell")
    if (up_to := positive_limit("up_to", up_to, whole=True)) > _LONGEST_CHAIN:
        raise InputError(f"a chain may have at most {_LONGEST_CHAIN} buffers; take a slower cell")
    request = ScheduleRequest.of(period, register_shifts, margin, best_effort, move_cost)
    with at(design.name):
        with loaded(design) as sta:
            _refuse_an_ideal_clock(clocking := inspect_design(sta, design))
            ((top, *files),) = sta.ask("fishburn::sources")
            verilog = Verilog(files)
            nets = ClockNets(design, sta, clocking, buffer, verilog.text)
            loop = Loop(sta, clocking, request, progress_of(design))
            own_taps = _own_taps(loop.known.checks(), request.own, up_to)
            offered = {name: own_taps.get(name, [*range(up_to + 1)]) for name in nets.sinks}
            loop.begin()
            zero_skew_period = loop.zero_skew_period(lenient=request.best_effort)
            limits = ElectricalLimits(sta, clocking.clock.name, nets.load_pins([]))
            search = EditSearch(design, clocking, request, loop, nets, limits, offered)
            best = search.best()
            before = None  # the checks that fail at zero skew, if the answer is to list them
            if request.best_effort or best is None:
                before = loop.zero_skew_failures(request.period if best is None else best.period)
        notes = limits.notes()
        if search.overloads:
            notes.append(_OVERLOAD_NOTE.format(pin=shown(min(search.overloads))))
        found = Schedule(Status.UNKNOWN, request.period, None, [], notes=notes)
        found = with_design_details(found, clocking, zero_skew_period, loop.rounds + search.builds)
        if best is None:
            return found if before is None else with_failures(found, before, None)
        netlist = partial(_verified_netlist, design, verilog, top, nets, best.chains)
        registers = list(clocking.registers.values())
        estimated = nets.changes_wires(best.chains)
        paths = []
        if best.chains:
            notes = [*notes, *([_ESTIMATE_NOTE] if estimated else []), _UNPLACED_NOTE]
        elif request.period is None and (paths := search.obstacles(best.period)):
            notes = [*notes, _NO_GAIN_NOTE]
        found = replace(
            found,
            status=Status.FEASIBLE,
            period=best.period,
            shifts=sorted({0, *best.shifts.values()}),
            schedule={name: best.shifts.get(name, 0) for name in registers},
            taps={name: best.taps.get(name, 0) for name in registers},
            buffers=buffers_in(best.chains),
            estimated=estimated,
            notes=notes,
            _paths=paths.copy,
            _files=Files(None, nets.script(best.chains), netlist, partial(nets.build, best.chains)),
        )
        return sign_off(design, clocking, request, found, best.failures, before)


def write_eco(schedule: Schedule, path: PathLike) -> None:
    """Write the edit as an ECO (engineering change order): a Tcl script that changes the design.

    Source the script in OpenSTA or OpenROAD after the design is loaded. It changes nothing if a pin
    is missing or must not be touched, and stops at any step that fails. In OpenROAD it also gives
    each buffer a place. It does not set the period; `write_sdc` does that.

    Args:
        schedule: A result of `schedule_buffers`.
        path: The file to write. An existing file is replaced.

    Raises:
        InputError: The schedule is not from `schedule_buffers`, that function found no schedule, or
            the file cannot be written.

    >>> from contextlib import chdir
    >>> from pathlib import Path
    >>> from fishburn.solvers.clock import read_design
    >>> with chdir("examples/design"):  # load.tcl names its files relative to this folder
    ...     found = schedule_buffers(read_design("load.tcl"), "CLKBUF", up_to=1)
    >>> write_eco(found, "eco.tcl")
    >>> print(*Path("eco.tcl").read_text().splitlines()[-5:], sep="\\n")
    skew_edit {CLKBUF} {A} {Y} {
        {
            skew_buf_1_1 skew_tap_1_1 {{decode/CK}}
        }
    }
    """
    if (script := files_of(schedule).eco) is None:
        raise _no_edit(schedule)
    write_text(path, script)


def write_netlist(schedule: Schedule, path: PathLike) -> None:
    """Write the design's Verilog with the edit in it, as one file.

    The new buffers are added and the clock connections of the moved registers change. The rest of
    the text stays as it is, except that a module with several instances is copied for each instance
    that is edited. Before the file is written, OpenSTA loads the design again with the new text and
    confirms every new connection, so the design's files must still be readable.

    Args:
        schedule: A result of `schedule_buffers`.
        path: The file to write. An existing file is replaced.

    Raises:
        InputError: The schedule is not from `schedule_buffers`, that function found no schedule, a
            moved register cannot be found in the Verilog text, or the file cannot be written.

    >>> from contextlib import chdir
    >>> from pathlib import Path
    >>> from fishburn.solvers.clock import read_design
    >>> with chdir("examples/design"):  # load.tcl names its files relative to this folder
    ...     found = schedule_buffers(read_design("load.tcl"), "CLKBUF", up_to=1)
    ...     write_netlist(found, "edited.v")
    ...     lines = Path("edited.v").read_text().splitlines()
    >>> for line in lines:
    ...     if "skew_" in line:
    ...         print(line.strip())
    wire skew_tap_1_1;
    DFF decode (.CK(skew_tap_1_1), .D(n4), .Q(d));
    CLKBUF skew_buf_1_1 (.A(leaf), .Y(skew_tap_1_1));
    """
    if (edited := files_of(schedule).netlist) is None:
        raise _no_edit(schedule)
    text = edited()
    with replacing(path) as file:
        file.write(text)


def _no_edit(schedule: Schedule) -> InputError:
    if schedule.schedule is None:
        return InputError(f"there is no edit to write: the status is {schedule.status}")
    return InputError("there is no edit to write: the schedule is not from schedule_buffers")


def _verified_netlist(
    design: Design, verilog: Verilog, top: str, nets: ClockNets, chains: list[Chain]
) -> bytes:
    """Return the edited Verilog, once a new OpenSTA has loaded it and confirmed the chains."""
    with at(design.name):
        text = NetlistEditor(verilog, nets.buffer, nets.prefix, chains).edited(top)
        netlist = text.encode("utf-8", "surrogateescape")
        with loaded(design, netlist) as sta:
            nets.verify(sta, chains)
    return netlist


def _refuse_an_ideal_clock(clocking: Clocking) -> None:
    if not clocking.propagated:
        raise InputError(
            f"the clock {shown(clocking.clock.name)} is ideal, so a buffer would not delay it. If "
            "its tree is built, end the constraints with set_propagated_clock [all_clocks]. If "
            "not, use --shifts"
        )
    if clocking.has_pin_latencies:
        raise InputError(
            "the constraints set clock latencies on pins, which hide the real clock tree; end them "
            f"with {clocking.latency_removal}"
        )


def _own_taps(checks: Checks, own: OwnShifts, up_to: int) -> dict[str, list[int]]:
    """Return the taps allowed for each register that the user's `register_shifts` names.

    Here a "shift" in `register_shifts` is a number of buffers, and not a time.
    """
    offered = {}
    for number, values in checks.own_shifts(own).items():
        if number < len(checks.registers):  # the last number is FIXED, which is not a register
            taps = ValueSets.of(values).tolist() if values.ends[1] <= up_to else []
            if taps[:1] != [0] or any(tap % 1 for tap in taps):
                raise InputError(
                    f"the shifts of {shown(checks.names[number])} are numbers of buffers, so they "
                    f"must be whole numbers from 0 to {up_to}, and include 0"
                )
            offered[checks.names[number]] = [int(tap) for tap in taps]
    return offered
