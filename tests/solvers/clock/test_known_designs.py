"""Small designs, each with one kind of check that is easy to get wrong.

They are written in SkyWater cells. Every test runs with our own small library, which has cells of
the same names less the prefix. The known periods need the real library, from the outside data.
"""

import csv
import itertools
import re
import shutil
from fractions import Fraction
from pathlib import Path

import pytest

from fishburn.solvers import InputError, InputWarning
from fishburn.solvers.clock import read_design, schedule_shifts, write_sdc

DESIGNS = Path(__file__).with_name("designs")
with open(DESIGNS / "periods.csv") as file:
    PERIODS = {row["design"]: row for row in csv.DictReader(file)}
SHIFTS = "0, 0.15, 0.3"

pytestmark = pytest.mark.filterwarnings("ignore:.*OpenSTA does not time")


@pytest.fixture
def script(here, sta):
    """Copies a design here, and returns the Tcl that loads it."""

    def script(name, library=None):
        for path in (DESIGNS / name).iterdir():
            text = path.read_text()
            (here / path.name).write_text(
                text if library else text.replace("sky130_fd_sc_hd__", "")
            )
        shutil.copy(library or DESIGNS / "small.lib", here / "cells.lib")
        lines = [
            f"read_liberty {each}" for each in ("cells.lib", "extra.lib") if Path(each).exists()
        ]
        lines += ["read_verilog netlist.v", "link_design top", "read_sdc design.sdc"]
        # OpenSTA 2.0.17 does this by itself, and the known periods come from it.
        return "\n".join(lines + ["set_wire_load_model -name Small"] * bool(library)) + "\n"

    return script


@pytest.fixture
def design(script):
    def design(name, library=None, text=None):
        text = text or script(name, library)
        Path("load.tcl").write_text(text)
        return read_design("load.tcl", clock="clk" if name == "two_clocks" else None)

    return design


@pytest.mark.parametrize(
    "name",
    [*PERIODS, "discrete_gate", "latch_gate", "ignore_latency", "io_share", "unconstrained"],
)
def test_opensta_accepts_the_schedule_and_no_other_a_picosecond_sooner(
    name, design, script, sta, worst_slacks
):
    shifts = (0, 0.4, 0.8)
    found = schedule_shifts(design(name), shifts)
    write_sdc(found, "skew.sdc")
    slacks = worst_slacks(script(name) + "read_sdc skew.sdc")
    assert found.optimal == (name != "latch_gate") and min(slacks) >= 0  # that latch borrows
    assert [found.setup_slack, found.hold_slack] == pytest.approx(slacks, abs=1e-5)

    sdc, ratio = Path("skew.sdc").read_text(), float(1 - Fraction(1, 1000) / found.period)
    trial = script(name)
    for line in re.findall(r"^create_clock .*\n", sdc, re.M):
        trial += re.sub(r"(?<=[ {])[0-9.]+", lambda time: str(float(time[0]) * ratio), line)
    pins = re.findall(r"^set_clock_latency (-clock \S+ |)\S+ (.*)", sdc, re.M)
    names = sorted({pin for _, pin in pins})
    for choice in itertools.product(shifts, repeat=len(names)):
        for clock, pin in pins:
            trial += f"set_clock_latency {clock}{choice[names.index(pin)]} {pin}\n"
        trial += "puts met=[expr {[sta::worst_slack -max] >= 0 && [sta::worst_slack -min] >= 0}]\n"
    assert sta(trial).count("met=0") == 3 ** len(found.schedule)


def known(period, found):
    """The periods come from OpenSTA 2.0.17, and later versions compute slightly other delays."""
    exactly = found.opensta_version == "2.0.17"
    return Fraction(period) if exactly else pytest.approx(float(period), rel=0.01)


@pytest.mark.parametrize("name", PERIODS)
def test_the_known_periods_in_skywater_cells(name, design, skywater):
    row = PERIODS[name]
    found = schedule_shifts(design(name, skywater), row["shifts"])
    assert found.period == known(row["period"], found) and found.optimal
    assert found.zero_skew_period == (known(t, found) if (t := row["zero_skew_period"]) else None)


@pytest.mark.parametrize(
    ("name", "period", "status"),
    [
        ("ignore_latency", "0.894", "feasible"),
        ("discrete_gate", "0.894", "feasible"),
        ("no_clocks", "0.894", "feasible"),
        ("input_hold", "1.144", "best-effort"),
        ("feedthrough", "0.894", "best-effort"),
        ("ignore_latency_input", "0.894", "best-effort"),
    ],
)
def test_more_known_periods_in_skywater_cells(name, period, status, design, skywater):
    found = schedule_shifts(design(name, skywater), SHIFTS, best_effort=status == "best-effort")
    assert (found.period, found.status) == (known(period, found), status)


