"""Building the shifts. Each edit is timed again by an OpenSTA that knows nothing of fishburn."""

import json
import re
import shutil
from fractions import Fraction
from pathlib import Path

import pytest
from support import EXAMPLES

from fishburn.solvers import InputError
from fishburn.solvers.clock import (
    Circuit,
    read_design,
    schedule_buffers,
    schedule_shifts,
    write_eco,
    write_netlist,
    write_sdc,
)
from fishburn.solvers.clock.buffers import search
from fishburn.solvers.clock.buffers.chains import Buffer, Chain, ClockNets, Sink
from fishburn.solvers.clock.buffers.netlist import NetlistEditor
from fishburn.solvers.clock.opensta.verilog import Verilog

pytestmark = pytest.mark.filterwarnings("ignore:.*OpenSTA does not time")

BUFFER = ["--buffer", "CLKBUF"]
OUTPUTS = ["--eco", "eco.tcl", "--netlist", "out.v", "--sdc", "period.sdc"]
SLOW = "".join(f"  XOR x{i} (.A(w{i}), .B(w{i}), .Y(w{i + 1}));\n" for i in range(3))
# Two instances of one module, awkward names, a constant, an assign and misleading comments.
AWKWARD = f"""
(* keep *) module stage (c, i, o); // DFF late (.CK(c));
  input [1:0] c; input i; output o;
  wire w0, w1, w2, w3;
  DFF early (.CK(c[1]), .D(i), .Q(w0));
{SLOW}  (* note = "endmodule; DFF x (.CK(c))" *)
  DFF \\late[0]$x  ( .D(w3), /* .CK(no) */ .CK( c[1] ), .Q(o));
endmodule
module pair (c, i, o);
  input c, i; output o; wire m, unused;
  stage one (.c({{c, unused}}), .i(i), .o(m));
  stage \\two[1]  (.c({{c, unused}}), .i(m), .o(o));
endmodule
module pipeline (clk, in, out);
  input clk, in; output out;
  wire \\leaf/a[0] , skew_tap_1_1, w0, w1, w2, w3, q, tied;
  CLKBUF root (.A(clk), .Y(\\leaf/a[0] ));
  pair p (.c(\\leaf/a[0] ), .i(in), .o(skew_tap_1_1));
  DFF first (.CK(\\leaf/a[0] ), .D(skew_tap_1_1), .Q(w0));
{SLOW}  DFF \\u/[exit];{{"//  (.CK(\\leaf/a[0] ), .D(w3), .Q(q));
  XOR constant (.A(q), .B(1'b0), .Y(tied));
  assign out = tied;
endmodule
"""


@pytest.fixture(autouse=True)
def example(here, sta):
    shutil.copytree(EXAMPLES / "design", here, dirs_exist_ok=True)


@pytest.fixture
def built(run, sta):
    """Runs the command, and checks its figures against the script and against the netlist."""

    def built(*options, netlist="with_tree.v"):
        code, out, err = run("skew", "load.tcl", *options, *OUTPUTS, "--json")
        assert code == 0, err
        found, load = json.loads(out), Path("load.tcl").read_text()
        report = (
            'read_sdc period.sdc\nputs "figures [sta::worst_slack -max] [sta::worst_slack -min]'
        )
        report += ' [sta::total_negative_slack -max]"'
        for script in (load + "source eco.tcl\n", load.replace(netlist, "out.v")):
            figures = re.search(r"figures (.*)", sta(script + report))[1].split()
            ours = [found["setup_slack"], found["hold_slack"], found.get("tns", 0)]
            assert [*map(float, ours)] == pytest.approx([*map(float, figures)], abs=2e-5)
        buffers = re.findall(r"skew\d*_buf_\d+_\d+", Path("eco.tcl").read_text())
        assert len(buffers) == found["buffers"] and not found["optimal"] and not found["estimated"]
        return found

    return built


def append(name, text):
    Path(name).write_text(Path(name).read_text() + text + "\n")


