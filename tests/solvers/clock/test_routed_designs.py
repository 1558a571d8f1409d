"""Buffers in a design with wires and limits, and the edit script in a tool like OpenROAD."""

import json
import re
import shutil
from pathlib import Path

import pytest

from fishburn.solvers import InputError
from fishburn.solvers.clock import read_design, schedule_buffers, schedule_shifts, write_eco

pytestmark = pytest.mark.filterwarnings("ignore:.*OpenSTA does not time")

LIBRARY = (Path(__file__).with_name("designs") / "small.lib").read_text()
# The path from `first` to `second` and `third` is the slow one, so those two should move.
NETLIST = """module ring (clk, in);
  input clk, in;
  wire leaf, p, q, r, s, t;
  clkbuf_1 trunk (.A(clk), .X(leaf));
  dfxtp_1 first (.CLK(leaf), .D(in), .Q(p));
  dlygate4sd3_1 slow (.A(p), .X(q));
  dfxtp_1 second (.CLK(leaf), .D(q), .Q(r));
  dfxtp_1 third (.CLK(leaf), .D(q), .Q(s));
endmodule
"""
LOAD = """read_liberty cells.lib
read_verilog ring.v
link_design ring
create_clock -name clk -period 2 [get_ports clk]
set_propagated_clock clk
"""
SPEF_HEAD = '*SPEF "ieee 1481-1999"\n*DESIGN "ring"\n'
SPEF_HEAD += "".join(f'*{x} "none"\n' for x in ("DATE", "VENDOR", "PROGRAM", "VERSION"))
SPEF_HEAD += '*DESIGN_FLOW "PIN_CAP NONE"\n*DIVIDER /\n*DELIMITER :\n*BUS_DELIMITER []\n'
SPEF_HEAD += "*T_UNIT 1 NS\n*C_UNIT 1 PF\n*R_UNIT 1 KOHM\n*L_UNIT 1 HENRY\n"
SKEW = ["skew", "load.tcl", "--buffer", "buf_1", "--up-to", "1"]


def wire(net, driver, loads):
    """A net's parasitics, as a star. `loads` gives each pin's capacitance in pF."""
    source = f"*P {driver} I" if ":" not in driver else f"*I {driver} O"
    lines = [f"*D_NET {net} {sum(loads.values())}", "*CONN", source, *(f"*I {x} I" for x in loads)]
    lines += ["*CAP", *(f"{i} {x} {pf}" for i, (x, pf) in enumerate(loads.items(), 1))]
    lines += ["*RES", *(f"{i} {driver} {x} 0.02" for i, x in enumerate(loads, 1))]
    return "\n".join([*lines, "*END\n"])


LEAF = wire("leaf", "trunk:X", {"first:CLK": 0.004, "second:CLK": 0.03, "third:CLK": 0.02})


@pytest.fixture
def design(here, sta):
    def design(more="", netlist=NETLIST, library=LIBRARY, load=LOAD, **files):
        files |= {"ring.v": netlist, "cells.lib": library, "load.tcl": f"{load}{more}\n"}
        for name, text in files.items():
            (here / name).write_text(text)

    return design


@pytest.fixture
def answer(run):
    def answer(*options):
        code, out, errors = run(*SKEW, *options, "--json")
        assert code == 0, errors
        return json.loads(out)

    return answer


def test_the_old_net_keeps_its_load(design, answer, run):
    """Without its wires, `first` would be clocked sooner, and its hold check would seem to pass."""
    hold = "set_input_delay 0.3 -clock clk in\nread_spef wires"
    design(hold, wires=SPEF_HEAD + LEAF)
    found = answer("--best-effort", "--netlist", "edited.v")
    (before,) = (x["slack"] for x in found["zero_skew_violations"] if x["kind"] == "hold")
    # Two pins of 2 fF have left the net, and one has come. Its driver takes 5 ns for each pF.
    assert float(found["hold_slack"]) == pytest.approx(float(before) + 0.01, abs=1e-4)
    assert found["estimated"] and found["buffers"] == 1 and float(found["hold_slack"]) < 0
    assert any("SPEF or SDF no longer fits" in note for note in found["notes"])
    design("read_spef wires")
    out = run(*SKEW)[1]
    assert "estimated with OpenSTA" in out and "signed off" not in out


SDF = '(DELAYFILE (SDFVERSION "3.0") (DIVIDER /) (TIMESCALE 1ns) (CELL (CELLTYPE "ring") (INSTANCE)'
SDF += " (DELAY (ABSOLUTE"
SDF += "".join(
    f" (INTERCONNECT trunk/X {x}/CLK (0.4:0.4:0.4))" for x in ("first", "second", "third")
)
SDF += "))))\n"