@pytest.mark.parametrize(
    ("name", "endpoints"), [("input_hold", ["r/D", "s/D"]), ("feedthrough", ["o"])]
)
def test_every_check_that_no_schedule_mends_is_named(name, endpoints, design):
    refused = schedule_shifts(design(name), SHIFTS)
    found = schedule_shifts(design(name), SHIFTS, best_effort=True)
    assert (refused.status, found.status, found.optimal) == ("infeasible", "best-effort", True)
    for violations in (refused.zero_skew_violations, found.violations):
        assert [each.endpoint for each in violations] == endpoints


def test_a_failing_limit_that_ignores_latency_is_blamed(design, script):
    name = "ignore_latency_input"
    text = script(name) + "set_max_delay -ignore_clock_latency 1.7 -from i -to r/D"
    found = schedule_shifts(design(name, text=text), SHIFTS)
    assert found.status == "infeasible" and [path[:2] for path in found.paths] == [("i", "r")]


def test_all_inputs_leaves_out_the_clocks_in_every_version(design, recwarn):
    assert schedule_shifts(design("no_clocks"), SHIFTS).status == "feasible" and not recwarn


@pytest.mark.filterwarnings("ignore:.*library slow already exists")
def test_a_cell_in_two_libraries_needs_corners(design, script):
    rest = script("two_libraries").partition("\n")[2]
    files = {"liberty": ["slow.lib", "fast.lib"], "constraints": "design.sdc"}
    with pytest.raises(
        InputError, match="slow.lib and fast.lib have the cell buf_1.*define_corners"
    ):
        schedule_shifts(read_design("netlist.v", **files), SHIFTS)
    for libraries in (
        "define_corners s f\nread_liberty -corner s slow.lib\nread_liberty -corner f fast.lib\n",
        "read_liberty -min fast.lib\nread_liberty -max slow.lib\n",
        "read_liberty slow.lib\nread_liberty slow.lib\n",
    ):
        period = schedule_shifts(design("", text=libraries + rest), SHIFTS).period
        assert period in (2, Fraction("2.001"))  # the slack at 2 is 0, give or take a rounding


@pytest.mark.parametrize(("order", "kind"), [(1, "setup"), (-1, "hold")])
@pytest.mark.filterwarnings("ignore:.*timing group .* not found")
def test_registers_without_one_kind_of_check_are_refused(order, kind, design, script):
    libraries = ["read_liberty -min early.lib\n", "read_liberty -max late.lib\n"][::order]
    text = "".join(libraries) + script("early_late").partition("\n")[2]
    with pytest.raises(InputError, match=f"the registers have no {kind} checks"):
        schedule_shifts(design("", text=text), SHIFTS)


def test_times_that_may_be_a_share_of_the_period_get_a_note(design):
    (note, _) = schedule_shifts(design("io_share"), SHIFTS).notes
    assert "I/O delays" in note and "a period of 0.5 ns" in note
    assert len(schedule_shifts(design("control"), SHIFTS).notes) == 1


def test_what_nothing_times_is_counted(design, script, recwarn):
    with pytest.warns(InputWarning, match=r"does not time 1 input \(i\) and 1 register \(r\),"):
        schedule_shifts(design("unconstrained"), SHIFTS)
    with pytest.warns(InputWarning, match=r"1 input \(i\), 1 output \(o\) and 1 register"):
        schedule_shifts(design("control"), SHIFTS)
    text = script("unconstrained") + "set_max_delay 1 -from [get_ports i]"
    assert schedule_shifts(design("", text=text), SHIFTS).status == "feasible" and not recwarn


@pytest.mark.parametrize("more", ["", "create_clock -name other -period 7.3\n"])
def test_the_command_in_the_sdc_uncovers_the_real_tree(more, design, script, worst_slacks):
    text = script("clock_tree") + more
    found = schedule_shifts(design("", text=text), SHIFTS)
    write_sdc(found, "skew.sdc")
    command = re.search(r"remove them: (.*)", Path("skew.sdc").read_text())[1]
    text += "read_sdc skew.sdc\nset_propagated_clock [get_clocks clk]\n"
    assert command in found.notes[-1] and worst_slacks(text + command)[0] < -0.5


@pytest.mark.parametrize("name", ["clock_latency", "pin_latency"])
def test_shifts_add_to_the_latency_that_is_there(name, design, script, sta):
    write_sdc(schedule_shifts(design(name), [0], period=10), "skew.sdc")
    report = "foreach p [all_registers -data_pins] "
    report += "{report_checks -to $p -path_delay min_max -format end -digits 5}"
    before, after = (sta(script(name) + more + report) for more in ("", "read_sdc skew.sdc\n"))
    assert before == after and "MET" in before


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("propagated", "the clock clk is propagated.*--buffer.*unset_propagated_clock"),
        ("ram_no_liberty", "no library has the cell RAM.*instance ram.*add its library"),
    ],
)
def test_what_cannot_be_handled_is_refused_by_name(name, cause, design):
    with pytest.raises(InputError, match=cause):
        schedule_shifts(design(name), [0, 1])