def without_the_edit(text, old_nets):
    lines = [
        line for line in text.splitlines() if not re.match(r"\s*(wire skew|\w+ skew\d*_buf)", line)
    ]
    return re.sub(r"skew\d*_tap_(\d+)_\d+", lambda m: old_nets[int(m[1]) - 1], "\n".join(lines))


def test_the_smallest_period_and_a_netlist_that_differs_only_by_the_chain(built):
    found = built(*BUFFER, "--up-to", "2")
    assert (found["status"], found["period"], found["buffers"]) == ("feasible", "1.402", 2)
    assert found["taps"] == {"decode": 2, "execute": 0, "fetch": 0}
    assert found["schedule"]["decode"] == "0.4" and "placed and routed" in found["notes"][-1]
    original = Path("with_tree.v").read_text().rstrip()
    assert without_the_edit(Path("out.v").read_text(), ["leaf"]) == original


@pytest.mark.parametrize(
    ("options", "buffers", "status"),
    [
        ("--period 1.65", 1, "feasible"),
        ("--period 1.65 --margin 0.1", 2, "feasible"),
        ("--period 2", 0, "feasible"),
        ("--period 1.3 --up-to 1 --best-effort", 1, "best-effort"),
        ("--period 1.3 --best-effort --move-cost 0.6", 0, "best-effort"),
        ("--pin decode=0", 0, "feasible"),
        ("--pin d*=0,1", 1, "feasible"),
    ],
)
def test_no_more_buffers_than_the_question_needs(options, buffers, status, built):
    found = built(*BUFFER, *options.split())
    assert (found["buffers"], found["status"]) == (buffers, status)


def test_a_period_that_no_edit_meets_is_unknown_and_not_infeasible(run, here):
    code, out, err = run("skew", "load.tcl", *BUFFER, "--period", "1", *OUTPUTS)
    assert code == 3 and out.startswith("unknown") and "--best-effort" in out
    assert "eco.tcl is not written" in err and not (here / "out.v").exists()


def test_a_hold_check_limits_the_chain_and_one_that_fails_gets_no_worse(built):
    append("load.tcl", "set_min_delay 0.6 -to [get_pins decode/D]")
    assert built(*BUFFER)["taps"]["decode"] == 2
    append("load.tcl", "set_min_delay 1.2 -to [get_pins decode/D]")
    found = built(*BUFFER, "--best-effort", "--period", "1.5")
    assert found["violations"] == found["zero_skew_violations"] and found["buffers"] == 0


def test_a_chain_whose_load_would_break_a_rule_is_not_built(built):
    """The chain would slow the whole net, and so make the input's hold check worse."""
    library = Path(__file__).with_name("designs") / "small.lib"
    Path("with_tree.v").write_text(
        """module pipeline (clk, in, out); input clk, in; output out; wire leaf, a, b, c;
        clkbuf_1 root (.A(clk), .X(leaf));
        dfxtp_1 r (.CLK(leaf), .D(in), .Q(a));
        dlygate4sd3_1 slow (.A(a), .X(b));
        dfxtp_1 s (.CLK(leaf), .D(b), .Q(c));
        endmodule"""
    )
    heavy = r"(cell \(buf_1\) {\s*pin \(A\) { direction : input; capacitance :) 0.002"
    Path("cells.lib").write_text(re.sub(heavy, r"\1 0.02", library.read_text()))
    append("load.tcl", "set_input_delay -min 0 -clock core in")
    options = ["--buffer", "buf_1", "--best-effort", "--period", "0.6"]
    assert built(*options)["buffers"] == 0
    append("load.tcl", "set_input_delay -min 0.3 -clock core in")
    assert built(*options)["buffers"] > 0