@pytest.mark.parametrize(
    "delays",
    ["read_sdf delays", "set_assigned_delay -net -from trunk/X -to [get_pins */CLK] 0.4"],
)
def test_a_moved_register_keeps_its_wire_s_delay(design, answer, delays):
    design()
    plain = answer()
    design(delays, delays=SDF)
    found = answer("--netlist", "edited.v")
    assert (found["period"], found["taps"]) == (plain["period"], plain["taps"])
    assert found["estimated"] and not plain["estimated"]


@pytest.mark.parametrize(
    ("more", "options", "estimated"),
    [
        ("read_spef data", [], False),
        ("read_spef clock", ["--period", "2"], False),
        ("set_load 0.01 [get_nets leaf]", [], True),
        ("sta::read_spef clock", [], True),
        ("sta::set_pi_model trunk/X 0.02 0.1 0.02", [], True),
    ],
)
def test_only_an_edit_of_a_given_wire_is_an_estimate(design, answer, more, options, estimated):
    design(more, data=SPEF_HEAD + wire("p", "first:Q", {"slow:A": 0.01}), clock=SPEF_HEAD + LEAF)
    assert answer(*options)["estimated"] == estimated


def test_an_input_with_a_wire_keeps_its_slack_in_two_corners(design, answer):
    corners = (
        "define_corners a b\nread_liberty -corner a cells.lib\nread_liberty -corner b other.lib"
    )
    other = LIBRARY.replace("(small)", "(other)").replace(
        "capacitance : 0.002", "capacitance : 0.003"
    )
    more = "set_input_delay 0 -clock clk in\nset_driving_cell -lib_cell buf_1 in\nread_spef wires"
    files = {"wires": SPEF_HEAD + LEAF + wire("in", "in", {"first:D": 0.006}), "other.lib": other}
    design(more, load=LOAD.replace("read_liberty cells.lib", corners), **files)
    found = answer("--best-effort")
    assert found["buffers"] == 1 and float(found["gain"]) == pytest.approx(0.09, abs=0.015)


def with_limit(attribute):
    """The library, with a limit on the output of `buf_1`, whose slew now grows with its load."""
    head, cell = LIBRARY.split("cell (buf_1)")
    cell = cell.replace('function : "A";', f'function : "A"; {attribute}', 1)
    cell = cell.replace('(scalar) { values ("0.03"); }', '(by_load) { values ("0.01, 1.01"); }', 2)
    return head.replace("time_unit", "default_fanout_load : 1; time_unit") + "cell (buf_1)" + cell


@pytest.mark.parametrize(
    ("attribute", "more", "buffers"),
    [
        ("max_transition : 0.04;", "", 0),
        ("", "set_max_transition 0.04 [current_design]", 0),
        ("max_capacitance : 0.002;", "", 0),
        ("max_fanout : 1;", "", 0),
        ("", "set_max_capacitance 0.002 [current_design]", 0),
        ("", "set_max_transition 0.04 -clock_path [get_clocks clk]", 0),
        ("max_capacitance : 0.0039;", "", 0),
        ("/* output pin (X) of the buffer */ max_capacitance : 0.002;", "", 0),
        ("/* max_fanout : 9; */ max_fanout \\\n : 1;", "", 0),
        ("/* max_capacitance : 0.002; max_fanout : 1; max_transition : 0.04; */", "", 1),
        ("max_transition : 0.06; max_capacitance : 0.005; max_fanout : 2;", "", 1),
    ],
)
def test_no_edit_breaks_a_limit(design, answer, attribute, more, buffers):
    design(more, library=with_limit(attribute))
    found = answer()
    assert found["buffers"] == buffers
    assert any("broke a limit" in note for note in found["notes"]) == (not buffers)


@pytest.mark.parametrize(
    ("library_has", "buffer_has"),
    [
        ("default_max_transition : 0.04;", ""),
        ("small = 0.002;", "max_capacitance : small;"),
        ("", "include_file (limit.inc);"),
    ],
)
def test_a_limit_may_stand_elsewhere(design, answer, library_has, buffer_has):
    library = with_limit(buffer_has).replace("time_unit", f"{library_has} time_unit")
    design(library=library.replace(".inc);", ".inc);\n"), **{"limit.inc": "max_fanout : 1;\n"})
    assert answer()["buffers"] == 0


@pytest.mark.parametrize(("limit", "buffers"), [(0.0065, 0), (0.02, 1)])
def test_no_edit_overloads_the_clock_port(design, answer, limit, buffers):
    head, cell = LIBRARY.split("cell (buf_1)")
    library = head + "cell (buf_1)" + cell.replace("capacitance : 0.002", "capacitance : 0.009", 1)
    netlist = NETLIST.replace("  clkbuf_1", "//").replace("(leaf)", "(clk)")
    design(f"set_max_capacitance {limit} [get_ports clk]", netlist, library)
    assert answer()["buffers"] == buffers