@pytest.mark.parametrize("depth", [2, 3, 5])
def test_a_gate_s_latch_that_borrows_gives_a_good_period_and_no_false_claim(
    depth, design, script, worst_slacks
):
    """The enable comes so late that the latch borrows, and at short periods fails."""
    text, netlist = script("discrete_gate"), Path("netlist.v").read_text()
    delays = "".join(
        f"wire e{i + 1}; dlygate4sd3_1 d{i} (.A({f'e{i}' if i else 'qc'}), .X(e{i + 1}));\n"
        for i in range(depth)
    )
    netlist = netlist.replace("  dlxtn_1", delays + "  dlxtn_1").replace(".D(qc)", f".D(e{depth})")
    Path("netlist.v").write_text(netlist)
    found = schedule_shifts(design("", text=text), SHIFTS)
    assert found.status == "feasible" and not found.optimal and "borrows" in found.notes[0]
    for period, passes in (found.zero_skew_period, True), (found.zero_skew_period - 0.002, False):
        slacks = worst_slacks(text + f"create_clock -name clk -period {float(period)} clk")
        assert (min(slacks) >= 0) == passes
    assert schedule_shifts(design("", text=text), SHIFTS, found.period + 1).status == "feasible"


def test_a_latch_that_holds_data_is_refused(design, script):
    text = script("latch_gate")
    Path("netlist.v").write_text(Path("netlist.v").read_text().replace(".D(db)", ".D(qc)"))
    with pytest.raises(InputError, match="l is a level-sensitive latch that holds data"):
        schedule_shifts(design("", text=text), [0, 1])


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("io_delay", "Warning: the table leaves out paths from inputs"),
        ("clock_gate", "Warning: the table leaves out checks of clock gates"),
        ("macro_capture_only", "Warning: the table leaves out checks of clock gates and macros"),
        ("removal", "Warning: the table leaves out recovery and removal"),
        ("multicycle", "cannot represent multicycle paths"),
        ("max_delay", "cannot represent set_max_delay"),
        ("negedge_inverter", "cannot represent .* falling edge"),
        ("two_clocks", "cannot represent 2 clocks"),
        ("clock_latency", "cannot represent a clock latency"),
        ("propagated", "cannot represent a propagated clock"),
        ("latch_gate", "cannot represent l, a level-sensitive latch"),
        ("ram_no_liberty", "cannot represent ram, whose cell RAM is in no library"),
    ],
)
def test_the_export_says_what_a_table_cannot_hold(name, said, script, sta, run, here):
    (here / "export.tcl").write_text(run("sta-script")[1])
    output = sta(script(name) + "source export.tcl\nexport_timing_table t.csv", errors=True)
    assert re.search(said + ".*fishburn skew netlist.v", output), output
    assert (here / "t.csv").exists() == said.startswith("Warning")
    if (here / "t.csv").exists():
        assert "left out: " in run("skew", "t.csv", "--shifts", "0,1")[2]


@pytest.mark.parametrize("name", ["false_path_setup", "false_path_hold", "clock_name"])
def test_a_table_takes_one_sided_false_paths_and_the_name_of_the_clock(
    name, design, script, sta, worst_slacks, run, here
):
    (here / "export.tcl").write_text(run("sta-script")[1])
    sta(script(name) + "source export.tcl\nexport_timing_table t.csv")
    clock = re.search(r"-name (\w+)", (DESIGNS / name / "design.sdc").read_text())[1]
    _, out, err = run(
        "skew", "t.csv", "--shifts", "0..1 step 0.25", "--sdc", "a.sdc", "--clock", clock
    )
    setup, hold = worst_slacks(script(name) + "read_sdc a.sdc")
    if name == "clock_name":  # its output delay, which the table left out, is still in force
        assert "left out: paths to outputs" in err and setup < -1
    else:
        period = schedule_shifts(design(name), "0..1 step 0.25").period
        assert f"smallest period: {float(period)}\n" in out and min(setup, hold) >= 0


def test_a_period_that_a_borrowing_latch_rules_out_is_only_unknown(design, script):
    text, netlist = script("discrete_gate"), Path("netlist.v").read_text()
    delay = "wire e, f; dlygate4sd3_1 d0 (.A(qc), .X(e)); dlygate4sd3_1 d1 (.A(e), .X(f));\n"
    netlist = netlist.replace("  dlxtn_1", delay + "  dlxtn_1").replace(".D(qc)", ".D(f)")
    Path("netlist.v").write_text(netlist)
    found = schedule_shifts(design("", text=text), SHIFTS, "1.1")
    assert (found.status, found.proof) == ("unknown", None) and "borrows" in found.notes[0]