@pytest.mark.parametrize(("encoding", "newline"), [("utf-8", "\n"), ("utf-16", "\r\n")])
def test_hierarchy_and_awkward_names(encoding, newline, built, here):
    Path("with_tree.v").write_text(AWKWARD, encoding, newline=newline)
    append("load.tcl", "set_false_path -to [get_ports out]")
    design = read_design("load.tcl")
    found = schedule_buffers(design, "CLKBUF", 2)
    moved = ["p/one/late[0]$x", "p/two[1]/late[0]$x", 'u/[exit];{"//']
    assert [name for name, tap in found.taps.items() if tap] == moved and found.buffers == 6
    write_netlist(found, "a.v")
    text = Path("a.v").read_text()
    assert text.count(".B(1'b0)") == text.count("assign out = tied;") == 1
    assert len(re.findall(r"^module stage_", text, re.M)) == 2 and "skew2_tap_1_1" in text
    if encoding == "utf-8":  # a plain OpenSTA reads nothing else
        assert built(*BUFFER, "--up-to", "2")["period"] == "1.252"


def test_an_edited_netlist_can_be_edited_again(built):
    built(*BUFFER, "--up-to", "1")
    shutil.copy("out.v", "with_tree.v")
    assert built(*BUFFER, "--up-to", "1")["period"] == "1.402"


def test_pins_that_are_given_in_order(built):
    # OpenSTA 2 counts the ff group's variables as pins, so here they come last.
    pattern = r"(?s)( +ff \(.*?\n)(.*)(  }\n})"
    Path("cells.lib").write_text(re.sub(pattern, r"\2\1\3", Path("cells.lib").read_text()))
    text = Path("with_tree.v").read_text()
    Path("with_tree.v").write_text(text.replace("(.CK(leaf), .D(n4), .Q(d))", "(leaf, n4, d)"))
    assert built(*BUFFER, "--up-to", "1")["taps"]["decode"] == 1


def test_gcd_meets_its_target(built, data, skywater):
    netlist = f"{{{data}/gcd/gcd_sky130hd.v}}"
    Path("load.tcl").write_text(
        f"read_liberty {{{skywater}}}\nread_verilog {netlist}\nlink_design gcd\n"
        "create_clock -name clk -period 3.9 [get_ports clk]\nset_propagated_clock clk\n"
    )
    options = ["--buffer", "sky130_fd_sc_hd__clkbuf_4", "--period", "3.9", "--best-effort"]
    found = built(*options, netlist=netlist)
    assert Fraction(found["tns"]) >= Fraction("-0.75") and found["buffers"] <= 12
    assert Fraction(found["hold_slack"]) >= 0


@pytest.mark.parametrize(
    ("line", "options", "cause"),
    [
        ("", "--buffer INV", "INV is not a buffer"),
        ("", "--buffer DFF", "DFF is not a buffer"),
        ("", "--buffer CLK*", "no library has the cell"),
        ("", "--buffer CLKBUF --pin decode=1", "whole numbers from 0 to 3, and include 0"),
        ("", "--buffer CLKBUF --pin decode=0,0.5", "whole numbers from 0 to 3"),
        ("", "--buffer CLKBUF --up-to 101", "a chain may have at most 100 buffers"),
        ("", "--buffer CLKBUF --eco load.tcl", "is also an input"),
        ("", "--shifts 0,1 --eco a.tcl", "go with --buffer"),
        ("unset_propagated_clock [all_clocks]", "--buffer CLKBUF", "set_propagated_clock"),
        ("set_clock_latency 0.1 [get_pins fetch/CK]", "--buffer CLKBUF", "unset_clock_latency"),
    ],
)
def test_refusals_say_how_to_go_on(line, options, cause, run):
    append("load.tcl", line)
    code, _, err = run("skew", "load.tcl", *options.split())
    assert code == 2 and cause in err


def test_only_a_design_has_an_edit():
    circuit = Circuit([("a", "b", 1, 2)])
    with pytest.raises(InputError, match="has no clock tree"):
        schedule_buffers(circuit, "CLKBUF")
    for write in (write_eco, write_netlist):
        with pytest.raises(InputError, match="not from schedule_buffers"):
            write(schedule_shifts(circuit, [0]), "a")
        with pytest.raises(InputError, match="no edit to write: the status is infeasible"):
            write(schedule_shifts(circuit, [0], 1), "a")