def test_a_violation_that_the_design_had_is_counted_and_may_stay(design, answer):
    design("set_max_fanout 2 [current_design]", library=with_limit(""))
    found = answer()
    assert found["buffers"] == 1 and "has 1 violation of its limits on fanout" in found["notes"][0]


def test_no_gain_names_the_path_and_a_constant_output_needs_no_delay(design, run):
    netlist = NETLIST.replace("in);\n  input clk, in;", "in, q, t);\n  input clk, in; output q, t;")
    netlist = netlist.replace("endmodule", "  and2_1 off (.A(1'b0), .B(p), .X(t));\nendmodule")
    design("set_input_delay 1 -clock clk in\nset_output_delay 1 -clock clk [all_outputs]", netlist)
    _, out, errors = run(*SKEW)
    assert "a gain of 0" in out and "first -> q" in out and "does not time" not in errors


def test_what_is_not_timed_gets_a_warning_whatever_its_name(design, run):
    loop = "  and2_1 one (.A(vdd_ok), .B(t), .X(u));\n  inv_1 two (.A(u), .Y(t));\nendmodule"
    netlist = NETLIST.replace("in)", "in, vdd_ok)", 1).replace("clk, in;", "clk, in, vdd_ok;")
    design("set_input_delay 1 -clock clk in", netlist.replace("endmodule", loop))
    errors = run(*SKEW)[2]
    assert "1 input (vdd_ok)" in errors and "has cut 1 combinational loop" in errors


def test_each_kind_of_warning_is_shown_once(design, run):
    missing = [f"set_load 0.1 [get_ports absent{i}]" for i in range(9)]
    design("\n".join([*missing, "set_clock_uncertainty 0.1 [get_clocks other]"]))
    warnings = [line for line in run(*SKEW)[2].splitlines() if "not found" in line]
    assert len(warnings) == 2 and "8 more like it" in warnings[0] and "'other'" in warnings[1]


@pytest.mark.parametrize("call", ["{}", "catch {{{}}}", "source inner.tcl"])
def test_a_script_ends_at_its_exit(design, here, call):
    def schedule(status):
        words = f"puts {{no wires yet}}; exit {status}"
        more = f"unset_propagated_clock clk\n{call.format(words)}\nerror {{too far}}"
        design(more, **{"inner.tcl": words})
        return schedule_shifts(read_design("load.tcl"), [0])

    assert schedule("").status == schedule(0).status == "feasible"
    with pytest.raises(
        InputError, match="load.tcl: the script ends with exit 1, after printing 'no wires yet'"
    ):
        schedule(1)


def test_new_wires_are_declared_outside_a_conditional(design, answer):
    design(netlist=NETLIST.replace("  clkbuf_1", "`ifdef POWER\n  wire vdd;\n`endif\n  clkbuf_1"))
    answer("--netlist", "edited.v")
    text = Path("edited.v").read_text()
    assert text.index("wire skew_tap") < text.index("`ifdef")


@pytest.mark.parametrize(
    "text", ["`ifdef A\n{}\n`else\n{}\n`endif", "`ifdef A\n{}\n`endif\n`ifndef A\n{}\n`endif"]
)
def test_branches_that_exclude_each_other_are_refused(design, run, text):
    branches = text.format("inv_1 one (.A(p), .Y(t));", "buf_1 two (.A(p), .X(t));")
    design(netlist=NETLIST.replace("endmodule", f"{branches}\nendmodule"))
    code, _, errors = run(*SKEW)
    assert code == 2 and "would read both branches" in errors


def test_a_branch_that_is_taken_for_granted_is_named(design, run):
    branch = "// `else\n`ifdef POWER\n  wire vdd;\n`endif\n"
    design(netlist=NETLIST.replace("  clkbuf_1", f"{branch}  clkbuf_1"))
    code, _, errors = run(*SKEW)
    assert code == 0 and "includes the text under `ifdef POWER" in errors