def test_a_buffer_is_given_by_its_name():
    with pytest.raises(InputError, match="buffer: 2 is not the name of a cell"):
        schedule_buffers(read_design("load.tcl"), 2)


def test_the_sdc_of_an_edit_has_no_latency_to_hide_it():
    write_sdc(schedule_buffers(read_design("load.tcl"), "CLKBUF"), "a.sdc")
    assert "-period 1.301" in (text := Path("a.sdc").read_text()) and "latency" not in text


def test_a_pinned_register_is_not_moved_even_in_a_trial(monkeypatch):
    """If OpenSTA cannot reconnect a pin, the error advises pinning its register."""
    moved, verify = set(), ClockNets.verify

    def note(nets, sta, chains):
        moved.update(sink.pin for chain in chains for sink, _ in chain.moved)
        verify(nets, sta, chains)

    monkeypatch.setattr(ClockNets, "verify", note)
    pinned = {"fetch": 0, "execute": 0}
    found = schedule_buffers(read_design("load.tcl"), "CLKBUF", 2, register_shifts=pinned)
    assert moved == {"decode/CK"} and found.taps["decode"] == 2


def test_a_register_whose_clock_pin_is_a_bit_of_a_bus_stays(run):
    library = Path("cells.lib").read_text()
    cell = library[library.index("cell (DFF)") : library.rindex("}")]
    macro = cell.replace("DFF", "MACRO").replace('"CK"', '"CK[0]"')
    macro = macro.replace("pin (CK) {", "bus (CK) { bus_type : one;")
    bus = "type (one) { base_type : array; data_type : bit; bit_from : 0; bit_to : 0; }\n"
    Path("cells.lib").write_text(library.replace(cell, bus + macro + cell))
    netlist = Path("with_tree.v").read_text()
    Path("with_tree.v").write_text(netlist.replace("DFF decode", "MACRO decode"))
    code, out, err = run("skew", "load.tcl", *BUFFER)
    assert code == 0 and "buffers added: 0" in out
    assert "1 register, such as decode, cannot be moved to a buffer" in err


def test_an_edit_that_keeps_breaking_a_rule_is_built_once_and_not_chosen(monkeypatch):
    def broken(before, after, *_):
        return set() if before is after else {"decode/D"}

    monkeypatch.setattr(search, "endpoints_that_break_the_rules", broken)
    lines = []
    found = schedule_buffers(read_design("load.tcl", progress=lines.append), "CLKBUF", 1)
    assert (found.buffers, found.period) == (0, Fraction("1.802"))
    assert sum(line.startswith("edit ") for line in lines) == 1


def test_an_edit_that_does_not_take_effect_gives_no_answer(monkeypatch):
    monkeypatch.setattr(ClockNets, "script", lambda *_: "")
    with pytest.raises(InputError, match="does not show skew_buf_1_1/A on its new net"):
        schedule_buffers(read_design("load.tcl"), "CLKBUF", 1)


@pytest.mark.parametrize(
    ("text", "missing"),
    [
        ("module other; DFF r (.CK(c)); endmodule", "the module top"),
        ("module top; DFF s (.CK(c)); endmodule", "the instance r of the module top"),
        ("module top; DFF r (.D(c)); endmodule", "the connection of r/CK"),
        ("module top; DFF r (c, c, q); endmodule", "the connection of r/CK"),
    ],
)
def test_a_netlist_is_not_edited_by_guesswork(text, missing, file):
    sink = Sink("r/CK", "CK", "c", "c", "", ("r",))
    chains = [Chain("c", "", ["buffer"], ["tap"], [(sink, "tap")])]
    editor = NetlistEditor(Verilog([file("a.v", text)]), Buffer("BUF", "A", "Y"), "skew_", chains)
    with pytest.raises(InputError, match=f"{missing} cannot be found.*use --eco"):
        editor.edited("top")