# These behave as OpenROAD's commands do: a new net gets a number after its name, and each pin has a
# terminal in the database, which leads to its instance and its net. A routed net has a wire. To
# find a pin, dividers or brackets are escaped in its instance's name, but not both.
OPENROAD = r"""
rename sta::find_pin sta::find_any_pin
proc sta::find_pin {name} {
    expr {[regexp {/.*/} $name] && [regexp {[][]} $name] ? "NULL" : [find_any_pin $name]}
}
namespace eval odb {}
proc odb::dbWire_destroy {wire} { set ::wires [dict remove $::wires [dict get $wire net]] }
set wires {}
proc make_net {name} { sta::make_net $name[incr ::nets] }
proc sta::sta_to_db_pin {pin} { interp alias {} ::terminal$pin {} ::terminal $pin }
proc terminal {pin method} {
    if {$method eq "getModNet"} { return $::inner_net }
    set object [expr {$method eq "getInst" ? [$pin instance] : [$pin net]}]
    interp alias {} ::record$object {} ::record [get_full_name $object]
}
proc record {name method args} {
    switch $method {
        isDoNotTouch { expr {$name eq $::untouchable} }
        getLocation { expr {$name eq "second" ? "100 10" : "300 30"} }
        getWire { expr {[dict exists $::wires $name] ? [list net $name] : "NULL"} }
        default { puts "$name $method $args" }
    }
}
set inner_net NULL
set untouchable {}
"""
SHOW = """
foreach pin {first/CLK second/CLK third/CLK} { puts "$pin on [get_name [[get_pins $pin] net]]" }
puts "[llength [get_cells *]] cells"
"""


@pytest.fixture
def eco(design, tmp_path_factory):
    """Writes the plain design and its edit, which is searched for only once."""
    design()
    if not (kept := tmp_path_factory.getbasetemp() / "ring_eco.tcl").exists():
        write_eco(schedule_buffers(read_design("load.tcl"), "buf_1", 1), kept)
    shutil.copy(kept, "eco.tcl")


def test_the_edit_works_with_openroad_s_names_and_places_its_buffers(eco, sta, worst_slacks):
    said = sta(f"{LOAD}{OPENROAD}source eco.tcl\n{SHOW}")
    assert "first/CLK on leaf\nsecond/CLK on skew_tap_1_11\nthird/CLK on skew_tap_1_11" in said
    assert "skew_buf_1_1 setLocation 200 20\nskew_buf_1_1 setPlacementStatus PLACED" in said
    assert worst_slacks(f"{LOAD}{OPENROAD}source eco.tcl") == worst_slacks(f"{LOAD}source eco.tcl")


def test_the_edit_finds_a_flattened_register_in_openroad(design, worst_slacks):
    design(netlist=NETLIST.replace("second", r"\core/decode[3]").replace("third", r"\core/*[3]"))
    write_eco(schedule_buffers(read_design("load.tcl"), "buf_1", 1), "eco.tcl")
    edited = worst_slacks(f"{LOAD}{OPENROAD}source eco.tcl")
    assert edited == worst_slacks(f"{LOAD}source eco.tcl") != worst_slacks(LOAD)


def test_the_edit_removes_the_wire_of_each_net_that_it_changes(design, sta):
    netlist = NETLIST.replace("third (.CLK(leaf)", "third (.CLK(twig)")
    design(netlist=netlist.replace("endmodule", "clkbuf_1 limb (.A(clk), .X(twig));\nendmodule"))
    write_eco(schedule_buffers(read_design("load.tcl"), "buf_1", 1), "eco.tcl")
    routed = "set wires {clk 1 leaf 1 twig 1 q 1}"
    said = sta(f'{LOAD}{OPENROAD}{routed}\nsource eco.tcl\nputs "routed: [dict keys $wires]."')
    assert "routed: clk q." in said


@pytest.mark.parametrize(
    ("before", "cause"),
    [
        ("set untouchable third", "third/CLK must not be touched"),
        ("set untouchable leaf", "second/CLK must not be touched"),
        ("set inner_net some", "load the design flat"),
        ("delete_instance third; make_instance fourth dfxtp_1", "there is no pin third/CLK"),
        ("make_net x; disconnect_pin leaf third/CLK", "third/CLK is not on its clock net"),
        ("delete_instance slow; make_instance skew_buf_1_1 buf_1", "is not made again"),
        ("sta::make_net skew_tap_1_1", "already has skew_tap_1_1"),
    ],
)
def test_the_edit_stops_before_its_first_change(eco, sta, before, cause):
    show = re.sub(r" third/CLK", "", SHOW)
    edit = f"set wires {{leaf 1}}\ncatch {{source eco.tcl}} e; puts $e\n{show}puts $wires"
    said = sta(f"{LOAD}{OPENROAD}{before}\n{edit}", errors=True)
    assert cause in said and "second/CLK on leaf\n5 cells\nleaf 1" in said


@pytest.mark.parametrize("result", [0, 1])
def test_the_edit_reports_a_connection_that_was_not_made(eco, sta, result):
    broken = f"proc connect_pin {{net pin}} {{ return {result} }}"
    said = sta(f"{LOAD}{broken}\ncatch {{source eco.tcl}} e; puts $e", errors=True)
    assert "the edit is incomplete" in said
